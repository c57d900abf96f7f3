"""Asking a public OpenStreetMap service as its usage policy demands: named, slowly, and never twice."""

import hashlib
import math
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from time import sleep, time
from typing import Any
from urllib.parse import urlsplit

from evplanner.files.locations import cache_folder
from evplanner.model import limits
from evplanner.model.errors import InputError
from evplanner.model.progress import Progress, silent

_FRESH_SECONDS = 30 * 24 * 3600
_BUSY = (429, 503, 504)
_NOT_ACCEPTED = 406
"""Overpass asks for the same rest after this as after a 429."""
_TRIES = 3
_LONGEST_WAIT = 120
_LONGEST_REST = 24 * 3600


@dataclass(frozen=True)
class Service:
    """A web service whose address the environment variable `variable` may change."""

    name: str
    variable: str
    default: str
    timeout: float
    pause: float
    """The least seconds between two requests."""
    back_off: float
    """The seconds to wait after being turned away, unless the reply names a time."""

    def ask(
        self,
        method: str,
        path: str,
        fields: Mapping[str, str],
        check: Callable[[Path], Any],
        say: Callable[[str], Any],
        progress: Progress = silent,
    ) -> Path:
        """The file that holds the reply. `check` raises for a reply that must not be used or kept."""
        from filelock import FileLock

        url = (os.environ.get(self.variable) or self.default).rstrip("/") + path
        folder = cache_folder() / "openstreetmap"
        saved = folder / hashlib.sha256(repr((url, sorted(fields.items()))).encode()).hexdigest()
        draft = saved.with_suffix(f".{self.name}.part")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # One request at a time, for all the workers of a dashboard and all commands together.
            with FileLock(folder.with_name(f"{self.name}.lock")):
                for old in folder.iterdir():
                    with suppress(FileNotFoundError):
                        # A draft of this service is the remains of a download that was killed.
                        if time() - old.stat().st_mtime > _FRESH_SECONDS or old.suffixes == draft.suffixes:
                            old.unlink()
                if not saved.exists():
                    try:
                        self._download(method, url, fields, draft, say, progress)
                        check(draft)
                        draft.replace(saved)
                    finally:
                        draft.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot keep the reply of {self.name} in {folder}: {error.strerror}.") from None
        return saved

    def _download(
        self, method: str, url: str, fields: Mapping[str, str], to: Path, say: Callable[[str], Any], progress: Progress
    ) -> None:
        import requests

        contact = os.environ.get("EVPLANNER_CONTACT", "").encode("ascii", "ignore").decode()
        agent = f"evplanner/{version('evplanner')} (charging station planner{'; ' if contact else ''}{contact})"
        sent: dict[str, Any] = {"params" if method == "GET" else "data": fields, "headers": {"User-Agent": agent}}
        # The time of the next turn is kept on disk, so that later commands keep the pace and the rest too.
        turn = to.parent / f"turn-{hashlib.sha256(repr((self.name, urlsplit(url).netloc)).encode()).hexdigest()[:16]}"
        for tries_left in reversed(range(_TRIES)):
            self._wait_for(turn, say)
            _set(turn, self.pause)
            progress(f"Waiting for {self.name}, which may take a few minutes", None)
            try:
                with requests.request(method, url, stream=True, timeout=(15, self.timeout), **sent) as reply:
                    if reply.status_code == 200:
                        return _save(reply, to, self.name, progress)
                    stated = reply.headers.get("Retry-After", "")
                    rest = min(int(stated[:9]), _LONGEST_REST) if stated.isdecimal() else self.back_off
                    if reply.status_code in (*_BUSY, _NOT_ACCEPTED):
                        _set(turn, max(rest, self.pause))
                    if reply.status_code not in _BUSY or not tries_left or rest > _LONGEST_WAIT:
                        raise self._refusal(reply)
            except requests.Timeout:
                raise self.failure("did not answer in time. Try again later") from None
            except requests.RequestException:
                raise self.failure(f"cannot be reached at {url}, or broke off. Check the connection") from None
        return None

    def _wait_for(self, turn: Path, say: Callable[[str], Any]) -> None:
        try:
            wait = turn.stat().st_mtime - time()
        except FileNotFoundError:
            return
        if wait > max(_LONGEST_WAIT, self.pause):
            raise self.failure(f"is too busy, and has asked for a rest. Try again in {math.ceil(wait / 60)} minutes")
        if wait > self.pause:
            say(f"{self.name} is busy. Trying again in {wait:.0f} s.")
        sleep(max(wait, 0))

    def _refusal(self, reply: Any) -> InputError:
        if reply.status_code in _BUSY:
            return self.failure(f"is too busy (HTTP {reply.status_code}). Try again in some minutes")
        body = next(reply.iter_content(4000), b"").decode(errors="replace")
        said = re.search(r'"message"\s*:\s*"([^"]*)|Error</strong>:([^<]*)', body)
        detail = f": {(said[1] or said[2] or '').strip()[:200]}" if said else ""
        return self.failure(f"refused the request (HTTP {reply.status_code}{detail})")

    def failure(self, what: str) -> InputError:
        """An error of the service, with the ways round it."""
        return InputError(
            f"{self.name} {what}. You can import an .osm.pbf file instead, or name another server in {self.variable}."
        )


def _set(turn: Path, seconds: float) -> None:
    """Date a file so many seconds ahead."""
    turn.touch()
    os.utime(turn, (time(), time() + seconds))


def _save(reply: Any, to: Path, name: str, progress: Progress) -> None:
    with to.open("wb") as file:
        for chunk in reply.iter_content(2**20):
            file.write(chunk)
            progress(f"Downloading from {name}: {file.tell() / 1e6:,.0f} MB", None)
            limits.refuse_above(limits.UNZIPPED_BYTES, file.tell(), f"bytes from {name}", "Choose a smaller area.")

"""The dashboard's server and a Chromium to drive it, for the benchmarks and the browser tests."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil
from playwright.sync_api import Browser, Page, Playwright

_OUTSIDE = re.compile(r"^(?!(https?|wss?)://127\.0\.0\.1[:/]|blob:|data:)")
_DRAWINGS = re.compile(r"/static/js/DataFrame\.|/component/")
_PATIENCE_SECONDS = 120


class Server:
    """`evplanner` on a free loopback port, with its user data and its log in `folder`."""

    def __init__(self, folder: Path, environment: Mapping[str, str] | None = None, program: Sequence[str] = ()) -> None:
        self.program = program or (sys.executable, "-m", "evplanner")
        folder.mkdir(parents=True, exist_ok=True)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port: int = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.folder = folder
        self.was_killed = False
        self.log = folder / "server.log"
        self.environment = {**os.environ, "EVPLANNER_DATA_DIR": str(folder / "data"), **(environment or {})}

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Start it, and wait until it listens."""
        command = [*self.program, "--port", str(self.port), "--no-browser"]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=self.environment, cwd=self.folder)
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), timeout=1):
                return
            time.sleep(0.02)
        self.stop()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def stop(self) -> None:
        """Kill it, with no chance to tidy up."""
        self.was_killed = True
        self.process.kill()
        self.process.wait()

    def restart(self) -> None:
        """Kill it and start it again, with the same address and data."""
        self.stop()
        self.start()

    def workers(self) -> list[psutil.Process]:
        """Its live worker processes."""
        alive = []
        for child in psutil.Process(self.process.pid).children():
            with suppress(psutil.NoSuchProcess):
                if child.status() != psutil.STATUS_ZOMBIE:
                    alive.append(child)
        return alive


def launch_chromium(playwright: Playwright) -> Browser:
    """The system's Chromium or else playwright's own, unable to look up any host."""
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    return playwright.chromium.launch(executable_path=path, args=[rules, "--no-proxy-server"])


def new_page(browser: Browser, width: int = 1440, height: int = 900, drawings: bool = True, **options: Any) -> Page:
    """A new user's tab, in which every request outside loopback is blocked.

    Without `drawings`, pydeck, Plotly and tables never load, which saves most of a tab's processor time.
    """
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    context.set_default_timeout(_PATIENCE_SECONDS * 1000)
    context.route(_OUTSIDE, lambda route: route.abort())
    if not drawings:
        context.route(_DRAWINGS, lambda route: None)
    return context.new_page()

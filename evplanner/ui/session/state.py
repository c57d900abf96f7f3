"""Which workspace belongs to which browser tab.

A tab's address carries a random token, by which a reload finds its workspace again. Workspaces
whose tab has gone have their jobs stopped, and are forgotten some time later.
"""

import os
import secrets
import threading
import time
from dataclasses import dataclass, field
from functools import cache

import streamlit as st

from evplanner.model.study import Study
from evplanner.samples.catalog import open_sample
from evplanner.ui.internals import is_connected, session_id
from evplanner.ui.session.workspace import Workspace

_PARAMETER = "w"
_ABANDONED_SECONDS = 30.0
_HANG_UP_SECONDS = 1.0
"""After a reload, word that the old page has gone may come later than the new page."""
_FORGOTTEN_SECONDS = 4 * 3600.0
_MOST_UNATTENDED = 20
_FIRST_SAMPLE = "montreal-typical"
USES_SAMPLE = "montreal-uses"


@dataclass
class _Seat:
    workspace: Workspace
    session: str
    token: str = field(default_factory=lambda: secrets.token_urlsafe(12))
    seen: float = field(default_factory=time.monotonic)

    @property
    def attended(self) -> bool:
        return is_connected(self.session)


_seats: dict[str, _Seat] = {}
_prepared: list[Workspace] = []
_preparing = threading.Lock()


@cache
def sample(name: str) -> Study:
    """A sample, built once for all users."""
    return open_sample(name)


def prepare_workspace() -> None:
    """Start on the first user's plan before that user arrives."""
    with _preparing:
        if not _seats:
            _prepared.append(Workspace(sample(_FIRST_SAMPLE)))
            _prepared[-1].solve()


def workspace() -> Workspace:
    """The workspace of the user whose page is being drawn."""
    if "seat" not in st.session_state:
        st.session_state["seat"] = _take_seat()
    seat: _Seat = st.session_state["seat"]
    _seats[seat.token] = seat
    return seat.workspace


def remember_in_address() -> None:
    """Put the workspace's token in the address, from which a change of page removes it."""
    workspace()
    token = st.session_state["seat"].token
    if st.query_params.get(_PARAMETER) != token:
        st.query_params[_PARAMETER] = token


def _take_seat() -> _Seat:
    _start_caretaker()
    session = session_id()
    seat = _seats.get(st.query_params.get(_PARAMETER, ""))
    if seat is None:
        with _preparing:
            if _prepared:
                return _Seat(_prepared.pop(), session)
            return _Seat(Workspace(sample(_FIRST_SAMPLE)), session)
    deadline = time.monotonic() + _HANG_UP_SECONDS
    while seat.attended and time.monotonic() < deadline:
        time.sleep(0.05)
    if not seat.attended:
        seat.session = session
        return seat
    # The address was copied to a second tab, which gets a workspace of its own.
    return _Seat(seat.workspace.copy(), session)


@cache
def _start_caretaker() -> None:
    threading.Thread(target=_look_after_seats, daemon=True).start()


def _look_after_seats() -> None:
    asked = os.environ.get("EVPLANNER_ABANDON_SECONDS", "")
    patience = float(asked) if asked.isdecimal() else _ABANDONED_SECONDS
    while True:
        time.sleep(1)
        now = time.monotonic()
        for seat in list(_seats.values()):
            if seat.attended:
                seat.seen = now
        left = [seat for seat in list(_seats.values()) if now - seat.seen > patience]
        for rank, seat in enumerate(sorted(left, key=lambda seat: -seat.seen)):
            seat.workspace.stop_all()
            if rank >= _MOST_UNATTENDED or now - seat.seen > _FORGOTTEN_SECONDS:
                del _seats[seat.token]

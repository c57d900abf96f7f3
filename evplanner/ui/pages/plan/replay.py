"""Stepping through a run that has ended."""

import math
import time

import streamlit as st

from evplanner.ui.session.solving import Solve

TICK_SECONDS = 0.35
_WHOLE_SECONDS = 15.0


class Replay:
    """Where the user is in a run. The last step stands for the finished run."""

    def __init__(self, solve: Solve) -> None:
        self.token = solve.token
        self.moments = solve.trace.moments()
        self.step = self.last = len(self.moments) - 1
        self._since: tuple[float, int] | None = None

    @classmethod
    def of(cls, solve: Solve) -> "Replay | None":
        """This tab's replay of a run; None while it runs, or if too little happened."""
        if solve.active:
            return None
        if "replay" not in st.session_state or st.session_state["replay"].token != solve.token:
            st.session_state["replay"] = cls(solve)
        replay: Replay = st.session_state["replay"]
        return replay if replay.last > 0 else None

    @property
    def playing(self) -> bool:
        """Whether it moves on by itself."""
        return self._since is not None

    @property
    def until(self) -> float:
        """The time of the run that is shown."""
        return math.inf if self.step == self.last else self.moments[self.step]

    def advance(self) -> None:
        """Move on with the clock, so that a slow browser skips steps and does not fall behind."""
        if self._since is not None:
            began, first = self._since
            rate = max(self.last / _WHOLE_SECONDS, 1.5)
            self.step = min(first + int((time.monotonic() - began) * rate), self.last)
            if self.step == self.last:
                self._since = None
                st.rerun()

    def show_controls(self) -> None:
        """A play button and a slider."""
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="replay-bar"):
            label, icon = ("Pause", "pause") if self.playing else ("Replay", "play_arrow")
            if st.button(
                label, icon=f":material/{icon}:", key="replay-play", help="Step tree, curve and map through the run."
            ):
                self.step = 0 if self.step == self.last else self.step
                self._since = None if self.playing else (time.monotonic(), self.step)
                st.rerun()
            key = f"replay-{self.token}"

            def moved() -> None:
                if not self.playing:
                    self.step = st.session_state[key]

            st.session_state[key] = self.step
            st.slider(
                "Step of the run",
                0,
                self.last,
                key=key,
                on_change=moved,
                disabled=self.playing,
                label_visibility="collapsed",
            )

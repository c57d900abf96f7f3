"""Stepping through a run that has ended."""

import math
import time
from typing import Any

import streamlit as st

from evplanner.ui.session.solving import Solve
from evplanner.ui.widgets.controls import bound

TICK_SECONDS = 0.35
_SPEEDS = (0.5, 1, 2, 5, 20, 100, 1000)
"""In steps a second."""
_WHOLE_SECONDS = 30.0
"""At the speed that is first offered, a replay takes no longer than this."""


class Replay:
    """Where the user is in a run. The last step stands for the finished run."""

    def __init__(self, solve: Solve) -> None:
        self.token = solve.token
        self.moments = solve.trace.moments()
        self.step = self.last = len(self.moments)
        self.speed: float = next((speed for speed in _SPEEDS[1:] if self.last <= speed * _WHOLE_SECONDS), _SPEEDS[-1])
        self._since: tuple[float, int] | None = None

    @classmethod
    def of(cls, solve: Solve) -> "Replay | None":
        """This tab's replay of a run; None while it runs, or if too little happened."""
        if solve.active:
            return None
        if "replay" not in st.session_state or st.session_state["replay"].token != solve.token:
            st.session_state["replay"] = cls(solve)
        replay: Replay = st.session_state["replay"]
        return replay if replay.last > 1 else None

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
            self.step = min(first + int((time.monotonic() - began) * self.speed), self.last)
            if self.step == self.last:
                self._pause_at(self.last)

    def show_end(self) -> None:
        """The way back to the finished run."""
        tip = "Go back to the plan with which the run ended."
        st.button("End replay", icon=":material/close:", help=tip, type="tertiary", on_click=self._end)

    def show_controls(self) -> None:
        """Play, a step back and a step on, a slider, and the speed.

        A slow browser goes on reporting the controls of a replay that has ended. So those of one that plays and of
        one that stands are different widgets, and such a report reaches none that is on the page.
        """
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="replay-bar"):
            if self.playing:
                st.button("Pause", icon=":material/pause:", on_click=self._move, args=(0,))
            else:
                st.button("Replay", icon=":material/play_arrow:", on_click=self._play)
            for label, icon, steps in (("Step back", "chevron_left", -1), ("Step on", "chevron_right", 1)):
                st.button(label, icon=f":material/{icon}:", key=f"icon-only-{icon}", on_click=self._move, args=(steps,))
            self._show_slider()
            look = {"format_func": "{:g}/s".format, "label_visibility": "collapsed", "width": 92}
            bound(st.selectbox, "Steps a second", "replay-speed", self.speed, self._set_speed, options=_SPEEDS, **look)

    def _show_slider(self) -> None:
        look: dict[str, Any] = {"min_value": 0, "max_value": self.last, "label_visibility": "collapsed"}
        if self.playing:
            st.session_state["replay-progress"] = self.step
            st.slider("Step of the run", key="replay-progress", disabled=True, **look)
        else:
            bound(st.slider, "Step of the run", f"replay-{self.token}", self.step, self._pause_at, **look)

    def _play(self) -> None:
        if self.step == self.last:
            self.step = 0
        self._since = time.monotonic(), self.step
        st.rerun()

    def _pause_at(self, step: int) -> None:
        self.step = step
        if self.playing:
            self._since = None
            st.rerun()  # Only a run of the whole page stops its clock.

    def _end(self) -> None:
        self._pause_at(self.last)

    def _move(self, steps: int) -> None:
        """A step on from the finished run starts it again."""
        self._pause_at(max(self.step + steps, 0) % (self.last + 1))

    def _set_speed(self, speed: float) -> None:
        self.speed = speed
        if self.playing:
            self._since = time.monotonic(), self.step

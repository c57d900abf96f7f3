"""Stepping through a run that has ended."""

import math
import time

import streamlit as st

from evplanner.ui.session.solving import Solve
from evplanner.ui.widgets.reported import reported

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
        self.speed = next((speed for speed in _SPEEDS[1:] if self.last <= speed * _WHOLE_SECONDS), _SPEEDS[-1])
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
                self._since = None
                st.rerun()

    def show_controls(self) -> None:
        """Play, a step back and a step on, a slider, and the speed."""
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="replay-bar"):
            label, icon = ("Pause", "pause") if self.playing else ("Replay", "play_arrow")
            if st.button(label, icon=f":material/{icon}:", key="replay-play"):
                self.step = 0 if self.step == self.last else self.step
                self._since = None if self.playing else (time.monotonic(), self.step)
                st.rerun()
            for label, icon, steps in (("Step back", "chevron_left", -1), ("Step on", "chevron_right", 1)):
                key = f"icon-only-{icon}"
                if (
                    st.button(label, icon=f":material/{icon}:", key=key, on_click=self._move, args=(steps,))
                    and self.playing
                ):
                    self._since = None
                    st.rerun()
            self._show_slider()
            self._show_speed()

    def _move(self, steps: int) -> None:
        """A step on from the finished run starts it again."""
        self.step = max(self.step + steps, 0) % (self.last + 1)

    def _show_slider(self) -> None:
        key = f"replay-{self.token}"

        def moved() -> None:
            if not self.playing:
                self.step = reported(key)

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

    def _show_speed(self) -> None:
        key = f"replay-speed-{self.token}"

        def changed() -> None:
            self.speed = reported(key)
            self._since = self._since and (time.monotonic(), self.step)

        words = "{:g}/s".format
        st.selectbox(
            "Steps a second",
            _SPEEDS,
            _SPEEDS.index(self.speed),
            format_func=words,
            key=key,
            on_change=changed,
            label_visibility="collapsed",
            width=92,
        )

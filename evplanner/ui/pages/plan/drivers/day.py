"""One simulated day played on the map, beside the hours of the average day."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from evplanner.analysis.drivers.hours import hours_of
from evplanner.analysis.drivers.meter import FRAMES
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.model.plan import CheckedPlan
from evplanner.ui.pages.plan.drivers.failures import HEIGHT
from evplanner.ui.pages.plan.panels.replay import TICK_SECONDS
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.controls import bound, field_widget
from evplanner.ui.widgets.live import live
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.window import palette
from evplanner.views.charts.hours import by_hour
from evplanner.views.map.drivers import moment_layers

_FRAMES_A_SECOND = 3
_LAST = FRAMES - 1


@dataclass
class _Clock:
    """The moment on show. While it plays, it follows the real clock, so that a slow browser skips frames."""

    frame: int = 0
    midnight: float | None = None
    """While it plays, the real time at which the day began."""

    def play(self) -> None:
        if self.frame == _LAST:
            self.frame = 0
        self.midnight = time.monotonic() - self.frame / _FRAMES_A_SECOND
        st.rerun()  # Only a run of the whole page starts or stops the redrawing.

    def advance(self) -> None:
        if self.midnight is not None:
            self.frame = min(int((time.monotonic() - self.midnight) * _FRAMES_A_SECOND), _LAST)
            if self.frame == _LAST:
                self.pause()

    def pause(self) -> None:
        self.midnight = None
        st.rerun()


@dataclass
class _Chosen:
    place: str = ""


def show_day(work: Workspace, simulation: Simulation, plan: CheckedPlan) -> None:
    """The map with its clock, and the chart."""
    clock = work.state(_Clock)
    left, right = st.columns([3, 2])
    with left:
        live(lambda: _show_moment(simulation, clock), every=TICK_SECONDS, always=clock.midnight is not None)
    with right:
        _show_hours(work.state(_Chosen), simulation, plan)


def _time_of(frame: int) -> str:
    hour, minute = divmod(frame * 24 * 60 // FRAMES, 60)
    return f"{hour:02}:{minute:02}"


def _show_moment(simulation: Simulation, clock: _Clock) -> None:
    clock.advance()
    look: dict[str, Any] = {"options": range(FRAMES), "format_func": _time_of, "label_visibility": "collapsed"}
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if clock.midnight is None:
            if st.button("Play the day", icon=":material/play_arrow:", width=140):
                clock.play()
            bound(_slider, "Time of day", "drivers-time", clock.frame, partial(setattr, clock, "frame"), look=look)
        else:
            if st.button("Pause", icon=":material/pause:", key="drivers-pause", width=140):
                clock.pause()
            st.session_state["drivers-playing"] = clock.frame
            st.select_slider("Time of day", key="drivers-playing", disabled=True, **look)
    draw_map(simulation.study, moment_layers(simulation, clock.frame, palette()), key="drivers-day", height=HEIGHT)
    in_use = simulation.day[:, clock.frame]
    full = (in_use == simulation.chargers) & (in_use > 0)
    st.caption(
        f"At {_time_of(clock.frame)} on one simulated day, {in_use.sum():,} of {simulation.chargers.sum():,} chargers "
        f"are in use, and {full.sum():,} of {len(in_use):,} stations are full."
    )


def _slider(label: str, look: dict[str, Any], **options: Any) -> None:
    """`bound` takes a widget with `options` for a select box, so they are passed beside it."""
    st.select_slider(label, **look, **options)


def _show_hours(chosen: _Chosen, simulation: Simulation, plan: CheckedPlan) -> None:
    places = {hours.label: hours for hours in hours_of(simulation, plan.upgrades)}
    if chosen.place not in places:
        chosen.place = next(iter(places))
    field_widget(st.selectbox, "By the hour", "drivers", chosen, "place", options=list(places))
    hours = places[chosen.place]
    alt = "The chargers in use and the power, by the hour of the day"
    draw_figure(by_hour(hours, palette()), key="drivers-hours", height=HEIGHT, alt=alt, of=hours.load)
    note = "Power is each hour's mean. A car draws full power until it has its energy, with no load control."
    if hours.load is simulation.substation_load:
        note += " Only bought chargers count against the headroom."
    st.caption(note)

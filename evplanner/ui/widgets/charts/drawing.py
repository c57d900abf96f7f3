"""The charts that several pages show, in the user's theme."""

import math
from collections.abc import Mapping

import streamlit as st

from evplanner.analysis.objectives import Measure
from evplanner.model.plan import CheckedPlan
from evplanner.model.units import Unit
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.window import palette
from evplanner.views.charts.convergence import convergence, race
from evplanner.views.charts.heuristic import heuristic_progress, progress_caption
from evplanner.views.charts.trips import trip_histogram
from evplanner.views.trace import Trace

SAMPLES_CAPTION_PIXELS = 46


def draw_convergence(trace: Trace, measure: Measure, *, key: str, height: int, until: float, lasted: float) -> None:
    """The best plan and the bound up to the time `until`. A run may have `lasted` beyond its last event."""
    objectives = list(trace.objectives)
    bounds = list(trace.bounds)
    figure = convergence(objectives, bounds, palette(), measure=measure, until=until, lasted=max(lasted, trace.seconds))
    draw_figure(figure, key=key, height=height, alt="Best plan and bound over time", of=trace)


def draw_race(traces: Mapping[str, Trace], measure: Measure, *, key: str, height: int) -> None:
    """The best plans and the bounds of several runs, by name."""
    runs = {name: (list(trace.objectives), list(trace.bounds), trace.seconds) for name, trace in traces.items()}
    first = next(iter(traces.values()))
    draw_figure(
        race(runs, palette(), measure=measure), key=key, height=height, alt="Best plans and bounds over time", of=first
    )


def draw_samples(trace: Trace, *, key: str, height: int, until: float = math.inf) -> None:
    """A heuristic's inner state, and below its `height` a caption."""
    figure = heuristic_progress(list(trace.samples), palette(), until=until)
    draw_figure(figure, key=key, height=height, alt="The heuristic's progress", of=trace)
    st.caption(f":small[{progress_caption(list(trace.samples))}]")


def draw_trips(plan: CheckedPlan, unit: Unit, *, key: str, height: int) -> None:
    """A histogram of trip lengths."""
    alt = f"{unit.heading} by length of trip"
    draw_figure(trip_histogram(plan, palette(), unit), key=key, height=height, alt=alt)

"""The column beside the map: the search tree or the heuristic's state, and the convergence."""

from collections.abc import Iterable

import streamlit as st

from evplanner.analysis.objectives import Measure
from evplanner.solvers import registry
from evplanner.ui.pages.plan.panels.replay import Replay
from evplanner.ui.session.solving import Solve
from evplanner.ui.widgets.charts.drawing import SAMPLES_CAPTION_PIXELS, draw_convergence, draw_samples, draw_trips
from evplanner.ui.widgets.charts.tree import draw_tree
from evplanner.ui.widgets.text import plain

TREE = "plan-tree"
_TITLE_PIXELS = 30
_LOW_PIXELS = 560
"""In a lower column the notes lie below the edge of the window, and leave the room to the tree."""
_BAR_PIXELS = 46
_LINE_PIXELS = 23
_LETTER_PIXELS = 6
_MOST_NOTES = 3
"""More would crowd out the tree, as they do where each use has its own."""


def has_tree(solve: Solve) -> bool:
    """Whether a solve has a search tree to show."""
    return solve.job is not None and registry.find(solve.request.algorithm).has_tree


def shows_trips(solve: Solve) -> bool:
    """A saved plan has no search to show, so the column has its trip lengths."""
    return solve.job is None


def show_search(solve: Solve, replay: Replay | None, until: float, width: int, height: int) -> None:
    """Fill a column of `width` by `height` pixels."""
    trace = solve.trace
    notes = solve.result.notes if solve.result else list(solve.trace.notes)
    folded = len(notes) > _MOST_NOTES
    if folded:
        height -= _BAR_PIXELS
    elif height > _LOW_PIXELS:
        height -= sum(_LINE_PIXELS * (1 + len(note) * _LETTER_PIXELS // width) for note in notes)
    room = max(height - 2 * _TITLE_PIXELS - _BAR_PIXELS, 280)
    upper = 0
    with st.container(gap="xxsmall"):
        if has_tree(solve):
            upper = int(room * 0.6)
            st.markdown("**Search tree** :gray[Point at a node to see it on the map]")
            draw_tree(trace, solve.study, key=TREE, height=upper, width=width, until=until)
        elif trace.samples:
            upper = int(room * 0.6)
            st.markdown("**Inside the search**")
            draw_samples(trace, key="plan-samples", height=upper - SAMPLES_CAPTION_PIXELS, until=until)
        elif shows_trips(solve) and solve.plan is not None:
            st.markdown("**How far vehicles travel**")
            draw_trips(solve.plan, solve.study.unit, key="plan-trips", height=min(room, 360))
    with st.container(gap="xxsmall"):
        if trace.objectives or trace.bounds:
            st.markdown("**Best plan over time** :gray[and a bound that none can beat]")
            lasted = solve.result.seconds if solve.result else 0.0
            draw_convergence(
                trace, Measure.of(solve.study), key="plan-curve", height=room - upper, until=until, lasted=lasted
            )
        elif not shows_trips(solve):
            st.caption("The progress of the search appears here with the first plan.")
    with st.container():
        if replay is not None:
            replay.show_controls()
    with st.container(key="notes", gap="xxsmall"):
        if folded:
            with st.popover(f"{len(notes)} notes on this plan", icon=":material/info:", type="tertiary"):
                _show_notes(notes)
        else:
            _show_notes(notes)


def _show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        st.caption(f":material/info: {plain(note)}")

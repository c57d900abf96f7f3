"""The column beside the map: the search tree or the heuristic's state, and the convergence."""

import streamlit as st

from evplanner.analysis.objectives import Measure
from evplanner.model.plan import CheckedPlan
from evplanner.solvers import registry
from evplanner.ui.pages.plan.algorithm_controls import choose_algorithm
from evplanner.ui.pages.plan.replay import Replay
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.drawing import draw_convergence, draw_samples, draw_trips
from evplanner.ui.widgets.charts.tree import draw_tree
from evplanner.ui.widgets.number_box import any_refused
from evplanner.ui.widgets.text import plain

_TREE_ALGORITHM = "bnb-dfs-mindist"
_TREE_SAMPLE = "tree-demo"
_TITLE_PIXELS = 30
_BAR_PIXELS = 46
_LINE_PIXELS = 23
_LETTER_PIXELS = 6


def show_search(work: Workspace, solve: Solve, replay: Replay | None, until: float, width: int, height: int) -> None:
    """Fill a column of `width` by `height` pixels."""
    trace, has_tree = solve.trace, solve.job is not None and registry.find(solve.request.algorithm).has_tree
    notes = solve.result.notes if solve.result else list(trace.notes)
    with st.container(key="notes", gap="xxsmall"):
        for note in notes:
            st.caption(f":material/info: {plain(note)}")
    noted = sum(_LINE_PIXELS * (1 + len(note) * _LETTER_PIXELS // width) for note in notes)
    room = max(height - noted - 2 * _TITLE_PIXELS - _BAR_PIXELS * (1 if has_tree else 2), 280)
    upper = int(room * (0.62 if has_tree else 0.5))
    with st.container(gap="xxsmall"):
        if has_tree:
            tip = (
                "An edge marked +7 opens site 7, and −7 closes it. Scroll to zoom, and hover over a node for its bound."
            )
            st.markdown("**Search tree**", help=tip)
            draw_tree(trace, key="plan-tree", height=upper, width=width, until=until)
        elif trace.samples:
            st.markdown("**Inside the search**")
            draw_samples(trace, key="plan-samples", height=upper, until=until)
        else:
            _show_trips(trace.plan(until) or solve.plan, upper)
    with st.container(gap="xxsmall"):
        if trace.objectives or trace.bounds:
            tip = "The best plan so far, and a bound that no plan can beat."
            st.markdown("**Plan and bound over time**", help=tip)
            lasted = solve.result.seconds if solve.result else 0.0
            draw_convergence(
                trace, Measure.of(solve.study), key="plan-curve", height=room - upper, until=until, lasted=lasted
            )
    with st.container():
        if replay is not None:
            replay.show_controls()
    if not has_tree and not solve.active:
        _offer_tree(work, solve)


def _show_trips(plan: CheckedPlan | None, height: int) -> None:
    if plan is not None:
        st.markdown("**How far vehicles travel**")
        draw_trips(plan, key="plan-trips", height=height)
    else:
        st.markdown("**No plan to show yet**")
        st.caption("Trip lengths and the progress of the search appear here with the first plan.")


def _offer_tree(work: Workspace, solve: Solve) -> None:
    """One click to a tree search: of this study, or of a sample where this one is beyond it."""
    tree, study = registry.find(_TREE_ALGORITHM), work.study
    fits = len(study.demand) * len(study.sites) <= tree.max_pairs and not tree.refusal(study.settings)
    label = "Watch a search tree grow" if fits else "Watch a search tree on a small sample"
    tip = f"{plain(solve.request.algorithm)} has no search tree to show. This solves with {_TREE_ALGORITHM}."
    if (
        st.button(label, icon=":material/account_tree:", width="stretch", help=tip, disabled=any_refused())
        and not any_refused()
    ):
        if not fits:
            work.open(sample(_TREE_SAMPLE))
        choose_algorithm(work, _TREE_ALGORITHM)
        work.solve()
        st.rerun()

"""The column beside the map: the search tree or the heuristic's state, and the convergence."""

import streamlit as st

from evplanner.model.plan import CheckedPlan
from evplanner.solvers import registry
from evplanner.ui.charts.curves import draw_convergence, draw_samples
from evplanner.ui.charts.tree import draw_tree
from evplanner.ui.charts.trips import draw_trips
from evplanner.ui.plan.algorithm_controls import choose_algorithm
from evplanner.ui.plan.replay import Replay
from evplanner.ui.solving import Solve
from evplanner.ui.text import plain
from evplanner.ui.workspace import Workspace

_TREE_ALGORITHM = "bnb-dfs-half"
_TITLE_PIXELS = 30
_BAR_PIXELS = 46


def show_search(work: Workspace, solve: Solve, replay: Replay | None, until: float, width: int, height: int) -> None:
    """Fill a column of `width` by `height` pixels."""
    trace, has_tree = solve.trace, solve.job is not None and registry.find(solve.request.algorithm).has_tree
    room = height - 2 * _TITLE_PIXELS - _BAR_PIXELS * (1 if has_tree else 2)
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
            tip = "Total travel of the best plan so far, and a bound that no plan can beat."
            st.markdown("**Plan and bound over time**", help=tip)
            lasted = solve.result.seconds if solve.result else 0.0
            draw_convergence(trace, key="plan-curve", height=room - upper, until=until, lasted=lasted)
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
    tip = f"{plain(solve.request.algorithm)} has no search tree to show. This solves the study with {_TREE_ALGORITHM}."
    if st.button("Watch a search tree grow", icon=":material/account_tree:", width="stretch", help=tip):
        choose_algorithm(work, _TREE_ALGORITHM)
        work.solve()
        st.rerun()

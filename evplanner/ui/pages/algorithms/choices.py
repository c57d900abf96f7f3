"""The controls that a race and a comparison share. Their values live in the workspace, so a reload keeps them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from evplanner.analysis.compare.runs import requests_for
from evplanner.model.options import parse_assignments
from evplanner.solvers import registry
from evplanner.solvers.driver import Request
from evplanner.solvers.run import BACKENDS
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.text import input_errors
from evplanner.workers.job import Job


def kept(work: Workspace, widget: Callable[..., Any], label: str, key: str, first: Any, **options: Any) -> Any:
    """Draw a widget that starts at `first`, and give its value."""
    bound(widget, label, key, work.kept.setdefault(key, first), partial(work.kept.__setitem__, key), **options)
    return work.kept[key]


def choose_requests(work: Workspace, name: str, usual: Sequence[str], most: int | None = None) -> list[Request]:
    """Which algorithms to run, and how. `name` keeps one set of these controls apart from another."""
    tip = "The thesis's thirteen, and our own ga-sites and auto."
    every = list(registry.ALGORITHMS)
    chosen = kept(
        work,
        st.multiselect,
        "Algorithms",
        f"{name}-algorithms",
        list(usual),
        options=every,
        max_selections=most,
        help=tip,
    )
    left, right = st.columns(2, gap="xsmall")
    with left:
        tip = "For each run. A run that reaches it keeps its best plan."
        seconds = kept(work, st.number_input, "Time limit (s)", f"{name}-seconds", 10, min_value=1, step=1, help=tip)
    with right:
        tip = "The same seed gives the same instances and plans, unless time runs out."
        seed = kept(work, st.number_input, "Seed", f"{name}-seed", 0, min_value=0, step=1, help=tip)
    with st.expander("Parameters"):
        tip = "Use the relaxation and the parameters of the thesis in place of ours."
        published = kept(work, st.toggle, "As published", f"{name}-published", False, help=tip)
        tip = "For the exact algorithms. Where Gurobi cannot run, HiGHS does."
        backend = kept(work, st.selectbox, "Solver", f"{name}-backend", BACKENDS[0], options=BACKENDS, help=tip)
        tip = "Such as patience=5 relaxation=published. Each goes to the algorithms that have it."
        changes = kept(work, st.text_input, "Other values", f"{name}-parameters", "", placeholder="KEY=VALUE", help=tip)
    shared = Request(backend=backend, time_limit=seconds, seed=seed, preset="published" if published else "default")
    with input_errors():
        return requests_for(chosen, shared, parse_assignments(changes.split()))
    return []


def start_or_stop(label: str, jobs: Sequence[Job], ready: bool) -> bool:
    """A button that starts the work, and one that stops `jobs`. Says whether to start."""
    running = any(job.active for job in jobs)
    left, right = st.columns(2, gap="xsmall")
    start = left.button(
        label, type="primary", icon=":material/play_arrow:", disabled=running or not ready, width="stretch"
    )
    if right.button("Stop", icon=":material/stop:", disabled=not running, width="stretch"):
        for job in reversed(jobs):
            job.stop()
    return start and not running

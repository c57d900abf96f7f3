"""The controls that a race and a comparison share. Their values live in the workspace, so a reload keeps them."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from evplanner.analysis.compare.runs import requests_for
from evplanner.model.options import parse_assignments
from evplanner.solvers import registry
from evplanner.solvers.driver import Request
from evplanner.solvers.run import BACKENDS
from evplanner.ui.pages.plan.controls.algorithm import SEED_TIP
from evplanner.ui.widgets.controls import field_box, field_widget, start_button
from evplanner.ui.widgets.text import input_errors
from evplanner.ui.widgets.typed_numbers import COUNT, Quantity
from evplanner.workers.job import Job


@dataclass
class Choices:
    """Which algorithms to run, and how."""

    algorithms: list[str]
    seconds: float = 10
    seed: int = 0
    published: bool = False
    backend: str = BACKENDS[0]
    parameters: str = ""


def choose_requests(choices: Choices, key: str, most: int | None = None) -> list[Request]:
    """Draw the controls. `key` keeps one set of them apart from another."""
    tip = "The thesis's thirteen, and our own ga-sites and auto."
    every = list(registry.ALGORITHMS)
    field_widget(st.multiselect, "Algorithms", key, choices, "algorithms", options=every, max_selections=most, help=tip)
    left, right = st.columns(2, gap="xsmall")
    with left:
        tip = "For each run. A run that reaches it keeps its best plan."
        field_box("Time limit (s)", key, choices, "seconds", Quantity(least=1, unit="s"), help=tip)
    with right:
        field_box("Seed", key, choices, "seed", COUNT, help=f"{SEED_TIP} It also fixes the generated instances.")
    with st.expander("Parameters"):
        tip = "Use the relaxation and the parameters of the thesis in place of ours."
        field_widget(st.toggle, "As published", key, choices, "published", help=tip)
        tip = "For the exact algorithms. Where Gurobi cannot run, HiGHS does."
        field_widget(st.selectbox, "Solver", key, choices, "backend", options=BACKENDS, help=tip)
        tip = "Such as patience=5 relaxation=published. Each goes to the algorithms that have it."
        field_widget(st.text_input, "Other values", key, choices, "parameters", placeholder="KEY=VALUE", help=tip)
    shared = Request(
        backend=choices.backend,
        time_limit=choices.seconds,
        seed=choices.seed,
        preset="published" if choices.published else "default",
    )
    with input_errors():
        return requests_for(choices.algorithms, shared, parse_assignments(choices.parameters.split()))
    return []


def start_or_stop(label: str, jobs: Sequence[Job], ready: bool) -> bool:
    """A button that starts the work, and one that stops `jobs`. Says whether to start."""
    running = any(job.active for job in jobs)
    left, right = st.columns(2, gap="xsmall")
    with left:
        held = running or not ready
        start = start_button(label, type="primary", icon=":material/play_arrow:", disabled=held, width="stretch")
    if right.button("Stop", icon=":material/stop:", disabled=not running, width="stretch"):
        for job in reversed(jobs):
            job.stop()
    return start

"""The sidebar's controls for the algorithm. Its parameters come from the registry."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args, get_origin

import streamlit as st

from evplanner.analysis.compare.runs import able_to_solve
from evplanner.solvers import registry
from evplanner.solvers.run import BACKENDS
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, fold
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import AMOUNT, COUNT, Quantity

SEED_TIP = "The same seed gives the same plan, unless time runs out. With auto, it may give another."
_BACKEND_NAMES = {"highs": "HiGHS", "gurobi": "Gurobi"}


def choose_algorithm(work: Workspace, name: str) -> None:
    """Turn to an algorithm, with its default parameters."""
    work.request = replace(work.request, algorithm=name, parameters={}, preset="default")


def algorithm_controls(work: Workspace) -> None:
    """Step 4: how to solve."""
    able = able_to_solve([work.study])
    if work.request.algorithm not in able:
        st.toast(f"{plain(work.request.algorithm)} does not take this study, so {registry.DEFAULT} will answer it.")
        choose_algorithm(work, registry.DEFAULT)
    request = work.request
    algorithm = registry.find(request.algorithm)

    bound(
        st.selectbox,
        "4 Algorithm",
        f"algorithm-{len(able)}",
        request.algorithm,
        partial(choose_algorithm, work),
        options=able,
        help=plain(algorithm.summary),
    )
    fold("Time limit and parameters", "fold-parameters", partial(_parameter_controls, work))


def _stopping_controls(work: Workspace) -> None:
    request = work.request
    left, right = st.columns(2, gap="xsmall")
    with left:
        tip = "The search then ends with the best plan so far."
        write = partial(_write, work, "time_limit")
        number_box("Time limit (s)", "time-limit", request.time_limit, write, Quantity(unit="s"), help=tip)
    with right:
        number_box(
            "Stop within (%)",
            "gap",
            round(request.gap * 100, 9),
            lambda percent: _write(work, "gap", percent / 100),
            Quantity(most=100, unit="%"),
            help="Stop once the plan is proven this close to the best possible. 0 asks for the very best.",
        )
    if request.can_end_early:
        bound(
            st.toggle,
            "Stop when it stalls",
            "ends-early",
            request.ends_early,
            partial(_write, work, "ends_early"),
            help="End a plan or a roll-out once more time brings no gain that you would notice.",
        )


def _write(work: Workspace, name: str, value: Any) -> None:
    work.request = replace(work.request, **{name: value})


def _parameter_controls(work: Workspace) -> None:
    request = work.request
    algorithm = registry.find(work.request.algorithm)
    _stopping_controls(work)
    if algorithm.parameters.published:
        bound(
            st.toggle,
            "As published",
            "preset",
            request.preset == "published",
            partial(_choose_preset, work),
            help="Use the values of the thesis in place of ours.",
        )
    for name in algorithm.parameters.flat():
        _parameter(work, name)
    if algorithm.uses_backend:
        bound(
            st.selectbox,
            "Solver",
            "backend",
            request.backend,
            partial(_write, work, "backend"),
            options=BACKENDS,
            format_func=_BACKEND_NAMES.get,
            help="Gurobi needs a licence. Where it cannot run, HiGHS does, and the page says so.",
        )
    number_box("Seed", "seed", request.seed, partial(_write, work, "seed"), COUNT, help=SEED_TIP)


def _choose_preset(work: Workspace, published: bool) -> None:
    work.request = replace(work.request, preset="published" if published else "default", parameters={})


def _parameter(work: Workspace, name: str) -> None:
    """A widget that suits the field's type. The parameters check their own ranges."""
    parameters = work.request.all_parameters()
    field = type(parameters).model_fields[name]
    value = getattr(parameters, name)

    def write(changed: Any) -> None:
        work.request = replace(work.request, parameters={**work.request.parameters, name: changed})

    label = name.replace("_", " ").capitalize()
    key = f"parameter-{work.request.algorithm}-{name}"
    tip = plain(field.description or "")
    if get_origin(field.annotation) is Literal:
        bound(st.selectbox, label, key, value, write, options=get_args(field.annotation), help=tip)
    elif isinstance(value, bool):
        bound(st.toggle, label, key, value, write, help=tip)
    else:
        number_box(label, key, value, write, COUNT if field.annotation is int else AMOUNT, help=tip)

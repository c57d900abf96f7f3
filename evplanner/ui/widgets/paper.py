"""The button that makes a committee paper of the plan or the roll-out on show."""

from dataclasses import dataclass, field

import streamlit as st

from evplanner.analysis.paper import Paper, prepare_paper
from evplanner.model.result import Checked
from evplanner.model.study import Study
from evplanner.ui.session.basis import Basis
from evplanner.ui.session.steps import Steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import start_button
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting

_TIP = (
    "Add reserves, half and double demand, the assumptions that matter most and the business case to the report, the "
    "workbook and the tender schedule. For a city that takes a minute or two."
)


@dataclass
class _Order:
    basis: Basis
    checked: Checked
    paper: Paper | None = None


@dataclass
class _Orders:
    by_step: dict[str, _Order] = field(default_factory=dict)


def show_paper(work: Workspace, study: Study, checked: Checked, key: str) -> Paper | None:
    """The button, and then its progress. Gives the paper while there is one that is not out of date."""
    step = f"{key}-paper"
    orders = work.state(_Orders).by_step
    steps = work.state(Steps)
    order = orders.get(step)
    if order is not None and order.checked is checked and order.basis.holds_for(study):
        if order.paper is None:
            with waiting("The paper was stopped. The files below are without it."):
                order.paper = steps.run(work, step, prepare_paper, order.basis.study, checked)
        if order.paper is not None:
            st.success("The paper is ready. The report, the workbook and the tender schedule hold it.")
        return order.paper
    steps.forget(step)
    if order is not None:
        changed = order.basis.what_changed(study) or "The plan has changed."
        st.warning(plain(f"The paper is out of date, so the files below are without it. {changed}"))
    if start_button("Make the committee paper", tip=_TIP, key=step, icon=":material/gavel:"):
        orders[step] = _Order(Basis(study, runs=True), checked)
        st.rerun()
    return None

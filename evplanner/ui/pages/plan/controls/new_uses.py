"""Getting uses: the three typical ones for a study that has none, and one more from a column or a file."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import streamlit as st

from evplanner.analysis.use_edits import add_use_from_column, add_use_from_file, count_columns, with_typical_uses
from evplanner.model.errors import InputError
from evplanner.model.places import Demand
from evplanner.model.progress import Progress
from evplanner.model.study import Study
from evplanner.ui.pages.plan.controls.price_offers import offer_budget
from evplanner.ui.pages.plan.controls.sized_change import SizedChange, ask_for
from evplanner.ui.session.state import USES_SAMPLE, sample
from evplanner.ui.session.steps import SMALL_BYTES, Steps, has_few_rows
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_box, start_button
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import Quantity
from evplanner.ui.widgets.waiting import waiting

_STEP = "add-use"
_A_FILE = ""


class _Order(NamedTuple):
    """A use to add: from a `column` of the demand, or of the `file` whose bytes are `data`."""

    study: Study
    name: str
    column: str
    file: str
    data: bytes
    visits_per_week: float


@dataclass
class _Adding:
    unfolded: bool = False
    visits_per_week: float = 7
    order: _Order | None = None
    doubts: list[str] = field(default_factory=list)
    doubted: Demand | None = None
    """The demand that the doubts are about."""


def show_first_uses(work: Workspace) -> None:
    """What a study without uses is offered."""
    st.caption(
        "Residents who park overnight, visitors by day and drivers in a hurry each need another charger, and go "
        "another way to it. Uses plan for them together, with one budget."
    )
    tip = "Parts the demand, sets typical stays, reaches and a first budget, and solves. Undo takes it back."
    if st.button("Plan for these three uses", width="stretch", help=tip):
        ask_for(work, SizedChange("part the demand into uses", _parted, (work.study,)))
    st.button("Open a sample with uses", width="stretch", on_click=lambda: work.open(sample(USES_SAMPLE)))
    show_add_use(work)


def _parted(study: Study, progress: Progress) -> dict[str, Any]:
    return _changed_fields(with_typical_uses(study, progress))


def _changed_fields(study: Study) -> dict[str, Any]:
    """What a worker sends back of a study whose uses it has changed. The roads are large, and stay as they are."""
    return {name: getattr(study, name) for name in ("demand", "settings", "distances", "about")}


def show_add_use(work: Workspace) -> None:
    """A button that unfolds a form, and any doubts about the last file."""
    adding = work.state(_Adding)
    icon = ":material/close:" if adding.unfolded else ":material/add:"
    st.button("Add a use", icon=icon, type="tertiary", on_click=_toggle, args=(work,))
    if adding.unfolded:
        with st.container(border=True):
            _show_form(work)
    if adding.doubted is work.study.demand.stated:
        for doubt in adding.doubts:
            st.warning(plain(doubt))


def _toggle(work: Workspace) -> None:
    adding = work.state(_Adding)
    adding.unfolded = not adding.unfolded
    adding.order = None
    work.state(Steps).forget(_STEP)


def _show_form(work: Workspace) -> None:
    adding = work.state(_Adding)
    name = st.text_input("Name of the new use", placeholder="taxis")
    column = st.selectbox(
        "Its demand is in",
        [*work.state(Steps).once("count-columns", count_columns, work.study), _A_FILE],
        format_func=lambda column: f"The column '{column}'" if column else "A file",
        help="A column of this study's demand, or a table of places in any format that Import reads.",
    )
    from_file = column == _A_FILE
    upload = None
    if from_file:
        upload = st.file_uploader("Its places", key="use-upload")
        column = st.text_input("The column that counts", placeholder="vehicles", help="Blank: it is guessed.").strip()
    tip = "7 if the numbers are visits a day. If they are cars, how often one comes to charge."
    field_box("Visits a week, for each", "new-use", adding, "visits_per_week", Quantity(0.001, 1000), help=tip)
    if start_button("Add this use", type="primary", disabled=from_file and upload is None):
        file = upload.name if upload else ""
        data = upload.getvalue() if upload else b""
        adding.order = _Order(work.study, name, column, file, data, adding.visits_per_week)
    if adding.order is not None and adding.order.study is work.study:
        with waiting():
            _add(work, adding.order)


def _add(work: Workspace, order: _Order) -> None:
    adding = work.state(_Adding)
    quick = has_few_rows(order.study) and len(order.data) <= SMALL_BYTES
    try:
        fields, doubts = work.state(Steps).run(work, _STEP, _with_use, order, quick=quick)
    except InputError:
        adding.order = None
        raise
    offer_budget(work)
    work.edit(replace(work.study, **fields), f"add the use {order.name}")
    adding.doubts = doubts
    adding.doubted = work.study.demand.stated
    _toggle(work)
    st.rerun()


def _with_use(order: _Order, progress: Progress) -> tuple[dict[str, Any], list[str]]:
    progress(f"Adding {order.name}", None)
    own = {"visits_per_week": order.visits_per_week}
    if not order.file:
        return _changed_fields(add_use_from_column(order.study, order.name, order.column, own)), []
    study, doubts = add_use_from_file(order.study, order.name, order.data, order.file, order.column, own)
    return _changed_fields(study), doubts

"""The small table of years, money and growth. Its rows stay where they were typed, whatever their years."""

import datetime
import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from evplanner.analysis.rollout.years import first_phases, next_phase
from evplanner.model.errors import InputError
from evplanner.model.phases import LAST_YEAR, MOST_GROWTH, MOST_PHASES, Phase, in_order
from evplanner.model.rollout.plans import with_phases
from evplanner.model.wording import money
from evplanner.ui.session.workspace import Opened, Workspace
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import Quantity

_WIDTHS = (0.26, 0.42, 0.32)
_LIKELY_YEARS = 50
"""A year that is further than this from today is queried."""


@dataclass
class _Typed:
    of: dict[Opened, tuple[tuple[Phase, ...], list[Phase]]] = field(default_factory=dict)
    """For each study, its phases when a row was last typed in, and the rows as they were typed."""


def typed_phases(work: Workspace) -> list[Phase]:
    """The rows as they were typed; else the study's phases, or a first suggestion until it has any."""
    phases, rows = work.state(_Typed).of.get(work.current, (None, []))
    if phases == work.study.phases:
        return rows
    return list(work.study.phases or first_phases(work.study))


def show_phases(work: Workspace) -> None:
    """A row of boxes for each phase. A change becomes part of the study as soon as the rows fit together."""
    study = work.study
    rows = typed_phases(work)
    if study.unread_phases is not None:
        st.warning(plain(f"{study.unread_phases.error} The phases below are a suggestion in its place."))
    for at in range(len(rows)):
        _show_row(work, rows, at)
    with st.container(horizontal=True, wrap=False):
        if st.button("Add a phase", icon=":material/add:", type="tertiary", disabled=len(rows) >= MOST_PHASES):
            _write(work, [*rows, next_phase(study, tuple(sorted(rows, key=lambda phase: phase.year)))])
            st.rerun()
        if st.button("Drop the last", icon=":material/remove:", type="tertiary", disabled=len(rows) < 2):
            _write(work, rows[:-1])
            st.rerun()
    with st.container():
        _show_doubts(work, rows)
    total = money(sum(phase.budget for phase in rows), study.settings.currency)
    today = study.unit.counted(study.total(study.demand.stated.vehicles))
    st.caption(
        plain(
            f"In all: {total}. The phases follow each other by year, and money that is not spent carries over. "
            f"A growth of 1 is the study's {today}, and 2 is twice that."
        )
    )


def _show_row(work: Workspace, rows: list[Phase], at: int) -> None:
    settings = work.study.settings
    phase = rows[at]

    def box(label: str, name: str, value: float | None, quantity: Quantity, blank: str = "") -> None:
        key = f"phase-{work.opened.index(work.current)}-{at}-{name}"
        look = "visible"
        if at:
            label = f"{label} of phase {at + 1}"
            look = "collapsed"
        number_box(label, key, value, partial(_edit, work, at, name), quantity, blank=blank, label_visibility=look)

    year, budget, growth = st.columns(_WIDTHS, gap="xxsmall")
    with year:
        box("Year", "year", phase.year, Quantity(most=LAST_YEAR, whole=True))
    with budget:
        amount = phase.budget if math.isfinite(phase.budget) else None
        quantity = Quantity(money=True, unit=settings.currency)
        box(f"Money ({plain(settings.currency)})", "budget", amount, quantity, blank="no limit")
    with growth:
        box("Growth", "growth", settings.growth if phase.growth is None else phase.growth, Quantity(most=MOST_GROWTH))


def _edit(work: Workspace, at: int, name: str, value: Any) -> None:
    rows = list(typed_phases(work))
    if at < len(rows):
        rows[at] = rows[at]._replace(**{name: math.inf if value is None else value})  # type: ignore[arg-type]
        _write(work, rows)


def _write(work: Workspace, rows: list[Phase]) -> None:
    if not _fault(rows):
        work.edit(with_phases(work.study, rows), "change the phases")
    work.state(_Typed).of[work.current] = work.study.phases, rows


def _fault(rows: list[Phase]) -> str:
    """What keeps the rows from being a study's phases, such as a year that stands twice."""
    try:
        in_order(rows)
    except InputError as error:
        return str(error)
    return ""


def _show_doubts(work: Workspace, rows: list[Phase]) -> None:
    """These are worked out anew at each drawing, so that none outlasts its cause."""
    work.current.unapplied.discard("phases")
    if fault := _fault(rows):
        work.current.unapplied.add("phases")
        st.caption(f":red[{plain(fault)}]")
    today = datetime.date.today().year
    for at, phase in enumerate(rows):
        if abs(phase.year - today) > _LIKELY_YEARS:
            st.caption(f":orange[Is the year {phase.year} meant? It is planned as it stands.]")
        if phase.year < 100:
            meant = today // 100 * 100 + phase.year
            st.button(f"Make it {meant}", key=f"century-{at}", on_click=_edit, args=(work, at, "year", meant))

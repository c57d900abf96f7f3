"""The small table of years, money and growth."""

import math
from functools import partial

import streamlit as st

from evplanner.analysis.rollout.years import first_phases, next_phase
from evplanner.model.phases import LAST_YEAR, MOST_GROWTH, MOST_PHASES, Phase
from evplanner.model.rollout.plans import with_phases
from evplanner.model.study import Study
from evplanner.model.wording import money
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.text import input_errors, plain
from evplanner.ui.widgets.typed_numbers import Quantity

_WIDTHS = (0.26, 0.42, 0.32)


def phased(work: Workspace) -> Study:
    """The study with its own phases, or with a first suggestion until it has any."""
    return work.study if work.study.phases else with_phases(work.study, first_phases(work.study))


def show_phases(work: Workspace) -> None:
    """A row of boxes for each phase. A change becomes part of the study."""
    study = phased(work)
    phases, currency = study.phases, study.settings.currency
    if work.study.unread_phases is not None:
        st.warning(plain(f"{work.study.unread_phases.error} The phases below are a suggestion in its place."))

    def write(changed: list[Phase]) -> None:
        work.edit(with_phases(work.study, changed), "change the phases")

    def edit(at: int, name: str, value: float | None) -> None:
        value = math.inf if value is None else value
        write([*phases[:at], phases[at]._replace(**{name: value}), *phases[at + 1 :]])  # type: ignore[arg-type]

    boxes = {
        "year": ("Year", Quantity(most=LAST_YEAR, whole=True)),
        "budget": (f"Money ({plain(currency)})", Quantity(money=True, unit=currency)),
        "growth": ("Growth", Quantity(most=MOST_GROWTH)),
    }
    for at, phase in enumerate(phases):
        growth = study.settings.growth if phase.growth is None else phase.growth
        values = phase.year, phase.budget if math.isfinite(phase.budget) else None, growth
        for column, value, (name, (label, quantity)) in zip(
            st.columns(_WIDTHS, gap="xxsmall"), values, boxes.items(), strict=True
        ):
            with column:
                number_box(
                    f"{label} of phase {at + 1}" if at else label,
                    f"phase-{at}-{name}",
                    value,
                    partial(edit, at, name),
                    quantity,
                    blank="no limit" * (name == "budget"),
                    label_visibility="collapsed" if at else "visible",
                )
    with st.container(horizontal=True, wrap=False), input_errors():
        if st.button("Add a phase", icon=":material/add:", type="tertiary", disabled=len(phases) >= MOST_PHASES):
            write([*phases, next_phase(study, phases)])
            st.rerun()
        if st.button("Drop the last", icon=":material/remove:", type="tertiary", disabled=len(phases) < 2):
            write(list(phases[:-1]))
            st.rerun()
    total, stated = money(sum(phase.budget for phase in phases), currency), int(study.demand.stated.vehicles.sum())
    st.caption(
        plain(
            f"In all: {total}. Money that is not spent carries over. "
            f"A growth of 1 is the study's {stated:,} vehicles a day, and 2 is twice that."
        )
    )

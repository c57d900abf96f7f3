"""What a planner can say of an operator's file, and adding its substations to the current study."""

from dataclasses import replace
from functools import partial

import streamlit as st

from evplanner.files.importing.assemble import Imported
from evplanner.files.importing.options import HEADROOM_UNITS
from evplanner.ui.pages.data.importing.assumptions import assume
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, field_widget
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import Quantity


def _has_other_data(draft: Draft) -> bool:
    return draft.confirmed is not None or bool(draft.files.keys() - {"substations"})


def is_for_current_study(draft: Draft) -> bool:
    """Whether the substations go to the current study. Alone, they can go nowhere else."""
    return "substations" in draft.files and (draft.onto_current or not _has_other_data(draft))


def substation_controls(draft: Draft) -> None:
    """The unit, how far a substation reaches, the price of cable, and which study they are for."""

    def read_as(unit: str) -> None:
        draft.options = replace(draft.options, headroom_unit=unit)

    assumptions = draft.options.assumptions
    left, middle, right = st.columns(3)
    with left:
        units = {"": "Detect"} | {unit: unit for unit in HEADROOM_UNITS}
        unit = draft.options.headroom_unit
        bound(st.selectbox, "Unit of power", "import-headroom", unit, read_as, options=units, format_func=units.get)
    with middle:
        number_box(
            "Nearest within (km)",
            "import-substation-km",
            assumptions.substation_km or None,
            partial(assume, draft, "substation_km", 1),
            Quantity(0.01, 1000, unit="km"),
            blank="By voltage",
            help="A site in no supply area is assumed to be fed by the nearest substation, if it is this near.",
        )
    with right:
        number_box(
            "Cable, a metre",
            "import-cable",
            assumptions.cable_per_m or None,
            partial(assume, draft, "cable_per_m", 1),
            Quantity(most=1e6, money=True),
            blank="Not priced",
            help="Adds to a site's cost, for the straight line to its substation. It suits low-voltage substations.",
        )
    if _has_other_data(draft):
        tip = "The current study keeps its edits and settings, and the other files here are not used."
        field_widget(st.checkbox, "Only add them to the current study", "import", draft, "onto_current", help=tip)


def offer_substations(work: Workspace, imported: Imported) -> None:
    """The button that gives the current study what the preview shows."""

    def add() -> None:
        assert imported.study is not None
        work.edit(imported.study, "add the substations")
        draft = work.state(Draft)
        draft.remove("substations")
        draft.is_done = True
        st.toast("The study has its substations. Edit them below, or plan it.", icon=":material/check:")

    held = "tables" in work.current.unapplied
    st.button(
        f"{'Replace the substations of' if len(work.study.substations) else 'Add them to'} {plain(work.study.name)}",
        key="import-add-substations",
        type="primary",
        icon=":material/electric_bolt:",
        disabled=held,
        help="Apply or discard your edits to the tables first." if held else None,
        on_click=add,
    )

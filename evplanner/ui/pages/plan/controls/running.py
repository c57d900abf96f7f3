"""The assumptions behind the running figures. They stand beside those figures, as no plan depends on them."""

from dataclasses import replace

import streamlit as st

from evplanner.ui.pages.plan.controls.widgets import box_key, setting_number
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.setting_box import takes_effect
from evplanner.ui.widgets.typed_numbers import Quantity


def running_controls(work: Workspace) -> None:
    """A row of boxes."""

    def count_cars(cars: int | None) -> None:
        about = replace(work.study.about, electric_cars=cars or 0)
        work.edit(replace(work.study, about=about), "change 'Electric cars'")

    names = [name for name in ("session_kwh", "accessible_one_in") if takes_effect(work.study.settings, name)]
    *columns, last = st.columns(len(names) + 1)
    for column, name in zip(columns, names, strict=True):
        with column:
            setting_number(work, name)
    with last:
        number_box(
            "Electric cars",
            box_key(work, "cars"),
            work.study.about.electric_cars or None,
            count_cars,
            Quantity(most=1e10, whole=True),
            blank="Not known",
            help="All those of the area, before any growth, wherever they charge. It does not change the demand.",
        )

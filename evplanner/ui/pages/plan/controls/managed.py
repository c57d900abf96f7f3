"""Managed charging, by which chargers count against their substation with less than their full power."""

import streamlit as st

from evplanner.model.settings import LEVELS
from evplanner.ui.pages.plan.controls.widgets import setting_number
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound

_FIRST_SHARES = {"level2": 0.5, "level3": 0.9}


def managed_controls(work: Workspace) -> None:
    """Nothing, unless the study has substations."""
    settings = work.study.settings
    if not len(work.study.substations):
        return
    levels = [level for level in LEVELS if settings.allows(level)]

    def switch(on: bool) -> None:
        changes = {f"{level}.simultaneity": 1.0 for level in LEVELS}
        if on:
            changes[f"{levels[0]}.simultaneity"] = _FIRST_SHARES[levels[0]]
        work.edit(work.study.with_settings(changes), f"turn managed charging {'on' if on else 'off'}")

    is_on = any(getattr(settings, level).simultaneity < 1 for level in levels)
    tip = "The chargers slow down when many are in use, so more fit on a substation. Off: each counts at full power."
    bound(st.toggle, "Managed charging", "managed", is_on, switch, help=tip)
    if is_on:
        for level in levels:
            setting_number(work, f"{level}.simultaneity")
        st.caption(
            "Published shares for slow chargers go down to about 40% and below. For fast ones they hardly fall. "
            "Agree them with the grid's operator: the plan takes it that stays get no longer."
        )

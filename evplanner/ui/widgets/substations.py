"""The table of substations, and their layers on a map. A study without substations gets neither."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from evplanner.analysis.substations import draw_columns, substation_assumptions, unchecked_draw
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.study import Study
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette
from evplanner.views.map.layers import Layer
from evplanner.views.map.substations import substation_layers

_SHOWN = "show-substations"


def substation_toggle(study: Study, label: str = "Substations") -> None:
    """The switch that puts them on the map."""
    if len(study.substations):
        tip = "Each substation with its sites, and the share of its power that the plan draws."
        st.toggle(label, key=_SHOWN, help=tip, persist_state="session")


def shown_substations(study: Study, plan: CheckedPlan | None) -> tuple[Layer, ...]:
    """Their layers, if the switch is on."""
    return substation_layers(study, plan, palette()) if st.session_state.get(_SHOWN) else ()


def warn_of_unchecked_draw(study: Study, plan: CheckedPlan) -> None:
    """Say where no known headroom stands behind the plan's chargers."""
    if warning := unchecked_draw(study, plan):
        st.warning(plain(warning), icon=":material/electric_bolt:")


def show_draws(study: Study, checked: Checked) -> None:
    """One row a substation. A roll-out has one for each year too."""
    table = pd.DataFrame(draw_columns(study, checked)).astype({"headroom_kw": float, "left_kw": float})
    limit = table["headroom_kw"] + table["upgrade_kw"]
    table["full"] = (100 * table["draw_kw"] / limit).where(limit != 0, 100)
    table["name"] = table["name"].where(table["name"] != "", table["id"])
    amount = partial(st.column_config.NumberColumn, format="localized")
    headers: dict[str, Any] = {
        "name": "Substation",
        "year": st.column_config.NumberColumn("Year", format="%d"),
        "stations": "Stations",
        "level2": "Level 2",
        "level3": "Level 3",
        "headroom_kw": amount("Headroom (kW)"),
        "draw_kw": amount("Draw (kW)", help="What the plan's new chargers count against it."),
        "full": st.column_config.ProgressColumn("How full", min_value=0, max_value=100, format="%.0f%%"),
        "upgrade": "Upgrade",
        "upgrade_kw": amount("It adds (kW)"),
        "upgrade_cost": amount(f"It costs ({study.settings.currency})"),
        "left_kw": amount("Left (kW)"),
        "note": "Note",
    }
    blank = [name for name in ("upgrade", "upgrade_kw", "upgrade_cost", "note") if not table[name].astype(bool).any()]
    table = table.sort_values("name", kind="stable")[[name for name in headers if name in table and name not in blank]]
    st.dataframe(table, hide_index=True, column_config=headers, placeholder="–")
    sentences = substation_assumptions(study, periods(study, checked)[-1].plan)
    st.caption(plain(" ".join([*sentences, "The table to send to the operator is under Download."])))

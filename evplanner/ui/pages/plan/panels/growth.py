"""The plan on the map, unchanged, if demand grows: who goes unserved, and which stations fill first."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from evplanner.analysis.operation.growth import Strain, under_growth
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, Use
from evplanner.model.wording import counted, number
from evplanner.ui.pages.plan.controls.price_offers import solve_with
from evplanner.ui.session.steps import measured
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_box
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.number_box import any_refused
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import Quantity
from evplanner.ui.widgets.use_switch import one_use
from evplanner.ui.widgets.waiting import waiting
from evplanner.ui.widgets.window import palette
from evplanner.views.map.strain import strain_layers
from evplanner.views.uses import headed, shown_parts

_HEIGHT = 400


@dataclass
class _Asked:
    times: float = 2.0


def show_growth(work: Workspace, study: Study, plan: CheckedPlan) -> None:
    """A box for the growth, the outcome for each use in a sentence, and a map and two tables of one of them."""
    asked = work.state(_Asked)
    box, outcome, action = st.columns([1, 4, 1], vertical_alignment="bottom")
    with box:
        tip = "Times the demand for which the plan was made. 2 doubles it."
        field_box("Demand grows (times)", "growth", asked, "times", Quantity(0, 100), help=tip)
    with waiting():
        whole = measured(work, "Judging the plan under growth", under_growth, study, plan, asked.times)
        strains = {use.name: strain for use, strain in zip(study.uses, whole.by_use, strict=True)}
        sentences = [_sentence(use, strains[use.name], own, asked.times) for use, own in shown_parts(study, plan)]
        outcome.markdown("  \n".join(sentences))
        action.button(
            "Plan for it",
            help="Solve for this demand. The budget grows to match if the study needs that, and is otherwise offered.",
            disabled=any_refused(),
            on_click=solve_with,
            args=(work, {"growth": study.settings.growth * asked.times}, "plan for growth"),
        )
        use, own = one_use(work, study, plan, "growth")
        strain = strains[use.name]
        left, right = st.columns(2)
        with left:
            draw_map(study, strain_layers(use, strain, own, palette()), key="growth-map", height=_HEIGHT)
        with right:
            stations, points = st.tabs(["Stations that fill first", "Who goes unserved"])
            with stations:
                _show_stations(use, strain, own)
            with points:
                _show_unserved(use, strain)


def _sentence(use: Use, strain: Strain, plan: CheckedPlan, times: float) -> str:
    vehicles = int(strain.study.demand.vehicles.sum())
    unserved = int(strain.unserved.sum())
    over = int(strain.over.sum())
    stations = int((plan.station_capacity > 0).sum())
    busy = strain.busy @ strain.arrivals / max(strain.arrivals.sum(), 1)
    room = "no room within the busy limit" if strain.study.settings.busy_limit < 1 else "no room"
    sentence = plain(headed(use, "")) + (
        f" At {number(times)} times the demand, these chargers have {room} for **{unserved:,} of "
        f"{use.unit.counted(vehicles)}**, even if drivers use any station in reach. "
        f"If they keep to their own, **{over:,} of {counted(stations, 'station')}** overflow, "
        f"and the busy chance over all drivers is {busy:.0%}."
    )
    if before := int(plan.unserved.sum()):
        sentence += f" The plan already leaves out {before:,}."
    return sentence


def _show_stations(use: Use, strain: Strain, plan: CheckedPlan) -> None:
    table = pd.DataFrame(
        {
            "Station": [strain.study.sites.label(row) for row in plan.station_site.tolist()],
            "Full at": np.where(np.isfinite(strain.full_at), strain.full_at, np.nan),
            use.unit.heading: strain.arrivals,
            "Room for": plan.station_capacity,
            "Busy chance": 100 * strain.busy,
        }
    )
    formats = {
        "Full at": st.column_config.NumberColumn(format="%.2f times", help="Times its planned load."),
        "Busy chance": st.column_config.NumberColumn(format="%.0f%%", help="At the peak, with these arrivals."),
    }
    rows = strain.order[plan.station_capacity[strain.order] > 0]
    st.dataframe(table.iloc[rows], hide_index=True, column_config=formats, height=_HEIGHT - 30, placeholder="–")


def _show_unserved(use: Use, strain: Strain) -> None:
    demand = strain.study.demand
    districts = strain.study.districts
    if districts.names:
        names = [*districts.names, "(in no district)"]
        vehicles, unserved = (
            np.append(districts.totals(counts), counts[districts.of_point < 0].sum())
            for counts in (demand.vehicles, strain.unserved)
        )
    else:
        names = [demand.label(row) for row in range(len(demand))]
        vehicles = demand.vehicles
        unserved = strain.unserved
    table = pd.DataFrame({"Where": names, use.unit.heading: vehicles, "Unserved": unserved})
    table = table[unserved > 0].sort_values("Unserved", ascending=False, kind="stable")
    if table.empty:
        st.markdown("Nobody.")
    else:
        st.dataframe(table, hide_index=True, height=_HEIGHT - 30)

"""The Plan page's map, and the tools above it."""

import streamlit as st

from evplanner.model.plan import CheckedPlan
from evplanner.ui.pages.plan.panels.new_site import NewSite
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.history import show_undo
from evplanner.ui.widgets.map.draw import draw_map, wants_streets
from evplanner.ui.widgets.substations import shown_substations, substation_toggle
from evplanner.ui.widgets.use_switch import switch_pixels, use_switch
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.layers import Layer, Row
from evplanner.views.map.plan import plan_layers
from evplanner.views.map.steering import anywhere_layer, catchment_layers, reach_layers, selection_layer
from evplanner.views.map.street_map import street_map
from evplanner.views.uses import shown_uses

_HIDEABLE = {"sites": "Unused sites", "demand": "Demand", "trips": "Trips"}


def show_tools(work: Workspace) -> None:
    """Undo, add a site, and what the map shows."""
    show_undo(work)
    if st.button("Add site", icon=":material/add_location_alt:", help="Add a candidate site.", type="tertiary"):
        work.adding = not work.adding
        work.selected = None
    with st.popover("Show", icon=":material/layers:", type="tertiary"):
        for name, label in _HIDEABLE.items():
            st.toggle(label, True, key=f"show-{name}", persist_state="session")
        st.toggle("Radius", key="show-radius", help="How far each station reaches.", persist_state="session")
        tip = "Colour the stations by the share of the drivers served who find every charger taken in the peak hour."
        st.toggle("Busy chance", key="show-busy", help=tip, persist_state="session")
        substation_toggle(work.study)
        if work.study.geographic and street_map(window().dark):
            tip = "A full street map, from the internet. The plan and the study's own map draw without it."
            bound(
                st.toggle,
                "Street map",
                "show-streets",
                wants_streets(work.study),
                lambda on: st.session_state.update(streets=on),
                help=tip,
            )


def show_map(work: Workspace, solve: Solve, plan: CheckedPlan | None, marks: list[Layer], height: int) -> None:
    """The plan, which belongs to the solved study, among the sites of the study as it is now. `marks` go on top."""
    study = solve.study
    colors = palette()
    only = use_switch(work, study, "plan")
    on_station = plan is not None and any(station.id == work.selected for station in plan.stations)
    hidden = {name for name in _HIDEABLE if not st.session_state.get(f"show-{name}", True)}
    if on_station and any(use.study.settings.routed for use in shown_uses(study, only)):
        hidden.add("trips")
    below: list[Layer] = []
    if plan is not None and st.session_state.get("show-radius"):
        below += reach_layers(study, plan, colors, only)
    if work.selected in work.study.sites.index:
        if plan is not None and on_station:
            below += catchment_layers(study, plan, study.sites.index[work.selected], colors, only)
        below.append(selection_layer(work.study.sites.xy[work.study.sites.index[work.selected]], colors))
    busy = st.session_state.get("show-busy", False)
    layers = plan_layers(study, plan, colors, hidden=hidden, edited=work.study, busy=busy, under_sites=below, only=only)
    layers += [*marks, *shown_substations(study, plan)]
    if work.adding:
        layers.append(anywhere_layer(work.study))

    def clicked(row: Row) -> None:
        if "site" in row:
            work.selected = row["site"]
        elif "spot" in row and work.adding:
            work.state(NewSite).clicked = row["p"]

    draw_map(study, layers, key="plan-map", height=height - switch_pixels(study), on_click=clicked)

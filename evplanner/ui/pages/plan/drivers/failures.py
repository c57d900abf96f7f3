"""Where drivers fail, beside the stations that turn most away and those that stand idle."""

from dataclasses import dataclass

import streamlit as st

from evplanner.analysis.drivers.findings import IDLE, busiest, idle
from evplanner.analysis.drivers.simulation import ALL, Simulation
from evplanner.files.tabular.tables import write_csv
from evplanner.model.wording import counted, named
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_widget
from evplanner.ui.widgets.demands import group_label
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette
from evplanner.views.map.drivers import NAMED, failure_layers

HEIGHT = 440


@dataclass
class _Chosen:
    group: str = ALL


def show_failures(work: Workspace, simulation: Simulation) -> None:
    """A map and two short lists."""
    chosen = work.state(_Chosen)
    if chosen.group not in simulation.groups:
        chosen.group = ALL
    left, right = st.columns([3, 2])
    with left:
        layers = failure_layers(simulation, chosen.group, palette())
        draw_map(simulation.study, layers, key="drivers-map", height=HEIGHT)
    with right:
        if simulation.study.has_uses:
            look = {"options": simulation.groups, "format_func": group_label}
            field_widget(st.selectbox, "Drivers on the map", "drivers", chosen, "group", **look)
        _show_busiest(simulation)
        _show_idle(simulation)
        st.download_button(
            "All stations (CSV)",
            lambda: write_csv(simulation.station_columns()),
            "simulated_stations.csv",
            "text/csv",
            type="tertiary",
            icon=":material/download:",
            on_click="ignore",
        )


def _show_busiest(simulation: Simulation) -> None:
    lines = ["| Turn most away | Chargers | Drivers a day | Give up |", "|---|--:|--:|--:|"]
    stations = busiest(simulation)[:NAMED].tolist()
    for at in stations:
        label = plain(simulation.study.sites.label(simulation.layout.site[at]))
        drivers = f"{simulation.turned_away[at]:,.1f} | {simulation.gave_up[at]:,.1f}"
        lines.append(f"| {label} | {simulation.chargers[at]:,} | {drivers} |")
    st.markdown("\n".join(lines) if stations else "No station turns drivers away.")


def _show_idle(simulation: Simulation) -> None:
    sites = simulation.layout.site[idle(simulation)]
    rule = f"in use less than {IDLE:.0%} of the time"
    if len(sites):
        names = plain(named(simulation.study.sites, sites, most=NAMED))
        st.markdown(f"**Idle:** {counted(len(sites), 'station')}, {rule}: {names}.")
    else:
        st.markdown("No station stands idle.", help=f"An idle station is {rule}.")

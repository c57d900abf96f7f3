"""Scenarios side by side in a table, and two of them on one map."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from evplanner.analysis.differences import Difference, StationChange, difference, side_by_side
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import ScenarioStore
from evplanner.files.tabular.tables import write_csv
from evplanner.model.arrays import Bools
from evplanner.model.study import Study, Use
from evplanner.model.wording import counted
from evplanner.ui.pages.scenarios.saved import opened
from evplanner.ui.session.state import workspace
from evplanner.ui.session.steps import over_studies
from evplanner.ui.widgets.downloads import download
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.reported import reported
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.use_switch import switch_pixels, use_switch
from evplanner.ui.widgets.waiting import waiting
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.demand import demand_radii, point_dots, shown_points
from evplanner.views.map.layers import Key, Layer, dots, labels
from evplanner.views.uses import headed

_SIGNS = {"unchanged": "=", "resized": "↕", "lost": "−", "gained": "+"}
_ROW_PIXELS = 28


@dataclass
class _Compared:
    ids: Sequence[int] = ()


def show_comparison(store: ScenarioStore) -> None:
    """Any number in the table; the two latest to begin with."""
    entries = {entry.id: entry for entry in store.entries()}
    if len(entries) < 2:
        st.info("Save two scenarios or more, and you can compare them here.")
        return
    compared = workspace().state(_Compared)
    remembered = [id_ for id_ in compared.ids if id_ in entries]
    ids = st.multiselect(
        "Scenarios to compare",
        list(entries),
        remembered if len(remembered) > 1 else list(entries)[1::-1],
        format_func=lambda id_: entries[id_].name,
        key="compare-ids",
        on_change=lambda: setattr(compared, "ids", reported("compare-ids")),
    )
    scenarios = []
    for id_ in ids:
        with waiting():
            scenarios.append(opened(workspace(), store, entries[id_]))
    left, right = st.columns([0.56, 0.44])
    height = max(window().height - 320, 340)
    with left, waiting():
        if len(scenarios) > 1:
            _show_pair(scenarios, height)
        elif len(ids) < 2:
            st.info("Choose two scenarios to see them on one map.")
    if scenarios:
        with right, waiting():
            _show_table(scenarios)


def _show_table(scenarios: list[Scenario]) -> None:
    rows = over_studies(workspace(), "Comparing the indicators", [s.study for s in scenarios], side_by_side, scenarios)
    table = {"": list(rows), **{s.name: [row[at] for row in rows.values()] for at, s in enumerate(scenarios)}}
    st.dataframe(pd.DataFrame(table), hide_index=True, height="content", row_height=_ROW_PIXELS)
    download("This table (CSV)", lambda: write_csv(dict(table)), "comparison.csv", "The table as it is shown.")


def _show_pair(scenarios: list[Scenario], height: int) -> None:
    named = {scenario.name: scenario for scenario in scenarios}
    first, second = scenarios[:2]
    if len(scenarios) > 2:
        left, right = st.columns(2)
        first = named[left.selectbox("From", list(named))]
        second = named[right.selectbox("To", list(named), index=1)]
    found = over_studies(workspace(), "Comparing the stations", [first.study, second.study], difference, first, second)
    if not len(found.points):
        st.info("These two have no demand point in common, so they cannot share a map.")
        return
    kinds = [change.kind for change in found.stations]
    stations = (
        f"From {_title(first)} to {_title(second)}: {counted(kinds.count('gained'), 'station')} "
        f"gained, {kinds.count('lost'):,} lost and {kinds.count('resized'):,} resized."
    )
    compared = [use for use in second.study.uses if np.isin(use.rows, found.points).any()]
    st.markdown(f"{stations}  \n" + " ".join(_better_and_worse(second.study, found, use) for use in compared))
    only = use_switch(workspace(), second.study, "compare")
    layers = [*_demand_layers(second.study, found, only), *_station_layers(found.stations)]
    draw_map(second.study, layers, key="compare-map", height=height - switch_pixels(second.study))
    changes = [
        {"Station": change.name, "Change": change.kind, "Before": _mix(change.before), "After": _mix(change.after)}
        for change in sorted(found.stations, key=lambda change: change.kind)
        if change.kind != "unchanged"
    ]
    if changes:
        st.dataframe(pd.DataFrame(changes), hide_index=True, row_height=_ROW_PIXELS)


def _title(scenario: Scenario) -> str:
    """The map shows a roll-out as it stands in the end."""
    if scenario.phased is None:
        return f"**{plain(scenario.name)}**"
    return f"**{plain(scenario.name)}** as it stands in {scenario.phased.study.phases[-1].year}"


def _mix(chargers: tuple[int, int] | None) -> str:
    return "no station" if chargers is None else f"{chargers[0]} Level 2, {chargers[1]} Level 3"


def _trip(km: float) -> str:
    return "not served" if math.isnan(km) else f"{km:.2f} km"


def _demand_layers(study: Study, found: Difference, only: str) -> list[Layer]:
    colors = palette()
    place = {row: at for at, row in enumerate(found.points.tolist())}

    def words(_: Use, row: int) -> str:
        return f"{_trip(found.before_km[place[row]])} before, {_trip(found.after_km[place[row]])} after"

    looks = {
        0: ("No change", colors.muted, 80),
        1: ("Better off", colors.blue, 220),
        -1: ("Worse off", colors.red, 220),
    }
    radii = demand_radii(study)
    layers = []
    for sign, (label, color, alpha) in looks.items():
        chosen = _with_verdict(study, found, sign) & shown_points(study, only)
        layers.append(point_dots(f"demand{sign}", study, chosen, radii, color, words, label=label, alpha=alpha))
    return layers


def _with_verdict(study: Study, found: Difference, sign: int) -> Bools:
    return np.isin(np.arange(len(study.demand)), found.points[found.verdict == sign])


def _better_and_worse(study: Study, found: Difference, use: Use) -> str:
    vehicles = use.study.demand.vehicles
    better = vehicles[_with_verdict(study, found, 1)[use.rows]].sum()
    worse = vehicles[_with_verdict(study, found, -1)[use.rows]].sum()
    return plain(headed(use, f"{use.unit.counted(better)} better off, {worse:,} worse off."))


def _station_layers(stations: list[StationChange]) -> list[Layer]:
    colors = palette()
    layers = []
    fills = {"unchanged": colors.muted, "resized": colors.purple, "lost": colors.ink, "gained": colors.green}
    radius = 11 if len(stations) < 60 else 7
    for kind, sign in _SIGNS.items():
        own = [change for change in stations if change.kind == kind]
        xy = np.array([change.xy for change in own]).reshape(-1, 2)
        tips = [f"{change.name}\nBefore: {_mix(change.before)}\nAfter: {_mix(change.after)}" for change in own]
        key = Key("dot", fills[kind], f"Station {kind} ({sign})")
        layers += [
            dots(kind, xy, fills[kind], radius=radius, tips=tips, alpha=255),
            labels(f"{kind}-signs", xy, sign * len(own), colors.paper, key=key, get_size=radius * 1.6),
        ]
    return layers

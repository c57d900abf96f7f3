"""How scenarios differ: side by side in a table, and station by station for two of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evplanner.analysis import indicators
from evplanner.analysis.figure import Figure
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.arrays import Floats, Ints, totals
from evplanner.model.prices.placeholders import marked, price_mark
from evplanner.model.setting_words import described_settings
from evplanner.model.study import Places, Study
from evplanner.model.wording import proof

SAME_KM = 0.01
"""A trip that changes by less counts as unchanged."""
Spot = tuple[str, float, float]


def side_by_side(scenarios: Sequence[Scenario]) -> dict[str, list[str]]:
    """A row for each indicator, and for each setting on which the scenarios disagree."""
    figures = [
        {
            "Study": scenario.study.name,
            **{
                figure.label: _cell(figure, scenario.study)
                for section in indicators.figures(scenario.study, scenario.plan).values()
                for figure in section
            },
            "Costs rest on": price_mark(scenario.study) or "your own prices",
            "Best possible": proof(scenario.result.gap),
        }
        for scenario in scenarios
    ]
    settings = _rows([described_settings(scenario.study) for scenario in scenarios])
    return {f"Setting: {label}": row for label, row in settings.items() if len(set(row)) > 1} | _rows(figures)


def _cell(figure: Figure, study: Study) -> str:
    text = figure.text(study.settings.currency)
    return marked(text, study) if figure.key == "cost" else text


def _rows(columns: Sequence[dict[str, str]]) -> dict[str, list[str]]:
    return {label: [column.get(label, "–") for column in columns] for column in columns for label in column}


@dataclass(frozen=True)
class StationChange:
    """A site's Level 2 and Level 3 chargers, installed ones included, in each plan; None where it is closed."""

    name: str
    xy: tuple[float, float]
    before: tuple[int, int] | None
    after: tuple[int, int] | None

    @property
    def kind(self) -> str:
        """`gained`, `lost`, `resized` or `unchanged`."""
        if self.before is None or self.after is None:
            return "gained" if self.before is None else "lost"
        return "unchanged" if self.before == self.after else "resized"


@dataclass(frozen=True, eq=False)
class Difference:
    """From one plan to another. The arrays cover the demand points that both studies have."""

    stations: list[StationChange]
    points: Ints
    """Rows of the second study's demand."""
    before_km: Floats
    """The average trip of each point's served vehicles; NaN if none is served."""
    after_km: Floats
    verdict: Ints
    """1 for better off, -1 for worse, 0 for the same. The share served counts first, then the trip."""


def difference(first: Scenario, second: Scenario) -> Difference:
    """Match sites and points by id and position, so that unrelated studies with like ids share nothing."""
    before, after = _stations(first), _stations(second)
    stations = [
        StationChange(name, spot[1:], *(side[spot][1] if spot in side else None for side in (before, after)))
        for spot, (name, _) in (before | after).items()
    ]
    known = {spot: row for row, spot in enumerate(_spots(first.study.demand)) if first.study.demand.vehicles[row]}
    rows = np.array([known.get(spot, -1) for spot in _spots(second.study.demand)], dtype=np.int64)
    points = np.flatnonzero((rows >= 0) & (second.study.demand.vehicles > 0))
    (old_share, old_km), (new_share, new_km) = _service(first, rows[points]), _service(second, points)
    shorter = (old_km - new_km >= SAME_KM).astype(np.int64) - (new_km - old_km >= SAME_KM)
    verdict = np.where(old_share == new_share, shorter, np.sign(new_share - old_share)).astype(np.int64)
    return Difference(stations, points, old_km, new_km, verdict)


def _spots(places: Places) -> list[Spot]:
    return [(id_, x, y) for id_, (x, y) in zip(places.ids, places.xy.tolist(), strict=True)]


def _stations(scenario: Scenario) -> dict[Spot, tuple[str, tuple[int, int]]]:
    sites, spots, found = scenario.study.sites, _spots(scenario.study.sites), {}
    for station, row in zip(scenario.plan.stations, scenario.plan.station_site.tolist(), strict=True):
        old = sites.status[row] == "existing"
        two, three = old * int(sites.installed_level2[row]), old * int(sites.installed_level3[row])
        found[spots[row]] = sites.label(row), (station.level2 + two, station.level3 + three)
    return found


def _service(scenario: Scenario, rows: Ints) -> tuple[Floats, Floats]:
    plan, vehicles = scenario.plan, scenario.study.demand.vehicles
    served = totals(plan.trip_demand, plan.trip_vehicles, len(vehicles))[rows]
    km = np.bincount(plan.trip_demand, plan.trip_km * plan.trip_vehicles, len(vehicles))[rows]
    return served / vehicles[rows], np.where(served > 0, km / np.maximum(served, 1), np.nan)

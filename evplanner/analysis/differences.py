"""How scenarios differ: side by side in a table, and station by station for two of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evplanner.analysis import indicators
from evplanner.analysis.figure import Figure
from evplanner.analysis.rollout.years import years_of
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model import usage
from evplanner.model.arrays import Floats, Ints, totals
from evplanner.model.places import Places
from evplanner.model.prices.placeholders import marked, price_mark
from evplanner.model.setting_words import described_settings
from evplanner.model.study import Study
from evplanner.model.wording import money, number, proof

SAME_KM = 0.01
"""A trip that changes by less counts as unchanged."""
Spot = tuple[str, float, float]
_CLOSED = ("", None)


def side_by_side(scenarios: Sequence[Scenario]) -> dict[str, list[str]]:
    """A row for each indicator and each year of a roll-out, and for each setting on which the scenarios disagree."""
    settings = _rows([described_settings(scenario.study) for scenario in scenarios])
    differing = {f"Setting: {label}": row for label, row in settings.items() if len(set(row)) > 1}
    years = _rows([_years(scenario) for scenario in scenarios])
    by_year = sorted(years.items(), key=lambda row: int(row[0].partition(":")[0]))
    heads = _rows([_head(scenario) for scenario in scenarios])
    return heads | dict(by_year) | differing | _rows([_figures(scenario) for scenario in scenarios])


def _head(scenario: Scenario) -> dict[str, str]:
    """What is proven of a roll-out is proven of all its phases together."""
    head = {"Study": scenario.study.name, "Best possible": proof((scenario.phased or scenario.result).gap)}
    if scenario.phased is not None:
        years = [str(phase.year) for phase in scenario.phased.study.phases]
        head["Phases"] = ", ".join(years)
        head["Settings and figures are of"] = years[-1]
    return head


def _years(scenario: Scenario) -> dict[str, str]:
    phased = scenario.phased
    if phased is None or phased.rollout is None:
        return {}
    currency = phased.study.settings.currency
    cells = {}
    for phase, year in zip(phased.study.phases, years_of(phased.study, phased.rollout), strict=True):
        text = {key: figure.text(currency) for key, figure in year.figures.items()}
        growth = number(year.study.settings.growth)
        cells[f"{year.year}: money, growth"] = f"{money(phase.budget, currency)}, {growth} times"
        cells[f"{year.year}: stations, served"] = f"{text['stations']}, {text['share_served']}"
        for share in indicators.shares_by_use(year.study, year.plan):
            cells[f"{year.year}: {share.label}"] = share.text()
    return cells


def _figures(scenario: Scenario) -> dict[str, str]:
    sections = indicators.figures(scenario.study, scenario.plan).values()
    cells = {figure.label: _cell(figure, scenario.study) for section in sections for figure in section}
    return cells | {"Costs rest on": price_mark(scenario.study) or "your own prices"}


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
    before = _stations(first)
    after = _stations(second)
    stations = [
        StationChange(name, spot[1:], before.get(spot, _CLOSED)[1], after.get(spot, _CLOSED)[1])
        for spot, (name, _) in (before | after).items()
    ]
    known = {spot: row for row, spot in enumerate(_spots(first.study.demand)) if first.study.demand.vehicles[row]}
    rows = np.array([known.get(spot, -1) for spot in _spots(second.study.demand)], dtype=np.int64)
    points = np.flatnonzero((rows >= 0) & (second.study.demand.vehicles > 0))
    old_share, old_km = _service(first, rows[points])
    new_share, new_km = _service(second, points)
    shorter = (old_km - new_km >= SAME_KM).astype(np.int64) - (new_km - old_km >= SAME_KM)
    verdict = np.where(old_share == new_share, shorter, np.sign(new_share - old_share)).astype(np.int64)
    return Difference(stations, points, old_km, new_km, verdict)


def _spots(places: Places) -> list[Spot]:
    return [(id_, x, y) for id_, (x, y) in zip(places.ids, places.xy.tolist(), strict=True)]


def _stations(scenario: Scenario) -> dict[Spot, tuple[str, tuple[int, int]]]:
    sites = scenario.study.sites
    plan = scenario.plan
    spots = _spots(sites)
    chargers = usage.installed(scenario.study, plan) + usage.bought(plan)
    return {
        spots[row]: (sites.label(row), (two, three))
        for row, (two, three) in zip(plan.station_site.tolist(), chargers.tolist(), strict=True)
    }


def _service(scenario: Scenario, rows: Ints) -> tuple[Floats, Floats]:
    plan = scenario.plan
    vehicles = scenario.study.demand.vehicles
    served = totals(plan.trip_demand, plan.trip_vehicles, len(vehicles))[rows]
    km = np.bincount(plan.trip_demand, plan.trip_km * plan.trip_vehicles, len(vehicles))[rows]
    return served / vehicles[rows], np.where(served > 0, km / np.maximum(served, 1), np.nan)

"""What each district gets, as a table that never outgrows its page."""

import math
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evplanner.analysis.drivers.outcomes import GAVE_UP
from evplanner.analysis.people import nearby
from evplanner.analysis.stations import district_column, station_district
from evplanner.model import usage
from evplanner.model.arrays import Bools
from evplanner.model.wording import distance, whole_percent
from evplanner.report.document.subject import Subject, Table
from evplanner.report.document.summary import residents

_ONE_COLUMN = 22
_MOST_ROWS = 63
"""With the total, two columns of these leave room on the page for the rest of a paper."""


class DistrictTables(NamedTuple):
    """One table, or two side by side. If they leave the smallest districts out, `full` has them all."""

    introduction: str
    columns: list[Table]
    full: Table | None = None


def district_tables(subject: Subject) -> DistrictTables | None:
    """A row for each district with demand or new chargers. None for a study without districts."""
    if not district_column(subject.study):
        return None
    ledger = _Ledger(subject)
    names = ledger.largest_first()
    rows = [ledger.row(name or "In no district", [name]) for name in sorted(names, key=_alphabetical)]
    total = ledger.row("All districts", [*ledger.points, *ledger.spend])
    if len(rows) <= _ONE_COLUMN:
        return DistrictTables(ledger.introduction, [ledger.table(rows, total)])
    full = None
    if len(rows) > _MOST_ROWS:
        full = ledger.table(rows, total, "Every district")
        kept = sorted(names[: _MOST_ROWS - 1], key=_alphabetical)
        rest = names[_MOST_ROWS - 1 :]
        rows = [ledger.row(name or "In no district", [name]) for name in kept]
        rows.append(ledger.row(f"The {len(rest):,} smallest", rest))
    half = math.ceil((len(rows) + 1) / 2)
    columns = [ledger.table(rows[:half]), ledger.table(rows[half:], total)]
    return DistrictTables(ledger.introduction, columns, full)


def _alphabetical(name: str) -> tuple[bool, str]:
    """What is in no district comes last."""
    return not name, unicodedata.normalize("NFKD", name.casefold())


def _short(share: float) -> str:
    return whole_percent(share).replace("under ", "<")


class _Ledger:
    """The demand points, the money and the new chargers of each district."""

    def __init__(self, subject: Subject) -> None:
        study = subject.study
        plan = subject.plan
        self.subject = subject
        self.near = nearby(study, plan)
        self.points: dict[str, list[int]] = {}
        for row, name in enumerate(study.demand.column(district_column(study))):
            self.points.setdefault(name, []).append(row)
        self.spend: dict[str, float] = {}
        self.chargers: dict[str, int] = {}
        counts = usage.bought(plan).sum(axis=1).tolist()
        for site, cost, count in zip(plan.station_site.tolist(), plan.station_cost.tolist(), counts, strict=True):
            if count:
                name = station_district(study, site)
                self.spend[name] = self.spend.get(name, 0) + cost
                self.chargers[name] = self.chargers.get(name, 0) + count

    def table(self, rows: list[list[str]], total: Sequence[str] = (), heading: str = "") -> Table:
        headers = ["District", "Spend", "Chargers"]
        if not self.near and not self.subject.paper:
            return Table(heading, [*headers, "Served", "Trip"], rows, total=total)
        measure = "Near a charger" if self.near else "Find a charger"
        return Table(heading, [*headers, "Today", "After"], rows, total=total, over_last_two=measure)

    @property
    def introduction(self) -> str:
        subject = self.subject
        words = "“Served” is the share of the demand that there is room for, and “Trip” the average way to a charger."
        if near := self.near:
            words = f"Of the {residents(near)}, “Near a charger” is the share that has a public one within "
            words += f"{near.reach}."
        elif subject.paper:
            words = "“Find a charger” is the share of drivers who do so, without and with the proposal."
        words = f"“Spend” and “Chargers” are what the proposal adds. {words}"
        words += " A district's chargers may also serve its visitors and its neighbours."
        settings = subject.study.settings
        if all(subject.plan.chargers) and 0 < 2 * settings.level2.cost <= settings.level3.cost:
            words += (
                f" One rapid charger costs as much as {settings.level3.cost / settings.level2.cost:.0f} standard ones."
            )
        if upgrades := round(subject.plan.cost - sum(self.spend.values()), 2):
            words += f" Upgrading substations costs a further {subject.money(upgrades)}."
        return words

    def largest_first(self) -> list[str]:
        study = self.subject.study
        visits = study.demand.vehicles * study.counts_as
        sizes = dict.fromkeys(self.spend, 0.0) | {name: float(visits[rows].sum()) for name, rows in self.points.items()}
        return sorted((name for name in sizes if sizes[name] or name in self.spend), key=lambda name: -sizes[name])

    def row(self, label: str, names: list[str]) -> list[str]:
        inside = np.zeros(len(self.subject.study.demand), dtype=bool)
        for name in names:
            inside[self.points.get(name, [])] = True
        spend = sum(self.spend.get(name, 0) for name in set(names))
        chargers = sum(self.chargers.get(name, 0) for name in set(names))
        return [label, self.subject.money(spend), f"{chargers:,}", *self._service(inside)]

    def _service(self, inside: Bools) -> list[str]:
        """Who lives near a charger or, where the study counts nobody, the first page's measure of who is served."""
        study = self.subject.study
        plan = self.subject.plan
        if self.near:
            near = nearby(study, plan, inside)
            return [_short(near.before), _short(near.after)] if near else ["–", "–"]
        if paper := self.subject.paper:
            outcomes = [run.by_point[inside].sum(axis=0) for run in (paper.trials[-1].today, paper.trials[-1].planned)]
            return [_short(counts[:GAVE_UP].sum() / counts.sum()) if counts.any() else "–" for counts in outcomes]
        served = plan.trip_counts * inside[plan.trip_demand]
        if not served.any():
            return ["0%" if plan.unserved[inside].any() else "–", "–"]
        share = served.sum() / (served.sum() + study.total(plan.unserved * inside))
        return [_short(share), distance(served @ plan.trip_km / served.sum())]

"""What a plan means for drivers and for the purse. Every average and share is weighted by vehicles.

Across uses they are weighted by visits.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace

import numpy as np

from evplanner.analysis.figure import Figure
from evplanner.analysis.floors import against_floor
from evplanner.analysis.idle import misfit
from evplanner.analysis.operation.peak import peak_figures
from evplanner.analysis.operation.running import balance_figures, energy_figure, running_figures
from evplanner.analysis.people import counted_as, nearby
from evplanner.analysis.substations import substation_limits, upgrade_figures
from evplanner.model.arrays import Floats
from evplanner.model.compiled.allowance import allowance
from evplanner.model.compiled.bottleneck import bottleneck
from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.compiled.spacing import compile_conflicts
from evplanner.model.geometry import TOLERANCE_KM
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, Use, share_of
from evplanner.model.tolerances import SLACK
from evplanner.model.units import VEHICLES, Unit
from evplanner.model.wording import counted, listed, money, number

WITHIN_KM = (1, 2, 5)
_GROUP_COLUMN = re.compile(r"\b(district|group|borough|ward|neighbou?rhood)\b", re.IGNORECASE)
_NEAR_LIMIT = 0.98
_HEADLINE_USES = 3
BY_USE = "By use"
"""The heading of the figures that `by_use` gives as a table."""


@dataclass(frozen=True)
class Trips:
    """The trips of some vehicles. Lengths are of those served; shares are of all, served or not."""

    vehicles: int
    served: int
    share_served: float | None
    average_km: float | None
    p90_km: float | None
    longest_km: float | None
    within: tuple[float | None, ...]
    """The share with a trip no longer than each of `WITHIN_KM`."""
    unit: Unit = VEHICLES

    def figures(self) -> list[Figure]:
        """All of the above, labelled."""
        return [
            Figure(self.unit.heading, self.vehicles, "count"),
            Figure("Served", self.share_served, "share", "share_served"),
            Figure("Average trip", self.average_km, "km", "average_km"),
            Figure("90th percentile trip", self.p90_km, "km"),
            Figure("Longest trip", self.longest_km, "km", "longest_km"),
            *(
                Figure(f"Within {km} km", share, "share", "within")
                for km, share in zip(WITHIN_KM, self.within, strict=True)
            ),
        ]


def trips(study: Study, plan: CheckedPlan) -> Trips:
    """The trips of all vehicles."""
    return _trips(plan.trip_km, plan.trip_counts, study.total(plan.unserved), study.unit)


def _trips(km: Floats, counts: Floats, unserved: float, unit: Unit) -> Trips:
    served = float(counts.sum())
    everyone = served + unserved
    within = tuple(
        float(counts[km <= most + TOLERANCE_KM].sum()) / everyone if everyone else None for most in WITHIN_KM
    )
    if not served:
        return Trips(round(everyone), 0, 0.0 if everyone else None, None, None, None, within, unit)
    order = np.argsort(km)
    ninetieth = order[np.searchsorted(10 * np.cumsum(counts[order]), 9 * served)]
    lengths = float(km @ counts) / served, float(km[ninetieth]), float(km.max())
    return Trips(round(everyone), round(served), served / everyone, *lengths, within, unit)


def group_columns(study: Study) -> list[str]:
    """The columns of the demand that name districts or other groups."""
    own = study.settings.district_column.casefold()
    filled = (column for column, cells in study.demand.extra.items() if any(cells))
    return [column for column in filled if column.casefold() == own or _GROUP_COLUMN.search(column.replace("_", " "))]


def by_group(study: Study, plan: CheckedPlan) -> dict[str, dict[str, Trips]]:
    """For each district or group column of the demand, the trips of each of its values."""
    tables = {}
    for column, cells in study.demand.extra.items():
        if column in group_columns(study):
            names, group = np.unique([cell or "(blank)" for cell in cells], return_inverse=True)
            unserved = np.bincount(group, weights=plan.unserved * study.counts_as).tolist()
            counts = plan.trip_counts
            of_trip = group[plan.trip_demand]
            members = np.split(np.argsort(of_trip), np.cumsum(np.bincount(of_trip, minlength=len(names)))[:-1])
            tables[column] = {
                name: _trips(plan.trip_km[rows], counts[rows], left, study.unit)
                for name, rows, left in zip(names.tolist(), members, unserved, strict=True)
            }
    return tables


def group_figures(study: Study, plan: CheckedPlan) -> dict[str, dict[str, list[Figure]]]:
    """The figures to show for each of those groups. With uses: the share served of each, and who is near a charger."""
    tables = by_group(study, plan)
    if not study.has_uses:
        return {column: {name: own.figures() for name, own in table.items()} for column, table in tables.items()}
    figures: dict[str, dict[str, list[Figure]]] = {}
    whole = nearby(study, plan)
    for column, table in tables.items():
        cells = np.array([cell or "(blank)" for cell in study.demand.extra[column]])
        figures[column] = {}
        for name, travel in table.items():
            points = cells == name
            row = travel.figures()[:2]
            for use in study.uses:
                rows = use.rows[points[use.rows]]
                has = int(study.demand.vehicles[rows].sum())
                share = (has - int(plan.unserved[rows].sum())) / has if has else None
                row.append(_of_use(use, Figure("Served", share, "share", "share_served")))
            if near := nearby(study, plan, points):
                row += near.figures()[1:]
            elif whole:
                row += [replace(figure, value=None) for figure in whole.figures()[1:]]
            figures[column][name] = row
    return figures


def by_use(study: Study, plan: CheckedPlan) -> dict[str, list[Figure]]:
    """The same figures for each use, by its name. Empty for a study without uses."""
    table = {}
    for use, own in zip(study.uses, plan.by_use, strict=True):
        if not use.name:
            continue
        travel = trips(use.study, own)
        busy = next((figure.value for figure in peak_figures(use.study, own) if figure.key == "busy_chance"), None)
        today = _today(use, own)
        table[use.name] = [
            Figure("Demand", travel.vehicles, str(use.unit)),
            Figure("Visits a day", travel.vehicles * use.visits_per_day, "count"),
            Figure("Served", travel.share_served, "share", "share_served"),
            *([today.figure()] if today else []),
            Figure("Average trip", travel.average_km, "km"),
            Figure("Longest trip", travel.longest_km, "km"),
            Figure("Stations that serve it", int((own.station_load > 0).sum()), "count"),
            _capacity_used(use.study, own),
            Figure("Busy chance", busy, "share"),
            energy_figure(use.study, own),
        ]
    return table


def shares_by_use(study: Study, plan: CheckedPlan) -> list[Figure]:
    """The share served of each use. Empty for a study without uses."""
    parts = zip(study.uses, plan.by_use, strict=True)
    return [_of_use(use, trips(use.study, own).figures()[1]) for use, own in parts if use.name]


def _of_use(use: Use, figure: Figure) -> Figure:
    """A figure of one use, to stand among those of the whole plan."""
    return replace(figure, label=f"{use.name}: {figure.label}", key=figure.key and use.key(figure.key))


def _capacity_used(study: Study, plan: CheckedPlan) -> Figure:
    parts = list(zip(study.uses, plan.by_use, strict=True))
    load = sum(use.visits_per_day * int(own.station_load.sum()) for use, own in parts)
    capacity = sum(use.visits_per_day * int(own.station_capacity.sum()) for use, own in parts)
    label = "Capacity used, within the busy limit" if study.settings.busy_limit < 1 else "Utilisation"
    if study.unit != VEHICLES:
        label = "Capacity used"
    return Figure(label, load / capacity if capacity else None, "share", "capacity_used")


def network(study: Study, plan: CheckedPlan) -> list[Figure]:
    """What is built, what it costs by kind, and how much of it is used."""
    settings = study.settings
    two, three = plan.chargers
    existing = int(study.sites.having("existing").sum())
    installed = allowance(study)
    return [
        Figure("New stations", len(plan.stations) - existing, "count", "new_stations"),
        Figure("Existing stations", existing, "count"),
        Figure("Level 2 chargers to buy", two, "count"),
        Figure("Level 3 chargers to buy", three, "count"),
        Figure("Spend on sites", float(installed.site_cost[plan.station_site].sum()), "money"),
        Figure("Spend on Level 2", two * settings.level2.cost, "money"),
        Figure("Spend on Level 3", three * settings.level3.cost, "money"),
        *upgrade_figures(study, plan),
        Figure("Total cost", plan.cost, "money", "cost"),
        _capacity_used(study, plan),
    ]


@dataclass(frozen=True, eq=False)
class _Today:
    """What the existing chargers do for one use, in visits a day."""

    demand: float
    in_reach: float
    served: float
    compared: float
    """Those that the plan serves and that have an existing station in reach."""
    km_today: float
    km_planned: float

    def share(self, visits: float) -> float | None:
        return visits / self.demand if self.demand else None

    def figure(self) -> Figure:
        return Figure("Existing chargers can serve at most", self.share(self.served), "share", "served_today")


def _today(use: Use, plan: CheckedPlan) -> _Today | None:
    study = use.study
    existing = study.sites.having("existing")
    if not existing.any():
        return None
    vehicles = study.demand.vehicles
    everyone = int(vehicles.sum())
    installed = np.minimum(allowance(study).installed_capacity(study.settings), everyone)
    capacity = np.floor(installed + SLACK).astype(np.int64)
    pairs = compile_pairs(study, existing & (capacity > 0))
    both = pairs.counts[plan.trip_demand] > 0
    weights = plan.trip_vehicles[both]
    totals = (
        everyone,
        vehicles[pairs.counts > 0].sum(),
        everyone - bottleneck(pairs, vehicles, capacity).short if everyone else 0,
        weights.sum(),
        pairs.km[pairs.start[plan.trip_demand[both]]] @ weights,
        plan.trip_km[both] @ weights,
    )
    return _Today(*(float(total) * use.visits_per_day for total in totals))


def gain(study: Study, plan: CheckedPlan) -> list[Figure]:
    """The plan beside the existing stations with the chargers that they have now. Empty if there are none.

    Trips are compared for the same vehicles: those that the plan serves and that have an existing
    station in reach. Today's trip is to the nearest such station, whether or not it has room.
    """
    parts = [astuple(today) for today in map(_today, study.uses, plan.by_use) if today]
    if not parts or not study.demand.vehicles.any():
        return []
    today = _Today(*np.sum(parts, axis=0).tolist())
    more = float(plan.trip_counts.sum()) - today.served / study.unit.visits_per_day
    noun = f"{study.unit.noun}s"
    before = after = None
    if today.compared:
        before = today.km_today / today.compared
        after = today.km_planned / today.compared
    return [
        Figure("In reach of an existing station", today.share(today.in_reach), "share"),
        today.figure(),
        Figure(f"More {noun} served{study.unit.period}", round(more), "count"),
        Figure("Trip to the nearest existing station", before, "km"),
        Figure(f"Trip of the same {noun} in the plan", after, "km"),
    ]


def people(study: Study, plan: CheckedPlan) -> list[Figure]:
    """Who lives near a station, before and after. Empty unless the demand counts them."""
    near = nearby(study, plan)
    return near.figures() if near else []


def headline_keys(study: Study) -> list[str]:
    """The keys of the five figures that suit the goal, the one that it is judged by first.

    Up to three uses each have their share served, as `uses.NAME.share_served`, in place of that of the whole.
    """
    keys = [key for key in study.goal.headline if key != "people" or counted_as(study)]
    if study.has_uses and len(study.uses) <= _HEADLINE_USES:
        shares = [use.key("share_served") for use in study.uses]
        first = [key for key in keys[:1] if key != "share_served"]
        near = ["people"] if counted_as(study) else []
        keys = [key for key in dict.fromkeys((*first, *shares, "cost", *near, *keys)) if key != "share_served"]
    return keys[:5]


def figures(study: Study, plan: CheckedPlan, simple_payback: bool = False) -> dict[str, list[Figure]]:
    """Every indicator of the whole plan, under headings. No label is there twice."""
    table = by_use(study, plan)
    sections = {
        "Trips": [*trips(study, plan).figures(), Figure("Objective", plan.objective, study.goal.unit)],
        BY_USE: [_of_use(use, figure) for use in study.uses for figure in table.get(use.name, ())],
        "Near a station": people(study, plan),
        "Network and spend": network(study, plan),
        "Gain over the existing network": gain(study, plan),
        "How busy the chargers are": peak_figures(study, plan),
        "Running the network": running_figures(study, plan),
    }
    if simple_payback:
        sections["Running the network"] += balance_figures(study, plan)
    return {heading: section for heading, section in sections.items() if section}


def reach_km(study: Study, plan: CheckedPlan) -> Floats:
    """Each trip's length as the radius measures it."""
    return plan.trip_km if study.settings.radius_on == "travel" else study.straight_km(plan.trip_demand, plan.trip_site)


def figures_in_plain_words(study: Study, plan: CheckedPlan) -> dict[str, list[Figure]]:
    """The figures for a planner's eyes. Under any goal but travel, the objective is one of the others already."""
    sections = figures(study, plan)
    objective = sections["Trips"].pop()
    if not study.goal.states_answer:
        label = "Total travel, with the unserved counted in" if plan.unserved.any() else "Total travel"
        if any(own.importance != 1 for _, own in study.settings.by_use):
            label += ", by importance"
        sections["Trips"].append(Figure(label, objective.value, objective.unit))
    return sections


def binding_limits(study: Study, plan: CheckedPlan) -> list[str]:
    """The limits that the plan presses against, a sentence each. Easing one may give a better plan."""
    settings = study.settings
    sites = study.sites
    mixes = compile_mixes(study)
    opened = np.zeros(len(sites), dtype=bool)
    opened[plan.station_site] = True
    allowed = ~sites.having("excluded") & (np.diff(mixes.start) > 0)
    blocked = compile_conflicts(study, allowed).blocked_by(opened) & ~opened
    free = allowed & ~opened & ~blocked
    limits = [cause] if (cause := misfit(study)) else []

    steps = [
        price
        for site, paid in zip(plan.station_site.tolist(), plan.station_cost.tolist(), strict=True)
        for price in (mixes.cost[mixes.start[site] : mixes.start[site + 1]] - paid).tolist()
        if price > SLACK
    ]
    if settings.stations == "any" or not steps:
        steps += mixes.cost[mixes.start[:-1][free]].tolist()
    left = max(settings.budget - plan.cost, 0.0)
    if steps and not study.goal.minimises_cost and left + SLACK < min(steps):
        limits.append(f"Budget: {money(left, settings.currency)} is left, too little for another station or charger.")
    elif steps and not study.goal.minimises_cost and plan.cost >= _NEAR_LIMIT * settings.budget:
        limits.append(f"Budget: all but {money(left, settings.currency)} is spent.")
    if settings.stations != "any" and free.any():
        limits.append(f"Number of stations: it is fixed at {settings.stations:,}, and more sites could open.")

    if held := [f"'{one.label}'" for one in against_floor(study, plan) if one.served == one.asked < one.vehicles]:
        if len(held) > 3:
            held[3:] = [f"{len(held) - 3:,} more"]
        limits.append(f"Floor: no more than it asks is served in {listed(held)}.")

    parts = list(zip(study.uses, plan.by_use, strict=True))
    limits += [use.prefixed(limit) for use, own in parts for limit in _own_limits(use, own)]
    if blocked.any():
        count = counted(int(blocked.sum()), "unused site")
        limits.append(f"Spacing: {number(settings.spacing_km)} km rules out {count} beside the open stations.")

    for at, (use, own) in enumerate(parts):
        full = (own.station_load >= own.station_capacity) & (own.station_load > 0)
        if full.any():
            larger = np.zeros(len(sites), dtype=np.int64)
            np.maximum.at(larger, mixes.site, mixes.capacity[:, at])
            stuck = int((full & (own.station_capacity >= larger[plan.station_site])).sum())
            power = "power, headroom" if len(study.substations) else "power"
            note = f"; {stuck:,} with no places, {power} or allowance left to grow" if stuck else ""
            limit = "the busy limit" if use.study.settings.busy_limit < 1 else "full load"
            limits.append(use.prefixed(f"Capacity: {counted(int(full.sum()), 'station')} at {limit}{note}."))
    return limits + substation_limits(study, plan)


def _own_limits(use: Use, plan: CheckedPlan) -> Iterator[str]:
    vehicles = int(use.study.demand.vehicles.sum())
    if 0 < plan.trip_vehicles.sum() == share_of(use.least_share, vehicles) < vehicles:
        yield f"Least share: no more than the {number(100 * use.least_share)}% that it asks is served."
    radius = use.study.settings.radius_km
    reach = reach_km(use.study, plan)
    if math.isfinite(radius) and len(reach) and reach.max() >= _NEAR_LIMIT * radius:
        yield f"Radius: the farthest vehicle is {reach.max():.2f} km of {number(radius)} km away."

"""What a plan means for drivers and for the purse. Every average and share is weighted by vehicles."""

import math
import re
from dataclasses import dataclass

import numpy as np

from evplanner.analysis.figure import Figure
from evplanner.analysis.floors import against_floor
from evplanner.analysis.idle import misfit
from evplanner.analysis.operation.peak import peak_figures
from evplanner.analysis.operation.running import running_figures
from evplanner.analysis.people import counted_as, nearby
from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.allowance import allowance
from evplanner.model.compiled.bottleneck import bottleneck
from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.compiled.spacing import compile_conflicts
from evplanner.model.geometry import TOLERANCE_KM
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK
from evplanner.model.wording import counted, listed, money, number

WITHIN_KM = (1, 2, 5)
_GROUP_COLUMN = re.compile(r"\b(district|group|borough|ward|neighbou?rhood)\b", re.IGNORECASE)
_NEAR_LIMIT = 0.98


@dataclass(frozen=True)
class Trips:
    """The trips of some vehicles. Lengths are of those served; shares are of all, served or not."""

    vehicles: int
    served: int
    average_km: float | None
    p90_km: float | None
    longest_km: float | None
    within: tuple[float | None, ...]
    """The share with a trip no longer than each of `WITHIN_KM`."""

    @property
    def share_served(self) -> float | None:
        """The share of the vehicles that have a station."""
        return self.served / self.vehicles if self.vehicles else None

    def figures(self) -> list[Figure]:
        """All of the above, labelled."""
        return [
            Figure("Vehicles a day", self.vehicles, "count"),
            Figure("Served", self.share_served, "share", "share_served"),
            Figure("Average trip", self.average_km, "km", "average_km"),
            Figure("90th percentile trip", self.p90_km, "km"),
            Figure("Longest trip", self.longest_km, "km", "longest_km"),
            *(Figure(f"Within {km} km", share, "share") for km, share in zip(WITHIN_KM, self.within, strict=True)),
        ]


def trips(study: Study, plan: CheckedPlan) -> Trips:
    """The trips of all vehicles."""
    return _trips(plan.trip_km, plan.trip_vehicles, int(study.demand.vehicles.sum()))


def _trips(km: Floats, vehicles: Ints, everyone: int) -> Trips:
    served = int(vehicles.sum())
    within = tuple(
        int(vehicles[km <= most + TOLERANCE_KM].sum()) / everyone if everyone else None for most in WITHIN_KM
    )
    if not served:
        return Trips(everyone, 0, None, None, None, within)
    order = np.argsort(km)
    ninetieth = order[np.searchsorted(10 * np.cumsum(vehicles[order]), 9 * served)]
    return Trips(everyone, served, float(km @ vehicles) / served, float(km[ninetieth]), float(km.max()), within)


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
            everyone = np.bincount(group, weights=study.demand.vehicles)
            of_trip = group[plan.trip_demand]
            members = np.split(np.argsort(of_trip), np.cumsum(np.bincount(of_trip, minlength=len(names)))[:-1])
            tables[column] = {
                name: _trips(plan.trip_km[rows], plan.trip_vehicles[rows], int(count))
                for name, rows, count in zip(names.tolist(), members, everyone, strict=True)
            }
    return tables


def network(study: Study, plan: CheckedPlan) -> list[Figure]:
    """What is built, what it costs by kind, and how much of it is used."""
    settings = study.settings
    two, three = plan.chargers
    existing = int(study.sites.having("existing").sum())
    installed = allowance(study)
    capacity = int(plan.station_capacity.sum())
    used = "Capacity used, within the busy limit" if settings.busy_limit < 1 else "Utilisation"
    return [
        Figure("New stations", len(plan.stations) - existing, "count", "new_stations"),
        Figure("Existing stations", existing, "count"),
        Figure("Level 2 chargers to buy", two, "count"),
        Figure("Level 3 chargers to buy", three, "count"),
        Figure("Spend on sites", float(installed.site_cost[plan.station_site].sum()), "money"),
        Figure("Spend on Level 2", two * settings.level2.cost, "money"),
        Figure("Spend on Level 3", three * settings.level3.cost, "money"),
        Figure("Total cost", plan.cost, "money", "cost"),
        Figure(used, int(plan.station_load.sum()) / capacity if capacity else None, "share"),
    ]


def gain(study: Study, plan: CheckedPlan) -> list[Figure]:
    """The plan beside the existing stations with the chargers that they have now. Empty if there are none.

    Trips are compared for the same vehicles: those that the plan serves and that have an existing
    station in reach. Today's trip is to the nearest such station, whether or not it has room.
    """
    existing = study.sites.having("existing")
    vehicles = study.demand.vehicles
    everyone = int(vehicles.sum())
    if not existing.any() or not everyone:
        return []
    capacity = np.floor(np.minimum(allowance(study).installed_capacity(study.settings), everyone) + SLACK).astype(
        np.int64
    )
    pairs = compile_pairs(study, existing & (capacity > 0))
    served = everyone - bottleneck(pairs, vehicles, capacity).short
    both = pairs.counts[plan.trip_demand] > 0
    weights = plan.trip_vehicles[both]
    today = _trips(pairs.km[pairs.start[plan.trip_demand[both]]], weights, everyone).average_km
    planned = _trips(plan.trip_km[both], weights, everyone).average_km
    return [
        Figure("In reach of an existing station", int(vehicles[pairs.counts > 0].sum()) / everyone, "share"),
        Figure("Existing chargers can serve at most", served / everyone, "share"),
        Figure("More vehicles served a day", int(plan.trip_vehicles.sum()) - served, "count"),
        Figure("Trip to the nearest existing station", today, "km"),
        Figure("Trip of the same vehicles in the plan", planned, "km"),
    ]


def people(study: Study, plan: CheckedPlan) -> list[Figure]:
    """Who lives within the radius of a station, before and after. Empty unless the demand counts them."""
    near = nearby(study, plan)
    if near is None:
        return []
    return [
        Figure(f"{near.noun} in the study", near.total, "count"),
        Figure(f"{near.noun} within {near.reach} today", near.before, "share"),
        Figure(f"{near.noun} within {near.reach}", near.after, "share", "people"),
    ]


def headline_keys(study: Study) -> list[str]:
    """The keys of the five figures that suit the goal, the one that it is judged by first."""
    return [key for key in study.goal.headline if key != "people" or counted_as(study)][:5]


def figures(study: Study, plan: CheckedPlan) -> dict[str, list[Figure]]:
    """Every indicator of the whole plan, under headings."""
    sections = {
        "Trips": [*trips(study, plan).figures(), Figure("Objective", plan.objective, study.goal.unit)],
        "Near a station": people(study, plan),
        "Network and spend": network(study, plan),
        "Gain over the existing network": gain(study, plan),
        "How busy the chargers are": peak_figures(study, plan),
        "Running the network": running_figures(study, plan),
    }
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

    if held := [f"'{one.name}'" for one in against_floor(study, plan) if one.served == one.asked < one.vehicles]:
        if len(held) > 3:
            held[3:] = [f"{len(held) - 3:,} more"]
        limits.append(f"Floor: no more than it asks is served in {listed(held)}.")

    reach = reach_km(study, plan)
    if math.isfinite(settings.radius_km) and len(reach) and reach.max() >= _NEAR_LIMIT * settings.radius_km:
        limits.append(f"Radius: the farthest vehicle is {reach.max():.2f} km of {number(settings.radius_km)} km away.")
    if blocked.any():
        count = counted(int(blocked.sum()), "unused site")
        limits.append(f"Spacing: {number(settings.spacing_km)} km rules out {count} beside the open stations.")

    full = (plan.station_load >= plan.station_capacity) & (plan.station_load > 0)
    if full.any():
        largest = mixes.cost[mixes.start[plan.station_site + 1] - 1]
        stuck = int((full & (plan.station_cost >= largest - SLACK)).sum())
        note = f"; {stuck:,} with no places, power or allowance left to grow" if stuck else ""
        limit = "the busy limit" if settings.busy_limit < 1 else "full load"
        limits.append(f"Capacity: {counted(int(full.sum()), 'station')} at {limit}{note}.")
    return limits

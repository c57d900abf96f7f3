"""Proofs by counting that a study has no plan, each worded for the planner."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.model.compiled.problem import Problem
from evplanner.model.wording import counted, money, named, number


@dataclass(frozen=True)
class Reason:
    """Why there is no plan, with the rows of the demand points and sites at fault."""

    text: str
    eased_by: tuple[str, ...]
    """Which of the limits that a fix may change could remove this reason. Any other is no use alone."""
    points: tuple[int, ...] = ()
    sites: tuple[int, ...] = ()


def rows_of(marked: Bools) -> tuple[int, ...]:
    """The rows that are marked."""
    return tuple(np.flatnonzero(marked).tolist())


def within_reach(problem: Problem) -> str:
    """`within 5 km`, or `in reach` where there is no radius."""
    radius = problem.study.settings.radius_km
    return f"within {number(radius)} km" if math.isfinite(radius) else "in reach"


def obstacles(problem: Problem) -> Iterator[Reason]:
    """Each of these alone proves the study infeasible."""
    yield from _forced_sites(problem)
    required, free = problem.forced & problem.new, problem.free
    extra = problem.picks
    if extra is not None and extra < 0:
        text = f"The study requires {counted(int(required.sum()), 'site')} and asks for {_asked(problem)}."
        yield Reason(text, ("stations",), sites=rows_of(required))
    elif extra is not None and extra > free.sum():
        text = (
            f"The study asks for {_asked(problem)}, and only {counted(int((free | required).sum()), 'site')} can open."
        )
        yield Reason(text, ("stations", "spacing_km"), sites=rows_of(problem.new & ~free & ~required))
    elif problem.usable[problem.forced].all():
        yield from _totals(problem, extra)
    if problem.must_serve:
        yield from _stranded(problem)


def plainly_infeasible(problem: Problem) -> bool:
    """Whether counting alone proves that no plan exists."""
    return any(obstacles(problem))


def _asked(problem: Problem) -> str:
    return counted(problem.stations or 0, "new station")


def _forced_sites(problem: Problem) -> Iterator[Reason]:
    sites, stuck = problem.study.sites, problem.forced & ~problem.usable
    bare = np.diff(problem.mixes.start) == 0
    if rows := rows_of(stuck & bare):
        text = (
            f"No charger fits at {counted(len(rows), 'required site')}: {named(sites, rows)}. "
            "Give more places or power, or lift the requirement."
        )
        yield Reason(text, (), sites=rows)
    if rows := rows_of(stuck & ~bare):
        spacing = number(problem.study.settings.spacing_km)
        text = f"{len(rows):,} sites that must be open are within the spacing of {spacing} km of another"
        yield Reason(f"{text}: {named(sites, rows)}.", ("spacing_km",), sites=rows)


def _totals(problem: Problem, extra: int | None) -> Iterator[Reason]:
    forced, free, demand = problem.forced, problem.free, int(problem.vehicles.sum())
    currency = problem.study.settings.currency
    budget = f"the budget is {money(problem.budget, currency)}"
    most = int(problem.most_capacity[forced].sum() + np.sort(problem.most_capacity[free])[::-1][:extra].sum())
    opening = problem.least_cost[forced].sum() + np.sort(problem.least_cost[free])[: extra or 0].sum()
    if opening > problem.spending_limit:
        required = forced & problem.new
        what = _asked(problem) if extra else counted(int(required.sum()), "required site")
        text = f"Opening {what}, with one charger each, costs at least {money(opening, currency)}, and {budget}."
        yield Reason(text, ("budget", "stations", "spacing_km"), sites=rows_of(required))
    if problem.must_serve and most < demand:
        existing = " with the existing ones" if not problem.new.all() else ""
        who = "all the sites together" if extra is None else _asked(problem) + existing
        text = f"Demand is {counted(demand, 'vehicle')} a day, and {who} can serve at most {most:,}."
        yield Reason(text, ("stations", "spacing_km", "unserved_km"))
    elif problem.must_serve and (cost := _carrying_cost(problem, extra)) > max(problem.spending_limit, opening + 1):
        text = (
            f"Stations and chargers for {counted(demand, 'vehicle')} a day cost at least "
            f"{money(math.floor(cost) if math.floor(cost) > problem.budget else cost, currency)}, and {budget}."
        )
        yield Reason(text, ("budget", "stations", "spacing_km", "unserved_km"))


def _carrying_cost(problem: Problem, extra: int | None) -> float:
    """A lower bound on the cost of enough capacity, wherever it stands; 0 if that is within the budget.

    Put a price on a vehicle. No plan costs less than the demand at that price, plus the cost of
    each open site less its capacity at that price. Bisection finds the price that says most.
    """
    mixes, demand, sites = problem.mixes, float(problem.vehicles.sum()), np.flatnonzero(problem.usable)
    if math.isinf(problem.budget) or not len(sites):
        return 0.0
    first, last = mixes.start[sites, None], mixes.start[sites + 1, None] - 1
    rows = np.minimum(first + np.arange((last - first).max() + 1), last)
    cost, capacity, forced = mixes.cost[rows], mixes.capacity[rows], problem.forced[sites]
    low, high, best = 0.0, float(cost.max()) + 1, 0.0
    for _ in range(50):
        price = (low + high) / 2
        net = cost - price * capacity
        mix = net.argmin(axis=1)
        value = np.where(forced, -np.inf, net.min(axis=1))
        chosen = np.flatnonzero(value < 0) if extra is None else np.argsort(value)[: int(forced.sum()) + extra]
        paid, carried = cost[chosen, mix[chosen]].sum(), capacity[chosen, mix[chosen]].sum()
        if carried >= demand and paid <= problem.budget:
            break
        best = max(best, float(paid + price * (demand - carried)))
        low, high = (price, high) if carried < demand else (low, price)
    return best if best > problem.budget * (1 + 1e-9) else 0.0


def _stranded(problem: Problem) -> Iterator[Reason]:
    pairs, demand, reach = problem.pairs, problem.study.demand, within_reach(problem)
    eased_by = ("radius_km", "spacing_km", "unserved_km")
    if rows := rows_of((pairs.counts == 0) & (problem.vehicles > 0)):
        vehicles = counted(int(problem.vehicles[list(rows)].sum()), "vehicle")
        text = f"{counted(len(rows), 'demand point')} {'has' if len(rows) == 1 else 'have'} no usable site {reach}"
        yield Reason(f"{text}: {named(demand, rows)}, with {vehicles} a day.", eased_by, points=rows)
    if not problem.split and len(pairs):
        reached, largest = pairs.counts > 0, problem.vehicles.copy()
        largest[reached] = np.maximum.reduceat(problem.most_capacity[pairs.site], pairs.start[:-1][reached])
        if rows := rows_of(problem.vehicles > largest):
            text = (
                f"Splits are off, and at {counted(len(rows), 'demand point')} the vehicles are too many for any one "
                f"site {reach}: '{demand.label(rows[0])}' has {problem.vehicles[rows[0]]:,} a day, and its largest "
                f"site can serve {largest[rows[0]]:,}."
            )
            yield Reason(text, (*eased_by, "split"), points=rows)

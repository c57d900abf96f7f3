"""Proofs by counting that a study has no plan, each worded for the planner."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.model.compiled.problem import Problem
from evplanner.model.setting_words import describe
from evplanner.model.wording import counted, listed, money, named, number, percent

REACH = ("radius_km", "spacing_km", "levels")
"""The settings that decide which sites a demand point can use."""
CAPACITY = ("busy_limit", "levels", "growth")
"""Those that decide whether a site has room for its demand."""
SERVICE = ("unserved_km", "serve_share", "district_share")
"""Those that decide who must be served."""


@dataclass(frozen=True)
class Reason:
    """Why there is no plan, with the rows of the demand points and sites at fault."""

    text: str
    eased_by: tuple[str, ...]
    """Which of the limits that a fix may change could remove this reason. Any other is no use alone."""
    points: tuple[int, ...] = ()
    sites: tuple[int, ...] = ()
    share: float | None = None
    """Where a district misses its floor, the most that it can reach."""


@dataclass(frozen=True, eq=False)
class Quota:
    """Demand points of whose vehicles some number must be served: a district, or all under `serve_share`."""

    setting: str
    points: Bools
    vehicles: int
    asked: int
    whose: str
    rule: str

    def missed(
        self, text: str, most: int, eased_by: tuple[str, ...], points: Bools, sites: Bools | None = None
    ) -> Reason:
        """The reason that `text` gives why no more than `most` can be served."""
        share = most / self.vehicles if self.setting == "district_share" else None
        marked = () if sites is None else rows_of(sites)
        return Reason(f"{text}, and {self.rule}.", (*eased_by, self.setting), rows_of(points), marked, share)

    def part(self, count: int) -> str:
        """`40% of the vehicles in 'East' (4 of 10 a day)`."""
        return f"{percent(count / self.vehicles, math.floor)} of {self.whose} ({count:,} of {self.vehicles:,} a day)"


def quotas(problem: Problem) -> Iterator[Quota]:
    """The shares that must be served, where that is not simply everybody."""
    settings, everyone = problem.study.settings, int(problem.vehicles.sum())
    if not problem.must_serve and problem.most_unserved < everyone:
        rule = f"the share to serve is {number(100 * settings.serve_share)}%"
        points = np.ones(problem.n_points, dtype=bool)
        yield Quota("serve_share", points, everyone, everyone - problem.most_unserved, "all vehicles", rule)
    if (floors := problem.floors) is not None:
        districts, rule = problem.study.districts, f"the floor is {number(100 * settings.district_share)}%"
        for at, (name, count) in enumerate(zip(districts.names, districts.totals(problem.vehicles), strict=True)):
            if asked := int(count - floors.most_unserved[at]):
                yield Quota("district_share", floors.group == at, int(count), asked, f"the vehicles in '{name}'", rule)


def terms(problem: Problem) -> str:
    """The settings in force that strain capacity, in brackets after a space; nothing if there are none."""
    settings = problem.study.settings
    strains = {
        describe("levels").words[settings.levels]: settings.levels != "both",
        f"a busy limit of {number(100 * settings.busy_limit)}%": settings.busy_limit < 1,
        f"demand grown {number(settings.growth)} times": settings.growth > 1,
    }
    return f" (with {listed(said)})" if (said := list(filter(strains.get, strains))) else ""


def rows_of(marked: Bools) -> tuple[int, ...]:
    """The rows that are marked."""
    return tuple(np.flatnonzero(marked).tolist())


def within_reach(problem: Problem) -> str:
    """`within 5 km`, or `in reach` where there is no radius."""
    radius = problem.study.settings.radius_km
    return f"within {number(radius)} km" if math.isfinite(radius) else "in reach"


def obstacles(problem: Problem, shares: bool = True) -> Iterator[Reason]:
    """Each of these alone proves the study infeasible. Without `shares`, their reach is left to the caller."""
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
        yield Reason(text, ("stations", "spacing_km", "levels"), sites=rows_of(problem.new & ~free & ~required))
    elif problem.usable[problem.forced].all():
        yield from _totals(problem, extra)
    if problem.must_serve:
        yield from _stranded(problem)
    elif shares:
        yield from _out_of_reach(problem)


def plainly_infeasible(problem: Problem) -> bool:
    """Whether counting alone proves that no plan exists."""
    return any(obstacles(problem))


def _asked(problem: Problem) -> str:
    return counted(problem.stations or 0, "new station")


def _charger(problem: Problem) -> str:
    levels = problem.study.settings.levels
    return "charger" if levels == "both" else f"{describe(levels).label} charger"


def _least_served(problem: Problem) -> int:
    everyone = int(problem.vehicles.sum())
    if problem.must_serve:
        return everyone
    by_floors = sum(quota.asked for quota in quotas(problem) if quota.setting == "district_share")
    return max(everyone - problem.most_unserved, by_floors)


def _forced_sites(problem: Problem) -> Iterator[Reason]:
    sites, stuck = problem.study.sites, problem.forced & ~problem.usable
    bare = np.diff(problem.mixes.start) == 0
    if rows := rows_of(stuck & bare):
        text = (
            f"No {_charger(problem)} fits at {counted(len(rows), 'required site')}: {named(sites, rows)}. "
            "Give more places or power, or lift the requirement."
        )
        yield Reason(text, ("levels",), sites=rows)
    if rows := rows_of(stuck & ~bare):
        spacing = number(problem.study.settings.spacing_km)
        text = f"{len(rows):,} sites that must be open are within the spacing of {spacing} km of another"
        yield Reason(f"{text}: {named(sites, rows)}.", ("spacing_km",), sites=rows)


def _totals(problem: Problem, extra: int | None) -> Iterator[Reason]:
    forced, free, demand = problem.forced, problem.free, _least_served(problem)
    currency = problem.study.settings.currency
    budget = f"the budget is {money(problem.budget, currency)}"
    most = int(problem.most_capacity[forced].sum() + np.sort(problem.most_capacity[free])[::-1][:extra].sum())
    opening = problem.least_cost[forced].sum() + np.sort(problem.least_cost[free])[: extra or 0].sum()
    if opening > problem.spending_limit:
        required = forced & problem.new
        what = _asked(problem) if extra else counted(int(required.sum()), "required site")
        text = f"Opening {what}, with one charger each, costs at least {money(opening, currency)}, and {budget}."
        yield Reason(text, ("budget", "stations", "spacing_km", "levels"), sites=rows_of(required))
    if demand and problem.usable.any() and not problem.most_capacity.any():
        text = f"No charger that fits can carry one vehicle a day{terms(problem)}, nor can all that fit at one site."
        yield Reason(text, ("spacing_km", "busy_limit", "levels", *SERVICE))
    elif demand and problem.study.settings.levels != "both" and not len(problem.mixes.cost):
        yield Reason(f"No {_charger(problem)} fits at any site.", ("levels", *SERVICE))
    elif most < demand:
        existing = " with the existing ones" if not problem.new.all() else ""
        who = "all the sites together" if extra is None else _asked(problem) + existing
        need = "Demand is" if problem.must_serve else "The shares to serve come to"
        text = f"{need} {counted(demand, 'vehicle')} a day, and {who} can serve at most {most:,}{terms(problem)}."
        yield Reason(text, ("stations", "spacing_km", *CAPACITY, *SERVICE))
    elif demand and (cost := _carrying_cost(problem, extra, demand)) > max(problem.spending_limit, opening + 1):
        text = (
            f"Stations and chargers for {counted(demand, 'vehicle')} a day{terms(problem)} cost at least "
            f"{money(math.floor(cost) if math.floor(cost) > problem.budget else cost, currency)}, and {budget}."
        )
        yield Reason(text, ("budget", "stations", "spacing_km", *CAPACITY, *SERVICE))


def _carrying_cost(problem: Problem, extra: int | None, demand: int) -> float:
    """A lower bound on the cost of enough capacity, wherever it stands; 0 if that is within the budget.

    Put a price on a vehicle. No plan costs less than the demand at that price, plus the cost of
    each open site less its capacity at that price. Bisection finds the price that says most.
    """
    mixes, sites = problem.mixes, np.flatnonzero(problem.usable)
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


def only_in_reach(problem: Problem, quota: Quota, reached: int) -> str:
    """The clause that says how few of a quota's vehicles have a site."""
    return f"Only {quota.part(reached)} have a usable site {within_reach(problem)}"


def _out_of_reach(problem: Problem) -> Iterator[Reason]:
    stranded = (problem.pairs.counts == 0) & (problem.vehicles > 0)
    for quota in quotas(problem) if stranded.any() else ():
        points = quota.points & stranded
        if (reached := quota.vehicles - int(problem.vehicles[points].sum())) < quota.asked:
            yield quota.missed(only_in_reach(problem, quota, reached), reached, REACH, points)


def _stranded(problem: Problem) -> Iterator[Reason]:
    pairs, demand, reach = problem.pairs, problem.study.demand, within_reach(problem)
    eased_by = (*REACH, *SERVICE)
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
                f"site can serve {largest[rows[0]]:,}{terms(problem)}."
            )
            yield Reason(text, (*eased_by, *CAPACITY, "split"), points=rows)

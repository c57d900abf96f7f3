"""Proofs by counting that a study has no plan, each worded for the planner."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from evplanner.model.arrays import Bools, Ints, offsets
from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.compiled.pairs import Pairs
from evplanner.model.compiled.problem import Problem
from evplanner.model.roads.walking import walk_minutes
from evplanner.model.setting_words import describe
from evplanner.model.settings import Settings
from evplanner.model.study import Study, Use
from evplanner.model.units import VEHICLES
from evplanner.model.wording import counted, listed, money, named, number, percent

REACH = ("radius_km", "spacing_km", "levels")
"""The settings that decide which sites a demand point can use."""
CAPACITY = ("busy_limit", "levels", "growth")
"""Those that decide whether a site has room for its demand."""
SERVICE = ("unserved_km", "serve_share", "least_share", "district_share")
"""Those that decide who must be served."""
HEADROOM = "substations"
"""Stands among those settings for the headroom of the substations."""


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
    use: str = ""
    """The use that it concerns alone."""


@dataclass(frozen=True, eq=False)
class Share:
    """A quota of one use's problem, with the words for it."""

    setting: str
    points: Bools
    vehicles: int
    asked: int
    whose: str
    rule: str
    use: Use

    def missed(
        self, text: str, most: int, eased_by: tuple[str, ...], points: Bools, sites: Bools | None = None
    ) -> Reason:
        """The reason that `text` gives why no more than `most` can be served."""
        share = most / self.vehicles if self.setting == "district_share" else None
        marked = () if sites is None else rows_of(sites)
        return Reason(f"{text}, and {self.rule}.", (*eased_by, self.setting), rows_of(points), marked, share)

    def part(self, count: int) -> str:
        """`40% of the vehicles in 'East' (4 of 10 a day)`."""
        counts = f"{count:,} of {self.vehicles:,}{self.use.unit.period}"
        return f"{percent(count / self.vehicles, math.floor)} of {self.whose} ({counts})"


_SHARE_NOUNS = {"serve_share": "the share to serve", "least_share": "its least share", "district_share": "the floor"}


def quotas(problem: Problem) -> Iterator[Share]:
    """The shares that must be served, where that is not simply everybody."""
    for quota in problem.quotas:
        points = np.zeros(problem.n_points, dtype=bool)
        points[quota.points] = True
        vehicles = int(problem.vehicles[quota.points].sum())
        use = problem.study.uses[quota.use]
        whose = f"the {use.unit.noun}s in '{quota.district}'" if quota.district else f"all {use.unit.noun}s"
        rule = f"{_SHARE_NOUNS[quota.setting]} is {number(100 * quota.share)}%"
        yield Share(quota.setting, points, vehicles, vehicles - quota.most_unserved, whose, rule, use)


def for_each_use(problem: Problem, reasons_of: Callable[[Problem], Iterable[Reason]]) -> Iterator[Reason]:
    """The reasons that each use has alone, as if all the sites and money were its own."""
    if not problem.study.has_uses:
        yield from reasons_of(problem)
        return
    for at, use in enumerate(problem.study.uses):
        for reason in reasons_of(_alone(problem, at)):
            points = tuple(use.rows[list(reason.points)].tolist())
            yield replace(reason, text=use.prefixed(reason.text), points=points, use=use.name)


def _alone(problem: Problem, at: int) -> Problem:
    use = problem.study.uses[at]
    pairs = problem.pairs
    kept = pairs.of_points(use.rows)
    own = (quota for quota in problem.quotas if quota.use == at)
    return replace(
        problem,
        study=use.study,
        vehicles=problem.vehicles[use.rows],
        use=np.zeros(len(use.rows), dtype=np.int64),
        unit_weight=problem.unit_weight[use.rows],
        unserved_km=problem.unserved_km[use.rows],
        is_dummy=problem.is_dummy[use.rows],
        quotas=tuple(replace(quota, use=0, points=np.searchsorted(use.rows, quota.points)) for quota in own),
        pairs=Pairs(offsets(pairs.counts[use.rows]), pairs.site[kept], pairs.km[kept]),
        trip_km=problem.trip_km[kept],
        mixes=replace(problem.mixes, capacity=problem.mixes.capacity[:, [at]]),
    )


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


def reach_words(settings: Settings) -> str:
    """`within 5 km`, `within a five-minute walk`, or `in reach` where there is no radius."""
    if math.isinf(settings.radius_km):
        return "in reach"
    minutes = walk_minutes(settings.radius_km)
    if settings.distance == "walking" and settings.radius_on == "travel" and minutes.is_integer():
        return "within a five-minute walk" if minutes == 5 else f"within a walk of {counted(int(minutes), 'minute')}"
    return f"within {number(settings.radius_km)} km"


def within_reach(problem: Problem) -> str:
    """The reach of one use's problem, in words."""
    return reach_words(problem.study.settings)


def whereabouts(study: Study, vehicles: Ints) -> str:
    """`, most of them in 'East'`: where some vehicles are, by district or else by their largest point."""
    by_district = study.districts.totals(vehicles)
    if by_district.any():
        place = f"in '{study.districts.names[by_district.argmax()]}'"
        most = int(by_district.max())
    else:
        place = f"at '{study.demand.label(int(vehicles.argmax()))}'"
        most = int(vehicles.max())
    if most == vehicles.sum():
        return f" {place}"
    if 2 * most > vehicles.sum():
        return f", most of them {place}"
    if 10 * most < vehicles.sum():
        return ", spread over many places"
    return f", {most:,} of them {place}"


def no_site_for(study: Study, vehicles: Ints) -> str:
    """The sentence on some vehicles of one use that have no site in reach."""
    who = f"{study.unit.counted(vehicles.sum())}{whereabouts(study, vehicles)}"
    return f"No site that can serve them is {reach_words(study.settings)} of {who}."


def obstacles(problem: Problem, shares: bool = True) -> Iterator[Reason]:
    """Each of these alone proves the study infeasible. Without `shares`, their reach is left to the caller."""
    yield from _forced_sites(problem)
    yield from _overdrawn(problem)
    required = problem.forced & problem.new
    free = problem.free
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
        yield from _too_dear_to_open(problem)
        yield from for_each_use(problem, _too_little_room)
    yield from for_each_use(problem, partial(_unreached, shares=shares))


def _unreached(problem: Problem, shares: bool) -> Iterable[Reason]:
    if problem.must_serve:
        return _stranded(problem)
    return _out_of_reach(problem) if shares else ()


def plainly_infeasible(problem: Problem) -> bool:
    """Whether counting alone proves that no plan exists."""
    return any(obstacles(problem))


def _asked(problem: Problem) -> str:
    return counted(problem.stations or 0, "new station")


def _charger(problem: Problem) -> str:
    levels = problem.study.settings.levels
    return "charger" if levels == "both" else f"{describe(levels).label} charger"


def _least_served(problem: Problem) -> int:
    by_floors = sum(quota.asked for quota in quotas(problem) if quota.setting == "district_share")
    return max(int(problem.vehicles.sum() - problem.spare_by_use.sum()), by_floors)


def _overdrawn(problem: Problem) -> Iterator[Reason]:
    """Substations that cannot feed even the least chargers of the sites that must open."""
    least = np.full(problem.n_sites, np.inf)
    np.minimum.at(least, problem.mixes.site, problem.mixes.draw)
    sites = np.flatnonzero(problem.forced & problem.usable)
    drawn = problem.power.drawn(sites, least[sites])
    for row in np.flatnonzero(drawn > problem.power.most_kw).tolist():
        fed = problem.forced & problem.new & (problem.power.of_site == row)
        text = (
            f"The {counted(int(fed.sum()), 'required site')} on substation '{problem.study.substations.label(row)}' "
            f"draw at least {number(drawn[row])} kW, and it can give {number(round(problem.power.most_kw[row], 3))} kW."
        )
        yield Reason(text, ("levels", HEADROOM), sites=rows_of(fed))


def _starved(problem: Problem, rows: tuple[int, ...]) -> Reason:
    """Required sites that have room for a charger, on substations that cannot feed one."""
    study = problem.study
    grid = study.substations
    feeding = np.unique(study.substation_of_site[list(rows)])
    most = number(round(float((grid.headroom_kw + grid.upgrade_kw)[feeding].max()), 3))
    text = (
        f"No {_charger(problem)} can be fed at {counted(len(rows), 'required site')}: {named(study.sites, rows)}. "
        f"Substation{'s' * (len(feeding) > 1)} {named(grid, feeding)} can give at most {most} kW."
    )
    return Reason(text, ("levels", HEADROOM), sites=rows)


def _forced_sites(problem: Problem) -> Iterator[Reason]:
    sites = problem.study.sites
    stuck = problem.forced & ~problem.usable
    bare = problem.mixes.counts == 0
    starved = np.zeros_like(bare)
    if (stuck & bare & (problem.power.of_site >= 0)).any():
        unlimited = replace(problem.study, substations=problem.study.substations.unlimited())
        starved = bare & (compile_mixes(unlimited).counts > 0)
    if rows := rows_of(stuck & starved):
        yield _starved(problem, rows)
    if rows := rows_of(stuck & bare & ~starved):
        text = (
            f"No {_charger(problem)} fits at {counted(len(rows), 'required site')}: {named(sites, rows)}. "
            "Give more places or power, or lift the requirement."
        )
        yield Reason(text, ("levels",), sites=rows)
    if rows := rows_of(stuck & ~bare):
        spacing = number(problem.study.settings.spacing_km)
        text = f"{len(rows):,} sites that must be open are within the spacing of {spacing} km of another"
        yield Reason(f"{text}: {named(sites, rows)}.", ("spacing_km",), sites=rows)


def _opening_cost(problem: Problem) -> float:
    cheapest = np.sort(problem.least_cost[problem.free])[: problem.picks or 0]
    return float(problem.least_cost[problem.forced].sum() + cheapest.sum())


def _too_dear_to_open(problem: Problem) -> Iterator[Reason]:
    currency = problem.study.settings.currency
    opening = _opening_cost(problem)
    if opening > problem.spending_limit:
        required = problem.forced & problem.new
        what = _asked(problem) if problem.picks else counted(int(required.sum()), "required site")
        text = (
            f"Opening {what}, with one charger each, costs at least {money(opening, currency)}, "
            f"and the budget is {money(problem.budget, currency)}."
        )
        yield Reason(text, ("budget", "stations", "spacing_km", "levels"), sites=rows_of(required))


def _too_little_room(problem: Problem) -> Iterator[Reason]:
    extra = problem.picks
    demand = _least_served(problem)
    currency = problem.study.settings.currency
    budget = f"the budget is {money(problem.budget, currency)}"
    unit = problem.study.unit
    largest = problem.most_capacity[:, 0]
    most = int(largest[problem.forced].sum() + np.sort(largest[problem.free])[::-1][:extra].sum())
    opening = _opening_cost(problem)
    if demand and problem.usable.any() and not problem.most_capacity.any():
        one = f"one {unit.noun}{unit.period}"
        text = f"No charger that fits can carry {one}{terms(problem)}, nor can all that fit at one site."
        yield Reason(text, ("spacing_km", "busy_limit", "levels", *SERVICE))
    elif demand and problem.study.settings.levels != "both" and not len(problem.mixes):
        yield Reason(f"No {_charger(problem)} fits at any site.", ("levels", *SERVICE))
    elif most < demand:
        existing = " with the existing ones" if not problem.new.all() else ""
        who = "all the sites together" if extra is None else _asked(problem) + existing
        need = "Demand is" if problem.must_serve else "The shares to serve come to"
        text = f"{need} {unit.counted(demand)}, and {who} can serve at most {most:,}{terms(problem)}."
        yield Reason(text, ("stations", "spacing_km", *CAPACITY, *SERVICE))
    elif demand and (cost := _carrying_cost(problem, extra, demand)) > max(problem.spending_limit, opening + 1):
        text = (
            f"Stations and chargers for {unit.counted(demand)}{terms(problem)} cost at least "
            f"{money(math.floor(cost) if math.floor(cost) > problem.budget else cost, currency)}, and {budget}."
        )
        yield Reason(text, ("budget", "stations", "spacing_km", *CAPACITY, *SERVICE))


def _carrying_cost(problem: Problem, extra: int | None, demand: int) -> float:
    """A lower bound on the cost of enough capacity, wherever it stands; 0 if that is within the budget.

    Put a price on a vehicle. No plan costs less than the demand at that price, plus the cost of
    each open site less its capacity at that price. Bisection finds the price that says most.
    """
    mixes = problem.mixes
    sites = np.flatnonzero(problem.usable)
    if math.isinf(problem.budget) or not len(sites):
        return 0.0
    first = mixes.start[sites, None]
    last = mixes.start[sites + 1, None] - 1
    rows = np.minimum(first + np.arange((last - first).max() + 1), last)
    cost = mixes.cost[rows]
    capacity = mixes.capacity[rows, 0]
    forced = problem.forced[sites]
    low = 0.0
    high = float(cost.max()) + 1
    best = 0.0
    for _ in range(50):
        price = (low + high) / 2
        net = cost - price * capacity
        mix = net.argmin(axis=1)
        value = np.where(forced, -np.inf, net.min(axis=1))
        chosen = np.flatnonzero(value < 0) if extra is None else np.argsort(value)[: int(forced.sum()) + extra]
        paid = cost[chosen, mix[chosen]].sum()
        carried = capacity[chosen, mix[chosen]].sum()
        if carried >= demand and paid <= problem.budget:
            break
        best = max(best, float(paid + price * (demand - carried)))
        low, high = (price, high) if carried < demand else (low, price)
    return best if best > problem.budget * (1 + 1e-9) else 0.0


def only_in_reach(problem: Problem, quota: Share, reached: int) -> str:
    """The clause that says how few of a quota's vehicles have a site."""
    return f"Only {quota.part(reached)} have a usable site {within_reach(problem)}"


def _out_of_reach(problem: Problem) -> Iterator[Reason]:
    stranded = (problem.pairs.counts == 0) & (problem.vehicles > 0)
    for quota in quotas(problem) if stranded.any() else ():
        points = quota.points & stranded
        if (reached := quota.vehicles - int(problem.vehicles[points].sum())) < quota.asked:
            yield unreached(problem, quota.missed(only_in_reach(problem, quota, reached), reached, REACH, points))


def unreached(problem: Problem, reason: Reason) -> Reason:
    """A use that misses a share of the whole for want of sites also says where they are wanting."""
    if problem.study.unit == VEHICLES or reason.share is not None:
        return reason
    stranded = problem.vehicles * (problem.pairs.counts == 0)
    return replace(reason, text=f"{reason.text} {no_site_for(problem.study, stranded)}")


def _stranded(problem: Problem) -> Iterator[Reason]:
    pairs = problem.pairs
    demand = problem.study.demand
    unit = problem.study.unit
    reach = within_reach(problem)
    eased_by = (*REACH, *SERVICE)
    stranded = problem.vehicles * (pairs.counts == 0)
    rows = rows_of(stranded > 0)
    if rows and unit != VEHICLES:
        yield Reason(no_site_for(problem.study, stranded), eased_by, points=rows)
    elif rows:
        text = f"{counted(len(rows), 'demand point')} {'has' if len(rows) == 1 else 'have'} no usable site {reach}"
        yield Reason(f"{text}: {named(demand, rows)}, with {unit.counted(stranded.sum())}.", eased_by, points=rows)
    if not problem.split and len(pairs):
        reached = pairs.counts > 0
        largest = problem.vehicles.copy()
        largest[reached] = np.maximum.reduceat(problem.most_capacity[pairs.site, 0], pairs.start[:-1][reached])
        if rows := rows_of(problem.vehicles > largest):
            text = (
                f"Splits are off, and at {counted(len(rows), 'demand point')} the vehicles are too many for any one "
                f"site {reach}: '{demand.label(rows[0])}' has {problem.vehicles[rows[0]]:,}{unit.period}, and its "
                f"largest site can serve {largest[rows[0]]:,}{terms(problem)}."
            )
            yield Reason(text, (*eased_by, *CAPACITY, "split"), points=rows)

"""A study compiled into arrays: all that a solver needs. Rows match the study's tables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, totals
from evplanner.model.compiled.mixes import Mixes, compile_mixes, price_step
from evplanner.model.compiled.pairs import Pairs, compile_pairs
from evplanner.model.compiled.power import PowerLimits, compile_power
from evplanner.model.compiled.quotas import Quota, compile_quotas, must_be_served
from evplanner.model.compiled.spacing import Conflicts, compile_conflicts
from evplanner.model.geometry import embed
from evplanner.model.goals import Criterion, Goal
from evplanner.model.plan import Assignment, Plan, Station
from evplanner.model.study import Study
from evplanner.model.tolerances import money_tolerance

CLOSED = -1
_LANDMARKS = 32


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer: a layout, and the vehicles on some rows of `Problem.pairs`."""

    layout: Ints
    """For each site, its row of `Problem.mixes`, or `CLOSED`."""
    pair: Ints
    vehicles: Ints

    @cached_property
    def open(self) -> Bools:
        """Which sites have a station."""
        return self.layout != CLOSED

    @property
    def mixes(self) -> Ints:
        """The mixes of the stations."""
        return self.layout[self.open]


Lift = Callable[[Solution], Solution]
"""Turns a solution of a derived problem into one of the problem that it came from."""


def unchanged(solution: Solution) -> Solution:
    """The lift from a problem that numbers everything as its origin does."""
    return solution


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose one layout, and for each use the vehicles on each of its pairs.

    Under any goal but `travel`, `pairs.km` is 0 and a finite `unserved_km` is 1, so that travel with its penalty
    counts the unserved. That is the objective of `coverage`, and the one that a search over radii asks about.
    """

    study: Study
    goal: Goal
    vehicles: Ints
    use: Ints
    unit_weight: Floats
    """What a kilometre of one of the point's vehicles adds to the objective."""
    unserved_km: Floats
    """What an unserved vehicle of each point counts as; `inf` where it must be served."""
    quotas: tuple[Quota, ...]
    split: bool
    """If false, a point's vehicles all go to one station, or are all left unserved."""
    is_dummy: Bools
    """The points that a solver has made up. They may always be split."""
    pairs: Pairs
    trip_km: Floats
    """The true length of each pair."""
    usable: Bools
    """Not excluded, able to hold a charger, and not too close to a site that must open."""
    forced: Bools
    """Required or existing. One that is not `usable` leaves the study without a plan."""
    new: Bools
    """Counts towards `stations`: every site that is not existing."""
    site_xy: Floats
    """Positions in km, in as many dimensions as it takes. They guide a search, and decide no rule."""
    mixes: Mixes
    conflicts: Conflicts
    """Between usable sites, so no forced site has any."""
    stations: int | None
    budget: float
    power: PowerLimits

    @property
    def n_points(self) -> int:
        """The number of demand points."""
        return len(self.vehicles)

    @property
    def n_sites(self) -> int:
        """The number of sites, usable or not."""
        return len(self.usable)

    @property
    def n_uses(self) -> int:
        """The number of uses."""
        return self.mixes.capacity.shape[1]

    @property
    def free(self) -> Bools:
        """The sites that a plan may open or leave closed."""
        return self.usable & ~self.forced

    @property
    def picks(self) -> int | None:
        """How many free sites must open, beside the required ones; None for any number."""
        return None if self.stations is None else self.stations - int((self.forced & self.new).sum())

    @property
    def spending_limit(self) -> float:
        """The budget with its tolerance: the most that a plan may cost."""
        return self.budget + money_tolerance(self.budget)

    @cached_property
    def required(self) -> Bools:
        """The points whose vehicles all have to be served."""
        return np.isinf(self.unserved_km)

    @cached_property
    def must_serve(self) -> bool:
        """Whether every vehicle has to be served."""
        return bool(self.required.all())

    @cached_property
    def penalty(self) -> Floats:
        """What one unserved vehicle of each point adds to the objective; 0 where none may be."""
        return np.where(self.required, 0.0, self.unserved_km) * self.unit_weight

    @cached_property
    def demand_by_use(self) -> Ints:
        """The vehicles of each use."""
        return totals(self.use, self.vehicles, self.n_uses)

    @cached_property
    def spare_by_use(self) -> Ints:
        """The most vehicles of each use that may go unserved."""
        spare = totals(self.use, self.vehicles * ~self.required, self.n_uses)
        for quota in self.quotas:
            if not quota.district:
                spare[quota.use] = min(spare[quota.use], quota.most_unserved)
        return spare

    @cached_property
    def sourcing_size(self) -> Ints:
        """The vehicles in one unit of a point's demand: one or, under single sourcing (no splits), all."""
        return np.where(self.split | self.is_dummy, 1, np.maximum(self.vehicles, 1))

    @cached_property
    def units(self) -> Ints:
        """How many units of demand each point has."""
        return self.vehicles // self.sourcing_size

    @cached_property
    def pair_cost(self) -> Floats:
        """What one vehicle on each pair adds to the objective."""
        return np.repeat(self.unit_weight, self.pairs.counts) * self.pairs.km

    @cached_property
    def worth_serving(self) -> Bools:
        """The pairs that are no worse than leaving a vehicle unserved."""
        return self.pairs.km <= np.repeat(self.unserved_km, self.pairs.counts)

    @cached_property
    def least_cost(self) -> Floats:
        """The cost of opening each site with its cheapest mix; `inf` if it is not usable."""
        return np.where(self.usable, np.append(self.mixes.cost, 0.0)[self.mixes.start[:-1]], np.inf)

    @cached_property
    def most_capacity(self) -> Ints:
        """The most that any mix of a site carries, with a column a use; 0 if the site is not usable."""
        most = np.zeros((self.n_sites, self.n_uses), dtype=np.int64)
        np.maximum.at(most, self.mixes.site, self.mixes.capacity)
        return most * self.usable[:, None]

    @cached_property
    def nearest_bound(self) -> float:
        """The objective if every point could use its nearest site, for nothing: a lower bound on any plan."""
        if self.goal.has_target:
            return 0.0
        km = self.unserved_km.copy()
        reached = self.pairs.counts > 0
        km[reached] = np.minimum(km[reached], self.pairs.km[self.pairs.start[:-1][reached]])
        km[np.isinf(km)] = 0.0
        return float(np.sum(km * self.unit_weight * self.vehicles))

    @cached_property
    def objective_step(self) -> float:
        """What every plan's objective is a multiple of, so that bounds may be rounded up; 0 if nothing is known."""
        if self.goal.minimises_cost:
            return price_step(np.append(self.mixes.cost, self.power.upgrade_cost))
        if self.goal.has_target:
            return 0.0
        scale = self.unit_weight * self.sourcing_size
        parts = (scale, self.penalty * self.sourcing_size, self.pairs.km[:1000], self.pairs.km)
        return float(all(map(_whole, parts)))

    def with_pairs(self, kept: Ints) -> "tuple[Problem, Lift]":
        """The problem with only these pairs."""
        pairs = Pairs(np.searchsorted(kept, self.pairs.start), self.pairs.site[kept], self.pairs.km[kept])
        return replace(self, pairs=pairs, trip_km=self.trip_km[kept]), lambda own: replace(own, pair=kept[own.pair])

    def with_mixes(self, keep: Bools) -> "tuple[Problem, Lift]":
        """The problem with only these mixes. Every usable site must keep one."""
        rows = np.append(np.flatnonzero(keep), CLOSED)
        return replace(self, mixes=self.mixes.where(keep)), lambda own: replace(own, layout=rows[own.layout])

    def loads(self, pair: Ints, vehicles: Ints) -> Ints:
        """The vehicles that some trips bring to each site, with a column a use."""
        sink = self.pairs.site[pair] * self.n_uses + self.use[self.pairs.demand_of(pair)]
        return totals(sink, vehicles, self.n_sites * self.n_uses).reshape(self.n_sites, self.n_uses)

    def unserved(self, solution: Solution) -> Ints:
        """The vehicles a day left unserved at each point."""
        return self.vehicles - totals(self.pairs.demand_of(solution.pair), solution.vehicles, self.n_points)

    def drawn(self, layout: Ints) -> Floats:
        """The kW at each substation."""
        sites = np.flatnonzero(layout != CLOSED)
        return self.power.drawn(sites, self.mixes.draw[layout[sites]])

    def cost(self, solution: Solution) -> float:
        """What the stations and the upgrades cost; `inf` if a substation cannot give what they draw."""
        upgrades = self.power.price(self.drawn(solution.layout)).sum() if len(self.power) else 0.0
        return float(self.mixes.cost[solution.mixes].sum() + upgrades)

    def measure(self, solution: Solution, criterion: Criterion) -> float:
        """One of the figures by which goals rank solutions."""
        match criterion:
            case "travel" | "unserved_weight":
                weight = self.unit_weight[self.pairs.demand_of(solution.pair)] * solution.vehicles
                travel = float(np.sum(weight * self.pairs.km[solution.pair]))
                return travel if self.must_serve else travel + float(np.sum(self.penalty * self.unserved(solution)))
            case "cost":
                return self.cost(solution)
            case "longest":
                return float(self.trip_km[solution.pair[solution.vehicles > 0]].max(initial=0.0))
            case "unserved":
                return float(self.unserved(solution).sum())
            case "served_travel":
                weight = self.study.demand.unit_weight[self.pairs.demand_of(solution.pair)] * solution.vehicles
                return float(np.sum(weight * self.trip_km[solution.pair]))

    def objective(self, solution: Solution) -> float:
        """What the goal minimises."""
        return self.measure(solution, self.goal.criteria[0])

    def rank(self, solution: Solution) -> tuple[float, ...]:
        """The objective, and then what breaks a tie on it. Less is better."""
        return self.goal.rank(lambda criterion: self.measure(solution, criterion))

    def equipped(self, opened: Bools, pair: Ints, vehicles: Ints) -> Solution:
        """These trips, with the cheapest mix that carries its loads at each usable one of these sites."""
        sites = np.flatnonzero(opened & self.usable)
        layout = np.full(self.n_sites, CLOSED)
        layout[sites] = self.mixes.cheapest(sites, self.loads(pair, vehicles)[sites])
        return Solution(layout, pair, vehicles)

    def fits(self, solution: Solution) -> bool:
        """Whether the mixes carry their loads, within the budget and the substations' limits."""
        loads = self.loads(solution.pair, solution.vehicles)[solution.open]
        if (loads > self.mixes.capacity[solution.mixes]).any():
            return False
        cost = self.cost(solution)
        return cost <= self.spending_limit and cost < math.inf

    def serves_enough(self, unserved: Ints) -> bool:
        """Whether so many may be left unserved at each point."""
        if (unserved < 0).any() or unserved[self.required].any():
            return False
        return all(unserved[quota.points].sum() <= quota.most_unserved for quota in self.quotas)

    def admits(self, solution: Solution) -> bool:
        """Whether a solution keeps rules 1 to 8, as the solvers see them. Only the checker can pass a plan."""
        opened = solution.open
        used = solution.pair[solution.vehicles > 0]
        return bool(
            opened[self.forced].all()
            and self.usable[opened].all()
            and self.stations in (None, int((opened & self.new).sum()))
            and not (self.conflicts.blocked_by(opened) & opened).any()
            and opened[self.pairs.site[used]].all()
            and self.serves_enough(self.unserved(solution))
            and (self.split or not (solution.vehicles % self.sourcing_size[self.pairs.demand_of(solution.pair)]).any())
            and self.fits(solution)
        )

    def plan(self, solution: Solution) -> Plan:
        """The solution by the study's ids."""
        site_ids = self.study.sites.ids
        point_ids = self.study.demand.ids
        built = zip(np.flatnonzero(solution.open).tolist(), self.mixes.chargers[solution.mixes].tolist(), strict=True)
        used = np.flatnonzero(solution.vehicles)
        used = used[np.argsort(solution.pair[used], kind="stable")]
        origins = [point_ids[point] for point in self.pairs.demand_of(solution.pair[used]).tolist()]
        targets = [site_ids[site] for site in self.pairs.site[solution.pair[used]].tolist()]
        return Plan(
            stations=tuple(Station(site_ids[site], *chargers) for site, chargers in built),
            assignments=tuple(map(Assignment, origins, targets, solution.vehicles[used].tolist())),
        )


def _whole(values: Floats) -> bool:
    return bool(np.all(np.abs(values - np.round(values)) <= 1e-12 * np.minimum(values, 1.0)))


def compile_problem(study: Study, checkpoint: Callable[[], None] = lambda: None) -> Problem:
    """Turn a study into arrays. Memory follows the pairs in reach. `checkpoint` may raise to end long work."""
    mixes = compile_mixes(study)
    usable, conflicts = _usable_sites(study, mixes)
    return _assembled(study, mixes, usable, conflicts, compile_pairs(study, usable, checkpoint))


def compile_phases(studies: Sequence[Study], checkpoint: Callable[[], None] = lambda: None) -> list[Problem]:
    """The phases of a roll-out. They share one table of all the mixes that fit, and their pairs are found once."""
    largest = max(studies, key=lambda study: study.settings.growth)
    mixes = compile_mixes(largest, dominated_too=True)
    usable, conflicts = _usable_sites(largest, mixes)
    pairs = compile_pairs(largest.with_settings({"growth": 1}), usable, checkpoint)
    return [
        _assembled(study, mixes, usable, conflicts, pairs.only_from(study.demand.vehicles > 0)) for study in studies
    ]


def _usable_sites(study: Study, mixes: Mixes) -> tuple[Bools, Conflicts]:
    usable = ~study.sites.having("excluded") & (mixes.counts > 0)
    conflicts = compile_conflicts(study, usable)
    usable &= ~conflicts.blocked_by(study.sites.having("required", "existing"))
    return usable, conflicts.among(usable)


def _assembled(study: Study, mixes: Mixes, usable: Bools, conflicts: Conflicts, pairs: Pairs) -> Problem:
    settings = study.settings
    goal = study.goal
    unserved_km = [use.study.settings.unserved_km if goal.prices_unserved else 1.0 for use in study.uses]
    required = [must_be_served(use) for use in study.uses]
    return Problem(
        study=study,
        goal=goal,
        vehicles=study.demand.vehicles,
        use=study.use_of_point,
        unit_weight=np.ones(len(study.demand)) if goal.has_target else study.demand.unit_weight,
        unserved_km=np.where(required, math.inf, unserved_km)[study.use_of_point],
        quotas=tuple(compile_quotas(study)),
        split=settings.split or bool((study.demand.vehicles <= 1).all()),
        is_dummy=np.zeros(len(study.demand), dtype=bool),
        pairs=pairs if goal.prices_unserved else replace(pairs, km=np.zeros(len(pairs))),
        trip_km=pairs.km,
        usable=usable,
        forced=study.sites.having("required", "existing"),
        new=~study.sites.having("existing"),
        site_xy=_site_positions(study, pairs),
        mixes=mixes,
        conflicts=conflicts,
        stations=None if settings.stations == "any" else settings.stations,
        budget=settings.budget,
        power=compile_power(study),
    )


def _site_positions(study: Study, pairs: Pairs) -> Floats:
    """A table's distances need not follow the map, so there a site is placed by its distances to a few points."""
    if study.settings.distance != "table" or not len(pairs) or len(pairs) < len(study.demand) * len(study.sites) / 2:
        return embed(study.sites.xy, study.geographic)
    landmarks = np.unique(np.linspace(0, len(study.demand) - 1, _LANDMARKS).astype(np.int64))
    km = study.travel_km(landmarks, np.arange(len(study.sites))[:, None])
    return np.minimum(km, pairs.km.max()) / math.sqrt(len(landmarks))

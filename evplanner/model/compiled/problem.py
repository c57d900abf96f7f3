"""A study compiled into arrays: all that a solver needs. Rows match the study's tables."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, totals
from evplanner.model.compiled.mixes import Mixes, compile_mixes
from evplanner.model.compiled.pairs import Pairs, compile_pairs
from evplanner.model.compiled.spacing import Conflicts, compile_conflicts
from evplanner.model.geometry import embed
from evplanner.model.goals import GoalName
from evplanner.model.plan import Assignment, Plan, Station
from evplanner.model.study import Study, share_of
from evplanner.model.tolerances import money_tolerance

_LANDMARKS = 32


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer: the open sites, and the vehicles on some rows of `Problem.pairs`."""

    open: Bools
    pair: Ints
    vehicles: Ints


@dataclass(frozen=True, eq=False)
class Floors:
    """Each point's group, and how many vehicles each group may leave unserved. The last is that of no district."""

    group: Ints
    most_unserved: Ints

    def kept_by(self, unserved: Ints) -> bool:
        """Whether so many may be left unserved at each point."""
        return bool((totals(self.group, unserved, len(self.most_unserved)) <= self.most_unserved).all())


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose open sites, one mix for each, and the vehicles on each pair.

    Under any goal but `travel`, `pairs.km` is 0 and `unserved_km` is 1, so that travel with its penalty
    counts the unserved. That is the objective of `coverage`, and the one that the other goals search over.
    """

    study: Study
    vehicles: Ints
    unit_weight: Floats
    """What a kilometre of one of the point's vehicles adds to the objective."""
    usable: Bools
    """Not excluded, able to hold a charger, and not too close to a site that must open."""
    forced: Bools
    """Required or existing. One that is not `usable` leaves the study without a plan."""
    new: Bools
    """Counts towards `stations`: every site that is not existing."""
    site_xy: Floats
    """Positions in km, in as many dimensions as it takes. They guide a search, and decide no rule."""
    mixes: Mixes
    pairs: Pairs
    conflicts: Conflicts
    """Between usable sites, so no forced site has any."""
    stations: int | None
    budget: float
    split: bool
    """If false, a point's vehicles all go to one station, or are all left unserved."""
    unserved_km: float
    goal: GoalName
    trip_km: Floats
    """The true length of each pair."""
    most_unserved: int
    """How many vehicles `serve_share` allows to go unserved; all, where it does not apply."""
    floors: Floors | None

    @property
    def n_points(self) -> int:
        """The number of demand points."""
        return len(self.vehicles)

    @property
    def n_sites(self) -> int:
        """The number of sites, usable or not."""
        return len(self.usable)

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

    @property
    def must_serve(self) -> bool:
        """Whether every vehicle has to be served."""
        return math.isinf(self.unserved_km)

    @cached_property
    def sourcing_size(self) -> Ints:
        """The vehicles in one unit of a point's demand: one or, under single sourcing (no splits), all."""
        return np.ones_like(self.vehicles) if self.split else np.maximum(self.vehicles, 1)

    @cached_property
    def units(self) -> Ints:
        """How many units of demand each point has."""
        return self.vehicles // self.sourcing_size

    @cached_property
    def pair_cost(self) -> Floats:
        """What one vehicle on each pair adds to the objective."""
        return np.repeat(self.unit_weight, self.pairs.counts) * self.pairs.km

    @cached_property
    def least_cost(self) -> Floats:
        """The cost of opening each site with its cheapest mix; `inf` if it is not usable."""
        return np.where(self.usable, np.append(self.mixes.cost, 0.0)[self.mixes.start[:-1]], np.inf)

    @cached_property
    def most_capacity(self) -> Ints:
        """The capacity of each site's largest mix; 0 if it is not usable."""
        return np.where(self.usable, np.append(self.mixes.capacity, 0)[self.mixes.start[1:] - 1], 0)

    @cached_property
    def nearest_bound(self) -> float:
        """The objective if every point could use its nearest site: a lower bound on any plan."""
        km = np.full(self.n_points, self.unserved_km)
        reached = self.pairs.counts > 0
        km[reached] = np.minimum(km[reached], self.pairs.km[self.pairs.start[:-1][reached]])
        km[np.isinf(km)] = 0.0
        return float(np.sum(km * self.unit_weight * self.vehicles))

    @cached_property
    def whole_objective(self) -> bool:
        """Whether every plan's objective is a whole number, so that bounds may be rounded up."""
        if self.goal in ("cost", "longest"):
            return False
        scale = self.unit_weight * self.sourcing_size
        if not self.must_serve and not _whole(scale * self.unserved_km):
            return False
        return _whole(scale) and _whole(self.pairs.km[:1000]) and _whole(self.pairs.km)

    def keeping(self, kept: Ints) -> "tuple[Problem, Callable[[Solution], Solution]]":
        """The problem with only these pairs, and the way back from its solutions."""
        pairs = Pairs(np.searchsorted(kept, self.pairs.start), self.pairs.site[kept], self.pairs.km[kept])
        return replace(self, pairs=pairs, trip_km=self.trip_km[kept]), lambda own: replace(own, pair=kept[own.pair])

    def loads(self, solution: Solution) -> Ints:
        """The vehicles a day at each site."""
        return totals(self.pairs.site[solution.pair], solution.vehicles, self.n_sites)

    def unserved(self, solution: Solution) -> Ints:
        """The vehicles a day left unserved at each point."""
        return self.vehicles - totals(self.pairs.demand_of(solution.pair), solution.vehicles, self.n_points)

    def objective(self, solution: Solution) -> float:
        """What the goal minimises: as a rule weighted travel, plus the penalty for any unserved vehicles."""
        if self.goal == "cost":
            return self.cost(solution)
        if self.goal == "longest":
            return float(self.trip_km[solution.pair[solution.vehicles > 0]].max(initial=0.0))
        weight = self.unit_weight[self.pairs.demand_of(solution.pair)] * solution.vehicles
        travel = float(np.sum(weight * self.pairs.km[solution.pair]))
        if self.must_serve:
            return travel
        return travel + self.unserved_km * float(np.sum(self.unit_weight * self.unserved(solution)))

    def equipped(self, solution: Solution) -> tuple[Ints, Ints]:
        """The stations, less idle ones that no rule asks for, and the cheapest mix of each."""
        loads = self.loads(solution)
        wanted = self.forced | (loads > 0) | (self.stations is not None)
        sites = np.flatnonzero(solution.open & wanted & self.usable)
        return sites, self.mixes.cheapest(sites, loads[sites])

    def cost(self, solution: Solution) -> float:
        """What the stations cost with their cheapest mixes."""
        return float(self.mixes.cost[self.equipped(solution)[1]].sum())

    def fits(self, solution: Solution) -> bool:
        """Whether the open sites can carry their loads within the budget."""
        sites = np.flatnonzero(solution.open)
        loads = self.loads(solution)[sites]
        if not self.usable[sites].all() or (loads > self.most_capacity[sites]).any():
            return False
        return bool(self.mixes.cost[self.mixes.cheapest(sites, loads)].sum() <= self.spending_limit)

    def admits(self, solution: Solution) -> bool:
        """Whether a solution keeps every rule, as the solvers see them. Only the checker can pass a plan."""
        opened, used = solution.open, solution.pair[solution.vehicles > 0]
        points, left = self.pairs.demand_of(used), self.unserved(solution)
        return bool(
            opened[self.forced].all()
            and self.stations in (None, int((opened & self.new).sum()))
            and not (self.conflicts.blocked_by(opened) & opened).any()
            and opened[self.pairs.site[used]].all()
            and (left >= 0).all()
            and left.sum() <= (0 if self.must_serve else self.most_unserved)
            and (self.floors is None or self.floors.kept_by(left))
            and (self.split or (not left[points].any() and len(np.unique(used)) == len(np.unique(points))))
            and self.fits(solution)
        )

    def plan(self, solution: Solution) -> Plan:
        """The solution by the study's ids, with the cheapest mix at each station."""
        sites, mix = self.equipped(solution)
        site_ids, point_ids = self.study.sites.ids, self.study.demand.ids
        used = np.flatnonzero(solution.vehicles)
        used = used[np.argsort(solution.pair[used], kind="stable")]
        pair = solution.pair[used]
        return Plan(
            stations=tuple(
                map(
                    Station,
                    [site_ids[site] for site in sites.tolist()],
                    self.mixes.level2[mix].tolist(),
                    self.mixes.level3[mix].tolist(),
                )
            ),
            assignments=tuple(
                map(
                    Assignment,
                    [point_ids[point] for point in self.pairs.demand_of(pair).tolist()],
                    [site_ids[site] for site in self.pairs.site[pair].tolist()],
                    solution.vehicles[used].tolist(),
                )
            ),
        )


def _whole(values: Floats) -> bool:
    return bool(np.all(np.abs(values - np.round(values)) <= 1e-12 * np.minimum(values, 1.0)))


def compile_problem(study: Study, checkpoint: Callable[[], None] = lambda: None) -> Problem:
    """Turn a study into arrays. Memory follows the pairs in reach. `checkpoint` may raise to end long work."""
    settings, sites = study.settings, study.sites
    mixes = compile_mixes(study)
    forced = sites.having("required", "existing")
    usable = ~sites.having("excluded") & (np.diff(mixes.start) > 0)
    conflicts = compile_conflicts(study, usable)
    usable &= ~conflicts.blocked_by(forced)
    pairs, everyone = compile_pairs(study, usable, checkpoint), int(study.demand.vehicles.sum())
    problem = Problem(
        study=study,
        vehicles=study.demand.vehicles,
        unit_weight=study.demand.unit_weight,
        usable=usable,
        forced=forced,
        new=~sites.having("existing"),
        site_xy=_site_positions(study, pairs),
        mixes=mixes,
        pairs=pairs,
        conflicts=conflicts.among(usable),
        stations=None if settings.stations == "any" else settings.stations,
        budget=settings.budget,
        split=settings.split or bool((study.demand.vehicles <= 1).all()),
        unserved_km=settings.unserved_km,
        goal=settings.goal,
        trip_km=pairs.km,
        most_unserved=everyone,
        floors=_floors(study),
    )
    if settings.goal == "travel":
        return replace(problem, floors=None) if problem.must_serve else problem
    problem = replace(problem, pairs=replace(pairs, km=np.zeros(len(pairs))), unserved_km=1.0)
    if settings.goal == "coverage":
        return problem
    spare = everyone - share_of(settings.serve_share, everyone)
    problem = replace(problem, unit_weight=np.ones(problem.n_points), most_unserved=spare)
    return problem if spare else replace(problem, unserved_km=math.inf, floors=None)


def _site_positions(study: Study, pairs: Pairs) -> Floats:
    """A table's distances need not follow the map, so there a site is placed by its distances to a few points."""
    if study.settings.distance != "table" or not len(pairs) or len(pairs) < len(study.demand) * len(study.sites) / 2:
        return embed(study.sites.xy, study.geographic)
    landmarks = np.unique(np.linspace(0, len(study.demand) - 1, _LANDMARKS).astype(np.int64))
    km = study.travel_km(landmarks, np.arange(len(study.sites))[:, None])
    return np.minimum(km, pairs.km.max()) / math.sqrt(len(landmarks))


def _floors(study: Study) -> Floors | None:
    share, vehicles = study.settings.district_share, study.demand.vehicles
    if share == 0:
        return None
    districts = study.districts
    spare = [count - share_of(share, count) for count in districts.totals(vehicles).tolist()]
    group = np.where(districts.of_point < 0, len(spare), districts.of_point)
    return Floors(group, np.array([*spare, vehicles.sum()], dtype=np.int64))

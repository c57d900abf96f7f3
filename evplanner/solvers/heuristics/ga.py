"""`ga`: the thesis's GAFacilityOpt, whose chromosome is the whole plan.

    x   chargers bought at each site: all the Level 2 counts, then all the Level 3 counts
    y   units of demand on each pair in reach; other pairs could only ever be 0, and have no gene
    z   1 for each open site

Fitness is minus travel minus a penalty for each broken rule.
"""

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.allowance import allowance, capacities
from evplanner.model.compiled.problem import Problem
from evplanner.model.tolerances import SLACK
from evplanner.solvers.heuristics.evolution import Genes, evolve, founders
from evplanner.solvers.heuristics.search import LocalSearch
from evplanner.solvers.heuristics.swaps import SiteSet
from evplanner.solvers.parameters import GaParameters
from evplanner.solvers.run import Run

_REPAIR_STEPS = 10


def solve(problem: Problem, run: Run, parameters: GaParameters) -> None:
    """Breed whole plans."""
    search = LocalSearch(problem, run)
    code = Chromosome(search)
    population = np.array([code.encode(layout) for layout in founders(search, parameters.population)])

    def mutate(children: Genes) -> Genes:
        count = round(children.shape[1] * parameters.mutation_percent / 100)
        for child in children:
            if search.over():
                break
            genes = search.rng.choice(len(child), count, replace=False, shuffle=False)
            child[genes] = search.rng.integers(code.lowest[genes], code.highest[genes] + 1)
            if parameters.repair:
                child[:] = code.encode(search.repair(search.resize(child[code.z] > 0), _REPAIR_STEPS))
        return children

    evolve(search, parameters, population, code.value, parameters.crossover, mutate)
    search.finish()


class Chromosome:
    """Writes plans as genes, and values genes whether they are a plan or not."""

    def __init__(self, search: LocalSearch) -> None:
        problem = search.problem
        sites = search.problem.n_sites
        self._search = search
        self._problem = problem
        self._room = allowance(problem.study)
        self.y = slice(2 * sites, 2 * sites + len(problem.pairs))
        self.z = slice(2 * sites + len(problem.pairs), None)
        chargers = (self._room.most.T * problem.usable).ravel()
        self.highest: Ints = np.concatenate((chargers, problem.units[problem.pairs.demand], problem.usable))
        self.lowest: Ints = np.concatenate((np.zeros(self.y.stop, dtype=np.int64), problem.forced))
        self._size = problem.sourcing_size[problem.pairs.demand]

    def encode(self, layout: SiteSet) -> Genes:
        """The genes of a set of sites, with its assignment and the cheapest mixes."""
        problem = self._problem
        sites = np.flatnonzero(layout.opened)
        solution = self._search.assign(layout.opened)
        genes = np.zeros(len(self.highest), dtype=np.int64)
        genes[sites], genes[problem.n_sites + sites] = problem.mixes.chargers[solution.mixes].T
        genes[self.y.start + solution.pair] = solution.vehicles // self._size[solution.pair]
        genes[self.z] = layout.opened
        return genes

    def value(self, batch: Genes) -> Floats:
        """Travel plus penalties for each row. The best row that breaks no rule is offered to the run."""
        problem = self._problem
        search = self._search
        pairs = self._problem.pairs
        opened = batch[:, self.z] > 0
        vehicles = batch[:, self.y] * self._size
        row, pair = np.nonzero(vehicles)
        carried = vehicles[row, pair]

        def summed(index: Ints, width: int) -> Floats:
            return np.bincount(row * width + index, carried, len(batch) * width).reshape(-1, width).astype(np.float64)

        left = problem.vehicles - summed(pairs.demand[pair].astype(np.int64), problem.n_points)
        travel = vehicles @ problem.pair_cost + search.swaps.miss_km * (np.maximum(left, 0) @ problem.unit_weight)
        misplaced = (np.abs(left) if problem.must_serve else np.maximum(-left, 0)).sum(axis=1)
        broken = misplaced / search.swaps.point_size
        broken += self._broken_at_sites(batch, summed(pairs.site[pair].astype(np.int64), problem.n_sites))
        broken += (opened[:, problem.conflicts.site] & opened[:, problem.conflicts.other]).sum(axis=1) / 2
        if problem.stations is not None:
            broken += np.abs((opened & problem.new).sum(axis=1) - problem.stations)
        best = np.argmin(np.where(broken == 0, travel, np.inf))
        if broken[best] == 0:
            used = np.flatnonzero(vehicles[best])
            search.run.offer(problem.equipped(opened[best], used, vehicles[best, used]))
        return travel + search.scale * (broken + (broken > 0))

    def _broken_at_sites(self, batch: Genes, loads: Floats) -> Floats:
        """The rules on chargers, loads and money."""
        problem = self._problem
        room = self._room
        slow = problem.study.settings.level2
        fast = problem.study.settings.level3
        two, three = np.split(batch[:, : self.y.start], 2, axis=1)
        opened = batch[:, self.z]
        capacity = opened * capacities(problem.study.settings, two + room.installed[:, 0], three + room.installed[:, 1])
        misfits = (
            (two + three > opened * room.places + SLACK)
            | (two * slow.kw + three * fast.kw > room.kw + SLACK)
            | (two + three < opened * problem.new)
        )
        overload = np.maximum(loads - capacity - SLACK, 0).sum(axis=1) / self._search.swaps.point_size
        cost = opened @ room.site_cost + (two * slow.cost + three * fast.cost).sum(axis=1)
        return misfits.sum(axis=1) + overload + np.maximum(cost - problem.spending_limit, 0) / max(slow.cost, 1.0)

"""`ga-sites`: a genetic algorithm whose chromosome is the set of open sites, one gene for each site."""

from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.heuristics.evolution import Genes, evolve, founders
from evplanner.solvers.heuristics.search import LocalSearch
from evplanner.solvers.parameters import GaSitesParameters
from evplanner.solvers.run import Run

_REPAIR_STEPS = 5


def solve(problem: Problem, run: Run, parameters: GaSitesParameters) -> None:
    """Cross parents along a line on the map, move a few stations, and repair the child."""
    search = LocalSearch(problem, run)
    rng = search.rng
    xy = problem.study.sites.xy

    def cross(parents: Genes, shape: tuple[int, int], _: Any) -> Genes:
        """Stations serve their surroundings, so a child takes a whole side of the map from each parent."""
        along = rng.normal(size=(shape[0], 2)) @ xy.T
        line = along[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])]
        mother, father = parents[rng.integers(len(parents), size=(2, shape[0]))]
        return np.where(along < line[:, None], mother, father)

    def improve(opened: Bools) -> Bools:
        layout = search.resize(opened)
        if parameters.local_search:
            layout = search.descend(layout)
            search.adapt(layout, 1.05)
        return search.repair(layout, _REPAIR_STEPS).opened

    def mutate(children: Genes) -> Genes:
        return np.array([improve(search.shake(child > 0, parameters.mutations)) for child in children], dtype=np.int8)

    def value(batch: Genes) -> Floats:
        return np.array([search.judge(genes > 0).value(search.scale) for genes in batch])

    population = np.array([improve(layout.opened) for layout in founders(search, parameters.population)], dtype=np.int8)
    evolve(search, parameters, population, value, cross, mutate)
    search.finish()

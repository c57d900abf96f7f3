"""District floors as capacities, so that the search needs no rule of its own for them.

Each district gets a waiver: a made-up station, always open and free, that takes as many vehicles as
the district may leave unserved. A trip to it costs the penalty of an unserved vehicle, and every
vehicle must then go somewhere.
"""

import math
from dataclasses import replace

import numpy as np

from evplanner.model.arrays import offsets
from evplanner.model.compiled.mixes import Mixes
from evplanner.model.compiled.pairs import Pairs
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.compiled.spacing import Conflicts
from evplanner.solvers.subruns import Lift


def with_waivers(problem: Problem) -> tuple[Problem, Lift]:
    """The same problem without floors, and the way back from its solutions. The waivers are its last sites."""
    assert problem.floors is not None
    pairs, mixes, conflicts, sites = problem.pairs, problem.mixes, problem.conflicts, problem.n_sites
    room, points = problem.floors.most_unserved, np.flatnonzero(problem.vehicles)
    count, yes, none = len(room), np.ones(len(room), dtype=bool), np.zeros(len(room), dtype=np.int64)

    # A point's pairs stay sorted, so its waiver goes behind those that are no dearer.
    cheaper = np.bincount(pairs.demand[pairs.km <= problem.unserved_km], minlength=problem.n_points)
    at = (pairs.start[:-1] + cheaper)[points]
    original = np.insert(np.arange(len(pairs)), at, -1)
    restated = replace(
        problem,
        usable=np.append(problem.usable, yes),
        forced=np.append(problem.forced, yes),
        new=np.append(problem.new, ~yes),
        site_xy=np.vstack((problem.site_xy, np.tile(problem.site_xy.mean(axis=0), (count, 1)))),
        mixes=Mixes(
            np.append(mixes.start, mixes.start[-1] + 1 + np.arange(count)),
            np.append(mixes.cost, none),
            np.append(mixes.capacity, room),
            np.append(mixes.level2, none),
            np.append(mixes.level3, none),
        ),
        pairs=Pairs(
            offsets(pairs.counts + (problem.vehicles > 0)),
            np.insert(pairs.site, at, sites + problem.floors.group[points]),
            np.insert(pairs.km, at, problem.unserved_km),
        ),
        conflicts=Conflicts(np.append(conflicts.start, none + conflicts.start[-1]), conflicts.other),
        unserved_km=math.inf,
        trip_km=np.insert(problem.trip_km, at, math.inf),
        floors=None,
    )

    def lift(solution: Solution) -> Solution:
        pair = original[solution.pair]
        return Solution(solution.open[:sites], pair[pair >= 0], solution.vehicles[pair >= 0])

    return restated, lift

"""Simulated annealing for coverage where capacity is ample, so that a point is served if any station reaches it.

That needs no assignment, only a count for each point, and so tries a hundred times as many moves as `anneal`.
"""

import math
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Indices, Ints
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import kernel, part, pick, wide
from evplanner.solvers.auto.kernels.params import ShiftParams


class Cover(NamedTuple):
    """The stations that may move, how often each point is reached, and the best stations met."""

    params: ShiftParams
    site_start: Ints
    site_point: Indices
    """The points in reach of each site, nearest first."""
    weight: Floats
    reached: Indices
    is_open: Indices
    stations: Ints
    best: Ints
    left: Floats
    """The weight that is not covered, and the least that it has been."""


@part
def _near(cover: Cover, count: int) -> int:
    return int(np.random.random() ** cover.params.nearness * count)


@part
def _destination(instance: Instance, cover: Cover, old: int) -> int:
    count = cover.site_start[old + 1] - cover.site_start[old]
    if count > 0 and np.random.random() > cover.params.jumps:
        point = cover.site_point[cover.site_start[old] + _near(cover, count)]
        reach = instance.start[point + 1] - instance.start[point]
        return instance.sink[instance.start[point] + _near(cover, reach)] // instance.uses
    for _ in range(200):
        point = pick(len(cover.weight))
        reach = instance.start[point + 1] - instance.start[point]
        if cover.reached[point] == 0 and reach > 0:
            return instance.sink[instance.start[point] + pick(reach)] // instance.uses
    return old


@part
def _may_open(instance: Instance, cover: Cover, new: int, old: int) -> bool:
    for at in range(instance.conflict_start[new], instance.conflict_start[new + 1]):
        if cover.is_open[instance.conflict_site[at]] and instance.conflict_site[at] != old:
            return False
    return instance.free[new] and not cover.is_open[new]


@part
def _count(cover: Cover, site: int, change: int) -> None:
    for at in range(cover.site_start[site], cover.site_start[site + 1]):
        cover.reached[cover.site_point[at]] += change


@part
def _uncovered(cover: Cover, site: int) -> float:
    weight = 0.0
    for at in range(cover.site_start[site], cover.site_start[site + 1]):
        weight += cover.weight[cover.site_point[at]] * (cover.reached[cover.site_point[at]] == 0)
    return weight


@kernel
def shift(instance: Instance, cover: Cover, sweeps: int, temperature: float, seed: int) -> None:
    """Lift each station in turn, try some places for it, and put it down at the last that was accepted."""
    np.random.seed(seed)
    for _ in range(sweeps):
        if instance.halt[0] or cover.left[1] <= 0:
            return
        for number in range(len(cover.stations)):
            here = lifted = cover.stations[number]
            _count(cover, lifted, wide(-1))
            covers = before = _uncovered(cover, lifted)
            for _ in range(cover.params.tries):
                new = _destination(instance, cover, here)
                if _may_open(instance, cover, new, lifted):
                    would = _uncovered(cover, new)
                    if would >= covers + temperature * math.log(1 - np.random.random()):
                        here = new
                        covers = would
            _count(cover, here, wide(1))
            cover.is_open[lifted] = 0
            cover.is_open[here] = 1
            cover.stations[number] = here
            cover.left[0] += before - covers
            if cover.left[0] < cover.left[1]:
                cover.left[1] = cover.left[0]
                for other in range(len(cover.stations)):
                    cover.best[other] = cover.stations[other]

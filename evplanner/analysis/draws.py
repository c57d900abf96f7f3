"""Sets of generated instances, with the infeasible draws left out on request."""

from collections.abc import Iterator
from itertools import islice

from evplanner.model import limits
from evplanner.model.errors import InputError
from evplanner.model.study import Study
from evplanner.samples.generator import GridClass
from evplanner.solvers.driver import Request, solve_study

_MISSES_IN_A_ROW = 300


def draw_instances(grid_class: GridClass, count: int, seed: int, feasible: bool) -> Iterator[Study]:
    """The first `count` draws of a seed; with `feasible`, the first for which a plan was found."""
    if count < 1:
        raise InputError(f"The count must be 1 or more, not {count}.")
    limits.refuse_above(limits.GRID_COUNT, count, "instances")
    return islice(_draws(grid_class, seed, feasible), count)


def _draws(grid_class: GridClass, seed: int, feasible: bool) -> Iterator[Study]:
    number = misses = 0
    while misses < _MISSES_IN_A_ROW:
        study = grid_class.draw(seed, number)
        number += 1
        misses += 1
        if not feasible or solve_study(study, Request(gap=1.0, time_limit=10)).plan is not None:
            misses = 0
            yield study
    raise InputError(
        f"No plan was found for {misses} draws of {grid_class.name} in a row. Try fewer stations or clients, "
        "or a higher strictness."
    )

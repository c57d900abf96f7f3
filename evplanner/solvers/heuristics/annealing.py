"""`sa`: move one station to a closed site, and accept the move by the Metropolis rule."""

from collections.abc import Callable
from itertools import count

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.heuristics.construct import starting_point
from evplanner.solvers.heuristics.search import LocalSearch
from evplanner.solvers.heuristics.swaps import SiteSet
from evplanner.solvers.parameters import AnnealingParameters
from evplanner.solvers.run import Run

Schedule = Callable[[Ints], Floats]
"""The temperature at each of some iterations of a round."""

_FIRST_TEMPERATURE = 0.1
"""As a share of the travel to one station."""
_COOLING = 0.1
"""The last temperature of a round, as a share of the first."""
_FIRST_SWEEPS = 4
_MOST_SWEEPS = 64
"""The length of a round, as a multiple of the number of possible moves."""
_BATCH = 512


def solve(problem: Problem, run: Run, parameters: AnnealingParameters) -> None:
    """Cool in rounds, each from where the last one ended."""
    search = LocalSearch(problem, run)
    layout = starting_point(search)
    possible = int(np.isfinite(search.swaps.moves(layout, search.penalty).value).sum())
    done = idle = 0
    for number in count():
        before = run.objective
        length = parameters.iterations or (possible + 1) * min(_FIRST_SWEEPS << min(number, 10), _MOST_SWEEPS)
        layout = _cool(search, layout, _schedule(parameters, search.scale, length), done, length)
        done = done + length
        idle = 0 if run.objective < before else idle + 1
        if idle >= parameters.patience or search.over():
            break
    search.finish()


def _schedule(parameters: AnnealingParameters, scale: float, length: int) -> Schedule:
    first = parameters.temperature or _FIRST_TEMPERATURE * scale
    if parameters.cooling == "published":
        return lambda iterations: first / (iterations + 1)
    return lambda iterations: first * _COOLING ** (iterations / length)


def _cool(search: LocalSearch, layout: SiteSet, schedule: Schedule, done: int, length: int) -> SiteSet:
    """Most moves are refused, so a batch is drawn at once and only those that their bound allows are judged."""
    rng = search.rng
    iteration = 0
    reported = -length
    while iteration < length and not search.over():
        moves = search.swaps.moves(layout, search.penalty)
        current = layout.value(search.penalty)
        possible = np.flatnonzero(moves.value < np.inf)
        origin = layout
        if len(possible) == 0:
            break
        renew = min(iteration + max(len(possible), _BATCH), length)
        while layout is origin and iteration < renew:
            temperature = schedule(np.arange(iteration, min(iteration + _BATCH, renew)))
            if iteration >= reported + length / 50:
                reported = iteration
                search.sample_layout(done + iteration, layout, temperature=float(temperature[0]))
            drawn = possible[rng.integers(len(possible), size=len(temperature))]
            ceiling = current + temperature * rng.standard_exponential(len(temperature))
            tried = len(drawn)
            for place in np.flatnonzero(moves.value.ravel()[drawn] < ceiling).tolist():
                other = search.judge(moves.apply(int(drawn[place])))
                if other.value(search.penalty) < ceiling[place]:
                    layout = other
                    tried = place + 1
                    break
                if search.over():
                    return layout
            iteration += tried
        search.adapt(layout, 1.02)
    return layout

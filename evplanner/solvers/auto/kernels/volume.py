"""The volume algorithm: subgradient ascent along an average of past subgradients.

The same average of the subproblem's solutions estimates the primal optimum of the relaxation, which
says which sites are likely to open. See F. Barahona and R. Anbil, "The volume algorithm: producing
primal solutions with a subgradient method", Mathematical Programming 87 (2000), 385-399.
"""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.kernels.dual import evaluate
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records, kernel, part, records
from evplanner.solvers.auto.kernels.relaxation import Domain, Relaxation

_LEAST_REACH = 0.02
"""A step aims at least this share of the bound higher. There is often no plan yet to aim at."""
_GREEN, _YELLOW, _RED = 1.2, 1.02, 0.66
"""The paper's colours: the step grows after a gain along the direction, hardly after any other gain, and shrinks
after `_MISSES` passes without one."""
_MISSES = 8
_STEPS = 1e-9, 20.0


class Ascent(NamedTuple):
    """The state of one ascent. The arrays but `x` run over the points, the cliques and the rows."""

    state: Records
    best: Floats
    trial: Floats
    ceiling: Floats
    size: Floats
    """What one unit of a multiplier adds to the bound if its rule is wholly broken."""
    scale: Floats
    """How far each multiplier moves, in units of the bound."""
    direction: Floats
    x: Floats


def new_ascent(relax: Relaxation, ceiling: Floats, size: Floats, scale: Floats) -> Ascent:
    """Make room for an ascent. Set `best`, and `step` and `blend` in its state, before it begins."""
    state = records(1, "bound step blend reach", "passes misses")
    best, trial, direction = (np.zeros_like(relax.subgradient) for _ in range(3))
    return Ascent(state, best, trial, ceiling, size, scale, direction, np.zeros_like(relax.x))


@part
def _is_stuck(ascent: Ascent, row: int, slope: float) -> bool:
    return (slope < 0 and ascent.best[row] <= 0) or (slope > 0 and ascent.best[row] >= ascent.ceiling[row])


@kernel
def ascend(instance: Instance, relax: Relaxation, domain: Domain, ascent: Ascent, passes: int, cutoff: float) -> None:
    """Raise the bound for some passes, or until it reaches `cutoff`."""
    state, direction, subgradient = ascent.state[0], ascent.direction, relax.subgradient
    if state.passes == 0:
        state.bound, state.misses = evaluate(instance, relax, domain, ascent.best), 0
        for row in range(len(subgradient)):
            direction[row] = subgradient[row]
        for mix in range(len(relax.x)):
            ascent.x[mix] = relax.x[mix]
    for _ in range(passes):
        state.passes += 1
        norm = 0.0
        for row in range(len(subgradient)):
            if not _is_stuck(ascent, row, direction[row]):
                norm += ascent.scale[row] * direction[row] ** 2
        if state.bound >= cutoff or norm < 1e-18 * state.reach or instance.halt[0]:
            return
        step = state.step * max(state.reach, _LEAST_REACH * state.bound) / norm
        for row in range(len(subgradient)):
            moved = ascent.best[row] + step * ascent.scale[row] * direction[row] / ascent.size[row]
            ascent.trial[row] = min(max(moved, 0.0), ascent.ceiling[row])
        bound = evaluate(instance, relax, domain, ascent.trial)

        agreement = apart = 0.0
        for row in range(len(subgradient)):
            if not _is_stuck(ascent, row, direction[row]):
                agreement += ascent.scale[row] * direction[row] * subgradient[row]
                apart += ascent.scale[row] * (direction[row] - subgradient[row]) ** 2
        shortest = (norm - agreement) / apart if apart > 0 else 1.0
        # Early on, the blend is a plain mean, so that the first solution does not outweigh the rest.
        blend = max(min(max(shortest, state.blend / 10), state.blend), 1 / (state.passes + 1))
        for row in range(len(subgradient)):
            direction[row] += blend * (subgradient[row] - direction[row])
        for mix in range(len(relax.x)):
            ascent.x[mix] += blend * (relax.x[mix] - ascent.x[mix])

        if bound > state.bound:
            state.bound, state.misses = bound, 0
            for row in range(len(subgradient)):
                ascent.best[row] = ascent.trial[row]
            state.step = min(state.step * (_GREEN if agreement >= 0 else _YELLOW), _STEPS[1])
        else:
            state.misses += 1
            if state.misses >= _MISSES:
                state.step, state.misses = max(state.step * _RED, _STEPS[0]), 0

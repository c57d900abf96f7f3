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
from evplanner.solvers.auto.kernels.params import VolumeParams
from evplanner.solvers.auto.kernels.relaxation import Domain, Relaxation


class Ascent(NamedTuple):
    """The state of one ascent. The arrays but `x` run over the points, the shared limits and the rows."""

    params: VolumeParams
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


def new_ascent(relax: Relaxation, ceiling: Floats, size: Floats, scale: Floats, params: VolumeParams) -> Ascent:
    """Make room for an ascent. Set `best`, and `step` and `blend` in its state, before it begins."""
    state = records(1, "bound step blend target", "passes misses")
    best, trial, direction = (np.zeros_like(relax.subgradient) for _ in range(3))
    return Ascent(params, state, best, trial, ceiling, size, scale, direction, np.zeros_like(relax.x))


@part
def _is_stuck(ascent: Ascent, row: int, slope: float) -> bool:
    return (slope < 0 and ascent.best[row] <= 0) or (slope > 0 and ascent.best[row] >= ascent.ceiling[row])


@kernel
def ascend(instance: Instance, relax: Relaxation, domain: Domain, ascent: Ascent, passes: int, cutoff: float) -> None:
    """Raise the bound for some passes, or until it reaches `cutoff`."""
    params = ascent.params
    state = ascent.state[0]
    direction = ascent.direction
    subgradient = relax.subgradient
    if state.passes == 0:
        state.bound = evaluate(instance, relax, domain, ascent.best)
        state.misses = 0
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
        if state.bound >= cutoff or norm < 1e-18 * state.target or instance.halt[0]:
            return
        step = state.step * max(state.target, params.least_target * state.bound) / norm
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
            state.bound = bound
            state.misses = 0
            for row in range(len(subgradient)):
                ascent.best[row] = ascent.trial[row]
            state.step = min(state.step * (params.green if agreement >= 0 else params.yellow), params.most_step)
        else:
            state.misses += 1
            if state.misses >= params.misses:
                state.step = max(state.step * params.red, params.least_step)
                state.misses = 0

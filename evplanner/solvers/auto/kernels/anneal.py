"""Simulated annealing over layouts, each judged by its best assignment.

One limit is soft, with a multiplier that rises while it is broken and falls while it is kept. As a rule that is the
budget. Where cost is minimised, it is each use's required vehicles. Only layouts that keep every rule are recorded.
"""

import math

import numpy as np

from evplanner.solvers.auto.kernels.balance import balance
from evplanner.solvers.auto.kernels.flow import Flow, commit, find_near, mix_at, undo
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import kernel, part
from evplanner.solvers.auto.kernels.moves import Walk, plan_move, plan_refit
from evplanner.solvers.auto.kernels.rebuilding import follow_upgrade, rebuild

_ROUNDING_KW = 1e-7


@part
def _money_term(instance: Instance, flow: Flow, walk: Walk) -> float:
    spend = flow.total[0].spend
    if instance.minimises_cost:
        return spend
    if instance.budget == np.inf:
        return 0.0
    over = spend - instance.budget
    multiplier = walk.state[0].budget_multiplier
    if over <= 0:
        return over * multiplier / walk.params.kink
    return over * multiplier * (walk.params.kink + walk.params.curve * over / spend)


@part
def _stranding_term(instance: Instance, flow: Flow, walk: Walk) -> float:
    """What the stranded cost beyond their penalties in the flow."""
    term = 0.0
    for use in range(instance.uses):
        term += walk.uses[use].stranding_multiplier * flow.uses[use].stranded
    return term


@part
def _adapt(instance: Instance, flow: Flow, walk: Walk) -> None:
    step = walk.params.multiplier_step
    state = walk.state[0]
    if not instance.minimises_cost:
        moved = state.budget_multiplier * (step if flow.total[0].spend > instance.budget else 1 / step)
        state.budget_multiplier = min(max(moved, state.least_multiplier), 1e15 * state.least_multiplier)
        return
    for use in range(instance.uses):
        own = walk.uses[use]
        moved = own.stranding_multiplier * (step if flow.uses[use].stranded else 1 / step)
        own.stranding_multiplier = min(max(moved, 0.01 * own.detour), 1e6 * own.detour)


@part
def _shortfall(instance: Instance, flow: Flow) -> int:
    """The required vehicles that the whole layout has no room for, where stranding them is not to be thought of."""
    short = 0
    if not instance.minimises_cost:
        for use in flow.uses:
            short += max(use.required - use.capacity, 0)
    return short


@part
def _record(instance: Instance, flow: Flow, walk: Walk) -> None:
    total = flow.total[0]
    state = walk.state[0]
    objective = total.spend if instance.minimises_cost else total.travel
    if objective >= state.best * (1 - 1e-10) or total.spend > instance.budget or total.overdraw > _ROUNDING_KW:
        return
    for use in flow.uses:
        if use.stranded:
            return
    state.best = objective
    state.trips = total.trips
    for site in range(len(instance.free)):
        walk.layout[site] = mix_at(instance, flow, site)
    for sink in range(len(flow.price)):
        walk.price[sink] = flow.price[sink]
    for at in range(total.trips):
        walk.trips[at] = flow.trips[at]


@part
def _is_allowed(instance: Instance, flow: Flow, overdraw: float, shortfall: int) -> bool:
    """The substations' limits are hard, and so is having room for the required. A start may break both."""
    now = flow.total[0].overdraw
    if now < overdraw - _ROUNDING_KW:
        return True
    return now <= overdraw + _ROUNDING_KW and _shortfall(instance, flow) <= shortfall


@kernel
def anneal(instance: Instance, flow: Flow, walk: Walk, steps: int, temperature: float, seed: int) -> None:
    """Try `steps` moves on a balanced flow, by the Metropolis rule at one temperature."""
    np.random.seed(seed)
    total = flow.total[0]
    state = walk.state[0]
    for substation in range(len(instance.headroom)):
        follow_upgrade(instance, flow, substation)
    commit(flow)
    find_near(instance, flow, walk.params.near_depth)
    _record(instance, flow, walk)
    for _ in range(steps):
        if instance.halt[0]:
            return
        _adapt(instance, flow, walk)
        state.changes = 0
        if not plan_move(instance, flow, walk):
            continue
        travel = total.travel
        overdraw = total.overdraw
        shortfall = _shortfall(instance, flow)
        limit = travel + _money_term(instance, flow, walk) + _stranding_term(instance, flow, walk)
        limit -= temperature * math.log(1 - np.random.random())

        # The move, and then perhaps a refit. Each place that calls `rebuild` would add seconds to the compiling.
        for is_refit in range(1 + (walk.resizes and np.random.random() < walk.params.refits)):
            if is_refit:
                state.changes = 0
                plan_refit(instance, flow, walk)
            for at in range(state.changes):
                rebuild(instance, flow, walk.changes[at].site, walk.changes[at].mix, state.budget_multiplier)

        limit = np.inf if total.overdraw < overdraw - _ROUNDING_KW else limit - _money_term(instance, flow, walk)
        accepted = _is_allowed(instance, flow, overdraw, shortfall) and balance(instance, flow, limit)
        if accepted and total.travel + _stranding_term(instance, flow, walk) <= limit:
            commit(flow)
            _record(instance, flow, walk)
        else:
            undo(instance, flow)
            total.travel = travel

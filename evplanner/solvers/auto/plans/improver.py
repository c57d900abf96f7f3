"""The search for better plans: cycles of annealing, from the averaged primal solution or the best layout."""

import math

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.compiled.problem import Solution
from evplanner.solvers.auto.kernels.anneal import anneal, new_walk
from evplanner.solvers.auto.kernels.balance import assign
from evplanner.solvers.auto.kernels.flow import new_flow
from evplanner.solvers.auto.kernels.jit import Records
from evplanner.solvers.auto.plans.layouts import choose_sites, equip, rounded_layout
from evplanner.solvers.auto.plans.single_sourcing import single_source
from evplanner.solvers.auto.shared import AveragedPrimal, SharedState

_STAGES = 20
"""The temperatures of a cycle."""
_HEAT, _HEAT_SPREAD = 0.006, 0.7
"""The first temperature, as a share of one station's travel. No value suits all studies, so each cycle draws one."""
_FIRST_EFFORT, _EFFORT, _EFFORT_GROWTH, _GROWING_CYCLES = 2.0, 3.0, 1.4, 9
"""Steps for each station and stage: while the root is climbed, and after that, growing from cycle to cycle."""
_LONGEST_SHARE = 0.15
"""After the first seconds no cycle takes more than this share of the run so far, so that other methods get turns."""
_FROM_NODES = 0.3
"""The share of the cycles that start from the tree's latest node, and so bring something new."""
_LEAST_FAVOUR, _FAVOUR = 0.1, 5.0
"""A site that the relaxation never opens is still tried one time in ten, and one that it opens a fifth always."""
_PACKING_SWEEPS, _PACKING_HEAT = (3, 30), (0.03, 0.15)
"""Restoring single sourcing: where points are small against stations, and where they must be packed."""
_SLOW_ROOT_SECONDS = 3.0
"""Cycles are cold and short while the root is climbed, as each next average is better, unless that takes this long."""
_BY_WORTH = 0.6
"""Where vehicles go unserved, the share of the cycles that are hot enough to change which."""
_CHECKING_SHARE = 0.1


class Improver:
    """One thread's search. Each cycle is longer than the last, up to a limit."""

    def __init__(self, shared: SharedState, rng: np.random.Generator) -> None:
        self.shared, self.rng, self.instance = shared, rng, shared.instance
        self.flow = new_flow(shared.instance)
        self.walk = new_walk(shared.instance, self.flow)
        self._hurried = 0
        self._depth = 8
        self._cycles = 0
        self._scale = 1.0
        self._next_post = 0.0
        self._pace = 1e-9
        """The seconds that the last cycle took for each unit of effort."""

    def resume(self) -> None:
        """Begin with the sites of the run's earlier plan, made to fit the present settings."""
        shared, earlier = self.shared, self.shared.run.start
        sites = shared.run.start_sites()
        if earlier is None or sites is None:
            return
        load = np.zeros(len(sites))
        for trip in earlier.assignments:
            if (site := shared.problem.study.sites.index.get(trip.site)) is not None:
                load[site] += trip.vehicles
        liking = sites * (1 + load) + self.rng.random(len(sites))
        opened = choose_sites(shared, liking, int((sites & self.instance.free).sum()))
        if opened is not None:
            usual = self.instance.vehicles.sum() / max(opened.sum(), 1)
            self._improve(equip(shared, opened, np.where(sites, load, usual)), heat=0.0, effort=0.5)

    def cycle(self, primal: AveragedPrimal | None = None) -> bool:
        """Anneal once: from `primal` if it is given, or else from the best layout or the latest averaged primal."""
        shared, rng = self.shared, self.rng
        heat, effort = 0.0, _FIRST_EFFORT
        if shared.root_done.is_set() or (
            shared.run.seconds > _SLOW_ROOT_SECONDS and shared.best is not None and shared.problem.split
        ):
            self._cycles += 1
            heat = _HEAT * rng.lognormal(0, _HEAT_SPREAD)
            # A cycle that the time limit cuts short is wasted, so the last ones are made to fit.
            seconds = min(0.7 * shared.run.remaining, max(_LONGEST_SHARE * shared.run.seconds, 1.0))
            effort = min(
                _EFFORT * _EFFORT_GROWTH ** min(self._cycles, _GROWING_CYCLES),
                max(seconds / self._pace, 1.0),
            )
        layout = None if (best := shared.best) is None else best.layout
        if primal is not None:
            layout, heat = rounded_layout(shared, primal.x, rng, 0.0), heat * 0.5
        elif shared.primal is not None and (layout is None or self._cycles <= 1):
            layout = rounded_layout(shared, shared.primal.x, rng, min(0.1 * self._cycles, 1.0))
        elif shared.node_primal is not None and rng.random() < _FROM_NODES:
            layout = rounded_layout(shared, shared.node_primal.x, rng, 0.3 * rng.random())
        if layout is not None:
            began = shared.run.seconds
            self._improve(layout, heat, effort)
            self._pace = (shared.run.seconds - began) / effort + 1e-9
        return True

    def open_at(self, opened: Bools) -> None:
        """Make a plan of these sites, with the capacity shared out evenly as far as the budget goes."""
        usual = np.full(len(opened), self.instance.vehicles.sum() / max(opened.sum(), 1))
        self._improve(equip(self.shared, opened, usual), heat=0.0, effort=0.1)

    def complete(self, primal: AveragedPrimal | None, effort: float) -> None:
        """Make a plan of a dive's sites. Annealing allows splits, so it would spoil them where points are packed."""
        shared = self.shared
        if primal is not None and (layout := rounded_layout(shared, primal.x, self.rng, 0.0)) is not None:
            shared.root_done.set()
            self._improve(layout, _HEAT / 2, effort, moves_stations=not shared.needs_packing)

    def _improve(self, layout: Ints, heat: float, effort: float, moves_stations: bool = True) -> None:
        """Anneal from `heat` times a station's travel, with `effort` steps for each station and stage."""
        shared, flow, state = self.shared, self.flow, self.walk.state
        if not assign(self.instance, flow, layout):
            return
        stations = max(int((layout >= 0).sum()), 1)
        travel = self._scale = self._scale_of(flow.trips[: flow.total["trips"][0]])
        state["best"], state["detour"] = math.inf, travel / max(self.instance.vehicles.sum(), 1)
        state["least_multiplier"] = 1e-3 * travel / (flow.total["spend"][0] or 1.0)
        state["budget_multiplier"] = 100 * state["least_multiplier"]
        if shared.primal is not None:
            state["budget_multiplier"] = shared.primal.budget_multiplier
            self.walk.favour[:] = np.minimum(_LEAST_FAVOUR + _FAVOUR * shared.openness(shared.primal.x), 1.0)
        steps = math.ceil(effort * (stations + 10)) * moves_stations
        if shared.problem.split and shared.lacks_plan:
            anneal(self.instance, flow, self.walk, 0, 0.0, 0)
            self._post_walk()
        for temperature in self._cooling(heat * travel / stations):
            anneal(self.instance, flow, self.walk, steps, temperature, self._seed())
            if shared.problem.split and (
                shared.run.seconds >= self._next_post or shared.run.suffices(state["best"][0])
            ):
                self._post_walk()
            if shared.halted or (not shared.problem.split and shared.lacks_plan and state["best"][0] < math.inf):
                break
        if shared.problem.split:
            self._post_walk()
        elif state["best"][0] < math.inf:
            self._pack(effort)

    def _scale_of(self, trips: Records) -> float:
        """The size of the objective that temperatures are a share of. It is never 0.

        That is the travel of the served. Where others go unserved at a far higher price, or travel counts
        for nothing, a move must be able to lose some of them, so it is also what serving is worth.
        """
        problem, primal, served = self.shared.problem, self.shared.primal, trips[trips["pair"] >= 0]
        travel, worth = float(served["cost"] @ served["amount"]), 0.0 if primal is None else primal.demand_value
        if problem.goal == "coverage":
            travel = worth
        elif not problem.must_serve and self.flow.stations["load"][-1] > 0 and self.rng.random() < _BY_WORTH:
            travel = max(travel, worth)
        return travel or float(problem.unit_weight.max()) or 1.0

    def _cooling(self, start: float) -> Floats:
        return start * np.linspace(1, 0, _STAGES) ** 1.5

    def _seed(self) -> int:
        return int(self.rng.integers(2**31))

    def _post_walk(self) -> None:
        walk = self.walk
        if walk.state["best"][0] < self.shared.best_value * (1 - 1e-9):
            solution = self.shared.solution(walk.layout, walk.trips[: walk.state["trips"][0]])
            self._post(walk.layout, solution, walk.state["best"][0])

    def _post(self, layout: Ints, solution: Solution, value: float) -> None:
        """Checking a large plan takes time, so posts are kept to a share of it."""
        began = self.shared.run.seconds
        self.shared.post(layout, solution, value)
        self._next_post = began + (self.shared.run.seconds - began) / _CHECKING_SHARE

    def _pack(self, effort: float) -> None:
        """Restore single sourcing. Until there is a plan this is hurried, and after a failure it reaches further."""
        shared = self.shared
        sweeps = effort * _PACKING_SWEEPS[shared.needs_packing]
        if shared.lacks_plan:
            self._hurried += 1
            sweeps *= min(self._hurried**2 / 30, 1)
        elif not shared.root_done.is_set():
            sweeps /= 10
        heat = _PACKING_HEAT[shared.needs_packing] * self.rng.lognormal(0, 0.6)
        found = single_source(
            self.instance, self.walk, self._scale, self._cooling(heat), math.ceil(sweeps), self._depth, self.rng
        )
        if found is None:
            self._depth = min(2 * self._depth, shared.problem.n_sites)
        elif found[2] < shared.best_value:
            self._post(*found)

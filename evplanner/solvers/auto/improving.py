"""The search for better plans: cycles of annealing, from the averaged primal solution or the best layout."""

import math

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import Solution
from evplanner.solvers.auto.kernels.anneal import anneal, new_walk
from evplanner.solvers.auto.kernels.balance import assign
from evplanner.solvers.auto.kernels.flow import new_flow
from evplanner.solvers.auto.layouts import choose_sites, equip, rounded_layout
from evplanner.solvers.auto.shared import AveragedPrimal, SharedState
from evplanner.solvers.auto.single_sourcing import single_source, travel_of

_STAGES = 20


class Improver:
    """One thread's search. Each cycle is longer than the last, up to a limit."""

    def __init__(self, shared: SharedState, rng: np.random.Generator) -> None:
        self.shared, self.rng, self.instance = shared, rng, shared.instance
        self.flow = new_flow(shared.instance)
        self.walk = new_walk(shared.instance, self.flow)
        self._hurried = 0
        self._depth = 8
        self._cycles = 0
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

    def cycle(self, primal: AveragedPrimal | None = None) -> None:
        """Anneal once: from `primal` if it is given, or else from the best layout or the latest averaged primal."""
        shared, rng = self.shared, self.rng
        heat, effort = 0.0, 2.0
        if shared.root_done.is_set():
            self._cycles += 1
            heat = 0.006 * rng.lognormal(0, 0.7)
            # A cycle that the time limit cuts short is wasted, so the last ones are made to fit.
            effort = min(3 * 1.4 ** min(self._cycles, 9), max(0.7 * shared.run.remaining / self._pace, 1.0))
        layout = shared.layout
        if primal is not None:
            layout, heat = rounded_layout(shared, primal.x, rng, 0.0), heat * 0.5
        elif shared.primal is not None and (layout is None or self._cycles <= 1):
            layout = rounded_layout(shared, shared.primal.x, rng, min(0.1 * self._cycles, 1.0))
        elif shared.node_primal is not None and rng.random() < 0.3:
            layout = rounded_layout(shared, shared.node_primal.x, rng, 0.3 * rng.random())
        if layout is not None:
            began = shared.run.seconds
            self._improve(layout, heat, effort)
            self._pace = (shared.run.seconds - began) / effort + 1e-9

    def _improve(self, layout: Ints, heat: float, effort: float) -> None:
        """Anneal from `heat` times a station's travel, with `effort` steps for each station and stage."""
        shared, flow, state = self.shared, self.flow, self.walk.state
        if not assign(self.instance, flow, layout):
            return
        stations = max(int((layout >= 0).sum()), 1)
        travel = travel_of(flow.trips[: flow.total["trips"][0]])
        state["best"], state["detour"] = math.inf, travel / max(self.instance.vehicles.sum(), 1)
        state["least_multiplier"] = 1e-3 * travel / (flow.total["spend"][0] or 1.0)
        state["budget_multiplier"] = 100 * state["least_multiplier"]
        if shared.primal is not None:
            state["budget_multiplier"] = shared.primal.budget_multiplier
            self.walk.favour[:] = np.minimum(0.1 + 5 * shared.openness(shared.primal.x), 1.0)
        steps = math.ceil(effort * (stations + 10))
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

    def _cooling(self, start: float) -> Floats:
        return start * np.linspace(1, 0, _STAGES) ** 1.5

    def _seed(self) -> int:
        return int(self.rng.integers(2**31))

    def _post_walk(self) -> None:
        walk = self.walk
        if walk.state["best"][0] < self.shared.layout_value * (1 - 1e-9):
            solution = self.shared.solution(walk.layout, walk.trips[: walk.state["trips"][0]])
            self._post(walk.layout, solution, walk.state["best"][0])

    def _post(self, layout: Ints, solution: Solution, value: float) -> None:
        """Checking a large plan takes time, so posts are kept to a tenth of it."""
        began = self.shared.run.seconds
        self.shared.post(layout, solution, value)
        self._next_post = began + 10 * (self.shared.run.seconds - began)

    def _pack(self, effort: float) -> None:
        """Restore single sourcing. Until there is a plan this is hurried, and after a failure it reaches further."""
        shared = self.shared
        sweeps = effort * (30 if shared.needs_packing else 3)
        if shared.lacks_plan:
            self._hurried += 1
            sweeps *= min(self._hurried**2 / 30, 1)
        elif not shared.root_done.is_set():
            sweeps /= 10
        heat = (0.15 if shared.needs_packing else 0.03) * self.rng.lognormal(0, 0.6)
        found = single_source(self.instance, self.walk, self._cooling(heat), math.ceil(sweeps), self._depth, self.rng)
        if found is None:
            self._depth = min(2 * self._depth, shared.problem.n_sites)
        elif found[2] < shared.layout_value:
            self._post(*found)

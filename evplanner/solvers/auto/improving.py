"""The search for better plans: cycles of annealing, from the relaxation's advice or the best layout."""

import math

import numpy as np
from evplanner.model.arrays import Floats, Ints
from evplanner.model.problem import Solution

from evplanner.solvers.auto.board import Board, Guide
from evplanner.solvers.auto.kernels.anneal import anneal, new_walk
from evplanner.solvers.auto.kernels.balance import assign
from evplanner.solvers.auto.kernels.flow import new_flow
from evplanner.solvers.auto.layouts import choose_sites, equip, rounded_layout
from evplanner.solvers.auto.whole_points import keep_whole, travel_of

_STAGES = 20


class Improver:
    """One thread's search. Each cycle is longer than the last, up to a limit."""

    def __init__(self, board: Board, rng: np.random.Generator) -> None:
        self.board, self.rng, self.instance = board, rng, board.instance
        self.flow = new_flow(board.instance)
        self.walk = new_walk(board.instance, self.flow)
        self._packings = 0
        self.cycles = 0
        self._next_post = 0.0
        self._pace = 1e-9
        """The seconds that the last cycle took for each unit of effort."""

    def resume(self) -> None:
        """Begin with the sites of the run's earlier plan, made to fit the present settings."""
        board, earlier = self.board, self.board.run.start
        sites = board.run.start_sites()
        if earlier is None or sites is None:
            return
        load = np.zeros(len(sites))
        for trip in earlier.assignments:
            if (site := board.problem.study.sites.index.get(trip.site)) is not None:
                load[site] += trip.vehicles
        liking = sites * (1 + load) + self.rng.random(len(sites))
        opened = choose_sites(board, liking, int((sites & self.instance.free).sum()))
        if opened is not None:
            usual = self.instance.vehicles.sum() / max(opened.sum(), 1)
            self._improve(equip(board, opened, np.where(sites, load, usual)), heat=0.0, effort=0.5)

    def cycle(self) -> None:
        """Anneal once."""
        board, rng = self.board, self.rng
        if not board.root_done.is_set():
            layout, heat, effort = self._rounded(board.guide, 0.0), 0.0, 2
        else:
            self.cycles += 1
            # A cycle that the time limit cuts short is wasted, so the last ones are made to fit.
            effort = min(3 * min(1.4**self.cycles, 20), max(0.7 * board.run.remaining / self._pace, 1.0))
            heat = 0.006 * rng.lognormal(0, 0.7)
            if self.cycles > 1 and board.layout is not None and rng.random() < 0.5:
                layout = board.layout
            elif self.cycles > 1:
                layout = self._rounded(board.node_guide or board.guide, 0.3 * rng.random())
            else:
                layout = self._rounded(board.guide, 0.0)
        if layout is not None:
            began = board.run.seconds
            self._improve(layout, heat, effort)
            self._pace = (board.run.seconds - began) / effort + 1e-9

    def _rounded(self, guide: Guide | None, noise: float) -> Ints | None:
        return None if guide is None else rounded_layout(self.board, guide.share, self.rng, noise)

    def _improve(self, layout: Ints, heat: float, effort: float) -> None:
        board, flow, state = self.board, self.flow, self.walk.state
        if not assign(self.instance, flow, layout):
            return
        stations = max(int((layout >= 0).sum()), 1)
        travel = travel_of(flow.trips[: flow.total["trips"][0]])
        state["best"], state["detour"] = math.inf, travel / max(self.instance.vehicles.sum(), 1)
        state["least_money"] = 1e-3 * travel / (flow.total["spend"][0] or 1.0)
        state["money"] = 100 * state["least_money"]
        if board.guide is not None:
            state["money"] = board.guide.money
            self.walk.favour[:] = np.minimum(0.1 + 5 * board.openness(board.guide.share), 1.0)
        steps = math.ceil(effort * (stations + 10))
        for temperature in self._cooling(heat * travel / stations):
            anneal(self.instance, flow, self.walk, steps, temperature, self._seed())
            if board.problem.split and (board.run.seconds >= self._next_post or self._is_enough(state["best"][0])):
                self._post_walk()
            if board.halted or (not board.problem.split and board.run.plan is None and state["best"][0] < math.inf):
                break
        if board.problem.split:
            self._post_walk()
        elif state["best"][0] < math.inf:
            self._pack(effort)

    def _cooling(self, start: float) -> Floats:
        return start * np.linspace(1, 0, _STAGES) ** 1.5

    def _seed(self) -> int:
        return int(self.rng.integers(2**31))

    def _is_enough(self, value: float) -> bool:
        return value * (1 - self.board.run.gap) <= self.board.run.rounded(self.board.run.bound)

    def _post_walk(self) -> None:
        walk = self.walk
        if walk.state["best"][0] < self.board.layout_value * (1 - 1e-9):
            solution = self.board.solution(walk.layout, walk.trips[: walk.state["trips"][0]])
            self._post(walk.layout, solution, walk.state["best"][0])

    def _post(self, layout: Ints, solution: Solution, value: float) -> None:
        """Checking a large plan takes time, so posts are kept to a tenth of it."""
        began = self.board.run.seconds
        self.board.post(layout, solution, value)
        self._next_post = began + 10 * (self.board.run.seconds - began)

    def _pack(self, effort: float) -> None:
        """Keep each point whole. Until there is a plan, this is hurried and reaches ever further."""
        board, walk = self.board, self.walk
        heat, sweeps = (0.25, 30 * effort) if board.lumpy else (0.03, 3 * effort)
        depth = 8
        if board.run.plan is None:
            self._packings += 1
            sweeps, depth = sweeps * min(self._packings**2 / 30, 1), depth * self._packings
        heats = self._cooling(heat * self.rng.lognormal(0, 0.5))
        trips = walk.trips[: walk.state["trips"][0]]
        found = keep_whole(self.instance, walk.layout, trips, heats, math.ceil(sweeps), depth, self.rng)
        if found is not None and found[2] < board.layout_value:
            self._post(*found)

"""What every heuristic does with a set of sites: judge it in full, shake it, improve it and repair it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from evplanner.model.arrays import Bools, Ints
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.completion import complete, nearest
from evplanner.solvers.events import Sample
from evplanner.solvers.heuristics.loads import affordable_capacity, reassign, site_loads
from evplanner.solvers.heuristics.swaps import Moves, SiteSet, SwapEvaluation
from evplanner.solvers.run import Run

_TRIES = 8
"""Moves judged in full before a set counts as a local optimum."""
_FINALISTS = 12, 3
"""How many sets `finish` solves exactly: in a study of up to 1,000 pairs, and in a larger one."""
_FINISHING_SHARE = 0.25
_FINISHING_LIMITS = {"mip_max_nodes": 20, "mip_rel_gap": 1e-3}
_REMEMBERED = 50_000
_SAMPLE_SECONDS = 0.02


class LocalSearch:
    """The state of one heuristic run. Every feasible set that it judges is offered to the run."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem = problem
        self.run = run
        self.rng = run.rng
        self.swaps = SwapEvaluation(problem)
        weight = problem.unit_weight * problem.vehicles
        self.scale = self.swaps.miss_km * float(weight.sum()) / max(int(np.count_nonzero(weight)), 1) or 1.0
        """What counts as a large change in travel: at first one point's longest trip, later a station's share."""
        self.penalty = self.scale
        self._least_capacity = np.append(problem.mixes.capacity[:, 0], 0)[problem.mixes.start[:-1]]
        self._crowded: dict[bytes, tuple[float, float]] = {}
        self._finalists: list[SiteSet] = []
        self._samples = 0
        self._sampled = 0.0
        run.raise_bound(problem.nearest_bound)

    def over(self) -> bool:
        """Whether to stop. If the best set has full stations, some time is left for `finish`."""
        run = self.run
        if self._finalists and self._finalists[0].nearest_travel < run.objective and run.plan is not None:
            return run.should_stop() or run.seconds >= (1 - _FINISHING_SHARE) * run.time_limit
        return run.should_stop()

    def judge(self, opened: Bools) -> SiteSet:
        """Measure a set, with vehicles reassigned where their nearest station is full."""
        layout = self.swaps.measure(opened)
        if layout.missing:
            return layout
        key = np.packbits(opened).tobytes()
        if key in self._crowded:
            travel, violation = self._crowded[key]
            return replace(layout, travel=travel, violation=violation)
        if self._carries(layout):
            if layout.feasible and layout.travel < self.run.objective:
                self.run.offer(nearest(self.problem, opened))
            return layout
        solution = self.assign(opened)
        left = self.problem.vehicles - np.bincount(
            self.problem.pairs.demand[solution.pair], solution.vehicles, self.problem.n_points
        )
        travel = float(self.problem.pair_cost[solution.pair] @ solution.vehicles)
        travel += self.swaps.miss_km * float(self.problem.unit_weight @ left)
        stranded = left[self.swaps.site[layout.first] < len(opened)].sum() if self.problem.must_serve else 0
        violation = layout.violation + (stranded > 0) / 2 + stranded / self.swaps.point_size
        layout = replace(layout, travel=travel, violation=float(violation))
        if len(self._crowded) >= _REMEMBERED:
            self._crowded.clear()
        self._crowded[key] = layout.travel, layout.violation
        if layout.feasible:
            self.run.offer(solution)
        if layout.nearest_violation == 0:
            ranked = sorted([*self._finalists, layout], key=lambda other: (other.violation, other.travel))
            self._finalists = ranked[: _FINALISTS[len(self.problem.pairs) > 1000]]
        return layout

    def assign(self, opened: Bools, capacities: Ints | None = None) -> Solution:
        """Vehicles at their nearest station with room. By default the budget goes where the loads are."""
        problem = self.problem
        sites = np.flatnonzero(opened)
        solution = nearest(problem, opened)
        if problem.fits(solution) and capacities is None:
            return solution
        if capacities is None:
            capacities = affordable_capacity(problem, sites, site_loads(problem, solution)[sites])
        capacity = np.zeros(problem.n_sites, dtype=np.int64)
        capacity[sites] = capacities
        return reassign(problem, solution, capacity, self.swaps.miss_km)

    def _carries(self, layout: SiteSet) -> bool:
        """Whether the stations can carry the nearest assignment, at no more than the budget or the least cost."""
        problem = self.problem
        mixes = self.problem.mixes
        sites = np.flatnonzero(layout.opened)
        loads = np.bincount(self.swaps.site[layout.first], problem.vehicles, problem.n_sites + 1)[sites]
        if (loads <= self._least_capacity[sites]).all():
            return True
        rows = mixes.cheapest(sites, loads.astype(np.int64)[:, None])
        return bool((loads <= mixes.capacity[rows, 0]).all() and mixes.cost[rows].sum() <= problem.spending_limit)

    def calibrate(self, layout: SiteSet) -> None:
        """Take the scale of the study from a first set of sites."""
        self.scale = layout.nearest_travel / max(int(np.count_nonzero(layout.opened)), 1) or self.scale
        self.penalty = self.scale / 2

    def adapt(self, layout: SiteSet, rate: float) -> None:
        """Raise the penalty while sets break rules and lower it while they keep them, to search along the border."""
        penalty = self.penalty / rate if layout.violation == 0 else self.penalty * rate
        self.penalty = min(max(penalty, self.scale / 20), self.scale * 1000)

    def shake(self, opened: Bools, count: int) -> Bools:
        """Move `count` stations to closed sites at random. With any number allowed, one may also open or close."""
        free = self.swaps.free
        opened = opened.copy()
        leaving = self.rng.permutation(np.flatnonzero(opened & free))
        entering = self.rng.permutation(np.flatnonzero(~opened & free))
        if self.problem.stations is None:
            out, into = (max(count - self.rng.integers(2), 0) for _ in range(2))
        else:
            out = into = min(count, len(leaving), len(entering))
        opened[leaving[:out]] = False
        opened[entering[:into]] = True
        return opened

    def resize(self, opened: Bools) -> SiteSet:
        """Open or close the best site, one at a time, until the number of stations is right."""
        layout = self.swaps.measure(opened)
        while layout.missing and not self.over():
            moves = self.swaps.moves(layout, self.penalty)
            layout = self.swaps.measure(moves.apply(int(moves.value.argmin())))
        return self.judge(layout.opened)

    def descend(self, layout: SiteSet) -> SiteSet:
        """Take the most promising move that lowers the value, until none does."""
        while not self.over():
            goal = layout.value(self.penalty) * (1 - 1e-10)
            neighbours = self.promising(self.swaps.moves(layout, self.penalty), goal)
            better = next((other for other in neighbours if other.value(self.penalty) < goal), None)
            if better is None:
                break
            layout = better
        return layout

    def repair(self, layout: SiteSet, steps: int) -> SiteSet:
        """A tabu search for a set that breaks no rule. It returns the nearest that it came to one."""
        best = layout
        penalty = self.scale * 1000
        barred_until = np.zeros(self.problem.n_sites + 1, dtype=np.int64)
        for step in range(min(steps, int(self.swaps.free.sum()) ** 2 // 5 + 2)):
            if best.violation == 0 or self.over():
                break
            moves = self.swaps.moves(layout, penalty)
            moves.value[:] += self.scale * self.rng.random(moves.value.shape)
            moves.value[:, barred_until > step] += 2 * penalty
            moves.value[barred_until[moves.leaving] > step] += 2 * penalty
            chosen = None
            for other in self.promising(moves, np.inf):
                chosen = other if chosen is None or other.value(penalty) < chosen.value(penalty) else chosen
                if other.violation == other.nearest_violation:
                    break
            if chosen is None:
                break
            barred_until[:-1][layout.opened & ~chosen.opened] = step + self.rng.integers(3, 10)
            barred_until[:-1][chosen.opened & ~layout.opened] = step + self.rng.integers(2, 4)
            layout = chosen
            best = min(best, layout, key=lambda other: other.value(penalty))
        return best

    def promising(self, moves: Moves, below: float) -> Iterator[SiteSet]:
        """Judge the few moves with the least bounds under `below`, no two of which close the same station."""
        value = moves.value
        best = value.argmin(axis=1) + np.arange(len(value)) * value.shape[1]
        bounds = value.ravel()[best]
        for row in islice(np.argsort(bounds, kind="stable"), _TRIES):
            if not bounds[row] < below:
                return
            yield self.judge(moves.apply(int(best[row])))

    def sample(self, step: int, **values: float) -> None:
        """Report progress: every step at first, so that short runs can be replayed, and later ever more rarely."""
        run = self.run
        if run.on_event is None:
            return
        if self._samples < 300 or run.seconds - self._sampled >= max(_SAMPLE_SECONDS, run.seconds / 300):
            self._samples = self._samples + 1
            self._sampled = run.seconds
            run.emit(Sample(run.seconds, step, {name: value for name, value in values.items() if np.isfinite(value)}))

    def sample_layout(self, step: int, layout: SiteSet, **values: float) -> None:
        """Report a set's value as `current`, or as `penalised` if it breaks a rule and so is no plan's travel."""
        self.sample(step, **{"penalised" if layout.violation else "current": layout.value(self.penalty)}, **values)

    def finish(self) -> None:
        """Reassigning is greedy, so solve the assignment of the best sets with full stations exactly."""
        for layout in self._finalists:
            if layout.nearest_travel < self.run.objective and not self.run.should_stop():
                complete(self.problem, self.run, layout.opened, _FINISHING_LIMITS)
        self._finalists = []

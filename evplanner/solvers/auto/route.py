"""Which way a study takes through `auto`: by its size, and by whether the kernels are compiled."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.plan import Plan
from evplanner.solvers.auto import covering, small, warm
from evplanner.solvers.auto.plans.construction import construct
from evplanner.solvers.auto.waivers import with_waivers
from evplanner.solvers.completion import nearest
from evplanner.solvers.events import Fate, Node
from evplanner.solvers.goals.derived import Solver
from evplanner.solvers.goals.pursuit import pursue
from evplanner.solvers.parameters import Parameters, VnsParameters
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Restatement

_TINY_PAIRS, _SMALL_PAIRS = 1_500, 12_000
"""Up to these sizes HiGHS is usually done with the whole model, or the compact one, before the kernels have loaded."""
_PATIENCE_SECONDS = 0.5
"""About the time that loading them takes. HiGHS gets no longer, once they are ready."""
_COVERING_SHARE, _MOST_COVERING_SECONDS = 0.7, 15.0
"""Row generation settles most questions of reach. The rest of the time is for the plan that it may not find."""
_MOST_CONSTRUCTED_PAIRS, _CONSTRUCTIONS = 1_000_000, 6
"""Rough plans are drawn only where all of the draws take less time than the loading."""
_ROUGH_SECONDS, _COMPILING_SECONDS = 2.0, 20.0
"""While the kernels compile: how long the slower search runs at least, and how long the compiling takes."""


def solve(problem: Problem, run: Run, _parameters: Parameters) -> None:
    """`auto`."""
    if run.start is not None and problem.goal in ("cost", "longest"):
        run.offer(_carried_over(problem, run.start), tentative=True)
    pursue(problem, run, partial(restated, _solve))
    if not run.nodes:
        _report_root(run)


def restated(solver: Solver, problem: Problem, run: Run) -> None:
    """Begin from any earlier plan, and give `solver` the problem in the form that the search takes best."""
    run.raise_bound(problem.nearest_bound)
    if run.start is not None:
        run.offer(_carried_over(problem, run.start), tentative=True)
    own = run
    if not problem.split and problem.vehicles.max() > problem.most_capacity[problem.usable].min(initial=2**62):
        # Annealing first allows splits, and would count on a site for a point that can never fit there.
        fits = problem.vehicles[problem.pairs.demand] <= problem.most_capacity[problem.pairs.site]
        own = Restatement(own, *problem.keeping(np.flatnonzero(fits)))
    if problem.floors is not None:
        own = Restatement(own, *with_waivers(own.problem))
    solver(own.problem, own)
    run.nodes, run.backend = own.nodes, own.backend


def _report_root(run: Run) -> None:
    """A run that never branched shows its one node, and says why that is all."""
    fate: Fate
    if not run.closes(run.bound, run.gap):
        fate, remark = "waiting", "The run ended before the search needed to branch."
    elif run.best is None:
        fate, remark = "infeasible", "No plan fits even the study as a whole, so there was nothing to branch on."
    else:
        proven = "the best possible" if run.closes(run.bound) else "as close to the best possible as was asked"
        fate, remark = "incumbent", f"The plan was proven {proven} at the root, so there was no need to branch."
    bound = run.bound if math.isfinite(run.bound) else None
    run.emit(Node(run.seconds, 0, None, 0, fate, bound, 1, None, None, remark=remark))


def _solve(problem: Problem, run: Run) -> None:
    """Try the matrix models on a small study, and then, or at once, the compiled search."""
    if not problem.usable.any():
        run.offer(nearest(problem, problem.usable), tentative=True)
        run.raise_bound(math.inf)

    def time_to_search() -> bool:
        return run.should_stop() or (run.seconds > _PATIENCE_SECONDS and warm.request())

    if covering.must_reach_all(problem, run) and not run.should_stop() and small.is_roomy(problem):
        until = run.seconds + min(_COVERING_SHARE * run.remaining, _MOST_COVERING_SECONDS)
        covering.reach_all(problem, run, lambda: run.should_stop() or run.seconds > until)
    pairs = len(problem.pairs)
    if pairs <= _SMALL_PAIRS and not run.should_stop() and small.is_roomy(problem):
        small.solve_relaxed(problem, run, time_to_search)
    if pairs <= _TINY_PAIRS and not time_to_search():
        small.solve_exactly(problem, run, time_to_search)
    if pairs <= _MOST_CONSTRUCTED_PAIRS and not warm.is_loaded() and problem.n_sites == len(problem.study.sites):
        for _ in range(_CONSTRUCTIONS):
            if run.best is None and not run.should_stop():
                run.offer(construct(problem, run.rng), tentative=True)
    if not run.should_stop() and not warm.is_cached():
        _while_compiling(problem, run, time_to_search)
    if not run.should_stop() and warm.is_cached():
        from evplanner.solvers.auto.search import search

        if run.backend == "gurobi":
            run.backend = "highs"
            run.note("Solving on HiGHS: auto uses Gurobi only for the studies that a matrix model settles at once.")
        search(run)


def _while_compiling(problem: Problem, run: Run, time_to_search: Callable[[], bool]) -> None:
    """Do what can be done without the kernels, until they are ready."""
    from evplanner.solvers.heuristics import vns

    is_small, stop = len(problem.pairs) <= _SMALL_PAIRS, run.stop
    if not is_small:
        warm.request()
        run.note("The fast routines are being compiled, once, in under a minute. Until then, plans are rougher.")

    def should_yield() -> bool:
        """With a plan in hand and time to spare, the compiler makes better use of the processor."""
        can_wait = run.best is not None and run.seconds > _ROUGH_SECONDS and run.remaining > _COMPILING_SECONDS
        return can_wait or (run.seconds > _PATIENCE_SECONDS and warm.request()) or (stop is not None and stop())

    run.stop = should_yield
    try:
        vns.solve(problem, run, VnsParameters(patience=1) if is_small else VnsParameters())
    finally:
        run.stop = stop
    if is_small and not time_to_search():
        small.solve_exactly(problem, run, time_to_search)
    while not time_to_search():
        if warm.has_failed():
            run.note("The fast routines could not be compiled, so this plan is a rough one.")
            return
        time.sleep(0.05)


def _carried_over(problem: Problem, plan: Plan) -> Solution:
    """An earlier plan in this problem's terms, less whatever no longer exists or is out of reach."""
    sites, points, pairs = problem.study.sites.index, problem.study.demand.index, problem.pairs
    opened = problem.forced.copy()
    opened[[sites[station.id] for station in plan.stations if station.id in sites]] = True
    vehicles = {
        points[trip.demand] * problem.n_sites + sites[trip.site]: trip.vehicles
        for trip in plan.assignments
        if trip.demand in points and trip.site in sites
    }
    candidates = np.flatnonzero(opened[pairs.site])
    keys = pairs.demand_of(candidates) * problem.n_sites + pairs.site[candidates]
    used = np.isin(keys, list(vehicles))
    return Solution(opened, candidates[used], np.array([vehicles[key] for key in keys[used].tolist()], dtype=np.int64))

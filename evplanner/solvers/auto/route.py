"""Which way a study takes through `auto`: by its size, and by whether the kernels are compiled."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from evplanner.model.arrays import spans
from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.auto import covering, small, warm
from evplanner.solvers.auto.carrying import carried_over, with_stand_ins
from evplanner.solvers.auto.params import TUNED, AutoParams, RouteParams
from evplanner.solvers.auto.plans.construction import construct
from evplanner.solvers.completion import nearest
from evplanner.solvers.events import Fate, Node
from evplanner.solvers.goals.lexicographic import solve_goal
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Probe

COMPILED_FIRST = "The fast routines must be compiled first, once, in about 30 s. The time limit does not count that."


def solve(problem: Problem, run: Run, _parameters: Parameters, params: AutoParams = TUNED) -> None:
    """`auto`."""
    if run.start is not None:
        run.start = with_stand_ins(problem, run.start)
        if problem.goal.has_target:
            run.offer(carried_over(problem, run.start), tentative=True)
    solve_goal(problem, run, partial(_minimise, params=params))
    if not run.nodes:
        _report_root(run)


def _minimise(problem: Problem, run: Run, params: AutoParams) -> None:
    """Begin from any earlier plan, or else from a quick one, and then take the full problem."""
    if run.resume is not None:
        run.resume()
        return
    run.raise_bound(problem.nearest_bound)
    if run.start is not None:
        run.offer(carried_over(problem, run.start), tentative=True)
    is_fresh = not run.has_plan
    if not problem.must_serve:
        no_trips = np.empty(0, dtype=np.int64)
        run.offer(problem.equipped(problem.forced, no_trips, no_trips), tentative=True)
    if not problem.usable.any():
        run.offer(nearest(problem, problem.usable), tentative=True)
        run.raise_bound(math.inf)
        return
    if is_fresh and not run.should_stop() and (run.gap >= 1 or not problem.goal.prices_unserved):
        _first_plan_on_short_trips(problem, run, params)
    if not run.should_stop():
        _take_route(problem, run, params)


def _first_plan_on_short_trips(problem: Problem, run: Run, params: AutoParams) -> None:
    """Where travel counts for nothing, every pass reads every pair. A few for each point give a plan far sooner."""
    route = params.route
    pairs = problem.pairs
    stations = problem.stations or problem.usable.sum() / route.sites_a_station
    kept = np.minimum(pairs.counts, math.ceil(route.short_trip_stations * problem.usable.sum() / max(stations, 1)))
    if len(pairs) > max(route.many_pairs, 2 * kept.sum()) and warm.is_cached():
        short, lift = problem.with_pairs(spans(pairs.start[:-1], kept))
        seconds = route.patience_seconds + len(pairs) / route.pairs_a_second
        to_beat = run.objective if problem.goal.counts_served else math.inf
        probe = Probe(run, short, lift, seconds, to_beat, first=True)
        if not plainly_infeasible(short):
            _search(probe, params)


def _search(run: Run, params: AutoParams) -> None:
    from evplanner.solvers.auto.search import search

    search(run, params)


def _report_root(run: Run) -> None:
    """A run that never branched shows its one node, and says why that is all."""
    fate: Fate
    if not run.closes(run.bound, run.gap):
        fate = "waiting"
        remark = "The run ended before the search needed to branch."
    elif not run.has_plan:
        fate = "infeasible"
        remark = "No plan fits even the study as a whole, so there was nothing to branch on."
    else:
        proven = "the best possible" if run.closes(run.bound) else "as close to the best possible as was asked"
        fate = "incumbent"
        remark = f"The plan was proven {proven} at the root, so there was no need to branch."
    bound = run.bound if math.isfinite(run.bound) else None
    run.emit(Node(run.seconds, 0, None, 0, fate, bound, 1, None, None, remark=remark))


def _take_route(problem: Problem, run: Run, params: AutoParams) -> None:
    """Try the matrix models on a small study, and then, or at once, the compiled search."""
    route = params.route
    # The run's own clock stands still while the kernels are compiled.
    patient_until = time.perf_counter() + route.patience_seconds - run.seconds

    def time_to_search() -> bool:
        return run.should_stop() or (time.perf_counter() > patient_until and warm.request())

    if covering.must_reach_all(problem, run) and not run.should_stop() and small.is_roomy(problem):
        until = run.seconds + min(route.covering_share * run.remaining, route.most_covering_seconds)
        covering.reach_all(problem, run, lambda: run.should_stop() or run.seconds > until)
    pairs = len(problem.pairs)
    if pairs <= route.small_pairs and not run.should_stop() and small.is_roomy(problem):
        small.solve_relaxed(problem, run, time_to_search)
    if pairs <= route.tiny_pairs and not time_to_search():
        small.solve_exactly(problem, run, time_to_search)
    if pairs <= route.most_constructed_pairs and not warm.is_loaded() and _can_be_constructed(problem):
        for _ in range(route.constructions):
            if not run.has_plan and not run.should_stop():
                run.offer(construct(problem, run.rng), tentative=True)
    if not run.should_stop() and not warm.is_cached():
        _await_kernels(problem, run, route, time_to_search)
    if not run.should_stop() and warm.is_cached():
        if run.backend == "gurobi":
            run.backend = "highs"
            run.note("Solving on HiGHS: auto uses Gurobi only for the studies that a matrix model settles at once.")
        _search(run, params)


def _can_be_constructed(problem: Problem) -> bool:
    """The construction knows of one use, and of no substation or quota."""
    return problem.n_uses == 1 and not len(problem.power) and not problem.quotas


def _await_kernels(problem: Problem, run: Run, route: RouteParams, time_to_search: Callable[[], bool]) -> None:
    """Wait outside the time limit. Meanwhile HiGHS may settle a small study, which then has not waited at all."""
    with run.awaiting_kernels():
        if len(problem.pairs) <= route.small_pairs and not time_to_search():
            small.solve_exactly(problem, run, time_to_search)
        while not run.should_stop() and not warm.request():
            run.note(COMPILED_FIRST)
            if warm.has_failed():
                run.note("The fast routines could not be compiled, so any plan is a rough one. Try 'milp' or 'vns'.")
                return
            time.sleep(0.05)

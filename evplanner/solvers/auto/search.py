"""The compiled search: one thread raises the bound while another improves the plan."""

from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from evplanner.solvers.auto.bounding import Bounder
from evplanner.solvers.auto.improving import Improver
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.auto.small import solve_exactly
from evplanner.solvers.auto.tree import Tree
from evplanner.solvers.run import Run

_POLL_SECONDS = 0.02
_FIRST_TURN_SECONDS = 2.0
_MOST_PAIRS_FOR_HIGHS = 5_000


def search(run: Run) -> None:
    """Search until the run should stop."""
    shared = SharedState(run)
    first, second = (Improver(shared, rng) for rng in run.rng.spawn(2))
    with ThreadPoolExecutor(2) as pool:
        threads = [pool.submit(_improve, shared, first), pool.submit(_bound, shared, second)]
        try:
            while not run.should_stop() and not wait(threads, _POLL_SECONDS, FIRST_EXCEPTION).done:
                pass
        finally:
            shared.halt()
    for thread in threads:
        thread.result()


def _improve(shared: SharedState, improver: Improver) -> None:
    improver.resume()
    while shared.primal is None and not shared.halted:
        shared.root_done.wait(0.002)
    run, turn, last_gain = shared.run, _FIRST_TURN_SECONDS, shared.run.seconds
    while not shared.halted:
        before = run.objective
        improver.cycle()
        if run.objective < before:
            last_gain = run.seconds
        elif run.seconds > last_gain + turn / 2 and len(shared.problem.pairs) <= _MOST_PAIRS_FOR_HIGHS:
            _give_highs_a_turn(shared, turn)
            turn, last_gain = 2 * turn, run.seconds


def _give_highs_a_turn(shared: SharedState, seconds: float) -> None:
    """Where the difficulty is to pack single-sourced points, its cuts prove what the tree is slow to."""
    run, until = shared.run, shared.run.seconds + seconds
    solve_exactly(shared.problem, run, lambda: shared.halted or run.seconds > until)


def _bound(shared: SharedState, improver: Improver) -> None:
    """Climb the root, then share the time between the tree and dives for better plans."""
    run, bounder = shared.run, Bounder(shared)
    multipliers = bounder.climb_root()
    tree = Tree(shared, bounder, multipliers)
    shared.root_done.set()
    while not shared.halted:
        began = run.seconds
        improver.cycle(bounder.dive(multipliers, improver.rng))
        tree.grow(max(2 * (run.seconds - began), 0.1))

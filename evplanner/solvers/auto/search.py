"""The compiled search: one thread raises the bound while another improves the plan."""

from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from evplanner.solvers.auto.board import Board
from evplanner.solvers.auto.bounding import Bounder
from evplanner.solvers.auto.improving import Improver
from evplanner.solvers.auto.small import solve_exactly
from evplanner.solvers.auto.tree import Tree
from evplanner.solvers.run import Run

_POLL_SECONDS = 0.02
_FIRST_TURN_SECONDS = 2.0
_MOST_PAIRS_FOR_HIGHS = 5_000


def search(run: Run) -> None:
    """Search until the run should stop."""
    board = Board(run)
    first, second = (Improver(board, rng) for rng in run.rng.spawn(2))
    with ThreadPoolExecutor(2) as pool:
        threads = [pool.submit(_improve, board, first), pool.submit(_bound, board, second)]
        try:
            while not run.should_stop() and not wait(threads, _POLL_SECONDS, FIRST_EXCEPTION).done:
                pass
        finally:
            board.halt()
    for thread in threads:
        thread.result()


def _improve(board: Board, improver: Improver) -> None:
    improver.resume()
    while board.guide is None and not board.halted:
        board.root_done.wait(0.002)
    run, turn, last_gain = board.run, _FIRST_TURN_SECONDS, board.run.seconds
    while not board.halted:
        before = run.objective
        improver.cycle()
        if run.objective < before:
            last_gain = run.seconds
        elif run.seconds > last_gain + turn / 2 and len(board.problem.pairs) <= _MOST_PAIRS_FOR_HIGHS:
            _give_highs_a_turn(board, turn)
            turn, last_gain = 2 * turn, run.seconds


def _give_highs_a_turn(board: Board, seconds: float) -> None:
    """Where the difficulty is to pack whole points, its cuts prove what the tree is slow to."""
    run, until = board.run, board.run.seconds + seconds
    solve_exactly(board.problem, run, lambda: board.halted or run.seconds > until)


def _bound(board: Board, improver: Improver) -> None:
    """Climb the root, then share the time between the tree and dives for better plans."""
    run, bounder = board.run, Bounder(board)
    multipliers = bounder.climb_root()
    tree = Tree(board, bounder, multipliers)
    board.root_done.set()
    while not board.halted:
        began = run.seconds
        improver.cycle(bounder.dive(multipliers, improver.rng))
        tree.grow(max(2 * (run.seconds - began), 0.1))

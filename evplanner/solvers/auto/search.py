"""The compiled search: one thread raises the bound while another improves the plan."""

from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from evplanner.solvers.auto.board import Board
from evplanner.solvers.auto.bounding import Bounder
from evplanner.solvers.auto.improving import Improver
from evplanner.solvers.auto.tree import Tree
from evplanner.solvers.run import Run

_POLL_SECONDS = 0.02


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
    while not board.halted:
        improver.cycle()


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

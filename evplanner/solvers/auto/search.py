"""The compiled search, on two threads: one leads with plans, and the other with the bound."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import cache

import numpy as np

from evplanner.solvers.auto.bound.regions import Regions, ward_regions
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.bound.study_tree import StudyTree
from evplanner.solvers.auto.bound.totals_tree import TotalsTree
from evplanner.solvers.auto.plans.coverer import Coverer, suits_coverer
from evplanner.solvers.auto.plans.improver import Improver
from evplanner.solvers.auto.plans.neighbourhoods import DivedNeighbourhoods, ExactNeighbourhoods
from evplanner.solvers.auto.portfolio import Method, take_turns
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.auto.small import solve_exactly
from evplanner.solvers.run import Run

_POLL_SECONDS = 0.02
_MOST_PAIRS_FOR_HIGHS = 5_000
_FIRST_HIGHS_SECONDS = 2.0
_MAIN, _SECOND, _RARE = 0.3, 0.1, 0.03
"""The floors of the methods' shares of time."""
_LATER_SECONDS = 1.0
"""Methods that an easy study never needs wait until the others are this far."""
_FROM_TREE = 0.6
_FEW_STATIONS = 30
"""A study with fewer makes only three or four pieces, and one tree for the whole of it usually proves more."""
_LARGE_POINTS, _POINTS_A_SECOND = 500, 100


def search(run: Run) -> None:
    """Search until the run should stop."""
    shared = SharedState(run)
    root, (first, second) = Root(shared), run.rng.spawn(2)
    regions = cache(lambda: ward_regions(run.problem.site_xy, run.problem.usable))
    tree: list[StudyTree] = []  # It stays empty if the study is settled before any branching.
    with ThreadPoolExecutor(2) as pool:
        threads = [
            pool.submit(_lead_with_plans, root, regions, tree, first),
            pool.submit(_lead_with_bound, root, regions, tree, second),
        ]
        try:
            while not run.should_stop() and not wait(threads, _POLL_SECONDS, FIRST_EXCEPTION).done:
                pass
        finally:
            shared.halt()
    for thread in threads:
        thread.result()
    if tree:
        tree[0].close()


def _lead_with_plans(
    root: Root, regions: Callable[[], Regions], tree: list[StudyTree], rng: np.random.Generator
) -> None:
    shared, improver = root.shared, Improver(root.shared, rng)
    improver.resume()
    while shared.primal is None and not shared.halted:
        shared.root_done.wait(0.002)
    covers = [Method(Coverer(shared, improver).cycle, 1.0)] if suits_coverer(shared.problem) else []
    while not shared.root_done.is_set() and not shared.halted:
        (covers[0].turn if covers else improver.cycle)()
    pieces = cache(lambda: TotalsTree(root, regions()))
    is_few = shared.primal is not None and shared.primal.x.sum() < _FEW_STATIONS
    pieces_floor, tree_floor = (_SECOND, _MAIN) if is_few else (_MAIN, _RARE)
    methods = [
        *covers,
        Method(improver.cycle, _RARE if covers else _SECOND, due=_delay(shared)),
        Method(lambda: pieces().grow(), pieces_floor),
        Method(DivedNeighbourhoods(shared, rng).improve, _SECOND),
        Method(ExactNeighbourhoods(shared, rng).improve, _RARE, due=_LATER_SECONDS),
        Method(lambda: not tree or tree[0].grow(), tree_floor, due=_LATER_SECONDS + _delay(shared)),
    ]
    if len(shared.problem.pairs) <= _MOST_PAIRS_FOR_HIGHS:
        methods.append(Method(_HighsTurns(shared).take, _MAIN, due=_FIRST_HIGHS_SECONDS))
    take_turns(shared, methods)


def _lead_with_bound(
    root: Root, regions: Callable[[], Regions], tree: list[StudyTree], rng: np.random.Generator
) -> None:
    shared, improver = root.shared, Improver(root.shared, rng)
    root.climb()
    shared.root_done.set()

    def anneal() -> bool:
        """Dives from the root all end much alike, whereas the tree's nodes move towards the optimum."""
        from_node = shared.node_primal is not None and rng.random() < _FROM_TREE
        return improver.cycle(shared.node_primal if from_node else root.dive(rng))

    def grow_tree() -> bool:
        if not tree:
            tree.append(StudyTree(root, regions()))
        return tree[0].grow()

    methods = [
        Method(anneal, _SECOND, due=_delay(shared)),
        Method(grow_tree, _MAIN, due=_delay(shared)),
        Method(DivedNeighbourhoods(shared, rng).improve, _RARE, due=_LATER_SECONDS),
    ]
    if suits_coverer(shared.problem):
        methods.insert(0, Method(Coverer(shared, improver).cycle, _MAIN))
    take_turns(shared, methods)


def _delay(shared: SharedState) -> float:
    """Packing a whole large study takes many seconds, in which neighbourhoods would gain more."""
    is_large = shared.needs_packing and shared.problem.n_points > _LARGE_POINTS and shared.best is not None
    return shared.problem.n_points / _POINTS_A_SECOND if is_large else 0.0


class _HighsTurns:
    """Where the difficulty is to pack single-sourced points, HiGHS's cuts prove what the tree is slow to."""

    def __init__(self, shared: SharedState) -> None:
        self._shared, self._seconds = shared, _FIRST_HIGHS_SECONDS

    def take(self) -> bool:
        """It starts afresh each time, so each turn is twice as long as the last."""
        shared, run = self._shared, self._shared.run
        until, self._seconds = run.seconds + self._seconds, 2 * self._seconds
        solve_exactly(shared.problem, run, lambda: shared.halted or run.seconds > until)
        return True

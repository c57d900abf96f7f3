"""The compiled search, on two threads: one leads with plans, and the other with the bound."""

import itertools
import math
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import cached_property, partial

import numpy as np

from evplanner.solvers.auto.bound.pieces import Pieces
from evplanner.solvers.auto.bound.regions import Regions, ward_regions
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.bound.study_tree import StudyTree
from evplanner.solvers.auto.params import TUNED, AutoParams
from evplanner.solvers.auto.plans.coverer import Coverer, suits_coverer
from evplanner.solvers.auto.plans.improver import Improver
from evplanner.solvers.auto.plans.neighbourhoods import DivedNeighbourhoods, ExactNeighbourhoods
from evplanner.solvers.auto.portfolio import Method, take_turns
from evplanner.solvers.auto.restating import restated
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.auto.small import solve_exactly
from evplanner.solvers.run import Run


def search(run: Run, params: AutoParams = TUNED) -> None:
    """Search until the run should stop."""
    threads = _Threads(run, params)
    first, second = run.rng.spawn(2)
    threads.work(partial(threads.lead_with_plans, first), partial(threads.lead_with_bound, second))


class _Threads:
    """The methods of each thread, and what both build on."""

    def __init__(self, run: Run, params: AutoParams) -> None:
        shared = SharedState(restated(run), params)
        self.shared = shared
        self._run = run
        """The question as it was asked, which suits HiGHS better than made-up sites do."""
        self._suits_highs = len(run.problem.pairs) <= params.portfolio.most_pairs_for_highs
        self._params = shared.params.portfolio
        self._root = Root(shared)
        self.tree: StudyTree | None = None
        """There is none if the study is settled before any branching."""
        self._methods: list[list[Method]] = []
        """Those of each thread."""
        self._root_is_whole = False

    def work(self, *leads: Callable[[], None]) -> None:
        """Give each lead a thread, until the run should stop."""
        run = self._run
        with ThreadPoolExecutor(2) as pool:
            futures = [pool.submit(lead) for lead in leads]
            try:
                while not self.shared.run.should_stop() and not wait(futures, 0.02, FIRST_EXCEPTION).done:
                    pass
            finally:
                self.shared.halt()
        for future in futures:
            future.result()
        run.nodes = self.shared.run.nodes
        run.multipliers = self._root.multipliers
        if self.tree is not None:
            self.tree.close()
        if run.may_resume and self._root_is_whole:
            run.resume = self._resume

    def _resume(self) -> None:
        self.shared.instance.halt[0] = 0
        self.work(*(partial(take_turns, self.shared, methods) for methods in self._methods))

    def _take_turns(self, methods: list[Method]) -> None:
        self._methods.append(methods)
        take_turns(self.shared, methods)

    @cached_property
    def _regions(self) -> Regions:
        return ward_regions(self.shared.problem.site_xy, self.shared.problem.usable)

    def _await_primal(self) -> None:
        while self.shared.primal is None and not self.shared.halted:
            self.shared.root_done.wait(0.002)

    def lead_with_plans(self, rng: np.random.Generator) -> None:
        shared = self.shared
        params = self._params
        improver = Improver(shared, rng)
        if self._run.multipliers is not None:
            self._await_primal()  # With these the root soon knows what money is worth, which the repair needs.
        improver.resume()
        self._await_primal()
        covers = (
            [Method("cover annealing", Coverer(shared, improver).cycle, 1.0)] if suits_coverer(shared.problem) else []
        )
        packs_on_highs = self._suits_highs and not shared.problem.split
        while not shared.root_done.is_set() and not shared.halted and not (packs_on_highs and shared.run.seconds > 0.5):
            (covers[0].turn if covers else improver.cycle)()
        if packs_on_highs:
            self._take_highs_turn(math.inf)
        is_few = shared.primal is not None and shared.primal.x.sum() < params.few_stations
        methods = [
            *covers,
            Method("annealing", improver.cycle, params.rare if covers else params.second, due=self._delay()),
            Method("pieces", self._grow_pieces, params.second if is_few else params.main),
            Method("dived neighbourhoods", DivedNeighbourhoods(shared, rng).improve, params.second),
            Method(
                "exact neighbourhoods", ExactNeighbourhoods(shared, rng).improve, params.rare, due=params.later_seconds
            ),
            Method(
                "tree",
                lambda: self.tree is None or self.tree.grow(),
                params.main if is_few else params.rare,
                due=params.later_seconds + self._delay(),
            ),
        ]
        if self._suits_highs:
            seconds = (params.first_highs_seconds * 2**turn for turn in itertools.count())
            methods.append(
                Method(
                    "HiGHS", lambda: self._take_highs_turn(next(seconds)), params.main, due=params.first_highs_seconds
                )
            )
        self._take_turns(methods)

    def lead_with_bound(self, rng: np.random.Generator) -> None:
        shared = self.shared
        params = self._params
        improver = Improver(shared, rng)
        self._root.climb(earlier=self._run.multipliers)
        self._root_is_whole = not shared.halted
        shared.root_done.set()

        def anneal() -> bool:
            """Dives from the root all end much alike, whereas the tree's nodes move towards the optimum."""
            from_node = shared.node_primal is not None and rng.random() < params.from_tree
            return improver.cycle(shared.node_primal if from_node else self._root.dive(rng))

        methods = [
            Method("annealing from dives", anneal, params.second, due=self._delay()),
            Method("tree", self._grow_tree, params.main, due=self._delay()),
            Method(
                "dived neighbourhoods", DivedNeighbourhoods(shared, rng).improve, params.rare, due=params.later_seconds
            ),
        ]
        if suits_coverer(shared.problem):
            methods.insert(0, Method("cover annealing", Coverer(shared, improver).cycle, params.main))
        self._take_turns(methods)

    @cached_property
    def _pieces(self) -> Pieces:
        return Pieces(self._root, self._regions)

    def _grow_pieces(self) -> bool:
        has_more = self._pieces.grow()
        self.shared.prove(self._pieces.bound)
        return has_more

    def _grow_tree(self) -> bool:
        if self.tree is None:
            self.tree = StudyTree(self._root, self._regions)
        return self.tree.grow()

    def _delay(self) -> float:
        """Packing a whole large study takes many seconds, in which neighbourhoods would gain more."""
        shared = self.shared
        is_large = shared.needs_packing and shared.problem.n_points > self._params.large_points
        return shared.problem.n_points / self._params.packed_a_second if is_large and shared.best is not None else 0.0

    def _take_highs_turn(self, seconds: float) -> bool:
        """HiGHS's cuts prove sooner than the tree that whole points cannot be packed. Each turn starts afresh."""
        shared = self.shared
        until = shared.run.seconds + seconds
        solve_exactly(self._run.problem, self._run, lambda: shared.halted or shared.run.seconds > until)
        return True

"""Runs on a problem that is derived from another run's. Their plans reach the user through that run's checker."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from evplanner.model.compiled.problem import Lift, Problem, Solution
from evplanner.solvers.events import Event, Node
from evplanner.solvers.run import Run


class Subrun(Run):
    """What both kinds share: the parent's clock, notes and backend, and its best plan as a start."""

    def __init__(self, parent: Run, problem: Problem, lift: Lift | None, seconds: float, shows_tree: bool) -> None:
        seed = int(parent.rng.integers(2**31))
        start = parent.plan or parent.start
        super().__init__(problem, min(parent.remaining, seconds), 0.0, seed, parent.backend, start)
        self.parent = parent
        self.lift = lift
        self.stop = parent.interrupted
        self.on_event = self._pass_on if shows_tree and parent.on_event is not None else None

    def _pass_on(self, event: Event) -> None:
        if isinstance(event, Node):
            self.parent.emit(replace(event, seconds=self.parent.seconds))

    @contextmanager
    def awaiting_kernels(self) -> Iterator[None]:
        with self.parent.awaiting_kernels(), super().awaiting_kernels():
            yield

    def note(self, text: str) -> None:
        self.parent.backend = self.backend
        self.parent.note(text)

    def fault(self, what: str, detail: str) -> None:
        self.parent.fault(what, detail)


class Restatement(Subrun):
    """The parent's own question in other terms: the objective, the bound and the gap are the parent's."""

    def __init__(self, parent: Run, problem: Problem, lift: Lift) -> None:
        super().__init__(parent, problem, lift, math.inf, shows_tree=True)
        self.gap = parent.gap
        self._total_weight = parent._total_weight
        self._follow()

    @property
    def seconds(self) -> float:
        return self.parent.seconds

    @property
    def remaining(self) -> float:
        return self.parent.remaining

    def interrupted(self) -> bool:
        return self.parent.interrupted()

    def _follow(self) -> None:
        with self._lock:
            self.objective = self.parent.objective
            self.bound = self.parent.bound

    def should_stop(self) -> bool:
        over = self.parent.should_stop()
        self._follow()  # The parent may have been given a plan or a bound directly.
        return over

    @property
    def has_plan(self) -> bool:
        return self.parent.has_plan

    @property
    def objective_step(self) -> float:
        return self.parent.objective_step

    def suffices(self, objective: float) -> bool:
        return self.parent.suffices(objective)

    def offer(self, solution: Solution, tentative: bool = False) -> bool:
        assert self.lift is not None
        kept = self.parent.offer(self.lift(solution), tentative)
        self._follow()
        return kept

    def raise_bound(self, bound: float) -> None:
        self.parent.raise_bound(bound)
        self._follow()

    def retract_bound(self, bound: float) -> None:
        self.parent.retract_bound(bound)
        self._follow()


class Probe(Subrun):
    """A side question with an objective of its own: is there a solution below `to_beat`?

    With `first`, any such solution ends it. Otherwise it goes on for the best. Without a `lift`, it keeps
    its solutions to itself.
    """

    def __init__(
        self, parent: Run, problem: Problem, lift: Lift | None, seconds: float, to_beat: float, first: bool = False
    ) -> None:
        super().__init__(parent, problem, lift, seconds, shows_tree=False)
        self.objective = to_beat
        self._first = first

    @property
    def ruled_out(self) -> bool:
        """Whether it is proven that there is no such solution."""
        return self.best is None and self.closes(self.bound)

    def should_stop(self) -> bool:
        return (self._first and self.best is not None) or super().should_stop()

    def suffices(self, objective: float) -> bool:
        return objective < self.objective if self._first else super().suffices(objective)

    def offer(self, solution: Solution, tentative: bool = False) -> bool:
        objective = self.problem.objective(solution)
        if objective >= self.objective * (1 - 1e-12) or not self.problem.admits(solution):
            return False
        if self.lift is not None:
            self.parent.offer(self.lift(solution), tentative=True)
        with self._lock:
            if objective < self.objective:
                self.best = solution
                self.objective = objective
        return True

"""A solver's link to the outside: its clock, its stop signal, and the best plan and bound so far."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from evplanner.model.arrays import Bools, Floats
from evplanner.model.checker import check
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.compiled.ties import outranks, topped_up, without_waste
from evplanner.model.plan import CheckedPlan, Plan
from evplanner.model.result import PROOF_TOLERANCE, History, Result, Status
from evplanner.solvers.events import Bound, Compiling, Event, Incumbent, Note
from evplanner.solvers.patience import Patience

BACKENDS = ("highs", "gurobi")


@dataclass(eq=False)
class Run:
    """One run of one algorithm. A solver offers plans and raises the bound; the status follows.

    Its methods may be called from several threads.
    """

    problem: Problem
    time_limit: float = math.inf
    gap: float = 0.0
    seed: int = 0
    backend: str = "highs"
    start: Plan | None = None
    """An earlier plan, perhaps of other settings, that a solver may start from."""
    on_event: Callable[[Event], None] | None = None
    stop: Callable[[], bool] | None = None
    began: float = field(default_factory=time.perf_counter)
    patience: Patience | None = None
    """Ends the run once waiting brings nothing. Without it, only a proof or the time limit does."""
    multipliers: Floats | None = None
    """Those of the root of `auto`'s search. It begins from an earlier run's, and leaves its own."""
    known_bound: float = -math.inf
    """One that an earlier run has proven. It is held back until a plan is near it, or it would hide all progress."""
    may_resume: bool = False
    """Whether a solver should leave `resume`, which holds on to all the memory of its search."""

    resume: Callable[[], None] | None = field(default=None, init=False)
    """Goes on with the search after `extend`. The gap must stay as it is, since the tree was cut by it."""
    best: Solution | None = field(default=None, init=False)
    """The best plan in the solver's terms."""
    plan: CheckedPlan | None = field(default=None, init=False)
    objective: float = field(default=math.inf, init=False)
    bound: float = field(default=-math.inf, init=False)
    nodes: int | None = field(default=None, init=False)
    notes: list[str] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)
        self._lock = threading.RLock()
        self._rank: tuple[float, ...] = (math.inf,)
        self._total_weight = float(self.problem.unit_weight @ self.problem.vehicles)
        self._paused_at: float | None = None
        self._faults: set[str] = set()
        self._objectives: list[tuple[float, float]] = []
        self._bounds: list[tuple[float, float]] = []

    @property
    def seconds(self) -> float:
        """The time since the run began."""
        return (self._paused_at or time.perf_counter()) - self.began

    @contextmanager
    def awaiting_kernels(self) -> Iterator[None]:
        """Stop the clock, and say why."""
        self._paused_at = time.perf_counter()
        self.emit(Compiling(self.seconds, done=False))
        try:
            yield
        finally:
            self.began = time.perf_counter() - self.seconds
            self._paused_at = None
            self.emit(Compiling(self.seconds, done=True))

    def extend(self, since: float, seconds: float) -> None:
        """Set the clock back to `since`, at which the run ended, and allow so many more seconds."""
        self.began = time.perf_counter() - since
        self.time_limit = since + seconds
        self.patience = None

    @property
    def remaining(self) -> float:
        """The seconds left of the time limit."""
        return max(self.time_limit - self.seconds, 0.0)

    @property
    def has_plan(self) -> bool:
        """Whether a solution has been found."""
        return self.best is not None

    def interrupted(self) -> bool:
        """Whether time is up or the user has asked to stop."""
        return self.seconds >= self.time_limit or (self.stop is not None and self.stop())

    def should_stop(self) -> bool:
        """Whether the run is interrupted, has proved all that was asked of it, or is not worth waiting for."""
        if self.closes(self.bound, self.gap) or self.interrupted():
            return True
        return self.patience is not None and self.patience.runs_out(self.proven_gap)

    @property
    def proven_gap(self) -> float:
        """How far the best plan may be from the best possible; 1 without a plan."""
        if math.isinf(self.objective):
            return 1.0
        return self.problem.goal.gap(self.objective, max(self.bound, 0.0), self._total_weight)

    def suffices(self, objective: float) -> bool:
        """Whether a plan of this objective would end the run."""
        return self.bound >= self.sufficient_bound(objective, self.gap)

    def closes(self, bound: float, gap: float = 0.0) -> bool:
        """Whether `bound` leaves no room for a plan better than ours by more than the share `gap`."""
        return self.rounded(bound) >= self.sufficient_bound(self.objective, gap)

    def sufficient_bound(self, objective: float, gap: float) -> float:
        """The least bound that proves a plan of this objective to be within the share `gap` of the best."""
        if objective == math.inf:
            return math.inf
        within = self.problem.goal.bound_for(objective, gap, self._total_weight)
        return min(within, objective * (1 - PROOF_TOLERANCE))

    @property
    def objective_step(self) -> float:
        """What every objective is a multiple of; 0 if nothing is known."""
        return self.problem.objective_step

    def rounded(self, bound: float) -> float:
        """`bound`, rounded up to an objective that a plan could have. No objective is negative."""
        if math.isfinite(bound) and (step := self.objective_step):
            steps = bound / step
            bound = step * max(math.ceil(steps - 1e-5 - 1e-9 * abs(steps)), math.floor(steps))
        return max(bound, 0.0) if bound > -math.inf else bound

    def offer(self, solution: Solution, tentative: bool = False) -> bool:
        """Keep a solution if it is better than the best so far and the checker passes it.

        A `tentative` one may break rules, as a random draw may. Any other that does shows a fault of ours.
        """
        problem = self.problem
        if not problem.goal.minimises_cost and problem.objective(solution) > self.objective * (1 + 1e-12):
            return False
        solution = without_waste(problem, solution)
        if tentative and not problem.admits(solution):
            return False
        solution = topped_up(problem, solution)
        rank = problem.rank(solution)
        return outranks(rank, self._rank) and self._keep(solution, rank)

    def _keep(self, solution: Solution, rank: tuple[float, ...]) -> bool:
        verdict = check(self.problem.study, self.problem.plan(solution))
        plan = verdict.plan
        if plan is None:
            self.fault("the checker rejected a plan of the solver", verdict.violations[0])
            return False
        with self._lock:
            if not outranks(rank, self._rank):
                return False
            self.best = solution
            self.plan = plan
            self.objective = plan.objective
            self._rank = rank
            self._objectives.append((self.seconds, plan.objective))
            self.emit(Incumbent(self.seconds, plan))
        if self.closes(self.known_bound, self.patience.close_enough if self.patience else self.gap):
            self.raise_bound(self.known_bound)
        return True

    def raise_bound(self, bound: float) -> None:
        """Record that no plan is below `bound`. With `inf`, the search is complete.

        A complete search proves the best plan optimal or, if there is none, the study infeasible.
        """
        with self._lock:
            bound = min(self.rounded(bound), self.objective)
            if bound > self.bound:
                self.bound = bound
                if math.isfinite(bound):
                    self._bounds.append((self.seconds, bound))
                    self.emit(Bound(self.seconds, bound))

    def retract_bound(self, bound: float) -> None:
        """Go back to an earlier bound, because those raised since came from a solve that then failed."""
        with self._lock:
            if bound < self.bound:
                self.bound = bound
                self._bounds = [point for point in self._bounds if point[1] <= bound]
                self.emit(Bound(self.seconds, max(bound, 0.0)))

    def start_sites(self) -> Bools | None:
        """The usable sites that the earlier plan opened."""
        if self.start is None:
            return None
        opened = {station.id for station in self.start.stations}
        sites = np.zeros(self.problem.n_sites, dtype=bool)
        sites[[row for row, id_ in enumerate(self.problem.study.sites.ids) if id_ in opened]] = True
        return sites & self.problem.usable

    def note(self, text: str) -> None:
        """Tell the user something, once."""
        if text not in self.notes:
            self.notes.append(text)
            self.emit(Note(self.seconds, text))

    def fault(self, what: str, detail: str) -> None:
        """Report a fault of ours, once for each kind. The run goes on."""
        if what not in self._faults:
            self._faults.add(what)
            logging.getLogger(__name__).error("%s: %s", what, detail)
            self.note(f"A fault in evplanner, not in the study: {what}. {detail}")

    def emit(self, event: Event) -> None:
        """Pass an event on to whoever is watching."""
        if self.on_event is not None:
            with self._lock:
                self.on_event(event)

    @property
    def status(self) -> Status:
        """What the best plan and the bound come to."""
        proven = self.closes(self.bound)
        if math.isinf(self.objective):
            return "infeasible" if proven else "unknown"
        return "optimal" if proven else "feasible"

    @property
    def reported_bound(self) -> float | None:
        """The bound as a result states it. A proof makes it the objective itself."""
        bound = self.objective if self.closes(self.bound) else self.bound
        return bound if math.isfinite(bound) else None

    def result(self, algorithm: str, backend: str | None) -> Result:
        """Sum the run up."""
        with self._lock:
            return Result(
                status=self.status,
                plan=self.plan,
                bound=self.reported_bound,
                seconds=self.seconds,
                algorithm=algorithm,
                backend=backend,
                nodes=self.nodes,
                notes=tuple(self.notes),
                history=History(tuple(self._objectives), tuple(self._bounds)),
            )

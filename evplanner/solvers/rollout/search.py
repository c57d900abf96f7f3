"""The search for a roll-out, in rounds of which each has twice the patience of the last.

Each phase is solved alone, which bounds the sum. From each such anchor the later phases are planned forwards and
the earlier ones backwards. The best chain is then polished, in turns with the trees that raise the joint bound.
A small study goes to the exact model, as the other bounds seldom prove it.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from evplanner.model.compiled.problem import Solution
from evplanner.model.rollout.plans import YearByYear
from evplanner.solvers.rollout.bound import JointBound
from evplanner.solvers.rollout.chains import without_early_spending
from evplanner.solvers.rollout.exact import Exact
from evplanner.solvers.rollout.neighbourhoods import Neighbourhoods
from evplanner.solvers.rollout.phase import Answer, solve_phase
from evplanner.solvers.rollout.relocation import relocated
from evplanner.solvers.rollout.run import RolloutRun

if TYPE_CHECKING:
    from evplanner.solvers.rollout.phase_trees import PhaseTrees


@dataclass(frozen=True)
class RolloutParams:
    """How a round's time is shared, and the sizes, in pairs over all phases, that decide the exact model's part."""

    small_pairs: int = 6_000
    medium_pairs: int = 30_000
    most_exact_pairs: int = 300_000
    """The exact model comes first, gets a turn in each round, or is the last resort."""
    round_seconds: float = 60.0
    """The length of the first round, where the time limit is not shorter."""
    rough: float = 0.12
    rough_gap: float = 0.05
    """The most for a rough chain before the first round, and the gap at which each of its phases ends."""
    alone: float = 0.24
    year_by_year: float = 0.1
    chains: float = 0.1
    joint_bound: float = 0.06
    exact: float = 0.4
    polish: float = 0.03
    """One pass over the phases."""
    neighbourhood_turn: float = 2.0
    """After each such pass, the neighbourhoods get this many times as long."""
    turn: float = 0.1
    least_share: float = 0.2
    """The round ends in turns of this length, which plans and bound share by their latest gains."""
    most_anchors: int = 3
    ties: float = 0.1
    most_ties_seconds: float = 4.0


class RolloutSearch:
    """The state of one run's search."""

    def __init__(self, run: RolloutRun, params: RolloutParams | None = None) -> None:
        self.run = run
        self.phases = range(len(run.problems))
        self._params = params or RolloutParams()
        self._pairs = sum(len(problem.pairs) for problem in run.problems)
        self._neighbourhoods = Neighbourhoods(run)
        self._alone = [Answer(None, False) for _ in self.phases]
        between: list[Callable[[float], None]] = [partial(self._between_neighbours, phase) for phase in self.phases]
        self._polishing_steps = itertools.cycle([*between, self._in_neighbourhoods, self._around_one_phase])

    @cached_property
    def exact(self) -> Exact:
        """All phases as one model."""
        return Exact(self.run)

    @cached_property
    def _joint_bound(self) -> JointBound:
        return JointBound(self.run)

    @cached_property
    def _phase_trees(self) -> "PhaseTrees":
        from evplanner.solvers.rollout.phase_trees import PhaseTrees

        return PhaseTrees(self.run, self._joint_bound)

    def solve(self, exactly: bool) -> None:
        """Search until the run should stop, and break ties. `exactly` leaves everything to the exact model."""
        run = self.run
        limit = run.time_limit
        whole = exactly or self._pairs <= self._params.small_pairs
        ties = min(self._params.ties * limit, self._params.most_ties_seconds)
        run.time_limit -= ties * run.problem.goal.breaks_ties
        if exactly:
            self.exact.solve(math.inf)
        else:
            self._rounds()
        run.time_limit = limit
        if run.solutions is not None and run.gap < 1:
            if whole:
                self.exact.break_ties(ties)
            elif run.problem.goal.breaks_ties:
                self._shorten_trips(ties)

    def _rounds(self) -> None:
        run = self.run
        if self._pairs > self._params.small_pairs:
            self._any_rollout()
        seconds = self._params.round_seconds
        # Even where the first roll-out is good enough, the planner is told what planning ahead gains.
        wants_baseline = run.gap < 1 and run.impossible_year is None
        while wants_baseline or not run.should_stop():
            seconds = min(seconds, run.remaining)
            self._round(seconds)
            wants_baseline = False
            seconds *= 2

    def _round(self, seconds: float) -> None:
        run = self.run
        params = self._params
        until = run.seconds + seconds
        count = len(self.phases)
        # A phase reports only when it ends, so the run cannot be said to stall until every method has had a turn.
        patience = run.patience
        run.patience = None
        self._solve_alone(0, params.alone * seconds / count)
        self._year_by_year(params.year_by_year * seconds / max(count - 1, 1))
        if self._pairs <= params.small_pairs and not run.should_stop():
            self.exact.solve(params.exact * seconds)
        if not run.should_stop() and JointBound.suits(run):
            self._joint_bound.climb(run.seconds + params.joint_bound * seconds)
        anchors = self.phases[:0:-1][:: math.ceil(count / (params.most_anchors + 1))]
        for phase in self.phases[:0:-1]:
            if run.should_stop():
                break
            self._solve_alone(phase, params.alone * seconds / count)
            if phase in anchors and (anchor := self._alone[phase].solution) is not None and not run.should_stop():
                self._chain(phase, anchor, params.chains * seconds / len(anchors) / (count - 1))
        most_pairs = params.medium_pairs if run.solutions else params.most_exact_pairs
        if not run.should_stop() and self._pairs <= most_pairs:
            self._polish(params.polish * seconds / count, min(until, run.seconds + params.polish * seconds))
            self.exact.solve(max((until - run.seconds) / 2, params.polish * seconds))
        run.patience = patience
        self._take_turns(seconds, until)

    def _take_turns(self, seconds: float, until: float) -> None:
        """Polish the roll-out and grow the phases' trees, each for longer while it gains more than the other."""
        run = self.run
        params = self._params
        turn = params.turn * seconds
        share = 0.5
        while run.solutions is not None and run.seconds < until and not run.should_stop():
            objective = run.objective
            bound = run.bound
            if JointBound.suits(run):
                self._phase_trees.grow(min(run.seconds + (1 - share) * turn, until))
            self._polish(params.polish * seconds / len(self.phases), min(run.seconds + share * turn, until))
            by_plans = (objective - run.objective) / share
            by_bound = (run.bound - bound) / (1 - share)
            earned = by_plans / (by_plans + by_bound) if by_plans + by_bound > 0 else 0.5
            share = min(max((share + earned) / 2, params.least_share), 1 - params.least_share)

    def _any_rollout(self) -> None:
        """The first plans that come, so that there is a roll-out early."""
        seconds = min(self.run.remaining, self._params.round_seconds) / (2 * len(self.phases))
        for phase in dict.fromkeys((0, self.phases[-1])):
            if self.run.solutions is None and (first := solve_phase(self.run, phase, seconds, gap=1.0).solution):
                self._chain(phase, first, seconds, gap=1.0)
        # Those may build nothing at all, and the first round takes a while to do better.
        seconds *= self._params.rough
        if not self.run.should_stop() and (
            first := solve_phase(self.run, 0, seconds, gap=self._params.rough_gap).solution
        ):
            self._chain(0, first, seconds, gap=self._params.rough_gap)

    def _solve_alone(self, phase: int, seconds: float) -> None:
        known = self._alone[phase]
        if not known.proven:
            start = known.solution or (self.run.solutions[phase] if self.run.solutions else None)
            answer = solve_phase(self.run, phase, seconds, start=start, gap=self.run.gap / 4)
            self._alone[phase] = answer if answer.solution else known

    def _year_by_year(self, seconds: float) -> list[Solution] | None:
        """Each year's best plan on top of the years before: the roll-out to beat."""
        run = self.run
        first = self._alone[0].solution
        if first is None:
            return None
        solutions = [first]
        is_close = self._alone[0].is_close
        for phase in self.phases[1:]:
            answer = solve_phase(run, phase, seconds, before=solutions[-1], gap=run.gap / 4)
            if answer.solution is None:
                if answer.proven:
                    run.year_by_year = YearByYear(dead_end=run.years[phase])
                return None
            solutions.append(answer.solution)
            is_close &= answer.is_close
        run.propose(solutions)
        if not run.interrupted():
            run.year_by_year = YearByYear(run.rank(solutions)[0], is_rough=not is_close)
        return self._settled(solutions)

    def _chain(self, anchor: int, solution: Solution, seconds: float, gap: float = 0.0) -> list[Solution] | None:
        """A roll-out through one phase's solution: backwards from it to the first, and forwards to the last."""
        known = {anchor: solution}
        for phase in (*self.phases[:anchor][::-1], *self.phases[anchor + 1 :]):
            before = known.get(phase - 1)
            after = known.get(phase + 1)
            found = solve_phase(self.run, phase, seconds, before=before, after=after, gap=gap).solution
            if found is None:
                return None
            known[phase] = found
        return self._settled([known[phase] for phase in self.phases])

    def _settled(self, solutions: Sequence[Solution]) -> list[Solution]:
        """Move the stations where that helps, and propose the outcome."""
        solutions = without_early_spending(self.run.problems, solutions)
        if self.run.problem.goal.prices_unserved:
            solutions = relocated(self.run, solutions)
        self.run.propose(solutions)
        return solutions

    def _polish(self, seconds: float, until: float) -> None:
        """Improve the best roll-out, going on from the step at which the last turn ended."""
        run = self.run
        while run.solutions is not None and run.seconds < until and not run.should_stop():
            next(self._polishing_steps)(seconds)

    def _between_neighbours(self, phase: int, seconds: float) -> None:
        run = self.run
        assert run.solutions is not None
        solutions: list[Solution | None] = [None, *run.solutions, None]
        before, start, after = solutions[phase : phase + 3]
        if found := solve_phase(run, phase, seconds, before=before, after=after, start=start).solution:
            self._settled([*run.solutions[:phase], found, *run.solutions[phase + 1 :]])

    def _around_one_phase(self, seconds: float) -> None:
        """A phase between its neighbours has little room. With only one phase kept, the others have more."""
        assert self.run.solutions is not None
        anchor = int(self.run.rng.integers(len(self.phases)))
        self._chain(anchor, self.run.solutions[anchor], seconds)

    def _in_neighbourhoods(self, seconds: float) -> None:
        run = self.run
        promising = np.any([run.problem.forced, *(own.solution.open for own in self._alone if own.solution)], axis=0)
        until = run.seconds + self._params.neighbourhood_turn * seconds * len(self.phases)
        while run.seconds < until and not run.should_stop():
            self._neighbourhoods.improve(promising)

    def _shorten_trips(self, seconds: float) -> None:
        """The goals that ignore travel end by sending vehicles to the nearest stations with room."""
        run = self.run
        for phase in self.phases:
            assert run.solutions is not None
            own = run.solutions[phase]
            share = seconds / len(self.phases)
            if found := solve_phase(run, phase, share, before=own, after=own, start=own).solution:
                run.propose([*run.solutions[:phase], found, *run.solutions[phase + 1 :]])

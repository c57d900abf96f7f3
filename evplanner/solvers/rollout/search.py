"""The search for a roll-out, in rounds of which each has twice the patience of the last.

Each phase is solved alone, which bounds the sum. From each such anchor the later phases are planned forwards and
the earlier ones backwards. The best chain is then improved: each phase between its neighbours, and a few sites in
all phases at once. A small study goes to the exact model, as the other bounds seldom prove it.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from evplanner.model.rollout.plans import YearByYear
from evplanner.solvers.rollout.bound import JointBound
from evplanner.solvers.rollout.exact import Exact
from evplanner.solvers.rollout.neighbourhoods import Neighbourhoods
from evplanner.solvers.rollout.phase import Answer, solve_phase
from evplanner.solvers.rollout.relocation import relocated
from evplanner.solvers.rollout.run import Layout, RolloutRun

_SMALL_PAIRS, _MEDIUM_PAIRS, _MOST_EXACT_PAIRS = 6_000, 30_000, 300_000
"""Over all phases. The exact model comes first, gets a turn in each round, or is the last resort."""
_ROUND_SECONDS = 60.0
"""The length of the first round, where the time limit is not shorter."""
_ALONE, _YEAR_BY_YEAR, _CHAINS, _JOINT_BOUND, _EXACT = 0.54, 0.1, 0.1, 0.12, 0.4
"""Shares of a round: the phases alone, planning year by year, other chains, the joint bound, the exact model."""
_POLISH = 0.03
"""The share of a round for one pass over the phases."""
_NEIGHBOURHOOD_TURN = 2.0
"""After each such pass, the neighbourhoods get this many times as long."""
_MOST_ANCHORS = 3
_TIES_SHARE, _MOST_TIES_SECONDS = 0.1, 4.0


class Search:
    """The state of one run's search."""

    def __init__(self, run: RolloutRun) -> None:
        self.run, self.phases = run, range(len(run.problems))
        self._pairs = sum(len(problem.pairs) for problem in run.problems)
        self._neighbourhoods = Neighbourhoods(run)
        self._alone = [Answer(None, False) for _ in self.phases]

    @cached_property
    def exact(self) -> Exact:
        """All phases as one model."""
        return Exact(self.run)

    @cached_property
    def _joint_bound(self) -> JointBound:
        return JointBound(self.run)

    def solve(self, exactly: bool) -> None:
        """Search until the run should stop, and break ties. `exactly` leaves everything to the exact model."""
        run, limit = self.run, self.run.time_limit
        whole = exactly or self._pairs <= _SMALL_PAIRS
        ties = min(_TIES_SHARE * limit, _MOST_TIES_SECONDS)
        run.time_limit -= ties * (run.problem.goal != "travel")
        if exactly:
            self.exact.solve(math.inf)
        else:
            self._rounds()
        run.time_limit = limit
        if run.layouts is not None and run.gap < 1:
            if whole:
                self.exact.break_ties(ties)
            elif run.problem.goal != "travel":
                self._shorten_trips(ties)

    def _rounds(self) -> None:
        run = self.run
        if self._pairs > _SMALL_PAIRS:
            self._any_rollout()
        seconds = _ROUND_SECONDS
        # Even where the first roll-out is good enough, the planner is told what planning ahead gains.
        wants_baseline = run.gap < 1 and run.impossible_year is None
        while wants_baseline or not run.should_stop():
            seconds = min(seconds, run.remaining)
            self._round(seconds)
            wants_baseline, seconds = False, 2 * seconds

    def _round(self, seconds: float) -> None:
        run, until, count = self.run, self.run.seconds + seconds, len(self.phases)
        self._solve_alone(0, _ALONE * seconds / count)
        self._year_by_year(_YEAR_BY_YEAR * seconds / max(count - 1, 1))
        if self._pairs <= _SMALL_PAIRS and not run.should_stop():
            self.exact.solve(_EXACT * seconds)
        anchors = self.phases[:0:-1][:: math.ceil(count / (_MOST_ANCHORS + 1))]
        for phase in self.phases[:0:-1]:
            if run.should_stop():
                return
            self._solve_alone(phase, _ALONE * seconds / count)
            if phase in anchors and (anchor := self._alone[phase].layout) is not None and not run.should_stop():
                self._chain(phase, anchor, _CHAINS * seconds / len(anchors) / (count - 1))
        if not run.should_stop() and JointBound.suits(run):
            self._joint_bound.climb(run.seconds + _JOINT_BOUND * seconds)
        if not run.should_stop() and self._pairs <= (_MEDIUM_PAIRS if run.layouts else _MOST_EXACT_PAIRS):
            self._polish(_POLISH * seconds / count, min(until, run.seconds + _POLISH * seconds))
            self.exact.solve(max(until - run.seconds, _POLISH * seconds))
        self._polish(_POLISH * seconds / count, until)

    def _any_rollout(self) -> None:
        """The first plans that come, so that there is a roll-out early."""
        seconds = min(self.run.remaining, _ROUND_SECONDS) / (2 * len(self.phases))
        for phase in dict.fromkeys((0, self.phases[-1])):
            if self.run.layouts is None and (first := solve_phase(self.run, phase, seconds, gap=1.0).layout):
                self._chain(phase, first, seconds, gap=1.0)

    def _solve_alone(self, phase: int, seconds: float) -> None:
        known = self._alone[phase]
        if not known.proven:
            start = known.layout or (self.run.layouts[phase] if self.run.layouts else None)
            answer = solve_phase(
                self.run, phase, seconds, start=(phase, start) if start else None, gap=self.run.gap / 4
            )
            self._alone[phase] = answer if answer.layout else known

    def _year_by_year(self, seconds: float) -> list[Layout] | None:
        """Each year's best plan on top of the years before: the roll-out to beat."""
        run, first = self.run, self._alone[0].layout
        if first is None:
            return None
        layouts = [first]
        for phase in self.phases[1:]:
            layout, proven = solve_phase(run, phase, seconds, before=layouts[-1], gap=run.gap / 4)
            if layout is None:
                if proven:
                    run.year_by_year = YearByYear(dead_end=run.years[phase])
                return None
            layouts.append(layout)
        run.propose(layouts)
        if not run.interrupted():
            run.year_by_year = YearByYear(run.value(layouts)[0])
        return self._settled(layouts)

    def _chain(self, anchor: int, layout: Layout, seconds: float, gap: float = 0.0) -> list[Layout] | None:
        """A roll-out through one phase's layout: backwards from it to the first, and forwards to the last."""
        known = {anchor: layout}
        for phase in (*self.phases[:anchor][::-1], *self.phases[anchor + 1 :]):
            before, after = known.get(phase - 1), known.get(phase + 1)
            found = solve_phase(self.run, phase, seconds, before=before, after=after, gap=gap).layout
            if found is None:
                return None
            known[phase] = found
        return self._settled([known[phase] for phase in self.phases])

    def _settled(self, layouts: Sequence[Layout]) -> list[Layout]:
        """Move the stations where that helps, and propose the outcome."""
        layouts = self.run.thrifty(layouts)
        if self.run.problem.goal == "travel":
            layouts = relocated(self.run, layouts)
        self.run.propose(layouts)
        return layouts

    def _polish(self, seconds: float, until: float) -> None:
        """Solve the phases of the best roll-out again, each between its neighbours, and then its neighbourhoods."""
        run = self.run
        promising = np.any([run.problem.forced, *(own.solution.open for own, _ in self._alone if own)], axis=0)
        while run.layouts is not None and run.seconds < until and not run.should_stop():
            for phase in run.rng.permutation(len(self.phases)).tolist():
                layouts: list[Layout | None] = [None, *run.layouts, None]
                before, after, start = layouts[phase], layouts[phase + 2], (phase, run.layouts[phase])
                if found := solve_phase(run, phase, seconds, before=before, after=after, start=start).layout:
                    self._settled([*run.layouts[:phase], found, *run.layouts[phase + 1 :]])
            turn = min(run.seconds + _NEIGHBOURHOOD_TURN * seconds * len(self.phases), until)
            while run.seconds < turn and not run.should_stop():
                self._neighbourhoods.improve(promising)

    def _shorten_trips(self, seconds: float) -> None:
        """The goals that ignore travel end by sending vehicles to the nearest stations with room."""
        run = self.run
        for phase in self.phases:
            assert run.layouts is not None
            own, share = run.layouts[phase], seconds / len(self.phases)
            if found := solve_phase(run, phase, share, before=own, after=own, start=(phase, own)).layout:
                run.propose([*run.layouts[:phase], found, *run.layouts[phase + 1 :]])

"""The run of a roll-out: its phases as problems, and the best roll-out and bound so far."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.compiled.ties import outranks, rank, topped_up
from evplanner.model.plan import Plan, Station
from evplanner.model.rollout.checker import check_rollout
from evplanner.model.rollout.plans import Rollout, YearByYear
from evplanner.model.study import Study
from evplanner.solvers.rollout.chargers import Chargers
from evplanner.solvers.run import Run


@dataclass(frozen=True, eq=False)
class Layout:
    """A phase's solution, with the chargers bought so far: a row a site, a column a level."""

    solution: Solution
    chargers: Ints


@dataclass(frozen=True)
class Found:
    """The event of a better roll-out, already checked."""

    seconds: float
    rollout: Rollout


class RolloutRun(Run):
    """Its objective and bound are sums over the phases. Roll-outs come in through `propose`."""

    def __init__(
        self, study: Study, problems: Sequence[Problem], on_found: Callable[[Found], None] | None, **options: Any
    ) -> None:
        super().__init__(problems[-1], **options)
        self.study, self.problems, self._on_found = study, problems, on_found
        self.years = [phase.year for phase in study.phases]
        self.chargers = Chargers(study, max(int(problem.vehicles.sum()) for problem in problems))
        self.layouts: list[Layout] | None = None
        self.rollout: Rollout | None = None
        self.year_by_year = YearByYear()
        self.impossible_year: int | None = None
        self._phase_bounds = [0.0] * len(problems)
        self._total_weight = sum(float(problem.unit_weight @ problem.vehicles) for problem in problems)

    def rounded(self, bound: float) -> float:
        if all(problem.whole_objective for problem in self.problems):
            return super().rounded(bound)
        return max(bound, 0.0) if bound > -math.inf else bound

    def bound_phase(self, phase: int, bound: float) -> None:
        """Record a bound on one phase alone. With `inf`, that phase has no plan."""
        if bound == math.inf and self.impossible_year is None:
            self.impossible_year = self.years[phase]
        self._phase_bounds[phase] = max(self._phase_bounds[phase], bound)
        self.raise_bound(sum(self._phase_bounds))

    def value(self, layouts: Sequence[Layout]) -> tuple[float, ...]:
        """The objective, and then what breaks a tie on it, as for one plan. Under `travel` that is the cost."""
        ranks = []
        for problem, layout in zip(self.problems, layouts, strict=True):
            own = self._fixed(problem, layout)
            ranks.append((*rank(own, layout.solution), *[own.cost(layout.solution)] * (own.goal == "travel")))
        return tuple(map(sum, zip(*ranks, strict=True)))

    def propose(self, layouts: Sequence[Layout]) -> bool:
        """Keep a roll-out, rid of all waste, if it is better than the best so far and the checker passes it."""
        layouts = self.thrifty(layouts)
        merit = self.value(layouts)
        if not outranks(merit, self._rank):
            return False
        verdict = check_rollout(self.study, dict(zip(self.years, map(_plan, self.problems, layouts), strict=True)))
        if verdict.rollout is None:
            self.fault("the checker rejected a roll-out of the solver", verdict.violations[0])
            return False
        self.layouts, self.rollout, self._rank = layouts, verdict.rollout, merit
        self.objective = verdict.rollout.objective
        if self._on_found is not None:
            self._on_found(Found(self.seconds, verdict.rollout))
        return True

    def thrifty(self, layouts: Sequence[Layout]) -> list[Layout]:
        """The same trips, with each station and charger bought no sooner and no dearer than they need."""
        loads = np.array([problem.loads(own.solution) for problem, own in zip(self.problems, layouts, strict=True)])
        opened = np.logical_or.accumulate(loads > 0) | self.problem.forced
        given = np.array([layout.chargers for layout in layouts])
        chargers = np.zeros_like(given)
        for site in np.flatnonzero(opened[-1]).tolist():
            when = opened[:, site]
            chargers[when, site] = self.chargers.tables[site].thriftiest(loads[when, site], given[when, site])
        lean = [Layout(replace(own.solution, open=opened[at]), chargers[at]) for at, own in enumerate(layouts)]
        if self.problem.goal == "travel":
            return lean
        return [
            Layout(topped_up(self._fixed(problem, layout), layout.solution), layout.chargers)
            for problem, layout in zip(self.problems, lean, strict=True)
        ]

    def _fixed(self, problem: Problem, layout: Layout) -> Problem:
        """The problem in which each station has just the layout's mix, and stays open even if it is idle."""
        mixes = self.chargers.between(layout.chargers, layout.chargers, int(problem.vehicles.sum()))
        return replace(problem, mixes=mixes, forced=layout.solution.open)


def _plan(problem: Problem, layout: Layout) -> Plan:
    ids, sites = problem.study.sites.ids, np.flatnonzero(layout.solution.open).tolist()
    stations = tuple(Station(ids[site], *layout.chargers[site].tolist()) for site in sites)
    return Plan(stations, problem.plan(layout.solution).assignments)

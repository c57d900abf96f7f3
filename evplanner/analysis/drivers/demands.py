"""The same chargers under less and more demand, beside those that stand today."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from evplanner.analysis.drivers.run import simulate
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.model.progress import Progress, part_of, silent
from evplanner.model.rollout.plans import Period
from evplanner.model.settings import MOST_GROWTH
from evplanner.model.study import Study


class Case(NamedTuple):
    """Which chargers are tried, and on how many times the demand."""

    label: str
    times: float
    planned: bool = True


CASES = (
    Case("Today's chargers", 1, planned=False),
    Case("Plan, half the demand", 0.5),
    Case("Plan", 1),
    Case("Plan, double the demand", 2),
)


class Failing(NamedTuple):
    """For each of the `CASES`, the share of some drivers who find no charger, and its error."""

    year: int | None
    group: str
    shares: list[tuple[float, float]]


class Trial(NamedTuple):
    """One period's simulation of each of the `CASES`."""

    year: int | None
    today: Simulation
    half: Simulation
    planned: Simulation
    double: Simulation

    @property
    def simulations(self) -> tuple[Simulation, ...]:
        """In the order of the `CASES`."""
        return self.today, self.half, self.planned, self.double


def simulate_cases(periods: Sequence[Period], progress: Progress = silent) -> list[Trial]:
    """A trial of each period. A single plan is one period."""
    trials = []
    for at, (year, study, plan) in enumerate(periods):
        simulations = []
        for done, case in enumerate(CASES, at * len(CASES)):
            grown = _times(study, case.times)
            tell = part_of(progress, done, len(periods) * len(CASES))
            simulation = simulate(grown, plan.stations if case.planned else (), progress=tell)
            # A copy of the study is without the distances that it has gathered, which are most of its memory.
            simulations.append(replace(simulation, study=replace(grown)))
        trials.append(Trial(year, *simulations))
    return trials


def _times(study: Study, times: float) -> Study:
    """Where the setting cannot go so high, the stated demand is multiplied instead, which comes to the same."""
    growth = study.settings.growth * times
    if growth <= MOST_GROWTH:
        return study.with_settings({"growth": growth})
    stated = study.demand.stated
    return replace(study, demand=replace(stated, vehicles=stated.vehicles * round(times)))


def under_demands(periods: Sequence[Period], progress: Progress = silent) -> list[Failing]:
    """A row for each year and group of drivers."""
    return [
        Failing(trial.year, group, [simulation.failing(group) for simulation in trial.simulations])
        for trial in simulate_cases(periods, progress)
        for group in trial.planned.groups
    ]

"""The same chargers under less and more demand, beside those that stand today."""

from collections.abc import Sequence
from typing import NamedTuple

from evplanner.analysis.drivers.run import simulate
from evplanner.model.progress import Progress, silent
from evplanner.model.rollout.plans import Period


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


def under_demands(periods: Sequence[Period], progress: Progress = silent) -> list[Failing]:
    """A row for each year and group of drivers. A single plan is one period."""
    rows = []
    done = 0

    def tell(doing: str, share: float | None) -> None:
        progress(doing, (done + (share or 0)) / (len(periods) * len(CASES)))

    for year, study, plan in periods:
        shares: dict[str, list[tuple[float, float]]] = {}
        for case in CASES:
            grown = study.with_settings({"growth": study.settings.growth * case.times})
            simulation = simulate(grown, plan.stations if case.planned else (), progress=tell)
            for group in simulation.groups:
                shares.setdefault(group, []).append(simulation.failing(group))
            done += 1
        rows += [Failing(year, group, own) for group, own in shares.items()]
    return rows

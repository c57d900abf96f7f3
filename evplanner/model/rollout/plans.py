"""A roll-out's phases as studies, its checked plans, and what a search for one ends with."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from evplanner.model.errors import InputError
from evplanner.model.goals import GOALS
from evplanner.model.phases import Phase, in_order
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import BaseResult, Checked, Fix, Status, layout_dict
from evplanner.model.study import Study


def with_phases(study: Study, phases: Iterable[Phase]) -> Study:
    """The study with these phases in place of its own."""
    return replace(study, phases=in_order(phases), unread_phases=None)


@lru_cache(maxsize=4)
def phase_studies(study: Study) -> tuple[Study, ...]:
    """Each phase as a study: with its growth, any number of stations, and the money of all phases so far."""
    if study.unread_phases is not None:
        raise InputError(study.unread_phases.error)
    if not study.phases:
        raise InputError(
            "A roll-out needs phases, and this study has none. Add a phases.csv with the columns year, budget and "
            "growth, or give each as --phase YEAR:BUDGET[:GROWTH]."
        )
    if not study.goal.adds_up:
        *others, last = (repr(goal.name) for goal in GOALS.values() if goal.adds_up)
        raise InputError(f"A roll-out does not take goal = {study.goal.name!r}. Use {', '.join(others)} or {last}.")
    studies = []
    money = 0.0
    for phase in study.phases:
        money += phase.budget
        growth = study.settings.growth if phase.growth is None else phase.growth
        studies.append(study.with_settings({"stations": "any", "budget": money, "growth": growth}))
    return tuple(studies)


@dataclass(frozen=True, eq=False)
class Rollout:
    """The layouts that the checker has passed, one a phase. Chargers and costs in them are totals so far."""

    years: tuple[int, ...]
    plans: tuple[CheckedPlan, ...]

    def __repr__(self) -> str:
        stations = ", ".join(f"{year}: {len(plan.stations):,}" for year, plan in self.by_year.items())
        return f"<Roll-out: stations by year {stations}; cost {self.cost:,.0f}>"

    @property
    def by_year(self) -> dict[int, CheckedPlan]:
        """The layout of each year."""
        return dict(zip(self.years, self.plans, strict=True))

    @property
    def objective(self) -> float:
        """The sum of the phases' objectives."""
        return sum(plan.objective for plan in self.plans)

    @property
    def cost(self) -> float:
        """What all phases cost together."""
        return self.plans[-1].cost

    def gap(self, bound: float | None) -> float | None:
        """As a plan's gap, of the sums over the phases."""
        weight = sum(plan.total_weight for plan in self.plans)
        return replace(self.plans[-1], objective=self.objective, total_weight=weight).gap(bound)


class Period(NamedTuple):
    """One layout, with the study that it answers. That of a single plan has no year."""

    year: int | None
    study: Study
    plan: CheckedPlan


def periods(study: Study, checked: Checked) -> list[Period]:
    """The phases of a roll-out, or a plan as the only period."""
    if isinstance(checked, Rollout):
        return list(map(Period, checked.years, phase_studies(study), checked.plans))
    assert isinstance(checked, CheckedPlan)
    return [Period(None, study, checked)]


@dataclass(frozen=True)
class YearByYear:
    """What comes of planning each year alone, on top of the years before: an objective, or a year with no plan."""

    objective: float | None = None
    dead_end: int | None = None
    is_rough: bool = False
    """Whether some year was planned so briefly that it may be far from its best, which would flatter the roll-out."""


@dataclass(frozen=True)
class RolloutResult(BaseResult):
    """What a search for a roll-out of `study`, which has its phases, ends with."""

    noun = "roll-out"
    study: Study
    status: Status
    rollout: Rollout | None
    bound: float | None
    seconds: float
    algorithm: str
    backend: str | None
    year_by_year: YearByYear = YearByYear()
    impossible_year: int | None = None
    """A year for which it is proven that no plan exists."""
    notes: tuple[str, ...] = ()
    reasons: tuple[str, ...] = ()
    fixes: tuple[Fix, ...] = ()

    def __repr__(self) -> str:
        return f"<Result: {self.status}, {self.rollout or ' '.join(self.reasons) or 'no roll-out'}>"

    @property
    def plans(self) -> dict[int, CheckedPlan]:
        """The layout of each year; empty without a roll-out."""
        return self.rollout.by_year if self.rollout else {}

    @property
    def best(self) -> Rollout | None:
        """The roll-out, if one was found."""
        return self.rollout

    def _details(self) -> dict[str, Any]:
        phases = [
            {"year": year, "objective": plan.objective, "cost": plan.cost, **layout_dict(plan)}
            for year, plan in self.plans.items()
        ]
        return {
            "phases": phases,
            "year_by_year_objective": self.year_by_year.objective,
            "impossible_year": self.impossible_year,
        }

"""What a run of an algorithm ends with."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Protocol

from evplanner.model.phases import Phase
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PROOF_TOLERANCE = 1e-7
"""A plan is optimal when the bound is within this share of its objective."""


class Checked(Protocol):
    """A plan or a roll-out that the checker has passed."""

    @property
    def objective(self) -> float:
        """What the study's goal minimises."""

    @property
    def cost(self) -> float:
        """What its sites and chargers cost."""

    def gap(self, bound: float | None) -> float | None:
        """How far it may be from the best possible."""


@dataclass(frozen=True)
class Fix:
    """A change that is known to give a plan or a roll-out."""

    set: Mapping[str, Any]
    text: str
    phases: tuple[Phase, ...] = ()
    """Of a roll-out: all the phases that it then has."""

    def applied_to(self, study: Study) -> Study:
        """The study with this change."""
        if self.phases:
            study = replace(study, phases=self.phases, unread_phases=None)
        return study.with_settings(self.set)


@dataclass(frozen=True)
class History:
    """How a run converged: the seconds and the value of each better plan, and of each higher bound."""

    objectives: tuple[tuple[float, float], ...] = ()
    bounds: tuple[tuple[float, float], ...] = ()


class BaseResult(ABC):
    """What a search for a plan and one for a roll-out both end with.

    `optimal` and `infeasible` are proven, and `bound` holds for the whole problem. Each subclass lists the fields
    again, because their order is part of its public constructor.
    """

    noun: ClassVar[str]
    """What was sought, for a sentence."""
    status: Status
    bound: float | None
    seconds: float
    algorithm: str
    backend: str | None
    notes: tuple[str, ...]
    reasons: tuple[str, ...]
    fixes: tuple[Fix, ...]

    @property
    @abstractmethod
    def best(self) -> Checked | None:
        """The plan or the roll-out, if one was found."""

    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """The keys of `to_dict` that only this kind of result has."""

    @property
    def objective(self) -> float | None:
        """What the study's goal minimises. For a roll-out it is the sum over the phases."""
        return self.best.objective if self.best else None

    @property
    def cost(self) -> float | None:
        """What all the sites and chargers cost."""
        return self.best.cost if self.best else None

    @property
    def gap(self) -> float | None:
        """(objective - bound) / objective or, under the goal `coverage`, / (total weight - bound)."""
        return self.best.gap(self.bound) if self.best else None

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "cost": self.cost,
            "seconds": round(self.seconds, 4),
            "algorithm": self.algorithm,
            "backend": self.backend,
            **self._details(),
            "reasons": list(self.reasons),
            "fixes": [_fix_dict(fix) for fix in self.fixes],
            "notes": list(self.notes),
        }


@dataclass(frozen=True)
class Result(BaseResult):
    """What a search for one plan ends with."""

    noun = "plan"
    status: Status
    plan: CheckedPlan | None
    bound: float | None
    seconds: float
    algorithm: str
    backend: str | None
    nodes: int | None = None
    notes: tuple[str, ...] = ()
    reasons: tuple[str, ...] = ()
    fixes: tuple[Fix, ...] = ()
    history: History = field(default=History(), repr=False, compare=False)

    @property
    def best(self) -> CheckedPlan | None:
        """The plan, if one was found."""
        return self.plan

    def _details(self) -> dict[str, Any]:
        return {**layout_dict(self.plan), "nodes": self.nodes}


def layout_dict(plan: CheckedPlan | None) -> dict[str, Any]:
    """A plan's stations and assignments, as `--json` prints them."""
    if plan is None:
        return {"stations": [], "assignments": [], "upgrades": []}
    return {
        "stations": [station._asdict() for station in plan.stations],
        "assignments": [trip._asdict() for trip in plan.assignments],
        "upgrades": list(plan.upgrades),
    }


def _fix_dict(fix: Fix) -> dict[str, Any]:
    described: dict[str, Any] = {"set": dict(fix.set), "text": fix.text}
    if fix.phases:
        described["phases"] = [phase.text for phase in fix.phases]
    return described

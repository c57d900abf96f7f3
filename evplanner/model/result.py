"""What a run of an algorithm ends with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from evplanner.model.plan import CheckedPlan

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PROOF_TOLERANCE = 1e-7
"""A plan is optimal when the bound is within this share of its objective."""


@dataclass(frozen=True)
class Fix:
    """A change of settings that is known to give a plan."""

    set: Mapping[str, Any]
    text: str


@dataclass(frozen=True)
class History:
    """How a run converged: the seconds and the value of each better plan, and of each higher bound."""

    objectives: tuple[tuple[float, float], ...] = ()
    bounds: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Result:
    """`optimal` and `infeasible` are proven; `bound` holds for the whole problem."""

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
    def objective(self) -> float | None:
        """What the study's goal minimises; under `travel`, the plan's weighted vehicle-km."""
        return self.plan.objective if self.plan else None

    @property
    def cost(self) -> float | None:
        """What the plan's sites and chargers cost."""
        return self.plan.cost if self.plan else None

    @property
    def gap(self) -> float | None:
        """(objective - bound) / objective or, under the goal `coverage`, / (total weight - bound)."""
        return self.plan.gap(self.bound) if self.plan else None

    def to_dict(self) -> dict[str, Any]:
        """The object that `evplanner solve --json` prints."""
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "cost": self.cost,
            "seconds": round(self.seconds, 4),
            "algorithm": self.algorithm,
            "backend": self.backend,
            "stations": [station._asdict() for station in self.plan.stations] if self.plan else [],
            "assignments": [trip._asdict() for trip in self.plan.assignments] if self.plan else [],
            "reasons": list(self.reasons),
            "fixes": [{"set": dict(fix.set), "text": fix.text} for fix in self.fixes],
            "nodes": self.nodes,
            "notes": list(self.notes),
        }

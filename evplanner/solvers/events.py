"""What solvers report while they run. Every event carries the seconds since the run began."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from evplanner.model.plan import CheckedPlan

Fate = Literal["waiting", "branched", "cut", "infeasible", "incumbent"]


@dataclass(frozen=True)
class Incumbent:
    """A better plan, already checked."""

    seconds: float
    plan: CheckedPlan


@dataclass(frozen=True)
class Bound:
    """A new lower bound on the whole problem. It is higher than the last, unless that one is retracted."""

    seconds: float
    value: float


@dataclass(frozen=True)
class Node:
    """A node of a search tree. It is sent once as waiting, and again under the same id with its fate."""

    seconds: float
    id: int
    parent: int | None
    depth: int
    fate: Fate
    bound: float | None
    order: int | None
    """Its place in the order of visits, from 1; None if it was never visited."""
    site: str | None
    """The id of the site decided on the edge from the parent."""
    opened: bool | None
    detail: str = ""
    """What the edge decides, in words, where that is not to open or close `site`."""
    short: str = ""
    """The same in a few signs, such as `≤2` or `L3≥1`."""
    sites: tuple[str, ...] = ()
    """The ids of the sites that `detail` speaks of; none where that is the whole study."""
    remark: str = ""
    """A sentence on a fate that needs one, as that of a root which settles the study alone."""


@dataclass(frozen=True)
class Sample:
    """A heuristic's state at an iteration or generation: `current`, `temperature`, `best`, `mean`."""

    seconds: float
    step: int
    values: Mapping[str, float]


@dataclass(frozen=True)
class Note:
    """One line for the user, such as a change of backend."""

    seconds: float
    text: str


@dataclass(frozen=True)
class Routing:
    """Road distances are being found. That comes before the search, whose clock has not started."""

    share: float
    seconds: float = 0.0


@dataclass(frozen=True)
class Compiling:
    """The run waits for the kernels, or is `done` with that. Its clock stands still meanwhile."""

    seconds: float
    done: bool


Event = Incumbent | Bound | Node | Sample | Note | Routing | Compiling

"""What decides which plans a study allows and how good they are, and whether one study is a restriction of another."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from evplanner.model.distances import DistanceTable
from evplanner.model.places import Demand, Sites
from evplanner.model.roads.network import RoadNetwork
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.substations import Substations


@dataclass(frozen=True, eq=False)
class Question:
    """The parts of a study that the checker reads. It holds none of the routes that a study gathers."""

    demand: Demand
    sites: Sites
    substations: Substations
    settings: Settings
    geographic: bool
    distances: DistanceTable | None
    roads: RoadNetwork | None

    @classmethod
    def of(cls, study: Study) -> "Question":
        """That of a study."""
        return cls(**{part.name: getattr(study, part.name) for part in fields(cls)})

    def restricts(self, wider: "Question") -> bool:
        """Whether each of its plans is a plan of `wider` too, with the same objective. A bound on that then holds here.

        It may exclude or require candidates, and have a smaller budget. These only rule plans out: no objective
        depends on them, since the price of being unserved and the shares to serve are settings of their own.
        """
        if self.settings.budget > wider.settings.budget or self.sites.ids != wider.sites.ids:
            return False
        for status, before in zip(self.sites.status, wider.sites.status, strict=True):
            if status != before and (before, status) not in (("candidate", "excluded"), ("candidate", "required")):
                return False
        return (
            self.settings.changed({"budget": wider.settings.budget}) == wider.settings
            and same_table(replace(self.sites, status=wider.sites.status), wider.sites)
            and same_table(self.demand.stated, wider.demand.stated)
            and same_table(self.substations, wider.substations)
            and same_table(self.distances, wider.distances)
            and self.geographic == wider.geographic
            and self.roads is wider.roads
        )


def same_table(a: Any, b: Any) -> bool:
    """Whether two tables hold the same, as they do after a site is excluded and then released."""
    if a is b or a is None or b is None:
        return a is b
    return all(_equal(getattr(a, column.name), getattr(b, column.name)) for column in fields(a))


def _equal(a: Any, b: Any) -> bool:
    if a is b:
        return True
    if isinstance(a, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    return bool(a == b)

"""Turning a study to another question: the settings that go with a goal, and two ready starting points."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from evplanner.model.goals import GOALS, GoalName
from evplanner.model.prices.budget import first_budget, matching_limits
from evplanner.model.prices.lists import priced
from evplanner.model.prices.placeholders import list_in_use
from evplanner.model.progress import Progress, silent
from evplanner.model.roads.walking import walk_km
from evplanner.model.settings import Settings
from evplanner.model.study import Study

_FIRST_TARGET = 0.9
"""The last few vehicles are the dearest, and often out of reach, so a first target leaves them out."""
_FIRST_COVERAGE = 0.8
"""Neighbourhood charging starts with the money for this share of those in reach, so that there is a choice to make."""
_HUB_KM = 5.0


def asking(study: Study, goal: GoalName, limits: Settings | None = None) -> Study:
    """The study under another goal.

    What a target costs is asked with no budget and any number of stations, since either could only hide the
    answer. On the way back to another goal they are taken from `limits`, the settings before that question.
    """
    settings = study.settings
    old = study.goal
    new = GOALS[goal]
    changes: dict[str, Any] = {"goal": goal}
    if new.minimises_cost:
        changes |= {"budget": math.inf, "stations": "any"}
    elif old.minimises_cost and limits is not None:
        # A limit that was typed under that question stays.
        if math.isinf(settings.budget):
            changes["budget"] = limits.budget
        if settings.stations == "any":
            changes["stations"] = limits.stations
    if new.has_target and not old.has_target and settings.serve_share == 1:
        changes["serve_share"] = 1.0 if settings.serves_all and not new.minimises_cost else _FIRST_TARGET
    return study.with_settings(changes)


def neighbourhood_charging(study: Study, progress: Progress = silent) -> Study:
    """Level 2 within a five-minute walk of as many as the budget allows."""
    study = _afresh(study, goal="coverage", levels="level2", distance="walking", radius_km=walk_km(5))
    return study.with_settings({"budget": first_budget(study, _FIRST_COVERAGE, spare=0.0, progress=progress).amount})


def fast_hubs(study: Study, progress: Progress = silent) -> Study:
    """Level 3 with the least travel by road, and the budget for all whom the sites can serve."""
    radius = study.settings.radius_km
    radius = max(radius, _HUB_KM) if math.isfinite(radius) else _HUB_KM
    study = _afresh(study, goal="travel", levels="level3", distance="roads", radius_km=radius)
    # A hub gets a grid connection of its own, so where the data gives no power, the places are what limits it.
    settings = study.settings
    power = min(settings.default_places, settings.max_per_level) * settings.level3.kw
    study = study.with_settings({"default_power_kw": max(power, settings.default_power_kw)})
    return study.with_settings(matching_limits(study, progress))


def _afresh(study: Study, **changes: Any) -> Study:
    """Lift the limits of the last question. The thesis's prices give way to typical ones; the user's own stay."""
    settings = priced(study.settings, "typical") if list_in_use(study.settings) == "thesis" else study.settings
    lifted = {"stations": "any", "radius_on": "travel", "spacing_km": 0, "unserved_km": math.inf, "district_share": 0}
    return study.with_settings(settings.changed(lifted | changes))


@dataclass(frozen=True)
class StartingPoint:
    """A programme that cities buy, as settings for a study that has roads."""

    label: str
    summary: str
    apply: Callable[[Study, Progress], Study]

    def settings(self, study: Study, progress: Progress = silent) -> Settings:
        """The study's settings under this programme."""
        return self.apply(study, progress).settings


STARTING_POINTS = (
    StartingPoint("Neighbourhood charging", "Level 2, a five-minute walk, the most served.", neighbourhood_charging),
    StartingPoint("Fast hubs", "Level 3, by road, the least travel. Unknown power is assumed enough.", fast_hubs),
)

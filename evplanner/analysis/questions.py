"""Turning a study to another question: the settings that go with a goal."""

import math
from typing import Any

from evplanner.model.goals import GOALS, GoalName
from evplanner.model.settings import Settings
from evplanner.model.study import Study

_FIRST_TARGET = 0.9
"""The last few vehicles are the dearest, and often out of reach, so a first target leaves them out."""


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
        serves_all = all(use.study.settings.serves_all for use in study.uses)
        changes["serve_share"] = 1.0 if serves_all and not new.minimises_cost else _FIRST_TARGET
    return study.with_settings(changes)

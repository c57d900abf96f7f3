"""The uses on show in a view: all of a study's, or `only` the one of that name."""

from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, Use


def shown_uses(study: Study, only: str = "") -> list[Use]:
    """Every use, or the one that is named."""
    return [use for use in study.uses if only in ("", use.name)]


def shown_parts(study: Study, plan: CheckedPlan, only: str = "") -> list[tuple[Use, CheckedPlan]]:
    """The same, each with its own part of a plan."""
    names = [use.name for use in shown_uses(study, only)]
    return [(use, own) for use, own in zip(study.uses, plan.by_use, strict=True) if use.name in names]


def headed(use: Use, words: str) -> str:
    """Some words after the name of the use, where it has one."""
    return f"{use.name}: {words}" if use.name else words

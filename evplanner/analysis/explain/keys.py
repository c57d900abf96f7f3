"""The dotted names that a fix may change. A setting is changed where it is set: at the study, or at one use."""

from collections.abc import Iterable

from evplanner.model.compiled.obstacles import HEADROOM, SERVICE, Reason
from evplanner.model.settings import Settings
from evplanner.model.study import Study, Use

KEYS = ("budget", HEADROOM, "radius_km", "stations", "spacing_km", "split", "busy_limit", "levels", "growth", *SERVICE)


def keys_of(study: Study, settings: Iterable[str] = KEYS) -> list[str]:
    """For each of these settings, its name wherever it has an effect."""
    keys = []
    for setting in settings:
        # The study's `levels` say what may be bought, even if every use has its own.
        if setting in Settings.model_fields and (setting == "levels" or governed(study, setting)):
            keys.append(setting)
        if setting == HEADROOM and study.substations.known.any():
            keys.append(setting)
        keys += [f"uses.{name}.{setting}" for name, own in study.settings.by_use if setting in own.flat()]
    return keys


def setting_of(key: str) -> str:
    """A dotted name without its use."""
    return key.rpartition(".")[2] if key.startswith("uses.") else key


def use_of(key: str) -> str:
    """The use in a dotted name; nothing if it is the study's."""
    return key.split(".")[1] if key.startswith("uses.") else ""


def governed(study: Study, key: str) -> list[tuple[int, Use]]:
    """The uses that take their value from this name, each with its place."""
    if name := use_of(key):
        return [(at, use) for at, use in enumerate(study.uses) if use.name == name]
    apart = [name for name, own in study.settings.by_use if key in own.flat()]
    return [(at, use) for at, use in enumerate(study.uses) if use.name not in apart]


def may_ease(study: Study, key: str, reason: Reason) -> bool:
    """Whether a change of this one value could remove a reason."""
    if setting_of(key) not in reason.eased_by:
        return False
    return not reason.use or key == "levels" or any(use.name == reason.use for _, use in governed(study, key))

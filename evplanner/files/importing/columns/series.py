"""A census in long form has several rows for a place: one a year, or a total beside its parts."""

import re
from collections.abc import Sequence

import numpy as np

from evplanner.model.arrays import Floats, Ints

_DATE = re.compile(r"(?:19|20)\d\d(?:-\d\d(?:-\d\d.*)?)?")


def latest_period(labels: Sequence[str], place: Ints) -> str | None:
    """The last of some years or dates, if the labels are such and most places have several."""
    periods = set(labels)
    if len(periods) < 2 or not all(map(_DATE.fullmatch, periods)):
        return None
    several = len(set(zip(place.tolist(), labels, strict=True))) > 1.5 * len(set(place.tolist()))
    return max(periods) if several else None


def label_of_totals(labels: Sequence[str], place: Ints, counts: Floats) -> str | None:
    """The label whose rows hold, at most places, the sum of that place's other rows."""
    names, which = np.unique(labels, return_inverse=True)
    if len(names) < 3:
        return None
    largest = int(np.bincount(which, counts).argmax())
    own, rest = (np.bincount(place, counts * chosen) for chosen in (which == largest, which != largest))
    # The parts may be given more than once, as by sex and again by age, and censuses blur each of them a little.
    times = rest[own > 0] / own[own > 0]
    whole = np.round(np.median(times)) if len(times) else 0
    return str(names[largest]) if whole >= 1 and (np.abs(times - whole) <= 0.02 * whole).mean() >= 0.8 else None


def are_parts(labels: Sequence[str], place: Ints) -> bool:
    """Whether the places have much the same few labels, as those of age bands, and no place has one twice."""
    pairs = set(zip(place.tolist(), labels, strict=True))
    return len(pairs) == len(labels) and len(set(labels)) <= min(2 * np.bincount(place).max(), len(labels) / 2)

"""What a reader of a plan should know of its data, and how those sentences stay true as the data changes.

A sentence about where some rows came from belongs to an `Origin`, and goes when those rows have gone. A sentence
that quotes a figure of the study is known by its words, as stored studies hold them, and gets the present figure.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.settings import Settings

_SAMPLED_ROWS = 12
_PRIME = 1_000_000_007

_BLANKS = re.compile(r"The (number of places|power) is not known at [\d,]+ of [\d,]+ candidate sites\.")
_DETOUR = re.compile(r"(Trips are|There are no roads in the study, so a trip is) [\d.]+( times \w+ straight line\.)")
_WORKED_OUT = re.compile(r".+ become ([\d,]+) vehicles a day, assuming .+")
_SINCE = " The demand has since been changed to "
_ONE_EACH = "Each demand point sends one vehicle a day."
UNUSED_DISTANCES = 'distances.csv is used only with the setting distance = "table".'


def row_marks(xy: Floats, counts: Ints | int = 0) -> Ints:
    """A number for each row, made of its position and its count, in rising order. Ids and sorting do not matter."""
    x, y = np.rint(xy.T * 10_000).astype(np.int64) % _PRIME
    return np.sort((x * 73_856_093 + y * 19_349_663 + counts % _PRIME * 83_492_791) % _PRIME)


@dataclass(frozen=True)
class Origin:
    """What is said of some rows of a table, and the marks of a few of them, by which they are known again."""

    sentences: tuple[str, ...]
    marks: tuple[int, ...]
    electric_cars: int = 0
    """Those from which these rows were worked out."""

    @classmethod
    def of(cls, marks: Ints, sentences: Iterable[str], electric_cars: int = 0) -> "Origin":
        """The origin of the rows that have these marks."""
        return cls(tuple(sentences), tuple(marks[:_SAMPLED_ROWS].tolist()), electric_cars)

    def is_among(self, marks: Ints) -> bool:
        """Whether any of its rows is left. A table that was edited still has some, and one that was replaced none."""
        own = np.array([mark % _PRIME for mark in self.marks], dtype=np.int64)
        return bool((np.searchsorted(marks, own, "right") > np.searchsorted(marks, own)).any())


class Facts(NamedTuple):
    """What the sentences are held against."""

    settings: Settings
    vehicles: Ints
    daily_total: int
    demand_marks: Ints
    site_marks: Ints
    candidates: dict[str, Floats]
    """The `number of places` and the `power` of the sites that are not built yet."""


@dataclass(frozen=True)
class About:
    """What a reader of a plan should know of its data, one sentence an entry."""

    description: str = ""
    assumptions: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()
    electric_cars: int = 0
    """The electric cars behind the demand as its table states it; 0 if that is not known."""
    built_year: int = 0
    """The last year of a roll-out that was marked as built; 0 if none was."""
    origins: tuple[Origin, ...] = ()

    def true_of(self, facts: Facts) -> "About":
        """The same without what has ceased to be true, and with the present figures."""
        about = self
        for origin in self.origins:
            if not origin.is_among(facts.demand_marks) and not origin.is_among(facts.site_marks):
                about = about._without(origin)
        restated = [_restated(sentence, facts) for sentence in about.assumptions]
        if _demand_changed(restated) and not _demand_changed(about.assumptions) and about._cars_are_imported:
            about = replace(about, electric_cars=0)
        return replace(about, assumptions=tuple(filter(None, restated)))

    @property
    def _cars_are_imported(self) -> bool:
        """A figure that the planner has given is theirs to change."""
        imported = [origin.electric_cars for origin in self.origins if origin.electric_cars]
        return not imported or self.electric_cars in imported

    def _without(self, origin: Origin) -> "About":
        kept = (sentence for sentence in self.assumptions if sentence.partition(_SINCE)[0] not in origin.sentences)
        about = replace(self, assumptions=tuple(kept), origins=tuple(one for one in self.origins if one is not origin))
        if self.description in origin.sentences:
            about = replace(about, description="")
        if self.electric_cars == origin.electric_cars:
            about = replace(about, electric_cars=0)
        return about


def _demand_changed(sentences: Iterable[str]) -> bool:
    return any(_SINCE in sentence for sentence in sentences)


def _restated(sentence: str, facts: Facts) -> str:
    """The sentence with the present figures; empty if it has nothing left to say."""
    settings = facts.settings
    if found := _BLANKS.match(sentence):
        values = facts.candidates[found[1]]
        blank = int(np.isnan(values).sum())
        if not blank:
            return ""
        return f"The {found[1]} is not known at {blank:,} of {len(values):,} candidate sites.{sentence[found.end() :]}"
    if found := _DETOUR.fullmatch(sentence):
        if settings.distance != "straight":
            return ""
        return f"{found[1]} {settings.detour:g}{found[2]}"
    if found := _WORKED_OUT.fullmatch(sentence.partition(_SINCE)[0]):
        total = f"{facts.daily_total:,}"
        if found[1] == total:
            return found[0]
        return f"{found[0]}{_SINCE}{total} vehicles a day."
    if sentence == _ONE_EACH and (facts.vehicles != 1).any():
        return ""
    if sentence == UNUSED_DISTANCES and settings.distance == "table":
        return ""
    return sentence

"""What a result rests on. This is the one place that knows whether a result is out of date."""

from collections.abc import Iterator
from dataclasses import dataclass

from evplanner.model.question import same_table
from evplanner.model.setting_words import describe
from evplanner.model.settings import DRIVERS, RUNNING, Settings
from evplanner.model.study import Study
from evplanner.model.wording import listed

_NEVER_MATTER = ("currency", "dollar_rate", *RUNNING, *DRIVERS)
_MOST_NAMED = 3


@dataclass(frozen=True)
class Basis:
    """The study that a result was made for."""

    study: Study
    ignored: tuple[str, ...] = ()
    """The settings that play no part in the result, such as the one that a sweep varies."""
    phased: bool = False
    """Whether the phases do."""
    runs: bool = False
    """Whether it tells how the chargers run and earn, so that the settings on which no plan depends matter too."""

    def changes(self, now: Study) -> Iterator[str]:
        """What differs in a study and matters to the result, in words. What is quickest to compare comes first."""
        then = self.study
        if then.settings is not now.settings:
            yield from self._changed_settings(now.settings)
        if self.phased and then.phases != now.phases:
            yield "the phases"
        if not same_table(then.sites, now.sites):
            yield "the sites"
        if not same_table(then.substations, now.substations):
            yield "the substations"
        if not same_table(then.demand.stated, now.demand.stated):
            yield "the demand"
        if then.roads is not now.roads or not same_table(then.distances, now.distances):
            yield "the distances"

    def _changed_settings(self, now: Settings) -> Iterator[str]:
        then = self.study.settings
        old = then.flat()
        new = now.flat()
        same_uses = dict(then.by_use).keys() == dict(now.by_use).keys()
        if not same_uses:
            yield "the uses"
        for name in old | new:
            if name in self.ignored or (not self.runs and name.rpartition(".")[2] in _NEVER_MATTER):
                continue
            if name.startswith("uses.") and not same_uses:
                continue
            if old.get(name) != new.get(name) and then.value(name) != now.value(name):
                yield f"'{describe(name).label}'"

    def holds_for(self, now: Study) -> bool:
        """Whether the result answers this study too."""
        return not any(self.changes(now))

    def what_changed(self, now: Study) -> str:
        """A sentence on why the result is out of date; empty if it is not."""
        changes = list(self.changes(now))
        if len(changes) > _MOST_NAMED:
            return "The study has changed."
        return f"You have changed {listed(changes)}." if changes else ""

    def latest(self, now: Study) -> Study:
        """The study to hand over with the result: the present one, unless the result is out of date for it."""
        return now if self.holds_for(now) else self.study

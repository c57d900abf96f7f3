"""The settings in a planner's words, as their fields give them: for controls, reports and comparisons."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

from evplanner.model.goals import MONEY
from evplanner.model.settings import SHARE, Level, Settings
from evplanner.model.study import Study
from evplanner.model.wording import money, number


@dataclass(frozen=True)
class Description:
    """What a setting is called, and how its values read."""

    label: str
    help: str
    unit: str
    words: Mapping[Any, str]

    def heading(self, currency: str) -> str:
        """The label with its unit, for a box or an axis: `Radius (km)`."""
        unit = {MONEY: currency, SHARE: "%"}.get(self.unit, self.unit)
        return f"{self.label} ({unit})" if unit else self.label

    def text(self, value: Any, currency: str) -> str:
        """A value with its unit."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value in self.words or isinstance(value, str):
            return self.words.get(value, value)
        if self.unit == MONEY:
            return money(value, currency)
        if self.unit == SHARE:
            return f"{number(100 * value)}%"
        return number(value) if value == float("inf") else f"{number(value)} {self.unit}".strip()


@cache
def describe(name: str) -> Description:
    """The description of a setting, by its dotted name."""
    group, _, own = name.rpartition(".")
    field = (Level if group else Settings).model_fields[own]
    extra = cast(dict[str, Any], field.json_schema_extra or {})
    label = f"{Settings.model_fields[group].title} {field.title}" if group else field.title or name
    return Description(label, field.description or "", extra.get("unit", ""), extra.get("words", {}))


def described_settings(study: Study) -> dict[str, str]:
    """Every setting by its label, and how many sites are required and excluded."""
    values, currency = study.settings.flat(), study.settings.currency
    del values["format"]
    return {
        **{describe(name).label: describe(name).text(value, currency) for name, value in values.items()},
        **{f"{status.title()} sites": f"{study.sites.status.count(status):,}" for status in ("required", "excluded")},
    }

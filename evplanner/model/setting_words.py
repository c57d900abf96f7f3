"""The settings in a planner's words, as their fields give them: for controls, reports and comparisons."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

import numpy as np

from evplanner.model.goals import MONEY
from evplanner.model.settings import DRIVERS, LEVELS, RUNNING, SHARE, Level, LevelName, Settings, UseSettings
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
        if value is None:
            return "not set"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value in self.words or isinstance(value, str):
            return self.words.get(value, value)
        if isinstance(value, tuple):
            return " ".join(map(number, value))
        if self.unit == MONEY and 0 < value < 1 and round(value, 2) != value:
            return f"{currency}{number(value)}"
        if self.unit == MONEY:
            return money(value, currency)
        if self.unit == SHARE:
            return f"{number(100 * value)}%"
        return number(value) if value == float("inf") else f"{number(value)} {self.unit}".strip()


@cache
def describe(name: str) -> Description:
    """The description of a setting, by its dotted name."""
    group, _, own = name.rpartition(".")
    if group in LEVELS:
        field = Level.model_fields[own]
        label = f"{Settings.model_fields[group].title} {field.title}"
    else:
        field = Settings.model_fields.get(own) or UseSettings.model_fields[own]
        label = field.title or name
        if group:
            label = f"{group.partition('.')[2]}: {'Served by' if own == 'levels' else label}"
    extra = cast(dict[str, Any], field.json_schema_extra or {})
    return Description(label, field.description or "", extra.get("unit", ""), extra.get("words", {}))


def level_words(settings: Settings, level: LevelName) -> str:
    """`Level 2 (AC, 11 kW)` or `Level 3 (DC, 100 kW)`."""
    current = "AC" if level == "level2" else "DC"
    return f"Level {level[-1]} ({current}, {number(getattr(settings, level).kw)} kW)"


def described_settings(study: Study, unset: Collection[str] = ()) -> dict[str, str]:
    """Every setting that bears on a plan, by its label, and how many sites are required and excluded.

    Those that are `unset` are marked as placeholders.
    """
    currency = study.settings.currency
    idle = _idle(study)
    own = [use.flat() for _, use in study.settings.by_use]
    # The study's `levels` still say what may be bought.
    overridden = {name for name in (own[0] if own else ()) if all(name in use for use in own)} - {"levels"}
    # A use that comes every day counts visits, so how often it comes says nothing.
    overridden |= {f"uses.{name}.visits_per_week" for name, use in study.settings.by_use if use.visits_per_week == 7}
    described = {
        describe(name).label: describe(name).text(value, currency) + " (placeholder)" * (name in unset)
        for name, value in study.settings.flat().items()
        if name not in overridden and idle.isdisjoint((name.partition(".")[0], name.rpartition(".")[2]))
    }
    for status in ("required", "excluded"):
        described[f"{status.title()} sites"] = f"{study.sites.status.count(status):,}"
    if len(grid := study.substations):
        described["Substations"] = f"{len(grid):,}, with {np.nansum(grid.headroom_kw):,.0f} kW of known headroom"
    return described


def _idle(study: Study) -> set[str]:
    """The settings that make no difference to this study's plan. Those of the running figures stand beside them."""
    settings = study.settings
    sites = study.sites
    new = sites.having("candidate", "required")
    each = [use.study.settings for use in study.uses]
    applies: dict[str, object] = {
        **{level: settings.allows(level) for level in LEVELS},
        "simultaneity": len(study.substations),
        "vehicles_per_day": not study.has_uses or any(own.stay_hours is None for _, own in settings.by_use),
        "radius_on": any(math.isfinite(own.radius_km) for own in each),
        "detour": any(own.distance == "straight" for own in each),
        "unserved_km": study.goal.prices_unserved,
        "serve_share": study.goal.has_target,
        "district_share": any(own.district_share > 0 for own in each),
        "district_column": any(own.district_share > 0 for own in each),
        "site_cost": np.isnan(sites.site_cost[new]).any(),
        "default_places": np.isnan(sites.places[new]).any(),
        "default_power_kw": np.isnan(sites.power_kw[new]).any(),
    }
    return {
        "format",
        "currency",
        "dollar_rate",
        *RUNNING,
        *DRIVERS,
        *(name for name, counts in applies.items() if not counts),
    }

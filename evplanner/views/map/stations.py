"""A plan's stations on a map. Where it shows `only` one use, those that have no charger for it recede."""

from functools import lru_cache

import numpy as np

from evplanner.analysis.stations import services
from evplanner.model import usage
from evplanner.model.arrays import Bools, Floats
from evplanner.model.checker import busy_chances
from evplanner.model.places import Sites
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked
from evplanner.model.study import Study
from evplanner.model.wording import money
from evplanner.views.colors import LIGHT, Palette
from evplanner.views.map.layers import Key, Layer, Marks, dots
from evplanner.views.uses import shown_parts


def shown_stations(study: Study, plan: CheckedPlan, only: str) -> Bools:
    """Which of the plan's stations belong on the map."""
    if not only:
        return np.ones(len(plan.stations), dtype=bool)
    ((_, own),) = shown_parts(study, plan, only)
    return own.station_capacity > 0


def shown_busy(study: Study, plan: CheckedPlan, only: str) -> Floats:
    """Each station's busy chance for the use on show, or for whichever use finds it busiest."""
    chances: Floats = np.max([busy_chances(use.study, own) for use, own in shown_parts(study, plan, only)], axis=0)
    return chances


@lru_cache(maxsize=8)
def station_layers(
    study: Study, edited: Sites, plan: CheckedPlan, colors: Palette, only: str = ""
) -> tuple[Layer, Layer]:
    """Badges with the chargers of the stations on show, and dots for the others.

    A station that exists, or is required in the `edited` sites, has an outline.
    """
    shown = shown_stations(study, plan, only)
    rows = plan.station_site[shown].tolist()
    ids = [study.sites.ids[row] for row in rows]
    chargers = usage.bought(plan) + usage.installed(study, plan)
    if only:
        ((use, own),) = shown_parts(study, plan, only)
        chargers = usage.serving(use.study, own)
    two, three = chargers[shown].T.tolist()
    frames = {
        "existing": Key("frame", colors.ink, "Existing station"),
        "required": Key("frame", colors.purple, "Required station"),
    }
    framed = [frames.get(edited.status[edited.index[id_]]) if id_ in edited.index else None for id_ in ids]
    props = {
        "level2": {"fill": LIGHT.blue, "ink": LIGHT.paper},
        "level3": {"fill": LIGHT.orange, "ink": LIGHT.ink},
        "count": {"fill": colors.ink, "ink": colors.paper},
    }
    keys = []
    if any(two):
        keys.append(Key("box", LIGHT.blue, "Level 2 chargers"))
    if any(three):
        keys.append(Key("box", LIGHT.orange, "Level 3 chargers"))
    keys += dict.fromkeys(filter(None, framed))
    marks = Marks(
        study.sites.xy[rows],
        site=ids,
        name=[study.sites.label(row) for row in rows],
        tip=lambda: _tips(study, plan, shown, only),
        two=two,
        three=three,
        existing=study.sites.having("existing")[rows].tolist(),
        outline=[key and key.color for key in framed],
    )
    rest = plan.station_site[~shown].tolist()
    others = dots(
        "other-stations",
        study.sites.xy[rest],
        colors.muted,
        radius=3.5,
        tips=lambda: _tips(study, plan, ~shown, ""),
        label="Station for other uses",
        site=[study.sites.ids[row] for row in rest],
    )
    return Layer("Badges", "stations", marks, props, more_keys=tuple(keys)), others


def _tips(study: Study, plan: CheckedPlan, chosen: Bools, only: str) -> list[str]:
    sites = study.sites
    chargers = (usage.bought(plan) + usage.installed(study, plan)).tolist()
    busy = shown_busy(study, plan, only)
    cost_label = marked("Cost", study)
    tips = []
    for at in np.flatnonzero(chosen).tolist():
        row = plan.station_site[at]
        kind = "Existing" if sites.status[row] == "existing" else "New"
        two, three = chargers[at]
        lines = [
            f"{kind} station {sites.label(row)}",
            f"{two} Level 2 and {three} Level 3 chargers",
            *(service.text for service in services(study, plan, at)),
            f"Busy chance at the peak {busy[at]:.0%}",
            f"{cost_label} {money(plan.station_cost[at], study.settings.currency)}",
        ]
        tips.append("\n".join(lines))
    return tips

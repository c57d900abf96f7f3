"""What a plan draws at each substation, which of them hold it back, and what is not known of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from evplanner.analysis.figure import Figure
from evplanner.files.study.plan_files import stacked
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.model import usage
from evplanner.model.arrays import Bools, Floats, Ints, totals
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import Rollout
from evplanner.model.settings import LEVELS, LevelName
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK
from evplanner.model.wording import counted, listed, named, number, percent

DRAW_FILE = "substation_draw.csv"


@dataclass(frozen=True)
class Draw:
    """One substation under one plan. Its stations and chargers are those that the plan buys."""

    row: int
    id: str
    label: str
    stations: int
    level2: int
    level3: int
    kw: float
    headroom_kw: float | None
    """None where it is not known."""
    upgrade_kw: float
    """That of an upgrade which the plan buys; else 0."""
    upgrade_cost: float

    @property
    def limit_kw(self) -> float | None:
        """What it can give under this plan."""
        return None if self.headroom_kw is None else self.headroom_kw + self.upgrade_kw

    @property
    def left_kw(self) -> float | None:
        """What it could still give."""
        return None if self.limit_kw is None else round(max(self.limit_kw - self.kw, 0.0), 6)

    @property
    def share(self) -> float | None:
        """How full it is. One that can give nothing is full."""
        if self.limit_kw is None:
            return None
        return min(self.kw / self.limit_kw, 1.0) if self.limit_kw else 1.0

    @property
    def words(self) -> str:
        """`draws 88 of 100 kW`, to follow "the plan"."""
        if self.limit_kw is None:
            return f"draws {kilowatts(self.kw)}, and the headroom is not known"
        upgrade = f", with an upgrade of {kilowatts(self.upgrade_kw)}" if self.upgrade_kw else ""
        return f"draws {number(round(self.kw, 1))} of {kilowatts(self.limit_kw)}{upgrade}"


def kilowatts(kw: float) -> str:
    """`1,250 kW`."""
    return f"{number(round(kw, 1))} kW"


def draws(study: Study, plan: CheckedPlan) -> list[Draw]:
    """Every substation of the study, in its order."""
    grid = study.substations
    fed_by = study.substation_of_site[plan.station_site]
    bought = usage.bought(plan)
    stations = _summed(study, fed_by, bought.sum(axis=1) > 0)
    two, three = (_summed(study, fed_by, counts) for counts in bought.T)
    upgraded = grid.among(plan.upgrades)
    return [
        Draw(
            row=row,
            id=grid.ids[row],
            label=grid.label(row),
            stations=int(stations[row]),
            level2=int(two[row]),
            level3=int(three[row]),
            kw=round(float(plan.substation_kw[row]), 6),
            headroom_kw=None if math.isnan(headroom_kw) else headroom_kw,
            upgrade_kw=float(grid.upgrade_kw[row] * upgraded[row]),
            upgrade_cost=float(grid.upgrade_cost[row] * upgraded[row]),
        )
        for row, headroom_kw in enumerate(grid.headroom_kw.tolist())
    ]


def _summed(study: Study, fed_by: Ints, counts: Ints | Bools) -> Ints:
    return totals(fed_by + 1, counts.astype(np.int64), len(study.substations) + 1)[1:]


def upgrades_since(study: Study, plan: CheckedPlan, before: CheckedPlan | None) -> list[Draw]:
    """The substations whose upgrade a plan buys, less those of the phase before."""
    had = before.upgrades if before else ()
    return [draw for draw in draws(study, plan) if draw.upgrade_kw and draw.id not in had]


def draw_columns(study: Study, checked: Checked) -> Columns:
    """The table for the grid's operator. That of a roll-out has all that stands in each year."""
    if isinstance(checked, CheckedPlan):
        return _draw_columns(study, checked, None)
    assert isinstance(checked, Rollout)
    phases = zip(checked.years, (None, *checked.plans), checked.plans, strict=False)
    return stacked((year, _draw_columns(study, plan, before)) for year, before, plan in phases)


def _draw_columns(study: Study, plan: CheckedPlan, before: CheckedPlan | None) -> Columns:
    grid = study.substations
    rows = draws(study, plan)
    paid = {draw.id: draw.upgrade_cost for draw in upgrades_since(study, plan, before)}
    upgrades = dict.fromkeys(plan.upgrades, "bought earlier") | dict.fromkeys(paid, "to buy")
    guessed = _summed(study, study.substation_of_site[plan.station_site], _guessed(study, plan))
    return {
        "id": grid.ids,
        "name": grid.names,
        **position_columns(grid.xy, study.geographic),
        "stations": [draw.stations for draw in rows],
        "level2": [draw.level2 for draw in rows],
        "level3": [draw.level3 for draw in rows],
        "headroom_kw": [draw.headroom_kw for draw in rows],
        "draw_kw": [draw.kw for draw in rows],
        "upgrade": [upgrades.get(draw.id, "") for draw in rows],
        "upgrade_kw": [draw.upgrade_kw for draw in rows],
        "upgrade_cost": [paid.get(draw.id, 0.0) for draw in rows],
        "left_kw": [draw.left_kw for draw in rows],
        "note": [_remark(draw, count) for draw, count in zip(rows, guessed.tolist(), strict=True)],
    }


def _guessed(study: Study, plan: CheckedPlan) -> Bools:
    guessed: Bools = study.substation_is_assumed[plan.station_site] & usage.bought(plan).any(axis=1)
    return guessed


def _remark(draw: Draw, guessed: int) -> str:
    remarks = []
    if draw.headroom_kw is None:
        remarks.append("headroom unknown")
    if guessed:
        remarks.append(f"assumed for {counted(guessed, 'station')}")
    return "; ".join(remarks)


def upgrade_figures(study: Study, plan: CheckedPlan) -> list[Figure]:
    """The upgrades' part of the cost. Nothing, unless the study has one on offer."""
    grid = study.substations
    if not grid.upgrade_kw.any():
        return []
    spend = float(grid.upgrade_cost[grid.among(plan.upgrades)].sum())
    return [Figure("Spend on substation upgrades", spend, "money", "upgrades")]


def upgrade_words(study: Study, plan: CheckedPlan) -> str:
    """`the upgrades of substations 'A' and 'B'`; empty if the plan buys none."""
    rows = np.flatnonzero(study.substations.among(plan.upgrades))
    if not len(rows):
        return ""
    return f"the upgrade{'s' * (len(rows) > 1)} of {substations_named(study, rows)}"


def substations_named(study: Study, rows: Sequence[int] | Ints) -> str:
    """`substation 'A'`, or `substations 'A', 'B', 'C' and 2 more`."""
    return f"substation{'s' * (len(rows) > 1)} {named(study.substations, rows)}"


def charger_draws(study: Study) -> dict[LevelName, float]:
    """What one charger counts against a substation, for each level that may be bought."""
    settings = study.settings
    chargers = {level: getattr(settings, level) for level in LEVELS if settings.allows(level)}
    return {level: charger.kw * charger.simultaneity for level, charger in chargers.items()}


def without_room(study: Study, plan: CheckedPlan, kw: float) -> Bools:
    """The substations that cannot give this much more without a further upgrade, and have a site to build on."""
    left: Floats = study.substations.after(plan.substation_kw, plan.upgrades).headroom_kw
    feeding = _summed(study, study.substation_of_site, ~study.sites.having("excluded")) > 0
    return feeding & (left + SLACK < kw)


def substation_limits(study: Study, plan: CheckedPlan) -> list[str]:
    """The limits of the substations that the plan presses against, a sentence each."""
    if not len(study.substations):
        return []
    sizes = sorted((kw, level) for level, kw in charger_draws(study).items())
    full = without_room(study, plan, sizes[0][0])
    limits = []
    if full.any():
        limits.append(f"Grid: no headroom for another charger at {substations_named(study, np.flatnonzero(full))}.")
    for _, (kw, level) in pairwise(sizes):
        if len(tight := np.flatnonzero(without_room(study, plan, kw) & ~full)):
            limits.append(f"Grid: no headroom for another Level {level[-1]} at {substations_named(study, tight)}.")
    if upgrades := upgrade_words(study, plan):
        limits.append(f"Grid: the plan needs {upgrades}.")
    return limits


def unchecked_draw(study: Study, plan: CheckedPlan) -> str:
    """A warning of the chargers that no known headroom stands behind. Empty if there are none, or no substations."""
    if not len(study.substations):
        return ""
    sentences = []
    if unknown := [draw for draw in draws(study, plan) if draw.headroom_kw is None and draw.stations]:
        where = substations_named(study, [draw.row for draw in unknown])
        sentences.append(
            f"The headroom of {where} is unknown, so the {kilowatts(sum(draw.kw for draw in unknown))} "
            "that the plan draws there is held to no limit."
        )
    unfed = (study.substation_of_site[plan.station_site] < 0) & usage.bought(plan).any(axis=1)
    if unfed.any():
        sentences.append(f"No substation is known for {counted(int(unfed.sum()), 'station')} with new chargers.")
    return " ".join([*sentences, "Ask the grid's operator."]) if sentences else ""


def substation_assumptions(study: Study, plan: CheckedPlan) -> list[str]:
    """What the draws rest on."""
    if not len(study.substations):
        return []
    shares = {level: getattr(study.settings, level).simultaneity for level in charger_draws(study)}
    managed = [f"{percent(share)} of its power at Level {level[-1]}" for level, share in shares.items() if share < 1]
    counted_as = f"{listed(managed)}, which takes managed charging" if managed else "its full power"
    sentences = [f"A new charger counts against its substation with {counted_as}. Installed ones count for nothing."]
    if guessed := int(_guessed(study, plan).sum()):
        sentences.append(f"For {counted(guessed, 'station')} the substation is assumed, from what lies nearest.")
    return sentences

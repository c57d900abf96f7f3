"""A roll-out year by year: the work at each site, the figures, and what planning ahead gains."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from evplanner.analysis.figure import Figure
from evplanner.analysis.indicators import shares_by_use, trips
from evplanner.analysis.objectives import unserved_as
from evplanner.analysis.operation.peak import peak_figures
from evplanner.analysis.substations import Draw, upgrades_since
from evplanner.model import usage
from evplanner.model.goals import MONEY
from evplanner.model.phases import LAST_YEAR, MOST_GROWTH, Phase
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import PROOF_TOLERANCE
from evplanner.model.rollout.plans import Rollout, RolloutResult, phase_studies
from evplanner.model.study import Study
from evplanner.model.wording import money, number

_FIRST_GROWTHS = (0.4, 0.6, 0.8, 1.0)
_FIRST_SHARES = (0.4, 0.2, 0.2, 0.2)
_YEARS_APART = 2


@dataclass(frozen=True)
class Work:
    """What one year builds at one site. Power counts installed chargers too."""

    site: int
    opens: bool
    level2: int
    level3: int
    cost: float
    kw: float
    final_kw: float


@dataclass(frozen=True, eq=False)
class Year:
    """One phase, with its study and all that stands by then."""

    year: int
    study: Study
    plan: CheckedPlan
    works: tuple[Work, ...]
    figures: dict[str, Figure]
    upgrades: tuple[Draw, ...] = ()
    """The substations whose upgrade this year pays for."""


@lru_cache(maxsize=4)
def years_of(study: Study, rollout: Rollout) -> tuple[Year, ...]:
    """The phases of a roll-out of this study."""
    years: list[Year] = []
    phases = zip(rollout.years, phase_studies(study), rollout.plans, works_of(study, rollout.plans), strict=True)
    for year, own, plan, works in phases:
        upgrades = upgrades_since(study, plan, years[-1].plan if years else None)
        years.append(Year(year, own, plan, tuple(works), _figures(own, plan, works, upgrades), tuple(upgrades)))
    return tuple(years)


def works_of(study: Study, plans: Sequence[CheckedPlan]) -> Iterator[list[Work]]:
    """What each of some layouts adds to the one before. A single plan is one such layout."""
    final_kw = _power(study, plans[-1])
    had: dict[int, tuple[int, int, float]] = {}
    for plan in plans:
        works = []
        kw = _power(study, plan)
        rows = zip(plan.stations, plan.station_site.tolist(), plan.station_cost.tolist(), strict=True)
        for (_, two, three), site, cost in rows:
            old_two, old_three, paid = had.get(site, (0, 0, 0.0))
            if (two, three) != (old_two, old_three):
                opens = site not in had and study.sites.status[site] != "existing"
                spent = round(cost - paid, 6)
                works.append(Work(site, opens, two - old_two, three - old_three, spent, kw[site], final_kw[site]))
            had[site] = two, three, cost
        yield works


def _power(study: Study, plan: CheckedPlan) -> dict[int, float]:
    return dict(zip(plan.station_site.tolist(), usage.rated_kw(study, plan).tolist(), strict=True))


def _figures(study: Study, plan: CheckedPlan, works: list[Work], upgrades: list[Draw]) -> dict[str, Figure]:
    travel = trips(study, plan)
    budget = study.settings.budget
    busy = next((figure.value for figure in peak_figures(study, plan) if figure.key == "busy_chance"), None)
    on_upgrades = sum(draw.upgrade_cost for draw in upgrades)
    part = [Figure("Of that, upgrades", on_upgrades, "money", "upgrades")] if study.substations.upgrade_kw.any() else []
    figures = (
        Figure(study.unit.heading, travel.vehicles, "count", "vehicles"),
        Figure("Served", travel.share_served, "share", "share_served"),
        *shares_by_use(study, plan),
        Figure("Average trip", travel.average_km, "km", "average_km"),
        Figure("Busy chance", busy, "share", "busy_chance"),
        Figure("Stations", len(plan.stations), "count", "stations"),
        Figure("New", sum(work.opens for work in works), "count", "new"),
        Figure("Grown", sum(not work.opens for work in works), "count", "grown"),
        Figure("Spent that year", round(sum(work.cost for work in works) + on_upgrades, 6), "money", "spent"),
        *part,
        Figure("Spent so far", plan.cost, "money", "cost"),
        Figure("Money so far", budget if math.isfinite(budget) else None, "money", "budget"),
    )
    return {figure.key: figure for figure in figures}


def gain(result: RolloutResult) -> str:
    """One sentence on what planning ahead gains over planning each year alone. Empty if that is not known."""
    alone = result.year_by_year
    settings = result.study.settings
    goal = result.study.goal
    if result.objective is None or len(result.study.phases) < 2:
        return ""
    if alone.dead_end is not None:
        return f"Planning each year alone led to a dead end: what it built left no plan for {alone.dead_end}."
    if alone.objective is None:
        return ""
    if alone.is_rough:
        return "The search was too short to tell what planning ahead gains over planning each year alone."
    saved = alone.objective - result.objective
    if saved <= PROOF_TOLERANCE * alone.objective:
        found = "gains nothing" if result.status == "optimal" else "has so far gained nothing"
        return f"Here planning ahead {found} over planning each year alone."
    share = saved / alone.objective
    each = saved / len(result.study.phases)
    if share < 0.001:
        return "Here planning ahead gains less than 0.1% over planning each year alone."
    step = money(round(each, 2), settings.currency) if goal.unit == MONEY else number(float(f"{each:.3g}"))
    what = goal.phrases.saving.format(step=step, noun=result.study.unit.noun)
    if goal.unit != MONEY and any(own.importance != 1 for _, own in settings.by_use):
        what += ", by importance"
    if goal.prices_unserved and any(plan.unserved.any() for plan in result.plans.values()):
        what += f", counting an unserved vehicle as {unserved_as(result.study)}"
    return f"Planning ahead does {share:.1%} better than planning each year alone: in the average phase it {what}."


def first_phases(study: Study) -> tuple[Phase, ...]:
    """A start for a planner to edit: four phases from next year, in which demand grows to the study's own.

    Where the rules force a plan to build, the first year may need nearly all the money, and only a search could tell.
    So it gets all of it, and then whatever plan the study has can be built in time.
    """
    settings = study.settings
    first_year = datetime.date.today().year + 1
    if built_year := study.about.built_year:
        # The roll-out that was planned is over, and only the planner knows of any further money or growth.
        year = min(max(built_year + _YEARS_APART, first_year), LAST_YEAR)
        return (Phase(year, settings.budget, settings.growth),)
    budgets = [round(share * settings.budget, 2) for share in _FIRST_SHARES]
    if _must_build(study) and math.isfinite(settings.budget):
        budgets = [settings.budget] + [0.0] * (len(budgets) - 1)
    return tuple(
        Phase(first_year + _YEARS_APART * at, budget, round(growth * settings.growth, 6))
        for at, (budget, growth) in enumerate(zip(budgets, _FIRST_GROWTHS, strict=True))
    )


def _must_build(study: Study) -> bool:
    settings = study.settings
    targeted = study.goal.has_target and settings.serve_share > 0
    shares = any(use.least_share or use.study.settings.district_share for use in study.uses)
    everyone = any(use.study.settings.serves_all for use in study.uses)
    return everyone or targeted or shares or "required" in study.sites.status


def next_phase(study: Study, phases: tuple[Phase, ...]) -> Phase:
    """One more phase, which goes on as the last two did."""
    last = phases[-1]
    before = phases[-2:][0]
    then, now = (study.settings.growth if phase.growth is None else phase.growth for phase in (before, last))
    growth = min(max(round(2 * now - then, 6), now), MOST_GROWTH)
    return Phase(last.year + (last.year - before.year or _YEARS_APART), last.budget, growth)

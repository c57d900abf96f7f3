"""What the substations' limits cost, from a plan that keeps them and one that does not."""

import numpy as np

from evplanner.analysis.objectives import Measure
from evplanner.analysis.substations import kilowatts, upgrade_words
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import PROOF_TOLERANCE, Result
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK
from evplanner.model.wording import listed, money, quality

_MOST_NAMED = 3


def grid_price(study: Study, limited: Result, free: Result) -> list[str]:
    """In sentences, how the plan within the substations' limits differs from the one without them."""
    kept = limited.plan
    loose = free.plan
    assert kept is not None
    if loose is None or loose.objective >= kept.objective * (1 - PROOF_TOLERANCE):
        verdict = f"No better plan was found without the limits: this one is {quality(kept.gap(free.bound))} even then."
        if free.status == "optimal":
            verdict = f"The grid leaves {study.goal.noun} as it is: no plan without its limits is better."
        return [verdict, *_upgrades(study, kept)]
    change = Measure.of(study).change(loose.objective, kept.objective)
    if limited.status == free.status == "optimal":
        sentences = [f"The grid {change}."]
    else:
        sentences = [f"Beside the best plan found without the limits, the one on the map {change}."]
        sentences.append(_what_is_proven(study, limited, free))
    return [*sentences, *_served(study, kept, loose), *_upgrades(study, kept), _tightest(study, loose)]


def _what_is_proven(study: Study, limited: Result, free: Result) -> str:
    """Only a bound on the limited plans that lies above the free plan shows that the limits cost anything."""
    assert free.objective is not None
    if limited.bound is None or limited.bound <= free.objective * (1 + PROOF_TOLERANCE):
        return "The plans are not both proven the best, so that may be due to the search, and not to the grid."
    least = Measure.of(study).change(free.objective, limited.bound)
    return f"The plans are not both proven the best. At the least, the grid {least}."


def _served(study: Study, kept: CheckedPlan, loose: CheckedPlan) -> list[str]:
    changes = []
    for use, own, other in zip(study.uses, kept.by_use, loose.by_use, strict=True):
        if gained := int(own.unserved.sum() - other.unserved.sum()):
            whose = f" ({use.name})" if use.name else ""
            changes.append(f"{use.unit.counted(abs(gained))} {'more' if gained > 0 else 'fewer'}{whose}")
    return [f"The plan without the limits serves {listed(changes)}."] if changes else []


def _upgrades(study: Study, kept: CheckedPlan) -> list[str]:
    if not kept.upgrades:
        return []
    spend = round(kept.cost - float(kept.station_cost.sum()), 2)
    return [f"The plan on the map spends {money(spend, study.settings.currency)} on {upgrade_words(study, kept)}."]


def _tightest(study: Study, loose: CheckedPlan) -> str:
    grid = study.substations
    excess = np.nan_to_num(loose.substation_kw - grid.headroom_kw)
    rows = [row for row in np.argsort(-excess, kind="stable").tolist() if excess[row] > SLACK]
    if not rows:
        return "The other plan happens to keep every headroom. Ask for more, to find such a plan within the limits too."
    places = [f"'{grid.label(row)}' by {kilowatts(excess[row])}" for row in rows[:_MOST_NAMED]]
    if len(rows) > _MOST_NAMED:
        places.append(f"{len(rows) - _MOST_NAMED:,} more by less")
    return (
        f"The plan without the limits would pass the headroom at {listed(places)}. "
        "That is where to ask first, though another plan may do as well with less."
    )

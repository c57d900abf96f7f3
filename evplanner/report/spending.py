"""What the money buys and for whom, and the rows of the station list that a reader would question."""

import numpy as np

from evplanner.analysis.operation.peak import rule_in_words
from evplanner.analysis.operation.running import electric_cars
from evplanner.analysis.substations import upgrade_words
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.model.wording import counted, listed, money

_DEAR = 2
"""A station is dear if a vehicle costs more than this many times the plan's average there."""


def purchase(study: Study, plan: CheckedPlan) -> str:
    """The chargers, the demand for which they are sized, and the room left for the peak."""
    cars = electric_cars(study)
    chargers = [f"{count:,} Level {level}" for level, count in enumerate(plan.chargers, 2) if count]
    noun = "charger" if sum(plan.chargers) <= 1 else "chargers"
    visits = counted(round(study.total(study.demand.vehicles)), "charging visit")
    sentences = [f"It buys {listed(chargers) or 'no'} {noun}, for a demand of {visits} a day."]
    if upgrades := upgrade_words(study, plan):
        sentences.append(f"It also pays for {upgrades}.")
    if cars:
        sentences.append(
            f"That demand is worked out for {counted(cars, 'electric car')} from the assumptions at the end, "
            "and is no count of today's visits."
        )
    busy_limit = max(use.study.settings.busy_limit for use in study.uses)
    if busy_limit < 1:
        sentences.append(f"{rule_in_words(busy_limit)}.")
    return " ".join(sentences)


def station_notes(study: Study, plan: CheckedPlan) -> list[str]:
    """Why a station may have no capacity, no vehicles or a high cost for each. Only what occurs is explained."""
    existing = study.sites.having("existing")[plan.station_site]
    load = np.bincount(plan.trip_site, plan.trip_counts, len(study.sites))[plan.station_site]
    cost = plan.station_cost
    notes = []
    if not study.has_uses and study.settings.busy_limit < 1 and (plan.station_capacity == 0).any():
        notes.append(
            "A capacity of 0 means that its chargers cannot take even one vehicle a day within the busy limit."
        )
    if (existing & (load == 0)).any():
        notes.append(
            "An existing station shows only the vehicles that the plan sends to it. Its real use is not known."
        )
    paying = cost > 0
    if load[paying].any():
        average = float(cost.sum() / load[paying].sum())
        dear = np.flatnonzero(cost > _DEAR * average * load)
        each = money(float(f"{average:.3g}"), study.settings.currency)
        note = f"Serving one {study.unit.noun} a day takes an outlay of {each} on average."
        if len(dear):
            note += (
                f" It is over twice that at {counted(len(dear), 'station')}, which cost "
                f"{money(float(cost[dear].sum()), study.settings.currency)} in all and serve "
                f"{study.unit.counted(load[dear].sum())}."
            )
        notes.append(note)
    return notes

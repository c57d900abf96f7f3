"""How busy a plan's stations are, at the peak hour and over the day."""

import numpy as np

from evplanner.analysis.figure import Figure
from evplanner.model import usage
from evplanner.model.checker import busy_chances
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.lists import PRICE_LISTS
from evplanner.model.settings import LEVELS, Settings
from evplanner.model.study import Study
from evplanner.model.wording import listed, number

SWAMPED = 0.4
"""A station with a higher busy chance is swamped. That is twice the typical limit."""
MANY_UNSERVED = 0.1
"""A plan that leaves out more of some use has a busy chance that flatters it."""
_FROM_LOGS = (
    "Those are typical values, not local ones. In public logs from Boulder, Dundee and EPFL, 6.7 to 11.6% came in "
    "the peak hour, and mean stays, parking included, were 2.8 to 7.8 hours at Level 2 and 25 to 32 minutes at Level 3."
)


def peak_figures(study: Study, plan: CheckedPlan) -> list[Figure]:
    """The busy chance of the average driver and of the worst station, and the use of the average charger."""
    if not plan.assignments:
        return []
    visits = []
    busy = []
    for use, own in zip(study.uses, plan.by_use, strict=True):
        visits.append(own.station_load * use.visits_per_day)
        busy.append(busy_chances(use.study, own))
    chargers = usage.serving(study, plan).sum(axis=1)
    in_use = float(usage.time_in_use(study, plan) @ chargers / chargers.sum())
    return [
        Figure("Busy chance, all drivers", float(np.vdot(busy, visits) / np.sum(visits)), "share", "busy_chance"),
        Figure("Busy chance, worst station", float(np.max(busy)), "share"),
        Figure("Time in use, average charger", in_use, "share"),
    ]


def swamped(study: Study, plan: CheckedPlan) -> str:
    """A warning for a plan that was made without the peak-hour rule and needs it. Empty for any other."""
    busy = np.zeros(len(plan.stations))
    for use, own in zip(study.uses, plan.by_use, strict=True):
        if use.study.settings.busy_limit == 1:
            busy = np.maximum(busy, busy_chances(use.study, own))
    if not (count := int((busy > SWAMPED).sum())):
        return ""
    return (
        f"At the peak, {count:,} of {len(busy):,} stations would be swamped: "
        f"up to {busy.max():.0%} of drivers find every charger taken."
    )


def served_only(study: Study, plan: CheckedPlan) -> str:
    """What to say beside the busy chance of a plan that leaves many unserved. Empty for any other."""
    parts = zip(study.uses, plan.by_use, strict=True)
    if not any(own.unserved.sum() > MANY_UNSERVED * use.study.demand.vehicles.sum() for use, own in parts):
        return ""
    return (
        "The busy chance counts only the drivers whom the plan serves, and it leaves many out. To see the chargers "
        "with everyone coming, open Drivers in the dashboard, or run 'evplanner simulate'."
    )


def rule_in_words(busy_limit: float) -> str:
    """`At the peak, at most 1 driver in 5 finds every charger taken`."""
    one_in = round(1 / busy_limit)
    whole = one_in > 1 and abs(one_in * busy_limit - 1) < 1e-3
    who = f"1 driver in {one_in:,} finds" if whole else f"{number(100 * busy_limit)}% of drivers find"
    return f"At the peak, at most {who} every charger taken"


def stay_in_words(vehicles_per_day: float) -> str:
    """`6 hours` or `30 minutes`."""
    hours = 24 / vehicles_per_day
    return f"{number(round(hours, 1))} hours" if hours >= 2 else f"{number(round(60 * hours))} minutes"


def peak_assumptions(settings: Settings) -> list[str]:
    """What a busy chance is, and what it rests on."""
    meaning = (
        "The busy chance is the share of drivers who find every charger of their station taken in the peak hour, by "
        "Erlang's B formula."
    )
    later = "Those drivers count as served, as if they came back later."
    if settings.by_use:
        sentences = [f"{meaning} {later}"]
        for name, _ in settings.by_use:
            own = settings.changed({f"uses.{name}.visits_per_week": 7}).of_use(name)
            sentences.append(f"Use '{name}': {_arrivals(own, 'the peak hour')}. {_rule(own)}")
        apart = "Each use is planned as if it had the chargers to itself, so cars that overstay into another's hours "
        return [*sentences, f"{apart}are not counted."] if len(settings.by_use) > 1 else sentences
    return [
        f"{meaning} It assumes that {_arrivals(settings, 'that hour')}. {later}",
        *([_FROM_LOGS] * _is_typical(settings)),
        _rule(settings),
        *(["Any charger serves any vehicle, whether it is slow or fast."] * (settings.levels == "both")),
    ]


def _arrivals(settings: Settings, hour: str) -> str:
    stays = [
        f"{stay_in_words(getattr(settings, level).vehicles_per_day)} at Level {level[-1]}"
        for level in LEVELS
        if settings.allows(level)
    ]
    share = number(100 * settings.peak_share)
    return f"{share}% of a day's drivers arrive in {hour}, at random, and stay {listed(stays)}"


def _rule(settings: Settings) -> str:
    if settings.busy_limit < 1:
        rule = f"{rule_in_words(settings.busy_limit)}, counting only those whom the plan serves."
        return f"{rule} A station's capacity is what it serves within that limit."
    return "The plan leaves no room for the peak: a station's capacity is what it serves if it is never idle."


def _is_typical(settings: Settings) -> bool:
    names = ("peak_share", *(f"{level}.vehicles_per_day" for level in LEVELS if settings.allows(level)))
    return all(settings.flat()[name] == PRICE_LISTS["typical"].changes[name] for name in names)

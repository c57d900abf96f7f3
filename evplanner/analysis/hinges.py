"""Which assumptions the answer hinges on: each is made a quarter worse, one at a time, with the same chargers.

Nothing is solved again, so no effect is the luck of a search. An effect on simulated drivers counts only if it is
larger than the simulation's error.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from textwrap import shorten
from typing import Any, Literal, NamedTuple

from evplanner.analysis.business_case.case import BusinessCase, business_case
from evplanner.analysis.business_case.cash_flow import CashFlow
from evplanner.analysis.business_case.words import rough
from evplanner.analysis.drivers.demands import Trial
from evplanner.analysis.drivers.run import simulate
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.analysis.drivers.visits import mean_stays
from evplanner.analysis.operation.peak import stay_in_words
from evplanner.model.compiled.allowance import allowance
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import has_guessed_costs, list_of, placeholders
from evplanner.model.progress import Progress, part_of
from evplanner.model.result import Checked
from evplanner.model.roads.walking import walk_minutes
from evplanner.model.rollout.plans import periods
from evplanner.model.setting_words import describe
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study, Use
from evplanner.model.typical_uses import TYPICAL_USES
from evplanner.model.wording import CHARGER_KINDS, counted, distance, listed, money, whole_percent

WORSE = 0.25
GUESS = "A guess"
GIVEN = "Given by the planner"
ELSEWHERE = "Measured in other towns"
_MOST_HINGES = 3
_LONGEST_NAMES = 50


class Variation(NamedTuple):
    """An assumption, what it rests on, and what follows if it is worse."""

    assumption: str
    basis: str
    effect: str
    moves: Literal["drivers", "cost", "worth"]
    size: float
    """How far it moves that figure; 0 if that cannot be told from chance."""


class _Habit(NamedTuple):
    """Something that drivers are assumed to do, and the settings under which they do worse."""

    assumption: str
    basis: str
    worse: str
    changes: Mapping[str, Any]


def vary(checked: Checked, trials: Sequence[Trial], case: BusinessCase, progress: Progress) -> list[Variation]:
    """Every variation, the largest of each kind first. Those of the drivers are for the last period."""
    planned = trials[-1].planned
    study = planned.study
    plan = periods(case.study, checked)[-1].plan
    habits = [*_reaches(study), *_stays(study)]
    of_drivers = []
    for done, habit in enumerate(habits):
        tell = part_of(progress, done, len(habits), "Varying the assumptions")
        varied = simulate(study.with_settings(habit.changes), plan.stations, progress=tell)
        of_drivers.append(_of_drivers(habit, planned, varied))
    kinds = of_drivers, _of_prices(study, plan), _of_running(checked, trials, case)
    return [variation for kind in kinds for variation in sorted(kind, key=lambda one: -one.size)]


def hinges(variations: Sequence[Variation]) -> list[Variation]:
    """The assumption that most moves each figure. Where a figure has none, the next of another takes its place."""
    telling = [one for one in variations if one.size]
    leading = {one.moves: one for one in reversed(telling)}
    chosen = sorted(telling, key=lambda one: one not in leading.values())[:_MOST_HINGES]
    return [one for one in telling if one in chosen]


def profit_or_loss(flow: CashFlow, case: BusinessCase) -> str:
    """A net present value for those who do not know the term: `loss of $374,000`."""
    return f"{'loss' if flow.subsidy else 'profit'} of {rough(abs(flow.npv), case)}"


def _of_drivers(habit: _Habit, planned: Simulation, varied: Simulation) -> Variation:
    before, error = planned.failing()
    after, own_error = varied.failing()
    size = after - before
    was = whole_percent(1 - before)
    becomes = whole_percent(1 - after)
    effect = f"the share of drivers who find a charger falls from {was} to {becomes}"
    if size <= math.hypot(error, own_error) or was == becomes:
        size = 0.0
        effect = "about as many drivers find a charger"
    return Variation(habit.assumption, habit.basis, f"At {habit.worse}, {effect}.", "drivers", size)


def _reaches(study: Study) -> Iterator[_Habit]:
    """Uses that go equally far in the same way rest on one assumption."""
    alike: dict[tuple[bool, float], list[Use]] = {}
    for use in study.uses:
        settings = use.study.settings
        if 0 < settings.radius_km < math.inf:
            alike.setdefault((settings.distance == "walking", settings.radius_km), []).append(use)
    for (on_foot, km), uses in alike.items():
        shorter = km * (1 - WORSE)
        assumption = f"Drivers will go up to {distance(km)} to a charger{_for(uses)}"
        if on_foot:
            assumption = f"Drivers will walk up to {distance(km)} ({walk_minutes(km):.0f} minutes) from a charger"
            assumption += _for(uses) * (len(uses) == 1)
        yield _Habit(assumption, GUESS, distance(shorter), {use.key("radius_km"): shorter for use in uses})


def _stays(study: Study) -> Iterator[_Habit]:
    own_stays = {name: own.stay_hours for name, own in study.settings.by_use}
    typical = {use.settings.stay_hours for use in TYPICAL_USES}
    for use in study.uses:
        if hours := own_stays.get(use.name):
            longer = hours * (1 + WORSE)
            assumption = f"A car stays {stay_in_words(24 / hours)}{_for([use])}"
            basis = ELSEWHERE if hours in typical else GIVEN
            yield _Habit(assumption, basis, stay_in_words(24 / longer), {use.key("stay_hours"): longer})
    for at, level in enumerate(LEVELS):
        if any(mean_stays(use)[at] and not own_stays.get(use.name) for use in study.uses):
            name = f"{level}.vehicles_per_day"
            rate = study.settings.value(name)
            slower = rate / (1 + WORSE)
            assumption = f"A car stays {stay_in_words(rate)} at a {CHARGER_KINDS[level]} charger"
            basis = {"thesis": GUESS, "typical": ELSEWHERE, None: GIVEN}[list_of(study.settings, name)]
            yield _Habit(assumption, basis, stay_in_words(slower), {name: slower})


def _for(uses: Sequence[Use]) -> str:
    names = shorten(listed([use.name for use in uses]), _LONGEST_NAMES, placeholder="…")
    return f" for {names} charging" if names else ""


def _of_prices(study: Study, plan: CheckedPlan) -> Iterator[Variation]:
    settings = study.settings
    unset = placeholders(study)
    for level, count in zip(LEVELS, plan.chargers, strict=True):
        price = getattr(settings, level).cost
        yield from _dearer(study, f"A {CHARGER_KINDS[level]} charger", price, count, f"{level}.cost" in unset)
    new = plan.station_site[~study.sites.having("existing")[plan.station_site]]
    if len(new):
        is_guess = "site_cost" in unset or has_guessed_costs(study, new.tolist())
        mean = float(allowance(study).site_cost[new].mean())
        yield from _dearer(study, "Preparing the average site", mean, len(new), is_guess)


def _dearer(study: Study, what: str, price: float, count: int, is_guess: bool) -> Iterator[Variation]:
    if extra := WORSE * price * count:
        was, becomes, more = (money(round(one), study.settings.currency) for one in (price, price * (1 + WORSE), extra))
        effect = f"At {becomes}, building costs {more} more."
        yield Variation(f"{what} costs {was}", GUESS if is_guess else GIVEN, effect, "cost", extra)


def _of_running(checked: Checked, trials: Sequence[Trial], case: BusinessCase) -> Iterator[Variation]:
    terms = case.terms
    currency = case.study.settings.currency
    # The tariff may follow from the price of energy, and must not rise with it here.
    study = case.study.with_settings({"tariff": terms.tariff})
    for name, words, factor in (
        ("tariff", "Drivers pay {} for a kWh of electricity", 1 - WORSE),
        ("energy_price", "Buying a kWh of electricity costs {}", 1 + WORSE),
        ("standing_charge", "The grid charges {} a year for each kW connected", 1 + WORSE),
    ):
        value = getattr(terms, name)
        flow = business_case(study.with_settings({name: value * factor}), checked, trials).planned
        if lost := case.planned.npv - flow.npv:
            outcome = f"a {profit_or_loss(flow, case)} over {counted(terms.term_years, 'year')}"
            was, becomes = (describe(name).text(round(one, 4), currency) for one in (value, value * factor))
            basis = GUESS if name in terms.placeholders else GIVEN
            yield Variation(words.format(was), basis, f"At {becomes}, there is {outcome}.", "worth", lost)

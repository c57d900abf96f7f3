"""The words and figures of the first two pages, for a reader who knows nothing of the method.

They have one measure of who is served: a paper's simulated drivers, or else the demand that there is room for.
"""

import re
from itertools import pairwise
from textwrap import shorten

from evplanner.analysis.business_case.words import caveat
from evplanner.analysis.drivers.simulation import ALL
from evplanner.analysis.hinges import Variation, profit_or_loss
from evplanner.analysis.indicators import gain, trips
from evplanner.analysis.operation.running import electric_cars
from evplanner.analysis.people import Nearby, nearby
from evplanner.model import usage
from evplanner.model.prices.placeholders import has_guessed_costs, placeholders
from evplanner.model.setting_words import level_words
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study
from evplanner.model.typical_uses import TYPICAL_USES
from evplanner.model.wording import CHARGER_KINDS, counted, distance, listed, percent, whole_percent
from evplanner.report.document.subject import Subject, Table

_MOST_PHASES = 4
_MOST_USES = 3
_LONGEST_DESCRIPTION = 400
_STAYS = {"level2": "for a stay of hours", "level3": "for a short stop"}


def town_name(study: Study) -> str:
    """The study's name or, where that is only a folder's, that of the one city or town that its map has."""
    if study.grid or not re.fullmatch(r"[a-z0-9_-]+|Imported study", study.name):
        return study.name
    west, south = study.demand.xy.min(axis=0)
    east, north = study.demand.xy.max(axis=0)
    places = study.basemap.places if study.basemap else ()
    inside = [place for place in places if west <= place.lon <= east and south <= place.lat <= north]
    cities = {place.name for place in inside if place.kind == "city"}
    names = cities or {place.name for place in inside if place.kind == "town"}
    return names.pop() if len(names) == 1 else re.sub("[_-]", " ", study.name).title()


def proposal(subject: Subject) -> list[str]:
    """What is proposed, what it costs and whom it serves."""
    if not any(subject.plan.chargers):
        return ["The proposal is to install no chargers, and so it costs nothing.", _whom(subject)]
    return [_what(subject), _cost(subject), _whom(subject)]


def _what(subject: Subject) -> str:
    plan = subject.plan
    counts = zip(LEVELS, plan.chargers, strict=True)
    chargers = listed([counted(count, f"{CHARGER_KINDS[level]} charger") for level, count in counts if count])
    sites = counted(int(usage.bought(plan).any(axis=1).sum()), "site")
    when = subject.in_the_end
    if len(subject.periods) > 1:
        when = f", in {len(subject.periods)} phases from {subject.periods[0].year} to {subject.periods[-1].year}"
    upgrades = f", and to upgrade {counted(len(plan.upgrades), 'electricity substation')}" * bool(plan.upgrades)
    return f"The proposal is to install {chargers} at {sites}{when}{upgrades}."


def _cost(subject: Subject) -> str:
    sentence = f"It costs {subject.money(subject.plan.cost)} to build"
    if 1 < len(subject.periods) <= _MOST_PHASES:
        so_far = pairwise([0, *(period.plan.cost for period in subject.periods)])
        spent = zip(subject.periods, so_far, strict=True)
        steps = [f"{subject.money(after - before)} in {period.year}" for period, (before, after) in spent]
        sentence += f" ({listed(steps)})"
    is_guess = placeholders(subject.study) or has_guessed_costs(subject.study, subject.plan.station_site.tolist())
    if is_guess and subject.plan.cost:
        sentence += ", at placeholder prices: rough figures that stand in for suppliers' quotes"
    return f"{sentence}."


def _whom(subject: Subject) -> str:
    before, *_, after = map(whole_percent, _served(subject))
    served = f"the chargers would have room for {after} of the demand"
    if subject.paper:
        served = f"{after} of drivers who look for a public charger would find one"
    if not any(subject.plan.chargers):
        return f"With nothing built, {served}{subject.in_the_end}."
    claims = f"{served} ({before} if nothing is done)"
    if near := nearby(subject.study, subject.plan):
        claims += f", and {whole_percent(near.after)} of {residents(near)} would have one within {near.reach}"
        claims += f" ({whole_percent(near.before)} if nothing is done)"
    when = f"By {subject.periods[-1].year}" if subject.is_phased else "Once it is built"
    return f"{when}, {claims}."


def residents(near: Nearby) -> str:
    """Who is counted, as it reads inside a sentence."""
    return (near.noun[0].lower() + near.noun[1:]).replace("(no home charger)", "that cannot charge at home")


def _served(subject: Subject) -> list[float]:
    """The share served in the last period if nothing is done, and then in each period with the proposal."""
    if paper := subject.paper:
        runs = [paper.trials[-1].today, *(trial.planned for trial in paper.trials)]
        return [1 - run.failing()[0] for run in runs]
    today = {figure.key: figure.value for figure in gain(subject.study, subject.plan)}.get("served_today")
    return [today or 0.0, *(trips(study, plan).share_served or 0.0 for _, study, plan in subject.periods)]


def comparison(subject: Subject) -> Table:
    """Doing nothing beside the proposal. A long roll-out has its first phases and its last."""
    study = subject.study
    layouts = [period.plan for period in subject.periods]
    had = usage.installed(study, subject.plan)
    rows = {}
    if subject.is_phased:
        label, _ = _demand(study)
        rows[label] = [f"{_demand(period.study)[1]:,}" for period in (subject.periods[-1], *subject.periods)]
    rows["Sites with chargers"] = [f"{study.sites.status.count('existing'):,}"]
    rows["Sites with chargers"] += [f"{len(plan.stations):,}" for plan in layouts]
    for at, level in enumerate(LEVELS):
        standing = int(had[:, at].sum())
        if standing or subject.plan.chargers[at]:
            label = f"{CHARGER_KINDS[level].title()} chargers, {_STAYS[level]}\n{level_words(study.settings, level)}"
            rows[label] = [f"{standing + bought:,}" for bought in (0, *(plan.chargers[at] for plan in layouts))]
    label = "Spent by then" if subject.is_phased else "Cost to build"
    rows[label] = [subject.money(cost) for cost in (0, *(plan.cost for plan in layouts))]
    label = "Drivers who find a charger" if subject.paper else "Demand that the chargers have room for"
    rows[label] = list(map(whole_percent, _served(subject)))
    if near := [one for _, own, plan in subject.periods if (one := nearby(own, plan))]:
        noun, is_narrower, _ = near[0].noun.partition(" (no home charger)")
        label = f"{noun} with a charger nearby\nWithin {near[0].reach}"
        label += ", of those that cannot charge at home" * bool(is_narrower)
        shares = near[-1].before, *(one.after for one in near)
        rows[label] = list(map(whole_percent, shares))
    if not study.has_uses and subject.plan.assignments:
        rows["Average trip to a charger"] = ["–", *(distance(round(plan.average_km, 2)) for plan in layouts)]
    headers = [f"If nothing is done\n{subject.in_the_end}"]
    headers += [f"Proposal\nin {period.year}" if subject.is_phased else "Proposal" for period in subject.periods]
    shown = sorted({*range(min(len(headers), _MOST_PHASES)), len(headers) - 1})
    body = [[label, *(cells[at] for at in shown)] for label, cells in rows.items()]
    note = "No public charger is known to exist today."
    if had.any():
        note = f"Every column includes the {counted(int(had.sum()), 'public charger')} known to exist today."
    note += " Nobody else is assumed to build any."
    if study.about.description:
        note += f" The figures come from a planning study. {shorten(study.about.description, _LONGEST_DESCRIPTION)}"
    return Table("", ["", *(headers[at] for at in shown)], body, note)


def _demand(study: Study) -> tuple[str, int]:
    if cars := electric_cars(study):
        return "Electric cars expected", cars
    return "Charging visits a day expected", round(study.total(study.demand.vehicles))


def demand_table(subject: Subject) -> Table | None:
    """How the same chargers fare at half and double the demand."""
    if subject.paper is None:
        return None
    trial = subject.paper.trials[-1]
    runs = trial.half, trial.planned, trial.double
    groups = {ALL: f"Drivers who find a charger{subject.in_the_end}"}
    if 1 < len(subject.study.uses) <= _MOST_USES:
        who = {use.name: use.who for use in TYPICAL_USES}
        groups |= {use.name: f"\u2003{who.get(use.name, use.name[:36])}" for use in subject.study.uses}
    rows = [[label, *(whole_percent(1 - run.failing(group)[0]) for run in runs)] for group, label in groups.items()]
    case = subject.paper.business
    label, count = _demand(subject.study)
    noun = label.lower().removesuffix(" expected")
    note = f"The expected demand, of {count:,} {noun}{subject.in_the_end}, is an assumption. "
    note += "Drivers were simulated: those who find no charger have none nearby, or find them all in use."
    if len(case.sites):
        label = f"Profit or loss over {counted(case.terms.term_years, 'year')}"
        rows.append([label, *(profit_or_loss(flow, case) for flow in case.flows)])
        note += " Profit is sales less building and running costs"
        note += ", plus the grant" * bool(case.terms.grant_share)
        if rate := case.terms.discount_rate:
            note += f", with future sums marked down by {percent(rate)} for each year of waiting"
        note += ". A loss needs that much subsidy."
        note += " It rests on placeholder figures, not on contracts." * bool(caveat(case))
    headers = ["With the same chargers", "Half", "As expected", "Double"]
    return Table("If demand is half or double what is expected", headers, rows, note)


def variation_table(heading: str, variations: list[Variation], note: str = "") -> Table:
    """Some assumptions, each with what it rests on and what follows if it is worse."""
    rows = [[one.assumption, one.basis, one.effect] for one in variations]
    return Table(heading, ["Assumption", "Basis", "If it is out by a quarter"], rows, note, (0, 1, 2))

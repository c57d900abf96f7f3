"""The report of a roll-out."""

from dataclasses import replace

from evplanner.analysis.operation.peak import swamped
from evplanner.analysis.rollout.years import Year, gain, years_of
from evplanner.model.prices.placeholders import placeholders, price_note
from evplanner.model.rollout.plans import Rollout, RolloutResult
from evplanner.model.setting_words import describe, described_settings
from evplanner.model.wording import number, quality
from evplanner.report import handover
from evplanner.report.printed_map.maps import PrintedMap, printed_maps
from evplanner.report.rollout.tables import SET_BY_PHASES, assumptions

_MOST_YEAR_MAPS = 8


def report(result: RolloutResult, rollout: Rollout, title: str = "") -> bytes:
    """One HTML file that needs no network and prints on A4 or Letter."""
    study, years = result.study, years_of(result.study, rollout)
    last, by_phase = years[-1], [describe(name).label for name in SET_BY_PHASES]
    sites, settings = last.plan.station_site.tolist(), described_settings(study, placeholders(study))
    return handover.rendered(
        "rollout/report.html",
        study,
        title=title or study.name,
        question=study.goal.question,
        quality=quality(result.gap),
        gain=gain(result),
        notices=[note for note in (price_note(study), swamped(last.study, last.plan)) if note],
        years=years,
        year_maps=[_year_map(year) for year in years] if len(years) <= _MOST_YEAR_MAPS else [],
        maps=printed_maps(last.study, last.plan),
        numbers={site: number for number, site in enumerate(sites, 1)},
        where={site: handover.whereabouts(study, site) for site in sites},
        settings={label: value for label, value in settings.items() if label not in by_phase},
        assumptions=assumptions(last),
        number=number,
    )


def _year_map(year: Year) -> PrintedMap:
    """A small map without numbers, on which the stations with no work that year are drawn as existing ones."""
    whole, worked = printed_maps(year.study, year.plan).whole, {work.site for work in year.works}
    marks = [
        mark._replace(label=None, existing=year.plan.station_site[mark.number - 1] not in worked)
        for mark in whole.stations
    ]
    return replace(whole, stations=marks, frames={}, labels=[], lines="", unused="", demand={})

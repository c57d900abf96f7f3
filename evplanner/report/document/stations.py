"""The lists of stations: which to survey first, what is built where, and what stands today."""

from collections.abc import Iterator

from evplanner.analysis.rollout.years import Work, works_of
from evplanner.analysis.stations import station_numbers
from evplanner.analysis.substations import kilowatts, upgrades_since
from evplanner.files.study.plan_files import feeder_column
from evplanner.model import usage
from evplanner.model.prices.placeholders import marked
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study
from evplanner.model.wording import counted, distance, listed, number
from evplanner.report.document.subject import Subject, Table

_NAMED = (1,)


def station_tables(subject: Subject) -> list[Table]:
    """All three kinds of list."""
    return [*_without_reserves(subject), *_build_lists(subject), _existing(subject)]


def whereabouts(study: Study, site: int) -> str:
    """What a site's name does not tell of its address, and its position."""
    x, y = study.sites.xy[site].tolist()
    position = f"{y:.5f},{x:.5f}" if study.geographic else f"x {number(round(x, 3))} km, y {number(round(y, 3))} km"
    return " · ".join(filter(None, (study.sites.address(site), position)))


def _site_words(study: Study, site: int) -> str:
    details = [whereabouts(study, site)]
    if study.sites.names[site]:
        details.append(study.sites.ids[site])
    details += [f"substation {name}" for (name,) in feeder_column(study, [site]).values() if name]
    return f"{study.sites.label(site)}\n{' · '.join(details)}"


def _without_reserves(subject: Subject) -> Iterator[Table]:
    if subject.paper is None:
        return
    sites = subject.study.sites
    numbers = station_numbers(subject.plan)
    rows = []
    for own in subject.paper.reserves.stations:
        if not own.reserves:
            site = sites.index[own.station]
            rows.append([str(numbers[site]), _site_words(subject.study, site), own.why_none])
    yield Table("Survey these first: they have no reserve", ["No.", "Site", "Why"], rows, words=(1, 2))


def _build_lists(subject: Subject) -> Iterator[Table]:
    study = subject.study
    numbers = station_numbers(subject.plan)
    plans = [period.plan for period in subject.periods]
    before = None
    for (year, _, plan), works in zip(subject.periods, works_of(study, plans), strict=True):
        loads = dict(zip(plan.station_site.tolist(), plan.station_load.tolist(), strict=True))
        rows = [_work_row(subject, work, numbers[work.site], loads[work.site]) for work in works]
        spent = subject.money(plan.cost - (before.cost if before else 0))
        notes = [f"In all: {counted(len(works), 'site')}, for {marked(spent, study)}."]
        if not works:
            notes = ["No charger is installed."]
        upgrades = [
            f"{draw.label} (+{kilowatts(draw.upgrade_kw)}, {subject.money(draw.upgrade_cost)})"
            for draw in upgrades_since(study, plan, before)
        ]
        if upgrades:
            notes.append(f"That includes the upgrade of substation {listed(upgrades)}.")
        if any(work.final_kw > work.kw for work in works):
            notes.append("Where a site grows later, order its connection for the power in the end.")
        heading = f"Build list for {year}" if subject.is_phased else "Build list"
        yield Table.of(heading, rows, " ".join(notes), _NAMED)
        before = plan


def _work_row(subject: Subject, work: Work, station: int, load: int) -> dict[str, str]:
    study = subject.study
    site = _site_words(study, work.site)
    if subject.paper and work.opens and (reserve := subject.paper.reserves.first.get(study.sites.ids[work.site])):
        site += f"\nReserve: {study.sites.label(study.sites.index[reserve.site])}, {distance(reserve.km)} away"
    power = kilowatts(work.kw)
    if work.final_kw > work.kw:
        power += f"\n{kilowatts(work.final_kw)} in the end"
    row = {"No.": str(station), "Site": site, "Work": "New site" if work.opens else "Extension"}
    for at, (level, count) in enumerate(zip(LEVELS, (work.level2, work.level3), strict=True)):
        if subject.plan.chargers[at]:
            row[subject.level_header(level)] = str(count)
    return row | {"Power": power, "Cost": subject.money(work.cost), study.unit.heading: f"{load:,}"}


def _existing(subject: Subject) -> Table:
    study = subject.study
    installed = usage.installed(study, subject.plan).tolist()
    rows = [
        [str(station), _site_words(study, site), *map(str, installed[station - 1])]
        for site, station in station_numbers(subject.plan).items()
        if study.sites.status[site] == "existing"
    ]
    headers = ["No.", "Site", *(subject.level_header(level) for level in LEVELS)]
    return Table("Stations that exist today", headers, rows, words=_NAMED)

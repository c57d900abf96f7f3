"""The tables behind the first two pages: who is served, the grid, and the money."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from evplanner.analysis import indicators
from evplanner.analysis.business_case import words
from evplanner.analysis.business_case.case import DEMANDS
from evplanner.analysis.figure import Figure
from evplanner.analysis.floors import against_floor
from evplanner.analysis.operation.peak import peak_figures
from evplanner.analysis.operation.running import running_figures
from evplanner.analysis.rollout.years import years_of
from evplanner.analysis.stations import station_numbers
from evplanner.analysis.substations import draw_columns, kilowatts
from evplanner.analysis.trip_bands import trip_bands
from evplanner.model.prices.placeholders import marked, price_note
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import Rollout
from evplanner.model.setting_words import level_words
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study
from evplanner.model.wording import listed, number, percent
from evplanner.report.document.subject import Subject, Table

_LEFT_OUT = ("capacity_used", "served_today", "within", "energy", "people", "people_today")
"""Figures that mislead in print, or that would give the first page's a rival."""
_YEARS_ACROSS = 5
_BUSY = (
    "The busy chance is the share of drivers who find every charger of their station taken in the busiest hour. "
    "It counts only those whom the plan serves."
)


def _shown(figures: Sequence[Figure]) -> list[Figure]:
    return [figure for figure in figures if figure.key not in _LEFT_OUT]


def _texts(subject: Subject, figures: Sequence[Figure]) -> dict[str, str]:
    return {figure.label: figure.text(subject.study.settings.currency) for figure in _shown(figures)}


def _side_by_side(heading: str, columns: dict[str, dict[str, str]], note: str = "") -> Table:
    rows = [[label, *(own[label] for own in columns.values())] for label in next(iter(columns.values()))]
    return Table(heading, ["", *columns], rows, note)


def service_tables(subject: Subject, study: Study, checked: Checked) -> Iterator[Table]:
    """The years of a roll-out, and then the trips of the last period."""
    if isinstance(checked, Rollout):
        years = years_of(study, checked)
        for first in range(0, len(years), _YEARS_ACROSS):
            some = years[first : first + _YEARS_ACROSS]
            texts = {str(year.year): _texts(subject, list(year.figures.values())) for year in some}
            yield _side_by_side("" if first else "Year by year", texts)
    study = subject.study
    plan = subject.plan
    if study.has_uses:
        uses = {name: _texts(subject, figures) for name, figures in indicators.by_use(study, plan).items()}
        yield _side_by_side(f"By use{subject.in_the_end}", uses, _BUSY)
    else:
        figures = [*_shown(indicators.trips(study, plan).figures()), *peak_figures(study, plan)]
        yield subject.figure_table(f"Trips{subject.in_the_end}", figures, _BUSY)
        served = plan.trip_vehicles.sum()
        bands = [[band.label, percent(band.vehicles / served)] for band in trip_bands(plan)]
        yield Table("Served vehicles by length of trip", [], bands)


def group_tables(subject: Subject) -> Iterator[Table]:
    """The districts against their floor, and the demand served in each district or other group that has any."""
    if districts := against_floor(subject.study, subject.plan):
        floors = {district.floor for district in districts}
        floor = f" of {number(100 * min(floors))}%" * (len(floors) == 1)
        rows = [
            [one.label, one.unit.counted(one.vehicles), f"{one.asked:,}", f"{one.served:,}", percent(one.share)]
            for one in districts
        ]
        headers = ["District", "Demand", "The floor asks", "Served", "Share"]
        yield Table(f"Districts against the floor{floor}", headers, rows)
    for column, table in indicators.group_figures(subject.study, subject.plan).items():
        groups = [{"Name": name, **_texts(subject, own)} for name, own in table.items() if own[0].value]
        yield Table.of(f"By {column}{subject.in_the_end}", groups)


def grid_tables(subject: Subject, study: Study, checked: Checked) -> Iterator[Table]:
    """The power that the chargers need, and each substation that feeds some, in each year in which its draw changes."""
    power = [figure for figure in running_figures(subject.study, subject.plan) if figure.unit in ("kW", "count")]
    yield subject.figure_table(f"Power{subject.in_the_end}", power)
    if not len(study.substations):
        return
    table = draw_columns(study, checked)
    changes: dict[Any, dict[Any, dict[str, str]]] = {}
    for cells in zip(*table.values(), strict=True):
        draw = dict(zip(table, cells, strict=True))
        if draw["stations"]:
            changes.setdefault(draw["id"], {}).setdefault(draw["draw_kw"], _substation_row(subject, draw))
    note = (
        "The chargers and the draw are those that the plan adds. Send this table to the grid's operator, who alone "
        "can confirm a connection."
    )
    yield Table.of("Substations", [row for own in changes.values() for row in own.values()], note)


def _substation_row(subject: Subject, draw: dict[str, Any]) -> dict[str, str]:
    def known(kw: float | None) -> str:
        return "unknown" if kw is None else kilowatts(kw)

    details = " · ".join(filter(None, (draw["name"] and draw["id"], draw["note"])))
    upgrade = f"+{kilowatts(draw['upgrade_kw'])}" if draw["upgrade"] else "none"
    if draw["upgrade"] == "to buy":
        upgrade += f"\n{subject.money(draw['upgrade_cost'])}"
    return {
        "Substation": f"{draw['name'] or draw['id']}\n{details}",
        **({"From": str(draw["year"])} if subject.is_phased else {}),
        "Stations": str(draw["stations"]),
        **{subject.level_header(level): str(draw[level]) for level in LEVELS},
        "Headroom": known(draw["headroom_kw"]),
        "Draw": kilowatts(draw["draw_kw"]),
        "Upgrade": upgrade,
        "Left": known(draw["left_kw"]),
    }


def finance_tables(subject: Subject) -> Iterator[Table]:
    """What is spent on what and, in a paper, the business case."""
    study = subject.study
    spend = [figure for figure in indicators.network(study, subject.plan) if figure.unit == "money"]
    labels = {f"Spend on Level {level[-1]}": f"Spend on {level_words(study.settings, level)}" for level in LEVELS}
    spend = [replace(figure, label=labels.get(figure.label, figure.label)) for figure in spend]
    yield subject.figure_table(marked("Cost to build", study), spend, price_note(study))
    if subject.paper is None or not len(subject.paper.business.sites):
        return
    case = subject.paper.business
    rows = [[label, *texts] for label, texts in words.results(case).items()]
    yield Table("The business case", ["", *DEMANDS], rows, f"{words.verdict(case)} {words.caveat(case)}")
    yield Table("Its inputs", [], list(words.inputs(case).items()))
    flow = case.planned
    columns = flow.sales, flow.running - flow.sales, flow.investment, flow.running + flow.investment, flow.cash_so_far
    rows = [
        [str(year), f"{flow.kwh[at] / 1000:,.0f} MWh", *(words.rough(column[at], case) for column in columns)]
        for at, year in enumerate(case.years)
    ]
    headers = ["Year", "Energy sold", "Sales", "Running costs", "Investment", "Cash that year", "Cash so far"]
    numbers = station_numbers(subject.plan)
    losing = [str(numbers[study.sites.index[id_]]) for id_, npv in case.station_npv.items() if npv < 0]
    note = "The workbook's sheet “Cash flow” has every line, as formulas."
    if left := flow.value_left[-1]:
        note += f" The chargers are worth {words.rough(left, case)} at the end. That is not cash, so it counts"
        note += " towards the net present value and the rate of return, but not towards the payback."
    if 0 < len(losing) < len(case.sites):
        note += f" The stations that do not pay their way, by number: {listed(losing)}."
    mark = " (on placeholders)" * bool(words.caveat(case))
    yield Table(f"Cash flow at the planned demand{mark}", headers, rows, note)

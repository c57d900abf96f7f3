"""What the workbook and the report say about a plan."""

import datetime
from collections.abc import Mapping
from functools import partial
from typing import Any

from evplanner.analysis import indicators
from evplanner.analysis.figure import Figure
from evplanner.analysis.floors import against_floor
from evplanner.analysis.objectives import Measure
from evplanner.analysis.operation.peak import peak_assumptions, swamped
from evplanner.analysis.operation.running import running_assumptions
from evplanner.analysis.trip_bands import trip_bands
from evplanner.files.study.plan_files import assignment_columns, assumed_at, station_columns
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.files.tabular.tables import Cell
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked, placeholders, price_note
from evplanner.model.setting_words import described_settings
from evplanner.model.study import Study
from evplanner.model.wording import counted, money, number, percent, quality
from evplanner.report import exports, spending
from evplanner.report.printed_map.maps import RADIUS, printed_maps
from evplanner.views.colors import LIGHT
from evplanner.views.map.backdrop import backdrop_credit, name_color


def assumptions(study: Study, plan: CheckedPlan) -> list[str]:
    """The study's own assumptions, the defaults that this plan leans on, and what the model leaves out."""
    settings, blanks = study.settings, [assumed_at(study, site) for site in plan.station_site.tolist()]
    defaults = {
        "places": f"Room for {counted(settings.default_places, 'charger')}",
        "power_kw": f"A supply of {number(settings.default_power_kw)} kW",
    }
    return [
        *study.about.assumptions,
        *(
            f"{text} is assumed at {counted(count, 'station')} for which the data gives none."
            for column, text in defaults.items()
            if (count := sum(column in blank for blank in blanks))
        ),
        *[f"The plan is for {number(settings.growth)} times that demand."] * (settings.growth != 1),
        "Drivers go to the station that the plan gives them.",
        *peak_assumptions(settings),
        *running_assumptions(study),
    ]


def sheets(study: Study, plan: CheckedPlan, bound: float | None) -> dict[str, Columns]:
    """The plan, its indicators and its settings, a sheet each."""
    currency, settings = study.settings.currency, study.settings.flat()
    summary: list[tuple[Cell, ...]] = [
        (
            heading,
            figure.label,
            figure_cell(figure),
            {"share": "%", "money": currency, "money a kWh": currency, "count": ""}.get(figure.unit, figure.unit),
        )
        for heading, section in indicators.figures(study, plan).items()
        for figure in section
    ]
    summary += [("Prices", note, None, "")] if (note := price_note(study)) else []
    groups: list[tuple[Cell, ...]] = [
        (column, name, *map(figure_cell, trips.figures()))
        for column, table in indicators.by_group(study, plan).items()
        for name, trips in table.items()
    ]
    units = {"share": " (%)", "km": " (km)"}
    trip_headers = [figure.label + units.get(figure.unit, "") for figure in indicators.trips(study, plan).figures()]
    warning = swamped(study, plan)
    notes: list[tuple[Cell, ...]] = [
        ("Study", study.name),
        ("Plan", quality(plan.gap(bound))),
        *[("Question", _answer(study, plan, bound))] * study.goal.states_answer,
        *[("Warning", warning)] * bool(warning),
        *(("Limit that is reached", text) for text in indicators.binding_limits(study, plan)),
        *(("Assumption", text) for text in assumptions(study, plan)),
        *(("Data credit", text) for text in study.about.credits),
    ]
    floors: list[tuple[Cell, ...]] = [(*one, round(100 * one.share, 4)) for one in against_floor(study, plan)]
    floor_headers = ["District", "Vehicles a day", "Served a day", "Floor (vehicles a day)", "Served (%)"]
    return {
        "Indicators": _columns(["Topic", "Indicator", "Value", "Unit"], summary),
        "Stations": station_columns(study, plan),
        "Assignments": assignment_columns(study, plan),
        "Demand": exports.demand_outcomes(study, plan) | position_columns(study.demand.xy, study.geographic),
        **({"Groups": _columns(["Column", "Group", *trip_headers], groups)} if groups else {}),
        **({"Floor": _columns(floor_headers, floors)} if floors else {}),
        "Settings": setting_columns(settings),
        "Notes": _columns(["Kind", "Note"], notes),
    }


def _answer(study: Study, plan: CheckedPlan, bound: float | None) -> str:
    """The question that was asked, and the plan's answer with what is proven of it."""
    settings = study.settings
    target = f" The target is to serve {number(100 * settings.serve_share)}% of the vehicles."
    question = study.goal.question + target * study.goal.has_target
    return f"{question} {Measure.of(study).standing(plan, bound)}"


def setting_columns(settings: Mapping[str, Any]) -> Columns:
    """Settings by their dotted names, as a sheet."""
    values = [str(value).lower() if isinstance(value, bool) else value for value in settings.values()]
    return {"Setting": list(settings), "Value": values}


def figure_cell(figure: Figure) -> Cell:
    """A figure as a sheet holds it. A share is in percent."""
    return None if figure.value is None else round(figure.value * (100 if figure.unit == "share" else 1), 4)


def _columns(headers: list[str], rows: list[tuple[Cell, ...]]) -> Columns:
    return dict(zip(headers, zip(*rows, strict=True), strict=True))


def whereabouts(study: Study, site: int) -> str:
    """What a site's name does not tell of its address, and its position."""
    x, y = study.sites.xy[site].tolist()
    position = f"{y:.5f},{x:.5f}" if study.geographic else f"x {number(round(x, 3))} km, y {number(round(y, 3))} km"
    return " · ".join(filter(None, (study.sites.address(site), position)))


def rendered(file: str, study: Study, **values: object) -> bytes:
    """A report from its template, which is also given what its maps and its costs need."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("evplanner", "report")
    template = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    ).get_template(file)
    page = template.render(
        study=study,
        currency=study.settings.currency,
        money=money,
        marked=partial(marked, study=study),
        date=datetime.date.today(),
        radius=RADIUS,
        colors=LIGHT,
        name_color=name_color(LIGHT),
        map_credit=backdrop_credit(study),
        **values,
    )
    return page.encode(errors="replace")


def report(study: Study, plan: CheckedPlan, bound: float | None = None, title: str = "") -> bytes:
    """One HTML file that needs no network and prints on A4 or Letter."""
    sections, stations = indicators.figures_in_plain_words(study, plan), station_columns(study, plan)
    by_key = {figure.key: figure for section in sections.values() for figure in section}
    return rendered(
        "report.html",
        study,
        title=title or study.name,
        price_note=price_note(study),
        purchase=spending.purchase(study, plan),
        station_notes=spending.station_notes(study, plan),
        swamped=swamped(study, plan),
        percent=percent,
        quality=quality(plan.gap(bound)),
        answer=_answer(study, plan, bound) if study.goal.states_answer else "",
        districts=against_floor(study, plan),
        unserved=plan.unserved.any(),
        headline=[by_key[key] for key in indicators.headline_keys(study)],
        maps=printed_maps(study, plan),
        where=[whereabouts(study, row) for row in plan.station_site.tolist()],
        sections=sections,
        lengths=[(band.label, band.vehicles / plan.trip_vehicles.sum()) for band in trip_bands(plan)],
        limits=indicators.binding_limits(study, plan),
        groups=indicators.by_group(study, plan),
        stations=[dict(zip(stations, row, strict=True)) for row in zip(*stations.values(), strict=True)],
        settings=described_settings(study, placeholders(study)),
        assumptions=assumptions(study, plan),
    )

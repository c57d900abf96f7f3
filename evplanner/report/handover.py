"""What the hand-over of a plan and that of a roll-out have in common: the files, and the frame of each."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, BinaryIO, ClassVar

from evplanner.analysis.business_case.case import BusinessCase
from evplanner.analysis.business_case.words import method
from evplanner.analysis.figure import Figure
from evplanner.analysis.idle import why_idle
from evplanner.analysis.operation.peak import peak_assumptions, served_only, swamped
from evplanner.analysis.operation.running import running_assumptions
from evplanner.analysis.people import nearby_note
from evplanner.analysis.reserves.found import Reserves
from evplanner.analysis.stations import station_numbers
from evplanner.analysis.substations import DRAW_FILE, draw_columns, kilowatts, substation_assumptions, unchecked_draw
from evplanner.files.study.plan_files import TABLES, assumed_at, layout_columns
from evplanner.files.study.study_tables import Columns
from evplanner.files.tabular.tables import Cell, cell_text
from evplanner.model.prices.placeholders import marked, placeholders, price_note
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.setting_words import describe, described_settings
from evplanner.model.study import Study
from evplanner.model.wording import counted, money, number, percent, quality
from evplanner.report import exports
from evplanner.report.free_sheet import FreeSheet
from evplanner.report.printed_map.maps import RADIUS, printed_maps
from evplanner.report.tender import TENDER_FILE, reserve_list, tender_schedule
from evplanner.views.colors import LIGHT
from evplanner.views.map.backdrop import backdrop_credit, name_color

FILES = (*TABLES, TENDER_FILE, "plan.geojson", "plan.xlsx", "report.html")
"""A plan and a roll-out use the same names, so that one export replaces another."""


class Handover(ABC):
    """A checked plan or roll-out, as the files that a planner hands over. A plan is a roll-out of one period.

    `bound` is the run's, and tells the reader how good the plan is.
    """

    files: tuple[str, ...] = FILES
    template: ClassVar[str]
    idle_settings: ClassVar[tuple[str, ...]] = ()
    """The settings that play no part, and so are not listed."""
    business_case: BusinessCase | None = None
    reserves: Reserves | None = None
    """These two take time, so a plain export has neither."""

    def __init__(self, study: Study, checked: Checked, bound: float | None, title: str) -> None:
        self.study = study
        self.checked = checked
        self.title = title or study.name
        self.quality = quality(checked.gap(bound))
        self.last = periods(study, checked)[-1]
        if len(study.substations):
            self.files += (DRAW_FILE,)

    @abstractmethod
    def features(self) -> Iterable[exports.Features]:
        """What the GeoJSON holds."""

    @abstractmethod
    def _own_sheets(self) -> dict[str, Columns]:
        """The sheets before the settings and the notes."""

    @abstractmethod
    def _own_notes(self) -> list[tuple[str, str]]:
        """The notes before the assumptions, each with its kind. Blank ones are left out."""

    @abstractmethod
    def _own_values(self) -> dict[str, Any]:
        """What only this kind's template needs."""

    @abstractmethod
    def _growth_assumptions(self) -> list[str]:
        """How the demand follows from that of the study's table."""

    def write(self, name: str, out: BinaryIO, progress: exports.Progress = exports.unheard) -> None:
        """Write one of the `files`."""
        if name == "plan.geojson":
            exports.stream_geojson(self.study, self.features(), out, progress)
        elif name == "plan.xlsx":
            exports.stream_workbook(self.sheets(), out, progress)
        elif name == "report.html":
            out.write(self.report())
        else:
            exports.stream_csv(self.table(name), out, progress)

    def table(self, name: str) -> Columns:
        """The content of one of the CSV files."""
        if name == TENDER_FILE:
            return tender_schedule(self.study, self.checked, self.reserves)
        if name == DRAW_FILE:
            return draw_columns(self.study, self.checked)
        return layout_columns(self.study, self.checked, name)

    def assumptions(self) -> list[str]:
        """The study's own assumptions, the defaults that the plan leans on, and what the model leaves out."""
        study = self.last.study
        defaults = {
            "places": f"Room for {counted(study.settings.default_places, 'charger')}",
            "power_kw": f"A supply of {number(study.settings.default_power_kw)} kW",
        }
        blanks = [assumed_at(study, site) for site in self.last.plan.station_site.tolist()]
        sentences = list(study.about.assumptions)
        for column, text in defaults.items():
            if count := sum(column in blank for blank in blanks):
                sentences.append(f"{text} is assumed at {counted(count, 'station')} for which the data gives none.")
        return [
            *sentences,
            *self._growth_assumptions(),
            *substation_assumptions(study, self.last.plan),
            "Drivers go to the station that the plan gives them.",
            *filter(None, [nearby_note(study)]),
            *peak_assumptions(study.settings),
            *filter(None, [served_only(study, self.last.plan)]),
            *running_assumptions(study),
        ]

    def sheets(self) -> exports.Sheets:
        """The workbook's tables, by their titles."""
        settings = [
            (name, _setting_cell(value))
            for name, value in self.study.settings.flat().items()
            if name not in self.idle_settings
        ]
        notes = [("Study", self.study.name)]
        own = [*self._own_notes(), ("Warning", why_idle(self.last.study, self.last.plan))]
        own.append(("Warning", unchecked_draw(self.last.study, self.last.plan)))
        notes += [(kind, text) for kind, text in own if text]
        notes += [("Assumption", text) for text in self.assumptions()]
        for_tender: dict[str, Columns | FreeSheet] = {"Tender schedule": self.table(TENDER_FILE)}
        if self.reserves is not None:
            for_tender["Reserves"] = reserve_list(self.reserves)
            notes += [("Reserves", text) for text in self.reserves.summary()]
        if self.business_case is not None:
            from evplanner.report.cash_flow import cash_flow_sheets

            for_tender |= cash_flow_sheets(self.business_case, station_numbers(self.last.plan))
            notes += [("Cash flow", text) for text in method(self.business_case)]
        notes += [("Data credit", text) for text in self.study.about.credits]
        return {
            **self._own_sheets(),
            **for_tender,
            **({"Substations": self.table(DRAW_FILE)} if DRAW_FILE in self.files else {}),
            "Settings": columns_of(["Setting", "Value"], settings),
            "Notes": columns_of(["Kind", "Note"], notes),
        }

    def report(self) -> bytes:
        """One HTML file that needs no network and prints on A4 or Letter."""
        study = self.study
        _, last_study, last_plan = self.last
        idle = [describe(name).label for name in self.idle_settings]
        settings = described_settings(study, placeholders(study))
        notices = why_idle(last_study, last_plan), price_note(study), swamped(last_study, last_plan)
        page = (
            templates()
            .get_template(self.template)
            .render(
                study=study,
                title=self.title,
                date=datetime.date.today(),
                quality=self.quality,
                notices=[note for note in (*notices, unchecked_draw(last_study, last_plan)) if note],
                substations=self._substation_rows(),
                kilowatts=kilowatts,
                maps=printed_maps(last_study, last_plan),
                where={site: _whereabouts(study, site) for site in last_plan.station_site.tolist()},
                settings={label: value for label, value in settings.items() if label not in idle},
                assumptions=self.assumptions(),
                currency=study.settings.currency,
                money=money,
                number=number,
                percent=percent,
                marked=partial(marked, study=study),
                radius=RADIUS,
                colors=LIGHT,
                name_color=name_color(LIGHT),
                map_credit=backdrop_credit(study),
                **self._own_values(),
            )
        )
        return page.encode(errors="replace")

    def _substation_rows(self) -> list[dict[str, Any]]:
        """Each substation's rows of the table together, less the years in which its draw stays the same."""
        table = draw_columns(self.study, self.checked)
        changes: dict[Cell, dict[Cell, dict[str, Any]]] = {}
        for cells in zip(*table.values(), strict=True):
            row = dict(zip(table, cells, strict=True))
            changes.setdefault(row["id"], {}).setdefault(row["draw_kw"], row)
        return [row for own in changes.values() for row in own.values()]


def templates() -> Any:
    """The pages of this folder, which escape every text."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("evplanner", "report")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def figure_cell(figure: Figure) -> Cell:
    """A figure as a sheet holds it. A share is in percent."""
    if figure.value is None:
        return None
    return round(figure.value * (100 if figure.unit == "share" else 1), 4)


def figure_header(figure: Figure, currency: str) -> str:
    """The header of a column of such figures."""
    units = {"share": " (%)", "km": " (km)", "money": f" ({currency})"}
    return figure.label + units.get(figure.unit, "")


def columns_of(headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Columns:
    """A table that is given by its rows."""
    return dict(zip(headers, zip(*rows, strict=True), strict=True))


def _setting_cell(value: Cell | tuple[float, ...]) -> Cell:
    if isinstance(value, tuple):
        return " ".join(map(cell_text, value))
    return str(value).lower() if isinstance(value, bool) else value


def _whereabouts(study: Study, site: int) -> str:
    """What a site's name does not tell of its address, and its position."""
    x, y = study.sites.xy[site].tolist()
    position = f"{y:.5f},{x:.5f}" if study.geographic else f"x {number(round(x, 3))} km, y {number(round(y, 3))} km"
    return " · ".join(filter(None, (study.sites.address(site), position)))

"""What the hand-over of a plan and that of a roll-out have in common: the files, and the frame of each."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import BinaryIO, ClassVar

from evplanner.analysis.business_case.words import method
from evplanner.analysis.figure import Figure
from evplanner.analysis.idle import why_idle
from evplanner.analysis.objectives import Measure, weighting
from evplanner.analysis.operation.peak import peak_assumptions, served_only
from evplanner.analysis.operation.running import running_assumptions
from evplanner.analysis.paper import Paper
from evplanner.analysis.people import nearby_note
from evplanner.analysis.stations import station_numbers
from evplanner.analysis.substations import DRAW_FILE, draw_columns, substation_assumptions, unchecked_draw
from evplanner.files.study.plan_files import TABLES, assumed_at, layout_columns
from evplanner.files.study.study_tables import Columns
from evplanner.files.tabular.tables import Cell, cell_text
from evplanner.model.prices.placeholders import placeholders
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.setting_words import describe, described_settings
from evplanner.model.study import Study
from evplanner.model.wording import counted, number, quality
from evplanner.report import exports
from evplanner.report.document.page import write_report
from evplanner.report.free_sheet import FreeSheet
from evplanner.report.tender import TENDER_FILE, reserve_list, tender_schedule

FILES = (*TABLES, TENDER_FILE, "plan.geojson", "plan.xlsx", "report.html")
"""A plan and a roll-out use the same names, so that one export replaces another."""


class Handover(ABC):
    """A checked plan or roll-out, as the files that a planner hands over. A plan is a roll-out of one period.

    `bound` is the run's, and tells the reader how good the plan is. A blank `title` is the town's name.
    """

    files: tuple[str, ...] = FILES
    idle_settings: ClassVar[tuple[str, ...]] = ()
    """The settings that play no part, and so are not listed."""

    def __init__(self, study: Study, checked: Checked, bound: float | None, title: str, paper: Paper | None) -> None:
        self.study = study
        self.checked = checked
        self.title = title
        self.paper = paper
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
    def _standing(self) -> list[str]:
        """What was asked of the search, and how good its answer is."""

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
            return tender_schedule(self.study, self.checked, self.paper.reserves if self.paper else None)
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
        if self.paper is not None:
            from evplanner.report.cash_flow import cash_flow_sheets

            for_tender["Reserves"] = reserve_list(self.paper.reserves)
            notes += [("Reserves", text) for text in self.paper.reserves.summary()]
            for_tender |= cash_flow_sheets(self.paper.business, station_numbers(self.last.plan))
            notes += [("Cash flow", text) for text in method(self.paper.business)]
        notes += [("Data credit", text) for text in self.study.about.credits]
        return {
            **self._own_sheets(),
            **for_tender,
            **({"Substations": self.table(DRAW_FILE)} if DRAW_FILE in self.files else {}),
            "Settings": columns_of(["Setting", "Value"], settings),
            "Notes": columns_of(["Kind", "Note"], notes),
        }

    def report(self) -> bytes:
        """The HTML report."""
        study = self.study
        idle = [describe(name).label for name in self.idle_settings]
        described = described_settings(study, placeholders(study))
        measure = Measure.of(study)
        objective = f"The objective is {measure.text(self.checked.objective)}, and it is {self.quality}."
        return write_report(
            study,
            self.checked,
            self.paper,
            self.title,
            standing=[*self._standing(), objective, weighting(study)],
            settings={label: value for label, value in described.items() if label not in idle},
            assumptions=self.assumptions(),
        )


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

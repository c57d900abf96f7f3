"""What the GeoJSON, the workbook and the report say about one plan."""

from collections.abc import Iterator

import numpy as np

from evplanner.analysis import indicators
from evplanner.analysis.floors import District, against_floor
from evplanner.analysis.objectives import Measure, unserved_as, weighting
from evplanner.analysis.operation.peak import swamped
from evplanner.analysis.paper import Paper
from evplanner.analysis.unserved import why_unserved
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.files.tabular.tables import Cell
from evplanner.model.arrays import Ints
from evplanner.model.bounds import checked_bound
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import price_note
from evplanner.model.study import Study
from evplanner.model.wording import number
from evplanner.report.exports import Features
from evplanner.report.handover import Handover, columns_of, figure_cell, figure_header

_FLATTERING = (
    "The margin, the balance and the payback count every driver whom the plan sends as a sale, from the first day, "
    "and so flatter it. The committee paper has a business case."
)


class PlanHandover(Handover):
    """A plan with its indicators."""

    def __init__(
        self, study: Study, plan: CheckedPlan, bound: float | None = None, title: str = "", paper: Paper | None = None
    ) -> None:
        self.plan = plan
        self.bound = checked_bound(bound, plan.objective)
        super().__init__(study, plan, self.bound, title, paper)

    def features(self) -> Iterator[Features]:
        """Stations, demand points and assignment lines."""
        points = self.study.demand.xy
        sites = self.study.sites.xy
        yield "station", "Point", sites[self.plan.station_site], self.table("stations.csv")
        yield "demand", "Point", points, self._demand()
        lines = np.stack((points[self.plan.trip_demand], sites[self.plan.trip_site]), 1)
        yield "assignment", "LineString", lines, self._assignments()

    def _demand(self) -> Columns:
        """One row a demand point, with the vehicles that the plan leaves unserved there."""
        demand = self.study.demand
        return {
            "id": demand.ids,
            "name": demand.names,
            "vehicles": demand.vehicles.tolist(),
            "unserved": self.plan.unserved.tolist(),
            **self._uses_of(np.arange(len(demand))),
        }

    def _uses_of(self, points: Ints) -> Columns:
        """With uses: the use of some demand points, and what their `vehicles` count."""
        if not self.study.has_uses:
            return {}
        uses = [self.study.uses[at] for at in self.study.use_of_point[points].tolist()]
        return {"use": [use.name for use in uses], "unit": [str(use.unit) for use in uses]}

    def _assignments(self) -> Columns:
        return self.table("assignments.csv") | self._uses_of(self.plan.trip_demand)

    def _own_sheets(self) -> dict[str, Columns]:
        study = self.study
        plan = self.plan
        sheets = {
            "Indicators": self._indicators(),
            "Stations": self.table("stations.csv"),
            "Assignments": self._assignments(),
            "Demand": self._demand() | position_columns(study.demand.xy, study.geographic),
        }
        groups = [
            (column, name, figures)
            for column, table in indicators.group_figures(study, plan).items()
            for name, figures in table.items()
        ]
        if groups:
            headers = [figure_header(figure, study.settings.currency) for figure in groups[0][2]]
            rows = [(column, name, *map(figure_cell, figures)) for column, name, figures in groups]
            sheets["Groups"] = columns_of(["Column", "Group", *headers], rows)
        if districts := against_floor(study, plan):
            sheets["Floor"] = _floor_sheet(districts)
        return sheets

    def _indicators(self) -> Columns:
        currency = self.study.settings.currency
        units = {"share": "%", "money": currency, "money a kWh": currency, "count": ""}
        rows: list[tuple[Cell, ...]] = [
            (heading, figure.label, figure_cell(figure), units.get(figure.unit, figure.unit))
            for heading, section in indicators.figures(self.study, self.plan, self.paper is None).items()
            for figure in section
        ]
        if self.paper is None and self.study.settings.margin_per_kwh:
            rows.append(("Running the network", _FLATTERING, None, ""))
        if note := price_note(self.study):
            rows.append(("Prices", note, None, ""))
        return columns_of(["Topic", "Indicator", "Value", "Unit"], rows)

    def _own_notes(self) -> list[tuple[str, str]]:
        return [
            ("Plan", self.quality),
            ("Question", self._answer()),
            ("Question", weighting(self.study)),
            ("Warning", swamped(self.study, self.plan)),
            *(("Limit that is reached", text) for text in indicators.binding_limits(self.study, self.plan)),
            *(("Unserved", text) for text in self._why_unserved()),
        ]

    def _why_unserved(self) -> list[str]:
        return why_unserved(self.study, self.plan) if self.study.has_uses else []

    def _growth_assumptions(self) -> list[str]:
        growth = self.study.settings.growth
        return [] if growth == 1 else [f"The plan is for {number(growth)} times that demand."]

    def _answer(self) -> str:
        """The question that was asked, and the plan's answer with what is proven of it."""
        study = self.study
        plan = self.plan
        if not study.goal.states_answer:
            return ""
        question = study.goal.question
        if study.goal.has_target:
            whom = "each use" if study.has_uses else "the vehicles"
            question += f" The target is to serve {number(100 * study.settings.serve_share)}% of {whom}."
        return f"{question} {Measure.of(study).standing(plan, self.bound)}"

    def _standing(self) -> list[str]:
        question = self._answer()
        if not question:
            question = f"{self.study.goal.question} The search minimised the total travel"
            if self.plan.unserved.any():
                question += f", with each unserved vehicle counted as {unserved_as(self.study)}"
            question += "."
        return [f"The plan has been checked against every rule of the study. The question was: {question}"]


def _floor_sheet(districts: list[District]) -> Columns:
    rows = [(one.name, one.vehicles, one.served, one.asked, round(100 * one.share, 4)) for one in districts]
    if not districts[0].use:
        return columns_of(["District", "Vehicles a day", "Served a day", "Floor (vehicles a day)", "Served (%)"], rows)
    uses: Columns = {"Use": [one.use for one in districts], "Unit": [str(one.unit) for one in districts]}
    return columns_of(["District", "Demand", "Served", "Floor", "Served (%)"], rows) | uses

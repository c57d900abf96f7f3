"""What the GeoJSON, the workbook and the report say about one plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evplanner.analysis import indicators
from evplanner.analysis.floors import against_floor
from evplanner.analysis.objectives import Measure
from evplanner.analysis.operation.peak import swamped
from evplanner.analysis.trip_bands import trip_bands
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.files.tabular.tables import Cell
from evplanner.model.bounds import checked_bound
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import price_note
from evplanner.model.study import Study
from evplanner.model.wording import number
from evplanner.report import spending
from evplanner.report.exports import Features
from evplanner.report.handover import Handover, columns_of, figure_cell, figure_header


class PlanHandover(Handover):
    """A plan with its indicators."""

    template = "plan.html"

    def __init__(self, study: Study, plan: CheckedPlan, bound: float | None = None, title: str = "") -> None:
        self.plan = plan
        self.bound = checked_bound(bound, plan.objective)
        super().__init__(study, plan, self.bound, title)

    def features(self) -> Iterator[Features]:
        """Stations, demand points and assignment lines."""
        points = self.study.demand.xy
        sites = self.study.sites.xy
        yield "station", "Point", sites[self.plan.station_site], self.table("stations.csv")
        yield "demand", "Point", points, self._demand()
        lines = np.stack((points[self.plan.trip_demand], sites[self.plan.trip_site]), 1)
        yield "assignment", "LineString", lines, self.table("assignments.csv")

    def _demand(self) -> Columns:
        """One row a demand point, with the vehicles that the plan leaves unserved there."""
        demand = self.study.demand
        return {
            "id": demand.ids,
            "name": demand.names,
            "vehicles": demand.vehicles.tolist(),
            "unserved": self.plan.unserved.tolist(),
        }

    def _own_sheets(self) -> dict[str, Columns]:
        study = self.study
        plan = self.plan
        sheets = {
            "Indicators": self._indicators(),
            "Stations": self.table("stations.csv"),
            "Assignments": self.table("assignments.csv"),
            "Demand": self._demand() | position_columns(study.demand.xy, study.geographic),
        }
        groups = [
            (column, name, *map(figure_cell, trips.figures()))
            for column, table in indicators.by_group(study, plan).items()
            for name, trips in table.items()
        ]
        if groups:
            figures = indicators.trips(study, plan).figures()
            headers = [figure_header(figure, study.settings.currency) for figure in figures]
            sheets["Groups"] = columns_of(["Column", "Group", *headers], groups)
        if floors := [(*district, round(100 * district.share, 4)) for district in against_floor(study, plan)]:
            headers = ["District", "Vehicles a day", "Served a day", "Floor (vehicles a day)", "Served (%)"]
            sheets["Floor"] = columns_of(headers, floors)
        return sheets

    def _indicators(self) -> Columns:
        currency = self.study.settings.currency
        units = {"share": "%", "money": currency, "money a kWh": currency, "count": ""}
        rows: list[tuple[Cell, ...]] = [
            (heading, figure.label, figure_cell(figure), units.get(figure.unit, figure.unit))
            for heading, section in indicators.figures(self.study, self.plan).items()
            for figure in section
        ]
        if note := price_note(self.study):
            rows.append(("Prices", note, None, ""))
        return columns_of(["Topic", "Indicator", "Value", "Unit"], rows)

    def _own_notes(self) -> list[tuple[str, str]]:
        return [
            ("Plan", self.quality),
            ("Question", self._answer()),
            ("Warning", swamped(self.study, self.plan)),
            *(("Limit that is reached", text) for text in indicators.binding_limits(self.study, self.plan)),
        ]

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
            question += f" The target is to serve {number(100 * study.settings.serve_share)}% of the vehicles."
        return f"{question} {Measure.of(study).standing(plan, self.bound)}"

    def _own_values(self) -> dict[str, Any]:
        study = self.study
        plan = self.plan
        sections = indicators.figures_in_plain_words(study, plan)
        by_key = {figure.key: figure for section in sections.values() for figure in section}
        stations = {**self.table("stations.csv"), "site": plan.station_site.tolist()}
        return {
            "answer": self._answer(),
            "purchase": spending.purchase(study, plan),
            "unserved": plan.unserved.any(),
            "headline": [by_key[key] for key in indicators.headline_keys(study)],
            "sections": sections,
            "lengths": [(band.label, band.vehicles / plan.trip_vehicles.sum()) for band in trip_bands(plan)],
            "limits": indicators.binding_limits(study, plan),
            "districts": against_floor(study, plan),
            "stations": [dict(zip(stations, row, strict=True)) for row in zip(*stations.values(), strict=True)],
            "station_notes": spending.station_notes(study, plan),
            "groups": indicators.by_group(study, plan),
        }

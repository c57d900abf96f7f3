"""What the hand-over of a roll-out has of its own: the build list, and each year's figures."""

from collections.abc import Iterator

import numpy as np

from evplanner.analysis.paper import Paper
from evplanner.analysis.rollout.years import Year, gain, years_of
from evplanner.files.study.plan_files import assumed_at, feeder_column, stacked
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.model.prices.placeholders import placeholders, price_note
from evplanner.model.rollout.plans import Rollout, RolloutResult
from evplanner.model.study import Study
from evplanner.report.exports import Features
from evplanner.report.handover import FILES, Handover, figure_cell, figure_header

BUILD_LIST = "build_list.csv"


class RolloutHandover(Handover):
    """The roll-out of a result that has one."""

    files = (BUILD_LIST, *FILES)
    idle_settings = ("budget", "growth", "stations")

    def __init__(self, result: RolloutResult, title: str = "", paper: Paper | None = None) -> None:
        assert result.rollout is not None
        super().__init__(result.study, result.rollout, result.bound, title, paper)
        self.rollout = result.rollout
        self.years = years_of(result.study, result.rollout)
        self.gain = gain(result)

    def table(self, name: str) -> Columns:
        """The content of one of the CSV files."""
        return build_list(self.study, self.rollout) if name == BUILD_LIST else super().table(name)

    def features(self) -> Iterator[Features]:
        """A point for each row of the build list, and for each station of each year."""
        built = [work.site for year in self.years for work in year.works]
        yield "build", "Point", self.study.sites.xy[built], self.table(BUILD_LIST)
        standing = np.concatenate([plan.station_site for plan in self.rollout.plans])
        yield "station", "Point", self.study.sites.xy[standing], self.table("stations.csv")

    def _own_sheets(self) -> dict[str, Columns]:
        years: Columns = {"Year": self.rollout.years, "Growth": [year.study.settings.growth for year in self.years]}
        for key, figure in self.years[0].figures.items():
            header = figure_header(figure, self.study.settings.currency)
            years[header] = [figure_cell(year.figures[key]) for year in self.years]
        return {
            "Build list": self.table(BUILD_LIST),
            "Years": years,
            "Stations": self.table("stations.csv"),
            "Assignments": self.table("assignments.csv"),
        }

    def _own_notes(self) -> list[tuple[str, str]]:
        return [("Roll-out", self.quality), ("Planning ahead", self.gain), ("Prices", price_note(self.study))]

    def _growth_assumptions(self) -> list[str]:
        return [
            "Each year's demand is that demand times the year's growth, which is the same everywhere.",
            "Money that is not spent carries over. Prices stay as they are, and every phase counts alike.",
        ]

    def _standing(self) -> list[str]:
        checked = "Every year has been checked against the rules of the study, and nothing that is built is removed."
        question = f"The question was “{self.study.goal.question}”, and the objective is the sum over the phases."
        return [f"{checked} {question}", self.gain]


def build_list(study: Study, rollout: Rollout) -> Columns:
    """One row for each year and site with work to do. `final_kw` is the power that the site needs in the end."""
    return stacked((year.year, _works(study, year)) for year in years_of(study, rollout))


def _works(study: Study, year: Year) -> Columns:
    sites = study.sites
    works = year.works
    rows = [work.site for work in works]
    return {
        "id": [sites.ids[row] for row in rows],
        "name": [sites.names[row] for row in rows],
        **position_columns(sites.xy[rows], study.geographic),
        "work": ["new" if work.opens else "extension" for work in works],
        "level2_added": [work.level2 for work in works],
        "level3_added": [work.level3 for work in works],
        "cost": [work.cost for work in works],
        "kw": [work.kw for work in works],
        "final_kw": [work.final_kw for work in works],
        "assumed": [assumed_at(study, row) for row in rows],
        "placeholder_prices": [", ".join(placeholders(study))] * len(rows),
        **feeder_column(study, rows),
    }

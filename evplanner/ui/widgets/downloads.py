"""Buttons that hand files over."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, BinaryIO

import streamlit as st

from evplanner.analysis.paper import Paper
from evplanner.analysis.substations import DRAW_FILE
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.result import BaseResult
from evplanner.model.study import Study
from evplanner.report import exports
from evplanner.report.document.summary import town_name
from evplanner.report.folder import handover_of
from evplanner.report.tender import TENDER_FILE
from evplanner.ui.session.solving import Attempt
from evplanner.ui.session.steps import is_quick_scenario
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.paper import show_paper
from evplanner.ui.widgets.study_download import study_download

_OF_BOTH = {
    "report.html": ("Report (HTML)", ".html", "Two pages that stand alone, then the detail. Print it for a PDF."),
    TENDER_FILE: ("Tender schedule (CSV)", "-tender-schedule.csv", "Each site's address, work, bays, power and cost."),
}
_OF_PLAN = {
    **_OF_BOTH,
    "plan.xlsx": ("Workbook (Excel)", ".xlsx", "Indicators, stations, assignments and settings, a sheet each."),
    "plan.geojson": ("Map (GeoJSON)", ".geojson", "Stations, demand and assignment lines, for a GIS."),
}
_OF_ROLLOUT = {
    **_OF_BOTH,
    "plan.xlsx": ("Workbook (Excel)", ".xlsx", "The build list, the years, and each year's stations and trips."),
    "build_list.csv": ("Build list (CSV)", "-build-list.csv", "What to build where in each year."),
    "plan.geojson": ("Map (GeoJSON)", ".geojson", "The build list and each year's stations, for a GIS."),
}
_OF_SUBSTATIONS = {
    DRAW_FILE: ("Substations (CSV)", "-substation-draw.csv", "Headroom, draw and upgrades, for the grid's operator."),
}


@dataclass
class _Titles:
    """What the planner has typed, by the name of the study or the scenario."""

    by_name: dict[str, str] = field(default_factory=dict)


def file_stem(name: str) -> str:
    """A name that any system accepts for a file."""
    return re.sub(r"\W+", "-", name).strip("-")[:60] or "plan"


def download(label: str, content: Callable[[], bytes], file: str, tip: str, key: str | None = None) -> None:
    """A button for a small file, written only when asked for. One that grows with the study is a `study_download`."""
    st.download_button(label, content, file, key=key, help=tip, on_click="ignore", icon=":material/download:")


def show_downloads(work: Workspace, attempt: Attempt[Any], more: Callable[[Scenario], None] | None = None) -> None:
    """A menu with the files of the plan or the roll-out on show. `more` draws further buttons."""
    scenario = work.scenario(attempt)
    with st.popover("Download", icon=":material/download:", type="tertiary", disabled=scenario is None):
        if scenario is None:
            return
        if not attempt.basis.holds_for(work.study):
            st.warning(f"These files hold the {attempt.noun} on the map, which was made before your latest changes.")
        with st.container(gap="xsmall"):
            show_handover(work, scenario, attempt.noun)
            if more is not None:
                more(scenario)


def show_handover(work: Workspace, scenario: Scenario, key: str) -> None:
    """The title, the paper's button, and the files of a plan or a roll-out."""
    result = scenario.phased or scenario.result
    study = scenario.phased.study if scenario.phased else scenario.study
    assert result.best is not None
    titles = work.state(_Titles).by_name
    title = titles.get(scenario.name, "")
    # A saved scenario's name is the planner's own, and a plan on show has its study's.
    usual = town_name(study) if scenario.name == study.name else scenario.name
    with st.container(width=300):
        keep = partial(titles.__setitem__, scenario.name)
        bound(st.text_input, "Title of the report", f"{key}-title", title, keep, placeholder=usual)
        paper = show_paper(work, study, result.best, key)
    files = _OF_ROLLOUT if scenario.phased else _OF_PLAN
    if len(study.substations):
        files = files | _OF_SUBSTATIONS
    quick = is_quick_scenario(scenario)
    about = (title, paper, *_identity(scenario))
    for name, (label, ending, tip) in files.items():
        write = partial(_write, study, result, title.strip() or usual, paper, name)
        file = file_stem(scenario.name) + ending
        study_download(label, write, file, tip, f"{key}-{name}", about=about, quick=quick)


def _identity(scenario: Scenario) -> tuple[object, ...]:
    """A roll-out's last phase is made anew for each run of the page, so the roll-out itself stands for it."""
    return (scenario.name, scenario.phased) if scenario.phased else (scenario,)


def _write(
    study: Study, result: BaseResult, title: str, paper: Paper | None, name: str, out: BinaryIO, tell: exports.Progress
) -> None:
    handover_of(study, result, title, paper).write(name, out, tell)

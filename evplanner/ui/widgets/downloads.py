"""Buttons that hand files over."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, BinaryIO

import streamlit as st

from evplanner.analysis.substations import DRAW_FILE
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.report import exports
from evplanner.report.folder import handover_of
from evplanner.ui.session.solving import Attempt
from evplanner.ui.session.steps import is_quick_scenario
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.study_download import study_download

_OF_PLAN = {
    "report.html": (
        "Report (HTML)",
        ".html",
        "One file with the map, indicators, stations and assumptions. It needs no network, and prints well.",
    ),
    "plan.xlsx": ("Workbook (Excel)", ".xlsx", "Indicators, stations, assignments and settings, a sheet each."),
    "plan.geojson": ("Map (GeoJSON)", ".geojson", "Stations, demand and assignment lines, for a GIS."),
}
_OF_ROLLOUT = {
    "build_list.csv": ("Build list (CSV)", "-build-list.csv", "What to build where in each year."),
    "report.html": ("Report (HTML)", ".html", "One file with the figures, maps and build lists. It prints well."),
    "plan.xlsx": ("Workbook (Excel)", ".xlsx", "The build list, the years, and each year's stations and trips."),
    "plan.geojson": ("Map (GeoJSON)", ".geojson", "The build list and each year's stations, for a GIS."),
}
_OF_SUBSTATIONS = {
    DRAW_FILE: ("Substations (CSV)", "-substation-draw.csv", "Headroom, draw and upgrades, for the grid's operator."),
}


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
            show_handover(scenario, attempt.noun)
            if more is not None:
                more(scenario)


def show_handover(scenario: Scenario, key: str) -> None:
    """The report, the workbook and the GeoJSON of a plan. A roll-out has its build list too."""
    files = _OF_ROLLOUT if scenario.phased else _OF_PLAN
    if len(scenario.study.substations):
        files = files | _OF_SUBSTATIONS
    quick = is_quick_scenario(scenario)
    for name, (label, ending, tip) in files.items():
        write = partial(_write, scenario, name)
        file = file_stem(scenario.name) + ending
        study_download(label, write, file, tip, f"{key}-{name}", about=_identity(scenario), quick=quick)


def _identity(scenario: Scenario) -> tuple[object, ...]:
    """A roll-out's last phase is made anew for each run of the page, so the roll-out itself stands for it."""
    return (scenario.name, scenario.phased) if scenario.phased else (scenario,)


def _write(scenario: Scenario, name: str, out: BinaryIO, tell: exports.Progress) -> None:
    handover_of(scenario.study, scenario.phased or scenario.result, scenario.name).write(name, out, tell)

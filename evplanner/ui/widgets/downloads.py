"""Buttons that hand files over."""

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from evplanner.files.disk import in_memory
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.report import handover
from evplanner.report.exports import write_geojson
from evplanner.report.rollout.folder import handover_files

_OF_ROLLOUT = {
    "build_list.csv": ("Build list (CSV)", "-build-list.csv", "What to build where in each year."),
    "report.html": ("Report (HTML)", ".html", "One file with the figures, maps and build lists. It prints well."),
    "plan.xlsx": ("Workbook (Excel)", ".xlsx", "The build list, the years, and each year's stations and trips."),
    "plan.geojson": ("Map (GeoJSON)", ".geojson", "The build list and each year's stations, for a GIS."),
}


def file_stem(name: str) -> str:
    """A name that any system accepts for a file."""
    return re.sub(r"\W+", "-", name).strip("-")[:60] or "plan"


def download(label: str, content: Callable[[], bytes], file: str, tip: str, key: str | None = None) -> None:
    """A button for a file that is written only when asked for."""
    st.download_button(label, content, file, key=key, help=tip, on_click="ignore", icon=":material/download:")


def show_handover(scenario: Scenario, key: str) -> None:
    """The report, the workbook and the GeoJSON of a plan. A roll-out has its build list too."""
    if scenario.phased is not None and scenario.phased.rollout is not None:
        files, stem = handover_files(scenario.phased, scenario.phased.rollout, scenario.name), file_stem(scenario.name)
        for name, (label, ending, tip) in _OF_ROLLOUT.items():
            download(label, partial(in_memory, files[name]), stem + ending, tip, f"{key}-{name}")
        return
    study, plan, bound, stem = scenario.study, scenario.plan, scenario.result.bound, file_stem(scenario.name)
    download(
        "Report (HTML)",
        lambda: handover.report(study, plan, bound, scenario.name),
        f"{stem}.html",
        "One file with the map, indicators, stations and assumptions. It needs no network, and prints well.",
        f"{key}-report",
    )
    tip = "Indicators, stations, assignments and settings, a sheet each."
    download("Workbook (Excel)", lambda: handover.workbook(study, plan, bound), f"{stem}.xlsx", tip, f"{key}-workbook")
    tip = "Stations, demand and assignment lines, for a GIS."
    download("Map (GeoJSON)", lambda: write_geojson(study, plan), f"{stem}.geojson", tip, f"{key}-geojson")

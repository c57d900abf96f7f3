import io
import json
import re
import tracemalloc
from dataclasses import replace

import openpyxl
import pyogrio
import pytest

import evplanner
from evplanner.files.disk import LEDGER, in_memory
from evplanner.files.study.plan_files import plan_files
from evplanner.model.about import About
from evplanner.model.wording import quality
from evplanner.report import exports
from evplanner.report.folder import handover_files
from evplanner.report.plan import PlanHandover
from tests.support import make_study, run_cli

AWKWARD = ["=1+1", "{=SUM(A1)}", "<script>alert(1)</script>", "<r><t>x</t></r>", "mailto:someone", "007"]


def exported(*arguments, progress=exports.unheard):
    return {name: in_memory(write) for name, write in handover_files(PlanHandover(*arguments), progress).items()}


@pytest.fixture(scope="module")
def files():
    places = {"id": AWKWARD, "name": AWKWARD, "lat": [45 + n / 10 for n in range(6)], "lon": [-73] * 6}
    study = make_study(places | {"group": AWKWARD}, places, currency="<b>")
    study = replace(study, name=AWKWARD[2], about=About(AWKWARD[2], (AWKWARD[2],), ("© Map makers",)))
    result = evplanner.solve(study, "milp")
    return exported(study, result.plan, result.bound)


def test_the_workbook_keeps_text_as_text_and_numbers_as_numbers(files):
    book = openpyxl.load_workbook(io.BytesIO(files["plan.xlsx"]))
    assert book.sheetnames == [
        *("Indicators", "Stations", "Assignments", "Demand", "Groups"),
        *("Tender schedule", "Settings", "Notes"),
    ]
    assert [cell.value for cell in book["Stations"]["B"][1:]] == AWKWARD
    assert not any(cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet.rows for cell in row)
    assert ("Network and spend", "Total cost", 12600, "<b>") in book["Indicators"].values


def test_a_table_too_long_for_a_sheet_goes_on_to_the_next(monkeypatch):
    monkeypatch.setattr(exports, "SHEET_ROWS", 2)
    book = openpyxl.load_workbook(
        io.BytesIO(in_memory(lambda out: exports.stream_workbook({"T": {"n": [1, 2, 3]}}, out)))
    )
    assert {sheet.title: list(sheet.values) for sheet in book} == {"T": [("n",), (1,), (2,)], "T 2": [("n",), (3,)]}


def test_geojson_has_longitude_first_and_every_kind(files):
    features = json.loads(files["plan.geojson"])["features"]
    assert [feature["properties"]["kind"] for feature in features[::6]] == ["station", "demand", "assignment"]
    assert (features[0]["geometry"]["coordinates"], features[0]["properties"]["name"]) == ([-73, 45], "=1+1")
    assert pyogrio.read_info(files["plan.geojson"])["crs"] == "EPSG:4326"


def test_the_report_is_whole_escaped_and_needs_no_network(files):
    page = files["report.html"].decode()
    for part in ("<svg", "Average trip", "By group", "Radius", "Room for 4 chargers", "© Map makers", "is proven the"):
        assert part in page
    assert "<script" not in page and "&lt;script&gt;" in page and "&lt;b&gt;12,600" in page
    assert not re.search(r"src=|href=|url\(|@import", page)


def test_a_plan_that_builds_nothing_exports_too():
    study = make_study({"x": [0]}, {"x": [0]}, budget=0, unserved_km=9)
    files = exported(study, evplanner.solve(study, "milp").plan)
    assert "not proven" in files["report.html"].decode()
    assert "each unserved vehicle counted as 9 km" in files["report.html"].decode()
    assert "kilometre" in pyogrio.read_info(files["plan.geojson"])["crs"]


def test_a_gap_is_never_rounded_down():
    assert quality(0.00001) == "within 0.01% of the best possible"


def test_solve_writes_every_file(tmp_path):
    assert run_cli("solve", "grid-small", "--out", tmp_path / "out").returncode == 0
    written = {path.name for path in (tmp_path / "out").iterdir()} - {LEDGER}
    assert written == {
        "stations.csv",
        "assignments.csv",
        "tender_schedule.csv",
        "plan.geojson",
        "plan.xlsx",
        "report.html",
    }


def test_large_tables_are_written_in_pieces_with_progress(monkeypatch):
    study, said = make_study({"x": range(5)}, {"x": [0]}), []
    plan = evplanner.solve(study, "myopic").plan
    whole = exported(study, plan)
    monkeypatch.setattr(exports, "_BATCH_ROWS", 2)
    pieces = exported(study, plan, progress=said.append)
    assert pieces["plan.geojson"] == whole["plan.geojson"]
    assert pieces["assignments.csv"] == plan_files(study, plan)["assignments.csv"]
    assert openpyxl.load_workbook(io.BytesIO(pieces["plan.xlsx"]))["Assignments"].max_row == 6
    assert "Writing plan.xlsx: 4 of 5 rows of Assignments" in said


@pytest.mark.slow
def test_an_export_takes_little_memory_for_each_further_point(tmp_path, monkeypatch):
    def peak(points):
        study = make_study({"x": [0] * points}, {"x": [0]}, **{"level2.vehicles_per_day": points})
        plan = evplanner.solve(study, "myopic").plan
        tracemalloc.start()
        try:
            evplanner.export(study, plan, tmp_path)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    monkeypatch.setattr(exports, "_BATCH_ROWS", 100)
    peak(1)  # The first export loads libraries.
    assert (peak(4000) - peak(2000)) / 2000 < 1000

"""Races and comparisons in the browser."""

import csv
import io
import re
import zipfile

from playwright.sync_api import expect

import evplanner
from benchmarks.driving import canvas, choose, download, fill, press, settle
from evplanner.files.study.folder import study_files
from evplanner.files.study.grid import write_grid
from evplanner.files.tabular.archive import make_zip
from tests.support import make_study


def test_a_race_shows_a_table_and_two_runs_side_by_side(server, open_page):
    page = open_page(f"{server.url}/algorithms")
    fill(page, "Time limit", 600)
    press(page, "Race")
    expect(page.locator(".st-key-race-status").first).to_contain_text("5 of 5 runs have ended")

    best = evplanner.solve(evplanner.load("tree-demo"), "bnb-best-mindist")
    row = page.get_by_role("row").filter(has_text="bnb-best-mindist")
    expect(row).to_contain_text("optimal")
    expect(row).to_contain_text(f"{best.objective:.2f}")
    for key in ("race-map-0", "race-map-1", "race-tree-0", "race-tree-1"):
        expect(canvas(page, key)).to_be_in_viewport(ratio=0.9)
    expect(page.get_by_role("row").filter(has_text="myopic")).to_contain_text(re.compile(r"[1-9]\.\d\d%"))
    sizes = [page.locator(f".st-key-mapbox-race-tree-{side} small").inner_text() for side in (0, 1)]
    assert sizes[0] != sizes[1]

    choose(page, "On the right", "sa")
    expect(page.locator(".st-key-race-samples-1").first).to_be_visible()
    page.reload()
    expect(page.locator(".st-key-race-samples-1").first).to_be_visible()


def test_a_comparison_over_an_uploaded_folder_resumes_and_can_be_downloaded(server, open_page, tmp_path):
    files = {f"own/{name}": data for name, data in study_files(make_study({"x": [0]}, {"x": [2]})).items()}
    files["grids/0.txt"] = write_grid(evplanner.generate("25_10_5", feasible=True)[0])
    (tmp_path / "mine.zip").write_bytes(make_zip(files))
    page = open_page(f"{server.url}/algorithms")
    page.get_by_text("Compare over many").click()
    page.get_by_text("Uploaded", exact=True).click()
    page.locator(".st-key-many-files input[type=file]").set_input_files(tmp_path / "mine.zip")
    settle(page)
    press(page, "Compare")
    status = page.locator(".st-key-many-status")
    expect(status).to_contain_text("Done 10 of 10 runs.")
    for title in ("Geometric mean time", "Mean gap", "Wins with a warm start", "Share solved over time"):
        expect(page.get_by_text(title).first).to_be_visible()

    with zipfile.ZipFile(download(page, "Results (zip)", tmp_path)) as results:
        runs = list(csv.DictReader(io.StringIO(results.read("runs.csv").decode("utf-8-sig"))))
    assert [run["class"] for run in runs] == ["mine"] * 5 + ["25_10_5"] * 5
    assert {run["objective"] for run in runs[:5]} == {"2"}
    press(page, "Compare")
    expect(status).to_contain_text("10 of them from earlier")

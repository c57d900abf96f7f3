"""Small made-up files in the shapes of real ones. `cases.json` has the arguments and the right values."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import evplanner
from evplanner.cli import app
from evplanner.model.errors import InputError

FOLDER = Path(__file__).parents[2] / "fixtures" / "import-cases"
CASES = {case["name"]: case for case in json.loads((FOLDER / "cases.json").read_text())}

pytestmark = pytest.mark.usefixtures("private_cache")


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(name, *flags):
        monkeypatch.chdir(FOLDER / name)
        CliRunner().invoke(app, ["import", *CASES[name]["args"], *flags, "--out", tmp_path], catch_exceptions=False)
        return tmp_path

    return run


def figures_of(folder):
    if (folder / "distances.csv").exists():
        km = pd.read_csv(folder / "distances.csv").km
        return {"pairs": len(km), "first_km": km[0]}
    if not (folder / "sites.csv").exists():
        demand = pd.read_csv(folder / "demand.csv")
        return {"points": len(demand), "vehicles": demand.vehicles.sum()}
    blank = {"status": "candidate", "places": 0, "installed_level2": 0, "installed_level3": 0}
    sites = pd.read_csv(folder / "sites.csv")
    sites = sites.assign(**{name: value for name, value in blank.items() if name not in sites})
    return {
        **dict.fromkeys(("stations", "sites"), len(sites)),
        **sites.status.value_counts(),
        "level2": sites.installed_level2.sum(),
        "level3": sites.installed_level3.sum(),
        "places": sites.places.sum(),
        "first_position": [sites.lat[0], sites.lon[0]],
    }


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case["right"]])
def test_each_case_gives_its_right_values_with_no_flag(run, name):
    found = figures_of(run(name))
    for figure, right in CASES[name]["right"].items():
        assert found[figure] == pytest.approx(right), figure


def test_the_name_is_that_of_the_place_and_not_of_its_state(run):
    assert pd.read_csv(run("state-name") / "demand.csv", dtype=str).name[0] == "09001000.00"


def test_an_inspire_id_gives_the_centre_of_its_cell(run):
    import pyproj

    first = pd.read_csv(run("inspire-id") / "demand.csv").iloc[0]
    metres = pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform(first.lon, first.lat)
    assert (first.id, metres) == ("1kmN2540E4790", pytest.approx((4_790_500, 2_540_500), abs=0.01))


def test_minutes_are_asked_about_and_then_take_a_speed(run):
    with pytest.raises(InputError, match=r"holds minutes.*--distance-unit min --speed"):
        run("matrix-minutes")
    assert figures_of(run("matrix-minutes", "--speed", "30")) == {"pairs": 10, "first_km": 11}


def test_an_island_is_reached_by_the_ferry(run):
    study = evplanner.load(run("ferry"))
    assert study.travel_km(np.array([1]), np.array([0])) == pytest.approx([3.95], abs=0.05)

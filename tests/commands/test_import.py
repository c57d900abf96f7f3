import json
import os

import pytest
from typer.testing import CliRunner

import evplanner
from evplanner.cli import app
from evplanner.model.errors import InputError
from tests.osm_town import stand_in, town
from tests.support import run_cli

pytestmark = pytest.mark.usefixtures("private_warm_cache")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parks.csv").write_text("Name;X;Y;Bays;EV bays\nA;311200;4463400;90;2\nB;;;5;1\n")
    (tmp_path / "demand.csv").write_text("lat,lon,population\n40.305,21.785,7000\n")
    (tmp_path / "chargers.csv").write_text("lat,lon,kw\n40.31,21.79,50\n")
    (tmp_path / "town.osm").write_bytes(town().xml())


def run(arguments):
    return CliRunner().invoke(app, ["import", "--out", "out", *arguments.split()], catch_exceptions=False).output


@pytest.mark.slow
def test_tables_and_a_map_go_to_a_plan(tmp_path):
    tables = ("--sites", "parks.csv", "--demand", "demand.csv", "--osm", "town.osm", "--out", "out")
    asked = run_cli("import", *tables)
    assert (asked.returncode, "--crs" in asked.stderr, (tmp_path / "out").exists()) == (2, True, False)
    done = run_cli(
        "import", *tables, "--crs", "EPSG:2100", "--column", "sites.places=EV bays", "--assume", "electric_share=0.2"
    )
    assert done.returncode == 0
    for line in ("sites.places = EV bays", "Left out: parks.csv, row 3: it has no position", "20% of cars electric"):
        assert line in done.stdout
    assert "it has no position" in (tmp_path / "out" / "left-out.csv").read_text(encoding="utf-8")
    solved = run_cli("solve", "out", "--algorithm", "milp", "--json")
    assert sum(trip["vehicles"] for trip in json.loads(solved.stdout)["assignments"]) == 60
    assert "Assumed: 7,000 people become 60 vehicles" in solved.stderr


@pytest.mark.parametrize(
    ("arguments", "written", "missing"),
    [
        ("--sites parks.csv --crs 2100", "sites.csv", "Demand is still missing"),
        ("--existing chargers.csv", "sites.csv", "Demand is still missing"),
        ("--demand demand.csv", "demand.csv", "Sites are still missing"),
    ],
)
def test_one_table_alone_is_written_and_the_rest_asked_for(tmp_path, arguments, written, missing):
    assert missing in run(arguments)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        written,
        "left-out.csv",
        "import-report.txt",
        ".evplanner.json",
    }


@pytest.mark.slow
def test_a_place_is_looked_up_and_its_population_used():
    with stand_in() as server:
        done = run_cli("import", "--place", "Kozani", "--out", "out", env=os.environ | server.environment, input="")
    assert "Taking the first" in done.stderr
    study = evplanner.load("out")
    assert (study.name, study.demand.vehicles.sum(), study.settings.distance) == ("Κοζάνη", 180, "roads")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "nothing to import"),
        ("--sites nowhere.csv", "Cannot read nowhere.csv"),
        ("--demand demand.csv --out .", "would be written over demand.csv"),
        ("--demand demand.csv --column sites.lat=x", "unknown table 'sites'"),
        ("--demand demand.csv --column demand.people=x", "unknown meaning 'people'"),
        ("--demand demand.csv --assume electric_share=20", "assumption 'electric_share' cannot be '20'"),
        ("--demand demand.csv --encoding greekish", "no encoding 'greekish'"),
        ("--osm town.osm --population 0", "more than 0"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        run(arguments)


def test_a_value_is_explained_and_a_census_joined_by_flags_and_by_keywords(tmp_path):
    (tmp_path / "census.csv").write_text("area,population\nNorth,700\nSouth,<=5\n")
    (tmp_path / "areas.csv").write_text("name,lat,lon\nNorth,40.32,21.79\nSouth,40.30,21.79\n")
    tables = {"demand": "census.csv", "shapes": "areas.csv", "existing": "chargers.csv"}
    flags = " ".join(f"--{kind} {file}" for kind, file in tables.items())
    told = run(f"{flags} --means demand.population:<=5=3")
    assert "Existing stations: 1. Level 2 chargers: 0. Level 3 chargers: 1. People: 703." in told
    with pytest.warns(UserWarning, match="no candidate sites"):
        study = evplanner.import_study(**tables, means={"demand.population:<=5": 3}, shared_area=True)
    assert study.demand.extra["population"] == ("700", "3")
    for wrong, message in (("--means Paused=closed", "must name a table"), ("--speed 0", "speed must be more than 0")):
        with pytest.raises(InputError, match=message):
            run(f"{flags} {wrong}")

"""Uses in a study's files, and a study with uses on its way through every command."""

import csv
import json
import zipfile
from dataclasses import replace

import pytest

import evplanner
from evplanner import InputError
from evplanner.analysis.differences import difference, side_by_side
from evplanner.analysis.people import nearby
from evplanner.analysis.sweep import Sweep, curve_columns, solve_task
from evplanner.files.scenarios.scenario_file import Scenario, read_scenario, write_scenario
from evplanner.files.study.folder import read_folder, study_files, study_from_files
from evplanner.model.roads import cache
from evplanner.model.roads.network import RoadNetwork
from evplanner.solvers.driver import Request
from tests.street import street_with_uses
from tests.support import ROOT, run_cli

DEMAND = "id,x,y,vehicles,use\na,0,0,3,night\nb,1,0,2,fast\n"
BOTH = "[uses.night]\n[uses.fast]\n"


def opened(settings, demand=DEMAND):
    files = {"demand.csv": demand, "sites.csv": "id,x,y\ns,0,0\n", "settings.toml": settings}
    return study_from_files({name: text.encode() for name, text in files.items()}, "town")


@pytest.mark.parametrize(
    ("settings", "demand", "message"),
    [
        ("[uses.night]\n", DEMAND, "demand.csv, row 3: unknown use 'fast'. Choose from night."),
        (BOTH, DEMAND.replace("fast", "Fast"), "demand.csv, row 3: unknown use 'Fast'. Did you mean 'fast'?"),
        (BOTH, DEMAND.replace("fast", ""), "demand.csv, row 3: 'use' is blank. Give every row one of night, fast."),
        (BOTH, DEMAND.replace("use", "kind"), "demand.csv, row 1: the column 'use' is missing."),
        (BOTH + "[uses.taxi]\n", DEMAND, "The use 'taxi' has no rows"),
        (BOTH + "radius = 3\n", DEMAND, "settings.toml, row 3: In 'uses.fast.radius': unknown setting of a use"),
        (BOTH + "least_share = 90\n", DEMAND, "settings.toml, row 3: setting 'uses.fast.least_share' cannot be 90"),
        (BOTH + '[uses."light vans"]\nreach = 1\n', DEMAND, "settings.toml, row 4: In 'uses.light vans.reach'"),
        (BOTH + '[uses."a.b"]\n', DEMAND, "settings.toml, row 3: setting 'uses.a.b' must have the form"),
        (
            "[use.night]\ntries = 1\n",
            DEMAND,
            "Did you mean 'uses.night.tries'",
        ),
        (BOTH + 'distance = "walking"\n', DEMAND, 'uses.fast.distance = "walking" needs a road network'),
    ],
)
def test_a_fault_is_named_with_its_place(settings, demand, message):
    with pytest.raises(InputError) as refusal:
        opened(settings, demand)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("key", "message"),
    [("uses.fast.radius", "Did you mean 'radius_km'"), ("uses.fsat.radius_km", "'fsat' has no rows.*night, fast")],
)
def test_a_mistyped_name_in_a_change_is_refused(key, message):
    with pytest.raises(InputError, match=message):
        opened(BOTH).with_settings({key: "3"})


def test_an_empty_table_is_a_use_that_follows_the_study():
    study = study_from_files(study_files(opened("radius_km = 2\n" + BOTH)), "town")
    assert [(use.name, use.study.settings.radius_km) for use in study.uses] == [("night", 2), ("fast", 2)]
    assert study.with_settings({"radius_km": 3}).settings.value("uses.fast.radius_km") == 3


@pytest.mark.parametrize("settings", ["", "[uses]\n"])
def test_a_column_of_uses_alone_changes_nothing(settings):
    labelled = opened(settings)
    plain = opened("", DEMAND.replace("use", "kind"))
    assert not labelled.has_uses
    assert study_files(labelled)["settings.toml"] == study_files(plain)["settings.toml"]
    assert evplanner.indicators(labelled, evplanner.solve(labelled)).equals(
        evplanner.indicators(plain, evplanner.solve(plain))
    )


def test_the_settings_of_drivers_are_kept():
    hours = f"arrivals = {list(range(24))}\n"
    text = f"{hours}stay_spread = 0.2\ntries = 5\nwait_minutes = 4\n{BOTH}{hours}tries = 1\nwait_minutes = inf\n"
    settings = study_from_files(study_files(opened(text)), "town").settings
    assert settings == opened(text).settings
    assert (settings.arrivals[23], settings.of_use("night").tries, settings.of_use("fast").tries) == (23, 5, 1)


def test_a_study_with_nothing_new_is_written_as_the_release_wrote_it():
    folder = ROOT / "tests" / "release" / "c7fb499" / "study"
    files = study_files(read_folder(folder))
    for name in ("settings.toml", "demand.csv", "sites.csv", "phases.csv"):
        assert files[name].splitlines() == (folder / name).read_bytes().splitlines()


def test_two_walking_uses_are_routed_by_one_search(monkeypatch):
    study = read_folder(ROOT / "tests" / "release" / "c7fb499" / "study")
    frames = evplanner.to_frames(study)
    demand = frames.demand.assign(use=["night", "day"] * 8)
    uses = {"night": {"distance": "walking", "radius_km": 0.4, "stay_hours": 12}, "day": {"distance": "walking"}}
    rows = evplanner.from_frames(demand, frames.sites).demand
    study = replace(study, demand=rows, settings=study.settings.changed({"radius_km": 0.7, "uses": uses}))
    # Routes that are remembered, on disk or in memory, would need no search at all.
    study = replace(study, roads=replace(study.roads, store=None))
    monkeypatch.setattr(cache, "_recent", {})
    searches = []
    route = RoadNetwork._route
    monkeypatch.setattr(RoadNetwork, "_route", lambda *given: searches.append(given) or route(*given))
    plan = evplanner.solve(study.with_settings({"goal": "coverage"})).plan
    assert nearby(study, plan).after > 0
    assert len(searches) == 1
    assert plan.by_use[0].trip_km.max() <= 0.4


def test_frames_take_uses_and_give_them_back():
    study = street_with_uses()
    frames = evplanner.to_frames(study)
    assert list(frames.stations) == list(evplanner.to_frames(study, evplanner.solve(study)).stations)
    again = evplanner.from_frames(frames.demand, frames.sites, settings=study.settings)
    assert again.settings == study.settings
    assert evplanner.solve(again).objective == evplanner.solve(study).objective


def test_a_map_of_one_use_refuses_a_name_that_is_none():
    study = street_with_uses()
    assert evplanner.plot(study, use="fast").to_json() != evplanner.plot(study).to_json()
    with pytest.raises(InputError, match="Did you mean 'night'"):
        evplanner.plot(study, use="nigt")


def test_a_sweep_varies_a_setting_that_a_use_did_not_have():
    sweep = Sweep(street_with_uses(**{"uses.night.radius_km": None}), "uses.night.radius_km", ["0.4", "2"], Request())
    for value, task in sweep.tasks():
        sweep.record(value, solve_task(task))
    curve = curve_columns(sweep)
    assert (curve["share_served_night"], curve["share_served_fast"]) == ([0.6, 1], [1, 1])
    assert curve["share_served"] == pytest.approx([12 / 16, 1])


def test_scenarios_keep_their_uses_and_show_where_they_differ():
    studies = street_with_uses(), street_with_uses(**{"uses.night.radius_km": 2})
    near, far = (read_scenario(write_scenario(Scenario("s", one, evplanner.solve(one))), "s") for one in studies)
    assert (near.study.settings, near.result.status) == (studies[0].settings, "optimal")
    table = side_by_side([near, far])
    assert table["Setting: night: Radius"] == ["0.4 km", "2 km"]
    assert table["night: Served"] == ["60.0%", "100.0%"]
    assert difference(near, far).verdict[3] == 1


def test_what_is_built_serves_the_same_uses():
    study = street_with_uses()
    result = evplanner.solve(study)
    built = evplanner.mark_as_built(study, result).with_settings({"budget": 0})
    assert evplanner.solve(built).objective == pytest.approx(result.objective)


def test_a_rollout_is_handed_over_with_each_use(tmp_path):
    study = street_with_uses()
    result = evplanner.rollout(study, [(2030, 6100, 1), (2032, 30_000, 2)])
    evplanner.export(study, result, tmp_path)
    assert evplanner.check_rollout(study, tmp_path).ok
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "night: Served" in report
    assert "Vehicles a day" not in report


@pytest.mark.slow
def test_the_command_hands_over_a_plan_that_check_passes(tmp_path):
    evplanner.save(street_with_uses(**{"uses.night.district_share": 0.2}), tmp_path / "town")
    solved = run_cli("solve", "town", "--out", "plan", cwd=tmp_path)
    assert "Use 'night': Average trip 0.100 km; 42 of 70 cars served" in solved.stdout
    assert "Households (no home charger) within 5 minutes' walk: 60%, and 10% today" in solved.stdout
    plan = tmp_path / "plan"
    assert evplanner.check(tmp_path / "town", plan).ok
    with (plan / "assignments.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.reader(file)) == ["demand", "demand_name", "site", "site_name", "vehicles", "km"]
    features = [one["properties"] for one in json.loads((plan / "plan.geojson").read_bytes())["features"]]
    units = {(one["use"], one["unit"]) for one in features if one["kind"] != "station"}
    assert units == {("night", "cars"), ("fast", "visits a day")}
    with zipfile.ZipFile(plan / "plan.xlsx") as book:
        sheets = b"".join(book.read(name) for name in book.namelist()).decode()
    for text in (sheets, (plan / "report.html").read_text("utf-8")):
        assert "night: Served" in text
        assert "No site that can serve them" in text


@pytest.mark.slow
def test_the_sample_serves_most_of_each_use_and_says_what_is_made_up():
    study = evplanner.load("montreal-uses")
    served = evplanner.indicators(study, evplanner.solve(study, gap=0.03), by="use")["Served"]
    assert list(served.index) == ["overnight", "daytime", "fast"]
    assert served.min() > 0.6
    assert sum("made up" in sentence for sentence in study.about.assumptions) == 3

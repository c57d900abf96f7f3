"""What users stored with a release opens whole. Some of these read `real/` and `released/` of the shared data.

Release c7fb499 wrote the study, the plan and the roll-out in its folder here, from the town of `tests/osm_seaside.py`.
"""

import csv
import io
import json
import re
import shutil
import sqlite3
import tomllib
import zipfile
from contextlib import closing

import numpy as np
import pytest

import evplanner
from evplanner.files.scenarios.store import ScenarioStore
from evplanner.model.options import flatten
from tests.release.records import HERE
from tests.support import DATA, needs_data

WRITTEN = HERE / "c7fb499"
REAL = ("harrisburg", "las-palmas", "las-palmas-2035", "liechtenstein", "liechtenstein-2035")


def assert_saved_whole(study, stored, folder):
    """Saving the study gives back all that its `stored` files hold. They are bytes by name."""
    evplanner.save(study, folder)
    for name, then in stored.items():
        if name.endswith(".csv") and name not in ("stations.csv", "assignments.csv"):
            rows = _rows(then)
            again = _rows((folder / name).read_bytes())
            assert [{column: row[column] for column in rows[0]} for row in again] == rows, name
        elif name.endswith(".toml"):
            values = flatten(_without_recounts(then))
            again = flatten(_without_recounts((folder / name).read_bytes()))
            assert {key: again[key] for key in values} == values, name
        elif name.endswith(".geojson"):
            assert json.loads((folder / name).read_bytes()) == json.loads(then), name
        elif name.endswith(".npz"):
            with np.load(io.BytesIO(then)) as arrays, np.load(folder / name) as again:
                assert all(np.array_equal(arrays[key], again[key]) for key in arrays if key != "format"), name


def _without_recounts(toml):
    """The sites whose places or power are assumed are counted afresh, since a stored count may be out of date."""
    return tomllib.loads(re.sub(r"not known at [\d,]+ of [\d,]+ candidate", "not known at candidate", toml.decode()))


def _rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@needs_data
@pytest.mark.parametrize("name", REAL)
def test_a_real_study_opens_whole_and_is_saved_whole(name, tmp_path):
    path = DATA / "real" / f"{name}.zip"
    stored = unzipped(path.read_bytes())
    assert stored.keys() >= {"demand.csv", "sites.csv", "settings.toml", "about.toml", "roads.npz"}
    assert_saved_whole(evplanner.load(path), stored, tmp_path / "again")


def test_a_study_with_phases_footpaths_and_a_basemap_opens_whole_and_is_saved_whole(tmp_path):
    stored = {path.name: path.read_bytes() for path in (WRITTEN / "study").iterdir()}
    assert stored.keys() >= {"phases.csv", "roads.npz", "basemap.geojson"}
    assert_saved_whole(evplanner.load(WRITTEN / "study"), stored, tmp_path / "again")


def test_its_plan_and_rollout_pass_the_checker_on_the_same_walks():
    study = evplanner.load(WRITTEN / "study")
    plan = evplanner.check(study, WRITTEN / "plan").plan
    assert (plan.objective, plan.cost) == (pytest.approx(13.793171), 47_000)
    assert evplanner.check_rollout(study, WRITTEN / "rollout").ok
    assert evplanner.rollout(study, algorithm="milp").objective == pytest.approx(19.114963)


def test_its_record_of_a_folder_still_tells_our_files_from_the_users(tmp_path):
    folder = shutil.copytree(WRITTEN / "study", tmp_path / "study")
    study = evplanner.load(folder)
    study = study.with_settings({"budget": 1}).with_status(study.sites.ids[0], "required")
    with (folder / "settings.toml").open("a") as file:
        file.write("# A remark of the user's.\n")
    evplanner.save(study, folder)
    assert [path.name for path in folder.glob("*.kept-*")] == ["settings.kept-1.toml"]
    assert (folder / "sites.csv").read_bytes() != (WRITTEN / "study" / "sites.csv").read_bytes()


def released_store(file, folder):
    shutil.copyfile(DATA / "released" / file, folder / "scenarios.sqlite")
    return ScenarioStore(folder)


def figures(scenario):
    return scenario.name, len(scenario.plan.stations), scenario.plan.cost, round(scenario.plan.average_km, 6)


@needs_data
def test_the_scenarios_of_cfb3989_open_with_their_plans_and_proofs(tmp_path):
    store = released_store("scenarios.sqlite", tmp_path)
    assert [entry.name for entry in store.entries()] == ["More money", "Base"]
    (deleted,) = store.entries(deleted=True)
    store.restore(deleted.id)
    scenarios = [store.open(entry.id) for entry in store.entries()]
    assert [figures(scenario) for scenario in scenarios] == [
        ("18 stations", 18, 121_000, 1.237703),
        ("More money", 12, 104_000, 1.520665),
        ("Base", 12, 96_000, 1.539381),
    ]
    assert all(scenario.result.gap is not None and scenario.result.gap < 0.01 for scenario in scenarios)


@needs_data
@pytest.mark.slow
def test_the_scenarios_of_c7fb499_open_with_their_phases_maps_and_proofs(tmp_path):
    store = released_store("scenarios-c7fb499.sqlite", tmp_path)
    single, built, whole = (store.open(entry.id) for entry in store.entries())
    assert [figures(scenario) for scenario in (single, built, whole)] == [
        ("Lie **500k** $a$ <b>x</b> Ünï/東京", 15, 489_600, 1.238258),
        ("Roll B built", 31, 99_800, 2.410666),
        ("Roll A", 31, 149_100, 2.410289),
    ]
    assert single.result.gap == pytest.approx(0.005, abs=1e-6)
    assert {year: plan.cost for year, plan in built.phased.plans.items()} == {2030: 40_700, 2033: 99_800}
    assert {year: plan.cost for year, plan in whole.phased.plans.items()} == {2027: 49_300, 2030: 90_000, 2033: 149_100}
    assert (built.phased.gap, whole.phased.gap) == pytest.approx((0.003177, 0.024121), abs=1e-6)
    assert whole.phased.year_by_year.objective == pytest.approx(4959.284423)

    with closing(sqlite3.connect(store.path)) as db:
        files = [file for (file,) in db.execute("SELECT file FROM scenario ORDER BY id DESC")]
    for number, study in enumerate((single.study, built.phased.study, whole.phased.study)):
        assert_saved_whole(study, unzipped(files[number]), tmp_path / str(number))

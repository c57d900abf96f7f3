"""What users stored with release cfb3989 opens whole. These read `real/` and `released/` of the shared data."""

import csv
import io
import shutil
import tomllib
import zipfile

import numpy as np
import pytest

import evplanner
from evplanner.files.scenarios.store import ScenarioStore
from evplanner.model.options import flatten
from tests.support import DATA, needs_data

pytestmark = needs_data


@pytest.mark.parametrize("name", ["harrisburg", "las-palmas", "las-palmas-2035", "liechtenstein", "liechtenstein-2035"])
def test_a_real_study_opens_whole_and_is_saved_whole(name, tmp_path):
    path = DATA / "real" / f"{name}.zip"
    evplanner.save(evplanner.load(path), tmp_path / "again")
    with zipfile.ZipFile(path) as stored:
        for table in ("demand.csv", "sites.csv"):
            then, now = _rows(stored.read(table)), _rows((tmp_path / "again" / table).read_bytes())
            assert [{column: row[column] for column in then[0]} for row in now] == then
        for file in ("settings.toml", "about.toml"):
            then = flatten(tomllib.loads(stored.read(file).decode()))
            now = flatten(tomllib.loads((tmp_path / "again" / file).read_text("utf-8")))
            assert {key: now[key] for key in then} == then
        with np.load(io.BytesIO(stored.read("roads.npz"))) as then, np.load(tmp_path / "again" / "roads.npz") as now:
            assert all(np.array_equal(then[array], now[array]) for array in then if array != "format")


def _rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_the_saved_scenarios_open_with_their_plans_and_proofs(tmp_path):
    shutil.copyfile(DATA / "released" / "scenarios.sqlite", tmp_path / "scenarios.sqlite")
    store = ScenarioStore(tmp_path)
    assert [entry.name for entry in store.entries()] == ["More money", "Base"]
    (deleted,) = store.entries(deleted=True)
    store.restore(deleted.id)
    scenarios = [store.open(entry.id) for entry in store.entries()]
    assert [(s.name, len(s.plan.stations), s.plan.cost, round(s.plan.average_km, 6)) for s in scenarios] == [
        ("18 stations", 18, 121_000, 1.237703),
        ("More money", 12, 104_000, 1.520665),
        ("Base", 12, 96_000, 1.539381),
    ]
    assert all(scenario.result.gap is not None and scenario.result.gap < 0.01 for scenario in scenarios)

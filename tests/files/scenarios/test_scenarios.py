import json
import shutil
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evplanner
from evplanner.files.scenarios import store as scenarios
from evplanner.files.scenarios.scenario_file import Scenario, read_scenario, write_scenario
from evplanner.files.scenarios.store import ScenarioStore
from evplanner.files.tabular.archive import make_zip, unzip
from tests.support import ROOT, make_study

FIXTURES = ROOT / "tests" / "fixtures"
FILE = (FIXTURES / "format-1.scenario.zip").read_bytes()
SAVER = """
import sys
from dataclasses import replace
from pathlib import Path
from evplanner.files.scenarios import store as scenarios
store = scenarios.ScenarioStore(Path(sys.argv[1]))
scenario = replace(store.open(1), name="Another")
"""


@pytest.fixture(scope="module")
def scenario():
    study = make_study({"x": [0, 3], "name": ["=1+1", "Κέντρο"]}, {"x": [0, 2]}, budget="inf")
    return Scenario("First", study, evplanner.solve(study, "milp"))


@pytest.fixture
def store(tmp_path, scenario):
    store = ScenarioStore(tmp_path)
    store.save(scenario)
    return store


def names(store, **which):
    return [entry.name for entry in store.entries(**which)]


def edited(name, old, new):
    files = {path.name: content for path, content in unzip(FILE, "").items()}
    assert old in files[name]
    return make_zip(files | {name: files[name].replace(old, new)})


def test_a_scenario_comes_back_whole_after_a_restart(store, scenario):
    back = ScenarioStore(store.path.parent).open(1)
    assert (back.name, back.study.settings) == ("First", scenario.study.settings)
    assert back.study.demand.names == ("=1+1", "Κέντρο")
    assert back.result.to_dict() == scenario.result.to_dict() | {"nodes": None}


def test_rename_duplicate_delete_and_undo(store, scenario):
    copy = store.duplicate(1)
    assert names(store) == ["First (2)", "First"]
    store.rename(copy, " '); DROP TABLE\nscenario;-- ")
    store.delete(1)
    assert (names(store), names(store, deleted=True)) == (["'); DROP TABLE scenario;--"], ["First"])
    store.save(scenario)
    store.restore(1)
    assert store.open(1).name == "First (2)"
    with pytest.raises(evplanner.InputError, match="a name"):
        store.rename(1, " ")
    with pytest.raises(evplanner.InputError, match="no longer there"):
        store.open(99)


def test_deleted_scenarios_go_for_good_after_a_month(store, monkeypatch):
    store.delete(store.duplicate(1))
    later = time.time() + (scenarios.KEEP_DELETED_DAYS + 1) * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    store.delete(1)
    assert names(store, deleted=True) == ["First"]


def test_looking_at_an_empty_store_writes_nothing(tmp_path):
    assert ScenarioStore(tmp_path / "none").entries() == []
    assert not (tmp_path / "none").exists()


def test_a_plan_that_no_longer_fits_is_not_saved(scenario):
    with pytest.raises(evplanner.InputError, match="no longer fits"):
        write_scenario(replace(scenario, study=scenario.study.with_settings({"budget": 1})))


def test_format_1_still_opens(tmp_path):
    shutil.copy(FIXTURES / "format-1.sqlite", tmp_path / "scenarios.sqlite")
    for old in (read_scenario(FILE, "old"), ScenarioStore(tmp_path).open(1)):
        assert (old.name, old.result.status, old.result.objective, old.plan.cost) == ("Harbour", "optimal", 60, 4100)
    assert evplanner.load(FIXTURES / "format-1.scenario.zip").settings.stations == 1


def test_tabs_saving_at_once_all_keep_theirs(tmp_path, scenario):
    with ThreadPoolExecutor(8) as tabs:
        ids = set(tabs.map(lambda _: ScenarioStore(tmp_path).save(scenario), range(16)))
    assert len(ids) == len(set(names(ScenarioStore(tmp_path)))) == 16


def test_a_server_killed_during_a_save_loses_nothing(store, scenario):
    halfway = """
insert = scenarios._insert
def hang(db, name, content):
    insert(db, name, (*content[:-1], bytes(8_000_000)))
    print("writing", flush=True)
    sys.stdin.read()
scenarios._insert = hang
store.save(scenario)"""
    command = [sys.executable, "-c", SAVER + halfway, store.path.parent]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdout.readline().strip() == b"writing"
        server.kill()
    assert store.path.stat().st_size > 1_000_000
    assert names(store) == ["First"]
    assert store.open(store.save(scenario)).plan.objective == store.open(1).plan.objective


def test_a_full_disk_is_reported_and_loses_nothing(store):
    pytest.importorskip("resource")
    full = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (store.path.stat().st_size + 9000,) * 2)
try:
    while True:
        print(store.save(scenario))
except scenarios.InputError as error:
    print(error)"""
    run = subprocess.run([sys.executable, "-c", SAVER + full, store.path.parent], capture_output=True, text=True)
    *saved, message = run.stdout.splitlines()
    assert "the disk is full" in message and not run.stderr
    assert len([store.open(entry.id) for entry in store.entries()]) == 1 + len(saved)


def test_a_read_only_folder_can_be_read_and_says_why_it_cannot_be_written(store, scenario, monkeypatch):
    connect = partial(sqlite3.connect, f"{store.path.as_uri()}?mode=ro", uri=True)
    monkeypatch.setattr(sqlite3, "connect", lambda _, **options: connect(**options))
    with pytest.raises(evplanner.InputError, match="read-only"):
        store.save(scenario)
    assert store.open(store.entries()[0].id).name == "First"
    with pytest.raises(evplanner.InputError, match="Cannot save"):
        ScenarioStore(store.path / "under a file").save(scenario)


@pytest.mark.parametrize("fault", ["damaged", "format 2"])
def test_a_damaged_or_newer_database_is_left_untouched(store, scenario, fault):
    if fault == "damaged":
        store.path.write_bytes(store.path.read_bytes()[:100] + b"\xff" * 9000)
    else:
        with closing(sqlite3.connect(store.path)) as db:
            db.execute("PRAGMA user_version = 2")
    before = store.path.read_bytes()
    for action in (store.entries, lambda: store.save(scenario), lambda: store.delete(1)):
        with pytest.raises(evplanner.InputError, match=fault):
            action()
    assert store.path.read_bytes() == before


def test_one_damaged_scenario_does_not_spoil_the_others(store):
    copy = store.duplicate(1)
    with closing(sqlite3.connect(store.path)) as db, db:
        db.execute("UPDATE scenario SET file = substr(file, 1, 500) WHERE id = 1")
    with pytest.raises(evplanner.InputError, match="Scenario 'First'"):
        store.open(1)
    assert store.open(copy).name == "First (2)"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FILE[:900], "cannot be read"),
        (make_zip({"demand.csv": b""}), "not a scenario"),
        (make_zip({"scenario.json": json.dumps({"format": 2}).encode()}), "format 2.*Update"),
        (make_zip({"scenario.json": b"[]"}), "damaged"),
        (edited("scenario.json", b'"optimal"', b'"great"'), "no valid 'status'"),
        (edited("settings.toml", b"budget = 60000.0", b"budget = 5"), "over the budget"),
    ],
    ids=["cut short", "a study", "newer", "no manifest", "bad status", "broken rule"],
)
def test_a_bad_file_gets_a_clear_message(data, message):
    with pytest.raises(evplanner.InputError, match=f"^mine.zip: .*{message}"):
        read_scenario(data, "mine.zip")


def test_an_edited_file_loses_its_proof():
    result = read_scenario(edited("settings.toml", b"budget = 60000.0", b"budget = 90000"), "mine.zip").result
    assert (result.status, result.bound) == ("feasible", None)


@settings(max_examples=150)
@given(st.integers(0, len(FILE) - 1), st.binary(max_size=3))
def test_damage_anywhere_gives_the_same_plan_or_a_message(at, noise):
    try:
        assert read_scenario(FILE[:at] + noise + FILE[at + 1 :], "mine.zip").plan.objective == 60
    except evplanner.InputError as error:
        assert "mine.zip" in str(error)

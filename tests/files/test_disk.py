"""The one rule for outputs, through the functions and commands that write."""

import errno
import itertools
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import evplanner
from evplanner.analysis.compare.instances import find_instances
from evplanner.cli import app
from evplanner.files import folder_lock
from evplanner.files.disk import LEDGER, write_files
from tests.support import make_study

STUDY = make_study({"x": [0, 2, 4], "vehicles": [1, 5, 2]}, {"x": [0, 2, 4]})


@pytest.fixture
def out(tmp_path):
    (tmp_path / "Köln Κοζάνη").mkdir()
    return tmp_path / "Köln Κοζάνη"


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_dir() or path.read_bytes() for path in folder.rglob("*")}


def command(*arguments):
    run = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert run.exit_code == 0, run.output


def plan(stations):
    return evplanner.solve(STUDY.with_settings({"stations": stations}), "myopic").plan


def test_a_foreign_or_edited_file_is_kept_and_our_own_is_replaced(out, caplog):
    (out / "stations.csv").write_text("My register")
    evplanner.export(STUDY, plan(1), out)
    assert (out / "stations.kept-1.csv").read_text() == "My register"
    assert str(out / "stations.kept-1.csv") in caplog.text
    before = contents(out).keys()
    evplanner.export(STUDY, plan(2), out)
    assert contents(out).keys() == before
    (out / "stations.csv").write_text("My edit")
    evplanner.export(STUDY, plan(3), out)
    assert [(out / f"stations.kept-{n}.csv").read_text() for n in (1, 2)] == ["My register", "My edit"]
    assert len(evplanner.check(STUDY, out).plan.stations) == 3


@pytest.mark.parametrize("ledger", [b"", b"[]", b'{"sha256": 3}', b"\xff"])
def test_a_damaged_ledger_vouches_for_nothing(out, ledger):
    write_files(out, {"a.csv": b"1"})
    (out / LEDGER).write_bytes(ledger)
    write_files(out, {"a.csv": b"2"})
    assert (out / "a.kept-1.csv").read_bytes() == b"1"


def test_an_import_keeps_a_hand_made_study_and_the_folder_still_opens(out, tmp_path):
    mine = {name: name.encode() for name in ("Sites.csv", "demand.csv", "settings.toml", "distances.csv")}
    for name, data in mine.items():
        (out / name).write_bytes(data)
    (tmp_path / "a.csv").write_text("id,lat,lon,vehicles\nA,48.1,9.1,3\n")
    command("import", "--sites", tmp_path / "a.csv", "--demand", tmp_path / "a.csv", "--out", out)
    assert {name: contents(out)[name.replace(".", ".kept-1.")] for name in mine} == mine
    zipped = shutil.make_archive(tmp_path / "zipped", "zip", out)
    assert evplanner.load(out).distances is None and len(evplanner.load(zipped).sites) == 1


def test_solving_into_the_studys_own_folder_keeps_its_charger_register(out):
    evplanner.save(STUDY, out)
    (out / "stations.csv").write_text("My register")
    command("solve", out, "--algorithm", "myopic", "--out", out)
    assert b"My register" in contents(out).values()
    assert evplanner.check(evplanner.load(out), out).ok


def test_compare_passes_over_what_generate_moved_aside(out):
    (out / "0.txt").write_text("My notes")
    for seed in (1, 2):
        command("generate", "25_8_4", "--count", 2, "--seed", seed, "--out", out)
    assert contents(out).keys() == {"0.txt", "1.txt", "0.kept-1.txt", LEDGER}
    assert len(find_instances(str(out), 1, 0)) == 2


def test_a_sweep_leaves_no_plan_of_an_earlier_one(out, tmp_path):
    evplanner.save(STUDY, tmp_path / "study")
    sweep = "sweep", tmp_path / "study", "--algorithm", "myopic", "--workers", 1, "--out", out
    command(*sweep, "--vary", "budget=2100,4200,6300")
    (out / "budget=6300" / "stations.csv").write_text("My edit")
    command(*sweep, "--vary", "budget=2100,4200", "--set", "site_cost=1000")
    plans = {name for name in contents(out) if "/" in name}
    assert plans == {"budget=4200/stations.csv", "budget=4200/assignments.csv", "budget=6300/stations.kept-1.csv"}
    assert not (out / "budget=2100").exists()


@pytest.mark.parametrize("failing", range(11))
def test_whichever_move_fails_the_folder_stays_as_it_was(out, monkeypatch, failing):
    evplanner.export(STUDY, plan(1), out)
    (out / "stations.csv").write_text("My edit")
    before, replace, count = contents(out), Path.replace, iter(range(99))

    def open_in_excel(source, target):
        if next(count) == failing:
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", open_in_excel)
    with pytest.raises(evplanner.InputError) as refusal:
        evplanner.export(STUDY, plan(2), out)
    assert contents(out) == before
    assert "Nothing was changed" in str(refusal.value)


def test_a_folder_that_denies_writing_is_not_tried_for_ever_on_windows(out, monkeypatch):
    tries, real = itertools.count(), os.open

    def denying(path, flags, *more, **options):
        if flags & (os.O_WRONLY | os.O_RDWR) and Path(path).is_relative_to(out):
            assert next(tries) < 10
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, flags, *more, **options)

    monkeypatch.setattr(os, "open", denying)
    monkeypatch.setattr("tempfile._os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    with pytest.raises(evplanner.InputError, match="Cannot write to"):
        command("solve", "grid-small", "--out", out)


@pytest.mark.parametrize("lock_file", [False, True])
def test_two_writers_take_turns(out, monkeypatch, lock_file):
    if lock_file:
        monkeypatch.setattr(folder_lock, "_lock_itself", lambda folder, stack: False)
    start = threading.Barrier(4)

    def write(number):
        start.wait()
        write_files(out, {f"{name}.csv": b"%d" % number for name in range(30)})

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(write, range(4)))
    written = [path.read_bytes() for path in out.glob("*.csv")]
    assert len(written) == 30 and len(set(written)) == 1

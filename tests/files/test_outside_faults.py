"""Faults outside the program: names that no file can hold, and a disk that fills up."""

import errno
import os
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import evplanner
from evplanner.cli import app
from evplanner.files.faults import Failure
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import ScenarioStore
from tests.support import ROOT, make_study

STUDY = make_study({"x": [0, 2]}, {"x": [0, 2]})
HALF = "Caf\ud83d"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
@pytest.mark.parametrize("command", [["solve"], ["rollout", "--phase", "2030:9000"]])
def test_a_folder_whose_name_is_not_utf8_is_solved_exported_and_saved(tmp_path, command):
    folder = tmp_path / os.fsdecode(b"K\xf6ln")
    evplanner.save(STUDY, folder)
    (folder / "about.toml").unlink()
    ran = CliRunner().invoke(app, [*command, str(folder), "--algorithm=milp", "--out", str(folder / "out")])
    assert ran.exit_code == 0, ran.exception
    assert openpyxl.load_workbook(folder / "out" / "plan.xlsx")["Notes"]["B2"].value == "K\ufffdln"
    evplanner.save(evplanner.load(folder), tmp_path / "again.zip")


def test_half_an_emoji_anywhere_is_exported_and_saved(tmp_path):
    text = pd.Series([HALF], dtype=object)
    demand = pd.DataFrame({"id": text, "x": [0], "y": [0], "name": text, "district": text})
    sites = pd.DataFrame({"id": text, "x": [0], "y": [0], "name": text})
    study = evplanner.from_frames(demand, sites, name=HALF)
    study = replace(study, about=replace(study.about, description=HALF, assumptions=(HALF,), credits=(HALF,)))
    result = evplanner.solve(study, "milp")
    evplanner.export(study, result, tmp_path / "plan")
    evplanner.save(study, tmp_path / "study")
    assert evplanner.check(tmp_path / "study", tmp_path / "plan").ok
    assert evplanner.check(study, tmp_path / "plan").ok
    assert len(evplanner.to_frames(study, result).stations) == 1
    evplanner.plot(study, result).to_html(tmp_path / "map.html")
    store = ScenarioStore(tmp_path)
    assert store.open(store.save(Scenario(HALF, study, result))).plan.cost == result.cost


_ON_A_SMALL_DISK = """
import resource, sys
from evplanner import cli
import evplanner
resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))
{work}
"""


def on_a_small_disk(size, work, folder):
    """A limit on the size of files makes writes fail as a full disk does, and needs no privileges."""
    pytest.importorskip("resource")
    command = [sys.executable, "-B", "-c", _ON_A_SMALL_DISK.format(size=size, work=work)]
    return subprocess.run(
        command, cwd=folder, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("size", [2_000, 5_000, 9_000])
def test_a_disk_that_fills_during_the_workbook_gives_one_line(tmp_path, size):
    evplanner.save(make_study({"x": [0]}, {"x": [0]}), tmp_path / "town")
    ran = on_a_small_disk(
        size, "sys.argv[1:] = 'solve town --algorithm myopic --out out'.split(); cli.main()", tmp_path
    )
    assert "Traceback" not in ran.stderr
    assert ran.returncode == 2 and f"Cannot write to {tmp_path / 'out' / 'plan.xlsx'}" in ran.stderr
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.slow
def test_a_failed_save_names_the_file(tmp_path):
    ran = on_a_small_disk(10, "evplanner.save('grid-small', 'mine.zip')", tmp_path)
    assert f"Cannot write to {tmp_path / 'mine.zip'}: File too large" in ran.stderr


def test_a_full_disk_is_no_fault_of_ours():
    failure = Failure.of(OSError(errno.ENOSPC, "No space left on device"))
    assert not failure.ours and "No space left" in failure.message

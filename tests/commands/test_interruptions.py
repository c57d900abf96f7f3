import signal
import subprocess
import sys
import threading

import pytest
from typer.testing import CliRunner

import evplanner
from evplanner import cli
from evplanner.commands import common, progress
from evplanner.report import exports


def test_sigterm_keeps_the_plan(tmp_path):
    endless = ["--algorithm=vns", "--param=patience=1000000000", "--param=iterations=1000000000", "--time-limit=600"]
    command = [sys.executable, "-m", "evplanner", "solve", "grid-small", *endless, "--out", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as run:
        next(line for line in run.stderr if " plan " in line)
        run.send_signal(signal.SIGTERM)
        run.stderr.read()
    assert run.returncode == 0 and evplanner.check(evplanner.load("grid-small"), tmp_path).ok


@pytest.mark.parametrize(
    ("command", "more"),
    [(["solve", "--algorithm=myopic"], []), (["rollout", "--algorithm=milp", "--phase=2030:1e6"], ["phases.csv"])],
)
def test_a_stopped_export_keeps_the_plan_and_nothing_of_an_earlier_one(tmp_path, monkeypatch, command, more):
    def interrupt(*_):
        raise KeyboardInterrupt

    arguments = [*command, "grid-small", "--out", str(tmp_path)]
    assert CliRunner().invoke(cli.app, arguments).exit_code == 0
    monkeypatch.setattr(exports, "_write_cell", interrupt)
    stopped = CliRunner().invoke(cli.app, arguments)
    assert stopped.exit_code == 130 and "Stopped. Writing only" in stopped.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"stations.csv", "assignments.csv", ".evplanner.json", *more}
    assert CliRunner().invoke(cli.app, ["check", "grid-small", str(tmp_path)]).exit_code == 0


def test_silent_work_says_what_it_is_doing(monkeypatch):
    said, heard = [], threading.Event()
    monkeypatch.setattr(progress, "FIRST_SECONDS", 0.01)
    monkeypatch.setattr(common, "say", lambda text: "3 of 4" in text and (said.append(text), heard.set()))
    with progress.working("Writing") as update:
        update("Writing 3 of 4")
        assert heard.wait(120)
    assert said[0].startswith("Writing 3 of 4 (")


def test_a_fault_of_ours_is_named_and_logged(monkeypatch, private_cache, capsys):
    monkeypatch.setattr(cli, "app", lambda prog_name: 1 / 0)
    monkeypatch.setattr(cli, "treat_as_ctrl_c", lambda: None)
    with pytest.raises(SystemExit, match="70"):
        cli.main()
    assert "This is a fault in evplanner" in capsys.readouterr().err
    assert "ZeroDivisionError" in (private_cache / "faults.log").read_text()

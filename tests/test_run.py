"""run.py, which run.sh and run.cmd start, with a stand-in for every program that it would run."""

import re
import subprocess
import tomllib
from importlib.metadata import version

from packaging.requirements import Requirement

import run
from tests.support import ROOT


def test_on_windows_it_installs_once_and_passes_arguments_and_the_exit_code_on(tmp_path, monkeypatch):
    root, calls = tmp_path / "Jürgen Ζ", []
    (root / ".venv").mkdir(parents=True)
    (root / "pyproject.toml").write_text("")

    def stand_in(command, **_):
        calls.append(command)
        if "--only-binary" in command:
            raise subprocess.CalledProcessError(1, command)
        return subprocess.CompletedProcess(command, 3)

    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(run, "WINDOWS", True)
    monkeypatch.setattr(run.subprocess, "run", stand_in)
    monkeypatch.setattr(run.signal, "signal", lambda *_: None)
    assert [run.main(["solve", "my town"]) for _ in range(2)] == [3, 3]
    assert [call[2] for call in calls if call[1] == "-m"] == ["venv", "pip", "pip", "evplanner", "evplanner"]
    assert calls[-1] == [str(root / ".venv/Scripts/python.exe"), "-m", "evplanner", "solve", "my town"]


def test_streamlit_is_capped_at_the_tested_version():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (allowed,) = (need.specifier for need in map(Requirement, needs) if need.name == "streamlit")
    major, minor = map(int, version("streamlit").split(".")[:2])
    assert version("streamlit") in allowed and f"{major}.{minor + 1}" not in allowed


def test_no_plugin_that_gives_a_failed_test_a_second_try_is_installed_with_us():
    for name in ("pyproject.toml", "requirements-dev.txt"):
        assert not re.findall("rerunfailures|pytest-retry|flaky", (ROOT / name).read_text())

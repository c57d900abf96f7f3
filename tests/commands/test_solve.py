"""The command line's contract, tried through real processes."""

import json
import os
import queue
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import evplanner
from benchmarks.cities import draw_city
from evplanner.commands import searching
from evplanner.commands.solve import _description
from evplanner.solvers.auto import warm_up
from tests.support import make_study, run_cli

KEYS = {"status", "objective", "bound", "gap", "cost", "seconds", "algorithm", "backend"}
KEYS |= {"stations", "assignments", "reasons", "fixes"}


@pytest.fixture
def study(tmp_path):
    demand = {"id": ["060750479.01"], "x": [0], "vehicles": [20]}
    evplanner.save(make_study(demand, {"id": ["=Αγορά", "b"], "x": [2, 4]}, stations=1), tmp_path / "study")
    return tmp_path / "study"


@pytest.mark.slow
def test_json_is_one_object_and_the_export_passes_check(study, tmp_path):
    solved = run_cli("solve", study, "--json", "--set", "level2.cost=1500", "--out", tmp_path / "plan")
    answer = json.loads(solved.stdout)
    assert solved.returncode == 0
    assert answer.keys() >= KEYS
    assert [answer[key] for key in ("status", "objective", "bound", "gap", "cost")] == ["optimal", 40, 40, 0, 3100]
    assert answer["stations"] == [{"id": "=Αγορά", "level2": 2, "level3": 0}]
    assert answer["assignments"] == [{"demand": "060750479.01", "site": "=Αγορά", "vehicles": 20}]
    assert run_cli("check", study, tmp_path / "plan").returncode == 0

    (tmp_path / "plan" / "stations.csv").write_text("id,level2,level3\n=Αγορά,1,0\n", encoding="utf-8")
    judged = run_cli("check", study, tmp_path / "plan")
    assert judged.returncode == 1
    assert "its chargers can serve 12" in judged.stdout


@pytest.mark.parametrize(("algorithm", "status", "code"), [("auto", "infeasible", 3), ("sa", "unknown", 4)])
def test_without_a_plan_the_exit_code_tells_proof_from_failure(study, algorithm, status, code):
    solved = run_cli("solve", study, "--json", "--algorithm", algorithm, "--set", "radius_km=1")
    answer = json.loads(solved.stdout)
    assert (solved.returncode, answer["status"], answer["objective"], answer["gap"]) == (code, status, None, None)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "budget"], "KEY=VALUE"),
        (["--set", "radius=3"], "Did you mean 'radius_km' or 'radius_on'"),
        (["--algorithm", "simplex"], "unknown algorithm"),
        (["--backend", "cplex"], "unknown backend"),
        (["--time-limit", "0"], "more than 0 seconds"),
        (["--gap", "5"], "fraction from 0 to 1"),
        (["--param", "heat=3"], "unknown parameter"),
    ],
)
def test_bad_arguments_get_one_line(study, flags, message):
    solved = run_cli("solve", study, "--json", *flags)
    assert (solved.returncode, solved.stdout, len(solved.stderr.splitlines())) == (2, "", 1)
    assert message in solved.stderr


def test_an_output_folder_that_cannot_be_written_is_reported_before_solving(study):
    solved = run_cli("solve", study, "--out", study / "sites.csv" / "plan")
    assert (solved.returncode, solved.stdout) == (2, "")
    assert "Cannot write to" in solved.stderr


@pytest.mark.parametrize("algorithm", ["milp", "ga"])
def test_an_algorithm_that_cannot_cope_with_the_size_suggests_auto(algorithm):
    with pytest.raises(evplanner.InputError, match="Use the algorithm 'auto'"):
        evplanner.solve(draw_city(6000, 0), algorithm)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.slow
def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    warm_up()
    city = draw_city(4000, 0).with_settings({"stations": "any", "unserved_km": 25})
    evplanner.save(city, tmp_path / "city")
    command = [sys.executable, "-m", "evplanner", "solve", "city", "--json", "--time-limit", "inf", "--out", "plan"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if " plan " in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=120)
    assert (process.returncode, json.loads(out)["status"]) == (0, "feasible")
    assert "Traceback" not in err
    assert evplanner.check(city, tmp_path / "plan").plan.objective == pytest.approx(json.loads(out)["objective"])


def test_the_summary_never_rounds_a_gap_down_or_drops_cents():
    study = make_study({"x": [0]}, {"x": [2]}, site_cost=99.5)
    result = replace(evplanner.solve(study), status="feasible", bound=1.99999)
    summary = "\n".join(_description(study, result))
    assert "within 0.01% of the best possible" in summary
    assert "Cost €2,099.50" in summary


@pytest.mark.slow
def test_generate_gives_the_same_files_for_the_same_seed(tmp_path):
    def draw(seed, folder):
        assert run_cli("generate", "36_15_10", "--count", 2, "--seed", seed, "--out", tmp_path / folder).returncode == 0
        return [path.read_bytes() for path in sorted((tmp_path / folder).glob("*.txt"))]

    first = draw(5, "a")
    assert len(set(first)) == 2
    assert first == draw(5, "b") != draw(6, "c")


def test_a_small_study_loads_neither_a_compiler_nor_the_dashboard():
    heavy = "{'numba', 'streamlit', 'pyomo', 'pandas'}"
    script = (
        "import sys, evplanner, evplanner.cli; from evplanner.solvers.auto import route;"
        "route._PATIENCE_SECONDS = 600; evplanner.solve(evplanner.load('grid-medium'));"
        f"print({heavy} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_a_terminal_that_lacks_a_letter_gets_its_code(study):
    solved = run_cli("solve", study, env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert solved.returncode == 0
    assert r"Cost \u20ac4,100" in solved.stdout


def test_the_plan_is_written_though_nobody_reads_the_output(study, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "evplanner", "solve", study, "--out", tmp_path / "plan"]
    with open(writing, "wb") as pipe:
        assert subprocess.run(command, stdout=pipe, stderr=pipe, timeout=180).returncode == 0
    assert evplanner.check(evplanner.load(study), tmp_path / "plan").ok


def test_an_earlier_plan_in_the_folder_is_not_passed_off_as_new(study, tmp_path):
    (tmp_path / "stations.csv").write_text("id,level2,level3")
    assert "that of an earlier run" in run_cli("solve", study, "--set", "budget=1", "--out", tmp_path).stderr


def test_a_solver_that_is_slow_to_stop_does_not_hold_up_the_answer_to_ctrl_c(monkeypatch):
    told = queue.SimpleQueue()
    monkeypatch.setattr(searching.common, "say", told.put)
    assert "Press Ctrl-C again" in searching.aside(lambda: told.get(timeout=60), stop=lambda: True)

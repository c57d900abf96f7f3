import csv
import itertools
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import evplanner
from evplanner.analysis.sweep import Sweep, run_sweep
from evplanner.solvers.driver import Request
from tests.support import make_study, run_cli

STUDY = make_study({"x": [0, 2, 4], "vehicles": [1, 5, 2]}, {"x": [0, 2, 4]})
BUDGETS = [1000, 2100, 4200, 6300]


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def solved(**settings):
    return evplanner.solve(STUDY.with_settings(settings), "milp", explain=False)


def test_more_budget_is_never_worse_in_whatever_order_runs_end():
    poor = replace(solved(budget=2100), status="feasible", bound=0.0)
    ends = {2100: solved(budget=2100), 4200: solved(budget=4200), 5000: None, 6300: poor}
    for order in itertools.permutations(ends):
        sweep = Sweep(STUDY, "budget", list(ends), Request())
        for value in order:
            sweep.record(value, ends[value])
            shown = [plan.objective for plan in sweep.plans]
            assert shown == sorted(shown, reverse=True)
        found = [(point.result.status, point.result.objective, point.carried_from) for point in sweep.points]
        assert found == [("optimal", 6, None), ("optimal", 2, None), ("feasible", 2, 4200), ("feasible", 2, 4200)]


def test_a_plan_is_carried_only_where_it_keeps_the_rules():
    sweep = Sweep(STUDY, "stations", [1, 2], Request())
    sweep.record(2, solved(stations=2))
    sweep.record(1, None)
    assert [point.result.status for point in sweep.points] == ["unknown", "optimal"]


def test_the_command_writes_the_curve_the_safe_bets_and_each_plan(tmp_path):
    evplanner.save(STUDY, tmp_path / "study")
    run = run_cli("sweep", tmp_path / "study", "--vary", "budget=1000,2100,4200,2.1e3,inf", "--out", tmp_path)
    assert run.returncode == 0, run.stderr
    assert [(row["budget"], row["status"], row["objective"]) for row in rows(tmp_path / "sweep.csv")] == [
        ("1000", "infeasible", ""),
        ("2100", "optimal", "6"),
        ("4200", "optimal", "2"),
        ("inf", "optimal", "0"),
    ]
    bets = [(row["id"], row["plans"], row["safe_bet"]) for row in rows(tmp_path / "safe_bets.csv")]
    assert bets == [("s1", "3", "true"), ("s2", "2", "true"), ("s0", "1", "false")]
    assert evplanner.check(STUDY.with_settings({"budget": 4200}), tmp_path / "budget=4200").plan.objective == 2


@pytest.mark.parametrize(
    ("vary", "code", "message"),
    [("budgt=1", 2, "Did you mean 'budget'"), ("budget=1,x", 2, "'x'"), ("budget=", 2, "values"), ("budget=1", 3, "")],
)
@pytest.mark.slow
def test_exit_codes(tmp_path, vary, code, message):
    run = run_cli("sweep", "grid-small", "--vary", vary, "--out", tmp_path)
    assert run.returncode == code and message in run.stderr and "Traceback" not in run.stderr


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_ctrl_c_keeps_the_runs_that_have_ended(tmp_path, sign):
    values = ",".join(str(budget) for budget in [1, *range(90_000, 90_150)])
    command = [sys.executable, "-m", "evplanner", "sweep", "grid-medium", "--vary", f"budget={values}", "--workers=1"]
    with subprocess.Popen([*command, "--algorithm=milp", "--out", tmp_path], stderr=subprocess.PIPE, text=True) as run:
        assert next(line for line in run.stderr if line.startswith("[")).startswith("[1/151]")
        run.send_signal(sign)
        assert "Traceback" not in run.stderr.read()
    assert 1 <= len(rows(tmp_path / "sweep.csv")) < 151


def test_a_cluster_that_loses_a_worker_runs_each_value_once(cluster):
    sweep = Sweep(STUDY, "budget", BUDGETS, Request("milp"))
    ended = []
    for point in run_sweep(sweep, scheduler=cluster.address):
        cluster.workers[0].kill()
        ended.append(point.value)
    assert sorted(ended) == BUDGETS
    assert [(point.result.objective, point.error) for point in sweep.points] == [(None, ""), (6, ""), (2, ""), (0, "")]

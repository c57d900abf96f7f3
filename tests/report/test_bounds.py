import math
from dataclasses import replace

import pytest

import evplanner
from evplanner.analysis.sweep import Sweep
from evplanner.files.scenarios.scenario_file import Scenario, read_scenario, write_scenario
from evplanner.solvers.driver import Request
from tests.support import make_study

STUDY = make_study({"x": [0, 2]}, {"x": [1]})
RESULT = evplanner.solve(STUDY, "myopic")


@pytest.mark.parametrize("bound", [1e9, 2.001, math.inf, math.nan, "high", True])
def test_a_bound_that_cannot_be_true_is_refused(tmp_path, bound):
    with pytest.raises(evplanner.InputError, match="bound"):
        evplanner.export(STUDY, RESULT.plan, tmp_path / "out", bound=bound)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("bound", "words"),
    [
        (2, "is proven the"),
        (1.8, "is within 10% of"),
        (1.79, "gap is still 10.5%"),
        (-math.inf, "is not proven to be near"),
    ],
)
def test_a_bound_that_can_be_true_is_worded(tmp_path, bound, words):
    evplanner.export(STUDY, RESULT.plan, tmp_path, bound=bound)
    assert words in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("bound", "read"),
    [(1e9, ("feasible", None)), (None, ("feasible", None)), (1, ("feasible", 1)), (2, ("optimal", 2))],
)
def test_a_scenario_is_optimal_only_by_a_bound_that_can_be_true(bound, read):
    file = write_scenario(Scenario("a", STUDY, replace(RESULT, status="optimal", bound=bound)))
    result = read_scenario(file, "a").result
    assert (result.status, result.bound) == read


def test_a_carried_plan_that_refutes_a_bound_is_not_proven_by_it():
    sweep = Sweep(STUDY, "budget", [1e6, 2e6], Request())
    sweep.record(1e6, RESULT)
    sweep.record(2e6, replace(RESULT, status="unknown", plan=None, bound=5.0))
    assert (sweep.points[1].result.status, sweep.points[1].result.bound) == ("feasible", None)

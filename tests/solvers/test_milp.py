import sys
from contextlib import suppress

import pytest

import evplanner
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Bound, Incumbent
from tests.brute_force import best_merit
from tests.support import make_study, tight_study


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force(seed):
    study = tight_study(seed, points=3, sites=4, most_vehicles=2)
    study = study.with_settings({"budget": study.settings.budget / 2.5, "level3.vehicles_per_day": 3})
    result = solve_study(study, Request("milp"))
    best = best_merit(study)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert best is None or result.objective == pytest.approx(best[0])


def test_without_gurobipy_it_says_so_and_runs_on_highs(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    result = evplanner.solve(make_study({"x": [0]}, {"x": [2]}), "milp", backend="gurobi")
    assert (result.objective, result.backend) == (2, "highs")
    assert result.notes == ("Solving on HiGHS: gurobipy is not installed.",)


def test_a_model_beyond_the_gurobi_licence_runs_on_highs():
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as model:
        model.addVars(2001)
        with suppress(gurobipy.GurobiError):
            model.optimize()
            pytest.skip("this Gurobi licence has no limit on size")
    study = evplanner.generate("100_60_15", feasible=True)[0].with_settings({"radius_km": "inf"})
    result = evplanner.solve(study, "milp", backend="gurobi")
    assert (result.status, result.backend) == ("optimal", "highs")
    (note,) = result.notes
    assert note.startswith("Solving on HiGHS") and "licence" in note


def test_reports_plans_and_bounds_as_it_goes_and_stop_keeps_the_plan():
    events = []
    result = solve_study(
        evplanner.load("montreal"),
        Request("milp"),
        on_event=events.append,
        stop=lambda: any(isinstance(event, Incumbent) for event in events),
    )
    assert result.plan is [event.plan for event in events if isinstance(event, Incumbent)][-1]
    assert result.status == "feasible"
    assert all(event.value <= result.objective for event in events if isinstance(event, Bound))

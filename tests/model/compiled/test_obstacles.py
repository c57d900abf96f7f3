import math
from dataclasses import replace

import pytest

from evplanner.model.compiled.obstacles import obstacles, plainly_infeasible
from evplanner.model.compiled.problem import compile_problem
from evplanner.solvers.formulation import assignment_model
from evplanner.solvers.mip import Watch, solve_mip
from evplanner.solvers.run import Run
from tests.support import make_study, tight_study

CASES = {
    "2 demand points have no usable site within 5 km: 'd1' and 'd2', with 2 vehicles a day.": (
        make_study({"x": [0, 9, 9]}, {"x": [0]}),
        (1, 2),
        (),
    ),
    "Demand is 410 vehicles a day, and 4 new stations can serve at most 384.": (
        make_study({"x": [0], "vehicles": [410]}, {"x": [0] * 5, "places": [2] * 5, "power_kw": [200] * 5}, stations=4),
        (),
        (),
    ),
    "Stations and chargers for 60 vehicles a day cost at least €6,500, and the budget is €6,000.": (
        make_study(
            {"x": [0], "vehicles": [60]},
            {"x": [0, 1], "status": ["existing", ""], "installed_level2": [1, 0], "site_cost": [9000, 500]},
            budget=6000,
        ),
        (),
        (),
    ),
    "Opening 2 new stations, with one charger each, costs at least €4,200, and the budget is €4,199.": (
        make_study({"x": [0]}, {"x": [0, 1]}, stations=2, budget=4199),
        (),
        (),
    ),
    "2 sites that must be open are within the spacing of 1 km of another: 's0' and 's1'.": (
        make_study({"x": [0]}, {"x": [0, 1, 3], "status": ["required", "existing", ""]}, spacing_km=1),
        (),
        (0, 1),
    ),
    "The study requires 2 sites and asks for 1 new station.": (
        make_study({"x": [0]}, {"x": [0, 1], "status": ["required"] * 2}, stations=1),
        (),
        (0, 1),
    ),
}


@pytest.mark.parametrize("text", CASES)
def test_a_reason_gives_its_numbers_and_its_culprits(text):
    study, points, sites = CASES[text]
    found = [(reason.text, reason.points, reason.sites) for reason in obstacles(compile_problem(study))]
    assert found == [(text, points, sites)]


def test_counting_never_refuses_the_least_budget_and_often_refuses_less():
    refused = 0
    for seed in range(30):
        problem = compile_problem(tight_study(seed, 6, 6).with_settings({"budget": math.inf, "unserved_km": math.inf}))
        model = assignment_model(problem)
        cheapest = solve_mip(
            model.linear.minimising(*model.columns.terms("cost")), Run(problem), Watch(60, lambda: False)
        )
        if cheapest.x is not None:
            least = round(cheapest.bound)
            assert not plainly_infeasible(replace(problem, budget=least))
            refused += plainly_infeasible(replace(problem, budget=0.7 * least))
    assert refused >= 10

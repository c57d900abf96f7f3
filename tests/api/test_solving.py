import pytest

import evplanner
from tests.support import make_study


def test_the_public_surface_is_the_documented_one():
    assert set(evplanner.__all__) == {
        *("load", "save", "generate", "solve", "check", "export"),
        *("from_frames", "to_frames", "Frames", "import_study", "indicators", "sweep", "compare"),
        *("plot", "plot_convergence"),
        *("simulate", "Simulation", "calibrate", "reserves", "Reserves", "business_case", "BusinessCase"),
        *("rollout", "check_rollout", "mark_as_built", "Phase", "RolloutResult", "RolloutVerdict"),
        *("Study", "Settings", "Plan", "Station", "Assignment", "Result", "Fix", "Verdict", "InputError"),
    }


def test_a_plan_that_fails_the_check_is_not_exported(tmp_path):
    study = make_study({"x": [0]}, {"x": [2]})
    plan = evplanner.solve(study).plan
    with pytest.raises(evplanner.InputError, match="beyond the radius"):
        evplanner.export(study.with_settings({"radius_km": 1}), plan, tmp_path / "plan")
    assert not (tmp_path / "plan").exists()


@pytest.mark.parametrize("algorithm", ["auto", "milp", "bnb-best-half"])
@pytest.mark.parametrize(
    ("demand", "sites", "settings", "objective"),
    [
        ({"vehicles": [0]}, {}, {}, 0),
        ({"vehicles": [0]}, {"status": ["excluded"]}, {}, 0),
        ({"vehicles": [3]}, {"status": ["excluded"]}, {"unserved_km": 5}, 15),
        ({"vehicles": [3]}, {}, {"unserved_km": 5, "stations": 0}, 15),
        ({"vehicles": [3]}, {}, {"unserved_km": 5, "budget": 0}, 15),
        ({"vehicles": [3]}, {"status": ["existing"]}, {"unserved_km": 5}, 15),
        ({"vehicles": [3]}, {"status": ["existing"], "installed_level2": [1]}, {"budget": 0}, 6),
        ({"vehicles": [3]}, {}, {"unserved_km": 0}, 0),
        ({"vehicles": [3]}, {}, {"site_cost": 0, "level2.cost": 0, "level3.cost": 0, "budget": 0}, 6),
    ],
)
def test_studies_at_the_edges_of_the_model(algorithm, demand, sites, settings, objective):
    result = evplanner.solve(make_study({"x": [0], **demand}, {"x": [2], **sites}, **settings), algorithm)
    assert (result.status, result.objective) == ("optimal", objective)


def test_montreal_uses_both_levels_and_its_budget_matters():
    study = evplanner.load("montreal")
    result = evplanner.solve(study, gap=0.005, time_limit=300)
    richer = evplanner.solve(study.with_settings({"budget": 1.3 * study.settings.budget}), gap=0.005, time_limit=300)
    assert min(result.plan.chargers) > 0
    assert richer.objective < result.bound
    assert "illustrative" in study.about.description

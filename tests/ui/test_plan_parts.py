import math
from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner.analysis.trip_bands import trip_bands
from evplanner.model.geometry import straight_km
from evplanner.model.wording import quality
from evplanner.solvers.driver import Request
from evplanner.ui.pages.plan.headline import status_line
from evplanner.ui.pages.plan.panels.indicators import show_indicators
from evplanner.ui.pages.plan.panels.new_site import with_site
from evplanner.ui.pages.plan.panels.why_not import verdict
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.views.colors import LIGHT
from evplanner.views.map.stations import station_layers
from evplanner.views.map.steering import reach_layers
from tests.support import make_study
from tests.ui.driving import drawn, words


@pytest.mark.parametrize(("gap", "words"), [(0.004, "0.4%"), (0.00401, "0.5%"), (0.00031, "0.04%"), (1e-6, "0.01%")])
def test_the_gap_is_never_rounded_down(gap, words):
    assert quality(gap) == f"within {words} of the best possible"


@pytest.mark.parametrize(
    ("algorithm", "settings", "words"),
    [
        ("milp", {}, "Best possible"),
        ("myopic", {}, "Plan found"),
        ("milp", {"budget": 1}, "It is proven"),
        ("myopic", {"budget": 1}, "none is ruled out"),
    ],
)
def test_the_status_claims_only_what_is_proven(algorithm, settings, words):
    study = evplanner.load("grid-small", settings)
    assert words in status_line(
        Workspace(study), Solve(study, Request(algorithm), saved=evplanner.solve(study, algorithm))
    )


def test_the_status_says_what_the_best_plan_counts_for_unserved_vehicles():
    study = make_study({"x": [0, 50]}, {"x": [1]}, radius_km=5, unserved_km=30)
    line = status_line(Workspace(study), Solve(study, Request("milp"), saved=evplanner.solve(study, "milp")))
    assert "Best possible" in line and "counts as 30 km" in line and "less travel" not in line


def test_a_plan_that_serves_nobody_is_not_called_the_best_possible():
    study = make_study({"x": [0]}, {"x": [1]}, unserved_km=30, **{"level2.kw": 900, "level3.kw": 900})
    solve = Solve(study, Request("milp"), saved=evplanner.solve(study, "milp", explain=False))
    line = status_line(Workspace(study), solve)
    assert "Serves nobody" in line and "green" not in line


def test_a_plan_that_leaves_vehicles_out_is_not_said_to_have_room():
    study = make_study({"x": [0, 50]}, {"x": [1]}, unserved_km=30)
    plan = evplanner.solve(study, "milp").plan
    said = words(drawn(lambda work: show_indicators(work, plan), Workspace(study)))
    assert "leaves out 1 vehicle a day" in said and "room on every side" not in said


def test_why_not_here_gives_the_travel_and_money_that_it_costs():
    study = make_study({"x": [0], "vehicles": [2]}, {"x": [1, 3, 9], "site_cost": [100, 600, 100]}, stations=1)
    before = evplanner.solve(study, "milp")

    def answer(site):
        required = study.with_status(site, "required")
        return " ".join(verdict(study, site, before, evplanner.solve(required, "milp")))

    assert answer("s1") == (
        "A station here adds 4.0 vehicle-km a day (+200.00%). The average trip goes from 1.000 km to 3.000 km. "
        "The plan costs €500 more (placeholder prices). It drops 's0'."
    )
    assert answer("s2").startswith("No plan can have a station here")


@pytest.mark.parametrize(
    ("site", "bound", "words"),
    [
        ("s3", 0, "serves nobody in the best plan found. That plan is better than the one on the map, but only"),
        ("s1", 0, "saves 4.0 vehicle-km a day (-66.67%). The average trip goes from 3.000 km to 1.000 km. That may be"),
        ("s2", 7, "At best, a station here adds 1.0 vehicle-km a day"),
    ],
)
def test_why_not_here_credits_no_site_with_the_difference_between_unproven_plans(site, bound, words):
    study = make_study({"x": [0], "vehicles": [2]}, {"x": [3, 1, 4, 50]}, stations=2 if site == "s3" else 1)
    weak = study.with_status("s1", "excluded").with_status("s0", "required")
    shown = replace(evplanner.solve(weak, "milp"), status="feasible", bound=0)
    tried = replace(evplanner.solve(study.with_status(site, "required"), "milp"), status="feasible", bound=bound)
    answer = " ".join(verdict(study, site, shown, tried))
    assert words in answer and not answer.startswith("A station here")


def test_added_sites_get_new_ids_and_assumed_room():
    study = with_site(with_site(sample("montreal"), -73.6, 45.5, "Marché"), -73.5, 45.4)
    assert study.sites.ids[-2:] == ("new-1", "new-2")
    assert (study.sites.names[-2], study.sites.xy[-2].tolist()) == ("Marché", [-73.6, 45.5])
    assert math.isnan(study.sites.places[-1])


def test_badges_count_installed_chargers_too():
    sites = {"x": [0], "status": ["existing"], "installed_level2": [2], "installed_level3": [1]}
    study = make_study({"x": [1]}, sites)
    (badge,) = station_layers(study, study.sites, evplanner.solve(study, "milp").plan, LIGHT)[0].rows
    assert (badge["two"], badge["three"], badge["outline"]) == (2, 1, LIGHT.ink)


def test_the_radius_on_the_map_allows_for_the_detour():
    study = make_study({"lat": [45.5], "lon": [-73.6]}, {"lat": [45.501], "lon": [-73.6]}, radius_km=3, detour=1.5)
    (ring,) = reach_layers(study, evplanner.solve(study, "milp").plan, LIGHT)[0].rows
    assert straight_km(np.array(ring["p"]), study.sites.xy[0], True) == pytest.approx(2, abs=0.01)


def test_trip_bands_count_vehicles_up_to_and_including_each_limit():
    study = make_study({"x": [0, 0.5, 0.6, 5], "vehicles": [1, 2, 3, 4]}, {"x": [0]})
    bands = trip_bands(evplanner.solve(study, "milp").plan)
    assert {band.to_km: band.vehicles for band in bands if band.vehicles} == {0.5: 3, 1: 3, 5: 4}


def test_a_sample_name_from_the_browser_never_leads_to_a_path(tmp_path):
    evplanner.save(sample("grid-small"), tmp_path / "private")
    for name in (str(tmp_path / "private"), "../sample_instances/grid-small"):
        with pytest.raises(evplanner.InputError, match="unknown sample"):
            sample(name)

"""What is marked as built stays under the rules that it was planned by."""

import numpy as np
import pytest

import evplanner
from evplanner import Phase
from evplanner.analysis.rollout.years import first_phases, years_of
from tests.support import make_study

SLOW_ONLY = {"levels": "level2", "max_per_level": 3, "default_places": 9, "default_power_kw": 500, "unserved_km": 9}


def test_a_limit_on_chargers_is_not_granted_anew(tmp_path):
    study = make_study({"x": [0], "vehicles": [100]}, {"x": [0, 90]}, budget=4100, **SLOW_ONLY)
    for chargers in (2, 3, 3):
        evplanner.save(evplanner.mark_as_built(study, evplanner.solve(study, "milp")), tmp_path)
        study = evplanner.load(tmp_path)
        assert study.sites.installed_level2.tolist() == [chargers, 0]
    assert study.name == "test, as built"
    assert np.isnan(study.sites.max_level2[1]) and np.isnan(study.sites.max_level3).all()


def test_a_cable_is_as_ordered_and_a_later_marking_does_not_thin_it():
    study = make_study({"x": [0], "vehicles": [12]}, {"x": [0]}, **{**SLOW_ONLY, "max_per_level": 9})
    first = evplanner.rollout(study, [(2027, 9000, 1), (2030, 9000, 3)], algorithm="milp")
    built = evplanner.mark_as_built(study, first, 2027)
    assert built.sites.power_kw[0] == 66
    assert evplanner.rollout(built, [(2030, 90_000, 9)], algorithm="milp").plans[2030].stations[0].level2 == 2
    smaller = evplanner.rollout(built, [(2030, 9000, 2)], algorithm="milp")
    assert evplanner.mark_as_built(built, smaller).sites.power_kw[0] == 66


@pytest.mark.slow
def test_montreal_is_built_year_by_year_as_its_first_build_list_said():
    study = evplanner.load("montreal-typical")
    phases = [Phase(2027, 1_500_000, 0.5), Phase(2030, 1_200_000, 1.0), Phase(2033, 1_200_000, 1.5)]
    result = evplanner.rollout(study, phases, gap=0.2)
    ordered = {work.site: work.final_kw for work in years_of(result.study, result.rollout)[0].works}
    spent = 0
    for at, phase in enumerate(phases):
        spent += result.plans[phase.year].cost
        study = evplanner.mark_as_built(study, result, phase.year)
        sites = study.sites
        assert study.name == f"Montreal, as built in {phase.year}"
        assert [(later.year, later.growth) for later in study.phases] == [(y, g) for y, _, g in phases[at + 1 :]]
        assert sites.installed_level2.max() <= 6
        assert all(22 * sites.installed_level2[j] + 100 * sites.installed_level3[j] <= ordered[j] for j in ordered)
        if study.phases:
            assert sum(later.budget for later in study.phases) == 3_900_000 - spent
            result = evplanner.rollout(study, gap=0.2)
    (further,) = first_phases(study)
    assert further.year > 2033
    assert (further.budget, further.growth) == (3_900_000 - spent, 1.5)

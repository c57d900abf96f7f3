import pytest

import evplanner
from evplanner.files.study.folder import study_files, study_from_files
from evplanner.solvers.registry import ALGORITHMS
from tests.support import make_study


def limited(**limits):
    """Thirty vehicles take three Level 2 for 6,000, or one Level 3 for 7,000."""
    sites = {"x": [1], "places": [5], "power_kw": [500], **{name: [most] for name, most in limits.items()}}
    return make_study({"x": [0], "vehicles": [30]}, sites, stations=1, **{"level3.cost": 7000})


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_keeps_the_limit_of_a_site(algorithm):
    result = evplanner.solve(limited(max_level2=2), algorithm=algorithm)
    assert result.plan.stations == (evplanner.Station("s0", 0, 1),)


def test_the_lower_limit_wins():
    plan = evplanner.solve(limited()).plan
    assert plan.stations == (evplanner.Station("s0", 3, 0),)
    assert evplanner.check(limited(max_level2=3), plan).ok
    for study in (limited(max_level2=2), limited(max_level2=9).with_settings({"max_per_level": 2})):
        assert "the most allowed is 2" in evplanner.check(study, plan).violations[0]
    assert evplanner.solve(limited(max_level2=2, max_level3=0)).status == "infeasible"


def test_the_columns_are_written_only_where_they_hold_a_limit():
    assert b"max_level" not in study_files(limited())["sites.csv"]
    again = study_from_files(study_files(limited(max_level3=0)), "again")
    assert again.sites.max_level3.tolist() == [0]
    assert not again.sites.extra

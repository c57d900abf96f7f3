"""Roll-outs made by hand. Level 2 carries 12 vehicles for 2,000, and Level 3 carries 48 for 6,000."""

import pytest

import evplanner
from evplanner import Assignment, Plan, Station
from tests.support import make_study


def judged(*years, budgets=(50_000, 0, 0), status="candidate"):
    """Each year is its load and its mix at the one site, which is None while that is closed."""
    sites = {"x": [1], "places": [6], "power_kw": [400], "status": [status], "installed_level2": [1]}
    study = make_study({"x": [0], "vehicles": [1]}, sites, stations=7, budget=1)
    phases = [(2027 + at, budgets[at], load) for at, (load, _) in enumerate(years)]
    plans = {
        2027 + at: Plan((Station("s0", *mix),), (Assignment("d0", "s0", load),))
        for at, (load, mix) in enumerate(years)
        if mix
    }
    return evplanner.check_rollout(study, plans, phases)


@pytest.mark.parametrize(
    ("years", "options"),
    [
        ([(0, None), (10, (1, 0)), (20, (2, 0))], {}),
        ([(10, (0, 1)), (48, (0, 1))], {}),
        ([(10, (1, 0)), (48, (4, 0))], {}),
        ([(20, (2, 0)), (5, (2, 0)), (0, (2, 0))], {}),
        ([(0, (1, 0)), (10, (1, 0))], {"status": "required"}),
        ([(10, (0, 0)), (20, (1, 0))], {"status": "existing"}),
        ([(10, (1, 0)), (20, (2, 0))], {"budgets": (3000, 1100)}),
    ],
)
def test_sound_rollouts_pass(years, options):
    verdict = judged(*years, **options)
    assert verdict.violations == ()
    assert verdict.rollout.objective == sum(load for load, _ in years)


@pytest.mark.parametrize(
    ("years", "options", "fault"),
    [
        ([(10, (1, 0)), (0, None)], {}, "2028: Station 's0' is open in 2027 and is removed"),
        ([(10, (1, 0)), (48, (0, 1))], {}, "2028: Station 's0' has a Level 2 charger removed"),
        ([(10, (2, 0)), (20, (2, 0))], {}, "2027: Station 's0' buys a Level 2 charger that could wait"),
        ([(10, (1, 0)), (12, (1, 1))], {}, "2028: Station 's0' buys a Level 3 charger that could be left out"),
        ([(0, (1, 0)), (10, (1, 0))], {}, "2027: Station 's0' opens and serves no vehicle, so it could wait"),
        ([(10, (1, 0)), (20, (1, 0))], {"status": "existing"}, "2027: Station 's0' buys a Level 2 charger that could"),
        ([(10, (0, 1)), (20, (0, 1))], {}, "2027: Station 's0' wastes 4,000.00"),
        ([(10, (1, 0)), (20, (1, 0))], {}, "2028: Station 's0' serves 20 vehicles a day"),
        ([(10, (1, 0)), (20, (2, 0))], {"budgets": (2000, 9000)}, "2027: The plan costs 2,100.00, over the budget"),
        ([(0, None), (10, (1, 0))], {"status": "required"}, "2027: Site 's0' is required"),
    ],
)
def test_each_broken_rule_is_named_with_its_year(years, options, fault):
    verdict = judged(*years, **options)
    assert not verdict.ok
    assert [text[: len(fault)] for text in verdict.violations] == [fault]


def test_what_is_built_exists_and_can_still_grow():
    study = make_study({"x": [0], "vehicles": [10]}, {"x": [1, 9], "installed_level2": [3, 0]})
    result = evplanner.rollout(study, [(2027, 3000), (2030, 1100, 2)])
    built = evplanner.mark_as_built(study, result, 2027)
    assert built.sites.status == ("existing", "candidate")
    assert (built.sites.installed_level2[0], built.sites.places[0], built.sites.power_kw[0]) == (1, 4, 44)
    assert built.phases == (evplanner.Phase(2030, 2000, 2),)
    assert (
        evplanner.rollout(built).plans[2030].stations == evplanner.solve(built).plan.stations == (Station("s0", 1, 0),)
    )
    again = evplanner.mark_as_built(built, evplanner.solve(built))
    assert (again.sites.installed_level2[0], evplanner.solve(again).cost) == (2, 0)
    with pytest.raises(evplanner.InputError, match="2028 is not a year"):
        evplanner.mark_as_built(study, result, 2028)

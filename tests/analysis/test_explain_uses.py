"""Why a study with uses has no plan, or leaves some unserved, and the change to one use that mends it."""

import pytest

import evplanner
from evplanner.model.compiled.obstacles import reach_words, whereabouts
from tests.street import street_with_uses
from tests.support import make_study, questioning_study, with_uses

NO_SITE = "No site that can serve them is within 0.4 km of 28 cars in 'East'."


def fixes(result):
    return [dict(fix.set) for fix in result.fixes]


def test_a_use_with_no_site_in_reach_says_so_with_a_plan_and_without():
    assert evplanner.solve(street_with_uses()).reasons == (f"Use 'night': {NO_SITE}",)
    result = evplanner.solve(street_with_uses(goal="travel"))
    assert (result.status, result.reasons) == ("infeasible", (f"Use 'night': {NO_SITE}",))
    assert fixes(result) == [{"uses.night.radius_km": 2}, {"unserved_km": 30}]
    assert result.fixes[0].text == "Widen the radius of 'night' to 2 km. That is the least that works."


@pytest.mark.parametrize(
    ("vehicles", "words"),
    [([5, 1], ", most of them at 'd0'"), ([3, 4, 3], ", 4 of them at 'd1'"), ([1] * 11, ", spread over many places")],
)
def test_a_place_is_named_only_if_it_tells_something(vehicles, words):
    study = make_study({"x": range(len(vehicles)), "vehicles": vehicles}, {"x": [0]})
    assert whereabouts(study, study.demand.vehicles) == words


def test_a_walk_is_told_in_minutes():
    assert reach_words(evplanner.Settings(distance="walking", radius_km=0.4)) == "within a five-minute walk"
    assert reach_words(evplanner.Settings(distance="walking", radius_km=0.8)) == "within a walk of 10 minutes"


@pytest.mark.parametrize(
    ("settings", "reason", "fix"),
    [
        ({"uses.night.least_share": 0.9}, NO_SITE, {"uses.night.least_share": 0.6}),
        ({"uses.night.district_share": 0.5}, "20% of the cars in 'East' (7 of 35)", {"uses.night.district_share": 0.2}),
        ({"uses.night.district_share": 0.2, "budget": 2000}, "one district alone", {"budget": 2100}),
        ({"uses.fast.least_share": 1, "uses.fast.busy_limit": 0.01}, "one visit a day", {"uses.fast.busy_limit": 0.12}),
        ({"uses.fast.least_share": 1, "default_power_kw": 50}, "Level 3 needs 100 kW", {"uses.fast.levels": "both"}),
        ({"uses.fast.least_share": 1, "levels": "level2"}, "the study plans Level 2 only", {"levels": "both"}),
        ({"uses.night.least_share": 0.6, "uses.fast.least_share": 1, "budget": 9000}, "€12,200", {"budget": 12200}),
        ({"goal": "cost", "serve_share": 0.8}, "60% of all cars", {"serve_share": 0.6}),
    ],
)
def test_each_limit_of_a_use_has_a_reason_and_a_fix(settings, reason, fix):
    result = evplanner.solve(street_with_uses(**settings))
    assert reason in result.reasons[0]
    assert fix in fixes(result)
    assert "cars a day" not in " ".join(result.reasons)


def test_two_uses_out_of_reach_are_mended_together():
    result = evplanner.solve(street_with_uses(goal="travel", **{"uses.fast.radius_km": 0.5}))
    assert len(result.reasons) == 2
    assert {"uses.night.radius_km": 2, "uses.fast.radius_km": 1.1} in fixes(result)


def test_a_rollout_gets_the_fix_that_holds_in_every_year():
    study = street_with_uses(**{"uses.night.least_share": 0.9})
    result = evplanner.rollout(study, [(2030, 30_000, 1), (2032, 1000, 2)])
    assert result.reasons[0].startswith("2030 has no plan")
    assert fixes(result) == [{"uses.night.radius_km": 2}, {"uses.night.least_share": 0.5}]


@pytest.mark.parametrize("seed", range(24))
def test_every_fix_gives_a_plan(seed):
    study = with_uses(questioning_study(seed, points=9, sites=5), seed)
    result = evplanner.solve(study)
    if result.status == "infeasible":
        assert result.reasons
        assert result.fixes
    for fix in result.fixes:
        assert evplanner.solve(fix.applied_to(study), "milp", gap=1, explain=False).plan

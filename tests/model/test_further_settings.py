"""Growth, levels, the peak hour and shares, as the study and the checker take them."""

import heapq

import numpy as np
import pytest

import evplanner
from evplanner import Assignment, InputError, Plan, Station
from evplanner.model.checker import busy_chances
from evplanner.model.erlang import blocking, offered_load
from tests.support import make_study


def test_the_offered_loads_of_the_model():
    assert [offered_load(count, 0.2) for count in (1, 2, 4)] == pytest.approx([0.25, 1, 2.945], abs=3e-4)


@pytest.mark.parametrize("chargers", [1, 3, 40, 5000])
@pytest.mark.parametrize("chance", [1e-12, 0.01, 0.5, 0.999999])
def test_the_offered_load_inverts_the_formula(chargers, chance):
    assert blocking(chargers, offered_load(chargers, chance)) == pytest.approx(chance, rel=1e-8)


def share_turned_away(rng, chargers, arrivals_an_hour, stay_hours, drivers=60_000):
    """Random arrivals at a steady rate, with stays that vary as real ones do and not as the formula's proof assumes."""
    free_at, turned_away = [0.0] * chargers, 0
    stays = rng.lognormal(np.log(stay_hours) - 0.18, 0.6, drivers)
    for now, stay in zip(np.cumsum(rng.exponential(1 / arrivals_an_hour, drivers)), stays, strict=True):
        if free_at[0] <= now:
            heapq.heapreplace(free_at, now + stay)
        else:
            turned_away += 1
    return turned_away / drivers


@pytest.mark.parametrize(
    ("vehicles", "settings"),
    [(9, {"busy_limit": 0.2, "levels": "level2"}), (40, {}), (45, {"busy_limit": 0.1, "levels": "level3"})],
)
def test_a_simulated_peak_hour_confirms_the_busy_chance(vehicles, settings):
    study = make_study({"x": [0], "vehicles": [vehicles]}, {"x": [1], "places": [9], "power_kw": [900]}, **settings)
    plan = evplanner.solve(study).plan
    (station,), (stated,) = plan.stations, busy_chances(study, plan)
    level = study.settings.level2 if station.level2 else study.settings.level3
    peak = vehicles * study.settings.peak_share, 24 / level.vehicles_per_day
    assert share_turned_away(np.random.default_rng(0), sum(station[1:]), *peak) == pytest.approx(stated, abs=0.008)
    assert stated <= study.settings.busy_limit


def test_with_both_levels_the_busy_chance_is_the_least_limit_that_carries_the_load():
    sites = {"x": [1], "status": ["existing"], "installed_level2": [3], "installed_level3": [2]}
    study = make_study({"x": [0], "vehicles": [50]}, sites)
    plan = evplanner.solve(study).plan
    (chance,) = busy_chances(study, plan)
    assert evplanner.check(study.with_settings({"busy_limit": chance}), plan).ok
    assert (
        "within the busy limit"
        in evplanner.check(study.with_settings({"busy_limit": chance - 1e-4}), plan).violations[0]
    )


def test_growth_keeps_the_total_and_each_vehicles_weight(tmp_path):
    stated = make_study({"x": [0] * 4, "vehicles": [1, 1, 0, 3], "weight": [4, None, 7, 6]}, {"x": [1]})
    study = stated.with_settings({"growth": 3}).with_settings({"growth": 1.5})
    assert study.demand.vehicles.tolist() == [2, 1, 0, 5]
    assert study.demand.unit_weight.tolist() == [4, 1, 0, 2]
    assert study.with_settings({"budget": 1}).demand is study.demand
    assert study.with_settings({"growth": 1}).demand is stated.demand
    evplanner.save(study, tmp_path)
    again = evplanner.load(tmp_path)
    assert (again.demand.vehicles.tolist(), again.demand.stated.vehicles.tolist()) == ([2, 1, 0, 5], [1, 1, 0, 3])


def test_the_other_level_takes_its_place_and_serves_nobody():
    sites = {"x": [1], "status": ["existing"], "installed_level3": [1], "places": [2], "power_kw": [500]}
    study = make_study({"x": [0], "vehicles": [20]}, sites, levels="level2", unserved_km=9)
    plan = evplanner.solve(study).plan
    assert (plan.stations, plan.unserved.tolist()) == ((Station("s0", 1, 0),), [8])
    assert "not planned" in evplanner.check(study, Plan((Station("s0", 0, 1),), ())).violations[0]


def test_the_checker_names_a_share_and_a_floor_that_are_missed():
    demand = {"x": [0, 0, 0], "vehicles": [4, 3, 3], "District": ["North", "South", ""]}
    study = make_study(demand, {"x": [1]}, goal="cost", serve_share=0.5, district_share=0.34)
    assert evplanner.check(study, Plan((Station("s0", 1, 0),), (Assignment("d0", "s0", 4),))).violations == (
        "The plan serves 4 of 10 vehicles a day, and serve_share asks for 5.",
        "In 'South' the plan serves 0 of 3 vehicles a day, and its floor is 2.",
    )


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("busy_limit", 1.2), ("busy_limit", 0), ("peak_share", 9), ("growth", -1), ("growth", "nan")),
        *(("serve_share", 90), ("levels", "fast"), ("goal", "cheap"), ("district_share", 0.5)),
    ],
)
def test_nonsense_is_refused_by_the_settings_name(key, value):
    with pytest.raises(InputError, match=key):
        make_study({"x": [0]}, {"x": [1]}).with_settings({key: value})

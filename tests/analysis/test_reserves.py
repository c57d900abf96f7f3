"""Reserves: against brute force, on studies with every rule, and as a planner gets them."""

import csv
import json
import math
from dataclasses import replace

import pytest

import evplanner
from evplanner.analysis.reserves.found import NEARBY_ONLY
from evplanner.analysis.reserves.search import find_reserves, with_reserve
from evplanner.model.rollout.plans import periods
from evplanner.solvers.substitution import SubstitutionParams
from tests import brute_force
from tests.finance import phased_town
from tests.support import make_study, questioning_study, run_cli, with_substations, with_uses


def solved(study):
    return evplanner.solve(study, algorithm="milp", gap=0).plan


def line(sites=(0, 10, 1, 2, 3, 4, 11), **settings):
    """Two points 10 km apart, with a site at each."""
    return make_study({"x": [0, 10], "vehicles": [3, 5]}, {"x": sites}, **{"stations": 2} | settings)


def best_by_site(study, plan, lost):
    """The objective with each unused site in the place of one station, and under None with nothing there."""
    kept = {study.sites.index[one.id]: one.mix for one in plan.stations if one.id != lost}
    best = {}
    for layout, (objective, *_) in brute_force.merit_by_layout(study.with_settings({"stations": "any"})).items():
        added = [study.sites.ids[row] for row, mix in enumerate(layout) if mix is not None and row not in kept]
        if all(layout[row] == mix for row, mix in kept.items()) and len(added) <= 1 and lost not in added:
            site = added[0] if added else None
            best[site] = min(objective, best.get(site, math.inf))
    return best


def tiny(seed):
    study = questioning_study(seed, points=3, sites=4, most_vehicles=2)
    return study.with_settings({"max_per_level": 1, "budget": 2 * study.settings.budget})


@pytest.mark.slow
@pytest.mark.parametrize("goal", range(4))
def test_the_reserves_are_those_that_brute_force_finds(goal):
    compared = 0
    for study in map(tiny, range(goal, 120, 4)):
        plan = solved(study)
        for own in evplanner.reserves(study, plan).stations if plan else ():
            best = best_by_site(study, plan, own.station)
            dropped = best.pop(None, math.inf)
            expected = sorted(objective for objective in best.values() if objective < dropped - 1e-7)
            if study.sites.status[study.sites.index[own.station]] == "required":
                expected = []
            assert [one.objective for one in own.reserves] == pytest.approx(expected[:3])
            assert [best[one.site] for one in own.reserves] == pytest.approx(expected[:3])
            assert bool(own.why_none) != bool(expected)
            compared += bool(expected)
    assert compared >= 3


@pytest.mark.slow
def test_with_uses_and_substations_each_reserve_swaps_into_a_plan_that_the_checker_passes():
    swapped = 0
    for seed in range(24):
        study = with_substations(with_uses(questioning_study(seed, most_vehicles=6), seed), seed)
        plan = solved(study)
        for own in evplanner.reserves(study, plan).stations if plan else ():
            for one in own.reserves:
                new = with_reserve(study, plan, own.station, one.site)
                assert evplanner.check(study.with_status(own.station, "excluded"), new).ok
                assert plan.objective - 1e-6 <= new.objective <= one.objective + 1e-6
                swapped += 1
    assert swapped >= 10


def test_three_reserves_come_best_first_with_their_distance_and_loss():
    study = line()
    found = evplanner.reserves(study, solved(study))
    first = found.stations[0]
    assert [(one.site, one.km, one.objective) for one in first.reserves] == [("s2", 1, 3), ("s3", 2, 6), ("s4", 3, 9)]
    assert (
        found.words(first.reserves[0])
        == "s2, 1.00 km away, with 1 Level 2 and 0 Level 3: it adds 3.0 vehicle-km a day."
    )


def test_equal_reserves_come_nearest_first_and_are_said_to_lose_nothing():
    study = line(goal="coverage")
    found = evplanner.reserves(study, solved(study))
    for own in found.stations:
        assert [one.km for one in own.reserves] == sorted(one.km for one in own.reserves)
    assert found.summary()[1].startswith("For 2 of them the reserve does as well")


@pytest.mark.parametrize("goal", ["coverage", "cost", "longest"])
def test_after_a_swap_drivers_go_to_their_nearest_station(goal):
    demand = {"x": [0, 1, 2, 8, 9, 10], "vehicles": [4] * 6}
    sites = {"x": [1, 9, 0], "places": [1] * 3, "power_kw": [22] * 3, "site_cost": [100, 100, 200]}
    study = make_study(demand, sites, goal=goal, radius_km=20, stations=2)
    plan = with_reserve(study, solved(study), "s0", "s2")
    assert [trip.site for trip in plan.assignments] == ["s2"] * 3 + ["s1"] * 3


def test_two_stations_that_share_their_best_reserve_get_different_ones_to_survey():
    study = line(sites=(0, 10, 5, -6), radius_km=6)
    found = evplanner.reserves(study, solved(study))
    assert [own.reserves[0].site for own in found.stations] == ["s2", "s2"]
    assert {station: one.site for station, one in found.first.items()} == {"s0": "s3", "s1": "s2"}


def test_a_station_with_no_reserve_names_the_nearest_miss_and_what_it_fails():
    demand = {"x": [-4, 4], "vehicles": [3, 1]}
    study = make_study(demand, {"x": [0, 3, -2]}, stations=1)
    found = evplanner.reserves(study, solved(study))
    assert "The nearest miss is s2, 2.00 km away." in found.stations[0].why_none
    assert "'d1'" in found.stations[0].why_none
    assert "Survey these first, as they have none: 's0'." in found.summary()


def test_a_search_of_the_sites_nearby_says_so():
    study = line()
    found = find_reserves(study, solved(study), params=replace(SubstitutionParams(), whole_up_to=0, near_sites=1))
    assert [[one.site for one in own.reserves] for own in found.stations] == [["s2"], ["s6"]]
    assert NEARBY_ONLY in found.summary()


def test_a_plan_of_another_study_is_refused():
    with pytest.raises(evplanner.InputError, match="does not fit the study"):
        evplanner.reserves(line(stations=3), solved(line()))


def test_progress_may_end_the_search():
    def stop(doing, share):
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        evplanner.reserves(line(), solved(line()), progress=stop)


@pytest.mark.slow
def test_the_command_prints_the_contract_and_writes_a_table(tmp_path):
    study = line().with_status("s1", "required")
    evplanner.save(study, tmp_path / "study")
    evplanner.export(study, solved(study), tmp_path / "plan")
    done = run_cli("reserves", tmp_path / "study", tmp_path / "plan", "--json", "--out", tmp_path / "plan")
    names = ("station", "site", "level2", "level3", "km", "objective")
    rows = [[entry[name] for name in names] for entry in json.loads(done.stdout)["reserves"]]
    assert rows == [["s0", "s2", 1, 0, 1, 3], ["s1", None, None, None, None, None]]
    table = list(csv.DictReader((tmp_path / "plan" / "reserves.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["site"], row["survey_first"]) for row in table] == [("s2", "yes"), ("s3", ""), ("s4", ""), ("", "")]
    assert table[-1]["why_none"] == "The site is required."


def test_the_reserve_of_a_rollout_grows_as_its_station_does():
    result = phased_town()
    west, east = evplanner.reserves(result.study, result).stations
    assert [(one.site, one.phases) for one in west.reserves] == [("s2", ((2030, 1, 0), (2033, 2, 0)))]
    assert [(one.site, one.phases) for one in east.reserves] == [("s3", ((2033, 1, 0),))]
    assert (west.reserves[0].objective, east.reserves[0].objective) == (8 + 20, 1)


def test_a_site_that_only_a_later_year_could_afford_is_no_reserve(tmp_path):
    study = make_study({"x": [0]}, {"x": [0, 1], "site_cost": [100, 500]})
    evplanner.export(study, evplanner.rollout(study, [(2030, 2100), (2032, 9000)], algorithm="milp"), tmp_path)
    (own,) = evplanner.reserves(study, tmp_path).stations
    assert own.why_none == "No site tried keeps the rules in every year. s1, 1.00 km away, fails them in 2030."


def test_a_reserve_opens_later_where_the_rules_let_drivers_wait():
    study = make_study({"x": [0]}, {"x": [0, 1], "site_cost": [100, 500]}, goal="coverage")
    found = evplanner.reserves(study, evplanner.rollout(study, [(2030, 2100), (2032, 9000)], algorithm="milp"))
    (reserve,) = found.stations[0].reserves
    assert (reserve.phases, reserve.objective) == (((2032, 1, 0),), 1)
    assert "in the average phase" in found.words(reserve) and "50.00%" in found.words(reserve)


@pytest.mark.slow
def test_each_year_with_a_reserve_is_a_layout_that_brute_force_allows():
    compared = 0
    for study in map(tiny, range(60)):
        if not study.goal.adds_up:
            continue
        budget = study.settings.budget
        result = evplanner.rollout(study, [(2030, budget / 3, 0.5), (2032, budget, 1)], algorithm="milp", explain=False)
        for own in evplanner.reserves(study, result).stations if result.rollout else ():
            for one in own.reserves:
                mixes = {year: (two, three) for year, two, three in one.phases}
                assert all(early <= late for early, late in zip(mixes.get(2030, (0, 0)), mixes[2032], strict=True))
                total = 0
                for year, phase, plan in periods(result.study, result.rollout):
                    layout = {station.id: station.mix for station in plan.stations if station.id != own.station}
                    layout[one.site] = mixes.get(year)
                    total += brute_force.merit_by_layout(phase)[tuple(map(layout.get, study.sites.ids))][0]
                assert one.objective == pytest.approx(total)
                compared += 1
    assert compared >= 5

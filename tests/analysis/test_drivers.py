import json
import math

import numpy as np
import pytest

import evplanner
from evplanner import InputError, Plan, Station
from evplanner.analysis.drivers import run
from evplanner.model.progress import StoppedError
from evplanner.solvers.auto.kernels.folder import kernel_folder
from tests.street import street_with_uses
from tests.support import make_study, run_cli, with_substations

FLAT = [1] * 24


def plan_of(*mixes):
    return Plan(tuple(Station(f"s{at}", *mix) for at, mix in enumerate(mixes)), ())


def one_point(vehicles, sites=(0,), **settings):
    """Level 2 stays last 2 hours, so 12 vehicles a day are a load of one erlang."""
    return make_study({"x": [0], "vehicles": [vehicles]}, {"x": list(sites)}, **{"arrivals": FLAT, **settings})


def erlang_b(chargers, load):
    terms = [load**count / math.factorial(count) for count in range(chargers + 1)]
    return terms[-1] / sum(terms)


@pytest.mark.parametrize(("chargers", "load", "spread"), [(1, 0.5, 0.7), (2, 1, 0), (4, 3, 1.5), (11, 10, 0.7)])
def test_one_try_agrees_with_erlang_b(chargers, load, spread):
    study = one_point(round(12 * load), tries=1, stay_spread=spread)
    found = evplanner.simulate(study, plan_of((chargers, 0)), days=5000)
    lost = erlang_b(chargers, load)
    assert found.outcomes["all"]["gave_up"] == pytest.approx(lost, abs=0.006)
    assert found.stations[0]["time_in_use"] == pytest.approx(load * (1 - lost) / chargers, abs=0.008)
    assert found.stations[0]["sessions_per_day"] == pytest.approx(12 * load * (1 - lost), rel=0.02)


@pytest.mark.parametrize(("chargers", "load"), [(1, 0.5), (3, 2), (8, 6)])
def test_long_patience_agrees_with_erlang_c(chargers, load):
    study = one_point(round(12 * load), wait_minutes=math.inf, stay_spread=1)
    shares = evplanner.simulate(study, plan_of((chargers, 0)), days=8000).outcomes["all"]
    lost = erlang_b(chargers, load)
    assert shares["waited"] == pytest.approx(lost / (1 - load / chargers * (1 - lost)), abs=0.012)
    assert shares["gave_up"] == 0


def test_a_driver_waits_only_for_a_charger_that_comes_in_time():
    # One who finds a fixed stay of 2 hours under way has a chance of 1 in 4 that it ends within 30 minutes.
    study = one_point(1, wait_minutes=30, stay_spread=0)
    shares = evplanner.simulate(study, plan_of((1, 0)), days=30_000).outcomes["all"]
    assert shares["waited"] / (shares["waited"] + shares["gave_up"]) == pytest.approx(0.25, abs=0.03)


def test_drivers_go_on_nearest_first_and_ties_follow_the_sites():
    study = one_point(12, sites=(2, 1, -1, 0.5, 9), tries=2)
    found = evplanner.simulate(study, plan_of((1, 0), (1, 0), (1, 0), (0, 0), (1, 0)), days=5000)
    assert found.outcomes["all"]["first_try"] == pytest.approx(1 - erlang_b(1, 1), abs=0.01)
    assert found.outcomes["all"]["gave_up"] == pytest.approx(erlang_b(2, 1), abs=0.01)
    assert [row["sessions_per_day"] for row in found.stations] == pytest.approx([0, 6, 3.6, 0, 0], abs=0.12)
    assert found.turned_away == pytest.approx([0, 6, 0, 0, 0], abs=0.12)


def test_level_3_comes_first_and_a_full_car_draws_nothing():
    found = evplanner.simulate(one_point(24, session_kwh=10, stay_spread=0), plan_of((3, 9)), days=2000)
    assert found.town_load.in_use.mean() == pytest.approx(0.5, rel=0.02)
    (station,) = found.stations
    assert station["kwh_per_day"] == pytest.approx(10 * station["sessions_per_day"], rel=1e-3)
    assert station["peak_kw"] in (300, 400, 500)


def test_a_queue_never_draws_more_than_its_chargers_give():
    found = evplanner.simulate(one_point(60, session_kwh=500, wait_minutes=math.inf), plan_of((2, 0)), days=50)
    assert found.stations[0]["peak_kw"] == 44
    assert found.stations[0]["time_in_use"] == pytest.approx(1)
    assert found.stations[0]["sessions_per_day"] == pytest.approx(24, rel=0.06)
    assert (found.day == 2).all()


def test_sessions_are_carried_from_one_piece_of_the_run_to_the_next(monkeypatch):
    monkeypatch.setattr(run, "_PIECE_VISITS", 1)
    study = one_point(100, arrivals=[0] * 23 + [1], stay_spread=0)
    in_use = evplanner.simulate(study, plan_of((200, 0)), days=200).town_load.in_use[0]
    assert in_use == pytest.approx([100, 50] + [0] * 21 + [50], abs=2)


def test_each_use_has_its_own_visits_stays_levels_and_reach():
    found = evplanner.simulate(street_with_uses(), plan_of((30, 0), (30, 5)), days=4000)
    assert found.outcomes["night"]["out_of_reach"] == pytest.approx(0.5, abs=0.01)
    assert found.outcomes["fast"]["first_try"] == 1
    assert found.outcomes["all"]["out_of_reach"] == pytest.approx(5 / 16, abs=0.01)
    assert found.station_load.in_use.mean(axis=1) == pytest.approx([2 * 12 / 24, (3 * 12 + 6 * 0.5) / 24], rel=0.04)


def test_uses_share_the_real_chargers():
    demand = {"x": [0, 0], "vehicles": [6, 6], "use": ["a", "b"]}
    study = make_study(demand, {"x": [0]}, arrivals=FLAT, uses={"a": {"stay_hours": 1}, "b": {"stay_hours": 3}})
    outcomes = evplanner.simulate(study, plan_of((1, 0)), days=5000).outcomes
    assert [outcomes[name]["gave_up"] for name in "ab"] == pytest.approx([erlang_b(1, 1)] * 2, abs=0.012)


def test_no_plan_is_todays_chargers_and_none_at_all_is_no_fault():
    assert [row["id"] for row in evplanner.simulate(street_with_uses(), days=5).stations] == ["s0"]
    assert evplanner.simulate(one_point(5), days=5).outcomes["all"]["out_of_reach"] == 1
    assert evplanner.simulate(one_point(0), plan_of((1, 0)), days=5).failing() == (0, 0)


def test_substations_count_only_what_is_bought():
    study = with_substations(street_with_uses(), 1)
    assert not evplanner.simulate(study, days=20).substation_load.kw.any()
    found = evplanner.simulate(study, plan_of((1, 0), (2, 1), (1, 0)), days=20)
    bought = np.array([0.5, 1, 1]) * (study.substation_of_site >= 0)
    assert found.substation_load.kw.sum(axis=0) == pytest.approx(bought @ found.station_load.kw)


def test_the_seed_decides_and_the_errors_cover_the_truth():
    study = one_point(36, tries=1)
    runs = [evplanner.simulate(study, plan_of((4, 0)), days=90, seed=seed) for seed in (0, *range(60))]
    assert runs[0].to_dict() == runs[1].to_dict() != runs[2].to_dict()
    shares, errors = np.transpose([found.failing() for found in runs])
    assert np.mean(abs(shares - erlang_b(4, 3)) <= errors) > 0.85
    assert errors.mean() < 3 * shares.std()


@pytest.mark.parametrize(
    ("vehicles", "plan", "options", "message"),
    [
        (5, plan_of((1, 0), (1, 0), (1, 0)), {}, "Station 's1' is not a site of the study. It has 1 more"),
        (5, plan_of((10**9, 0)), {}, "Too many chargers"),
        (5, None, {"days": 0}, "1 or more"),
        (5, None, {"days": 10**9}, "Too many days"),
        (5, None, {"seed": -1}, "0 or more"),
        (5, None, {"year": 2030}, "Only a roll-out has years"),
        (10**6, None, {"days": 1000}, "limit is 100,000,000. Ask for fewer days"),
        (10**8, None, {}, "Too many visits a day"),
    ],
)
def test_refusals(vehicles, plan, options, message):
    with pytest.raises(InputError, match=message):
        evplanner.simulate(one_point(vehicles), plan, **options)


def test_a_long_run_tells_of_itself_and_can_be_stopped():
    def progress(doing, share):
        if share > 0:
            raise StoppedError

    with pytest.raises(StoppedError):
        evplanner.simulate(one_point(50_000), days=1000, progress=progress)


def test_the_kernel_is_cached_outside_the_solvers_seal():
    evplanner.simulate(one_point(1), days=1)
    assert not list(kernel_folder().rglob("choice*"))
    assert list((kernel_folder().parents[1] / "simulation").rglob("choice*.nbc"))


def test_a_rollout_is_tried_at_the_growth_of_its_year(tmp_path):
    (tmp_path / "stations.csv").write_text("year,id,level2,level3\n2030,s0,1,0\n2031,s0,2,0\n")
    (tmp_path / "phases.csv").write_text("year,budget,growth\n2029,0,1\n2030,1,2\n2031,1,3\n")
    for year, chargers, growth in ((None, 2, 3), (2030, 1, 2), (2029, 0, 1)):
        found = evplanner.simulate(one_point(5), tmp_path, days=3, year=year)
        assert (found.chargers.sum(), found.study.settings.growth) == (chargers, growth)


@pytest.mark.slow
def test_the_command_needs_only_the_stations(tmp_path):
    evplanner.save(street_with_uses(), tmp_path / "study")
    (tmp_path / "stations.csv").write_text("id,level2,level3\ns1,1,1\n")
    done = run_cli("simulate", tmp_path / "study", tmp_path, "--days", 50, "--json", "--out", tmp_path)
    answer = json.loads(done.stdout)
    assert answer == evplanner.simulate(street_with_uses(), tmp_path, days=50).to_dict()
    assert [sum(shares.values()) for shares in answer["outcomes"].values()] == pytest.approx([1, 1, 1])
    assert len((tmp_path / "simulated_hours.csv").read_text().splitlines()) == 1 + 3 * 24

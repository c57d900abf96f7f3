"""A log held against a study."""

import json

import pandas as pd
import pytest

import evplanner
from benchmarks import hamburg
from evplanner.analysis.calibration.matching import match_spots
from evplanner.analysis.calibration.offers import offers
from tests.logs import TIMES, log_of, sessions
from tests.street import street_with_uses
from tests.support import DATA, make_study, needs_data, run_cli


def frame(stations, days=30):
    """Each of `stations` has the three sessions of a day, so many times over."""
    rows = [
        {"start": start, "end": end, "kWh": 12, **cells}
        for cells, times in stations
        for start, end in [*sessions(days)] * times
    ]
    return pd.DataFrame(rows)


def town(vehicles=(10, 20, 30), chargers=60):
    """Three stations far apart, each with its own drivers."""
    where = {"lat": [50, 50.2, 50.4], "lon": [8, 8, 8]}
    names = ["Quay <b>", "Mill Lane Car Park", "Zoo"]
    sites = {**where, "id": ["1", "2", "z-3"], "name": names, "status": ["existing"] * 3}
    return make_study({**where, "vehicles": vehicles}, sites | {"installed_level2": [chargers] * 3}, radius_km=1)


def matched(*stations):
    log = evplanner.calibrate(frame([(cells, 1) for cells in stations], days=1)).log
    return match_spots(log, town())


def test_stations_are_matched_by_id_name_or_position():
    assert matched({"Station ID": "z-3"}, {"Station ID": "001"}, {"Station ID": "9"}) == [(2, "id"), (0, "id"), None]
    assert matched({"Site": "ZOO"}, {"Site": "Mill Lane Car Park, Town"}, {"Site": "Zoo Road"}) == [
        (2, "name"),
        (1, "name"),
        None,
    ]
    assert matched({"lat": 50.2003, "lon": 8.0001}, {"lat": 50.21, "lon": 8.0001}) == [(1, "position"), None]


def test_a_number_that_two_lists_share_by_chance_is_no_match():
    assert matched({"Station ID": 1, "Station name": "Zoo"}) == [(2, "name")]
    assert matched({"Station ID": 1, "lat": 50.4001, "lon": 8.0001}) == [(2, "position")]
    assert matched({"Site": "Elsewhere", "Port": 1}) == [None]


def test_offers_go_to_the_use_that_fits_and_name_their_source():
    study = street_with_uses()
    log = evplanner.calibrate(frame([({}, 1)])).log
    (offer,) = offers(log, study)
    assert (offer.use, offer.rows[0]) == ("night", ("Stay", "12 h", "14 h"))
    changed = offer.applied_to(offer.applied_to(study))
    assert offer.is_taken(changed)
    assert not offer.is_taken(study)
    assert changed.settings.value("uses.night.session_kwh") == 12
    assert changed.settings.value("uses.night.arrivals")[18] == 100
    assert sum("30 overnight sessions" in sentence for sentence in changed.about.assumptions) == 1


def test_a_study_without_uses_is_offered_the_rate_of_each_level_that_the_log_has():
    (offer,) = offers(evplanner.calibrate(frame([({}, 1)])).log, town())
    assert offer.set["level2.vehicles_per_day"] == pytest.approx(24 / (20 / 3))
    assert "level3.vehicles_per_day" not in offer.set


@pytest.mark.slow
def test_the_growth_matches_the_total_though_chargers_fill():
    log = frame([({"Site": "Quay b"}, 4), ({"Site": "Mill Lane"}, 5), ({"Site": "Zoo"}, 6), ({"Site": "X"}, 9)])
    study = town(vehicles=(12, 8, 4), chargers=3)
    found = evplanner.calibrate(log, study).comparison
    assert found.observed.tolist() == [12, 15, 18]
    assert (found.rank_correlation, found.unmatched) == (pytest.approx(-1), ("X",))
    assert found.growth > 45 / found.simulated.sum()
    grown = evplanner.simulate(study.with_settings({"growth": found.growth}), seed=5)
    assert sum(station["sessions_per_day"] for station in grown.stations) == pytest.approx(45, rel=0.03)
    assert evplanner.calibrate(log, town(chargers=1)).comparison.growth is None


def test_a_study_that_cannot_be_compared_says_why():
    log = frame([({"Site": "Nowhere"}, 1)])
    assert "None of the log's stations (Nowhere)" in evplanner.calibrate(log, town()).comparison.findings()[0]
    assert "no existing stations" in evplanner.calibrate(log, "grid-small").comparison.findings()[0]


@pytest.mark.slow
def test_the_command_writes_the_plot_and_nothing_about_drivers(tmp_path):
    (tmp_path / "log.csv").write_bytes(log_of(TIMES | {"Station ID": 1, "User ID": "secret-driver"}))
    evplanner.save(town(vehicles=(100, 1, 1)), tmp_path / "town")
    run = run_cli("calibrate", "log.csv", "--study", "town", "--out", "out", "--json", cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    answer = json.loads(run.stdout)
    assert answer["uses"]["overnight"]["stay_hours"] == 14
    assert answer["comparison"]["growth"] == pytest.approx(0.03, abs=0.005)
    files = {path.name: path.read_text("utf-8") for path in (tmp_path / "out").iterdir()}
    assert "cannot show demand where there is no charger" in files["calibration.html"]
    assert "Quay <b>" not in files["calibration.html"]
    assert "vehicles_per_day = 3.6" in files["calibrated_settings.toml"]
    assert "secret-driver" not in run.stdout + run.stderr + "".join(files.values())


@needs_data
@pytest.mark.slow
def test_a_replay_of_hamburgs_sessions_gives_the_logs_chargers_in_use():
    hamburg_town = hamburg.Town.read(DATA)
    assert hamburg_town.replayed() == pytest.approx(hamburg_town.observed, abs=0.2)

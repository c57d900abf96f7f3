"""Reading logs as operators write them."""

import pickle
from datetime import datetime, timedelta

import numpy as np
import pytest

from evplanner import InputError
from evplanner.analysis.calibration.habits import habits_by_use
from evplanner.files.importing.logs.options import LogOptions, asked_for
from evplanner.files.importing.logs.reading import open_log, read_log
from tests.logs import ISO, TIMES, end_as, length_in, log_of, sessions, start_as
from tests.support import DATA, needs_data


def read(columns, rows=None, **options):
    return read_log(open_log(log_of(columns, rows), "log.csv"), LogOptions(**options))


def asked(columns, rows=None):
    with pytest.raises(InputError) as raised:
        read(columns, rows)
    return asked_for(raised.value)


def assert_as_written(log):
    expected = list(sessions())
    assert log.start == pytest.approx([(start - datetime(1970, 1, 1)) / timedelta(hours=1) for start, _ in expected])
    assert log.hours == pytest.approx([(end - start) / timedelta(hours=1) for start, end in expected])


@pytest.mark.parametrize(
    "pattern",
    [
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y, %H.%M", "%d-%m-%y %H:%M", "%y/%m/%d %H:%M"),
        *("%Y-%m-%dT%H:%M:%S.%f+01:00", "%d-%b-%y %H:%M", "%B %d, %Y %I:%M%p", "%a %b %d %Y %H:%M:%S GMT+0200 (CEST)"),
        *("%Y%m%d%H%M%S", "%Y年%m月%d日 %H:%M", "%m/%d/%Y %H:%M PST"),
    ],
)
def test_moments_are_read_by_their_values_under_any_header(pattern):
    assert_as_written(read({"b": end_as(pattern), "a": start_as(pattern)}))


DAY = "%d/%m/%Y"
CLOCK = "%H:%M"


@pytest.mark.parametrize(
    "columns",
    [
        {"StartDate": start_as(DAY), "EndDate": end_as(DAY), "StartTime": start_as(CLOCK), "EndTime": end_as(CLOCK)},
        {
            "Start time": start_as(CLOCK),
            "Start date": start_as(DAY),
            "End time": end_as(CLOCK),
            "End date": end_as(DAY),
        },
        {"a": start_as("%Y-%m-%dT00:00:00"), "b": start_as(CLOCK), "c": end_as(DAY), "d": end_as(CLOCK)},
        {"Date": start_as(DAY), "Connected Time": start_as(CLOCK), "Disconnected Time": end_as(CLOCK)},
        {"Tag": start_as(DAY), "Connection start": start_as(CLOCK), "Connection end": end_as(CLOCK)},
        {"Datum": start_as(DAY), "Uhrzeit": start_as(CLOCK), "Dauer (min)": length_in(60)},
        {"start": start_as(ISO), "duration": length_in(1), "updated": "2024-04-01 12:00"},
        {"start": start_as(ISO), "Charging time (h)": 1, "ConnectedTime": length_in(3600)},
        {"start": start_as(ISO), "Total duration": lambda start, end: str(end - start)},
        {"start": start_as(ISO), "Length": lambda start, end: f"{(end - start).seconds // 3600}h 0min"},
        {"Charge start": start_as(ISO), "Charge end": start_as("%Y-%m-%d %H:30"), "Unplugged": end_as(ISO)},
        {"Charge start": start_as(ISO), "Charge end": start_as("%Y-%m-%d %H:30"), "Parking time (s)": length_in(1)},
    ],
    ids=", ".join,
)
def test_the_stay_is_the_time_plugged_in(columns):
    log = read(columns)
    assert_as_written(log)
    assert not log.only_charging


def test_a_duration_gives_an_undated_end_its_days():
    rows = [(start, end + timedelta(days=at == 0)) for at, (start, end) in enumerate(sessions())]
    columns = {"Date": start_as(DAY), "From": start_as(CLOCK), "Until": end_as(CLOCK), "Duration": length_in(60)}
    assert read(columns, rows).hours[:2] == pytest.approx([26, 4])


def test_dates_are_asked_about_only_where_nothing_tells():
    columns = {"start": start_as("%m/%d/%Y %H:%M"), "end": end_as("%m/%d/%Y %H:%M")}
    assert len(read(columns, sessions(days=10)).hours) == 30  # A night does not last a month.
    visits = [(start, end) for start, end in sessions(days=10) if start.hour == 9]
    assert asked(columns, visits) == "dates"
    assert read(columns, visits, dates="month-first").days == 10


def test_days_and_months_that_a_spreadsheet_swapped_are_turned_round():
    def spoilt(moment):
        return moment.strftime("%Y-%d-%m %H:%M" if moment.day <= 12 else ISO)

    log = read({"start": lambda start, end: spoilt(start), "end": lambda start, end: spoilt(end)})
    assert_as_written(log)
    assert "swapped" in log.warnings[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"start": start_as(f"{ISO}Z"), "end": end_as(f"{ISO}Z")},
        {"UTCStart": start_as(ISO), "UTCStop": end_as(ISO)},
        TIMES | {"Time zone": "UTC"},
        {"start": lambda start, end: (start - datetime(1970, 1, 1)).total_seconds(), "stay (h)": length_in(3600)},
    ],
    ids=", ".join,
)
def test_utc_needs_a_zone_and_follows_its_summer_time(columns):
    assert asked(columns) == "timezone"
    log = read(columns, timezone="America/New_York")
    assert (log.start[[0, -3]] % 24).tolist() == [4, 5]


def test_a_zone_converts_only_times_that_are_in_utc():
    assert_as_written(read(TIMES, timezone="Asia/Tokyo"))
    assert read(TIMES, timezone="tokyo", utc=True).start[0] % 24 == 18
    with pytest.raises(InputError, match="Did you mean 'Europe/Berlin'"):
        read(TIMES, timezone="Europe/Berlim")


def test_a_duration_that_may_be_hours_or_minutes_is_asked_about():
    columns = {"start": start_as(ISO), "duration": 15}
    assert asked(columns) == "duration_unit"
    assert set(read(columns, duration_unit="minutes").hours) == {0.25}


def test_a_charging_time_is_no_stay():
    log = read({"start": start_as(ISO), "Charging time": "01:30:00", "kWh": 9})
    assert "only the charging time" in log.warnings[0]
    daytime = habits_by_use(log)["daytime"]
    assert (daytime.stay_hours, daytime.peak_share, daytime.charging_hours) == (None, None, 1.5)
    assert "only the charging time" in read({"Charge start": start_as(ISO), "Charge end": end_as(ISO)}).warnings[0]


@pytest.mark.parametrize(
    "columns",
    [{"id": 7, "kWh": 3}, {"date": start_as(DAY), "kWh": 3}, {"start": start_as(ISO)}, TIMES | {"end": start_as(ISO)}],
    ids=", ".join,
)
def test_a_log_with_no_usable_times_says_so(columns):
    with pytest.raises(InputError, match=r"log\.csv: there are no usable times"):
        read(columns)


def test_sessions_of_2_minutes_to_72_hours_are_kept():
    start = datetime(2024, 3, 20, 12)
    log = read(TIMES, [(start, start + timedelta(minutes=minutes)) for minutes in (-60, 1, 2, 4320, 4321)])
    assert log.hours * 60 == pytest.approx([2, 4320])


@pytest.mark.parametrize(
    ("header", "slow", "fast"),
    [
        ("Connector", "Type 2", "CCS"),
        ("Speed", "Fast", "Rapid"),
        ("Model", "Acme 7kW Dual", "Acme Rapid"),
        ("Max power (W)", 22_080, 50_000),
        ("kWh", 10, 90),
    ],
)
def test_a_level_is_told_by_words_by_power_or_by_energy(header, slow, fast):
    def is_short(start, end):
        return end.hour == 11

    columns = {header: lambda *row: fast if is_short(*row) else slow, "Charger ID": lambda *row: int(is_short(*row))}
    assert read(TIMES | columns).is_fast.tolist() == [True, False, False] * 28


@pytest.mark.parametrize(("header", "cell"), [("Energy (Wh)", "12,500"), ("kWh", "12.500"), ("Verbrauch", "12,5 kWh")])
def test_energy_is_in_kwh(header, cell):
    assert set(read(TIMES | {"Cumulative kWh": 400, header: cell}).kwh) == {12.5}


def test_columns_can_be_chosen():
    columns = TIMES | {"x": start_as("%Y-%m-%d %H:30"), "kWh": 9, "Where": "Quay"}
    log = read_log(open_log(log_of(columns), "log.csv"), LogOptions(columns={"end": "x", "station": "kWh"}))
    assert (set(log.hours), log.spots[0].labels) == ({0.5}, ("9",))
    with pytest.raises(InputError, match="Did you mean 'Where'"):
        read_log(open_log(log_of(columns), "log.csv"), LogOptions(columns={"station": "Wher"}))


def test_nothing_about_a_driver_is_kept():
    private = ("User name", "Driver postcode", "RFID", "Customer address", "Vehicle plate", "Home location", "Email")
    source = open_log(log_of(TIMES | {"Site": "Quay"} | dict.fromkeys(private, "secret")), "log.csv")
    log = read_log(source, LogOptions())
    assert log.spots[0].labels == ("Quay",)
    assert b"secret" not in pickle.dumps((source, log))


def test_the_figures_of_each_use():
    uses = habits_by_use(read(TIMES))
    assert (uses["overnight"].sessions, uses["overnight"].stay_hours, uses["overnight"].arrivals[18]) == (28, 14, 1)
    assert uses["overnight"].peak_share == pytest.approx(1 / 14)
    daytime = uses["daytime"]
    assert [daytime.stay_hours, daytime.stay_spread, daytime.peak_share] == pytest.approx([3, 1 / 3, 2 / (2 * 3)])


@needs_data
@pytest.mark.parametrize(
    ("file", "expected"),
    {
        "hamburg_sessions.csv": [(3806, 14.8), (13715, 2.73)],
        "dundee_2021.csv": [(466, 18.2), (1374, 3.22), (6043, 0.66)],
        "barnet_2022.csv": [(870, 14.8), (988, 4.17)],
        "turku_2019.csv": [(377, 22.3), (5736, 2.29), (1039, 0.51)],
    }.items(),
)
def test_public_logs(file, expected):
    log = read_log(open_log((DATA / "logs" / file).read_bytes(), file), LogOptions())
    found = [(use.sessions, use.stay_hours) for use in habits_by_use(log).values()]
    assert np.array(found) == pytest.approx(np.array(expected), rel=0.05)
    assert not log.warnings


@needs_data
def test_cary_has_only_charging_times():
    source = open_log((DATA / "logs" / "cary.csv").read_bytes(), "cary.csv")
    with pytest.raises(InputError, match=r"only the charging time.*--timezone"):
        read_log(source, LogOptions())
    assert read_log(source, LogOptions(timezone="America/New_York")).only_charging

"""The figures of a plan with uses, on a street small enough to work them out by hand."""

import pytest

import evplanner
from evplanner import Assignment, Plan, Station
from evplanner.analysis import indicators
from evplanner.analysis.floors import against_floor
from evplanner.analysis.operation.peak import peak_assumptions, swamped
from evplanner.analysis.people import nearby, nearby_note
from evplanner.analysis.stations import services
from evplanner.analysis.trip_bands import trip_bands
from evplanner.analysis.unserved import why_unserved
from evplanner.files.study.plan_files import station_columns
from evplanner.model.checker import check
from evplanner.model.erlang import blocking
from tests.street import street_with_uses

PLAN = Plan(
    (Station("s0", 0, 0), Station("s1", 1, 1)),
    (Assignment("d0", "s0", 14), Assignment("d1", "s1", 14), Assignment("d4", "s1", 6)),
)


def planned(**options):
    study = street_with_uses(**options)
    verdict = check(study, PLAN)
    assert verdict.ok, verdict.violations
    return study, verdict.plan


def values(figures):
    return {figure.label: figure.value for figure in figures}


def everything(study, plan):
    return values(figure for section in indicators.figures(study, plan).values() for figure in section)


def test_totals_are_in_visits_a_day():
    """70 cars that come once a week are 10 visits a day, of which 4 are served, beside 6 fast ones."""
    study, plan = planned()
    found = everything(study, plan)
    assert "Vehicles a day" not in found
    assert found["Visits a day"] == 16
    assert found["Served"] == pytest.approx(10 / 16)
    assert found["Average trip"] == plan.average_km == pytest.approx((4 * 0.1 + 6 * 1.1) / 10)
    assert sum(band.vehicles for band in trip_bands(plan)) == pytest.approx(10)
    assert found["More visits served a day"] == 8
    assert found["Energy a year"] == pytest.approx(365 * (4 * 25 + 6 * 30) / 1000, rel=0.005)
    assert "70 cars" in repr(study)
    assert "10 visits a day served" in repr(plan)


def test_each_use_is_told_in_its_own_unit():
    study, plan = planned()
    table = indicators.by_use(study, plan)
    assert [own[0].text() for own in table.values()] == ["70 cars", "6 visits a day"]
    assert values(table["night"])["Served"] == 0.4
    assert values(table["night"])["Existing chargers can serve at most"] == pytest.approx(0.2)
    assert values(table["night"])["Busy chance"] == pytest.approx(blocking(1, 2 * 0.09 * 12))
    assert indicators.headline_keys(study)[:3] == ["uses.night.share_served", "uses.fast.share_served", "cost"]
    assert evplanner.indicators(study, plan, by="use")["Served"].tolist() == [0.4, 1]
    assert evplanner.indicators(study, plan).index.is_unique
    assert "stay 12 hours at Level 2" in peak_assumptions(study.settings)[1]


def test_a_station_says_what_it_does_for_each_use():
    study, plan = planned()
    assert [one.text for one in services(study, plan, 0)] == ["night: 14 of 14 cars"]
    assert [one.text for one in services(study, plan, 1)] == ["night: 14 of 14 cars", "fast: 6 of 48 visits a day"]
    columns = station_columns(study, plan)
    assert (columns["load"], columns["load_night"], columns["load_fast"]) == ([2, 8], [14, 14], [0, 6])
    assert columns["time_in_use"] == [1, pytest.approx((1 + 6 / 48) / 2)]


def test_households_with_no_charger_are_counted_today_and_with_the_plan():
    study, plan = planned()
    near = nearby(study, plan)
    assert (near.noun, near.total) == ("Households (no home charger)", 1000)
    assert (near.before, near.after) == pytest.approx((0.1, 0.3))
    west, east = (values(indicators.group_figures(study, plan)["district"][name]) for name in ("West", "East"))
    assert west["Households (no home charger) within 5 minutes' walk today"] == pytest.approx(1 / 3)
    assert (west["night: Served"], west["fast: Served"]) == (pytest.approx(0.8), None)
    assert east["Households (no home charger) within 5 minutes' walk"] == 0


def test_that_figure_keeps_its_five_minutes_under_another_radius():
    study, plan = planned(**{"uses.night.radius_km": 9})
    assert nearby(study, plan).after == pytest.approx(0.3)


def test_without_households_the_cars_that_stay_the_night_stand_in():
    study, plan = planned(households=False)
    near = nearby(study, plan)
    assert (near.noun, near.total, near.after) == ("Cars of 'night'", 70, 0.5)
    assert "stand in" in nearby_note(study)


def test_the_unserved_are_told_by_cause():
    assert why_unserved(*planned()) == [
        "Use 'night': No site that can serve them is within 0.4 km of 28 cars in 'East'.",
        "Use 'night': The plan has no Level 2 charger within 0.4 km of 7 cars in 'East'.",
        "Use 'night': Every station in reach is full for 7 cars in 'West'.",
    ]


def test_floors_and_limits_name_their_use():
    study, plan = planned(**{"uses.fast.district_share": 0.5, "uses.night.least_share": 0.4})
    assert [(one.label, one.asked) for one in against_floor(study, plan)] == [("East (fast)", 3)]
    limits = indicators.binding_limits(study, plan)
    assert "Use 'night': Least share: no more than the 40% that it asks is served." in limits
    assert any(limit.startswith("Use 'night': Capacity: 2 stations") for limit in limits)
    assert not any(limit.startswith("Use 'fast'") for limit in limits)
    assert "2 of 2 stations" in swamped(study, plan)

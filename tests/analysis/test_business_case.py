"""The business case, against sums worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner.analysis.business_case import words
from evplanner.analysis.business_case.cash_flow import Builds, CashFlow
from evplanner.analysis.business_case.terms import Terms
from evplanner.files.study.settings_file import read_settings, write_settings
from tests.finance import OWN_FIGURES, phased_town
from tests.support import make_study

TERMS = Terms(0.5, 0.2, 10, 0.1, 0.25, 0.1, 0.1, 5, 3, 2, ())


def flow_of(start=(0,), **changes):
    """Each phase is a site for 400 and a charger for 600, which draws 2 kW and sells 2,000 kWh a year."""
    builds = Builds(*(np.full(len(start), value) for value in (400.0, 0.0, 600.0, 2.0, 2000.0)))
    return CashFlow.of(replace(TERMS, **changes), np.array(start), builds)


def case_of(study):
    return evplanner.business_case(study, evplanner.solve(study, "milp"))


def test_a_cash_flow_with_a_ramp_a_grant_and_a_replacement():
    flow = flow_of()
    net = [-750, 250 - 80, 420, 420 - 600, 420, 420 + 200]
    assert flow.net == pytest.approx(net)
    assert flow.npv == pytest.approx(sum(money / 1.1**year for year, money in enumerate(net)))
    assert sum(money / (1 + flow.rate_of_return) ** year for year, money in enumerate(net)) == pytest.approx(
        0, abs=1e-6
    )
    assert (flow.payback, flow.subsidy) == (4, 0)
    assert flow.council_income == pytest.approx(50 / 1.1 + sum(100 / 1.1**year for year in range(2, 6)))


def test_a_payback_that_a_replacement_undoes_does_not_count():
    flow = flow_of(grant_share=0.5)
    assert flow.cash_so_far[2] > 0 > flow.cash_so_far[3]
    assert flow.payback == 4


def test_no_charger_is_replaced_in_the_last_year_and_a_phase_after_the_term_is_left_out():
    flow = flow_of(start=(0, 3), term_years=3)
    assert not flow.replacement.any() and not flow.value_left.any()
    assert flow.building.tolist() == [-1000, 0, 0, 0]


def test_a_loss_has_no_rate_of_return_and_no_payback_but_a_subsidy():
    flow = flow_of(tariff=0.25)
    assert (flow.rate_of_return, flow.payback, words.why_no_rate(flow)) == (None, None, words.NEVER_REPAID)
    assert flow.subsidy == -flow.npv > 0


def test_a_flow_with_no_outlay_or_with_several_rates_has_no_single_rate():
    free = flow_of(grant_share=1, charger_life_years=9)
    assert (free.rate_of_return, free.payback, words.why_no_rate(free)) == (None, 0, words.NO_SINGLE_RATE)
    flow = flow_of()
    # The net present value of this is 0 at 5%, at 25% and at 70%.
    net = np.append(-1000 * np.poly([1.05, 1.25, 1.7]), [0, 0])
    assert replace(flow, sales=flow.sales - flow.net + net).rate_of_return is None


def test_sales_are_those_of_the_simulation_and_not_of_the_plan():
    study = make_study({"x": [0], "vehicles": [12]}, {"x": [0]}, session_kwh=1, **OWN_FIGURES)
    result = evplanner.solve(study, "milp")
    case = evplanner.business_case(study, result)
    (station,) = evplanner.simulate(study, result).stations
    assert case.planned.kwh[-1] == pytest.approx(365 * station["kwh_per_day"], rel=1e-3)
    assert case.planned.kwh[-1] < 0.7 * 365 * 12
    assert case.half.kwh[-1] < case.planned.kwh[-1] < case.double.kwh[-1] < 2 * case.planned.kwh[-1]


def test_what_existing_chargers_sell_is_not_counted():
    sites = {
        "x": [0, 50],
        "status": ["existing"] * 2,
        "installed_level2": [1, 1],
        "places": [2, 1],
        "power_kw": [44, 22],
    }
    study = make_study({"x": [0, 50], "vehicles": [20, 5]}, sites)
    result = evplanner.solve(study, "milp")
    case = evplanner.business_case(study, result)
    grown, _ = evplanner.simulate(study, result).stations
    assert case.planned.kwh[-1] == pytest.approx(365 * grown["kwh_per_day"] / 2, rel=1e-3)
    assert list(case.station_npv) == ["s0"] and case.planned.building[0] == -2000


def test_a_rollout_pays_for_each_phase_and_upgrade_in_its_year_and_its_stations_add_up():
    result = phased_town()
    case = evplanner.business_case(result.study, result)
    first, last = result.plans.values()
    spent = dict(zip(case.years, -case.planned.building - case.planned.upgrades, strict=True))
    assert {year: cost for year, cost in spent.items() if cost} == {2030: first.cost, 2033: last.cost - first.cost}
    assert case.planned.upgrades[3] == -5000
    assert sum(case.station_npv.values()) == pytest.approx(case.planned.npv)


def test_placeholders_are_named_until_every_input_is_set():
    study = make_study({"x": [0]}, {"x": [0]}, tariff=0.6)
    case = case_of(study)
    assert words.verdict(case).startswith("On placeholder figures")
    assert "energy price" in words.caveat(case) and "tariff" not in words.caveat(case)
    assert words.inputs(case)["Discount rate"] == "6% (placeholder)"
    own = case_of(study.with_settings(OWN_FIGURES))
    assert "placeholder" not in words.verdict(own) + words.caveat(own) + repr(own)


def test_a_stored_margin_stands_for_the_tariff_and_dollars_are_converted():
    terms = Terms.of(evplanner.Settings(margin_per_kwh=3, dollar_rate=10))
    assert (terms.tariff, terms.energy_price, terms.standing_charge) == (5.2, 2.2, 400)


@pytest.mark.parametrize(
    ("given", "upkeep"),
    [({"upkeep_share": 0}, 0.05), ({"upkeep_share": 0.02}, 0.02), ({"upkeep_share": 0.02, "yearly_upkeep": 0}, 0)],
)
def test_an_upkeep_of_nothing_is_not_one_that_is_unset(given, upkeep):
    terms = Terms.of(read_settings(write_settings(evplanner.Settings(**given))))
    assert terms.yearly_upkeep == upkeep
    assert ("yearly_upkeep" in terms.placeholders) == (upkeep == 0.05)


def test_the_inputs_are_stored_only_once_they_are_set():
    assert b"tariff" not in write_settings(evplanner.Settings())
    settings = evplanner.Settings().changed(OWN_FIGURES | {"standing_charge": 0})
    assert read_settings(write_settings(settings)) == settings

"""Price lists, placeholders and the first budget."""

import math

import pandas as pd
import pytest

import evplanner
from evplanner.model.prices.budget import first_budget, matching_limits
from evplanner.model.prices.lists import PRICE_LISTS, matching_price, priced
from evplanner.model.prices.placeholders import list_in_use, marked, placeholders, price_note
from evplanner.model.settings import Level, Settings

TYPICAL = PRICE_LISTS["typical"]


def town(vehicles, sites, **settings):
    """Points and sites along a line, 1 km apart, at typical prices."""
    demand = pd.DataFrame({"id": range(len(vehicles)), "x": range(len(vehicles)), "y": 0, "vehicles": vehicles})
    plots = pd.DataFrame({"id": range(sites), "x": range(sites), "y": 0})
    return evplanner.from_frames(demand, plots, settings=TYPICAL.changes | settings)


def test_a_price_follows_the_published_ones():
    assert [TYPICAL.charger("level2", kw) for kw in (7.4, 11, 22)] == [1_900, 4_400, 7_400]
    assert [TYPICAL.charger("level3", kw) for kw in (50, 100, 150, 350)] == [45_000, 70_000, 95_000, 230_000]
    assert TYPICAL.charger("level3", 25) < TYPICAL.charger("level3", 50) < TYPICAL.charger("level3", 700)
    assert matching_price("level3", Level(kw=50, cost=22_331.5, vehicles_per_day=24), 150) == 47_000


def test_switching_there_and_back_keeps_the_other_settings():
    own = Settings(radius_km=2, budget=5, currency="$", levels="level3")
    assert list_in_use(priced(own, "typical")) == "typical" and priced(own, "typical").busy_limit == 0.2
    assert priced(priced(own, "typical"), "thesis") == own


def test_only_unset_prices_that_count_are_placeholders():
    study = town([5], 1)
    assert set(placeholders(study)) == {"level2.cost", "level3.cost", "site_cost"}
    assert "ICCT" in price_note(study) and marked("Cost", study) == "Cost (placeholder prices)"
    assert "level3.cost" in placeholders(study.with_settings({"level3.kw": 150, "level3.cost": 95_000}))
    own = study.with_settings({"levels": "level2", "level2.cost": 5_100})
    assert list(placeholders(own)) == ["site_cost"] and "ICCT" not in price_note(own)
    own = own.with_settings({"site_cost": 0})
    assert (price_note(own), marked("Cost", own)) == ("", "Cost")


@pytest.mark.parametrize(
    "settings",
    [{}, {"levels": "level2"}, {"levels": "level3"}, {"split": False}, {"spacing_km": 1}, {"radius_km": 0.5}],
)
@pytest.mark.slow
def test_the_first_budget_serves_everyone_and_is_not_lavish(settings):
    study = town([9, 3, 0, 7, 4, 8, 5], 7, **settings)
    study = study.with_settings(matching_limits(study))
    assert math.isinf(study.settings.unserved_km)
    least = evplanner.solve(study.with_settings({"goal": "cost"}), algorithm="milp").plan.cost
    assert least <= study.settings.budget <= 1.4 * least


def test_with_too_few_sites_vehicles_may_go_unserved():
    study = town([100], 1, stations=3)
    assert first_budget(study).served == 24
    assert matching_limits(study) == {"budget": 190_000, "stations": "any", "unserved_km": 15}
    assert first_budget(study, share=0.25).amount < 70_000
    assert first_budget(town([0], 1)).amount == 0


def test_the_first_sample_has_both_levels_and_a_budget_that_matters():
    study = evplanner.load("montreal-typical")
    assert (list_in_use(study.settings), study.settings.radius_km) == ("typical", 5)
    result = evplanner.solve(study, gap=0.005, time_limit=600)
    assert all(result.plan.chargers) and not result.plan.unserved.any()
    richer = evplanner.solve(study.with_settings({"budget": 2 * study.settings.budget}), gap=0.005, time_limit=600)
    assert richer.objective < result.bound


def test_an_import_at_typical_prices_lets_the_budget_decide():
    demand = pd.DataFrame({"lat": [47.1, 47.11, 47.12], "lon": 9.5, "population": 2_000})
    sites = pd.DataFrame({"lat": [47.1, 47.105, 47.11, 47.115, 47.12], "lon": 9.501})
    said = []
    thesis = evplanner.import_study(demand=demand, sites=sites, progress=said.append)
    assert list_in_use(thesis.settings) == "thesis" and "--prices typical" in " ".join(said)
    study = evplanner.import_study(demand=demand, sites=sites, prices="typical")
    assert study.about.electric_cars == thesis.about.electric_cars == 300
    assert study.settings.stations == "any" and "room for 6 chargers" in " ".join(study.about.assumptions)
    plan = evplanner.solve(study, algorithm="milp").plan
    assert not plan.unserved.any() and len(plan.stations) < len(sites)
    with pytest.raises(evplanner.InputError, match="Did you mean 'typical'"):
        evplanner.import_study(demand=demand, sites=sites, prices="typicl")

"""A small roll-out with a late upgrade, and the inputs of a business case."""

from functools import cache

import numpy as np

import evplanner
from evplanner.model.feeders import with_feeders
from evplanner.model.substations import Substations
from tests.support import make_study

OWN_FIGURES = {
    "tariff": 0.31,
    "energy_price": 0.28,
    "standing_charge": 20,
    "yearly_upkeep": 0.04,
    "grant_share": 0.2,
    "council_share": 0.02,
    "discount_rate": 0.035,
    "term_years": 12,
    "charger_life_years": 7,
    "ramp_years": 2,
    "site_cost": 900,
    "level2.cost": 2500,
    "level3.cost": 30_000,
}


@cache
def phased_town():
    """s0 opens in 2030 and grows in 2033, which takes an upgrade. s1 opens in 2033. Each has a site beside it."""
    sites = {
        "x": [0, 20, 1, 21],
        "name": ["=1+1", "East", "Near west", "Near east"],
        "street": ["High Street", "", "", ""],
        "kind": ["car park"] * 4,
        "access": ["not known", "public", "public", "public"],
    }
    demand = {"x": [0, 20], "vehicles": [20, 1], "district": ["West", "East"]}
    study = make_study(demand, sites, **OWN_FIGURES)
    figures = (np.array([value]) for value in (30.0, 100.0, 5000.0))
    grid = Substations(("N",), ("North",), np.zeros((1, 2)), *figures)
    study = with_feeders(study, grid, np.array([0, -1, 0, -1]), np.array([True, False, False, False]))
    return evplanner.rollout(study, [(2030, 4000, 0.4), (2033, 12_000, 1)], algorithm="milp")

"""A study with uses that is small enough to work out by hand."""

from tests.support import make_study


def street_with_uses(households=True, **settings):
    """Residents who come once a week and walk, and a few fast visits. s0 stands, and d3 has no site in reach."""
    demand = {
        "x": [0.1, 2.1, 4.1, 6, 3.1],
        "vehicles": [14, 21, 7, 28, 6],
        "use": ["night"] * 4 + ["fast"],
        "district": ["West", "West", "East", "East", "East"],
    }
    if households:
        demand["households_no_charger"] = [100, 200, 300, 400, None]
    sites = {"x": [0, 2, 4], "status": ["existing", "candidate", "candidate"], "installed_level2": [1, 0, 0]}
    uses = {
        "night": {"levels": "level2", "stay_hours": 12, "visits_per_week": 1, "radius_km": 0.4, "session_kwh": 25},
        "fast": {"levels": "level3", "radius_km": 3, "session_kwh": 30},
    }
    return make_study(demand, sites, **{"goal": "coverage", "uses": uses, **settings})

"""The public names of release cfb3989. They are a record, and are never edited."""

import math

RUN_FLAGS = {"--backend": "highs", "--time-limit": 60, "--gap": 0, "--seed": 0, "--preset": "default"}
RUN_FLAGS |= dict.fromkeys(("--set", "--param", "--out"))
POOL_FLAGS = dict.fromkeys(("--workers", "--scheduler"))
FLAGS = {
    "": {"--port": None, "--host": "127.0.0.1", "--no-browser": True},
    "solve": RUN_FLAGS | {"--algorithm": "auto", "--json": False},
    "check": {"--set": None, "--json": False},
    "generate": {"--out": None, "--count": 1, "--seed": 0, "--feasible": False, "--side": None, "--strictness": 7},
    "compare": RUN_FLAGS | POOL_FLAGS | {"--algorithm": None, "--count": 10},
    "sweep": RUN_FLAGS | POOL_FLAGS | {"--algorithm": "auto", "--vary": None},
    "import": {
        **dict.fromkeys(("--out", "--sites", "--demand", "--existing", "--distances", "--osm", "--pick", "--boundary")),
        **dict.fromkeys(("--population", "--assume", "--column", "--swap", "--sheet")),
        **dict.fromkeys(("--place", "--box", "--crs", "--encoding", "--decimal", "--distance-unit"), ""),
        **dict.fromkeys(("--include-private", "--include-closed"), False),
    },
}
SIGNATURES = {
    "load": "source, settings=None",
    "save": "study, path",
    "generate": "name, *, count=1, seed=0, feasible=False, side=None, strictness=7",
    "solve": "study, algorithm='auto', *, backend='highs', time_limit=60, gap=0, seed=0, parameters=None, "
    "preset='default', start=None, stop=None, explain=True",
    "check": "study, plan",
    "export": "study, plan, folder, *, bound=None",
    "Plan": "stations, assignments",
    "Station": "id, level2, level3",
    "Assignment": "demand, site, vehicles",
}
MEMBERS = {
    "Study": "name settings demand.ids sites.ids with_settings with_status",
    "Settings": "budget level3.cost",
    "Result": "status plan objective bound gap cost seconds algorithm backend nodes notes reasons fixes to_dict",
    "Plan": "stations assignments objective cost average_km",
    "Station": "id level2 level3",
    "Assignment": "demand site vehicles",
    "Verdict": "ok violations plan",
    "Fix": "set text",
    "InputError": "args",
}
SETTINGS = {
    "format": 1,
    "stations": "any",
    "budget": 60000,
    "radius_km": 5,
    "radius_on": "travel",
    "spacing_km": 0,
    "site_cost": 100,
    "max_per_level": 5,
    "distance": "straight",
    "detour": 1,
    "split": True,
    "unserved_km": math.inf,
    "default_places": 4,
    "default_power_kw": 150,
    "currency": "€",
    "level2.kw": 22,
    "level2.cost": 2000,
    "level2.vehicles_per_day": 12,
    "level3.kw": 100,
    "level3.cost": 6000,
    "level3.vehicles_per_day": 48,
}
ALGORITHMS = {
    "exact": "auto milp bnb-dfs-mindist bnb-dfs-half bnb-best-mindist bnb-best-half bnb-sa bnb-vns",
    "heuristic": "myopic random init-population sa vns ga ga-sites",
}
# Demand points, sites, stations and budget.
SAMPLES = {"montreal": (249, 60, 12, 96_000), "tree-demo": (56, 90, 11, 90_000)}
JSON_KEYS = {
    "solve": "status objective bound gap cost seconds algorithm backend stations assignments reasons fixes nodes notes",
    "solve stations": "id level2 level3",
    "solve assignments": "demand site vehicles",
    "check plan": "valid objective cost violations",
}
# The first columns of each table, in order.
FILES = {
    "plan/stations.csv": "id name x y status level2 level3 installed_level2 installed_level3 kw cost load capacity "
    "utilisation assumed",
    "plan/assignments.csv": "demand demand_name site site_name vehicles km",
    "plan/plan.geojson": "",
    "plan/plan.xlsx": "",
    "plan/report.html": "",
}

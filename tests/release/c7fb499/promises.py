"""The public names that release c7fb499 added. They are a record, and are never edited."""

RUN_FLAGS = {"--algorithm": "auto", "--backend": "highs", "--time-limit": 60, "--gap": 0, "--seed": 0}
RUN_FLAGS |= {"--preset": "default", "--json": False, "--set": None, "--param": None, "--out": None}
FLAGS = {
    "": {"--browser": True},
    "rollout": RUN_FLAGS | {"--phase": None},
    "check": {"--phase": None},
    "import": {"--shapes": None, "--prices": "thesis", "--means": None, "--shared-area": False, "--speed": None},
}
POOLED = (
    "backend='highs', time_limit=60, gap=0, seed=0, parameters=None, preset='default', workers=None, scheduler=None"
)
SIGNATURES = {
    "from_frames": "demand, sites, *, distances=None, settings=None, name='Study'",
    "to_frames": "study, plan=None",
    "import_study": "*, sites=None, demand=None, shapes=None, existing=None, distances=None, osm=None, place=None, "
    "pick=1, box=None, boundary=None, population=None, assume=None, prices='thesis', include_private=False, "
    "include_closed=False, crs=None, column=None, means=None, shared_area=False, swap=None, sheet=None, "
    "encoding=None, decimal=None, distance_unit=None, speed=None, name=None, out=None, progress=None",
    "rollout": "study, phases=None, *, algorithm='auto', backend='highs', time_limit=60, gap=0, seed=0, stop=None, "
    "explain=True",
    "check_rollout": "study, plans, phases=None",
    "mark_as_built": "study, plan, year=None",
    "indicators": "study, plan, *, by=None",
    "sweep": f"study, key, values, *, algorithm='auto', {POOLED}",
    "compare": f"studies, algorithms=None, *, count=10, {POOLED}",
    "plot": "study, plan=None, *, basemap=None",
    "plot_convergence": "result",
    "Phase": "year, budget, growth=None",
    "Study.with_settings": "self, changes",
    "Study.with_status": "self, site_id, status",
}
MEMBERS = {
    "Study": "about.assumptions phases",
    "Result": "history.objectives history.bounds",
    "Frames": "demand sites stations assignments distances",
    "Phase": "year budget growth",
    "RolloutResult": "status plans objective bound gap cost seconds impossible_year reasons notes to_dict "
    "year_by_year.objective year_by_year.dead_end",
    "RolloutVerdict": "ok violations",
}
SETTINGS = {
    "growth": 1,
    "levels": "both",
    "busy_limit": 1,
    "peak_share": 0.09,
    "goal": "travel",
    "serve_share": 1,
    "district_share": 0,
    "district_column": "district",
    "session_kwh": 20,
    "margin_per_kwh": 0,
    "upkeep_share": 0,
}
# Demand points, sites, stations and budget.
SAMPLES = {
    "montreal-typical": (249, 60, "any", 3_900_000),
    "grid-small": (10, 15, 5, 60_000),
    "grid-medium": (40, 60, 15, 60_000),
}
JSON_KEYS = {
    "rollout": "status objective bound gap cost seconds algorithm backend notes phases year_by_year_objective "
    "impossible_year reasons",
    "rollout phases": "year objective cost stations assignments",
    "check rollout": "valid objective cost violations",
}
STATIONS = (
    "id name x y status level2 level3 installed_level2 installed_level3 kw cost load capacity utilisation assumed "
    "busy_chance time_in_use placeholder_prices"
)
ASSIGNMENTS = "demand demand_name site site_name vehicles km"
# The first columns of each table, in order.
FILES = {
    "plan/stations.csv": STATIONS,
    "rollout/stations.csv": f"year {STATIONS}",
    "rollout/assignments.csv": f"year {ASSIGNMENTS}",
    "rollout/phases.csv": "year budget growth",
    "rollout/build_list.csv": "year id name x y work level2_added level3_added cost kw final_kw assumed "
    "placeholder_prices",
    "rollout/plan.geojson": "",
    "rollout/plan.xlsx": "",
    "rollout/report.html": "",
}
# The columns of each DataFrame, in any order.
FRAMES = {
    "to_frames demand": "id name x y vehicles weight",
    "to_frames sites": "id name x y places power_kw site_cost status installed_level2 installed_level3",
    "to_frames stations": STATIONS,
    "to_frames assignments": ASSIGNMENTS,
    "indicators": "value unit section",
    "sweep": "budget status objective bound gap cost open_stations average_km longest_km share_served seconds "
    "carried_from error",
    "compare": "class instance algorithm status objective bound seconds nodes time_limit backend seed parameters "
    "error total_weight",
}
ROUTES = {"dashboard": "/ /plan /data /rollout /scenarios /algorithms"}

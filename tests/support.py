"""Small studies and reference answers that many tests share."""

import csv
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import evplanner
from evplanner.files.study.study_tables import parse_places
from evplanner.files.tabular.tables import table_of
from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import compile_problem
from evplanner.model.substations import Substations
from evplanner.solvers.auto import route, warm_up
from evplanner.solvers.goals.lexicographic import solve_goal
from evplanner.solvers.run import Run

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the test data in ../shared/data is not here")


def expected_cases(prefix=""):
    """The cases with known optima whose instance starts with `prefix`: `tight/`, and those of the shared data.

    Where that data is absent, one skipped case says so.
    """
    rows = _rows(FIXTURES / "tight" / "expected.csv")
    if DATA.is_dir():
        rows += [row for row in _rows(DATA / "expected.csv") if row["instance"].startswith(("grid/", "san-francisco"))]
    else:
        rows.append({"instance": "grid/ and san-francisco/", "set": "", "status": ""})
    cases = []
    for row in rows:
        if row["instance"].startswith(prefix):
            marks = [] if row["instance"].startswith("tight") else [needs_data]
            cases.append(pytest.param(row, marks=marks, id=f"{row['instance']} {row['set']}".strip()))
    return cases


def question_cases(command):
    """The cases of `questions/` with known optima, for the command `solve` or `rollout`."""
    rows = [row for row in _rows(FIXTURES / "questions" / "expected.csv") if row["command"] == command]
    return [
        pytest.param(row | {"instance": f"questions/{row['study']}"}, id=f"{row['study']} {row['set']}".strip())
        for row in rows
    ]


def model_cases(command):
    """The cases with uses or substations, for the command `solve` or `rollout`."""
    rows = [row for row in _rows(FIXTURES / "model-cases" / "expected.csv") if row["command"] == command]
    return [pytest.param(row | {"instance": f"model-cases/{row['study']}", "set": ""}, id=row["study"]) for row in rows]


def _rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def case_study(case):
    home = FIXTURES if case["instance"].startswith(("tight", "questions", "model-cases")) else DATA
    return evplanner.load(home / case["instance"], dict(change.split("=") for change in case["set"].split()))


def assert_as_expected(result, case):
    assert result.status == case["status"]
    if case["objective"]:
        assert result.objective == pytest.approx(float(case["objective"]), rel=1e-7, abs=1e-5)


def make_study(demand, sites, **settings):
    """A study from columns. Ids default to d0, d1... and s0, s1..., and y to 0."""

    def table(name, columns):
        size = len(next(iter(columns.values())))
        defaults = {"id": [f"{name[0]}{row}" for row in range(size)], **({"y": [0] * size} if "x" in columns else {})}
        return table_of(name, defaults | {key: list(cells) for key, cells in columns.items()})

    points, candidates, geographic = parse_places(table("demand", demand), table("sites", sites))
    return evplanner.Study("test", points, candidates, evplanner.Settings().changed(settings), geographic)


def tight_study(seed, points=12, sites=8, most_vehicles=20):
    """A random study in which every rule may bite. About a third are infeasible."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    vehicles = rng.integers(0, most_vehicles + 1, points)
    status = [pick(*["candidate"] * 9, "required", "excluded", "existing", "existing") for _ in range(sites)]
    slow = max(round(vehicles.sum() / 11), 1)
    return make_study(
        {
            "x": rng.uniform(0, 7, points).round(1),
            "y": rng.uniform(0, 7, points).round(1),
            "vehicles": vehicles.tolist(),
            "weight": [pick(None, None, int(rng.integers(0, 9))) if seed % 3 == 0 else None for _ in range(points)],
        },
        {
            "x": rng.uniform(0, 7, sites).round(1),
            "y": rng.uniform(0, 7, sites).round(1),
            "places": [pick(None, 1, 2, 3, 3, 4, 5) for _ in range(sites)],
            "power_kw": [pick(None, 17, 50, 110, 130, 200, 230, 260) for _ in range(sites)],
            "site_cost": [pick(None, 900, 2500) for _ in range(sites)],
            "status": status,
            "installed_level2": rng.integers(0, 3, sites).tolist(),
            "installed_level3": [pick(0, 0, 1) for _ in range(sites)],
        },
        stations=pick("any", max(sites // 3, 1), sites // 2),
        budget=int(rng.uniform(16_000, 30_000)),
        radius_km=pick(5, 6, 8),
        radius_on=pick("travel", "straight"),
        spacing_km=pick(0, 1, 1.8),
        distance=pick("straight", "manhattan"),
        detour=pick(1, 1.2),
        max_per_level=pick(2, 5),
        split=pick(True, True, False),
        unserved_km=pick(math.inf, math.inf, 12, 3),
        **{"level2.vehicles_per_day": slow, "level3.vehicles_per_day": 4 * slow},
    )


def questioning_study(seed, **sizes):
    """A tight study with districts, and a random choice of the further settings."""
    study, rng = tight_study(seed, **sizes), np.random.default_rng([seed, 1])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    districts = ("north", *(pick("north", "south", "south", "") for _ in range(len(study.demand) - 1)))
    return replace(study, demand=replace(study.demand, extra={"district": districts})).with_settings(
        {
            "goal": ("travel", "coverage", "cost", "longest")[seed % 4],
            "serve_share": pick(0.3, 0.6, 0.8, 1),
            "district_share": pick(0, 0, 0.3, 0.6),
            "busy_limit": pick(1, 1, 0.3, 0.6),
            "peak_share": pick(0.03, 0.06),
            "levels": pick("both", "both", "level2", "level3"),
            "growth": pick(1, 1, 0.7, 1.2),
            "budget": round(study.settings.budget * pick(0.35, 0.6, 1)),
        }
    )


def with_uses(study, seed):
    """The study with its points dealt out to three uses, each with a random choice of needs."""
    rng = np.random.default_rng([seed, 2])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    demand = study.demand.stated
    names = tuple(("home", "day", "fast")[row % 3] for row in range(len(demand)))
    uses = {
        "home": {"levels": "level2", "stay_hours": 6, "visits_per_week": 3, "importance": pick(1, 2)},
        "day": {"levels": pick("level2", "both"), "stay_hours": 3, "distance": pick("straight", "manhattan")},
        "fast": {"levels": pick("level3", "both"), "radius_km": 9, "unserved_km": pick(math.inf, 20)},
    }
    for use in uses.values():
        use |= pick({}, {}, {"least_share": 0.4}, {"district_share": 0.3}, {"least_share": 0.7, "district_share": 0.2})
    columns = {"district": tuple(pick("north", "south") for _ in names), **demand.extra, "use": names}
    return replace(study, demand=replace(demand, extra=columns)).with_settings({"levels": "both", "uses": uses})


def with_substations(study, seed):
    """The study with most of its sites on one of three substations, of which two have an upgrade."""
    rng = np.random.default_rng([seed, 3])
    feeds = tuple(rng.choice(["A", "B", "C", ""], len(study.sites)).tolist())
    substations = Substations(
        ids=("A", "B", "C"),
        names=("", "", ""),
        xy=np.full((3, 2), np.nan),
        headroom_kw=rng.choice([0.0, 30, 70, 130], 3),
        upgrade_kw=np.array([100.0, 50, 0]),
        upgrade_cost=np.array([2500.0, 700, 0]),
    )
    study = replace(study, sites=replace(study.sites, extra={"substation": feeds}), substations=substations)
    return study.with_settings({"level2.simultaneity": rng.choice([1, 0.5])})


def search_alone(study, gap=0.0, events=None, start=None):
    """The compiled search, which `auto` itself spares small studies."""
    warm_up()
    from evplanner.solvers.auto.search import search

    run = Run(compile_problem(study), 120, gap, start=start, on_event=None if events is None else events.append)
    if plainly_infeasible(run.problem):
        run.raise_bound(math.inf)
    elif not run.problem.usable.any():
        route.solve(run.problem, run, None)
    else:
        solve_goal(
            run.problem,
            run,
            lambda _, own: search(own),
        )
    return run.result("auto", None)


def run_cli(*arguments, **options):
    """Run `evplanner` as a user does."""
    command = [sys.executable, "-m", "evplanner", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, encoding="utf-8", timeout=180, **options)

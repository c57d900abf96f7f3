"""What release cfb3989 documented keeps working. Add to these tests, but never change what they ask."""

import csv
import inspect
import json
import math
import re
from operator import attrgetter
from pathlib import Path

import pytest
import typer

import evplanner
from evplanner.cli import app
from tests.examples import run_examples
from tests.support import run_cli

_, *SECTIONS = re.split(r"^## ", Path(__file__).with_name("examples.md").read_text("utf-8"), flags=re.MULTILINE)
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
    "load": lambda source, settings=None: ...,
    "save": lambda study, path: ...,
    "generate": lambda name, *, count=1, seed=0, feasible=False, side=None, strictness=7: ...,
    "solve": lambda study, algorithm="auto", *, backend="highs", time_limit=60, gap=0, seed=0, parameters=None, preset="default", start=None, stop=None, explain=True: (  # noqa: E501
        ...
    ),
    "check": lambda study, plan: ...,
    "export": lambda study, plan, folder, *, bound=None: ...,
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
ALGORITHMS = """auto milp bnb-dfs-mindist bnb-dfs-half bnb-best-mindist bnb-best-half bnb-sa bnb-vns myopic random
    init-population sa vns ga ga-sites"""


@pytest.mark.parametrize("section", SECTIONS, ids=lambda section: section.partition("\n")[0])
def test_the_examples_of_the_released_manual_run(section, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(section)


@pytest.mark.parametrize("name", FLAGS)
def test_each_flag_is_there_with_its_default(name):
    top = typer.main.get_command(app)
    command = top.commands[name] if name else top
    defaults = {flag: option.default for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    assert {flag: defaults[flag] for flag in FLAGS[name]} == FLAGS[name]


@pytest.mark.parametrize("name", SIGNATURES)
def test_each_function_takes_the_calls_that_it_took(name):
    now = inspect.signature(getattr(evplanner, name)).parameters
    then = inspect.signature(SIGNATURES[name]).parameters
    for place, old in enumerate(then.values()):
        assert old.default is old.empty or now[old.name].default == old.default
        assert old.kind is old.KEYWORD_ONLY or (list(now)[place], now[old.name].kind) == (old.name, old.kind)
    assert all(new.default is not new.empty for new in now.values() if new.name not in then)


def test_the_settings_keep_their_defaults():
    assert {name: attrgetter(name)(evplanner.Settings()) for name in SETTINGS} == SETTINGS


def test_the_classes_keep_their_members():
    study = evplanner.load("grid-small")
    result = evplanner.solve(study)
    by_hand = evplanner.Plan(
        tuple(evplanner.Station(id=s.id, level2=s.level2, level3=s.level3) for s in result.plan.stations),
        tuple(evplanner.Assignment(demand=a.demand, site=a.site, vehicles=a.vehicles) for a in result.plan.assignments),
    )
    verdict = evplanner.check(study, by_hand)
    assert isinstance(verdict, evplanner.Verdict) and (verdict.ok, verdict.violations) == (True, ())
    assert (verdict.plan.objective, verdict.plan.cost) == (result.objective, result.cost)
    assert verdict.plan.average_km == pytest.approx(result.objective / len(study.demand.ids))
    assert isinstance(result, evplanner.Result) and isinstance(study, evplanner.Study)
    assert (result.status, result.bound, result.gap) == ("optimal", result.objective, 0)
    assert (result.algorithm, result.backend, result.reasons, result.fixes) == ("auto", "highs", (), ())
    assert result.to_dict().keys() >= {"seconds", "nodes", "notes"}

    poor = study.with_settings({"budget": 1000}).with_status(study.sites.ids[0], "excluded")
    fix = evplanner.solve(poor).fixes[0]
    assert isinstance(fix, evplanner.Fix) and fix.text and evplanner.solve(poor.with_settings(fix.set)).plan
    assert issubclass(evplanner.InputError, ValueError)
    assert set(evplanner.__all__) >= {
        *SIGNATURES,
        *("Study", "Settings", "Plan", "Station", "Assignment", "Result", "Fix", "Verdict", "InputError"),
    }


@pytest.mark.parametrize("algorithm", ALGORITHMS.split())
def test_each_algorithm_keeps_its_name(algorithm):
    assert evplanner.solve(evplanner.load("grid-small"), algorithm, gap=1.0).plan is not None


@pytest.mark.parametrize(
    ("name", "points", "sites", "stations", "budget"),
    [("montreal", 249, 60, 12, 96_000), ("tree-demo", 56, 90, 11, 90000.0)],
)
def test_the_samples_stay_as_they_were(name, points, sites, stations, budget):
    study = evplanner.load(name)
    assert (len(study.demand.ids), len(study.sites.ids)) == (points, sites)
    assert (study.settings.stations, study.settings.budget) == (stations, budget)


def test_the_json_and_the_files_keep_their_keys(tmp_path):
    solved = json.loads(run_cli("solve", "grid-small", "--json", "--out", tmp_path).stdout)
    assert solved.keys() >= {
        *("status", "objective", "bound", "gap", "cost", "seconds", "algorithm", "backend"),
        *("stations", "assignments", "reasons", "fixes", "nodes", "notes"),
    }
    assert solved["stations"][0].keys() >= {"id", "level2", "level3"}
    assert solved["assignments"][0].keys() >= {"demand", "site", "vehicles"}
    checked = json.loads(run_cli("check", "grid-small", tmp_path, "--json").stdout)
    wanted = {"valid": True, "objective": solved["objective"], "cost": solved["cost"], "violations": []}
    assert {key: checked[key] for key in wanted} == wanted
    assert run_cli("check", "grid-small", tmp_path, "--set", "budget=1").returncode == 1

    headers = {
        "stations.csv": "id name x y status level2 level3 installed_level2 installed_level3 kw cost load capacity "
        "utilisation assumed",
        "assignments.csv": "demand demand_name site site_name vehicles km",
    }
    for file, names in headers.items():
        header = next(csv.reader((tmp_path / file).read_text("utf-8-sig").splitlines()))
        assert header[: len(names.split())] == names.split()
    assert all((tmp_path / file).stat().st_size for file in ("plan.geojson", "plan.xlsx", "report.html"))

"""What each release documented keeps working. Add to these tests, but never change what they ask."""

import csv
import inspect
import json
from operator import attrgetter

import pytest
import streamlit
import typer
from streamlit.testing.v1 import AppTest

import evplanner
from evplanner.cli import app
from tests.examples import run_examples
from tests.release.records import manual_pages, promised
from tests.support import ROOT, run_cli


@pytest.mark.slow
@pytest.mark.parametrize("page", manual_pages())
def test_the_examples_of_the_released_manual_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page)


@pytest.mark.parametrize(("name", "flags"), promised("FLAGS"))
def test_each_flag_is_there_with_its_default(name, flags):
    top = typer.main.get_command(app)
    command = top.commands[name] if name else top
    defaults = {flag: option.default for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    assert {flag: defaults[flag] for flag in flags} == flags


@pytest.mark.parametrize(("name", "arguments"), promised("SIGNATURES"))
def test_each_function_takes_the_calls_that_it_took(name, arguments):
    assert name.partition(".")[0] in evplanner.__all__
    now = inspect.signature(attrgetter(name)(evplanner)).parameters
    then = inspect.signature(eval(f"lambda {arguments}: None")).parameters
    for place, old in enumerate(then.values()):
        assert old.default is old.empty or now[old.name].default == old.default
        assert old.kind is old.KEYWORD_ONLY or (list(now)[place], now[old.name].kind) == (old.name, old.kind)
    assert all(new.default is not new.empty for new in now.values() if new.name not in then)


@pytest.mark.parametrize(("name", "default"), promised("SETTINGS"))
def test_each_setting_keeps_its_default(name, default):
    assert attrgetter(name)(evplanner.Settings()) == default


@pytest.fixture(scope="module")
def objects():
    """One object of each public class, as the public functions give it."""
    study = evplanner.load("grid-small")
    result = evplanner.solve(study)
    phased = evplanner.rollout(study, [evplanner.Phase(2027, 9000)], algorithm="milp")
    with pytest.raises(ValueError) as refusal:
        study.with_settings({"budget": -1})
    return {
        "Study": study,
        "Settings": study.settings,
        "Result": result,
        "Plan": result.plan,
        "Station": result.plan.stations[0],
        "Assignment": result.plan.assignments[0],
        "Verdict": evplanner.check(study, result.plan),
        "Fix": evplanner.solve(study.with_settings({"budget": 1000})).fixes[0],
        "InputError": refusal.value,
        "Frames": evplanner.to_frames(study, result.plan),
        "Phase": evplanner.Phase(2027, 9000),
        "RolloutResult": phased,
        "RolloutVerdict": evplanner.check_rollout(study, phased, [(2027, 9000)]),
    }


@pytest.mark.parametrize(("name", "members"), promised("MEMBERS"))
def test_each_class_keeps_its_members(name, members, objects):
    assert name in evplanner.__all__
    assert isinstance(objects[name], getattr(evplanner, name))
    attrgetter(*members.split())(objects[name])


def test_the_members_keep_their_meanings(objects):
    study, result = objects["Study"], objects["Result"]
    by_hand = evplanner.Plan(
        tuple(evplanner.Station(id=s.id, level2=s.level2, level3=s.level3) for s in result.plan.stations),
        tuple(evplanner.Assignment(demand=a.demand, site=a.site, vehicles=a.vehicles) for a in result.plan.assignments),
    )
    verdict = evplanner.check(study, by_hand)
    assert (verdict.ok, verdict.violations) == (True, ())
    assert (verdict.plan.objective, verdict.plan.cost) == (result.objective, result.cost)
    assert verdict.plan.average_km == pytest.approx(result.objective / len(study.demand.ids))
    assert (result.status, result.bound, result.gap) == ("optimal", result.objective, 0)
    assert (result.algorithm, result.backend, result.reasons, result.fixes) == ("auto", "highs", (), ())
    assert result.to_dict().keys() >= {"seconds", "nodes", "notes"}

    poor = study.with_settings({"budget": 1000}).with_status(study.sites.ids[0], "excluded")
    fix = evplanner.solve(poor).fixes[0]
    assert fix.text and evplanner.solve(poor.with_settings(fix.set)).plan

    phased = objects["RolloutResult"]
    assert (phased.status, list(phased.plans), phased.impossible_year) == ("optimal", [2027], None)
    assert (phased.objective, phased.cost) == (phased.plans[2027].objective, phased.plans[2027].cost)
    assert (objects["RolloutVerdict"].ok, objects["RolloutVerdict"].violations) == (True, ())


@pytest.mark.parametrize(("_", "names"), promised("ALGORITHMS"))
def test_each_algorithm_keeps_its_name(_, names):
    for name in names.split():
        assert evplanner.solve(evplanner.load("grid-small"), name, gap=1.0).plan is not None, name


@pytest.mark.parametrize(("name", "figures"), promised("SAMPLES"))
def test_the_samples_stay_as_they_were(name, figures):
    study = evplanner.load(name)
    assert (len(study.demand.ids), len(study.sites.ids), study.settings.stations, study.settings.budget) == figures


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture(scope="module")
def printed(out):
    """What the commands print as JSON. They write a plan and a roll-out into `out`."""

    def json_of(*arguments):
        return json.loads(run_cli(*arguments, "--json").stdout)

    solved = json_of("solve", "grid-small", "--out", out / "plan")
    phased = json_of("rollout", "grid-small", "--phase", "2027:9000", "--out", out / "rollout")
    return {
        "solve": solved,
        "solve stations": solved["stations"][0],
        "solve assignments": solved["assignments"][0],
        "check plan": json_of("check", "grid-small", out / "plan"),
        "rollout": phased,
        "rollout phases": phased["phases"][0],
        "check rollout": json_of("check", "grid-small", out / "rollout"),
    }


@pytest.mark.parametrize(("name", "keys"), promised("JSON_KEYS"))
def test_the_json_keeps_its_keys(name, keys, printed):
    assert printed[name].keys() >= set(keys.split())


@pytest.mark.parametrize(("command", "folder"), [("solve", "plan"), ("rollout", "rollout")])
def test_check_agrees_with_what_was_written(command, folder, printed, out):
    wanted = {"valid": True, "objective": printed[command]["objective"], "cost": printed[command]["cost"]}
    wanted["violations"] = []
    assert {key: printed[f"check {folder}"][key] for key in wanted} == wanted
    assert run_cli("check", "grid-small", out / folder, "--set", "radius_km=0.5").returncode == 1


@pytest.mark.usefixtures("printed")
@pytest.mark.parametrize(("file", "columns"), promised("FILES"))
def test_the_files_keep_their_names_and_columns(file, columns, out):
    assert (out / file).stat().st_size
    if columns:
        header = next(csv.reader((out / file).read_text("utf-8-sig").splitlines()))
        assert header[: len(columns.split())] == columns.split()


@pytest.mark.parametrize(("name", "columns"), promised("FRAMES"))
def test_the_frames_keep_their_columns(name, columns, objects):
    study = objects["Study"]
    if name == "indicators":
        frame = evplanner.indicators(study, objects["Plan"])
    elif name == "sweep":
        frame = evplanner.sweep(study, "budget", [20_000], algorithm="myopic", workers=1)
    elif name == "compare":
        frame = evplanner.compare([study], ["myopic"], workers=1)
    else:
        frame = getattr(objects["Frames"], name.removeprefix("to_frames "))
    assert set(frame.columns) >= set(columns.split())


@pytest.mark.parametrize(("_", "routes"), promised("ROUTES"))
def test_each_page_keeps_its_address(_, routes, monkeypatch):
    served = []

    def navigation(pages, **_):
        served.extend(f"/{page.url_path}" for page in pages)
        streamlit.stop()

    monkeypatch.setattr(streamlit, "navigation", navigation)
    AppTest.from_file(ROOT / "app.py", default_timeout=120).run()
    assert set(served) >= set(routes.split())

"""No exact method claims what is not so, whatever the units, and a fault of ours is reported as one."""

import math
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner.model.compiled.problem import Problem
from evplanner.model.distances import DistanceTable
from evplanner.solvers import mip
from evplanner.solvers.auto import warm
from evplanner.solvers.auto.kernels import folder
from tests.support import ROOT, make_study, search_alone, tight_study

TREES = ("bnb-dfs-mindist", "bnb-dfs-half", "bnb-best-mindist", "bnb-best-half", "bnb-sa", "bnb-vns")


def in_other_units(study, weight, money, km):
    """The same study. Its distances go in a table, so that the radius and the spacing bar the same pairs."""
    settings, demand, sites = study.settings, study.demand, study.sites
    point, site = np.indices((len(demand), len(sites))).reshape(2, -1)
    travel = study.travel_km(point, site)
    near = (travel if settings.radius_on == "travel" else study.straight_km(point, site)) <= settings.radius_km + 1e-9
    prices = {key: money * settings.flat()[key] for key in ("budget", "site_cost", "level2.cost", "level3.cost")}
    return replace(
        study,
        demand=replace(demand, weight=weight * demand.unit_weight * demand.vehicles),
        sites=replace(sites, site_cost=money * sites.site_cost),
        distances=DistanceTable(point[near], site[near], km * travel[near]),
    ).with_settings(prices | {"distance": "table", "radius_km": math.inf, "unserved_km": km * settings.unserved_km})


def exact_results(study, seed):
    yield search_alone(study)
    for algorithm in ("auto", "milp", TREES[seed % len(TREES)]):
        yield evplanner.solve(study, algorithm, backend=("highs", "highs", "gurobi")[seed % 3], explain=False)


@pytest.mark.parametrize("seed", range(24))
def test_the_units_of_weight_money_and_distance_do_not_matter(seed):
    study, rng = tight_study(seed, points=8, sites=6), np.random.default_rng(seed)
    weight, money, km = (10.0 ** rng.choice(powers) for powers in ([-14, -8, -4, 9], [-12, -5, 0, 7], [-7, -3, 0, 6]))
    best = evplanner.solve(study, "milp", explain=False)
    for result in exact_results(in_other_units(study, weight, money, km), seed):
        assert result.status == best.status, result.algorithm
        assert not any("fault" in note for note in result.notes)
        if best.plan:
            assert result.objective / (weight * km) == pytest.approx(best.objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_weights_of_very_different_sizes_give_no_false_proof(seed):
    study = tight_study(seed, points=8, sites=6).with_settings({"unserved_km": 10.0 ** (1 + seed)})
    weights = 10.0 ** np.random.default_rng(seed).integers(-9, 6, len(study.demand))
    results = list(exact_results(in_other_units(study, weights, 1, 1), seed))
    least = min((result.objective for result in results if result.plan), default=math.inf)
    assert all(result.bound <= least * (1 + 1e-6) for result in results if result.bound)
    assert len({result.status == "infeasible" for result in results}) == 1


def test_a_caller_may_have_used_highs_with_its_own_threads():
    script = (
        "import highspy, evplanner; h = highspy.Highs(); h.setOptionValue('output_flag', False);"
        "h.setOptionValue('threads', 2); h.addVar(0, 1); h.run(); study = evplanner.load('grid-small');"
        "print(*(evplanner.solve(study, name).status for name in ('milp', 'auto', 'bnb-best-half')))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split() == ["optimal"] * 3


def test_no_bound_outlives_a_numerical_failure(monkeypatch):
    def fail(model, watch):
        watch.on_bound(1e6)
        return mip.Outcome(None, -math.inf, failure="HiGHS ended with 'Solve error'.")

    monkeypatch.setattr(mip, "_on_highs", fail)
    result = evplanner.solve(make_study({"x": [0]}, {"x": [2]}), "milp")
    assert (result.status, result.bound, result.history.bounds) == ("unknown", None, ())
    assert "A fault in evplanner" in result.notes[0] and "Solve error" in result.notes[0]


def test_a_plan_that_the_checker_rejects_is_reported_and_logged(monkeypatch, caplog):
    monkeypatch.setattr(Problem, "plan", lambda *_: evplanner.Plan((), ()))
    result = evplanner.solve(make_study({"x": [0]}, {"x": [2]}), "milp")
    assert result.plan is None and result.status == "unknown"
    assert len(result.notes) == 1 and "A fault in evplanner" in result.notes[0] and "serves 0" in result.notes[0]
    assert "the checker rejected" in caplog.text


@pytest.mark.parametrize("damage", [lambda data: data[:-1], lambda data: bytes(len(data)), None])
def test_a_damaged_or_missing_kernel_is_never_loaded(tmp_path, monkeypatch, damage):
    monkeypatch.setattr(folder, "kernel_folder", lambda: tmp_path)
    compiled = [tmp_path / "kernels" / name for name in ("anneal.nbi", "anneal.1.nbc")]
    compiled[0].parent.mkdir()
    for path in compiled:
        path.write_bytes(b"machine code")
    folder.seal()
    assert folder.is_sealed()
    compiled[1].write_bytes(damage(b"machine code")) if damage else compiled[1].unlink()
    assert not folder.is_sealed()
    folder.clear()
    assert not any(path.exists() for path in compiled)


@pytest.mark.slow
def test_a_damaged_kernel_is_compiled_again(request):
    warm.warm_up()
    sound = warm.kernel_folder()
    copy = shutil.copytree(sound, request.getfixturevalue("private_cache") / "kernels" / sound.name)
    kernel = min(copy.rglob("*.nbc"))
    kernel.write_bytes(kernel.read_bytes()[:100])
    script = "from evplanner.solvers.auto import warm; warm.warm_up(); print(warm.is_loaded())"
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("True\n", "")
    assert kernel.stat().st_size > 100

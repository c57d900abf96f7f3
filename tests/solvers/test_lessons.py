"""What a run takes from the one before: `python -m tests.solvers.test_lessons FIRST LAST` tries more seeds."""

import gc
import math
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner.model.compiled.problem import compile_problem
from evplanner.model.question import Question
from evplanner.solvers import lessons
from evplanner.solvers.auto import warm_up
from evplanner.solvers.auto.carrying import with_stand_ins
from evplanner.solvers.auto.params import AutoParams, RouteParams
from evplanner.solvers.auto.route import solve as auto
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.run import Run
from tests.solvers.test_auto import town
from tests.support import make_study, questioning_study, tight_study, with_substations, with_uses

SEARCH_ALONE = AutoParams(route=RouteParams(tiny_pairs=0, small_pairs=0))


def changed(study, rng):
    site = rng.choice(study.sites.ids)
    match int(rng.integers(6)):
        case 0 | 1 | 2:
            return study.with_status(site, rng.choice(["excluded", "required", "candidate"]))
        case 3 | 4:
            return study.with_settings({"budget": min(study.settings.budget, 1e6) * rng.choice([0.8, 0.9, 1.3])})
    name = rng.choice(["radius_km", "growth", "site_cost", "serve_share"])
    return study.with_settings({name: min(study.settings.value(name), 1e3) * rng.choice([0.5, 1])})


def inherited_bounds(seed):
    """Change a study three times, solve each from the lessons of the last, and fail unless `milp` agrees."""
    warm_up()
    rng = np.random.default_rng(seed)
    study = (questioning_study if seed % 3 else tight_study)(seed, points=7, sites=6)
    study = study.with_settings({"stations": "any"} if seed % 5 < 3 else {})
    study = with_uses(study, seed) if seed % 4 == 1 else study
    study = with_substations(study, seed) if seed % 7 < 2 else study
    start, inherited = None, []
    for _ in range(4):
        best = solve_study(study, Request("milp"))
        known = lessons.recall(start, study)
        assert best.plan is None or known.bound <= best.objective * (1 + 1e-7), seed
        inherited += [study.settings.goal] * math.isfinite(known.bound)
        if best.plan is not None:
            run = Run(compile_problem(study), 120, start=start)
            known.teach(run)
            auto(run.problem, run, None, SEARCH_ALONE)
            assert (run.status, run.notes) == ("optimal", []), seed
            assert run.objective == pytest.approx(best.objective, rel=1e-6), seed
            start = run.plan
            lessons.remember(start, study, lessons.Lessons(run.bound, 0.0, run.multipliers))
        study = changed(study, rng)
    return inherited


@pytest.mark.slow
def test_no_inherited_bound_passes_the_optimum():
    assert len([goal for seed in range(6) for goal in inherited_bounds(seed)]) >= 2


def resumptions(seed):
    """Interrupt a search again and again, and fail if its bound passes the optimum."""
    warm_up()
    from evplanner.solvers.auto.search import search

    goal = ("travel", "coverage")[seed % 2]
    study = town(seed, points=40, sites=16, stations="any", budget=14_000, radius_km=3, unserved_km=9, goal=goal)
    best = solve_study(study, Request("milp")).objective
    run = Run(compile_problem(study), may_resume=True)
    resumed = 0
    for seconds in [0.05] * 3 + [0.004] * 40:
        run.extend(run.seconds, seconds)
        resumed += run.resume is not None and not run.should_stop()
        if run.resume is None:
            search(run)
        else:
            run.resume()
        assert run.bound <= best * (1 + 1e-7) <= run.objective * (1 + 2e-7) and not run.notes, seed
    return resumed


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_search_that_is_interrupted_anywhere_keeps_a_valid_bound(seed):
    resumptions(seed)


def test_only_fewer_choices_make_a_restriction():
    study = make_study({"x": [0, 1]}, {"x": [0, 1, 2]}, budget=9000).with_status("s2", "excluded")

    def restricts(other):
        return Question.of(other).restricts(Question.of(study))

    assert restricts(study.with_status("s0", "excluded").with_status("s1", "required").with_settings({"budget": 8000}))
    assert not restricts(study.with_status("s2", "candidate"))
    assert not restricts(study.with_status("s2", "required"))
    assert not restricts(study.with_status("s0", "existing"))
    for settings in ({"budget": 9001}, {"unserved_km": 1}, {"goal": "cost"}, {"level2.cost": 1}, {"growth": 0.5}):
        assert not restricts(study.with_settings(settings))
    assert not restricts(replace(study, demand=replace(study.demand, xy=study.demand.xy + 1)))
    assert not restricts(replace(study, sites=replace(study.sites, site_cost=np.zeros(3))))


def test_a_plan_brings_its_bound_to_a_restriction_and_to_nothing_else():
    warm_up()
    study = town()
    first = evplanner.solve(study, gap=0.02)
    spare = next(id_ for id_ in study.sites.ids if id_ not in {station.id for station in first.plan.stations})
    for start in (first, first.plan):
        again = evplanner.solve(study.with_status(spare, "excluded"), gap=0.5, start=start)
        assert again.bound == pytest.approx(first.bound) and again.objective <= first.objective
    richer = lessons.recall(first.plan, study.with_settings({"budget": 200_000}))
    assert richer.bound == -math.inf and richer.multipliers is not None
    assert evplanner.solve(study, "myopic", start=first).bound != first.bound


def test_lessons_go_with_their_plan():
    gc.collect()
    before = len(lessons._learnt)
    result = evplanner.solve("grid-small")
    assert result.plan in lessons._learnt
    del result
    gc.collect()
    assert len(lessons._learnt) <= before


def test_an_excluded_station_moves_next_door():
    study = make_study({"x": [0, 10]}, {"x": [0, 0.5, 1, 10]}, stations=2)
    plan = evplanner.solve(study, "milp").plan
    study = study.with_status("s0", "excluded")
    moved = evplanner.check(study, with_stand_ins(compile_problem(study), plan)).plan
    assert [station.id for station in moved.stations] == ["s1", "s3"]


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    print("Inherited bounds:", Counter(goal for seed in seeds for goal in inherited_bounds(seed)))
    print("Resumptions:", sum(map(resumptions, seeds[::5])))

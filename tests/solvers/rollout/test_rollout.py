"""Roll-outs against known optima, and against trying every chain of layouts."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import evplanner
from benchmarks.cities import draw_city
from evplanner import Phase, Station
from evplanner.model.compiled.problem import compile_phases
from evplanner.model.rollout.plans import phase_studies, with_phases
from evplanner.solvers.auto import warm_up
from evplanner.solvers.driver import Request
from evplanner.solvers.events import Bound
from evplanner.solvers.rollout.bound import JointBound
from evplanner.solvers.rollout.driver import solve_rollout
from evplanner.solvers.rollout.neighbourhoods import Neighbourhoods
from evplanner.solvers.rollout.relocation import relocated
from evplanner.solvers.rollout.run import Found, RolloutRun
from evplanner.solvers.rollout.search import RolloutSearch
from evplanner.solvers.rollout.transfers import transfers
from tests.brute_force import best_rollout
from tests.support import assert_as_expected, case_study, make_study, model_cases, question_cases, questioning_study


@pytest.mark.slow
@pytest.mark.parametrize("case", question_cases("rollout"))
def test_known_optima_are_proven(case):
    result = evplanner.rollout(case_study(case), time_limit=600)
    assert_as_expected(result, case)
    assert not result.notes
    assert result.year_by_year.dead_end or result.objective <= result.year_by_year.objective + 1e-9


def tiny_study(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    study = make_study(
        {"x": rng.integers(0, 7, 2).tolist(), "vehicles": [pick(1, 2), 2], "weight": [pick(None, 5), None]},
        {
            "x": rng.integers(0, 7, 3).tolist(),
            "places": [pick(1, 2, 2) for _ in range(3)],
            "power_kw": [pick(44, 100, 130) for _ in range(3)],
            "site_cost": [pick(0, 1, 3) for _ in range(3)],
            "status": ["candidate", "candidate", pick("candidate", "candidate", "existing", "required")],
            "installed_level2": [0, 0, 1],
        },
        goal=("travel", "coverage", "cost")[seed % 3],
        serve_share=pick(0.5, 1),
        unserved_km=pick(math.inf, 9, 9),
        radius_km=pick(3, 6),
        spacing_km=pick(0, 0, 2),
        split=pick(True, True, False),
        district_share=0,
        busy_limit=pick(1, 1, 0.5),
        peak_share=0.04,
        levels=pick("both", "both", "both", "level2"),
        max_per_level=2,
        **{"level2.vehicles_per_day": 1, "level3.vehicles_per_day": 3, "level2.cost": 2, "level3.cost": pick(3, 5)},
    )
    study = replace(study, demand=replace(study.demand, extra={"district": ("east", "west")}))
    growths = pick((0.4, 0.8, 1.3), (0.5, 1, 1.3), (1, 0.4, 1.2))
    phases = [Phase(2030 + at, int(rng.integers(0, 5)) + 4 * (at == 0), growth) for at, growth in enumerate(growths)]
    return with_phases(study.with_settings({"district_share": pick(0, 0, 0.3)}), phases)


@pytest.mark.parametrize("seed", range(18))
def test_tiny_studies_agree_with_brute_force(seed):
    study = tiny_study(seed)
    best = best_rollout(study)
    for algorithm in ("auto", "milp"):
        result = evplanner.rollout(study, algorithm=algorithm, time_limit=600, explain=False)
        assert not result.notes
        assert result.status == ("infeasible" if best is None else "optimal")
        assert best is None or result.objective == pytest.approx(best)


def first_run(study):
    """A run that holds the first roll-out that comes."""
    run = RolloutRun(study, compile_phases(phase_studies(study)), None, gap=1.0)
    run.raise_bound(0.0)
    RolloutSearch(run).solve(exactly=True)
    run.gap = 0.0
    return run


@pytest.mark.parametrize("case", question_cases("rollout") + model_cases("rollout"))
def test_the_joint_bound_and_its_trees_are_never_above_the_optimum(case):
    first, joint, trees = joint_bounds(case_study(case), passes=300)
    assert first <= joint <= float(case["objective"]) + 1e-5
    assert trees <= float(case["objective"]) + 1e-5


def joint_bounds(study, passes):
    """Before and after the ascent, and with the phases' trees. The run hears of none, so it can hide none."""
    warm_up()
    from evplanner.solvers.rollout.phase_trees import PhaseTrees

    run = first_run(study)
    heard = []
    run.raise_bound = heard.append
    joint = JointBound(run)
    first = joint.bound
    heard.clear()
    run.stop = lambda: len(heard) >= passes
    joint.climb(math.inf)
    heard.clear()
    run.stop = lambda: len(heard) >= 4 * len(study.phases)
    PhaseTrees(run, joint).grow(math.inf)
    return first, joint.bound, max(heard, default=-math.inf)


@pytest.mark.slow
def test_the_phases_trees_raise_the_joint_bound_and_pass_no_optimum():
    raised = 0
    for seed in range(24):
        study = tiny_study(seed)
        if (best := best_rollout(study)) is not None:
            _, joint, trees = joint_bounds(study, passes=(3, 300)[seed % 2])
            assert trees <= best + 1e-6, seed
            raised += trees > joint + 0.01
    assert raised


@pytest.mark.parametrize("seed", range(5))
def test_the_transfers_of_any_chain_add_up_to_nothing_or_less(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(3, 3, 2, 1))
    values[:, 2, 1] = math.inf
    forced = seed % 2 == 1
    paid, constant = transfers(values, np.array([forced]))
    choices = [(two, three) for two in range(3) for three in range(2) if (two, three) != (2, 1)]
    choices += [(-1, -1)] * (not forced)

    def total(table, chain):
        return sum(table[phase, *mix, 0] for phase, mix in enumerate(chain) if mix[0] >= 0)

    chains = [chain for chain in itertools.product(choices, repeat=3) if (np.diff(chain, axis=0) >= 0).all()]
    assert max(total(paid, chain) for chain in chains) + constant <= 1e-12
    # Nothing of the joint bound is lost: the phases' own best choices add up to the best chain.
    apart = min(total(values + paid, chain) for chain in itertools.product(choices, repeat=3))
    assert apart + constant == pytest.approx(min(total(values, chain) for chain in chains))


@pytest.mark.slow
def test_neighbourhoods_and_moves_improve_rollouts_within_every_rule():
    improved = 0
    for seed in (0, 1, 2, 4, 5, 6, 8, 9, 10):
        study = questioning_study(seed).with_settings({"unserved_km": 12})
        run = first_run(with_phases(study, [Phase(at, 12_000, growth) for at, growth in enumerate((0.3, 0.6, 0.5))]))
        if run.solutions is not None:
            first, neighbourhoods = run.objective, Neighbourhoods(run)
            run.propose(relocated(run, run.solutions))
            for _ in range(2):
                neighbourhoods.improve(run.problem.usable)
            improved += run.objective < first
        assert not run.notes
    assert improved


def test_a_city_has_a_rollout_early_and_stop_keeps_the_best():
    warm_up()
    city, events = draw_city(400, seed=1).with_settings({"unserved_km": 12}), []
    study = with_phases(city, [Phase(2030 + at, city.settings.budget / 3, (at + 1) / 3) for at in range(3)])

    def found():
        return [event.rollout.objective for event in events if isinstance(event, Found)]

    result = solve_rollout(study, Request(time_limit=600), on_event=events.append, stop=lambda: bool(found()))
    assert (result.status, result.notes) == ("feasible", ())
    assert result.objective == min(found()) >= result.bound == [e.value for e in events if isinstance(e, Bound)][-1]
    assert evplanner.check_rollout(study, result).ok


def one_place(**settings):
    """The one place at the site holds a Level 2 charger for 12 vehicles, or a Level 3 one for 48."""
    return make_study({"x": [0], "vehicles": [10]}, {"x": [1], "places": [1]}, **settings)


def test_planning_ahead_buys_the_charger_that_a_later_year_needs():
    result = evplanner.rollout(one_place(), [(2027, 7000), (2030, 0, 4)])
    assert [plan.stations for plan in result.plans.values()] == [(Station("s0", 0, 1),)] * 2
    assert (result.status, result.year_by_year.dead_end) == ("optimal", 2030)


def test_an_impossible_rollout_names_the_year_and_the_cause():
    together = evplanner.rollout(one_place(), [(2027, 2100), (2030, 9000, 4), (2033, 0, 4)])
    assert (together.status, together.impossible_year) == ("infeasible", 2030)
    assert "built by 2027. The money comes too late" in together.reasons[0]
    alone = evplanner.rollout(one_place(), [(2027, 2100), (2030, 1000, 4)])
    assert (alone.status, alone.impossible_year) == ("infeasible", 2030)
    assert alone.reasons[0].startswith("2030 has no plan, with 4 times the demand and €3,100 so far")
    assert "€6,100" in " ".join(alone.reasons)


def test_ties_are_broken_by_cost_and_then_by_travel():
    study = make_study({"x": [0], "vehicles": [10]}, {"x": [3, 1, 0], "site_cost": [50, 50, 900]}, goal="coverage")
    result = evplanner.rollout(study, [(2027, 50_000, 0), (2030, 0, 1), (2033, 0, 0.5)], algorithm="milp")
    assert [plan.stations for plan in result.plans.values()] == [(), *[(Station("s1", 1, 0),)] * 2]


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ({}, {"phases": None}, "needs phases"),
        ({"goal": "longest"}, {}, "does not take goal"),
        ({}, {"algorithm": "sa"}, "Use the algorithm 'auto'"),
        ({}, {"phases": [(2027, 1), (2027, 2)]}, "2027 has two phases"),
        ({}, {"phases": [(2027, -1)]}, "budget of 2027 must be 0 or more"),
        ({}, {"phases": ["2027"]}, "YEAR:BUDGET"),
        ({}, {"phases": [2027, 5000]}, "rows of"),
    ],
)
def test_bad_input_is_refused(settings, options, message):
    with pytest.raises(evplanner.InputError, match=message):
        evplanner.rollout(one_place(**settings), **{"phases": [(2027, 9000)], **options})

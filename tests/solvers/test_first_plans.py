"""A valid plan comes at once. What comes first is tested here, and how soon in benchmarks/first_plans.py."""

import pytest

import evplanner
from evplanner.model.compiled.problem import compile_phases, compile_problem
from evplanner.model.phases import Phase
from evplanner.model.rollout.plans import phase_studies, with_phases
from evplanner.solvers.auto import warm_up
from evplanner.solvers.auto.params import AutoParams, PortfolioParams, RouteParams
from evplanner.solvers.auto.route import solve
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Incumbent
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.run import Run
from tests.solvers.test_auto import town
from tests.support import FIXTURES

WITHOUT_HIGHS = RouteParams(tiny_pairs=0, small_pairs=0, many_pairs=0, most_constructed_pairs=0)


def first_plan(study, **portfolio):
    warm_up()
    plans = []

    def hear(event):
        if isinstance(event, Incumbent):
            plans.append(event.plan)

    run = Run(compile_problem(study), 600, on_event=hear, stop=lambda: bool(plans))
    solve(run.problem, run, Parameters(), AutoParams(route=WITHOUT_HIGHS, portfolio=PortfolioParams(**portfolio)))
    assert not run.notes
    return plans[0]


def test_where_building_nothing_is_a_plan_even_a_stopped_run_has_one():
    result = solve_study(town(goal="coverage", stations="any"), Request(), stop=lambda: True)
    assert (result.status, result.plan.stations) == ("feasible", ())


def test_the_first_plan_for_the_longest_trip_has_short_trips():
    study = town(radius_km=50, budget=300_000, goal="longest")
    assert first_plan(study).average_km < 1.5


@pytest.mark.parametrize(("name", "optimum"), [("costly", 656_000), ("floors", 8622)])
def test_whole_points_under_floors_get_a_fair_first_plan_from_the_search_itself(name, optimum):
    plan = first_plan(evplanner.load(FIXTURES / "hard" / name), most_pairs_for_highs=0)
    assert optimum <= plan.objective < 1.3 * optimum


def test_the_phases_of_a_rollout_share_their_pairs_and_mixes():
    first, second = compile_phases(phase_studies(with_phases(town(), [Phase(1, 9e4, 1), Phase(2, 9e4, 2)])))
    assert first.pairs is second.pairs
    assert first.mixes is second.mixes

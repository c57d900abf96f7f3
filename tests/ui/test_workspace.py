import math
import pickle
from dataclasses import replace

import pytest

import evplanner
from evplanner.model.phases import Phase
from evplanner.model.rollout.plans import with_phases
from evplanner.solvers.events import Bound
from evplanner.solvers.lessons import Lessons
from evplanner.solvers.patience import ENDED_EARLY
from evplanner.ui.pages.plan.headline import status_line
from evplanner.ui.session import solving
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.workers.searching import Resumed
from tests.support import make_study


class HeldPool:
    """Takes jobs and never runs them."""

    def __init__(self):
        self.jobs = []

    def submit(self, job):
        self.jobs.append(job)
        return job


@pytest.fixture
def pool(monkeypatch):
    held = HeldPool()
    monkeypatch.setattr(solving, "shared_pool", lambda: held)
    return held


@pytest.fixture
def work():
    study = evplanner.load("grid-small")
    solved = Workspace(study)
    solved.open(study, evplanner.solve(study, "myopic"))
    return solved


def test_a_plan_is_out_of_date_only_while_the_question_differs(work):
    budget = work.study.settings.budget
    for change, stale in (({"currency": "£"}, False), ({"budget": 1}, True), ({"budget": budget}, False)):
        work.edit(work.study.with_settings(change), "change")
        assert work.out_of_date == stale
    work.edit(work.study.with_status(work.study.sites.ids[0], "excluded"), "exclude")
    assert work.out_of_date


def test_undo_brings_back_the_study_and_its_plan_and_stops_the_run(work, pool):
    study, result = work.study, work.result
    work.edit(study.with_settings({"stations": 6}), "change stations")
    work.solve()
    work.undo()
    assert work.study is study and work.result is result and not work.out_of_date
    assert pool.jobs[0].stopping.is_set()


def test_solving_after_a_change_starts_from_the_last_plan_found(work, pool):
    plan = work.result.plan
    for stations in (6, 7):
        work.edit(work.study.with_settings({"stations": stations}), "change stations")
        work.solve()
        assert work.latest.start is plan
    assert [job.stopping.is_set() for job in pool.jobs] == [True, False]


def test_solve_ten_times_is_one_run_and_another_algorithm_starts_afresh(work, pool):
    work.request = replace(work.request, algorithm="sa")
    for _ in range(10):
        work.solve()
    assert len(pool.jobs) == 1 and work.latest.start is None


def test_asking_for_more_goes_on_from_the_plan_with_no_gap(work, pool):
    plan = work.result.plan
    assert work.request.gap == 0.005
    work.improve()
    assert (work.latest.start, work.latest.request.gap) == (plan, 0)


def ended(solve, result, *events):
    for event in events:
        solve.job.sink(event)
    solve.job.worker = 7
    solve.job.end("done", result)


def test_a_run_that_settled_says_so_and_goes_on_in_its_worker_to_the_same_gap(work, pool):
    rough = replace(work.result, bound=0.9 * work.result.objective, notes=(ENDED_EARLY,))
    work.solve()
    first = work.latest
    ended(first, rough, Bound(1.0, rough.bound))
    assert first.request.ends_early and "settled in" in status_line(work, first)
    work.improve()
    more = work.latest
    assert (more.request.gap, more.request.ends_early, more.job.worker) == (0.005, False, 7)
    assert pickle.loads(more.job.call)[1][-1] == first.token
    ended(more, replace(rough, bound=0.999 * rough.objective), Resumed(), Bound(2.0, 0.999 * rough.objective))
    assert (len(first.trace.bounds), len(more.trace.bounds)) == (1, 2)
    work.improve()
    assert work.latest.request.gap == 0


@pytest.mark.parametrize(("budget", "bound"), [(50_000, 3.0), (70_000, -math.inf)])
def test_the_worker_is_sent_the_earlier_bound_only_for_a_restriction(work, pool, budget, bound):
    result = work.result
    work.solve()
    ended(work.latest, result, Lessons(bound=3.0))
    work.edit(work.study.with_settings({"budget": budget}), "change the budget")
    work.solve()
    _, lessons = pickle.loads(work.latest.job.call)[1][0].args
    assert lessons.bound == bound


def test_a_rollout_that_had_to_begin_again_keeps_the_better_answer(pool):
    study = with_phases(make_study({"x": [0]}, {"x": [4, 5]}), [Phase(2030, 9000)])
    best = replace(evplanner.rollout(study), status="feasible", bound=1.0)
    weak = replace(evplanner.rollout(study.with_status("s0", "excluded")), status="feasible", bound=2.0)
    work = Workspace(study)
    work.open(study, best)
    work.improve_rollout()
    ended(work.current.rollout, {name: value for name, value in vars(weak).items() if name != "study"})
    assert (work.current.rollout.result.objective, work.current.rollout.result.bound) == (best.objective, 2.0)


@pytest.fixture
def rivals():
    """A workspace that shows the proven best plan, and a weaker solve of the same study."""
    study = make_study({"x": [0]}, {"x": [4, 5]}, stations=1)
    work = Workspace(study)
    work.open(study, evplanner.solve(study, "milp"))
    weak = replace(evplanner.solve(study.with_status("s0", "excluded"), "milp"), status="feasible", bound=None)
    return work, Solve(study, work.request, saved=weak)


def test_a_weaker_run_is_shown_as_such_and_the_best_plan_comes_back(rivals):
    work, weak = rivals
    best = work.latest
    work.show(weak, "solve")
    line = status_line(work, weak)
    assert "A better plan is known. This one is 25.0% worse." in line and "green" not in line
    assert work.result.bound == pytest.approx(4)
    work.bring_back_best()
    assert work.latest is best and work.better is None


def test_the_best_plan_outlasts_changes_that_are_made_and_taken_back_by_hand(rivals):
    work, weak = rivals
    best = work.latest
    for status in ("excluded", "candidate"):
        work.edit(work.study.with_status("s1", status), status)
    for _ in range(50):
        work.show(replace(weak, study=work.study), "solve")
    assert work.better is best


def test_a_bound_of_one_run_proves_the_plan_of_another(rivals):
    work, _ = rivals
    work.show(replace(work.latest, saved=replace(work.result, status="feasible", bound=None)), "solve")
    assert work.result.status == "optimal" and work.better is None


def test_undo_and_redo_cover_plans(work, pool):
    first, study = work.latest, work.study
    work.solve()
    second = work.latest
    work.undo()
    assert work.latest is first and work.study is study
    work.redo()
    assert work.latest is second and not work.undone
    work.undo()
    work.edit(study.with_settings({"stations": 6}), "change")
    assert not work.undone


def test_opened_studies_stay_in_the_list_as_they_were_left(work):
    city = make_study({"x": [0]}, {"x": [1]})
    work.open(city, evplanner.solve(city, "myopic"))
    work.edit(city.with_settings({"budget": 9000}), "change")
    edited, solve = work.study, work.latest
    work.open(replace(city))
    work.undo()
    assert [opened.label for opened in work.opened[1:]] == [city.name, f"{city.name} (2)"]
    work.return_to(work.opened[0])
    work.return_to(work.opened[1])
    assert work.study is edited and work.latest is solve

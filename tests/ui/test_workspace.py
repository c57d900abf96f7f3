from dataclasses import replace

import pytest

import evplanner
from evplanner.ui.session import solving
from evplanner.ui.session.workspace import Workspace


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

"""Ending early, and going on from there."""

import itertools
import os
from contextlib import closing
from types import SimpleNamespace

import pytest

from evplanner.model.phases import Phase
from evplanner.model.rollout.plans import with_phases
from evplanner.solvers import patience
from evplanner.solvers.auto import warm_up
from evplanner.solvers.driver import Preparation, Request, solve_study
from evplanner.solvers.events import Node
from evplanner.solvers.patience import ENDED_EARLY, Patience
from evplanner.solvers.rollout.driver import solve_rollout
from evplanner.solvers.rollout.run import Found
from evplanner.views.trace import Trace
from evplanner.workers import searching
from evplanner.workers.job import Job
from evplanner.workers.pool import Pool
from evplanner.workers.searching import Resumed, search_job
from tests.solvers.test_auto import town


@pytest.fixture
def clock(monkeypatch):
    now = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(patience, "_seconds_worked", lambda: now.seconds)
    return now


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    monkeypatch.setattr(searching, "_kept", {})


def runs_out_at(clock, gap_at, **given):
    clock.seconds = 0
    waiting = Patience(**given)
    for clock.seconds in range(100):
        if waiting.runs_out(gap_at(clock.seconds)):
            return clock.seconds
    return None


def test_patience_runs_out_once_the_gap_stands_still(clock):
    assert runs_out_at(clock, lambda _: 0.01) == 5
    assert runs_out_at(clock, lambda seconds: 0.01 - 1e-5 * seconds) == 5
    assert runs_out_at(clock, lambda seconds: 0.05 - 0.002 * min(seconds, 20)) == 31
    assert runs_out_at(clock, lambda _: 0.2) is None


def test_a_run_that_is_as_close_as_the_one_before_hardly_waits(clock):
    assert runs_out_at(clock, lambda _: 0.0105, earlier_gap=0.01) == 1
    assert runs_out_at(clock, lambda _: 0.012, earlier_gap=0.01) == 5
    assert Patience(earlier_gap=0.01).content_with(0.0105) == 0.01


def test_only_auto_ends_early_when_it_is_asked_to_and_has_a_gap():
    def ends_early(**asked):
        return "patience" in Preparation(Request(**asked), None, None).options

    assert ends_early(gap=0.01, ends_early=True)
    assert not ends_early(gap=0.01)
    assert not ends_early(ends_early=True)
    assert not ends_early(algorithm="milp", gap=0.01, ends_early=True)


def test_a_stalled_run_ends_and_says_so(monkeypatch):
    warm_up()
    monkeypatch.setattr(patience, "_seconds_worked", itertools.count(0, 10).__next__)
    study = town(points=3000, sites=300, stations=70, budget=850_000)
    result = solve_study(study, Request(gap=1e-6, ends_early=True, time_limit=600))
    assert (result.status, result.notes) == ("feasible", (ENDED_EARLY,))


def run_job(solve, study, request, tokens, is_enough):
    events = []
    result = search_job(solve, study, request, *tokens, emit=events.append, stop=lambda: is_enough(events))
    return result, events


def has_branched(events):
    return sum(isinstance(event, Node) and event.fate == "branched" for event in events) >= 3


@pytest.mark.slow
def test_asking_for_more_grows_the_same_tree_on_the_same_clock():
    warm_up()
    study = town(points=600, sites=120, stations="any", budget=100_000, unserved_km=20)
    request = Request(gap=1e-6, time_limit=600)
    first, (*before, _) = run_job(solve_study, study, request, ("first", ""), has_branched)
    more, (resumed, *after, _) = run_job(solve_study, study, request, ("more", "first"), has_branched)
    assert isinstance(resumed, Resumed)
    assert more.objective <= first.objective and more.bound >= first.bound and more.nodes > first.nodes
    assert min(event.seconds for event in after) >= max(event.seconds for event in before)
    trace = Trace(before)
    size = len(trace.tree)
    continued = trace.continued()
    for event in after:
        continued.add(event)
    assert len(trace.tree) == trace.tree.roots[0].size == size
    assert [root.size for root in continued.tree.roots] == [len(continued.tree)] and len(continued.tree) > size


def test_a_search_goes_on_only_for_its_own_token_and_gap_and_until_another_comes():
    def solve(study, request, keep, **_):
        keep(SimpleNamespace(run=request, lessons=None, can_go_on=True, go_on=lambda seconds: "resumed"))
        return "afresh"

    def ask(token, earlier, gap=0.01):
        return run_job(solve, None, Request(gap=gap), (token, earlier), bool)[0]

    assert [ask("a", ""), ask("b", "a"), ask("c", "a"), ask("d", "b")] == ["afresh", "resumed", "afresh", "afresh"]
    assert ask("e", "d", gap=0) == "afresh"
    assert list(searching._kept) == ["e"]


@pytest.mark.slow
def test_a_rollout_goes_on_from_what_it_has_found():
    warm_up()
    study = with_phases(town(unserved_km=20), [Phase(2030, 40_000, 0.5), Phase(2031, 60_000, 1)])
    request = Request(gap=1e-6, time_limit=600)
    first, _ = run_job(solve_rollout, study, request, ("first", ""), lambda events: Found in map(type, events))
    more, events = run_job(solve_rollout, study, request, ("more", "first"), bool)
    assert isinstance(events[0], Resumed)
    assert more["rollout"].objective <= first["rollout"].objective


def pid(*, emit, stop):
    return os.getpid()


def test_a_job_goes_to_the_worker_that_it_asks_for():
    with closing(Pool(2)) as pool:
        with pool._lock:  # Neither job can end before the other has a worker.
            jobs = [pool.submit(Job(pid)) for _ in range(2)]
        assert all(job.wait(120) for job in jobs)
        for job in jobs * 2:
            again = Job(pid)
            again.worker = job.worker
            assert pool.submit(again).wait(120) and again.value == job.value

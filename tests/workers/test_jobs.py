import time

import pytest

import evplanner
from evplanner.files.study.folder import write_zip
from evplanner.solvers.driver import Request
from evplanner.solvers.events import Bound, Incumbent
from evplanner.ui.pages.algorithms import jobs
from evplanner.ui.session.solving import Solve
from evplanner.views.trace import Trace
from evplanner.workers import pool as pools
from evplanner.workers.job import Job
from tests.workers import job_functions as functions


@pytest.fixture(scope="module")
def pool():
    one = pools.Pool(1)
    yield one
    one.close()


def ended(job):
    assert job.wait(120)
    return job


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_events_arrive_in_order_and_the_worker_is_used_again(pool):
    first, second = (ended(pool.submit(Job(functions.count_to, 5000))) for _ in range(2))
    assert first.events == list(range(1, 5001))
    assert (first.state, first.value) == ("done", second.value)


def test_jobs_queue_and_a_queued_one_is_withdrawn_at_once(pool, monkeypatch):
    monkeypatch.setattr(pools, "STOP_GRACE_SECONDS", 120)
    running, second, third = (pool.submit(Job(functions.until_stopped)) for _ in range(3))
    assert [pool.place(job) for job in (running, second, third)] == [0, 1, 2]
    second.stop()
    assert (second.state, pool.place(third)) == ("stopped", 1)
    running.stop()
    assert ended(running).value == "tidy"
    until(lambda: third.events)
    assert third.active
    third.stop()
    assert ended(third).value == "tidy"


def test_errors_come_back_as_messages(pool):
    assert ended(pool.submit(Job(functions.refuse))).error == "Row 3 is blank."
    assert "ZeroDivisionError" in ended(pool.submit(Job(functions.crash))).error


def test_a_run_that_ignores_stop_is_killed_and_keeps_its_best_plan(pool, monkeypatch):
    monkeypatch.setattr(pools, "STOP_GRACE_SECONDS", 0.1)
    study, trace = evplanner.load("grid-small"), Trace()
    plan = evplanner.solve(study, "milp").plan
    job = pool.submit(Job(functions.deaf, Bound(0.1, 1.0), Incumbent(0.2, plan), sink=trace.add))
    solve = Solve(study, Request(), job, trace)
    until(lambda: solve.plan)
    solve.stop()
    assert ended(job).state == "stopped"
    assert (solve.result.status, solve.result.objective, solve.result.bound) == ("feasible", plan.objective, 1.0)
    assert ended(pool.submit(Job(functions.count_to, 1))).state == "done"


def test_a_fault_in_taking_an_event_is_ours_and_is_logged(pool, private_cache):
    job = ended(pool.submit(Job(functions.deaf, 0, sink=lambda event: 1 / event)))
    assert "fault in evplanner" in job.error and "memory" not in job.error
    assert "ZeroDivisionError" in (private_cache / "faults.log").read_text()


def test_no_thread_of_a_busy_worker_is_blocked_in_reading_its_input(pool):
    waits = ended(pool.submit(Job(functions.blocked_in))).value
    if not any(wait.strip("0") for wait in waits):
        pytest.skip("This system does not say what its threads wait in.")
    assert not any("pipe_read" in wait for wait in waits)


def test_a_comparison_takes_its_turns_in_the_shared_pool(pool, monkeypatch):
    monkeypatch.setattr(jobs, "shared_pool", lambda: pool)
    other, progress = pool.submit(Job(functions.until_stopped)), jobs.Progress()
    order = jobs.Order([Request("myopic")], uploads={"a.zip": write_zip(evplanner.load("grid-small"))})
    leader = pool.lead(Job(jobs.compare_job, order, sink=progress.add))
    until(lambda: pool.place(leader) == 1)
    other.stop()
    assert (ended(leader).state, [record.error for record in progress.records]) == ("done", [""])

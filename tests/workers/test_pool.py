import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from evplanner import InputError
from evplanner.workers.batch import run_tasks
from tests.support import ROOT
from tests.workers.pool_tasks import die, die_once, refuse, wait_forever


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_each_task_ends_once_with_its_value_or_its_error():
    outcomes = list(run_tasks(refuse, ((n, n) for n in range(6)), workers=2))
    assert sorted((o.key, o.value, o.failure and o.failure.cause) for o in outcomes) == [
        (0, None, "ZeroDivisionError: no"),
        (1, None, "One is not enough."),
        *((n, n * n, None) for n in range(2, 6)),
    ]


def test_a_dead_workers_task_is_tried_again(tmp_path):
    assert [o.value for o in run_tasks(die_once, [("a", (tmp_path / "died", 7))])] == [7]


def test_a_task_that_always_kills_its_worker_fails_alone():
    outcomes = {o.key: o for o in run_tasks(die, [("bad", True), ("good", False)], workers=1)}
    assert "died" in outcomes["bad"].error
    assert outcomes["good"].value == "alive"


def test_stop_ends_the_workers(tmp_path):
    assert not list(run_tasks(wait_forever, [(0, tmp_path)], stop=lambda: any(tmp_path.glob("*.pid"))))
    assert gone(int(next(tmp_path.glob("*.pid")).stem))


@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGINT])
def test_no_worker_outlives_its_parent(tmp_path, sign):
    script = (
        "import sys, pathlib; from evplanner.workers.batch import run_tasks;"
        "from tests.workers.pool_tasks import wait_forever;"
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "list(run_tasks(wait_forever, [(0, pathlib.Path(sys.argv[1]))]))"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], cwd=ROOT, stderr=subprocess.DEVNULL) as parent:
        until(lambda: any(tmp_path.glob("*.pid")))
        parent.send_signal(sign)
    until(lambda: gone(int(next(tmp_path.glob("*.pid")).stem)))


def test_no_workers_is_bad_input():
    with pytest.raises(InputError, match="1 or more"):
        list(run_tasks(abs, [], workers=0))


def test_a_cluster_loses_and_repeats_nothing_when_a_worker_is_killed(tmp_path, cluster):
    tasks = [(n, (tmp_path / "died" if n == 3 else tmp_path, n)) for n in range(8)]
    outcomes = list(run_tasks(die_once, tasks, scheduler=cluster.address))
    assert sorted((o.key, o.value, o.failure) for o in outcomes) == [(n, n, None) for n in range(8)]
    until(lambda: sorted(worker.poll() or 0 for worker in cluster.workers) == [-signal.SIGKILL, 0])


def test_an_address_that_is_none_gets_a_message():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
        list(run_tasks(os.getpid, [], scheduler="nonsense://127.0.0.1:1"))


def test_a_cluster_whose_last_worker_died_says_so_and_gives_up(cluster, monkeypatch, caplog):
    monkeypatch.setattr("evplanner.workers.cluster.PATIENCE_SECONDS", 0.3)
    with pytest.raises(InputError, match="has no workers"):
        list(run_tasks(die, [("a", True)], scheduler=cluster.address))
    assert "Waiting up to" in caplog.text

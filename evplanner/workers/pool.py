"""The worker processes that all users share, and the queue for them."""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from functools import cache
from typing import Any

from evplanner.workers import worker
from evplanner.workers.job import Job, State

STOP_GRACE_SECONDS = 2.0
_WATCH_SECONDS = 0.05
_DIED = "The worker process ended unexpectedly. The machine may have run out of memory."


class _Worker:
    """A process that runs one job at a time. It is a plain subprocess, so it never imports app.py."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def run(self, job: Job) -> tuple[State, Any, str]:
        """Run a job to its end, and give its state, value and error."""
        ended = threading.Event()
        self._send(job.call)
        watcher = threading.Thread(target=self._watch, args=(job, ended), daemon=True)
        watcher.start()
        assert self.process.stdout is not None
        try:
            while True:
                kind, content = pickle.load(self.process.stdout)
                if kind != "events":
                    return ("done", content, "") if kind == "done" else ("failed", None, content)
                for event in content:
                    job.sink(event)
        except Exception:  # A message cut short can fail to unpickle in any way.
            self.close()
            return ("stopped", None, "") if job.stopping.is_set() else ("failed", None, _DIED)
        finally:
            ended.set()
            watcher.join()

    def close(self) -> None:
        if self.process.returncode is None:
            worker.kill_group(self.process.pid)
        with suppress(OSError), self.process:  # Leaving the block closes the pipes and reaps the process.
            pass

    def _watch(self, job: Job, ended: threading.Event) -> None:
        while not ended.wait(_WATCH_SECONDS):
            if job.stopping.is_set():
                self._send(worker.STOP)
                if not ended.wait(STOP_GRACE_SECONDS):
                    worker.kill_group(self.process.pid)
                    self.process.wait()
                return

    def _send(self, message: bytes) -> None:
        assert self.process.stdin is not None
        with suppress(OSError, ValueError):  # The reader of the answers notices a dead worker.
            pickle.dump(message, self.process.stdin)
            self.process.stdin.flush()


class Pool:
    """At most `size` jobs run at once; the rest wait their turn. Workers stay alive between jobs."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._lock = threading.Lock()
        self._queue: deque[Job] = deque()
        self._idle = [_Worker()]
        self._running: set[Job] = set()

    def submit(self, job: Job) -> Job:
        """Queue a job, and start it if a worker is free."""
        with self._lock:
            job.on_stop = self._withdraw
            self._queue.append(job)
            self._dispatch()
        return job

    def place(self, job: Job) -> int:
        """Its place in the queue, from 1; 0 if it is not waiting."""
        with self._lock:
            return self._queue.index(job) + 1 if job in self._queue else 0

    def close(self) -> None:
        """End the idle workers."""
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def _withdraw(self, job: Job) -> None:
        with self._lock:
            if job in self._queue:
                self._queue.remove(job)
                job.end("stopped")

    def _dispatch(self) -> None:
        while self._queue and len(self._running) < self.size:
            if not self._idle and len(self._queue) <= sum(job.stopping.is_set() for job in self._running):
                return  # A warm worker is about to be free, sooner than a new one would be ready.
            job = self._queue.popleft()
            try:
                process = self._free_worker()
            except OSError as error:
                job.end("failed", error=f"No worker process could be started: {error.strerror}.")
                continue
            self._running.add(job)
            job.begin()
            threading.Thread(target=self._run, args=(job, process), daemon=True).start()

    def _free_worker(self) -> _Worker:
        while self._idle:
            process = self._idle.pop()
            if process.alive:
                return process
            process.close()
        return _Worker()

    def _run(self, job: Job, process: _Worker) -> None:
        outcome = process.run(job)
        with self._lock:
            self._running.remove(job)
            with suppress(OSError):
                self._idle.append(process if process.alive else _Worker())
            job.end(*outcome)
            self._dispatch()


_creation = threading.Lock()


def shared_pool() -> Pool:
    """The server's one pool. `EVPLANNER_WORKERS` sets its size; the first call starts a worker."""
    with _creation:
        return _shared_pool()


@cache
def _shared_pool() -> Pool:
    asked = os.environ.get("EVPLANNER_WORKERS", "")
    return Pool(max(int(asked), 1) if asked.isdecimal() else max((os.cpu_count() or 2) // 2, 2))

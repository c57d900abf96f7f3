"""The pool of worker processes on this machine, and the queue for them."""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from typing import Any

from evplanner.files.faults import Failure
from evplanner.workers import pipe, worker
from evplanner.workers.job import DIED, Job, State

STOP_GRACE_SECONDS = 2.0
_WATCH_SECONDS = 0.05

Ending = tuple[State, Any, Failure | None]


class _Worker:
    """A process that runs one job at a time.

    Unlike a child of `multiprocessing`, it never runs the parent's main script. In a session of
    its own it does not see Ctrl-C, which is the parent's to handle.
    """

    def __init__(self, warm: bool) -> None:
        command = [sys.executable, "-P", "-m", worker.__name__]
        if warm:
            command.append(worker.WARM)
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def run(self, job: Job) -> Ending:
        """Run a job to its end."""
        ended = threading.Event()
        self._send(job.call)
        watcher = threading.Thread(target=self._watch, args=(job, ended), daemon=True)
        watcher.start()
        try:
            while (message := self._receive()) is not None:
                kind, content = pickle.loads(message)
                if kind != "events":
                    return ("done", content, None) if kind == "done" else ("failed", None, content)
                for event in content:
                    job.sink(event)
            self.close()
            return ("stopped", None, None) if job.stopping.is_set() else ("failed", None, DIED)
        except Exception as error:
            self.close()
            return "failed", None, Failure.of(error)
        finally:
            ended.set()
            watcher.join()

    def kill(self) -> None:
        if self.process.returncode is None:
            worker.kill_group(self.process.pid)
        self.process.wait()

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self.process:  # Leaving the block closes the pipes.
            pass

    def _watch(self, job: Job, ended: threading.Event) -> None:
        while not ended.wait(_WATCH_SECONDS):
            if job.stopping.is_set():
                self._send(pipe.STOP)
                if not ended.wait(STOP_GRACE_SECONDS):
                    self.kill()
                return

    def _send(self, message: bytes) -> None:
        assert self.process.stdin is not None
        with suppress(OSError, ValueError):  # The reader of the answers notices a dead worker.
            pipe.send(self.process.stdin, message)

    def _receive(self) -> bytes | None:
        assert self.process.stdout is not None
        with suppress(EOFError, OSError):
            return pipe.receive(self.process.stdout)
        return None


class Pool:
    """At most `size` jobs run at once; the rest wait their turn. Workers stay alive between jobs.

    A `warm` pool keeps a worker waiting, and its workers load the default algorithm before they are asked.
    """

    def __init__(self, size: int, warm: bool = False) -> None:
        self.size = size
        self._warm = warm
        self._lock = threading.Condition()
        self._queue: deque[Job] = deque()
        self._idle = [_Worker(warm)] if warm else []
        self._running: dict[Job, _Worker] = {}
        self._leading = threading.local()

    def submit(self, job: Job) -> Job:
        """Queue a job, and start it if a worker is free."""
        with self._lock:
            job.on_stop = self._withdraw
            job.leader = getattr(self._leading, "job", None)
            self._queue.append(job)
            self._dispatch()
        return job

    def lead(self, job: Job) -> Job:
        """Start a job that only hands out other jobs. It runs in a thread here, and so holds no worker."""

        def run() -> None:
            self._leading.job = job
            try:
                function, args = pickle.loads(job.call)
                job.end("done", function(*args, emit=job.sink, stop=job.stopping.is_set))
            except Exception as error:
                job.end("failed", None, Failure.of(error))

        job.begin()
        threading.Thread(target=run, daemon=True).start()
        return job

    def place(self, job: Job) -> int:
        """Its place in the queue, or that of a job that it leads, from 1; 0 if it is not waiting."""
        with self._lock:
            return next((at for at, queued in enumerate(self._queue, 1) if job in (queued, queued.leader)), 0)

    def wait(self, jobs: Collection[Job], seconds: float) -> None:
        """Wait up to `seconds` for one of these jobs to end."""
        with self._lock:
            self._lock.wait_for(lambda: not all(job.active for job in jobs), seconds)

    def close(self) -> None:
        """Stop every job at once, and end the workers."""
        with self._lock:
            self._warm = False
            while self._queue:
                self._queue.pop().end("stopped")
            for job, process in self._running.items():
                job.stopping.set()
                process.kill()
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
                self._running[job] = self._free_worker(job.worker)
            except OSError as error:
                job.end("failed", None, Failure(f"No worker process could be started: {error.strerror}."))
                continue
            job.worker = self._running[job].process.pid
            job.begin()
            threading.Thread(target=self._run, args=(job, self._running[job]), daemon=True).start()

    def _free_worker(self, preferred: int | None) -> _Worker:
        self._idle.sort(key=lambda idle: idle.process.pid == preferred)
        while self._idle:
            process = self._idle.pop()
            if process.alive:
                return process
            process.close()
        return _Worker(self._warm)

    def _run(self, job: Job, process: _Worker) -> None:
        state, value, failure = process.run(job)
        with self._lock:
            del self._running[job]
            if process.alive:
                self._idle.append(process)
            elif self._warm:
                with suppress(OSError):
                    self._idle.append(_Worker(warm=True))
            job.tries -= 1
            if failure is DIED and job.tries > 0 and not job.stopping.is_set():
                self._queue.appendleft(job)
            else:
                job.end(state, value, failure)
            self._dispatch()
            self._lock.notify_all()


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_creation = threading.Lock()


def shared_pool() -> Pool:
    """The server's one pool. `EVPLANNER_WORKERS` sets its size; the first call starts a worker."""
    with _creation:
        return _shared_pool()


@cache
def _shared_pool() -> Pool:
    asked = os.environ.get("EVPLANNER_WORKERS", "")
    return Pool(max(int(asked), 1) if asked.isdecimal() else max(cores() // 2, 2), warm=True)

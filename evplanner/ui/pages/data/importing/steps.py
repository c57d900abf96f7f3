"""The long steps of an import, which run in a worker with progress and Stop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import streamlit as st

from evplanner.model.errors import InputError
from evplanner.model.progress import StoppedError, progress_words
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.live import live, queue_text
from evplanner.ui.widgets.text import plain, show_error
from evplanner.workers.job import Job

T = TypeVar("T")
_JOB = "import-"
_QUICK_SECONDS = 1.0


@dataclass
class UnfinishedError(Exception):
    """A step has no result: it is under way, was stopped, or has failed for a cause that may pass."""

    step: str
    job: Job


def _carry_out(
    function: Callable[..., Any], arguments: tuple[Any, ...], *, emit: Callable[[Any], None], stop: Callable[[], bool]
) -> Any:
    """What the worker runs. Bad input is returned, since a job's failure would keep only its text."""

    def progress(doing: str, share: float | None) -> None:
        if stop():
            raise StoppedError
        emit((doing, share))

    try:
        return function(*arguments, progress=progress)
    except InputError as error:
        return error
    except StoppedError:
        return None


def in_worker(work: Workspace, step: str, function: Callable[..., T], *arguments: Any, retry: bool = False) -> T:
    """The result of `function(*arguments, progress=...)`, which runs again only when its arguments change.

    With `retry`, the user may also run it again after it has refused, as a busy server does.
    """
    job = work.state(Draft).once(step, lambda *given: work.start(_JOB + step, _carry_out, function, given), *arguments)
    job.wait(_QUICK_SECONDS - job.seconds)
    refused = isinstance(job.value, InputError)
    if job.active or job.value is None or (refused and retry):
        raise UnfinishedError(step, job)
    if refused:
        raise InputError(*job.value.args)
    return cast(T, job.value)


def stop_steps(work: Workspace, but: str = "") -> None:
    """Stop the steps whose results are no longer wanted."""
    for name, job in work.jobs.items():
        if name.startswith(_JOB) and name != _JOB + but and job.active:
            job.stop()
            work.state(Draft).forget(name.removeprefix(_JOB))


def show_unfinished(draft: Draft, unfinished: UnfinishedError) -> None:
    """Progress and Stop, or else why there is no result, and a way to try again."""
    job = unfinished.job

    def draw() -> None:
        doing, share = job.events[-1] if job.events else ("Starting", None)
        words = "Stopping" if job.stopping.is_set() else queue_text(job) or progress_words(doing, share)
        st.progress(share or 0.0, f"{plain(words)} :gray[({job.seconds:.0f} s so far)]")
        st.button("Stop", key="import-stop", icon=":material/stop:", on_click=job.stop)

    if job.active:
        live(draw, job)
        return
    if job.value is not None and not isinstance(job.value, InputError):
        st.rerun()  # It has ended since it was asked.
    if job.value or job.error:
        show_error(job.value or job.error)
    else:
        st.info("The import was stopped. Your files and choices are kept.")
    st.button(
        "Try again", key="import-again", icon=":material/refresh:", on_click=draft.forget, args=(unfinished.step,)
    )

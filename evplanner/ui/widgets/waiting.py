"""What stands in for the result of a long step: its progress and Stop."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from evplanner.model.errors import InputError
from evplanner.model.progress import StoppedError, progress_words
from evplanner.ui.session.steps import UnfinishedError
from evplanner.ui.widgets.live import live, queue_text
from evplanner.ui.widgets.text import input_errors, plain, show_error

_STOPPED = "This was stopped. Nothing has changed."


@contextmanager
def waiting(stopped: str = _STOPPED) -> Iterator[None]:
    """Leave the block at a step that is unfinished or refuses its input, show that, and carry on after the block."""
    try:
        with input_errors():
            yield
    except UnfinishedError as unfinished:
        show_unfinished(unfinished, stopped)


def show_unfinished(unfinished: UnfinishedError, stopped: str) -> None:
    """Progress and Stop, or else why there is no result, and a way to try again."""
    job = unfinished.job
    step = unfinished.step

    def draw() -> None:
        if not job.active:
            st.rerun()
        doing, share = job.events[-1] if job.events else ("Starting", None)
        words = "Stopping" if job.stopping.is_set() else queue_text(job) or progress_words(doing, share)
        st.progress(share or 0.0, f"{plain(words)} :gray[({job.seconds:.0f} s so far)]")
        st.button("Stop", key=f"stop-{step}", icon=":material/stop:", on_click=job.stop)

    if job.active:
        live(draw, job)
        return
    if job.error or isinstance(job.value, InputError):
        show_error(job.error or job.value)
    elif job.state == "stopped" or isinstance(job.value, StoppedError):
        st.info(stopped)
    else:
        st.rerun()  # It has ended since it was asked.
    st.button("Try again", key=f"again-{step}", icon=":material/refresh:", on_click=unfinished.forget)

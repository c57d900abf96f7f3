"""Parts of a page that redraw themselves while a job runs."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from evplanner.ui.session.solving import Attempt
from evplanner.ui.widgets.text import show_error
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool


def live(draw: Callable[[], None], *jobs: Job | None, every: float = 0.5, always: bool = False) -> None:
    """Call `draw` now, and at intervals while any job is active, or `always`. The page reruns as each job ends."""
    running = [job for job in jobs if job is not None and job.active]

    def tick() -> None:
        ended = not all(job.active for job in running)
        draw()  # It comes first, because this run may carry the press of a button, which the next would not.
        if ended:
            st.rerun()

    st.fragment(tick, run_every=every if running or always else None)()


def stop_button(attempt: Attempt[Any] | None) -> None:
    """The sidebar's Stop."""
    if attempt is None or not attempt.active:
        st.button("Stop", icon=":material/stop:", key="stop-run", disabled=True)
    else:
        tip = f"Stop, and keep the best {attempt.noun} so far."
        st.button("Stop", icon=":material/stop:", key="stop-run", on_click=attempt.stop, help=tip)


def show_failure(attempt: Attempt[Any]) -> None:
    """Say so if a search has failed."""
    if attempt.failure and attempt.plan is not None:
        show_error(f"{attempt.failure} The best {attempt.noun} so far is kept.")
    elif attempt.failure:
        show_error(attempt.failure)


def queue_text(job: Job) -> str:
    """Where a job stands in the queue, in words; empty if it is not waiting."""
    place = shared_pool().place(job)
    return f"Waiting for a free worker: number {place} in the queue." if place else ""


def show_trouble(job: Job) -> None:
    """Say so if a job is waiting in the queue, or has failed."""
    if job.error:
        show_error(job.error)
    elif waiting := queue_text(job):
        st.info(waiting, icon=":material/hourglass_top:")

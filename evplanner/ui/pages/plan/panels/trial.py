"""A question that is answered by solving a changed study, while the plan on the map stays."""

from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st

from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import quality
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import start_button
from evplanner.ui.widgets.live import show_trouble
from evplanner.ui.widgets.text import plain

_QUICK_SECONDS = 0.5
"""A trial that ends this soon is shown once, finished."""


@dataclass(frozen=True)
class Trial:
    """A question, the change that answers it, and how the answer reads."""

    job: str
    """The name of its job in the workspace. One trial of a name runs at a time."""
    question: str
    condition: str
    """What is different, as in "Solve again without the floor"."""
    change: Callable[[Study], Study]
    verdict: Callable[[Result, Result], list[str]]
    """Sentences on the result on the map and the trial's."""
    about: str = ""
    """What tells it from others of its name, such as a site's id."""
    adoption: str = ""
    """What Undo calls the change, if the trial's plan may be taken."""


@dataclass
class _Asked:
    runs: dict[str, tuple[Solve, str, Solve]] = field(default_factory=dict)
    """By job: the solve that was on the map, what was asked about, and the trial's own solve."""


def show_trial(work: Workspace, solve: Solve, trial: Trial) -> None:
    """The button that asks, then the run, then the answer."""
    asked_of, about, run = work.state(_Asked).runs.get(trial.job, (None, "", None))
    shown = work.records.result(solve)
    if shown is None or not solve.basis.holds_for(work.study):
        st.caption(f"Solve again, and you can ask “{trial.question}”")
    elif run is None or asked_of is not solve or about != trial.about:
        _offer(work, solve, trial)
    else:
        _show_run(work, trial, shown, run)


def _offer(work: Workspace, solve: Solve, trial: Trial) -> None:
    tip = f"Solve again {trial.condition}."
    if start_button(trial.question, key=f"{trial.job}-{trial.about}", icon=":material/help:", type="primary", tip=tip):
        # A saved plan has no run of its own to follow, and the sidebar's algorithm always takes the goal.
        request = solve.request if solve.job else work.request
        run = Solve.begin(trial.change(work.study), request, solve.plan)
        work.state(_Asked).runs[trial.job] = solve, trial.about, run
        work.keep(trial.job, run.job).wait(_QUICK_SECONDS)
        st.rerun()


def _show_run(work: Workspace, trial: Trial, shown: Result, run: Solve) -> None:
    assert run.job is not None
    show_trouble(run.job)
    result = work.records.result(run)
    if result is None:
        st.markdown(f":blue-badge[:material/sync: Trying it] {trial.condition} :gray[{run.job.seconds:.0f} s]")
        st.button("Stop trying", key=f"stop-{trial.job}", on_click=run.stop)
        return
    st.info("\n\n".join(map(plain, trial.verdict(shown, result))))
    if not trial.adoption or result.plan is None:
        return
    if st.button("Use this plan", key=f"use-{trial.job}-{trial.about}", icon=":material/check:"):
        work.edit(trial.change(work.study), trial.adoption)
        work.show(run, "use this plan")
        st.rerun()


def both_proven(shown: Result, tried: Result) -> bool:
    """Whether all of the difference between the two plans is due to the change."""
    return shown.status == tried.status == "optimal"


def doubt(shown: Result, tried: Result) -> str:
    """The sentence for two plans that are not both proven."""
    standing = f"The plan on the map is {quality(shown.gap)}, and the other is {quality(tried.gap)}"
    if quality(shown.gap) == quality(tried.gap):
        standing = f"Each plan is {quality(shown.gap)}"
    return f"{standing}, so the true difference may be larger or smaller."

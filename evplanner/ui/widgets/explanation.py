"""Why a study has no useful plan or roll-out, and the fixes. A worker finds them, and they appear one by one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from evplanner.analysis.explain.explanation import Explanation
from evplanner.analysis.explain.results import explain_result
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import BaseResult, Fix
from evplanner.model.rollout.plans import Rollout
from evplanner.model.study import Study
from evplanner.ui.session.solving import Attempt, Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import start_button
from evplanner.ui.widgets.live import show_trouble
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette
from evplanner.views.map.layers import Layer
from evplanner.views.map.plan import culprit_layers
from evplanner.workers.job import Job


@dataclass
class _Explained:
    attempts: dict[str, Attempt[Any]] = field(default_factory=dict)
    """By the name of the job that explains each."""


def explain_job(
    study: Study,
    result: BaseResult,
    time_limit: float,
    *,
    emit: Callable[[Explanation], None],
    stop: Callable[[], bool],
) -> Explanation:
    """The function that a worker runs."""
    return explain_result(study, result, time_limit, stop, emit)


def explaining(work: Workspace, attempt: Attempt[Any], time_limit: float) -> Job | None:
    """The job that explains an attempt, begun if need be; None if it needs no explaining."""
    explained = work.state(_Explained).attempts
    name = _job_name(attempt)
    if explained.get(name) is attempt:
        return work.jobs[name]
    if explained.pop(name, None) is not None:
        work.jobs.pop(name).stop()
    result = attempt.result
    if result is not None and (result.status == "infeasible" or (attempt.idle and not attempt.stopped)):
        explained[name] = attempt
        work.start(name, explain_job, attempt.study, result, time_limit)
        st.rerun()
    return None


def _job_name(attempt: Attempt[Any]) -> str:
    return f"explain-{attempt.noun}"


def _known(job: Job) -> Explanation:
    return job.value or (job.events[-1] if job.events else Explanation(()))


def culprits(study: Study, job: Job | None) -> list[Layer]:
    """Marks on the demand points and sites that the reasons name."""
    if job is None:
        return []
    reasons = _known(job).reasons
    points = {study.demand.ids[row] for reason in reasons for row in reason.points}
    sites = {study.sites.ids[row] for reason in reasons for row in reason.sites}
    return culprit_layers(study, sorted(points), sorted(sites), palette())


def show_explanation(work: Workspace, attempt: Attempt[Any], job: Job, height: int) -> None:
    """The reasons, and a button for each fix."""
    found = _known(job)
    heading = f"the {attempt.noun} does nothing" if attempt.idle else f"there is no {attempt.noun}"
    current = attempt.basis.holds_for(work.study)
    with st.container(border=True, height=height, gap="xsmall"):
        st.markdown(f"##### Why {heading}")
        st.markdown("\n".join(f"- {plain(reason.text)}" for reason in found.reasons) or ":gray[Working it out.]")
        if found.fixes or not attempt.idle:
            st.markdown("##### What would work")
        if not current:
            st.caption("These are for the settings that were solved. Solve again to see where you stand now.")
        tip = f"Make this change and solve. A {attempt.noun} is known to exist."
        for fix, checked in zip(found.fixes, found.plans, strict=True):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False, border=True):
                st.markdown(plain(fix.text), width="stretch")
                # Fixes come and move while the search runs, so a button is known by what it changes.
                key = "-".join(["fix", *fix.set, *(phase.text for phase in fix.phases)])
                if start_button("Apply", key=key, type="primary", disabled=not current, tip=tip):
                    job.stop()
                    _apply(work, fix, checked)
                    st.rerun()
        _show_search(work, attempt, job)


def _apply(work: Workspace, fix: Fix, checked: CheckedPlan | Rollout) -> None:
    work.edit(fix.applied_to(work.study), "apply the fix")
    if isinstance(checked, Rollout):
        work.roll_out()
    else:
        work.show(Solve.begin(work.study, work.request, checked), "solve")


def _show_search(work: Workspace, attempt: Attempt[Any], job: Job) -> None:
    show_trouble(job)
    if job.active:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":blue-badge[:material/sync: Trying changes] :gray[{job.seconds:.0f} s]", width="content")
            st.button("That will do", on_click=job.stop, type="tertiary", help="Keep the fixes found so far.")
    elif job.error or job.stopping.is_set():
        if st.button("Look again"):
            del work.state(_Explained).attempts[_job_name(attempt)]
            st.rerun()
    elif not _known(job).fixes and not attempt.idle:
        st.markdown("No change of the settings was found to work. Release a marked site, or add sites.")

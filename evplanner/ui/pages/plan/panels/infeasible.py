"""Why the study has no plan, and the fixes. They are worked out in a worker, and appear as they are found."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from evplanner.analysis.explain.explanation import Explanation
from evplanner.analysis.explain.results import explain_result
from evplanner.model.plan import Plan
from evplanner.model.result import BaseResult
from evplanner.model.study import Study
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.live import show_trouble
from evplanner.ui.widgets.number_box import any_refused
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette
from evplanner.views.map.layers import Layer
from evplanner.views.map.plan import culprit_layers
from evplanner.workers.job import Job

_JOB = "explain"


@dataclass
class _Explained:
    solve: Solve | None = None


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


def explaining(work: Workspace, solve: Solve) -> Job | None:
    """The job that explains this solve within the time limit, begun if need be; None unless it is proven infeasible."""
    explained = work.state(_Explained)
    if explained.solve is not solve:
        if _JOB in work.jobs:
            work.jobs.pop(_JOB).stop()
        if solve.result is None or solve.result.status != "infeasible":
            explained.solve = None
            return None
        explained.solve = solve
        work.start(_JOB, explain_job, solve.study, solve.result, work.request.time_limit)
        st.rerun()
    return work.jobs[_JOB]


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


def show_explanation(work: Workspace, solve: Solve, job: Job, height: int) -> None:
    """The reasons, and a button for each fix."""
    found = _known(job)
    with st.container(border=True, height=height, gap="xsmall"):
        st.markdown("##### Why there is no plan")
        st.markdown("\n".join(f"- {plain(reason.text)}" for reason in found.reasons) or ":gray[Working it out.]")
        st.markdown("##### What would work")
        if work.out_of_date:
            st.caption("These are for the settings that were solved. Solve again to see where you stand now.")
        for fix, plan in zip(found.fixes, found.plans, strict=True):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False, border=True):
                st.markdown(plain(fix.text), width="stretch")
                key, tip = f"fix-{'-'.join(fix.set)}", "Change the settings and solve. A plan is known to exist."
                if st.button("Apply", key=key, type="primary", disabled=work.out_of_date or any_refused(), help=tip):
                    job.stop()
                    work.edit(fix.applied_to(work.study), "apply the fix")
                    work.show(Solve.begin(work.study, work.request, plan if isinstance(plan, Plan) else None), "solve")
                    st.rerun()
        show_trouble(job)
        if job.active:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f":blue-badge[:material/sync: Trying changes] :gray[{job.seconds:.0f} s]", width="content")
                st.button("That will do", on_click=job.stop, type="tertiary", help="Keep the fixes found so far.")
        elif job.error or job.stopping.is_set():
            if st.button("Look again"):
                work.state(_Explained).solve = None
                st.rerun()
        elif not found.fixes:
            st.markdown("No change of the settings was found to work. Click a marked site to release it, or add sites.")

"""What it costs to have a station at a site that the plan leaves unused."""

from dataclasses import dataclass

import streamlit as st

from evplanner.analysis.objectives import Measure
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import counted, money, named, quality
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.live import show_trouble
from evplanner.ui.widgets.number_box import any_refused
from evplanner.ui.widgets.text import plain

JOB = "why-not"


@dataclass
class _Asked:
    question: tuple[Solve, str] | None = None
    trial: Solve | None = None


def show_why_not(work: Workspace, solve: Solve, plan: CheckedPlan, site: str) -> None:
    """Offer to solve again with the site required, and compare. The plan on the map stays meanwhile."""
    asked = work.state(_Asked)
    trial = asked.trial
    if work.out_of_date:
        st.caption("Solve again, and you can ask what a station here would cost.")
    elif trial is None or trial.job is None or asked.question != (solve, site):
        if st.button(
            "Why not here?",
            key=f"why-not-{site}",
            icon=":material/help:",
            type="primary",
            help="Solve again with this site required.",
            disabled=any_refused(),
        ):
            if JOB in work.jobs:
                work.jobs[JOB].stop()
            # A saved plan has no run of its own to follow, and the sidebar's algorithm always takes the goal.
            request = solve.request if solve.job else work.request
            trial = Solve.begin(work.study.with_status(site, "required"), request, plan)
            assert trial.job is not None
            asked.question, asked.trial, work.jobs[JOB] = (solve, site), trial, trial.job
            trial.job.wait(0.5)
            st.rerun()
    elif trial.result is None:
        show_trouble(trial.job)
        st.markdown(f":blue-badge[:material/sync: Trying it] with a station here :gray[{trial.job.seconds:.0f} s]")
        st.button("Stop trying", on_click=trial.stop)
    else:
        show_trouble(trial.job)
        st.info("\n\n".join(map(plain, verdict(trial.study, plan, trial.result))))
        if trial.plan is not None and st.button("Use this plan", icon=":material/check:"):
            work.edit(trial.study, f"require {trial.study.sites.label(trial.study.sites.index[site])}")
            work.show(trial, "use this plan")
            st.rerun()


def verdict(study: Study, before: CheckedPlan, result: Result) -> list[str]:
    """In sentences, how the result with the site required differs from the plan without it."""
    after = result.plan
    if after is None:
        if result.status == "infeasible":
            return ["No plan can have a station here and still meet the settings."]
        return ["No plan with a station here was found, but none is ruled out."]
    spend = after.cost - before.cost
    sentences = [
        f"A station here {Measure.of(study).change(before.objective, after.objective)}. "
        f"The average trip goes from {before.average_km:.3f} km to {after.average_km:.3f} km.",
        marked(f"It costs {money(abs(spend), study.settings.currency)} {'more' if spend > 0 else 'less'}", study) + "."
        if spend
        else "It costs the same.",
    ]
    if study.goal.minimises_cost:
        sentences[-1] = f"The plan then costs {marked(money(after.cost, study.settings.currency), study)}."
    if lost := int(after.unserved.sum() - before.unserved.sum()):
        sentences[-1] += f" It serves {counted(abs(lost), 'vehicle')} a day {'fewer' if lost > 0 else 'more'}."
    closed = sorted(set(before.station_site.tolist()) - set(after.station_site.tolist()))
    if closed:
        sentences[-1] += f" It drops {named(study.sites, closed)}."
    if result.status != "optimal":
        sentences.append(
            f"This is {quality(result.gap)} with a station here."
            if result.gap
            else "A better plan with a station here may exist."
        )
    return sentences

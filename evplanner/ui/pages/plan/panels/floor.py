"""Each district against the floor, and what the floor costs."""

from dataclasses import dataclass

import streamlit as st

from evplanner.analysis.floors import against_floor
from evplanner.analysis.objectives import Measure
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import counted, money, number, percent, quality
from evplanner.solvers.driver import Request
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.live import live, show_trouble
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette
from evplanner.views.charts.floors import floor_bars

_JOB = "without-floor"


@dataclass
class _Asked:
    about: Solve | None = None
    trial: Solve | None = None


def show_floor(work: Workspace, solve: Solve, result: Result) -> None:
    """Nothing, unless the plan was made under a floor."""
    study = solve.study
    if result.plan is None or not (districts := against_floor(study, result.plan)):
        return
    floor = study.settings.district_share
    st.markdown(f"**Districts against the floor of {number(100 * floor)}%**")
    left, right = st.columns([0.64, 0.36])
    with left:
        figure = floor_bars(districts, floor, palette())
        draw_figure(figure, key="floor-bars", height=260, alt="The share served in each district", of=solve)
    with right:
        live(lambda: _price(work, solve, result), work.jobs.get(_JOB))


def _price(work: Workspace, solve: Solve, result: Result) -> None:
    asked = work.state(_Asked)
    trial = asked.trial
    if trial is None or trial.job is None or asked.about is not solve:
        if st.button("What does the floor cost?", icon=":material/balance:", help="Solve again without it."):
            if _JOB in work.jobs:
                work.jobs[_JOB].stop()
            request = Request(time_limit=work.request.time_limit, gap=work.request.gap)
            trial = Solve.begin(solve.study.with_settings({"district_share": 0}), request, result.plan)
            assert trial.job is not None
            asked.about, asked.trial, work.jobs[_JOB] = solve, trial, trial.job
            st.rerun()
        return
    show_trouble(trial.job)
    if trial.result is None:
        st.markdown(f":blue-badge[:material/sync: Trying it] without the floor :gray[{trial.job.seconds:.0f} s]")
        st.button("Stop trying", on_click=trial.stop, key="stop-without-floor")
    else:
        st.info("\n\n".join(map(plain, floor_price(solve.study, result, trial.result))))


def floor_price(study: Study, floored: Result, free: Result) -> list[str]:
    """In sentences, how the plan with the floor differs from the one without it."""
    kept, loose = floored.plan, free.plan
    assert kept is not None
    if loose is None or loose.objective >= kept.objective:
        if free.status == "optimal":
            return ["The floor costs nothing: no plan without it is better."]
        return [f"No better plan was found without the floor: this one is {quality(kept.gap(free.bound))} even then."]
    sentences = [f"The floor {Measure.of(study).change(loose.objective, kept.objective)}.", _without(study, loose)]
    if floored.status != "optimal" or free.status != "optimal":
        sentences.append(
            f"With the floor the plan is {quality(floored.gap)}, and without it {quality(free.gap)}, "
            "so the true difference may be larger or smaller."
        )
    return sentences


def _without(study: Study, plan: CheckedPlan) -> str:
    below = [district for district in against_floor(study, plan) if district.served < district.asked]
    facts = f"Without it the plan costs {money(plan.cost, study.settings.currency)}, and "
    if not below:
        return f"{facts}happens to keep the floor. Ask for more, to find such a plan with the floor too."
    worst = f"'{below[0].name}' gets {percent(below[0].share)}"
    return f"{facts}leaves {counted(len(below), 'district')} below the floor: {worst}."

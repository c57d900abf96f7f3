"""Each district against the floor, and what the floor costs."""

from functools import partial

import streamlit as st

from evplanner.analysis.floors import against_floor
from evplanner.analysis.objectives import Measure
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import counted, money, number, percent, quality
from evplanner.ui.pages.plan.panels.trial import Trial, both_proven, doubt, show_trial
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.live import live
from evplanner.ui.widgets.setting_box import deciding_name
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette
from evplanner.views.charts.floors import floor_bars
from evplanner.views.uses import headed, shown_parts

_JOB = "without-floor"


def show_floor(work: Workspace, solve: Solve, result: Result) -> None:
    """Nothing, unless the plan was made under a floor."""
    study = solve.study
    if result.plan is None:
        return
    floored = [(use, own) for use, own in shown_parts(study, result.plan) if against_floor(use.study, own)]
    if not floored:
        return
    left, right = st.columns([0.64, 0.36])
    with left:
        for at, (use, own) in enumerate(floored):
            floor = use.study.settings.district_share
            heading = headed(use, f"Districts against the floor of {number(100 * floor)}%")
            st.markdown(f"**{plain(heading)}**")
            figure = floor_bars(against_floor(use.study, own), floor, palette())
            key = f"floor-bars-{at}" if at else "floor-bars"
            draw_figure(figure, key=key, height=260, alt="The share served in each district", of=solve)
    trial = Trial(
        _JOB,
        "What does the floor cost?",
        "without the floor",
        change=_without_floor,
        verdict=partial(floor_price, study),
    )
    with right:
        live(lambda: show_trial(work, solve, trial), work.jobs.get(_JOB))


def floor_price(study: Study, floored: Result, free: Result) -> list[str]:
    """In sentences, how the plan with the floor differs from the one without it."""
    kept = floored.plan
    loose = free.plan
    assert kept is not None
    if loose is None or loose.objective >= kept.objective:
        if free.status == "optimal":
            return ["The floor costs nothing: no plan without it is better."]
        return [f"No better plan was found without the floor: this one is {quality(kept.gap(free.bound))} even then."]
    change = Measure.of(study).change(loose.objective, kept.objective)
    if both_proven(floored, free):
        return [f"The floor {change}.", _without(study, loose)]
    compared = f"Beside the best plan found without the floor, the one on the map {change}."
    return [compared, _without(study, loose), doubt(floored, free)]


def _without_floor(study: Study) -> Study:
    return study.with_settings({deciding_name(study, use, "district_share"): 0 for use in study.uses})


def _without(study: Study, plan: CheckedPlan) -> str:
    below = [district for district in against_floor(study, plan) if district.served < district.asked]
    facts = f"Without it the plan costs {money(plan.cost, study.settings.currency)}, and "
    if not below:
        return f"{facts}happens to keep the floor. Ask for more, to find such a plan with the floor too."
    count = counted(len({district.name for district in below}), "district")
    return f"{facts}leaves {count} below the floor: '{below[0].label}' gets {percent(below[0].share)}."

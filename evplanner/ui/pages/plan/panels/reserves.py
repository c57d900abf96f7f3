"""On a station's card: its reserves, and the two things to do if its site falls through."""

from functools import partial

import streamlit as st

from evplanner.analysis.objectives import Measure
from evplanner.analysis.reserves.found import NEARBY_ONLY, Reserves, StationReserves
from evplanner.analysis.reserves.search import find_reserves, with_reserve
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import named
from evplanner.ui.pages.plan.panels.trial import Trial, both_proven, doubt, show_trial
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.steps import measured
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting

JOB = "fell-through"


def show_reserves(work: Workspace, solve: Solve, plan: CheckedPlan, site: str) -> None:
    """The reserves are found only on request, so that the card opens at once."""
    if not st.toggle("If this site falls through", key=f"reserves-{site}-{solve.token}"):
        return
    if not solve.basis.holds_for(work.study):
        st.caption("Solve again, and you can see its reserves.")
        return
    study = solve.study
    name = study.sites.label(study.sites.index[site])
    with waiting():
        own, swaps = measured(work, "Finding reserves", _reserves_and_plans, study, plan, site)
        found = Reserves(study, plan, (own,))
        for reserve, swapped in zip(own.reserves, swaps, strict=True):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(plain(found.words(reserve)), width="stretch")
                if st.button("Swap in", key=f"swap-{site}-{reserve.site}"):
                    work.edit(work.study.with_status(site, "excluded"), f"swap out {name}")
                    result = Result("feasible", swapped, None, 0.0, "reserve", None)
                    work.show(Solve(work.study, solve.request, saved=result), "swap in a reserve")
                    st.rerun()
        if own.why_none:
            st.markdown(plain(f"It has no reserve. {own.why_none}"))
        if not own.is_complete:
            st.caption(NEARBY_ONLY)
    trial = Trial(
        JOB,
        "Plan again around it",
        "without this site, and with the other stations where they are",
        change=partial(_without, plan, site),
        verdict=partial(_verdict, study),
        about=site,
        adoption=f"plan again without {name}",
    )
    show_trial(work, solve, trial)


def _reserves_and_plans(study: Study, plan: CheckedPlan, site: str) -> tuple[StationReserves, list[CheckedPlan]]:
    (own,) = find_reserves(study, plan, only=[site]).stations
    return own, [with_reserve(study, plan, site, reserve.site) for reserve in own.reserves]


def _without(plan: CheckedPlan, site: str, study: Study) -> Study:
    for station in plan.stations:
        if study.sites.status[study.sites.index[station.id]] == "candidate":
            study = study.with_status(station.id, "excluded" if station.id == site else "required")
    return study


def _verdict(study: Study, shown: Result, tried: Result) -> list[str]:
    before = shown.plan
    after = tried.plan
    assert before is not None
    if after is None and tried.status == "infeasible":
        return ["No plan keeps the other stations and meets the settings. Exclude the site and solve to move them."]
    if after is None:
        return ["No plan without this site was found, but none is ruled out."]
    sentences = [f"Planning again {Measure.of(study).change(before.objective, after.objective)}."]
    if opened := sorted(set(after.station_site.tolist()) - set(before.station_site.tolist())):
        sentences.append(f"It adds {named(study.sites, opened)}.")
    return sentences if both_proven(shown, tried) else [*sentences, doubt(shown, tried)]

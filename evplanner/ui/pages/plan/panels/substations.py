"""The substations under the plan on the map, what their limits cost, and which one feeds a site."""

from dataclasses import replace
from functools import partial

import streamlit as st

from evplanner.analysis.grid_price import grid_price
from evplanner.analysis.substations import draws, substation_limits
from evplanner.model.feeders import with_feeder
from evplanner.model.plan import CheckedPlan
from evplanner.ui.pages.plan.panels.trial import Trial, show_trial
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.live import live
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.substations import show_draws
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette
from evplanner.views.map.plan import plan_layers
from evplanner.views.map.substations import substation_layers

_JOB = "without-grid"
_HEIGHT = 420


def show_substations(work: Workspace, solve: Solve, plan: CheckedPlan) -> None:
    """Their map, the question of what they cost, and the table."""
    study = solve.study
    colors = palette()
    left, right = st.columns([0.55, 0.45])
    with left:
        grid = substation_layers(study, plan, colors)
        layers = plan_layers(study, plan, colors, hidden=("trips", "demand", "unserved"), under_sites=grid[:1])
        draw_map(study, [*layers, *grid[1:]], key="substation-map", height=_HEIGHT)
    trial = Trial(
        _JOB,
        "What does the grid cost us?",
        "without the substations' limits",
        change=lambda now: replace(now, substations=now.substations.unlimited()),
        verdict=partial(grid_price, study),
    )
    with right:
        for limit in substation_limits(study, plan):
            st.markdown(plain(limit))
        if study.substations.known.any():
            live(lambda: show_trial(work, solve, trial), work.jobs.get(_JOB))
    show_draws(study, plan)


def show_feeder(work: Workspace, solve: Solve, site: str) -> None:
    """On a site's card: its substation, which can be changed, and what the plan draws there."""
    study = work.study
    grid = study.substations
    if not len(grid):
        return
    row = study.sites.index[site]
    own = int(study.substation_of_site[row])
    names = {-1: "None"} | {at: grid.label(at) for at in range(len(grid))}

    def feed(substation: int) -> None:
        if site in work.study.sites.index and work.study.substations is grid:
            changed = with_feeder(work.study, work.study.sites.index[site], substation)
            work.edit(changed, f"change the substation of {study.sites.label(row)}")

    label = "Substation (assumed: the nearest)" if study.substation_is_assumed[row] else "Substation"
    bound(st.selectbox, label, f"feeder-{site}", own, feed, options=names, format_func=names.get)
    if own >= 0 and solve.plan is not None and solve.basis.holds_for(study):
        st.caption(plain(f"There the plan {draws(solve.study, solve.plan)[own].words}."))

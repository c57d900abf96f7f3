"""The Plan page: controls in the sidebar; figures, map and search above; tables and downloads below."""

import math

import streamlit as st

from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.plan import CheckedPlan
from evplanner.model.rollout.built import as_built
from evplanner.model.study import Study
from evplanner.ui.pages.plan import headline
from evplanner.ui.pages.plan.controls.algorithm import algorithm_controls
from evplanner.ui.pages.plan.controls.chargers import charger_controls
from evplanner.ui.pages.plan.controls.price_offers import show_swamped
from evplanner.ui.pages.plan.controls.question import question_controls
from evplanner.ui.pages.plan.controls.settings import limit_controls, study_controls
from evplanner.ui.pages.plan.controls.sized_change import carry_out
from evplanner.ui.pages.plan.drivers.tab import show_drivers
from evplanner.ui.pages.plan.panels import reserves, tables, why_not
from evplanner.ui.pages.plan.panels.business_case import show_business_case
from evplanner.ui.pages.plan.panels.floor import show_floor
from evplanner.ui.pages.plan.panels.indicators import show_indicators
from evplanner.ui.pages.plan.panels.left_out import show_left_out
from evplanner.ui.pages.plan.panels.map import show_map, show_tools
from evplanner.ui.pages.plan.panels.new_site import show_new_site
from evplanner.ui.pages.plan.panels.replay import TICK_SECONDS, Replay
from evplanner.ui.pages.plan.panels.search import TREE, has_tree, show_search, shows_trips
from evplanner.ui.pages.plan.panels.site import show_site
from evplanner.ui.pages.plan.panels.substations import show_substations
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.state import workspace
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.drawing import draw_trips
from evplanner.ui.widgets.controls import start_button
from evplanner.ui.widgets.downloads import show_downloads
from evplanner.ui.widgets.explanation import culprits, explaining, show_explanation
from evplanner.ui.widgets.live import live, show_failure, stop_button
from evplanner.ui.widgets.marking import mark_button
from evplanner.ui.widgets.saving import ask_for_name, show_save
from evplanner.ui.widgets.status import ask_for_more
from evplanner.ui.widgets.substations import warn_of_unchecked_draw
from evplanner.ui.widgets.text import plain, show_about
from evplanner.ui.widgets.use_switch import one_use
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.decisions import decision_layers
from evplanner.views.narration import step_sentence

_QUICK_SECONDS = 0.6
"""A run that ends this soon is shown once, finished."""
_MAP_SHARE = 0.64
_PRESENTED_MAP_SHARE = 0.5
"""Where the tree was made to fill the screen."""
_ABOVE_PIXELS = 205
_HEADER_PIXELS = 50
_LEGEND_LINE_PIXELS = 20
_WARNING_PIXELS = 34
_LARGE_STUDY = 3000


def show() -> None:
    """Draw the page."""
    work = workspace()
    with st.sidebar:
        _sidebar(work)
    with st.container():
        carry_out(work)
    solve = work.latest
    assert solve is not None
    replay = Replay.of(solve)
    playing = replay is not None and replay.playing
    every = TICK_SECONDS if playing else 0.5
    if len(solve.study.demand) > _LARGE_STUDY:
        every = 1.0
    explanation = explaining(work, solve, work.request.time_limit)
    jobs = solve.job, work.jobs.get(why_not.JOB), work.jobs.get(reserves.JOB), explanation
    live(lambda: _overview(work, solve), *jobs, every=every, always=playing)
    if not solve.active and solve.plan is not None:
        _details(work, solve, solve.plan)
    show_about(work.planned)
    ask_for_name(work)


def _sidebar(work: Workspace) -> None:
    question_controls(work)
    study_controls(work)
    limit_controls(work)
    charger_controls(work)
    algorithm_controls(work)
    with st.container(key="actions", horizontal=True, gap="xsmall", wrap=False):
        pressed = start_button("Solve", type="primary", icon=":material/play_arrow:", width="stretch")
        if pressed or work.latest is None:
            work.solve()
        solve = work.latest
        if solve is not None and solve.job is not None:
            solve.job.wait(_QUICK_SECONDS - solve.job.seconds)
        stop_button(solve)


def _overview(work: Workspace, solve: Solve) -> None:
    """Everything that moves during a run or a replay. Each part keeps its place, so that the map is never rebuilt."""
    replay = Replay.of(solve)
    until = math.inf
    if replay is not None:
        replay.advance()
        until = replay.until
    plan = solve.plan if math.isinf(until) else solve.trace.plan(until)
    with st.container():
        near = headline.people_in_reach(work, solve, plan)
    headline.show_figures(solve.study, plan, near, work.out_of_date)
    with st.container(horizontal=True, vertical_alignment="center", key="status"):
        with st.container(horizontal=True, vertical_alignment="center"):
            _status(work, solve, until)
        with st.container(horizontal=True, width="content"):
            _tools(work, solve, replay if math.isfinite(until) else None)
    with st.container(key="notices"):
        show_failure(solve)
        warned = show_swamped(work)
    screen = window()
    height = screen.height - _ABOVE_PIXELS
    if not screen.presenting:
        height -= _HEADER_PIXELS
    if warned:
        height -= _WARNING_PIXELS
    height = max(height, 380)
    share = _PRESENTED_MAP_SHARE if screen.presenting == "Search tree" else _MAP_SHARE
    explanation = explaining(work, solve, work.request.time_limit)
    marks = culprits(solve.study, explanation)
    if has_tree(solve) and explanation is None and not work.adding and work.selected is None:
        marks = decision_layers(solve.trace, solve.study.sites, palette(), TREE)
    left, right = st.columns([share, 1 - share])
    with left:
        long_legend = solve.study.roads is not None or solve.study.has_uses
        show_map(work, solve, plan, marks, height - _LEGEND_LINE_PIXELS if long_legend else height)
    with right:
        if work.adding:
            with st.container(border=True):
                show_new_site(work)
        elif work.selected in work.study.sites.index:
            with st.container(border=True, gap="xsmall"):
                show_site(work, solve, work.selected)
        elif explanation is not None:
            show_explanation(work, solve, explanation, height + 32)
        else:
            with st.container(gap="xsmall"):
                show_search(solve, replay, until, max(int(screen.main_width * (1 - share)) - 10, 200), height + 32)


def _tools(work: Workspace, solve: Solve, replay: Replay | None) -> None:
    """A `replay` that is under way has its way out in place of the map's tools."""

    def more_downloads(scenario: Scenario) -> None:
        tables.show_csv_downloads(scenario)
        if replay is not None:
            st.caption("These files hold the run's final plan, not this step of the replay.")

    if replay is None:
        show_tools(work)
    else:
        replay.show_end()
    show_save(work, solve)
    show_downloads(work, solve, more_downloads)


def _status(work: Workspace, solve: Solve, until: float) -> None:
    if math.isfinite(until):
        st.markdown(f":violet-badge[:material/history: Replay] {plain(step_sentence(solve.trace, solve.study, until))}")
        return
    if solve.active:
        st.button("Stop", icon=":material/stop:", key="solve-here-stop", on_click=work.stop)
    elif start_button("Solve", type="primary", icon=":material/play_arrow:", key="solve-here"):
        work.solve()
        st.rerun()
    st.markdown(headline.status_line(work, solve), width="content")
    if work.better is not None:
        if st.button("Bring it back", help="Show the best plan known.", type="tertiary", icon=":material/star:"):
            work.bring_back_best()
            st.rerun()
    elif headline.can_be_improved(work, solve) and not work.out_of_date:
        ask_for_more(work.improve)


def _details(work: Workspace, solve: Solve, plan: CheckedPlan) -> None:
    """The tabs below the map. Only the open one is drawn."""
    study = solve.study
    tabs = {
        "Stations": lambda: _stations(work, solve, plan),
        "Indicators": lambda: _indicators(work, solve, plan),
        "Who is left out": lambda: show_left_out(work, study, plan),
        "Substations": lambda: show_substations(work, solve, plan),
        "Assignments": lambda: tables.show_assignments(*one_use(work, study, plan, "assignments")),
        "Trip lengths": lambda: _trip_lengths(work, study, plan),
        "Drivers": lambda: show_drivers(work, plan),
        "Business case": lambda: show_business_case(work, work.planned, plan),
    }
    if not study.has_uses or not plan.unserved.any():
        del tabs["Who is left out"]
    if not len(study.substations):
        del tabs["Substations"]
    if shows_trips(solve) and not study.has_uses:
        del tabs["Trip lengths"]
    with st.container():
        warn_of_unchecked_draw(study, plan)
    for tab, draw in zip(st.tabs(list(tabs), key="details", on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def _trip_lengths(work: Workspace, study: Study, plan: CheckedPlan) -> None:
    use, own = one_use(work, study, plan, "trips")
    draw_trips(own, use.unit, key="trip-lengths", height=300)


def _stations(work: Workspace, solve: Solve, plan: CheckedPlan) -> None:
    tables.show_stations(work, solve.study, plan)
    tip = "Open a new study in which these stations exist and can still grow."
    mark_button(work, solve, "Mark as built", tip, lambda study: as_built(study, plan))


def _indicators(work: Workspace, solve: Solve, plan: CheckedPlan) -> None:
    if result := work.records.result(solve):
        show_floor(work, solve, result)
    show_indicators(work, plan)

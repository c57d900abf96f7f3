"""What more money buys: a sweep whose curve fills in as its runs end."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from evplanner.analysis.objectives import Measure, unserved_as
from evplanner.analysis.sweep import Sweep, curve_columns, site_columns, solve_task, sweep_files
from evplanner.files.tabular.archive import make_zip
from evplanner.model.errors import InputError
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked
from evplanner.model.setting_words import describe
from evplanner.model.settings import SHARE
from evplanner.model.wording import counted
from evplanner.ui.frame import go_to
from evplanner.ui.pages.scenarios.sweep_ranges import decimals, enough_for_all, needs_sizing, usual_range, worth_varying
from evplanner.ui.session.basis import Basis
from evplanner.ui.session.steps import Steps, is_quick, is_small
from evplanner.ui.session.workspace import Opened, Workspace
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.controls import field_box, field_widget, fold, start_button
from evplanner.ui.widgets.live import live, show_trouble
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.setting_box import setting_quantity, setting_scale
from evplanner.ui.widgets.status import stale_line
from evplanner.ui.widgets.study_download import study_download, whole
from evplanner.ui.widgets.text import input_errors, plain
from evplanner.ui.widgets.typed_numbers import Quantity
from evplanner.ui.widgets.waiting import waiting
from evplanner.ui.widgets.window import palette, window
from evplanner.views.charts.sweep import sweep_curve, swept_heading
from evplanner.views.map.demand import demand_layer
from evplanner.views.map.layers import Layer, dots
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool

_JOB = "sweep"


@dataclass
class _Sweeping:
    key: str = "budget"
    typed_ends: dict[tuple[Opened, str, str], float] = field(default_factory=dict)
    """By study, setting, and From or To."""
    count: int = 8
    seconds: float = 5
    any_count: bool = True
    sweep: Sweep | None = None
    basis: Basis | None = None
    clicked: float | None = None


def sweep_job(sweep: Sweep, *, emit: Callable[[Any], None], stop: Callable[[], bool]) -> None:
    """The function that a worker runs. The values take turns, so that a sweep holds one worker only."""
    for value, task in sweep.tasks():
        result = None
        error = ""
        try:
            result = solve_task(task, stop)
        except InputError as refusal:
            error = str(refusal)
        if not stop() or (result is not None and result.plan is not None):
            sweep.record(value, result, error)
            emit((value, result, error))
        if stop():
            return


def show_sweep(work: Workspace) -> None:
    """The controls, and the last sweep. One that is out of date is folded away."""
    _controls(work)
    state = work.state(_Sweeping)
    sweep = state.sweep
    if sweep is None or state.basis is None:
        st.info(f"Solve **{plain(work.study.name)}** at several values of one setting, and see what each step buys.")
        return

    def draw() -> None:
        live(lambda: _outcome(work, sweep, work.jobs[_JOB], bool(stale)), work.jobs[_JOB])

    if stale := stale_line(state.basis, work.study, "Sweep"):
        st.markdown(stale)
        fold(f"The earlier sweep, of {plain(sweep.study.name)}", "fold-sweep", draw)
    else:
        draw()


def _controls(work: Workspace) -> None:
    state = work.state(_Sweeping)
    keys = worth_varying(work.study)
    if state.key not in keys:
        state.key = keys[0]
    running = _JOB in work.jobs and work.jobs[_JOB].active
    current = state.basis is not None and state.basis.holds_for(work.study)
    plan = work.latest.plan if work.latest else None
    with st.container():
        usual_ends = _usual_ends(work, plan, state.key)
    with st.container(horizontal=True, vertical_alignment="top", key="sweep-controls"):
        field_widget(
            st.selectbox,
            "Vary",
            f"sweep-{hash(tuple(keys))}",
            state,
            "key",
            options=keys,
            format_func=lambda key: describe(key).label,
            help="Every other setting stays as it is on the Plan page.",
        )
        first = _end_box(work, "From", usual_ends[0])
        last = _end_box(work, "To", usual_ends[1])
        field_box("Values", "sweep", state, "count", Quantity(2, 40, whole=True), help="They are evenly spaced.")
        tip = "The time limit of each run."
        field_box("Seconds each", "sweep", state, "seconds", Quantity(1, 3600, unit="s"), help=tip)
        start = start_button("Sweep", type="primary", icon=":material/play_arrow:", disabled=running and current)
        if st.button("Stop", icon=":material/stop:", disabled=not running):
            work.jobs[_JOB].stop()
    fixed = state.key != "stations" and work.study.settings.stations != "any"
    if fixed:
        label = f"Let the budget decide the number of stations, in place of {work.study.settings.stations:,}"
        tip = "With a fixed number, more money buys only chargers."
        field_widget(st.checkbox, label, "sweep", state, "any_count", help=tip)
    if start:
        with input_errors():
            values = np.unique(np.linspace(first, last, state.count).round(decimals(state.key)))
            _begin(work, values.tolist(), plan, any_count=fixed and state.any_count)
            st.rerun()


def _end_box(work: Workspace, end: str, usual: float) -> float:
    """The box for `From` or `To`, and the setting's value there."""
    state = work.state(_Sweeping)
    scale = setting_scale(state.key)
    quantity = setting_quantity(state.key, work.study.settings.currency)
    place = (work.current, state.key, end)
    shown = state.typed_ends.get(place, round(usual * scale, 9))
    label = f"{end} ({plain(quantity.unit)})" if quantity.unit else end
    number_box(label, f"sweep-{end}-{state.key}", shown, partial(state.typed_ends.__setitem__, place), quantity)
    return shown / scale


def _begin(work: Workspace, values: list[float], start: CheckedPlan | None, any_count: bool) -> None:
    state = work.state(_Sweeping)
    study = work.study
    ignored: tuple[str, ...] = (state.key,)
    if any_count:
        study = study.with_settings({"stations": "any"})
        ignored += ("stations",)
    sweep = Sweep(study, state.key, values, replace(work.request, time_limit=state.seconds), start)
    work.keep(_JOB, shared_pool().submit(Job(sweep_job, sweep, sink=lambda ending: sweep.record(*ending))))
    state.sweep = sweep
    state.basis = Basis(study, ignored)


def _usual_ends(work: Workspace, plan: CheckedPlan | None, key: str) -> tuple[float, float]:
    """Until the least budget that serves everyone is known, the range takes no account of it."""
    study = work.study
    enough = 0.0
    if needs_sizing(study, key):
        with waiting("Sizing the least budget was stopped, so the lowest values may have no plan."):
            enough = work.state(Steps).run(work, "least-budget", enough_for_all, study, quick=is_quick(study))
    return usual_range(study, plan, key, enough)


def _outcome(work: Workspace, sweep: Sweep, job: Job, stale: bool) -> None:
    state = work.state(_Sweeping)
    clicked = next((point for point in sweep.points if point.value == state.clicked), None)
    state.clicked = None
    if clicked is not None:
        work.open(clicked.study, clicked.result)
        go_to("plan")
    with st.container():
        show_trouble(job)
        hint = "Click a point to open its plan." if sweep.plans else "None has a plan so far."
        done = f"{len(sweep.points)} of {len(sweep.studies)} values"
        st.markdown(f"{_badge(sweep, job, stale)} {plain(sweep.study.name)}: {done}. {hint}")
    height = max(window().height - 400, 320)
    left, right = st.columns(2)
    with left:
        _curve(sweep, height + 30, partial(setattr, state, "clicked"))
        if sweep.study.goal.prices_unserved and any(plan.unserved.any() for plan in sweep.plans):
            st.caption(
                plain(f"Total travel counts each unserved {sweep.study.unit.noun} as {unserved_as(sweep.study)}.")
            )
    with right:
        draw_map(sweep.study, _site_layers(sweep), key="sweep-map", height=height)
    if sweep.points and not job.active:
        _tables(sweep)


def _badge(sweep: Sweep, job: Job, stale: bool) -> str:
    if job.active:
        return ":blue-badge[:material/sync: Solving]"
    if len(sweep.points) < len(sweep.studies):
        return ":orange-badge[Stopped]"
    return "" if stale else ":green-badge[Done]"


def _curve(sweep: Sweep, height: int, clicked: Callable[[float], None]) -> None:
    figure = sweep_curve(sweep, palette())
    alt = f"{Measure.of(sweep.study).label} at each value"
    draw_figure(figure, key="sweep-curve", height=height, alt=alt, of=sweep, on_click=clicked)


def _site_layers(sweep: Sweep) -> list[Layer]:
    sites = sweep.study.sites
    colors = palette()
    chosen = sweep.chosen()
    safe = sweep.safe_bets()
    plans = len(sweep.plans)
    scale = min(max(4 / math.sqrt(len(chosen) + 1), 0.4), 1.0)

    def marks(name: str, rows: list[int], color: str, label: str, ring: bool) -> Layer:
        tips = [f"{sites.label(row)}\nChosen in {chosen[row]} of {counted(plans, 'plan')}" for row in rows]
        radius = np.array([scale * (4 + 7 * chosen[row] / plans) for row in rows])
        return dots(name, sites.xy[rows], color, radius=radius, tips=tips, label=label, ring=ring)

    fixed = sites.xy[sites.having("existing", "required")]
    return [
        demand_layer(sweep.study, colors),
        dots("fixed", fixed, colors.ink, radius=6, ring=True, label="Existing or required"),
        marks("sometimes", [row for row in chosen if row not in safe], colors.orange, "Chosen in some plans", True),
        marks("safe", safe, colors.blue, "Safe bet: chosen in most plans", False),
    ]


def _tables(sweep: Sweep) -> None:
    number = st.column_config.NumberColumn
    currency = sweep.study.settings.currency
    setting = describe(sweep.key)
    runs: dict[str, Any] = {
        sweep.key: number(swept_heading(sweep), format="percent" if setting.unit == SHARE else "localized"),
        "status": "Status",
        "average_km": number("Average trip", format="%.3f km"),
        "longest_km": number("Longest trip", format="%.3f km"),
        "share_served": number("Served", format="percent"),
        **{f"share_served_{name}": number(name, format="percent") for name, _ in sweep.study.settings.by_use},
        "open_stations": "Stations",
        "cost": number(marked(f"Cost in {currency}", sweep.study), format="localized"),
        "gap": number("Gap", format="percent", help="How far the plan may be from the best possible."),
        "carried_from": st.column_config.TextColumn("Plan from", help="Another value's plan was better, and fits."),
    }
    if sweep.study.goal.headline[0] != "longest_km":
        del runs["longest_km"]
    if any(point.error for point in sweep.points):
        runs["error"] = "Trouble"
    left, right = st.columns(2)
    table = pd.DataFrame(curve_columns(sweep))[list(runs)].astype({sweep.key: float})
    left.dataframe(table, hide_index=True, column_config=runs, placeholder="–")
    sites = pd.DataFrame(site_columns(sweep))
    sites["safe_bet"] = sites["safe_bet"] == "true"
    headers = {"id": "Site", "name": "Name", "plans": "Plans that choose it", "safe_bet": "Safe bet"}
    right.dataframe(sites[list(headers)], hide_index=True, column_config=headers)

    tip = "The two tables, and the CSV files of each plan."
    quick = is_small(sweep.study, len(sweep.plans))
    study_download(
        "This sweep (zip)", whole(_zipped, sweep), "sweep.zip", tip, "sweep-zip", about=(sweep,), quick=quick
    )


def _zipped(sweep: Sweep) -> bytes:
    folders = sweep_files(sweep).items()
    return make_zip({f"{folder}/{name}".lstrip("/"): data for folder, files in folders for name, data in files.items()})

"""Several algorithms on one study: curves overlaid, a table, and any two of them side by side."""

from dataclasses import dataclass, field
from functools import partial

import pandas as pd
import streamlit as st

from evplanner.analysis.compare.runs import able_to_solve
from evplanner.analysis.compare.summary import gap_to
from evplanner.analysis.objectives import Measure
from evplanner.model.study import Study
from evplanner.model.wording import listed
from evplanner.samples.catalog import sample_names
from evplanner.solvers import registry
from evplanner.solvers.driver import Request
from evplanner.ui.pages.algorithms.choices import Choices, choose_requests, start_or_stop
from evplanner.ui.pages.algorithms.jobs import race_job
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.drawing import SAMPLES_CAPTION_PIXELS, draw_race, draw_samples
from evplanner.ui.widgets.charts.tree import draw_tree
from evplanner.ui.widgets.controls import bound, field_widget
from evplanner.ui.widgets.live import live, queue_text
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.status import stale_line
from evplanner.ui.widgets.text import plain, show_error, summary
from evplanner.ui.widgets.window import palette, window
from evplanner.views.colors import LIGHT
from evplanner.views.map.decisions import decision_layers
from evplanner.views.map.plan import plan_layers
from evplanner.views.trace import Trace
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool

Race = dict[str, Solve]

_USUAL = ("bnb-dfs-mindist", "bnb-best-mindist", "sa", "myopic", "random")
"""On `tree-demo` the two trees differ in size, and the last two fall short of the best plan."""
_ON_A_CITY = ("auto", "bnb-best-mindist", "sa", "vns")
"""On a real study the thesis's trees hardly grow, and its constructions would flatten the chart."""
_OWN = "The study on the Plan page"
_ABOVE_PIXELS = 490


@dataclass
class _Racing:
    study: str = ""
    choices: Choices = field(default_factory=lambda: Choices(list(_USUAL)))
    race: Race = field(default_factory=dict)
    sides: dict[int, str] = field(default_factory=dict)
    """The algorithms shown on the left and on the right."""


def show_race(work: Workspace) -> None:
    """The controls, and the last race."""
    racing = work.state(_Racing)
    race = racing.race
    jobs = [solve.job for solve in race.values() if solve.job]
    if not racing.study:
        racing.study = _OWN if work.history else "tree-demo"
        if work.history and (work.study.geographic or work.study.has_uses):
            able = able_to_solve([work.study])
            racing.choices.algorithms = list(_ON_A_CITY) if set(_ON_A_CITY) <= set(able) else list(able)
    with st.sidebar:
        tip = "Open your own on the Data page. Its settings are those of the Plan page."
        field_widget(st.selectbox, "Study", "race", racing, "study", options=[_OWN, *sample_names()], help=tip)
        study = work.study if racing.study == _OWN else sample(racing.study)
        st.caption(f"**{plain(study.name)}**: {summary(study)}")
        requests = choose_requests(racing.choices, "race", most=len(LIGHT.series))
        able = able_to_solve([study])
        if refusing := [request.algorithm for request in requests if request.algorithm not in able]:
            what = "A study with uses" if study.has_uses else "This study's goal or floor"
            st.warning(plain(f"{what} is beyond {listed(refusing)}."))
            st.button(f"Choose {listed(able)}", on_click=setattr, args=(racing.choices, "algorithms", able))
            requests = [request for request in requests if request.algorithm in able]
        if start_or_stop("Race", jobs, bool(requests)):
            racing.race = {request.algorithm: _enter(work, study, request) for request in requests}
            st.rerun()
    if race:
        live(lambda: _outcome(work, race, study), *jobs)
        return
    st.info("Choose a study and some algorithms, and press **Race**.")
    lines = (f"| `{name}` | {plain(algorithm.summary)} |" for name, algorithm in registry.ALGORITHMS.items())
    st.markdown("\n".join(("| Algorithm | Method |", "|---|---|", *lines)))


def _enter(work: Workspace, study: Study, request: Request) -> Solve:
    trace = Trace()
    job = work.jobs[f"race-{request.algorithm}"] = shared_pool().submit(Job(race_job, study, request, sink=trace.add))
    solve = Solve(study, request, job, trace)
    work.records.add(solve)
    return solve


def _status_line(race: Race, chosen: Study) -> str:
    first = next(iter(race.values()))
    ended = sum(not solve.active for solve in race.values())
    queued = next(filter(None, (queue_text(solve.job) for solve in race.values() if solve.job)), "")
    words = f"{plain(first.study.name)}: {ended} of {len(race)} runs have ended. {queued}"
    if ended < len(race):
        return f":blue-badge[Racing] {words}"
    if stale := stale_line(first.basis, chosen, "Race"):
        return f"{stale} Below is the earlier race, on {plain(first.study.name)}."
    if any(solve.stopped for solve in race.values()):
        return f":orange-badge[Stopped] {words}"
    return f":green-badge[Done] {words}"


def _outcome(work: Workspace, race: Race, chosen: Study) -> None:
    study = next(iter(race.values())).study
    with st.container(key="race-status"):
        st.markdown(_status_line(race, chosen))
        for name, solve in race.items():
            if solve.failure:
                show_error(f"{name}: {solve.failure}")
        for note in dict.fromkeys(note for solve in race.values() for note in solve.trace.notes):
            whose = [name for name, solve in race.items() if note in solve.trace.notes]
            st.caption(plain(note if len(whose) == len(race) else f"{', '.join(whose)}: {note}"))
    left, right = st.columns([5, 6])
    with left:
        draw_race({name: solve.trace for name, solve in race.items()}, Measure.of(study), key="race-curves", height=215)
    with right:
        _table(race, Measure.of(study))
        st.caption("Solid lines are plans; dashed ones are bounds, once near. The gap is to the best bound of any run.")
    names = list(race)
    sides = work.state(_Racing).sides
    for side, (column, label) in enumerate(zip(st.columns(2), ("On the left", "On the right"), strict=True)):
        if sides.get(side) not in race:
            sides[side] = names[min(side, len(names) - 1)]
        with column:
            key = f"race-side-{side}"
            write = partial(sides.__setitem__, side)
            bound(st.selectbox, label, key, sides[side], write, options=names, label_visibility="collapsed")
            _show_run(race[sides[side]], side)


def _table(race: Race, measure: Measure) -> None:
    bounds = (solve.result.bound if solve.result else solve.trace.bound() for solve in race.values())
    best_bound = max(filter(None, bounds), default=0.0)
    rows = {name: _row(solve, measure, best_bound) for name, solve in race.items()}
    st.table(pd.DataFrame.from_dict(rows, orient="index"))


def _row(solve: Solve, measure: Measure, best_bound: float) -> dict[str, str]:
    job = solve.job
    assert job is not None
    heading = plain(measure.heading)
    row = {"Status": job.state, heading: "–", "Gap": "–", "Time": f"{job.seconds:.2f} s", "Nodes visited": "–"}
    if plan := solve.plan:
        whole = measure.total_weight if measure.goal.counts_served else None
        row[heading] = f"{measure.shown(plan.objective):,.2f}"
        row["Gap"] = f"{gap_to(plan.objective, best_bound, whole):.2%}"
    if result := solve.result:
        row["Time"] = f"{result.seconds:.2f} s"
        if job.state == "done":
            row["Status"] = result.status
        if result.nodes is not None:
            row["Nodes visited"] = f"{result.nodes:,}"
    return row


def _show_run(solve: Solve, side: int) -> None:
    """A run's tree or its inner state, above its map."""
    study = solve.study
    key = f"race-tree-{side}"
    colors = palette()
    height = max((window().height - _ABOVE_PIXELS) // 2, 200)
    layers = plan_layers(study, solve.plan, colors)
    if registry.find(solve.request.algorithm).has_tree:
        draw_tree(solve.trace, study, key=key, height=height, width=window().main_width // 2 - 10)
        layers += decision_layers(solve.trace, study.sites, colors, key)
    elif solve.trace.samples:
        draw_samples(solve.trace, key=f"race-samples-{side}", height=height - SAMPLES_CAPTION_PIXELS // 2)
    else:
        st.caption(
            f"{plain(solve.request.algorithm)} has no search tree to show. `auto` and the `bnb` algorithms have."
        )
    draw_map(study, layers, key=f"race-map-{side}", height=height)

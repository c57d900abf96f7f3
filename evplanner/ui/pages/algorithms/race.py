"""Several algorithms on one study: curves overlaid, a table, and any two of them side by side."""

import pandas as pd
import streamlit as st

from evplanner.analysis.compare.summary import gap_to
from evplanner.model.study import Study
from evplanner.samples.catalog import sample_names
from evplanner.solvers import registry
from evplanner.solvers.driver import Request
from evplanner.ui.pages.algorithms.choices import choose_requests, kept, start_or_stop
from evplanner.ui.pages.algorithms.jobs import race_job
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.drawing import draw_race, draw_samples
from evplanner.ui.widgets.charts.tree import draw_tree
from evplanner.ui.widgets.live import live, queue_text
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.text import plain, show_error, summary
from evplanner.ui.widgets.window import palette, window
from evplanner.views.colors import LIGHT
from evplanner.views.map.plan import plan_layers
from evplanner.views.trace import Trace
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool

Race = dict[str, Solve]

_USUAL = ("bnb-dfs-mindist", "bnb-best-mindist", "sa", "vns")
_OWN = "The study on the Plan page"
_SIDEBAR_PIXELS = 380


def show_race(work: Workspace) -> None:
    """The controls, and the last race."""
    race: Race = work.kept.get("race", {})
    jobs = [solve.job for solve in race.values() if solve.job]
    with st.sidebar:
        tip = "Open your own on the Data page. Its settings are those of the Plan page."
        first = _OWN if work.history else "tree-demo"
        name = kept(work, st.selectbox, "Study", "race-study", first, options=[_OWN, *sample_names()], help=tip)
        study = work.study if name == _OWN else sample(name)
        st.caption(f"**{plain(study.name)}**: {summary(study)}")
        requests = choose_requests(work, "race", _USUAL, most=len(LIGHT.series))
        if start_or_stop("Race", jobs, bool(requests)):
            work.kept["race"] = {request.algorithm: _enter(work, study, request) for request in requests}
            st.rerun()
    if race:
        live(lambda: _outcome(work, race), *jobs)
        return
    st.info("Choose a study and some algorithms, and press **Race**.")
    lines = (f"| `{name}` | {plain(algorithm.summary)} |" for name, algorithm in registry.ALGORITHMS.items())
    st.markdown("\n".join(("| Algorithm | Method |", "|---|---|", *lines)))


def _enter(work: Workspace, study: Study, request: Request) -> Solve:
    trace = Trace()
    job = work.jobs[f"race-{request.algorithm}"] = shared_pool().submit(Job(race_job, study, request, sink=trace.add))
    return Solve(study, request, job, trace)


def _outcome(work: Workspace, race: Race) -> None:
    study, jobs = next(iter(race.values())).study, [solve.job for solve in race.values() if solve.job]
    ended, stopped = sum(not job.active for job in jobs), any(job.stopping.is_set() for job in jobs)
    badge = (
        ":blue-badge[Racing]" if ended < len(jobs) else ":orange-badge[Stopped]" if stopped else ":green-badge[Done]"
    )
    with st.container(key="race-status"):
        waiting = next(filter(None, map(queue_text, jobs)), "")
        st.markdown(f"{badge} {plain(study.name)}: {ended} of {len(jobs)} runs have ended. {waiting}")
        for name, solve in race.items():
            if solve.job and solve.job.error:
                show_error(f"{name}: {solve.job.error}")
            for note in solve.trace.notes:
                st.caption(plain(f"{name}: {note}"))
    left, right = st.columns([5, 6])
    with left:
        draw_race({name: solve.trace for name, solve in race.items()}, key="race-curves", height=260)
    with right:
        _table(race)
        st.caption("Solid lines are plans; dashed ones are bounds, once near. The gap is to the best bound of any run.")
    names = list(race)
    for side, column in enumerate(st.columns(2)):
        key, usual = f"race-side-{side}", names[min(side, len(names) - 1)]
        if work.kept.get(key) not in race:
            work.kept[key] = usual
        with column:
            label = ("On the left", "On the right")[side]
            _show_run(
                race[kept(work, st.selectbox, label, key, usual, options=names, label_visibility="collapsed")], side
            )


def _table(race: Race) -> None:
    floor = max((solve.result.bound if solve.result else solve.trace.bound()) or 0.0 for solve in race.values())
    rows = {}
    for name, solve in race.items():
        result, plan, job = solve.result, solve.plan, solve.job
        assert job is not None
        rows[name] = {
            "Status": result.status if result and job.state == "done" else job.state,
            "Vehicle-km": f"{plan.objective:,.2f}" if plan else "–",
            "Gap": f"{gap_to(plan.objective, floor):.2%}" if plan else "–",
            "Time": f"{result.seconds if result else job.seconds:.2f} s",
            "Nodes visited": f"{result.nodes:,}" if result and result.nodes is not None else "–",
        }
    st.table(pd.DataFrame.from_dict(rows, orient="index"))


def _show_run(solve: Solve, side: int) -> None:
    """A run's map, above its tree or its inner state."""
    width = (window().width - _SIDEBAR_PIXELS) // 2 - 20
    draw_map(
        solve.study, plan_layers(solve.study, solve.plan, palette()), key=f"race-map-{side}", height=340, width=width
    )
    if registry.find(solve.request.algorithm).has_tree:
        draw_tree(solve.trace, key=f"race-tree-{side}", height=340, width=width)
    elif solve.trace.samples:
        draw_samples(solve.trace, key=f"race-samples-{side}", height=300)
    else:
        st.caption(f"{plain(solve.request.algorithm)} has no search tree to show. The `bnb` algorithms have.")

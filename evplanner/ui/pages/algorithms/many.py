"""Several algorithms over many instances, with the tables and the curve of the thesis."""

from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from evplanner.analysis.compare.log import log_bytes
from evplanner.analysis.compare.summary import Summary
from evplanner.files.tabular.archive import make_zip
from evplanner.model.wording import counted
from evplanner.samples.generator import THESIS_CLASSES
from evplanner.ui.pages.algorithms.choices import Choices, choose_requests, start_or_stop
from evplanner.ui.pages.algorithms.jobs import Order, Progress, compare_job
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.controls import field_box, field_widget
from evplanner.ui.widgets.downloads import download
from evplanner.ui.widgets.live import live, show_trouble
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import Quantity
from evplanner.ui.widgets.window import palette
from evplanner.views.charts.solved import solved_over_time
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool

_JOB = "comparison"
_USUAL = ("milp", "bnb-best-mindist", "bnb-vns", "myopic", "random")
_SOURCES = ("Generated", "Uploaded")


@dataclass
class _Many:
    source: str = _SOURCES[0]
    classes: list[str] = field(default_factory=lambda: ["25_10_5", "64_25_10", "100_20_10"])
    count: int = 3
    choices: Choices = field(default_factory=lambda: Choices(list(_USUAL)))
    resume: bool = True
    progress: Progress = field(default_factory=Progress)


def show_many(work: Workspace) -> None:
    """The controls, and the last comparison."""
    with st.sidebar:
        _controls(work)
    if _JOB in work.jobs:
        live(lambda: _outcome(work.state(_Many).progress, work.jobs[_JOB]), work.jobs[_JOB], every=1.0)
    else:
        st.info(
            "Run some algorithms over classes of generated grids, or over your own studies, and press **Compare**. "
            "Each run is kept as it ends, so a comparison that was stopped carries on where it left off."
        )


def _controls(work: Workspace) -> None:
    many = work.state(_Many)
    classes = []
    files = []
    tip = "Grids drawn as the thesis draws them, or files of your own."
    field_widget(st.radio, "Instances", "many", many, "source", options=_SOURCES, horizontal=True, help=tip)
    if many.source == _SOURCES[0]:
        tip = "Named points_clients_stations. You may type one of your own."
        classes = many.classes
        options = list(dict.fromkeys((*THESIS_CLASSES, *classes)))
        field_widget(
            st.multiselect, "Classes", "many", many, "classes", options=options, accept_new_options=True, help=tip
        )
        tip = "Only draws that have a plan are kept."
        field_box("Instances of each", "many", many, "count", Quantity(1, 100, whole=True), help=tip)
    else:
        tip = "For a folder, zip it. Grids are grouped by their class, and other studies by the folder that holds them."
        files = st.file_uploader(
            "Grid files, or zips of studies", accept_multiple_files=True, key="many-files", help=tip
        )
    requests = choose_requests(many.choices, "many")
    tip = "Runs already made on these instances, with the same options, are not made again."
    field_widget(st.checkbox, "Use earlier runs", "many", many, "resume", help=tip)
    jobs = [work.jobs[_JOB]] if _JOB in work.jobs else []
    if start_or_stop("Compare", jobs, ready=bool(requests and (classes or files))):
        uploads: dict[str, bytes] = {}
        for number, file in enumerate(files, 1):
            name = f"({number}) {file.name}" if file.name in uploads else file.name
            uploads[name] = file.getvalue()
        progress = many.progress = Progress()
        order = Order(requests, classes, many.count, uploads, many.resume)
        work.jobs[_JOB] = shared_pool().lead(Job(compare_job, order, sink=progress.add))
        st.rerun()


def _outcome(progress: Progress, job: Job) -> None:
    records = sorted(progress.records, key=lambda record: progress.places[record.run])
    total = len(progress.places)
    with st.container(key="many-status"):
        show_trouble(job)
        if job.active or total:
            st.progress(len(records) / max(total, 1), _status(progress, job, len(records)))
    if not records:
        return
    summary = Summary(records)
    for table in summary.tables():
        st.markdown(f"**{table.title}**  \n:small[:gray[{plain(table.note)}]]")
        st.dataframe(pd.DataFrame(table.columns), hide_index=True, height="content")
    _solved_over_time(summary)
    troubled = [record for record in records if record.error or record.timed_out]
    if troubled:
        st.markdown("**Failures and time-outs**")
        rows = [(run.instance, run.algorithm, run.error or f"Out of time, {run.status}") for run in troubled]
        st.dataframe(pd.DataFrame(rows, columns=["Instance", "Algorithm", "What happened"]), hide_index=True)
    tip = "Every run, and the figures on this page, as CSV files."
    download(
        "Results (zip)", lambda: make_zip({"runs.csv": log_bytes(records), **summary.files()}), "comparison.zip", tip
    )


def _status(progress: Progress, job: Job, done: int) -> str:
    if not progress.places:
        return plain(progress.doing)
    words = f"{done:,} of {counted(len(progress.places), 'run')}"
    if progress.resumed:
        words += f", {progress.resumed:,} of them from earlier"
    if job.active:
        return f":blue-badge[Comparing] {words}."
    if done < len(progress.places):
        return f":orange-badge[Stopped] {words}. Compare again to carry on."
    return f":green-badge[Done] {words}."


def _solved_over_time(summary: Summary) -> None:
    note = "An exact algorithm solves by its proof, and a heuristic by ending at a proven optimum."
    st.markdown(f"**Share solved over time**  \n:small[:gray[{note}]]")
    figure = solved_over_time(summary, palette())
    draw_figure(figure, key="many-solved", height=300, alt="The share of instances solved over time")

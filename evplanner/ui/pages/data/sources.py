"""Where a study comes from: a sample, the grid generator, or an upload."""

import math

import streamlit as st

from evplanner.files.study.sources import open_bytes
from evplanner.model import limits
from evplanner.samples.catalog import sample_names
from evplanner.samples.generator import THESIS_CLASSES, GridClass
from evplanner.ui.pages.data.generating import generate_job
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.live import live, show_trouble
from evplanner.ui.widgets.text import input_errors, plain, summary

_JOB = "generate"
_FREE = "Free sizes"


def show_samples(work: Workspace) -> None:
    """A card for each sample."""
    for name in sample_names():
        study = sample(name)
        with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{plain(study.name)}**  \n:gray[{summary(study)}]", width="stretch")
            st.button("Open", key=f"sample-{name}", on_click=work.open, args=(study,))


def show_upload(work: Workspace) -> None:
    """Take a study as a zip, or a grid file. One that cannot be read leaves the current study as it is."""
    upload = st.file_uploader(
        "A study as a zip, or a grid file",
        key="study-upload",
        help="A study is a folder with demand.csv, sites.csv and, if you like, settings.toml and distances.csv.",
    )
    st.caption("To see the format, download the current study. For spreadsheets and maps as you have them, use Import.")
    if upload is None:
        return
    with input_errors():
        if st.session_state.get("opened-upload") != upload.file_id:
            work.open(open_bytes(upload.getvalue(), upload.name))
            st.session_state["opened-upload"] = upload.file_id
        st.success(f"Opened {plain(upload.name)}.")


def show_generator(work: Workspace) -> None:
    """Draw a grid of one of the thesis's classes, or of free sizes."""
    name = st.selectbox(
        "Class",
        [*THESIS_CLASSES, _FREE],
        format_func=lambda name: (
            name if name == _FREE else "{} ({} points, {} with demand, {} stations)".format(name, *name.split("_"))
        ),
        help="The classes of the thesis, named points_clients_stations.",
    )
    points, clients, stations = (100, 30, 8) if name == _FREE else map(int, name.split("_"))
    side = math.isqrt(points)
    if name == _FREE:
        first, second, third, fourth = st.columns(4)
        side = first.number_input("Side (km)", 2, limits.GRID_SIDE, side, help="Cells along each edge of the grid.")
        points = second.number_input("Points", 2, limits.GRID_POINTS, points, help="Cells that hold demand or a site.")
        clients = third.number_input("With demand", 1, limits.GRID_POINTS, clients, help="The other points are sites.")
        stations = fourth.number_input("Stations", 1, limits.GRID_POINTS, stations, help="How many must open.")
    left, right = st.columns(2)
    seed = left.number_input("Seed", 0, value=0, help="The same seed gives the same grid.")
    strictness = right.number_input(
        "Strictness", 0.1, value=7.0, step=1.0, help="Higher lets stations stand closer together."
    )
    feasible = st.checkbox("Only a grid that has a plan", True, help="Some draws have none. Draw again until one does.")
    if st.button("Generate", type="primary"):
        with input_errors():
            grid_class = GridClass(side, points, clients, stations, strictness)
            work.start(_JOB, generate_job, grid_class, seed, feasible).wait(1.0)
    job = work.jobs.get(_JOB)
    if job is not None and job.state == "done":
        work.open(work.jobs.pop(_JOB).value)
    elif job is not None:

        def progress() -> None:
            show_trouble(job)
            if job.active:
                st.button("Stop drawing", icon=":material/stop:", on_click=job.stop)

        live(progress, job)

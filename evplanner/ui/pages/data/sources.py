"""Where a study comes from: a sample, the grid generator, or an upload."""

import math
from dataclasses import dataclass

import streamlit as st

from evplanner.files.study.sources import open_bytes
from evplanner.files.tabular.signatures import is_osm
from evplanner.model import limits
from evplanner.model.progress import Progress
from evplanner.model.study import Study
from evplanner.samples.catalog import sample_names
from evplanner.samples.generator import THESIS_CLASSES, GridClass
from evplanner.ui.pages.data.generating import generate_job
from evplanner.ui.pages.data.importing.draft import Draft, Upload
from evplanner.ui.session.state import sample
from evplanner.ui.session.steps import SMALL_BYTES, Steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_box, start_button
from evplanner.ui.widgets.live import live, show_trouble
from evplanner.ui.widgets.text import input_errors, plain, summary
from evplanner.ui.widgets.typed_numbers import COUNT, Quantity
from evplanner.ui.widgets.waiting import waiting

_JOB = "generate"
_FREE = "Free sizes"
_SIZES = {
    "side": ("Side (km)", 2, limits.GRID_SIDE, "Cells along each edge of the grid."),
    "points": ("Points", 2, limits.GRID_POINTS, "Cells that hold demand or a site."),
    "clients": ("With demand", 1, limits.GRID_POINTS, "The other points are sites."),
    "stations": ("Stations", 1, limits.GRID_POINTS, "How many must open."),
}


@dataclass
class _Grid:
    side: int = 10
    points: int = 100
    clients: int = 30
    stations: int = 8
    seed: int = 0
    strictness: float = 7.0


def show_samples(work: Workspace) -> None:
    """A card for each sample."""
    for name in sample_names():
        study = sample(name)
        with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{plain(study.name)}**  \n:gray[{summary(study)}]", width="stretch")
            st.button("Open", key=f"sample-{name}", on_click=work.open, args=(study,))


def take_dropped_map(work: Workspace) -> bool:
    """Hand an OpenStreetMap file that was dropped on Upload to the import, and say whether there was one."""
    upload = st.session_state.get("study-upload")
    if upload is None or not is_osm(upload.getvalue()[:1000]):
        return False
    draft = work.state(Draft)
    if "osm" in draft.files and draft.files["osm"].id == upload.file_id:
        return False
    draft.files["osm"] = Upload(upload.file_id, upload.name, upload.getvalue())
    draft.confirmed = None
    st.toast(f"{plain(upload.name)} is a map, so a study is imported from it.", icon=":material/map:")
    return True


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
    with waiting():
        if st.session_state.get("opened-upload") != upload.file_id:
            steps = work.state(Steps)
            quick = upload.size <= SMALL_BYTES
            work.open(steps.run(work, "upload", _read, upload.getvalue(), upload.name, quick=quick))
            steps.forget("upload")
            st.session_state["opened-upload"] = upload.file_id
        st.success(f"Opened {plain(upload.name)}.")


def _read(data: bytes, file: str, progress: Progress) -> Study:
    progress(f"Reading {file}", None)
    return open_bytes(data, file)


def _class_words(name: str) -> str:
    if name == _FREE:
        return name
    points, clients, stations = name.split("_")
    return f"{name} ({points} points, {clients} with demand, {stations} stations)"


def show_generator(work: Workspace) -> None:
    """Draw a grid of one of the thesis's classes, or of free sizes."""
    name = st.selectbox(
        "Class",
        [*THESIS_CLASSES, _FREE],
        format_func=_class_words,
        help="The classes of the thesis, named points_clients_stations.",
    )
    grid = work.state(_Grid)
    if name == _FREE:
        for column, (own, (label, least, most, tip)) in zip(st.columns(4), _SIZES.items(), strict=True):
            with column:
                field_box(label, "grid", grid, own, Quantity(least, most, whole=True), help=tip)
        side = grid.side
        points = grid.points
        clients = grid.clients
        stations = grid.stations
    else:
        points, clients, stations = map(int, name.split("_"))
        side = math.isqrt(points)
    left, right = st.columns(2)
    with left:
        field_box("Seed", "grid", grid, "seed", COUNT, help="The same seed gives the same grid.")
    with right:
        tip = "Higher lets stations stand closer together."
        field_box("Strictness", "grid", grid, "strictness", Quantity(least=0.1), help=tip)
    feasible = st.checkbox("Only a grid that has a plan", True, help="Some draws have none. Draw again until one does.")
    if start_button("Generate", type="primary"):
        with input_errors():
            grid_class = GridClass(side, points, clients, stations, grid.strictness)
            work.start(_JOB, generate_job, grid_class, grid.seed, feasible).wait(1.0)
    job = work.jobs.get(_JOB)
    if job is not None and job.state == "done":
        work.open(work.jobs.pop(_JOB).value)
    elif job is not None:

        def progress() -> None:
            show_trouble(job)
            if job.active:
                st.button("Stop drawing", icon=":material/stop:", on_click=job.stop)

        live(progress, job)

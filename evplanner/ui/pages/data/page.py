"""The Data page: get a study, look at it, edit it, download it."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from evplanner.files.study.folder import write_zip
from evplanner.files.study.grid import fits_grid_file, write_grid
from evplanner.model.study import Study
from evplanner.ui.frame import go_to
from evplanner.ui.pages.data.editors import apply_first, show_editors
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.pages.data.importing.page import show_import
from evplanner.ui.pages.data.logs import show_logs
from evplanner.ui.pages.data.sources import show_generator, show_samples, show_upload, take_dropped_map
from evplanner.ui.session.state import workspace
from evplanner.ui.session.steps import is_small
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_widget
from evplanner.ui.widgets.downloads import file_stem
from evplanner.ui.widgets.history import show_undo
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.study_download import study_download, whole
from evplanner.ui.widgets.text import plain, show_about, summary
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.plan import plan_layers
from evplanner.views.map.substations import substation_layers

_SOURCES = {"Samples": show_samples, "Generate a grid": show_generator, "Upload": show_upload}
_IMPORT = "Import"


@dataclass
class _Page:
    source: str = next(iter(_SOURCES))


def show() -> None:
    """Draw the page."""
    work = workspace()
    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("Get a study", anchor=False)
        # Not tabs, which jump to wherever a late answer of the server says that they were.
        page = work.state(_Page)
        look = {"selection_mode": "single", "required": True, "label_visibility": "collapsed"}
        if take_dropped_map(work):
            page.source = _IMPORT
        if work.state(Draft).is_done:
            work.state(Draft).is_done = False
            page.source = _Page.source
        field_widget(st.segmented_control, "Source", "data", page, "source", options=[*_SOURCES, _IMPORT], **look)
        if page.source != _IMPORT:
            _SOURCES[page.source](work)
        elif show_import(work, right):
            return
    with right:
        _current(work)
    show_logs(work)
    st.subheader("Edit sites and demand", anchor=False)
    show_editors(work)
    show_about(work.study)


def _current(work: Workspace) -> None:
    study = work.study
    st.subheader(f"Current study: {plain(study.name)}", anchor=False)
    st.caption(summary(study))
    draw_map(
        study,
        [*plan_layers(study, None, palette()), *substation_layers(study, None, palette())],
        key="data-map",
        height=int(min(max(window().height - 400, 320), 560)),
    )
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        if st.button("Plan this study", type="primary", icon=":material/map:"):
            apply_first(work, partial(_plan, work))
        show_undo(work)  # It comes before the downloads, which differ from study to study.
        if "tables" in work.current.unapplied:
            tip = "Apply or discard your edits first, below the table."
            st.button("Study (zip)", icon=":material/download:", disabled=True, help=tip)
            st.markdown(":orange-badge[Edits not applied yet]", width="content")
        else:
            _downloads(study)


def _plan(work: Workspace) -> None:
    if work.out_of_date:
        work.solve()
    go_to("plan")


def _downloads(study: Study) -> None:
    stem = file_stem(study.name)
    button = partial(study_download, about=(study,), quick=is_small(study))
    button("Study (zip)", whole(write_zip, study), f"{stem}.zip", "Its tables and settings.", "study-zip")
    if fits_grid_file(study):
        tip = "The thesis's format. Of the settings it holds only stations and spacing."
        button("Grid file", whole(write_grid, study), f"{stem}.txt", tip, "study-grid")

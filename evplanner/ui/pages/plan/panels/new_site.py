"""Adding a candidate site."""

from dataclasses import dataclass, replace
from itertools import count

import streamlit as st

from evplanner.analysis.strays import stray_question
from evplanner.files.study.study_tables import parse_sites, site_columns
from evplanner.files.tabular.tables import Cell, table_of
from evplanner.model.errors import InputError
from evplanner.model.feeders import likely_feeder, with_feeder
from evplanner.model.study import Study
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_box
from evplanner.ui.widgets.number_box import any_refused
from evplanner.ui.widgets.text import input_errors, plain
from evplanner.ui.widgets.typed_numbers import AXES
from evplanner.views.map.camera import extent

_NO_DISTANCES = (
    "This study takes its distances from a table, which has none for a new site. Add the site to sites.csv and "
    "distances.csv, or measure trips another way under 'Spacing, site cost and more'."
)


@dataclass
class NewSite:
    """The position that is typed, which starts at the middle of each study, or else `clicked`."""

    of: Study | None = None
    x: float = 0.0
    y: float = 0.0
    asked: tuple[float, float] | None = None
    clicked: tuple[float, float] | None = None


def with_site(study: Study, x: float, y: float, name: str = "") -> Study:
    """The study with one more candidate, as its last site. Its places and power are left to the defaults."""
    if any(use.study.settings.distance == "table" for use in study.uses):
        raise InputError(_NO_DISTANCES)
    id_ = next(f"new-{number}" for number in count(1) if f"new-{number}" not in study.sites.index)
    position = {"lon": x, "lat": y} if study.geographic else {"x": x, "y": y}
    row: dict[str, Cell] = {"id": id_, "name": name, **position}
    sites = {column: [*cells, row.get(column)] for column, cells in site_columns(study).items()}
    grown = replace(study, sites=parse_sites(table_of("Sites", dict(sites)), study.geographic))
    if not len(study.substations):
        return grown
    last = len(study.sites)
    return with_feeder(grown, last, likely_feeder(grown, last), assumed=True)


def show_new_site(work: Workspace) -> None:
    """Take the position from a click on the map, or from the boxes."""
    study = work.study
    typed = work.state(NewSite)
    st.markdown("##### Add a candidate site")
    st.caption("Click on the map, or type a position. You can give it places and power on the Data page.")
    if typed.of is not study:
        typed.asked = None
        typed.of = study
        typed.x, typed.y = extent(study).mean(axis=0).round(5).tolist()
    name = st.text_input("Name", placeholder="Optional")
    boxes = [("Latitude", "y", "lat"), ("Longitude", "x", "lon")]
    if not study.geographic:
        boxes = [("x (km)", "x", "x"), ("y (km)", "y", "y")]
    for column, (label, own, axis) in zip(st.columns(2), boxes, strict=True):
        with column:
            field_box(label, "new-site", typed, own, AXES[axis])
    refused = any_refused("new-site")
    with st.container(horizontal=True):
        asked = st.button("Add here", type="primary", disabled=refused)
        if st.button("Cancel"):
            work.adding = False
            typed.asked = None
            st.rerun()
    # The panel redraws itself during a run, so the question must outlast the press that raised it.
    position = typed.x, typed.y
    if asked and not refused:
        typed.asked = position
    with input_errors():
        spot = typed.clicked
        typed.clicked = None
        if spot is None and typed.asked == position and not refused:
            question = stray_question(study, with_site(study, *position, name))
            if question:
                st.warning(plain(question), icon=":material/wrong_location:")
            if not question or st.button("Yes, add it there"):
                spot = position
        if spot is not None:
            typed.asked = None
            work.edit(with_site(study, float(spot[0]), float(spot[1]), name), "add a site")
            work.adding = False
            work.selected = work.study.sites.ids[-1]
            st.rerun()

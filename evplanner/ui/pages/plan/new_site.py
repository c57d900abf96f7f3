"""Adding a candidate site."""

from itertools import count

import streamlit as st

from evplanner.files.study.study_tables import demand_columns, site_columns, with_tables
from evplanner.files.tabular.tables import Cell, table_of
from evplanner.model.errors import InputError
from evplanner.model.study import Study
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import input_errors
from evplanner.views.map.camera import extent

_NO_DISTANCES = (
    "This study takes its distances from a table, which has none for a new site. Add the site to sites.csv and "
    "distances.csv, or measure trips another way under 'Spacing, site cost and more'."
)


def with_site(study: Study, x: float, y: float, name: str = "") -> Study:
    """The study with one more candidate, as its last site. Its places and power are left to the defaults."""
    if study.settings.distance == "table":
        raise InputError(_NO_DISTANCES)
    id_ = next(f"new-{number}" for number in count(1) if f"new-{number}" not in study.sites.index)
    row: dict[str, Cell] = {"id": id_, "name": name, **({"lon": x, "lat": y} if study.geographic else {"x": x, "y": y})}
    sites = {column: [*cells, row.get(column)] for column, cells in site_columns(study).items()}
    return with_tables(study, table_of("Demand", demand_columns(study)), table_of("Sites", dict(sites)))


def show_new_site(work: Workspace) -> None:
    """Take the position from a click on the map, or from the form."""
    study, spot = work.study, st.session_state.pop("clicked-spot", None)
    st.markdown("##### Add a candidate site")
    st.caption("Click on the map, or type a position. You can give it places and power on the Data page.")
    middle = extent(study).mean(axis=0).round(5).tolist()
    with st.form("new-site", border=False):
        name = st.text_input("Name", placeholder="Optional")
        first, second = st.columns(2)
        if study.geographic:
            y = first.number_input("Latitude", -90.0, 90.0, middle[1], 0.001, "%.5f")
            x = second.number_input("Longitude", -180.0, 180.0, middle[0], 0.001, "%.5f")
        else:
            x = first.number_input("x (km)", value=middle[0], step=1.0)
            y = second.number_input("y (km)", value=middle[1], step=1.0)
        with st.container(horizontal=True):
            if st.form_submit_button("Add here", type="primary"):
                spot = x, y
            if st.form_submit_button("Cancel"):
                work.adding = False
                st.rerun()
    if spot is not None:
        with input_errors():
            work.edit(with_site(study, float(spot[0]), float(spot[1]), name), "add a site")
            work.adding, work.selected = False, work.study.sites.ids[-1]
            st.rerun()

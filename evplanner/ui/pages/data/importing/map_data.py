"""Step 1: OpenStreetMap data, by the name of a place or from a file, and the area to keep."""

from contextlib import suppress
from functools import partial

import numpy as np
import streamlit as st

from evplanner.files.importing.osm.area import Area, box_area, read_boundary
from evplanner.files.importing.osm.extract import CREDIT, Extract, read_upload
from evplanner.files.importing.osm.nominatim import Place, find_places
from evplanner.files.importing.osm.overpass import download
from evplanner.model.errors import InputError
from evplanner.model.geometry import straight_km
from evplanner.model.progress import Progress
from evplanner.ui.pages.data.importing.draft import Draft, Upload, file_slot
from evplanner.ui.session.steps import Steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.text import input_errors, plain
from evplanner.ui.widgets.typed_numbers import Quantity
from evplanner.ui.widgets.waiting import waiting

_WIDE_BOX_KM = 300


def show_map_data(work: Workspace) -> Place | None:
    """The controls. Returns the place that waits to be confirmed, if one does."""
    draft = work.state(Draft)
    unconfirmed = None
    if draft.confirmed is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"From OpenStreetMap: **{plain(draft.confirmed[0].summary)}**", width="stretch")
            st.button("Remove", key="import-remove-place", type="tertiary", on_click=_forget, args=(draft,))
    else:
        if "osm" not in draft.files:
            unconfirmed = _search(work, draft)
        label = "OpenStreetMap file" if "osm" in draft.files else "Or an .osm.pbf or .osm file"
        file_slot(draft, "osm", label, "It gives roads, car parks, chargers and buildings, and needs no network.")
    with st.expander("Keep only an area", expanded=bool(draft.box or "boundary" in draft.files)):
        file_slot(draft, "boundary", "Boundary", "Polygons in GeoJSON, a GeoPackage or a zipped shapefile.")
        draft.box = st.text_input(
            "Or a box: west, south, east, north",
            draft.box,
            key="import-box",
            placeholder="21.7, 40.2, 21.9, 40.4",
            disabled="boundary" in draft.files,
            help="In degrees. Rows of the tables that lie outside the area are left out too.",
        )
        if "boundary" not in draft.files:
            _question_box(draft.box)
    return unconfirmed


def _question_box(box: str) -> None:
    """A box far larger than any city has probably a mistyped corner. One that cannot be read is the preview's."""
    with suppress(InputError):
        corners = np.vstack(box_area(box).outlines())
        km = float(straight_km(corners.min(axis=0), corners.max(axis=0), True))
        if km > _WIDE_BOX_KM:
            st.warning(f"This box is {km:,.0f} km from corner to corner. Is that right?")


def _forget(draft: Draft) -> None:
    draft.confirmed = None
    draft.forget("download")


def _search(work: Workspace, draft: Draft) -> Place | None:
    # A form, because Nominatim forbids a search at every key press.
    with st.form("import-search", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        help_ = "The name is sent to OpenStreetMap's Nominatim, and the area that you confirm to Overpass."
        name = st.text_input("Town or district", placeholder="Kozani, Greece", help=help_)
        asked = st.form_submit_button("Find", icon=":material/search:")
    steps = work.state(Steps)
    if asked:
        draft.sought = name
        draft.matches = []
        draft.reach = {}
        steps.forget("search")
    if draft.sought is not None:
        with waiting("The search was stopped."):
            draft.matches = steps.run(work, "search", _find, draft.sought)
            draft.sought = None
    if not draft.matches:
        return None
    matches = draft.matches
    # The radius of a circle is left to the box below, so that typing one does not change these labels.
    number = st.radio("Which area?", range(len(matches)), format_func=lambda at: plain(matches[at].label))
    place = matches[number]
    if place.radius_km is not None:
        tip = "OpenStreetMap has this place as a point. Choose how far around it to plan, or keep only an area below."
        write = partial(_reach, draft, number)
        quantity = Quantity(0.2, 35, unit="km")
        number_box(
            "Radius around its centre (km)",
            "import-reach",
            draft.reach.get(number, place.radius_km),
            write,
            quantity,
            help=tip,
        )
        place = place.reaching(draft.reach.get(number, place.radius_km))
    st.caption(f"Check it on the map. {plain(CREDIT)}")
    with st.container(horizontal=True):
        confirmed = st.button("Download this area", type="primary", icon=":material/download:")
        st.button("Cancel", on_click=matches.clear)
    if confirmed:
        with input_errors():
            draft.confirmed = (place, _clip(draft) or place.area)
            draft.matches = []
            st.rerun()
    return place


def _find(name: str, progress: Progress) -> list[Place]:
    progress("Looking the name up", None)
    return find_places(name, lambda words: progress(words, None))


def _reach(draft: Draft, match: int, km: float) -> None:
    draft.reach[match] = km


def _clip(draft: Draft) -> Area | None:
    if "boundary" in draft.files:
        crs = next((options.crs for options in draft.tables.values() if options.crs), "")
        return draft.once("boundary", _boundary, draft.files["boundary"], crs)
    return draft.once("box", box_area, draft.box) if draft.box.strip() else None


def _boundary(file: Upload, crs: str) -> Area:
    return read_boundary(file.data, file.name, crs)


def _extract(file: Upload, area: Area | None, progress: Progress) -> Extract:
    return read_upload(file.data, file.name, area, progress)


def _download(area: Area, progress: Progress) -> Extract:
    return download(area, True, lambda words: progress(words, None), progress)


def map_data(work: Workspace) -> tuple[Extract | None, Area | None]:
    """The OpenStreetMap data and the area, as far as they are given. Raises `UnfinishedError` until they are read."""
    draft = work.state(Draft)
    area = _clip(draft)
    if draft.confirmed is not None:
        place, asked = draft.confirmed
        extract = draft.run(work, "download", _download, asked, retry=True)
        return draft.once("place", Extract.within, extract, area) if area else extract, area or place.area
    return draft.run(work, "osm", _extract, draft.files["osm"], area) if "osm" in draft.files else None, area

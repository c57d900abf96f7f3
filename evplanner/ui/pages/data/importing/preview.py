"""What an import would make: on a map, in sentences, and the rows that it leaves out."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from evplanner.files.importing.assemble import Imported
from evplanner.files.importing.estimate import BY_STREETS, PLACED_BY
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.osm.area import Area
from evplanner.files.importing.outputs import LEFT_OUT, left_out_csv, left_out_lines, off_road_columns
from evplanner.model.errors import Advice
from evplanner.model.places import Demand
from evplanner.model.wording import counted
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.pages.data.importing.readings import show_readings
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.map.draw import draw_layers
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette, window
from evplanner.views.colors import Palette
from evplanner.views.map.backdrop import OSM_CREDIT
from evplanner.views.map.demand import demand_layer, loose_demand_layer
from evplanner.views.map.layers import Layer, dots, paths
from evplanner.views.map.substations import substation_layers

_SHOWN_WARNINGS = 4


def _height() -> int:
    return int(min(max(window().height - 400, 300), 520))


def show_area(area: Area) -> None:
    """The border of a place that is to be confirmed."""
    outlines = area.outlines()
    layer = paths("area", outlines, palette().blue, width=3, label="Area to download")
    draw_layers([layer], np.vstack(outlines), True, key="import-area", height=_height())


def show_lead(draft: Draft, findings: Findings) -> None:
    """The warnings, led by tables that do not fit together; then the totals that a planner can check."""

    def keep_shared(keep: bool) -> None:
        draft.options = replace(draft.options, shared_area=keep)

    if findings.beyond:
        st.warning(_bullets(findings.beyond), icon=":material/crop:")
    if draft.options.shared_area or any(isinstance(text, Advice) for text in findings.beyond):
        bound(st.checkbox, "Keep only the shared area", "import-shared", draft.options.shared_area, keep_shared)
    if findings.warnings:
        st.warning(_bullets(findings.warnings[:_SHOWN_WARNINGS]), icon=":material/warning:")
    if further := findings.warnings[_SHOWN_WARNINGS:]:
        st.expander(counted(len(further), "more warning")).markdown(_bullets(further))
    with st.container(horizontal=True, gap="medium", key="import-totals"):
        for label, total in findings.figures.items():
            st.metric(label, f"{total:,}", width="content")
    if findings.first_plan:
        st.markdown(plain(findings.first_plan))


def show_points(imported: Imported) -> None:
    """The demand and the sites, over the roads if there are any."""
    colors = palette()
    study = imported.study
    demand = imported.demand
    sites = imported.sites
    layers = [_weak_places(demand, colors)] if demand and BY_STREETS in demand.column(PLACED_BY) else []
    if study is not None:
        layers.append(demand_layer(study, colors))
    elif demand:
        layers.append(loose_demand_layer(demand, colors))
    if sites is not None:
        existing = sites.having("existing")
        for name, which, color, label in (
            ("sites", ~existing, colors.blue, "Candidate site"),
            ("existing", existing, colors.orange, "Existing station"),
        ):
            tips = [f"{label}\n{sites.label(row)}" for row in np.flatnonzero(which).tolist()]
            radius = np.interp(which.sum(), (150, 600), (5, 2)).item()
            layers.append(
                dots(name, sites.xy[which], color, radius=radius, tips=tips, label=label, ring=name == "sites")
            )
    if study is not None:
        layers += substation_layers(study, None, colors)
    around = np.vstack([places.xy for places in (demand, sites) if places])
    credit = OSM_CREDIT if any("OpenStreetMap" in text for text in imported.findings.credits) else ""
    draw_layers(layers, around, imported.geographic, key="import-map", height=_height(), study=study, credit=credit)


def _weak_places(demand: Demand, colors: Palette) -> Layer:
    """A wash under the cells whose people were placed by the streets."""
    weak = np.array(demand.column(PLACED_BY)) == BY_STREETS
    return dots("weak", demand.xy[weak], colors.red, radius=5, alpha=30, label="Weak estimate: homes not mapped")


def show_findings(draft: Draft, imported: Imported) -> None:
    """How values were read, then the notes, the assumptions and the rows left out."""
    findings = imported.findings
    show_readings(draft, findings)
    for heading, sentences in (("What was read", findings.notes), ("What is assumed", findings.assumptions)):
        if sentences:
            st.markdown(f"**{heading}**\n\n{_bullets(sentences)}")
    if findings.left_out:
        with st.expander(f"{counted(len(findings.left_out), 'row')} left out, and why"):
            st.markdown(_bullets(left_out_lines(findings)))
            content = partial(left_out_csv, findings)
            st.download_button("All of them (CSV)", content, LEFT_OUT, "text/csv", on_click="ignore")
    if imported.study is not None and (far := off_road_columns(imported.study))["id"]:
        with st.expander(f"{counted(len(far['id']), 'point')} far from the roads, or cut off"):
            st.dataframe(far, hide_index=True)


def _bullets(sentences: list[str]) -> str:
    return "\n".join(f"- {plain(sentence)}" for sentence in sentences)

"""A roll-out on the page: one year's figures and map, the chart of all years, and what to build."""

from typing import Any

import pandas as pd
import streamlit as st

from evplanner.analysis.rollout.years import Year, years_of
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.prices.placeholders import marked, price_note
from evplanner.model.rollout.built import built_until
from evplanner.model.rollout.plans import Rollout, RolloutResult
from evplanner.model.wording import counted
from evplanner.report.rollout import build_list
from evplanner.ui.frame import go_to
from evplanner.ui.session.rolling_out import RollingOut
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.downloads import show_handover
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.saving import save_form
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.window import palette, window
from evplanner.views.charts.rollout import by_year
from evplanner.views.map.rollout import year_layers

_MAP_SHARE = 0.66
_SLIDER_PIXELS = 110


def _on_show(rolling: RollingOut, rollout: Rollout) -> int:
    return rollout.years.index(rolling.year) if rolling.year in rollout.years else 0


def show_year(rolling: RollingOut, rollout: Rollout) -> None:
    """The year that the slider names."""
    study = rolling.result.study
    years, height, figures = years_of(study, rollout), max(window().height - 420, 340), st.container()
    left, right = st.columns([_MAP_SHARE, 1 - _MAP_SHARE])
    with left:
        if len(years) > 1:
            # The slider keeps its first value, since a widget whose arguments change is made anew.
            key = f"rollout-year-{id(rolling)}"
            if key not in st.session_state:
                st.session_state[key] = rollout.years[_on_show(rolling, rollout)]
            rolling.year = st.select_slider("Year on show", rollout.years, key=key, label_visibility="collapsed")
        at = _on_show(rolling, rollout)
        draw_map(study, year_layers(years, at, palette()), key="rollout-map", height=height)
    with right:
        alt = "The share served, the average trip, the busy chance and the money spent, by year"
        chart = by_year(years, palette(), years[at].year)
        draw_figure(chart, key="rollout-chart", height=height + _SLIDER_PIXELS, alt=alt, of=rolling)
    with figures:
        _show_figures(years[at])


def _show_figures(year: Year) -> None:
    text = {key: figure.text(year.study.settings.currency) for key, figure in year.figures.items()}
    cards = (
        (f"Stations in {year.year}", "stations", f"{text['new']} new, {text['grown']} grown"),
        (marked(f"Spent in {year.year}", year.study), "spent", f"{text['cost']} so far"),
        ("Served", "share_served", f"of {text['vehicles']} vehicles a day"),
        ("Average trip", "average_km", "for each vehicle served"),
        ("Busy chance", "busy_chance", "in the peak hour"),
    )
    with st.container(key="figures", horizontal=True, gap="xsmall", wrap=False):
        for label, key, note in cards:
            st.metric(label, plain(text[key]), delta_description=plain(note), border=True)


def show_build_list(work: Workspace, rolling: RollingOut, rollout: Rollout) -> None:
    """The work of the year on show, and the buttons that keep it or hand it over."""
    result = rolling.latest
    study, year = result.study, rollout.years[_on_show(rolling, rollout)]
    with st.container(horizontal=True, vertical_alignment="center"):
        _save(work, result)
        show_handover(Scenario.of_rollout(study.name, result), "rollout")
        tip = f"Open a new study in which all that stands in {year} exists, with the phases that are left."
        if st.button(f"Mark {year} as built", icon=":material/done_all:", help=tip):
            work.open(built_until(study, rollout, year))
            go_to("rollout")
    table = pd.DataFrame(build_list(study, rollout)).query("year == @year")
    st.markdown(f"**Build list for {year}:** {counted(len(table), 'site')}")
    number = st.column_config.NumberColumn
    headers: dict[str, Any] = {
        "id": "Site",
        **({"name": "Name"} if any(study.sites.names) else {}),
        "work": "Work",
        "level2_added": "Level 2 added",
        "level3_added": "Level 3 added",
        "cost": number(f"Cost ({study.settings.currency})", format="localized"),
        "kw": "Power then (kW)",
        "final_kw": number("Power in the end (kW)", help="Order the connection for this, and lay the cable once."),
    }
    if len(table):
        st.dataframe(table[list(headers)], hide_index=True, column_config=headers)
    if note := price_note(study):
        st.caption(plain(note))


def _save(work: Workspace, result: RolloutResult) -> None:
    # A new key closes the form once it has saved.
    saves, phases = st.session_state.get("rollout-saves", 0), result.study.phases
    scenario = Scenario.of_rollout(f"{result.study.name}, {phases[0].year} to {phases[-1].year}", result)
    with st.popover("Save", icon=":material/bookmark_add:", key=f"save-rollout-{saves}"), st.container(width=340):
        if save_form(work, scenario, f"save-rollout-form-{saves}"):
            st.session_state["rollout-saves"] = saves + 1
            st.rerun()

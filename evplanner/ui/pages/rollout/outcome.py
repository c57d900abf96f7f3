"""A roll-out on the page: one year's figures and map, the chart of all years, and what to build."""

from typing import Any

import pandas as pd
import streamlit as st

from evplanner.analysis.operation.peak import served_only
from evplanner.analysis.rollout.years import Year, years_of
from evplanner.analysis.substations import kilowatts
from evplanner.model.prices.placeholders import marked, price_note
from evplanner.model.rollout.built import built_until
from evplanner.model.rollout.plans import Rollout
from evplanner.model.wording import counted, money
from evplanner.report.rollout import build_list
from evplanner.ui.session.solving import RolloutSolve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.marking import mark_button
from evplanner.ui.widgets.status import Card, show_cards, use_cards
from evplanner.ui.widgets.substations import show_draws, shown_substations, substation_toggle, warn_of_unchecked_draw
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.use_switch import switch_pixels, use_switch
from evplanner.ui.widgets.window import palette, window
from evplanner.views.charts.rollout import by_year
from evplanner.views.map.rollout import year_layers

_MAP_SHARE = 0.66
_SLIDER_PIXELS = 110


def _on_show(solve: RolloutSolve, rollout: Rollout) -> int:
    return rollout.years.index(solve.year) if solve.year in rollout.years else 0


def show_year(work: Workspace, solve: RolloutSolve, rollout: Rollout) -> None:
    """The year that the slider names."""
    study = solve.basis.latest(work.study)
    years = years_of(study, rollout)
    height = max(window().height - 420, 340)
    figures = st.container()
    left, right = st.columns([_MAP_SHARE, 1 - _MAP_SHARE])
    with left:
        if len(years) > 1:
            # The slider keeps its first value, since a widget whose arguments change is made anew.
            key = f"rollout-year-{solve.token}"
            if key not in st.session_state:
                st.session_state[key] = rollout.years[_on_show(solve, rollout)]
            solve.year = st.select_slider("Year on show", rollout.years, key=key, label_visibility="collapsed")
        at = _on_show(solve, rollout)
        layers = year_layers(years, at, palette(), use_switch(work, study, "rollout"))
        layers += shown_substations(study, years[at].plan)
        draw_map(study, layers, key="rollout-map", height=height - switch_pixels(study))
    with right:
        alt = "The share served, the average trip, the busy chance and the money spent, by year"
        chart = by_year(years, palette(), years[at].year)
        draw_figure(chart, key="rollout-chart", height=height + _SLIDER_PIXELS, alt=alt, of=solve)
    with figures:
        show_cards(_cards(years[at]), not solve.basis.holds_for(work.study))


def _cards(year: Year) -> list[Card]:
    text = {key: figure.text(year.study.settings.currency) for key, figure in year.figures.items()}
    served = [
        Card("Served", text["share_served"], f"of {text['vehicles']} vehicles a day"),
        Card("Average trip", text["average_km"], "for each vehicle served"),
    ]
    if year.study.has_uses:
        served = use_cards(year.study, year.plan)
    return [
        Card(f"Stations in {year.year}", text["stations"], f"{text['new']} new, {text['grown']} grown"),
        Card(marked(f"Spent in {year.year}", year.study), text["spent"], f"{text['cost']} so far"),
        *served,
        Card("Busy chance", text["busy_chance"], "at the peak, of those served", served_only(year.study, year.plan)),
    ]


def show_build_list(work: Workspace, solve: RolloutSolve, rollout: Rollout) -> None:
    """The work of the year on show, and the button that marks it as built."""
    study = solve.basis.latest(work.study)
    year = rollout.years[_on_show(solve, rollout)]
    tip = f"Open a new study in which all that stands in {year} exists, with the phases that are left."
    mark_button(work, solve, f"Mark {year} as built", tip, lambda now: built_until(now, rollout, year))
    table = pd.DataFrame(build_list(study, rollout)).query("year == @year")
    st.markdown(f"**Build list for {year}:** {counted(len(table), 'site')}")
    number = st.column_config.NumberColumn
    headers: dict[str, Any] = {
        "id": "Site",
        "name": "Name",
        "work": "Work",
        "level2_added": "Level 2 added",
        "level3_added": "Level 3 added",
        "cost": number(f"Cost ({study.settings.currency})", format="localized"),
        "kw": "Power then (kW)",
        "final_kw": number("Power in the end (kW)", help="Order the connection for this, and lay the cable once."),
    }
    if not any(study.sites.names):
        del headers["name"]
    if len(table):
        st.dataframe(table[list(headers)], hide_index=True, column_config=headers)
    for draw in years_of(study, rollout)[_on_show(solve, rollout)].upgrades:
        price = money(draw.upgrade_cost, study.settings.currency)
        st.markdown(plain(f"Upgrade substation '{draw.label}' by {kilowatts(draw.upgrade_kw)}, for {price}."))
    if note := price_note(study):
        st.caption(plain(note))
    if len(study.substations):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Substations, by year**", width="content")
            substation_toggle(study, "On the map")
        warn_of_unchecked_draw(study, rollout.plans[-1])
        show_draws(study, rollout)

"""The indicators of the plan on the map."""

from functools import lru_cache

import pandas as pd
import streamlit as st

from evplanner.analysis import indicators
from evplanner.analysis.indicators import Figure, Trips
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.ui.widgets.text import plain

_FORMATS = {"km": "%.2f km", "share": "percent", "count": "localized"}


@lru_cache(maxsize=8)
def _measured(study: Study, plan: CheckedPlan) -> tuple[dict[str, list[Figure]], list[str]]:
    return indicators.figures(study, plan), indicators.binding_limits(study, plan)


def show_indicators(study: Study, plan: CheckedPlan) -> None:
    """The figures by topic, the limits that bind, and the trips by district or group."""
    sections, limits = _measured(study, plan)
    *columns, last = st.columns(len(sections) + 1)
    for column, (heading, figures) in zip(columns, sections.items(), strict=True):
        rows = (f"| {figure.label} | {plain(figure.text(study.settings.currency))} |" for figure in figures)
        column.markdown("\n".join([f"| {heading} | |", "|---|--:|", *rows]))
    with last:
        st.markdown("**Limits that bind**", help="Easing one of these may give a better plan.")
        st.markdown("\n".join(f"- {plain(limit)}" for limit in limits) or "None: the plan has room on every side.")
    st.caption("Averages and shares are weighted by vehicles. Shares count unserved vehicles too.")
    for name, groups in indicators.by_group(study, plan).items():
        st.markdown(f"**By {plain(name)}**")
        _show_groups(groups)


def _show_groups(groups: dict[str, Trips]) -> None:
    rows = [{"Name": name, **{f.label: f.value for f in trips.figures()}} for name, trips in groups.items()]
    figures = next(iter(groups.values())).figures()
    formats = {figure.label: st.column_config.NumberColumn(format=_FORMATS[figure.unit]) for figure in figures}
    st.dataframe(pd.DataFrame(rows).round(3), hide_index=True, column_config=formats, placeholder="–")

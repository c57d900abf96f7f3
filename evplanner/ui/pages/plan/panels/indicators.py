"""The indicators of the plan on the map."""

from functools import partial

import pandas as pd
import streamlit as st

from evplanner.analysis import indicators
from evplanner.analysis.figure import Figure
from evplanner.analysis.indicators import Trips
from evplanner.analysis.operation.peak import peak_assumptions
from evplanner.analysis.operation.running import running_assumptions
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import price_note
from evplanner.model.study import Study
from evplanner.model.wording import counted
from evplanner.ui.pages.plan.controls.running import running_controls
from evplanner.ui.session.steps import measured
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import fold
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting

_ACROSS = 3
_FORMATS = {"km": "%.2f km", "share": "percent", "count": "localized"}


_Measured = tuple[dict[str, list[Figure]], list[str], dict[str, dict[str, Trips]]]


def _measure(study: Study, plan: CheckedPlan) -> _Measured:
    figures = indicators.figures_in_plain_words(study, plan)
    return figures, indicators.binding_limits(study, plan), indicators.by_group(study, plan)


def show_indicators(work: Workspace, plan: CheckedPlan) -> None:
    """The figures by topic with what they rest on, the limits that bind, and the trips by district or group."""
    with waiting():
        _show_measured(work, plan, measured(work, "Working out the indicators", _measure, work.planned, plan))


def _show_measured(work: Workspace, plan: CheckedPlan, found: _Measured) -> None:
    study = work.planned
    sections, limits, by_group = found
    with st.container(key="indicators"):
        cells = [cell for _ in range(len(sections) // _ACROSS + 1) for cell in st.columns(_ACROSS, gap="medium")]
    for cell, (heading, figures) in zip(cells, sections.items(), strict=False):
        rows = (f"| {figure.label} | {plain(figure.text(study.settings.currency))} |" for figure in figures)
        cell.markdown("\n".join([f"| {heading} | |", "|---|--:|", *rows]))
    with cells[len(sections)]:
        st.markdown("**Limits that are reached**", help="Easing one of these may give a better plan.")
        st.markdown("\n".join(f"- {plain(limit)}" for limit in limits) or _no_limit(plan))
    fold("Energy a session, margin, upkeep and electric cars", "fold-running", partial(running_controls, work))
    for sentences in (
        ["Averages and shares are weighted by vehicles. Shares count unserved vehicles too.", price_note(study)],
        peak_assumptions(study.settings),
        running_assumptions(study),
    ):
        st.caption(plain(" ".join(sentences)))
    for name, groups in by_group.items():
        st.markdown(f"**By {plain(name)}**")
        _show_groups(groups)


def _no_limit(plan: CheckedPlan) -> str:
    if unserved := int(plan.unserved.sum()):
        return f"None, though the plan leaves out {counted(unserved, 'vehicle')} a day."
    return "None: the plan has room on every side."


def _show_groups(groups: dict[str, Trips]) -> None:
    rows = [{"Name": name, **{f.label: f.value for f in trips.figures()}} for name, trips in groups.items()]
    figures = next(iter(groups.values())).figures()
    formats = {figure.label: st.column_config.NumberColumn(format=_FORMATS[figure.unit]) for figure in figures}
    st.dataframe(pd.DataFrame(rows).round(3), hide_index=True, column_config=formats, placeholder="–")

"""The indicators of the plan on the map."""

import math
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from evplanner.analysis import indicators
from evplanner.analysis.figure import Figure
from evplanner.analysis.operation.peak import peak_assumptions, served_only
from evplanner.analysis.operation.running import running_assumptions
from evplanner.analysis.people import nearby_note
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import price_note
from evplanner.model.study import Study
from evplanner.ui.pages.plan.controls.running import running_controls
from evplanner.ui.session.steps import measured
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import fold
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting

_ACROSS = 3
_FORMATS = {"km": "%.2f km", "share": "percent", "count": "localized"}
_SHORT_LABELS = {"people_today": "Within a 5-minute walk today", "people": "Within a 5-minute walk"}


class _Measured(NamedTuple):
    sections: dict[str, list[Figure]]
    limits: list[str]
    by_use: dict[str, list[Figure]]
    by_group: dict[str, dict[str, list[Figure]]]


def _measure(study: Study, plan: CheckedPlan) -> _Measured:
    sections = indicators.figures_in_plain_words(study, plan)
    sections.pop(indicators.BY_USE, None)
    return _Measured(
        sections,
        indicators.binding_limits(study, plan),
        indicators.by_use(study, plan),
        indicators.group_figures(study, plan),
    )


def show_indicators(work: Workspace, plan: CheckedPlan) -> None:
    """The figures by topic with what they rest on, the limits that bind, and the trips by district or group."""
    with waiting():
        _show_measured(work, plan, measured(work, "Working out the indicators", _measure, work.planned, plan))


def _show_measured(work: Workspace, plan: CheckedPlan, found: _Measured) -> None:
    study = work.planned
    sections = found.sections
    with st.container(key="indicators"):
        if found.by_use:
            _show_uses(found.by_use)
            _show_group_tables(found.by_group)
        cells = [cell for _ in range(len(sections) // _ACROSS + 1) for cell in st.columns(_ACROSS, gap="medium")]
    for cell, (heading, figures) in zip(cells, sections.items(), strict=False):
        rows = (f"| {plain(figure.label)} | {plain(figure.text(study.settings.currency))} |" for figure in figures)
        cell.markdown("\n".join([f"| {heading} | |", "|---|--:|", *rows]))
    with cells[len(sections)]:
        st.markdown("**Limits that are reached**", help="Easing one of these may give a better plan.")
        st.markdown("\n".join(f"- {plain(limit)}" for limit in found.limits) or _no_limit(study, plan))
    if note := served_only(study, plan):
        st.markdown(plain(note))
    fold("Energy a session, accessible bays and electric cars", "fold-running", partial(running_controls, work))
    counts = f"{study.unit.noun}s"
    for sentences in (
        [f"Averages and shares are weighted by {counts}. Shares count unserved {counts} too.", price_note(study)],
        [nearby_note(study)],
        peak_assumptions(study.settings),
        running_assumptions(study),
    ):
        if any(sentences):
            st.caption(plain(" ".join(sentences)))
    if not found.by_use:
        _show_group_tables(found.by_group)


def _show_group_tables(by_group: dict[str, dict[str, list[Figure]]]) -> None:
    for name, groups in by_group.items():
        st.markdown(f"**By {plain(name)}**")
        _show_groups(groups)


def _show_uses(by_use: dict[str, list[Figure]]) -> None:
    """A column for each use."""
    lines = [f"| By use | {' | '.join(map(plain, by_use))} |", "|---|" + "--:|" * len(by_use)]
    for row in zip(*by_use.values(), strict=True):
        lines.append(f"| {row[0].label} | {' | '.join(plain(figure.text()) for figure in row)} |")
    st.markdown("\n".join(lines))


def _no_limit(study: Study, plan: CheckedPlan) -> str:
    if plan.unserved.any():
        return f"None, though the plan leaves out {study.unit.counted(math.ceil(study.total(plan.unserved)))}."
    return "None: the plan has room on every side."


def _show_groups(groups: dict[str, list[Figure]]) -> None:
    rows = [{"Name": name, **{figure.label: figure.value for figure in own}} for name, own in groups.items()]
    formats = {figure.label: _column(figure) for figure in next(iter(groups.values()))}
    st.dataframe(pd.DataFrame(rows).round(3), hide_index=True, column_config=formats, placeholder="–")


def _column(figure: Figure) -> Any:
    if short := _SHORT_LABELS.get(figure.key):
        return st.column_config.NumberColumn(short, format=_FORMATS[figure.unit], help=plain(figure.label))
    return st.column_config.NumberColumn(format=_FORMATS[figure.unit])

"""The business case of the plan or the roll-out on show, beside its inputs."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from evplanner.analysis.business_case import words
from evplanner.analysis.business_case.case import DEMANDS, BusinessCase, business_case
from evplanner.analysis.business_case.terms import Terms
from evplanner.analysis.drivers.demands import Trial, simulate_cases
from evplanner.analysis.stations import station_numbers
from evplanner.model.progress import Progress
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.settings import FINANCE, Settings
from evplanner.model.study import Study
from evplanner.ui.pages.plan.controls.widgets import setting_number
from evplanner.ui.session.steps import Steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.setting_box import setting_scale
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting

_ACROSS = 2


@dataclass
class _Simulated:
    """What the drivers were last simulated for."""

    study: Study | None = None
    checked: Checked | None = None


def show_business_case(work: Workspace, study: Study, checked: Checked) -> None:
    """Opening it starts the simulations. A change of an input needs no new ones."""
    left, right = st.columns([3, 2], gap="large")
    with right:
        _show_inputs(work)
        if study is not work.study:
            st.caption("What is on the map is out of date, so a change here counts once you plan again.")
    below = st.container()
    with left, waiting():
        simulated = _simulated_study(work, study, checked)
        trials = work.state(Steps).run(work, "Simulating the sales", _trials, simulated, checked)
        case = business_case(study, checked, trials)
        _show_results(case)
        with below:
            _show_tables(case, station_numbers(periods(study, checked)[-1].plan))


def _simulated_study(work: Workspace, study: Study, checked: Checked) -> Study:
    """The one that was simulated before, if only its money differs."""
    last = work.state(_Simulated)
    if last.study is None or last.checked is not checked or _but_money(last.study) != _but_money(study):
        last.study = study
        last.checked = checked
    return last.study


def _but_money(study: Study) -> Settings:
    return study.settings.changed({name: Settings.model_fields[name].default for name in FINANCE})


def _trials(study: Study, checked: Checked, progress: Progress) -> list[Trial]:
    return simulate_cases(periods(study, checked), progress)


def _show_inputs(work: Workspace) -> None:
    terms = Terms.of(work.study.settings)
    for first in range(0, len(FINANCE), _ACROSS):
        for column, name in zip(st.columns(_ACROSS), FINANCE[first:], strict=False):
            unset = f"{getattr(terms, name) * setting_scale(name):g}"
            with column:
                setting_number(work, name, unset=unset + " (placeholder)" * (name in terms.placeholders))


def _show_results(case: BusinessCase) -> None:
    st.markdown(f"**{plain(words.verdict(case))}**")
    if not len(case.sites):
        return
    lines = [f"| | {' | '.join(DEMANDS)} |", "|---|" + "--:|" * len(DEMANDS)]
    lines += [f"| {label} | {' | '.join(map(plain, cells))} |" for label, cells in words.results(case).items()]
    st.markdown("\n".join(lines))
    if caveat := words.caveat(case):
        st.warning(plain(caveat))


def _show_tables(case: BusinessCase, numbers: dict[int, int]) -> None:
    if not len(case.sites):
        return
    sites = case.sites.tolist()
    unit = case.study.settings.currency + ", on placeholders" * bool(words.caveat(case))
    years = pd.DataFrame(case.planned.columns).round()
    years = years.loc[:, years.any()]
    years.insert(0, "Year", list(map(str, case.years)))
    stations = pd.DataFrame(
        {
            "No.": [numbers[site] for site in sites],
            "Station": [case.study.sites.label(site) for site in sites],
            "Energy sold a year (kWh)": case.builds.kwh.sum(axis=1).round(),
            "Net present value": [round(npv) for npv in case.station_npv.values()],
            "Pays its way": ["yes" if npv >= 0 else "no" for npv in case.station_npv.values()],
        }
    ).sort_values("Net present value", ascending=False)
    for title, table in (("By year", years), ("By station", stations)):
        st.markdown(f"**{title}**, at the planned demand ({plain(unit)})")
        formats: dict[str, Any] = dict.fromkeys(
            table.select_dtypes("number"), st.column_config.NumberColumn(format="localized")
        )
        # A table keeps the widths of its columns, which would cut off larger sums, unless it is a new one.
        st.dataframe(table, hide_index=True, column_config=formats, key=f"{title}-{hash(case.terms)}")
    st.caption(plain(" ".join(words.method(case))))

"""The table of drivers who find no charger at half, the planned and double the demand."""

import streamlit as st

from evplanner.analysis.drivers.demands import CASES, Failing, under_demands
from evplanner.analysis.drivers.findings import in_100
from evplanner.analysis.drivers.simulation import ALL
from evplanner.model.progress import Progress
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.study import Study
from evplanner.ui.session.steps import Steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting


def group_label(group: str) -> str:
    """A use's name, or the words for all of them."""
    return "All drivers" if group == ALL else group


def show_demands(work: Workspace, study: Study, checked: Checked) -> None:
    """A row for each use, and of a roll-out for each year."""
    with waiting():
        rows = work.state(Steps).run(work, "Simulating other demands", _failing, study, checked)
        lines = [
            f"| Of 100 drivers, these find no charger | {' | '.join(case.label for case in CASES)} |",
            "|---|" + "--:|" * len(CASES),
        ]
        for year, group, shares in rows:
            label = plain(group_label(group))
            if year is not None:
                label = f"**{year}**: {label}"
            lines.append(f"| {label} | {' | '.join(in_100(*share) for share in shares)} |")
        st.markdown("\n".join(lines))
        st.caption("They give up, or have no station in reach. Today's chargers face the planned demand.")


def _failing(study: Study, checked: Checked, progress: Progress) -> list[Failing]:
    return under_demands(periods(study, checked), progress)

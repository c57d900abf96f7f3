"""A change that needs a budget sized first. Once that is done, the study is changed and solved."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import streamlit as st

from evplanner.model.errors import InputError
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.ui.session.steps import Steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.number_box import CORRECT_FIRST, any_refused
from evplanner.ui.widgets.waiting import waiting

_STEP = "sized-change"


class SizedChange(NamedTuple):
    """`size(*arguments, progress=...)` gives the fields of the study that change, by name.

    `announce` hears of the new settings just before they are set.
    """

    change: str
    size: Callable[..., dict[str, Any]]
    arguments: tuple[Any, ...]
    quick: bool = False
    announce: Callable[[Settings], None] = lambda settings: None


@dataclass
class _Asked:
    change: SizedChange | None = None
    of: Study | None = None


def ask_for(work: Workspace, change: SizedChange) -> None:
    """Have `carry_out` make this change, in place of any that is still being sized."""
    asked = work.state(_Asked)
    asked.change = change
    asked.of = work.study
    work.state(Steps).forget(_STEP)


def carry_out(work: Workspace) -> None:
    """Show the sizing, or make the change. This comes after the controls, so that it knows of a red box."""
    asked = work.state(_Asked)
    steps = work.state(Steps)
    change = asked.change
    if change is None:
        return
    if asked.of is not work.study or any_refused():
        cause = CORRECT_FIRST if any_refused() else "The study has changed meanwhile."
        st.toast(f"Not done: {change.change}. {cause}")
        asked.change = None
        steps.forget(_STEP)
        return
    with waiting("Sizing the budget was stopped. The study is as it was."):
        try:
            fields = steps.run(work, _STEP, change.size, *change.arguments, quick=change.quick)
        except InputError:
            asked.change = None
            raise
        asked.change = None
        study = replace(work.study, **fields)
        change.announce(study.settings)
        work.edit(study, change.change)
        work.solve()
        st.rerun()

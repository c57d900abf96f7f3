"""A control for one setting of the study, labelled as the setting's field says."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

from evplanner.model.setting_words import describe
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.setting_box import setting_quantity, setting_scale
from evplanner.ui.widgets.text import plain_unit

LIMITS = {"budget": "Any budget", "radius_km": "Any radius", "stations": "Any count"}
OPEN = {"budget": math.inf, "radius_km": math.inf, "stations": "any", "unserved_km": math.inf}
"""The value that lifts each limit."""


def setting_writer(work: Workspace, name: str) -> Callable[[Any], None]:
    """What changes a setting, as a step that can be undone."""
    return lambda value: work.edit(work.study.with_settings({name: value}), f"change '{describe(name).label}'")


def setting_widget(work: Workspace, widget: Callable[..., Any], name: str, **options: Any) -> None:
    """A Streamlit widget that shows a setting and changes it."""
    words, value = describe(name), work.study.settings.flat()[name]
    bound(widget, words.label, f"setting-{name}", value, setting_writer(work, name), help=words.help, **options)


def setting_choice(work: Workspace, name: str, without: Iterable[str] = ()) -> None:
    """The select box of a setting."""
    words = describe(name).words
    setting_widget(
        work, st.selectbox, name, options=[one for one in words if one not in without], format_func=words.get
    )


def setting_number(work: Workspace, name: str, look: str = "{}", write: Callable[[Any], None] | None = None) -> None:
    """The box of a setting, with its heading in the Markdown of `look`. That of a limit is blank while it is lifted."""
    settings, words, store = work.study.settings, describe(name), write or setting_writer(work, name)
    value, limit, scale = settings.flat()[name], name in LIMITS, setting_scale(name)
    value = value if scale == 1 else round(value * scale, 9)
    number_box(
        look.format(words.heading(plain_unit(settings.currency))),
        f"setting-{work.opened.index(work.current)}-{name}",
        None if limit and value == OPEN[name] else value,
        lambda typed: store(OPEN[name] if typed is None else typed if scale == 1 else round(typed / scale, 12)),
        setting_quantity(name, settings.currency),
        blank="Any" if limit else "",
        help=words.help,
    )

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
    words = describe(name)
    value = work.study.settings.flat()[name]
    bound(widget, words.label, f"setting-{name}", value, setting_writer(work, name), help=words.help, **options)


def setting_choice(work: Workspace, name: str, without: Iterable[str] = ()) -> None:
    """The select box of a setting."""
    words = describe(name).words
    setting_widget(
        work, st.selectbox, name, options=[one for one in words if one not in without], format_func=words.get
    )


def setting_number(work: Workspace, name: str, look: str = "{}", write: Callable[[Any], None] | None = None) -> None:
    """The box of a setting, with its heading in the Markdown of `look`. That of a limit is blank while it is lifted."""
    settings = work.study.settings
    words = describe(name)
    store = write or setting_writer(work, name)
    scale = setting_scale(name)

    def take(typed: float | None) -> None:
        if typed is None:
            store(OPEN[name])
        elif scale == 1:
            store(typed)
        else:
            store(round(typed / scale, 12))

    shown = settings.flat()[name]
    if name in LIMITS and shown == OPEN[name]:
        shown = None
    elif scale != 1:
        shown = round(shown * scale, 9)
    number_box(
        look.format(words.heading(plain_unit(settings.currency))),
        f"setting-{work.opened.index(work.current)}-{name}",
        shown,
        take,
        setting_quantity(name, settings.currency),
        blank="Any" if name in LIMITS else "",
        help=words.help,
    )

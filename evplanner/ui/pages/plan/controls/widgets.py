"""A control for one setting of the study, labelled as the setting's field says."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

from evplanner.model.setting_words import describe
from evplanner.model.settings import Settings
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.setting_box import for_whom, setting_quantity, setting_scale, takes_effect
from evplanner.ui.widgets.text import plain_unit

LIMITS = {"budget": "Any budget", "radius_km": "Any radius", "stations": "Any count"}
OPEN = {"budget": math.inf, "radius_km": math.inf, "stations": "any", "unserved_km": math.inf}
"""The value that lifts each limit."""


def box_key(work: Workspace, name: str) -> str:
    """Each study has boxes of its own, so that a refused text does not pass to the next."""
    return f"setting-{work.opened.index(work.current)}-{name}"


def setting_writer(work: Workspace, name: str) -> Callable[[Any], None]:
    """What changes a setting, as a step that can be undone."""
    return lambda value: work.edit(work.study.with_settings({name: value}), f"change '{describe(name).label}'")


def setting_widget(work: Workspace, widget: Callable[..., Any], name: str, **options: Any) -> None:
    """A Streamlit widget that shows a setting and changes it."""
    words = describe(name)
    value = work.study.settings.value(name)
    options.setdefault("help", words.help)
    label = words.label + for_whom(work.study.settings, name)
    bound(widget, label, f"setting-{name}", value, setting_writer(work, name), **options)


def setting_choice(work: Workspace, name: str, without: Iterable[str] = (), **options: Any) -> None:
    """The select box of a setting."""
    words = describe(name).words
    choices = [one for one in words if one not in without]
    setting_widget(work, st.selectbox, name, options=choices, format_func=words.get, **options)


def setting_number(
    work: Workspace, name: str, look: str = "{}", write: Callable[[Any], None] | None = None, unset: str = ""
) -> None:
    """The box of a setting, with its heading in the Markdown of `look`. That of a limit is blank while it is lifted.

    With `unset`, the box is blank at the setting's default, and shows those words. A setting that no use follows has
    no box.
    """
    settings = work.study.settings
    if not takes_effect(settings, name):
        return
    words = describe(name)
    store = write or setting_writer(work, name)
    scale = setting_scale(name)
    blanks = {name: Settings.model_fields[name].default} if unset else {limit: OPEN[limit] for limit in LIMITS}

    def take(typed: float | None) -> None:
        if typed is None:
            store(blanks[name])
        elif scale == 1:
            store(typed)
        else:
            store(round(typed / scale, 12))

    shown = settings.value(name)
    if name in blanks and shown == blanks[name]:
        shown = None
    elif scale != 1:
        shown = round(shown * scale, 9)
    # The box of a use's own setting stands under the use's name.
    alone = describe(name.rpartition(".")[2]) if name.startswith("uses.") else words
    heading = alone.heading(plain_unit(settings.currency))
    number_box(
        look.format(heading + for_whom(settings, name)),
        box_key(work, name),
        shown,
        take,
        setting_quantity(name, settings.currency),
        blank="Any" if name in LIMITS else unset,
        help=words.help,
    )

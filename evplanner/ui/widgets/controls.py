"""Widgets that show a value of the workspace and write changes back to it.

The workspace is the one truth, so the widgets follow an undo, a fix, a reload and a change of page.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from evplanner.ui.widgets.number_box import CORRECT_FIRST, any_refused, drawn_boxes, is_red, number_box
from evplanner.ui.widgets.reported import reported
from evplanner.ui.widgets.text import input_errors
from evplanner.ui.widgets.typed_numbers import Quantity


@dataclass
class _Shown:
    value: Any
    version: int = 0


def bound(
    widget: Callable[..., Any], label: str, key: str, value: Any, write: Callable[[Any], None], **options: Any
) -> None:
    """Draw `widget` with `value`. If `write` refuses a change, its message is shown and the value stays.

    A value that changed elsewhere gets a new widget. Setting the old one through the session state is
    not safe: if that run is cut short, the browser keeps another value and sends it back as a change.
    """
    shown: _Shown = st.session_state.setdefault(f"{key}:shown", _Shown(value))
    if shown.value != value:
        shown = st.session_state[f"{key}:shown"] = _Shown(value, shown.version + 1)
    own = f"{key}-{shown.version}"

    def changed() -> None:
        entered = reported(own)
        # A busy browser may still report a widget that is gone, and Streamlit then calls that a change.
        if entered != shown.value:
            shown.value = entered
            with input_errors():
                write(entered)

    if isinstance(value, list) or "selection_mode" in options:
        options["default"] = value
    elif "options" in options:
        options["index"] = list(options["options"]).index(value)
    else:
        options["value"] = value
    widget(label, key=own, on_change=changed, **options)


def fold(label: str, key: str, draw: Callable[[], None]) -> bool:
    """An expander whose widgets are drawn only while it is open, which keeps each rerun short. Says whether it is.

    With a red box they are drawn even while it is closed, so that the text stays and still holds work back.
    """
    expander = st.expander(label, key=key, on_change="rerun")
    if expander.open or any(map(is_red, st.session_state.get(f"{key}:boxes", ()))):
        outside = drawn_boxes()
        with expander:
            draw()
        inside = st.session_state[f"{key}:boxes"] = drawn_boxes() - outside
        if not expander.open and any(map(is_red, inside)):
            st.caption(":red[A box in the section above needs correcting.]")
    return bool(expander.open)


def start_button(label: str, *, disabled: bool = False, tip: str | None = None, **options: Any) -> bool:
    """A button that starts work, which it never does while a box is red.

    Leaving a box and pressing a button can arrive together, so a disabled button may still have been pressed.
    """
    if any_refused():
        disabled = True
        tip = CORRECT_FIRST
    return st.button(label, disabled=disabled, help=tip, **options) and not disabled


def field_widget(widget: Callable[..., Any], label: str, key: str, state: object, name: str, **options: Any) -> None:
    """A widget for the field `name` of a page's state."""
    bound(widget, label, f"{key}-{name}", getattr(state, name), partial(setattr, state, name), **options)


def field_box(label: str, key: str, state: object, name: str, quantity: Quantity, **options: Any) -> None:
    """A number box for the field `name` of a page's state."""
    number_box(label, f"{key}-{name}", getattr(state, name), partial(setattr, state, name), quantity, **options)

"""Widgets that show a value of the workspace and write changes back to it.

The workspace is the one truth, so the widgets follow an undo, a fix, a reload and a change of page.
"""

import math
from collections.abc import Callable
from typing import Any

import streamlit as st

from evplanner.ui.text import input_errors


def bound(
    widget: Callable[..., Any], label: str, key: str, value: Any, write: Callable[[Any], None], **options: Any
) -> None:
    """Draw `widget` with `value`. If `write` refuses a change, its message is shown and the value stays."""

    def changed() -> None:
        with input_errors():
            write(st.session_state[key])

    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(label, key=key, on_change=changed, **options)


def number_box(label: str, **options: Any) -> None:
    """A box for any number from 0 up, shown without trailing zeros."""
    st.number_input(label, **({"min_value": 0.0, "format": "%.12g"} | options))


def limit_box(label: str, key: str, value: float, write: Callable[[float], None], blank: str, **options: Any) -> None:
    """A box that is left blank for `inf`, and then says `blank`."""

    def box(label: str, **given: Any) -> None:
        number_box(label, value=None, placeholder=blank, **given)

    shown = None if math.isinf(value) else float(value)
    bound(box, label, key, shown, lambda typed: write(math.inf if typed is None else typed), **options)

"""The one box for numbers. `st.number_input` drops what it does not expect, so that 2,5 becomes 25."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from evplanner.model.errors import InputError
from evplanner.ui.widgets.reported import reported
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import AMOUNT, Quantity, grouped_form

CORRECT_FIRST = "Correct the red box first."


@dataclass
class _Box:
    value: Any
    version: int = 0
    refusal: str = ""


def number_box(
    label: str,
    key: str,
    value: float | None,
    write: Callable[[Any], None],
    quantity: Quantity = AMOUNT,
    *,
    blank: str = "",
    **options: Any,
) -> None:
    """Show `value`, and `write` what is typed. With `blank`, the word for no value, an empty box writes None."""

    def read(text: str) -> float | None:
        if not text and not blank:
            raise InputError("Type a number.")
        if text.casefold() in ("", blank.casefold()):
            return None
        return quantity.read(text)

    _checked_box(label, key, value, grouped_form(value), read, write, placeholder=blank, **options)


def words_box(label: str, key: str, words: str, write: Callable[[str], None], **options: Any) -> None:
    """The same for a value in words, such as "3 km by road". What is typed comes back in our own words."""
    _checked_box(label, key, words, words, str, write, **options)


def _checked_box(
    label: str,
    key: str,
    value: Any,
    shown: str,
    read: Callable[[str], Any],
    write: Callable[[Any], None],
    **options: Any,
) -> None:
    """A text that `read` or `write` refuses stays in the box, in red, with the reason.

    As with `bound`, a value that changed elsewhere gets a new widget.
    """
    box: _Box = st.session_state.setdefault(f"{key}:box", _Box(value))
    if box.value != value:
        box = st.session_state[f"{key}:box"] = _Box(value, box.version + 1)
    own = f"{key}-{box.version}"
    if own not in st.session_state:
        box.refusal = ""  # The box has been off the screen, and comes back with its value.

    def changed() -> None:
        try:
            typed = read(reported(own).strip())
            if typed != box.value:
                write(typed)
            box.value = typed
            box.refusal = ""
        except InputError as error:
            box.refusal = str(error)

    with st.container(key=f"number-box-{key}", gap="xxsmall"):
        st.text_input(label, shown, key=own, on_change=changed, autocomplete="off", **options)
        if box.refusal:
            st.caption(f":red[{plain(box.refusal)}]")
    st.session_state.setdefault("refusals", {})[key] = bool(box.refusal)


def any_refused(prefix: str = "") -> bool:
    """Whether a box drawn so far, whose key begins with `prefix`, is red. Work must not then start."""
    return any(red for key, red in st.session_state.get("refusals", {}).items() if key.startswith(prefix))


def drawn_boxes() -> set[str]:
    """The keys of the boxes drawn so far."""
    return set(st.session_state.get("refusals", {}))


def is_red(key: str) -> bool:
    """Whether a box holds a text that was refused, even if it is yet to be drawn in this run."""
    return bool(st.session_state[f"{key}:box"].refusal)


def forget_refusals() -> None:
    """Begin a run of the page, in which only the boxes that are drawn count."""
    st.session_state["refusals"] = {}

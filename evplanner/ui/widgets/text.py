"""Words and numbers for the screen. Whatever came from a user passes through `plain` on its way to Markdown."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from evplanner.model.errors import Advice, InputError
from evplanner.model.study import Study
from evplanner.model.wording import counted

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after Markdown's escapes are gone. A word joiner hides them.
_PATTERNS = re.compile(r":(?=\S)|@(?=\w)|(?<=www)(?=\.)|<(?=[-=])|[->~](?=[->=])", re.IGNORECASE)


def plain(text: object) -> str:
    """Text that Markdown shows as it is: for st.markdown, captions, alerts, labels and help. Advice loses its flag."""
    if isinstance(text, InputError) and text.args:
        text = text.args[0]
    if isinstance(text, Advice):
        text = text.sentence
    joined = _PATTERNS.sub("\\g<0>\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def plain_unit(unit: str) -> str:
    """A currency or unit for a widget's label, which screen readers get with its escapes. One `$` needs none."""
    return unit if re.fullmatch(r"[^\W_]*\$?\.?", unit) else plain(unit)


def show_error(message: object) -> None:
    """Show a message that may quote a user's text."""
    st.error(plain(message), icon=":material/error:")


@contextmanager
def input_errors() -> Iterator[None]:
    """Show an `InputError` from the block as its message, and carry on after the block."""
    try:
        yield
    except InputError as error:
        show_error(error)


def duration(seconds: float) -> str:
    """`0.04 s`, `2.5 s`, `60 s`."""
    if seconds < 1:
        return f"{seconds:.2f} s"
    if seconds < 10:
        return f"{seconds:.1f} s"
    return f"{seconds:.0f} s"


def summary(study: Study) -> str:
    """A study's size and description, as Markdown."""
    demand = study.unit.counted(study.total(study.demand.vehicles))
    if study.has_uses:
        demand = counted(len(study.uses), "use")
    points = counted(len(study.demand), "point")
    return plain(f"{demand} at {points}, {counted(len(study.sites), 'site')}. {study.about.description}")


def show_about(study: Study) -> None:
    """What is assumed, and whose data this is."""
    for heading, sentences in (("Assumptions", study.about.assumptions), ("Data", study.about.credits)):
        if sentences:
            st.caption("\n- ".join([f"**{heading}**", *map(plain, sentences)]))

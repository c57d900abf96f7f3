"""How the values of each deciding column were read, with a box that changes each reading."""

from dataclasses import replace
from functools import partial

import streamlit as st

from evplanner.files.importing.columns.meanings import sense_in_words, senses_of
from evplanner.files.importing.findings import Findings, Reading
from evplanner.files.importing.sheets import check_senses
from evplanner.model.wording import counted
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.text import plain

_ACROSS = 3


def show_readings(draft: Draft, findings: Findings) -> None:
    """A fold for each column. It is open if it is short, or has a value that was not understood or was changed."""
    columns = findings.readings_by_column()
    if columns:
        st.markdown("**How values were read**")
    for (kind, meaning, header), readings in columns.items():
        said = bool(draft.tables[kind].values.get(meaning))
        is_open = said or len(readings) <= 2 * _ACROSS or not all(reading.understood for reading in readings)
        with st.expander(plain(f"“{header[:60]}” in {draft.files[kind].name}"), expanded=is_open):
            for first in range(0, len(readings), _ACROSS):
                for cell, reading in zip(st.columns(_ACROSS), readings[first:], strict=False):
                    with cell:
                        _show_reading(draft, reading)


def _show_reading(draft: Draft, reading: Reading) -> None:
    label = plain(f"“{reading.value[:40]}” ({counted(reading.rows, 'row')})")
    key = f"import-means-{hash(reading[:4])}"
    write = partial(_answer, draft, reading)
    senses = senses_of(reading.kind, reading.meaning)
    if not senses:
        bound(st.text_input, label, key, "", write, placeholder="A number")
        return
    words = {sense: sense_in_words(sense) for sense in senses}
    shown = reading.sense
    if not reading.understood or shown not in senses:
        shown = ""
        words = {"": sense_in_words(reading.sense) + ("" if reading.understood else "?")} | words
    bound(st.selectbox, label, key, shown, write, options=words, format_func=words.get)


def _answer(draft: Draft, reading: Reading, sense: str) -> None:
    if sense := sense.strip():
        check_senses(reading.kind, reading.meaning, {reading.value: sense})
        options = draft.tables[reading.kind]
        said = {**options.values.get(reading.meaning, {}), reading.value: sense}
        draft.tables[reading.kind] = replace(options, values={**options.values, reading.meaning: said})


def show_answers(draft: Draft, kind: str) -> None:
    """What has been said of a table's values, with a way to take it back."""

    def forget() -> None:
        draft.tables[kind] = replace(draft.tables[kind], values={})
        for key in [key for key in st.session_state if str(key).startswith("import-means-")]:
            del st.session_state[key]

    said = [pair for senses in draft.tables[kind].values.values() for pair in senses.items()]
    if said:
        with st.container(horizontal=True, vertical_alignment="center"):
            told = "; ".join(f"'{value[:40]}' means {sense_in_words(sense)}" for value, sense in said)
            st.caption(plain(f"You said: {told}."), width="stretch")
            st.button("Take it back", key=f"import-forget-{kind}", type="tertiary", on_click=forget)

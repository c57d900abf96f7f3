"""The values that an import did not understand, and what the planner says that they mean."""

from dataclasses import replace
from functools import partial

import streamlit as st

from evplanner.files.importing.columns.meanings import NO_ROUTE, REAL, senses_of
from evplanner.files.importing.findings import Unclear
from evplanner.files.importing.sheets import check_senses
from evplanner.model.wording import counted
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.text import plain

_MOST_SHOWN = 8
_WORDS = {
    "level1": "Level 1",
    "level2": "Level 2",
    "level3": "Level 3",
    "working": "In service",
    "closed": "Not in service",
    NO_ROUTE: "No route",
    REAL: "A real distance",
}


def _worded(sense: str) -> str:
    return _WORDS.get(sense, sense.capitalize())


def show_questions(draft: Draft, unclear: list[Unclear]) -> None:
    """A box for each value, the commonest first. An answer brings up the next."""
    if not unclear:
        return
    with st.container(border=True, key="import-questions"):
        st.markdown("**What do these values mean?**")
        cells = st.columns(2)
        for number, one in enumerate(sorted(unclear, key=lambda one: -one.rows)[:_MOST_SHOWN]):
            label = plain(f"“{one.value[:60]}” under “{one.header[:40]}” in {counted(one.rows, 'row')}")
            key, write = f"import-means-{hash(one[:4])}", partial(_answer, draft, one)
            if senses := senses_of(one.kind, one.meaning):
                words = {"": f"Not said: taken as {_worded(one.taken)}" if one.taken else "Not said"}
                words |= {sense: _worded(sense) for sense in senses}
                bound(cells[number % 2].selectbox, label, key, "", write, options=words, format_func=words.get)
            else:
                bound(cells[number % 2].text_input, label, key, "", write, placeholder="A number")
        if len(unclear) > _MOST_SHOWN:
            st.caption(f"{len(unclear) - _MOST_SHOWN:,} rarer values follow as these are answered.")


def _answer(draft: Draft, one: Unclear, sense: str) -> None:
    if sense := sense.strip():
        check_senses(one.kind, one.meaning, {one.value: sense})
        options = draft.tables[one.kind]
        said = {**options.values.get(one.meaning, {}), one.value: sense}
        draft.tables[one.kind] = replace(options, values={**options.values, one.meaning: said})


def show_answers(draft: Draft, kind: str) -> None:
    """What has been said of a table's values, with a way to take it back."""

    def forget() -> None:
        draft.tables[kind] = replace(draft.tables[kind], values={})
        for key in [key for key in st.session_state if str(key).startswith("import-means-")]:
            del st.session_state[key]

    said = [pair for senses in draft.tables[kind].values.values() for pair in senses.items()]
    if said:
        with st.container(horizontal=True, vertical_alignment="center"):
            told = "; ".join(f"'{value[:40]}' means {_worded(sense)}" for value, sense in said)
            st.caption(plain(f"You said: {told}."), width="stretch")
            st.button("Ask again", key=f"import-forget-{kind}", type="tertiary", on_click=forget)

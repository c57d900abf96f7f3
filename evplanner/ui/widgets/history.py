"""Undo and Redo."""

import streamlit as st

from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import plain


def show_undo(work: Workspace) -> None:
    """Undo, and Redo while there is something to redo."""
    tip = f"Undo: {plain(work.history[-1].change)}" if work.history else "There is nothing to undo."
    if st.button("Undo", icon=":material/undo:", disabled=not work.history, help=tip, type="tertiary", key="undo"):
        work.undo()
        st.rerun()
    if work.undone:
        tip = f"Redo: {plain(work.undone[-1].change)}"
        if st.button("Redo", icon=":material/redo:", help=tip, type="tertiary", key="redo"):
            work.redo()
            st.rerun()

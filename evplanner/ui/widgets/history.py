"""Undo and Redo."""

import streamlit as st

from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import plain


def show_undo(work: Workspace) -> None:
    """Both are always there, so that neither slides under the pointer when the other is pressed."""
    for label, steps, take in (("Undo", work.history, work.undo), ("Redo", work.undone, work.redo)):
        verb = label.lower()
        tip = f"{label}: {plain(steps[-1].change)}" if steps else f"There is nothing to {verb}."
        if st.button(label, icon=f":material/{verb}:", disabled=not steps, help=tip, type="tertiary", key=verb):
            take()
            st.rerun()

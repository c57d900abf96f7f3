"""What the browser has reported of a widget, for the widget's callback."""

from typing import Any

import streamlit as st


def reported(key: str) -> Any:
    """The widget's value. A callback reads it here, and uses nothing else of Streamlit until it has stored it.

    If a newer request is waiting, `st.session_state[key]` ends the run. The change then no longer counts as one,
    and so the widget would show a value that the study never got.
    """
    return st.session_state.to_dict()[key]

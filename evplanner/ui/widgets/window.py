"""The browser window's size, theme and graphics, so that the map and charts fit it without scrolling."""

from pathlib import Path
from typing import NamedTuple

import streamlit as st

from evplanner.views.colors import DARK, LIGHT, Palette

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_NARROW_PIXELS = 768
_reporter = st.components.v2.component("evplanner_window", js=_SCRIPT, isolate_styles=False)


class Window(NamedTuple):
    """Sizes are in pixels."""

    width: int
    height: int
    dark: bool
    accelerated: bool = False
    """Whether a graphics card draws WebGL. On many remote desktops none does."""
    presenting: str = ""
    """The name of the drawing from which the page was made to fill the screen, if it does."""

    @property
    def main_width(self) -> int:
        """The room beside the sidebar, which a narrow window and the full screen do not show."""
        return self.width - (50 if self.presenting or self.width <= _NARROW_PIXELS else 340)


def window() -> Window:
    """What the browser last reported."""
    return st.session_state.get("window") or Window(1440, 900, st.context.theme.type == "dark")


def palette() -> Palette:
    """The colours for the user's theme."""
    return DARK if window().dark else LIGHT


def watch_window() -> None:
    """Have the browser report now, and whenever the window or the theme changes."""
    with st.container(key="unseen-window"):
        reported = _reporter(key="window-report", data=list(window()), on_window_change=lambda: None).get("window")
    if reported:
        width, height, dark, accelerated, presenting = reported
        st.session_state["window"] = Window(int(width), int(height), bool(dark), bool(accelerated), str(presenting))

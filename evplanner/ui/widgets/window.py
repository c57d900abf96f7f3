"""The browser window's size, theme and graphics, so that the map and charts fit it without scrolling."""

from typing import NamedTuple

import streamlit as st

from evplanner.views.colors import DARK, LIGHT, Palette

_SCRIPT = """
const webgl = document.createElement("canvas").getContext("webgl", { failIfMajorPerformanceCaveat: true });
const renderer = webgl?.getParameter(webgl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL);
const accelerated = Boolean(webgl) && !/swiftshader|llvmpipe|basic render/i.test(renderer);
webgl?.getExtension("WEBGL_lose_context")?.loseContext();

export default function ({ parentElement, setStateValue, data }) {
  const report = () => {
    const [red] = getComputedStyle(document.querySelector(".stApp")).backgroundColor.match(/\\d+/g);
    const now = [Math.floor(innerWidth / 20) * 20, Math.floor(innerHeight / 20) * 20, red < 128, accelerated];
    if (String(now) !== String(parentElement.reported ?? data)) setStateValue("window", now);
    parentElement.reported = now;
  };
  report();
  const timer = setInterval(report, 500);
  return () => clearInterval(timer);
}
"""
_reporter = st.components.v2.component("evplanner_window", js=_SCRIPT)


class Window(NamedTuple):
    """Sizes are in pixels."""

    width: int
    height: int
    dark: bool
    accelerated: bool = True
    """Whether a graphics card draws WebGL. On many remote desktops none does."""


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
        width, height, dark, accelerated = reported
        st.session_state["window"] = Window(int(width), int(height), bool(dark), bool(accelerated))

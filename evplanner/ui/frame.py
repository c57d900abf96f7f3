"""What surrounds every page: navigation, style, and a net for errors."""

import logging
from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from evplanner.files.locations import app_folder
from evplanner.ui.session.state import remember_in_address, workspace
from evplanner.ui.widgets.number_box import forget_refusals
from evplanner.ui.widgets.saving import show_saves
from evplanner.ui.widgets.text import input_errors, show_error
from evplanner.ui.widgets.window import watch_window

_PAGES = {"plan": "map", "data": "table", "rollout": "timeline", "scenarios": "bookmarks", "algorithms": "account_tree"}
_TITLES = {"rollout": "Roll-out"}
_HERE = Path(__file__).parent
_framed: ContextVar[bool] = ContextVar("framed", default=False)


def run() -> None:
    """Draw the frame, and within it the page that the address names."""
    st.set_page_config(page_icon=str(_HERE / "icon.svg"), layout="wide")
    pages = [_page(name) for name in _PAGES if _script(name).is_file()]
    plan_by_name = st.Page(lambda: go_to("plan"), title="Plan", url_path="plan", visibility="hidden")
    page = st.navigation([*pages, plan_by_name], position="top")
    st.set_page_config(page_title=f"{page.title} · evplanner")
    st.logo(str(_HERE / "icon.svg"), size="large")
    st.html(_HERE / "style.css")
    st.html('<p class="purpose">Where to build charging stations, with proof of how good the plan is.</p>')
    remember_in_address()
    watch_window()
    forget_refusals()
    token = _framed.set(True)
    try:
        with st.container():
            show_saves(workspace())
            if "tables" in workspace().current.unapplied and page.url_path != "data":
                _warn_of_edits()
        with input_errors():
            page.run()
    except Exception as error:
        logging.exception("A page failed.")
        show_error(f"Something went wrong on this page ({type(error).__name__}: {error}). Your study is unchanged.")
    finally:
        _framed.reset(token)


def _warn_of_edits() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(":orange-badge[Not applied yet] No plan has your edits to the tables.", width="content")
        st.page_link(_page("data"), label="Apply or discard them")


def enter() -> None:
    """The first call of every page script. Streamlit runs a page without app.py if it is the first one opened."""
    if not _framed.get():
        run()
        st.stop()


def go_to(name: str) -> None:
    """Switch to a page, such as "plan". This ends the script, so it cannot be used in a callback."""
    st.switch_page(_page(name))


def _script(name: str) -> Path:
    return app_folder() / "pages" / f"{name}.py"


def _page(name: str) -> st.Page:
    """The Plan page is served at the root. It is given another name, so that /plan is free to lead there."""
    first = name == "plan"
    return st.Page(
        _script(name),
        title=_TITLES.get(name, name.title()),
        icon=f":material/{_PAGES[name]}:",
        url_path="home" if first else name,
        default=first,
    )

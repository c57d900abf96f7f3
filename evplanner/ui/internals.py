"""All that the Python takes from Streamlit beyond its documented interface. What depends on its page is in style.css.

Check these two files, and run the browser tests, before a new version of Streamlit is allowed.
"""

import time
from importlib import import_module
from importlib.resources import files
from pathlib import PurePosixPath

import streamlit as st
from streamlit import runtime
from streamlit.components.v1 import declare_component
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

_LINGER_SECONDS = 60.0
_shown_at: dict[str, float] = {}


def run_streamlit(arguments: list[str]) -> None:
    """Run the `streamlit` command in this process."""
    from streamlit.web import cli

    keep_downloads()
    cli.main(arguments, prog_name="streamlit")


def is_serving() -> bool:
    """Whether the server has started. In a test of a page alone it never does."""
    return runtime.exists()


def session_id() -> str:
    """What Streamlit calls the tab whose page is being drawn."""
    context = get_script_run_ctx()
    return context.session_id if context else ""


def is_connected(session: str) -> bool:
    """Whether a tab is still open."""
    return is_serving() and runtime.get_instance().is_active_session(session)


def json_address(content: bytes, place: str) -> str:
    """Where the browser can fetch some JSON, for as long as it fills this `place` on the page and a while after."""
    manager = runtime.get_instance().media_file_mgr
    return _lingering(manager, manager.add(content, "application/json", place)).lstrip("/")


def keep_downloads() -> None:
    """Streamlit drops a file that was written on a click after two more runs, which a page that polls soon has had."""
    write = MediaFileManager.execute_deferred

    def write_and_keep(self: MediaFileManager, file_id: str) -> str:
        return _lingering(self, write(self, file_id))

    MediaFileManager.execute_deferred = write_and_keep  # type: ignore[method-assign]


def _lingering(manager: MediaFileManager, address: str) -> str:
    """Streamlit drops a file as soon as no page shows it, which may be before a slow browser has asked for it.

    So a session of our own holds on to what was handed out lately.
    """
    now = time.monotonic()
    with manager._lock:
        _shown_at[PurePosixPath(address).stem] = now
        for old in [old for old, then in _shown_at.items() if now - then > _LINGER_SECONDS]:
            del _shown_at[old]
        manager._files_by_session_and_coord["evplanner"] = {recent: recent for recent in _shown_at}
    return address


def library_address(package: str, folder: str, script: str) -> str:
    """Where the browser can fetch a script of an installed package. To declare a folder a component serves it."""
    if not is_serving():
        return ""
    served = declare_component(package, path=str(files(package) / folder))
    parts = st.get_option("server.baseUrlPath").strip("/"), "component", served.name, script
    return f"/{'/'.join(filter(None, parts))}?v={import_module(package).__version__}"

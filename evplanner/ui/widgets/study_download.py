"""The button for a file that grows with the study. A large one is first written to disk by a worker."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import streamlit as st

from evplanner.files.disk import in_memory
from evplanner.model.progress import Progress
from evplanner.report import exports
from evplanner.ui.session.state import workspace
from evplanner.ui.session.steps import Steps
from evplanner.ui.widgets.waiting import waiting

Writer = Callable[[BinaryIO, exports.Progress], object]
"""Writes a file, and tells how far it has come. It goes to a worker, so it must pickle."""
_ICON = ":material/download:"


class _Order:
    """A file that was asked for. It leaves the disk when the order is dropped."""

    def __init__(self, about: tuple[Any, ...], write: Writer) -> None:
        self.about = about
        self.write = write
        self.path = Path(tempfile.mkdtemp(prefix="evplanner-")) / "download"
        weakref.finalize(self, shutil.rmtree, self.path.parent, ignore_errors=True)


@dataclass
class _Orders:
    by_key: dict[str, _Order] = field(default_factory=dict)


def whole(content: Callable[..., bytes], *arguments: Any) -> Writer:
    """The writer of a file that `content(*arguments)` makes in one piece."""
    return partial(_write_whole, content, arguments)


def _write_whole(content: Callable[..., bytes], arguments: tuple[Any, ...], out: BinaryIO, _: exports.Progress) -> None:
    out.write(content(*arguments))


def study_download(
    label: str, write: Writer, file: str, tip: str | None, key: str, *, about: tuple[Any, ...], quick: bool
) -> None:
    """One click if the file is `quick` to write, and else one to prepare it and one to save it.

    A prepared file is on offer for as long as what it is `about` stays the same.
    """
    button = partial(st.download_button, file_name=file, key=key, help=tip, on_click="ignore", icon=_ICON)
    if quick:
        button(label, lambda: in_memory(lambda out: write(out, exports.unheard)))
        return
    work = workspace()
    orders = work.state(_Orders).by_key
    steps = work.state(Steps)
    if key in orders and orders[key].about != (file, *about):
        steps.forget(key)
        del orders[key]
    if key not in orders:

        def place() -> None:
            orders[key] = _Order((file, *about), write)

        st.button(f"Prepare: {label}", key=f"{key}-prepare", help=tip, icon=":material/hourglass_top:", on_click=place)
        return
    order = orders[key]
    with st.container(width=300), waiting(f"{label} was stopped."):
        steps.run(work, key, _write_to, order.path, order.write, file)
        button(label, order.path.read_bytes, type="primary")


def _write_to(path: Path, write: Writer, file: str, progress: Progress) -> None:
    progress(f"Writing {file}", None)
    with path.open("wb") as out:
        write(out, lambda words: progress(f"Writing {file}: {words}", None))

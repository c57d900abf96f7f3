"""Learning from a log of charging sessions: its questions, its offers, and the test of the demand."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from evplanner.analysis.calibration.calibration import Calibration
from evplanner.analysis.calibration.comparison import BLIND_SPOT, Comparison, compare
from evplanner.analysis.calibration.offers import FEWEST_SESSIONS, offers
from evplanner.files.importing.formats.source import Source
from evplanner.files.importing.logs.options import MEANINGS, LogOptions, asked_for
from evplanner.files.importing.logs.reading import Log, open_log, read_log
from evplanner.files.importing.logs.times import ORDERS
from evplanner.model.errors import InputError
from evplanner.model.progress import Progress
from evplanner.model.study import Study
from evplanner.model.wording import number
from evplanner.ui.pages.data.importing.draft import Upload
from evplanner.ui.session.steps import SMALL_BYTES, Steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.charts.figure import draw_figure
from evplanner.ui.widgets.controls import bound, fold
from evplanner.ui.widgets.reported import reported
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting
from evplanner.ui.widgets.window import palette
from evplanner.views.charts.calibration import observed_against_simulated

_OPEN = "log-open"
_READ = "log-read"
_COMPARE = "log-compare"
_FEW_ROWS = 2_000
_DETECT = "Detect"
_NO_COLUMN = "None"
_QUESTIONS = {"dates": "Dates are", "duration_unit": "The duration counts", "timezone": "Local time zone"}


@dataclass
class _Log:
    """The file is held only until it is opened. What stays has no column about drivers."""

    name: str = ""
    upload: Upload | None = None
    source: Source | None = None
    options: LogOptions = field(default_factory=LogOptions)

    def say(self, option: str, value: Any) -> None:
        self.options = replace(self.options, **{option: value})

    def choose(self, meaning: str, header: str) -> None:
        columns = {**self.options.columns, meaning: "" if header == _NO_COLUMN else header}
        self.say("columns", {own: chosen for own, chosen in columns.items() if chosen != _DETECT})

    def remove(self, work: Workspace) -> None:
        self.name = ""
        self.upload = None
        self.source = None
        self.options = LogOptions()
        for step in (_OPEN, _READ, _COMPARE):
            work.state(Steps).forget(step)


def show_logs(work: Workspace) -> None:
    """A fold, in which nothing is worked out while it is closed."""
    fold("Learn from a log of charging sessions", "log-fold", partial(_show, work))


def _show(work: Workspace) -> None:
    state = work.state(_Log)
    if not state.name:
        _ask_for_a_file(state)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(state.name)}**", width="content")
        st.button("Remove", key="log-remove", type="tertiary", on_click=state.remove, args=(work,))
    with waiting():
        log = _read(work, state)
        if log is None:
            return
        left, right = st.columns(2, gap="large")
        with left:
            _show_offers(work, log)
        with right:
            st.markdown("**Is the demand right?**")
            with waiting():
                _show_comparison(work, work.state(Steps).run(work, _COMPARE, compare, log, work.study))


def _ask_for_a_file(state: _Log) -> None:
    def take() -> None:
        if file := reported("log-file"):
            state.name = file.name
            state.upload = Upload(file.file_id, file.name, file.getvalue())

    st.file_uploader("An operator's log, with a row for each session", key="log-file", on_change=take)
    st.caption("It gives your town's own stays, hours and energy, and tests the demand. Drivers' columns are dropped.")


def _opened(upload: Upload, progress: Progress) -> Source:
    progress(f"Opening {upload.name}", None)
    return open_log(upload.data, upload.name)


def _sessions(source: Source, options: LogOptions, progress: Progress) -> Log:
    progress("Reading the sessions", None)
    return read_log(source, options)


def _read(work: Workspace, state: _Log) -> Log | None:
    """The log, or else the question that stands in its way."""
    steps = work.state(Steps)
    if state.upload is not None:
        state.source = steps.run(work, _OPEN, _opened, state.upload, quick=len(state.upload.data) <= SMALL_BYTES)
        state.upload = None
        steps.forget(_OPEN)
        work.jobs.pop(_OPEN, None)
    assert state.source is not None
    try:
        log = steps.run(work, _READ, _sessions, state.source, state.options, quick=len(state.source.table) <= _FEW_ROWS)
    except InputError as error:
        asked = asked_for(error)
        st.warning(plain(error), icon=":material/help:")
        if asked in _QUESTIONS:
            _ask(state, asked)
        _show_corrections(state, [], asked)
        return None
    for doubt in log.warnings:
        st.warning(plain(doubt), icon=":material/warning:")
    _show_corrections(state, Calibration(log).reading(), "")
    return log


def _ask(state: _Log, option: str) -> None:
    choices = {
        "dates": list(ORDERS),
        "duration_unit": ["hours", "minutes", "seconds", "milliseconds"],
        "timezone": sorted(available_timezones()),
    }
    bound(
        st.selectbox,
        _QUESTIONS[option],
        f"log-{option}",
        getattr(state.options, option),
        partial(state.say, option),
        options=["", *choices[option]],
        format_func=lambda choice: choice.replace("-first", " first") or "Not stated",
        width=260,
    )


def _show_corrections(state: _Log, reading: list[str], asked: str) -> None:
    def draw() -> None:
        assert state.source is not None
        if reading:
            st.caption("  \n".join(map(plain, reading)))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for option in _QUESTIONS:
                if option != asked:
                    _ask(state, option)
            bound(st.checkbox, "The times are in UTC", "log-utc", state.options.utc, partial(state.say, "utc"))
        headers = list(dict.fromkeys([_DETECT, _NO_COLUMN, *state.source.table.columns]))
        for column, meaning in zip(st.columns(len(MEANINGS)), MEANINGS, strict=True):
            chosen = state.options.columns.get(meaning, _DETECT) or _NO_COLUMN
            write = partial(state.choose, meaning)
            with column:
                bound(st.selectbox, meaning.capitalize(), f"log-column-{meaning}", chosen, write, options=headers)

    fold("How it was read, and corrections", "log-corrections", draw)


def _show_offers(work: Workspace, log: Log) -> None:
    calibration = Calibration(log)
    st.markdown(f"**Stays, hours and energy** :gray[from {calibration.summary}]")
    found = offers(log, work.study)
    for at, offer in enumerate(found):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"For {plain(offer.subject)}  \n:gray[{plain(offer.basis)}]", width="stretch")
            change = f"take the log's figures for {offer.subject}"
            changed = partial(offer.applied_to, work.study)
            _button(work, f"log-take-{at}", "Use these", change, offer.is_taken(work.study), changed)
        rows = [("", "The study", "The log"), ("---",) * 3, *offer.rows]
        st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))
    if len(found) < len(work.study.uses):
        st.caption(f"Nothing is offered for a use of which the log has fewer than {FEWEST_SESSIONS} sessions.")
    if not found:
        st.table(calibration.table(), hide_index=True)


def _button(work: Workspace, key: str, label: str, change: str, is_taken: bool, changed: Callable[[], Study]) -> None:
    """A press makes one change. The page's own Undo is far above, so the latest change has one here."""
    if not is_taken:
        st.button(label, key=key, on_click=lambda: work.edit(changed(), change))
        return
    st.markdown(":green-badge[:material/check: In use]", width="content")
    if work.history and work.history[-1].change == change:
        st.button("Undo", key=f"{key}-undo", icon=":material/undo:", type="tertiary", on_click=work.undo)


def _show_comparison(work: Workspace, comparison: Comparison) -> None:
    st.markdown(" ".join(map(plain, comparison.findings())))
    if (growth := comparison.growth) is not None:
        study = work.study
        with st.container(horizontal=True, vertical_alignment="center"):
            label = f"Use a growth of {number(growth)}"
            changed = partial(study.with_settings, {"growth": growth})
            _button(work, "log-growth", label, "match the log's total", growth == study.settings.growth, changed)
    if len(comparison.site):
        figure = observed_against_simulated(comparison, palette())
        alt = "Each station's sessions a day in the log, against the simulated ones"
        draw_figure(figure, key="log-plot", height=340, alt=alt, of=comparison)
    st.caption(" ".join(map(plain, [BLIND_SPOT, *comparison.matches_in_words()])))

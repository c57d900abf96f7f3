"""Editing a study's tables. Edits wait in the workspace until they are applied or discarded."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import streamlit as st

from evplanner.analysis.strays import stray_question
from evplanner.files.study.study_tables import with_places
from evplanner.model.places import STATUSES, Demand, Places, Sites
from evplanner.model.progress import Progress
from evplanner.model.study import Study
from evplanner.model.substations import Substations
from evplanner.model.wording import listed
from evplanner.ui.pages.data.typed_tables import NUMBERS, Edits, as_text, read_edits, read_substations
from evplanner.ui.session.steps import Steps, has_few_rows
from evplanner.ui.session.workspace import Opened, Workspace
from evplanner.ui.widgets.marking import limits_note
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting

_APPLY = "apply-edits"
_IN_OWN_UNIT = "What the use of the row counts: cars, or visits a day."


class _Sheet:
    """One table as it is being edited."""

    def __init__(self, edits: Edits, version: int) -> None:
        self.edits = edits
        self._key = f"editor-{edits.name}-{version}"
        self._first = self._given = edits.frame

    @property
    def changed(self) -> bool:
        """Whether it holds edits."""
        return not self.edits.frame.equals(self._first)

    def draw(self, uses: list[str], on_edit: Callable[[], None]) -> None:
        """The editor. One that has been off the screen has forgotten its edits, and so starts from them."""
        if self._key not in st.session_state:
            self._given = self.edits.frame.reset_index(drop=True)
        config = {
            column: st.column_config.TextColumn(help=tip, alignment="right") for column, (_, tip) in NUMBERS.items()
        }
        config["status"] = st.column_config.SelectboxColumn(options=STATUSES, default="candidate")
        extra = self.edits.places.extra
        config = {column: look for column, look in config.items() if column not in extra}
        if uses and isinstance(self.edits.places, Demand):
            config["vehicles"] = st.column_config.TextColumn(help=_IN_OWN_UNIT, alignment="right")
            header = next((header for header in extra if header.casefold() == "use"), "use")
            config[header] = st.column_config.SelectboxColumn(options=uses, default=uses[0], required=True)
        now = st.data_editor(
            self._given,
            key=self._key,
            num_rows="dynamic",
            hide_index=True,
            column_config=config,
            placeholder="",
            on_change=on_edit,
        )
        self.edits = self.edits._replace(frame=now)


@dataclass
class _Sheets:
    """The sheets of each opened study, by name."""

    of: dict[tuple[Opened, str], _Sheet] = field(default_factory=dict)
    made: int = 0
    applying: tuple[Study, tuple[Edits, ...]] | None = None
    """The study and its tables as they were when Apply was pressed."""
    requested: bool = False
    """Whether `apply_first` was called in this run of the page."""
    then: Callable[[], None] | None = None
    """What waits for the edits to be applied."""

    def sheet(self, work: Workspace, name: str, places: Places | Substations) -> _Sheet:
        """A sheet follows the study, unless it holds edits."""
        sheet = self.of.get((work.current, name))
        study = work.study
        if sheet is None or (sheet.edits.places is not places and not sheet.changed):
            quick = has_few_rows(study)
            frame = work.state(Steps).run(work, f"sheet-{name}", as_text, places, study.geographic, quick=quick)
            sheet = self.of[work.current, name] = _Sheet(Edits(name, places, frame), self.made)
            self.made += 1
        return sheet

    def changed(self, work: Workspace) -> bool:
        """Whether a table of the present study holds edits."""
        return any(sheet.changed for (opened, _), sheet in self.of.items() if opened is work.current)

    def call_off(self, work: Workspace) -> None:
        """Stop applying the edits, and keep them."""
        self.applying = None
        self.then = None
        work.state(Steps).forget(_APPLY)

    def discard(self, work: Workspace) -> None:
        """Drop the edits to the present study."""
        self.call_off(work)
        self.of = {key: sheet for key, sheet in self.of.items() if key[0] is not work.current}
        work.current.unapplied.discard("tables")


def apply_first(work: Workspace, then: Callable[[], None]) -> None:
    """Have the editors, which are drawn later in this run, apply any edits and go on to `then`."""
    sheets = work.state(_Sheets)
    sheets.call_off(work)
    sheets.requested = True
    sheets.then = then


@st.fragment
def show_editors(work: Workspace) -> None:
    """The tables. Edits count once they are applied, and are checked as a file's rows are."""
    sheets = work.state(_Sheets)
    requested = sheets.requested
    sheets.requested = False
    then = sheets.then
    with waiting("The tables were not set out."):
        _show_sheets(work, sheets, requested)
    changed = sheets.changed(work)
    if requested and changed:
        st.toast("Your edits to the tables come first. See below the table.", icon=":material/edit:")
    elif requested and then is not None:
        sheets.call_off(work)
        then()
    if changed != ("tables" in work.current.unapplied):
        work.current.unapplied ^= {"tables"}
        st.rerun()  # The buttons above the editors must hear of it.


def _show_sheets(work: Workspace, sheets: _Sheets, requested: bool) -> None:
    study = work.study
    tables: dict[str, Places | Substations] = {"Sites": study.sites, "Demand": study.demand.stated}
    if len(study.substations):
        tables["Substations"] = study.substations
    else:
        sheets.of.pop((work.current, "Substations"), None)
    shown = [sheets.sheet(work, name, places) for name, places in tables.items()]
    st.caption("Double-click a cell to change it. Nothing counts until you press **Apply edits**, below the table.")
    for tab, sheet in zip(st.tabs(list(tables)), shown, strict=True):
        with tab:
            sheet.draw([use.name for use in study.uses if use.name], lambda: sheets.call_off(work))
    if note := limits_note(study):
        st.caption(note)
    if study.settings.growth != 1:
        st.caption(f"Demand is shown as it is today. Plans are made for {study.settings.growth:g} times as much.")
    if study.has_uses:
        units = listed([f"{use.unit} for {use.name}" for use in study.uses])
        st.caption(plain(f"The demand's column 'vehicles' counts {units}. Add, rename or drop a use on the Plan page."))
    if any(use.study.settings.distance == "table" for use in study.uses):
        st.caption("Distances come from the study's table, so a row with a new id has none and cannot be reached.")
    if any(sheet.edits.places is not tables[sheet.edits.name] for sheet in shown):
        st.warning("The study's table has changed since you began these edits. Applying them takes that change back.")
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Apply edits", icon=":material/check:"):
            sheets.call_off(work)
            sheets.applying = study, tuple(sheet.edits for sheet in shown)
        elif requested and sheets.changed(work):
            sheets.applying = study, tuple(sheet.edits for sheet in shown)
        if sheets.changed(work):
            st.button("Discard edits", type="tertiary", on_click=sheets.discard, args=(work,))
            st.markdown(":orange-badge[Not applied yet]")
    if sheets.applying is not None and sheets.applying[0] is study:
        with waiting("This was stopped. Your edits are kept, and the study is as it was."):
            _apply(work, sheets, *sheets.applying)
    else:
        sheets.call_off(work)


def _read(edits: tuple[Edits, ...], geographic: bool, progress: Progress) -> tuple[Demand, Sites, bool, Substations]:
    sites, demand, *more = edits
    substations = read_substations(more[0], sites, geographic, progress) if more else Substations()
    return *read_edits(demand, sites, geographic, progress), substations


def _apply(work: Workspace, sheets: _Sheets, study: Study, edits: tuple[Edits, ...]) -> None:
    read = work.state(Steps).run(work, _APPLY, _read, edits, study.geographic, quick=has_few_rows(study))
    # The sites may name substations that only the edited table has.
    unfed = replace(study, substations=Substations())
    edited = replace(with_places(unfed, *read[:3]), substations=read[3])
    if question := stray_question(study, edited):
        st.warning(plain(question), icon=":material/wrong_location:")
        if not st.button("Yes, apply the edits"):
            return
    work.edit(edited, "edit the tables")
    then = sheets.then
    sheets.discard(work)
    st.toast("The tables are changed.", icon=":material/check:")
    if then is not None:
        then()
    st.rerun()

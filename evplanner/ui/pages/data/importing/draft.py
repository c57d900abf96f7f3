"""An import in the making. It lives in the workspace, so a reload or another page does not lose the files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import streamlit as st

from evplanner.files.importing.assemble import Imported
from evplanner.files.importing.options import Assumptions, ImportOptions, TableOptions
from evplanner.files.importing.osm.area import Area
from evplanner.files.importing.osm.nominatim import Place
from evplanner.files.tabular.signatures import refuse_misplaced
from evplanner.model.errors import InputError
from evplanner.ui.session.steps import Steps
from evplanner.ui.session.workspace import Opened
from evplanner.ui.widgets.reported import reported
from evplanner.ui.widgets.text import plain, show_error


@dataclass(frozen=True, eq=False)
class Upload:
    """A file from the user's machine. `id` is new with each upload."""

    id: str
    name: str
    data: bytes


@dataclass(eq=False)
class Draft(Steps):
    """The files by what they are for, and all that the user has said of them."""

    files: dict[str, Upload] = field(default_factory=dict)
    tables: dict[str, TableOptions] = field(default_factory=dict)
    options: ImportOptions = field(
        default_factory=lambda: ImportOptions("", Assumptions.usual(True), prices="typical", uses=True)
    )
    wants_uses: bool | None = None
    """None until the planner has chosen."""
    box: str = ""
    sought: str | None = None
    """A name that has no answers yet."""
    matches: list[Place] = field(default_factory=list)
    """The answers to a name, until one is downloaded."""
    reach: dict[int, float] = field(default_factory=dict)
    """The radius in km that was typed for a match without a boundary."""
    confirmed: tuple[Place, Area] | None = None
    """The place that was chosen, and the area to download for it."""
    taken: tuple[Imported, Opened] | None = None
    """What the import last gave that the user went on to plan, and its place among the tab's studies."""
    town: tuple[object, ...] = ()
    """What last said where the import is of: the map, the boundary and the box."""
    cleared_population: float | None = None
    onto_current: bool = False
    """Whether the substations are for the current study, though there are other files."""
    is_done: bool = False
    """Whether the page should turn from the import to the current study."""
    refused: bool = False
    """Whether this run of the page has shown an error beside a file."""

    @property
    def has_map(self) -> bool:
        """Whether OpenStreetMap data has been given or chosen."""
        return self.confirmed is not None or "osm" in self.files

    def follow_town(self) -> None:
        """A population is typed for one town, and is cleared when a map or an area that was there goes or changes."""
        map_file, boundary = (self.files[slot].id if slot in self.files else None for slot in ("osm", "boundary"))
        town = (self.confirmed, map_file, boundary, self.box.strip())
        moved = any(before and before != now for before, now in zip(self.town, town, strict=False))
        self.town = town
        if moved and self.options.population:
            self.cleared_population = self.options.population
            self.options = replace(self.options, population=None)

    def remove(self, slot: str) -> None:
        """Forget a file, and what was read from it."""
        self.files.pop(slot, None)
        self.tables.pop(slot, None)
        self.forget(slot)
        if slot == "distances":
            self.options = replace(self.options, distance_unit="", speed_kmh=None)
        if slot == "substations":
            self.options = replace(self.options, headroom_unit="")


def file_slot(draft: Draft, slot: str, label: str, help_: str) -> Upload | None:
    """An upload box that, once filled, shows the file's name and a button to remove it, and refuses a misplaced one."""
    if slot not in draft.files:
        key = f"import-file-{slot}"

        def take() -> None:
            if file := reported(key):
                draft.files[slot] = Upload(file.file_id, file.name, file.getvalue())

        st.file_uploader(label, key=key, help=help_, on_change=take)
        return None
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{label}: **{plain(draft.files[slot].name)}**", width="stretch")
        st.button("Remove", key=f"import-remove-{slot}", type="tertiary", on_click=draft.remove, args=(slot,))
    file = draft.files[slot]
    with errors_beside(draft):
        refuse_misplaced(file.data, file.name, slot)
        return file
    return None


@contextmanager
def errors_beside(draft: Draft) -> Iterator[None]:
    """Show why a file cannot be used where the file is, and hold the import back."""
    try:
        yield
    except InputError as error:
        show_error(error)
        draft.refused = True

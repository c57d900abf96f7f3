"""An import as the command line and Python ask for it: from paths to a study."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from evplanner.files.disk import read_bytes, require_writable
from evplanner.files.importing.assemble import Imported, add_substations, assemble
from evplanner.files.importing.formats.opening import open_source
from evplanner.files.importing.formats.source import Source
from evplanner.files.importing.options import ImportOptions, TableOptions
from evplanner.files.importing.osm.area import box_area, read_boundary
from evplanner.files.importing.osm.extract import read_extract
from evplanner.files.importing.osm.nominatim import Place, find_places
from evplanner.files.importing.osm.overpass import download
from evplanner.files.importing.sheets import Sheet, sheet_of
from evplanner.files.study.folder import FILES
from evplanner.files.tabular.signatures import START_BYTES, refuse_misplaced
from evplanner.model.errors import InputError, unknown
from evplanner.model.progress import now_and_then
from evplanner.model.study import Study


@dataclass(frozen=True, kw_only=True)
class Order:
    """What to import, and the planner's corrections. It is checked when it is made."""

    tables: Mapping[str, Path | Source]
    """By their kinds: `demand`, its `shapes`, `sites`, `existing`, `districts`, `distances` and `substations`."""
    options: ImportOptions
    osm: Path | None
    place: str
    box: str
    boundary: Path | None
    crs: str
    columns: Mapping[str, str]
    """The header for each `KIND.MEANING`."""
    values: Mapping[str, str]
    """What is meant by each `KIND.MEANING:VALUE`."""
    swapped: Collection[str]
    parts: Mapping[str, str]
    """The sheet or layer to read, by kind."""
    encoding: str
    decimal: str
    out: Path | None
    """Where the study will be written, if anywhere."""
    study: Study | None = None
    """One that exists already, and only gets the substations."""

    def __post_init__(self) -> None:
        only_substations = self.tables.keys() == {"substations"} and not (self.osm or self.place)
        if self.study is not None and not only_substations:
            raise InputError("--study is a study to add substations to. Give it --substations, and no other data.")
        if self.study is None and only_substations:
            raise InputError("Substations need sites. Give --sites and --demand too, or else a whole --study.")
        if not (self.tables.keys() - {"distances", "districts"} or self.osm or self.place):
            raise InputError("There is nothing to import. Give --sites, --demand, --existing, --osm or --place.")
        if self.osm and self.place:
            raise InputError("Give --osm or --place, not both.")
        if self.box and self.boundary:
            raise InputError("Give --box or --boundary, not both.")
        if (population := self.options.population) is not None and not 0 < population < math.inf:
            raise InputError(f"The population must be more than 0, not {population:g}.")
        if (speed := self.options.speed_kmh) is not None and not 0 < speed <= 200:
            raise InputError(f"The speed must be more than 0 and at most 200 km/h, not {speed:g}.")
        for key in (key for key in self.values if not re.match(r"\w+\.\w+:", key)):
            raise InputError(f"'{key[:60]}' must name a table, a meaning and a value, as in existing.status:Paused.")
        for path in (*self.tables.values(), self.boundary):
            if isinstance(path, Path) and self._would_replace(path):
                raise InputError(f"The study would be written over {path}. Give --out another folder.")
        for kind in (*(key.partition(".")[0] for key in (*self.columns, *self.values)), *self.parts, *self.swapped):
            if kind not in self.tables:
                raise InputError(f"Among the tables given: {unknown('table', kind, self.tables)}")

    def _would_replace(self, path: Path) -> bool:
        return self.out is not None and path.name.lower() in FILES and path.resolve().parent == self.out.resolve()

    def _said(self, kind: str) -> dict[str, dict[str, str]]:
        said: dict[str, dict[str, str]] = {}
        for key, sense in self.values.items():
            column, _, value = key.partition(":")
            if column.partition(".")[0] == kind:
                said.setdefault(column.partition(".")[2], {})[value.strip()] = sense
        return said

    def open_sheets(self) -> dict[str, Sheet]:
        """Read each table, and guess its columns."""
        sheets = {}
        for kind, table in self.tables.items():
            own = {key.partition(".")[2]: name for key, name in self.columns.items() if key.partition(".")[0] == kind}
            part = self.parts.get(kind, "")
            options = TableOptions(
                own, self.crs, kind in self.swapped, self.encoding, self.decimal, part, self._said(kind)
            )
            source = open_source(read_bytes(table), table.name, kind, options) if isinstance(table, Path) else table
            sheets[kind] = sheet_of(kind, source, options)
        return sheets

    def carry_out(
        self, sheets: Mapping[str, Sheet], choose: Callable[[Sequence[Place]], Place], say: Callable[[str], None]
    ) -> Imported:
        """Add the map data to the tables. `choose` picks among the places that match the name."""
        if self.study is not None:
            return add_substations(self.study, sheets["substations"], self.options)
        area = read_boundary(read_bytes(self.boundary), self.boundary.name, self.crs) if self.boundary else None
        area = box_area(self.box) if self.box else area
        options = self.options
        progress = now_and_then(say)
        if self.osm:
            with suppress(OSError), self.osm.open("rb") as stream:
                refuse_misplaced(stream.read(START_BYTES), self.osm.name, "osm")
        extract = read_extract(self.osm, area, progress=progress) if self.osm else None
        if options.population and ("demand" in sheets or not (self.osm or self.place)):
            say("--population is not used: it scales only demand that is estimated from the map.")
        if self.place:
            if self.out is not None:
                require_writable(self.out)
            places = find_places(self.place, say)
            for number, place in enumerate(places, 1):
                say(f"{number}. {place.summary}")
            found = choose(places)
            population = options.population or (None if area else found.area_population)
            if area is None and found.radius_km is not None:
                say(f"{found.short_name} has no boundary. If the circle is wrong, give --box or --boundary.")
            area = area or found.area
            options = replace(options, name=found.short_name, population=population)
            say("Downloading from Overpass. This may take a few minutes.")
            extract = download(area, options.uses or "demand" not in sheets, say, progress)
        return assemble(sheets, extract, area, options, progress)


def picked(places: Sequence[Place], pick: int) -> Place:
    """The match with this number, counted from 1."""
    if not 1 <= pick <= len(places):
        raise InputError(f"No area was chosen: pick 1 to {len(places)}. Nothing was downloaded.")
    return places[pick - 1]

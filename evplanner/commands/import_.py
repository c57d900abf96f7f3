"""`evplanner import`."""

import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from evplanner.commands.common import answer, say
from evplanner.commands.progress import working
from evplanner.files.importing.options import Assumptions, ImportOptions
from evplanner.model.errors import InputError
from evplanner.model.options import parse_assignments
from evplanner.model.prices.lists import prices_named

if TYPE_CHECKING:
    from evplanner.files.importing.assemble import Imported
    from evplanner.files.importing.osm.nominatim import Place


def _option(metavar: str, text: str, panel: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


def _flag(name: str, text: str, panel: str) -> Any:
    return typer.Option(name, help=text, rich_help_panel=panel)


def import_(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the study folder here.")],
    sites: Annotated[Path | None, _option("F", "Car parks or other candidate sites.", "Tables")] = None,
    demand: Annotated[Path | None, _option("F", "People, cars or vehicles a day, by place.", "Tables")] = None,
    shapes: Annotated[Path | None, _option("F", "The areas of a --demand that has no positions.", "Tables")] = None,
    existing: Annotated[Path | None, _option("F", "A register of chargers.", "Tables")] = None,
    distances: Annotated[Path | None, _option("F", "Travel distances, as a list or a matrix.", "Tables")] = None,
    districts: Annotated[Path | None, _option("F", "Polygons with names, and any people or cars.", "Tables")] = None,
    substations: Annotated[Path | None, _option("F", "The grid operator's file of headroom.", "Tables")] = None,
    study: Annotated[str, _option("STUDY", "Only add --substations to this study.", "Tables", "--study")] = "",
    osm: Annotated[Path | None, _option("F", "An .osm.pbf or .osm file.", "OpenStreetMap")] = None,
    place: Annotated[str, _option("NAME", "Look a place up and download it.", "OpenStreetMap")] = "",
    pick: Annotated[int | None, _option("N", "Take this match of --place without asking.", "OpenStreetMap")] = None,
    box: Annotated[str, _option("W,S,E,N", "Keep only what lies in this box.", "OpenStreetMap")] = "",
    boundary: Annotated[Path | None, _option("F", "Keep only what lies in these polygons.", "OpenStreetMap")] = None,
    uses: Annotated[
        bool, _flag("--uses", "Plan overnight, daytime and fast charging, at typical prices.", "Assumptions")
    ] = False,
    population: Annotated[float | None, _option("N", "People to spread over the map's homes.", "Assumptions")] = None,
    assume: Annotated[
        list[str] | None, _option("KEY=VALUE", f"One of {', '.join(Assumptions.model_fields)}.", "Assumptions")
    ] = None,
    prices: Annotated[
        str, _option("thesis|typical", "With typical: real prices, the peak hour and a budget to match.", "Assumptions")
    ] = "thesis",
    private: Annotated[bool, _flag("--include-private", "Keep private chargers and car parks.", "Assumptions")] = False,
    closed: Annotated[bool, _flag("--include-closed", "Keep chargers that are out of service.", "Assumptions")] = False,
    crs: Annotated[str, _option("CODE", "The system of x and y, such as EPSG:3414, or 'plane'.", "Corrections")] = "",
    column: Annotated[
        list[str] | None, _option("TABLE.MEANING=HEADER", "Such as sites.places=Bays; blank for none.", "Corrections")
    ] = None,
    means: Annotated[
        list[str] | None,
        _option("TABLE.MEANING:VALUE=SENSE", "Such as existing.status:Paused=closed.", "Corrections"),
    ] = None,
    shared_area: Annotated[
        bool, _flag("--shared-area", "Leave out rows beyond the map or the other tables.", "Corrections")
    ] = False,
    swap: Annotated[list[str] | None, _option("TABLE", "Swap its latitude and longitude.", "Corrections")] = None,
    sheet: Annotated[list[str] | None, _option("TABLE=NAME", "The sheet or layer to read.", "Corrections")] = None,
    encoding: Annotated[str, _option("NAME", "The tables' encoding, such as cp1253.", "Corrections")] = "",
    decimal: Annotated[str, _option(".|,", "The tables' decimal mark.", "Corrections")] = "",
    distance_unit: Annotated[str, _option("UNIT", "Of --distances: km, m, mi, ft, min, s or h.", "Corrections")] = "",
    speed: Annotated[float | None, _option("KMH", "Turns travel times into distances.", "Corrections")] = None,
    headroom_unit: Annotated[str, _option("UNIT", "Of --substations: kW, kVA, MW or MVA.", "Corrections")] = "",
) -> None:
    """Make a study from tables, map files and population rasters, and from OpenStreetMap."""
    from evplanner.files.importing import outputs
    from evplanner.files.importing.order import Order
    from evplanner.samples.catalog import open_study

    given = {"demand": demand, "shapes": shapes, "sites": sites, "existing": existing, "distances": distances}
    given |= {"districts": districts, "substations": substations}
    assumptions = Assumptions.usual(uses).changed(parse_assignments(assume or ()))
    order = Order(
        tables={kind: path for kind, path in given.items() if path is not None},
        options=ImportOptions(
            out.resolve().name,
            assumptions,
            population,
            private,
            closed,
            distance_unit,
            prices=prices_named(prices),
            uses=uses,
            speed_kmh=speed,
            shared_area=shared_area,
            headroom_unit=headroom_unit,
        ),
        osm=osm,
        place=place,
        box=box,
        boundary=boundary,
        crs=crs,
        columns=parse_assignments(column or ()),
        values=dict(map(_meant, means or ())),
        swapped=swap or (),
        parts=parse_assignments(sheet or ()),
        encoding=encoding,
        decimal=decimal,
        out=out,
        study=open_study(study) if study else None,
    )
    with working("Reading the tables"):
        sheets = order.open_sheets()
    guesses = outputs.guess_lines(sheets)
    try:
        imported = order.carry_out(sheets, lambda places: _confirmed(places, pick), say)
    except InputError:
        # A wrong guess is often the cause.
        for line in guesses:
            answer(line)
        raise
    with working(f"Writing to {out}"):
        written = outputs.write_import(imported, sheets, out)
    _report(imported, guesses, written, out)


def _meant(text: str) -> tuple[str, str]:
    """The value may itself hold an equals sign, as `<=5` does."""
    key, equals, sense = text.rpartition("=")
    if not equals:
        raise InputError(f"'{text}' must have the form TABLE.MEANING:VALUE=SENSE.")
    return key.strip(), sense.strip()


def _confirmed(places: "Sequence[Place]", pick: int | None) -> "Place":
    """The match that the user picks. With no terminal to ask on, the likeliest."""
    from evplanner.files.importing.order import picked

    if pick is None and sys.stdin is not None and sys.stdin.isatty():
        pick = typer.prompt("Download which area? (0 for none)", default=1, type=int, err=True)
    elif pick is None:
        pick = 1
        say("Taking the first. Choose another with --pick N.")
    return picked(places, pick)


def _report(imported: "Imported", guesses: list[str], written: list[str], out: Path) -> None:
    from evplanner.files.importing.outputs import LEFT_OUT, finding_lines

    left_out = imported.findings.left_out
    lines = finding_lines(imported.findings) + guesses
    if left_out:
        lines.append(f"All {len(left_out):,} rows left out are listed in {out / LEFT_OUT}.")
    if imported.study is not None:
        quoted = subprocess.list2cmdline([out]) if sys.platform == "win32" else shlex.quote(str(out))
        lines.append(f"Wrote the study. Next: evplanner solve {quoted}")
    elif written:
        lines += [f"Wrote {written[0]} to {out}, which is not yet a whole study.", imported.missing]
    answer("\n".join(lines))
    if not written:
        raise InputError("Neither demand nor sites were found. Add tables with --demand and --sites.")

"""Grid files, the thesis's instance format."""

import math
import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from evplanner.files.tabular.tables import cell_text
from evplanner.files.tabular.text import count_lines, decode
from evplanner.model import limits
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.errors import InputError
from evplanner.model.geometry import manhattan_km, straight_km
from evplanner.model.places import Demand, Places, Sites
from evplanner.model.settings import Settings
from evplanner.model.study import Grid, Study

# Each section: what messages call it, its numbers a row, and its title as the thesis writes it.
_SECTIONS = (
    ("clients", 1, "clients"),
    ("sites", 1, "candidate facilities"),
    ("places", 1, "values corresponding to the charging positions for each candidate facility"),
    ("power", 1, "values corresponding to the total capacity for each candidate facility"),
    ("client limits", 2, "constraints between facilities and clients"),
    ("spacings", 3, "constraints between facilities"),
    ("site-to-site distances", 4, "shortest paths and Euclidean distances between candidate facilities"),
    ("client-to-site distances", 4, "shortest paths and Euclidean distances between clients and candidate facilities"),
)


def grid_study(name: str, grid: Grid, clients: Ints, sites: Ints, room: Floats, stations: int) -> Study:
    """The study that a grid means. `room` holds each site's places and power."""
    settings = Settings(
        stations=stations,
        distance="manhattan",
        radius_on="straight",
        spacing_km=max((km for _, _, km in grid.pair_spacings), default=0.0),
    )
    none = np.zeros(len(sites), dtype=np.int64)
    return Study(
        name=name,
        demand=Demand(
            *_cells(clients, grid.side), np.ones(len(clients), dtype=np.int64), np.full(len(clients), np.nan)
        ),
        sites=Sites(
            *_cells(sites, grid.side),
            places=room[:, 0],
            power_kw=room[:, 1],
            site_cost=np.full(len(sites), np.nan),
            status=("candidate",) * len(sites),
            installed_level2=none,
            installed_level3=none,
        ),
        settings=settings,
        geographic=False,
        grid=grid,
    )


def _cells(cells: Ints, side: int) -> tuple[tuple[str, ...], tuple[str, ...], Floats]:
    return tuple(map(str, cells.tolist())), ("",) * len(cells), _positions(cells, side)


def _positions(cells: Ints | Floats, side: int) -> Floats:
    return np.column_stack((cells % side, cells // side)).astype(np.float64)


class _Reader:
    """The lines of a grid file, section by section."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.lines = [(n, line) for n, line in enumerate(map(str.strip, text.splitlines()), 1) if line]
        self.at = 0
        self.rows: dict[str, list[int]] = {}

    def error(self, section: str, index: int, cause: str) -> InputError:
        return InputError.at(self.file, self.rows[section][index], cause)

    def numbers(self, section: str, count: int, width: int) -> Floats:
        lines = self.lines[self.at : self.at + count]
        self.at += count
        self.rows[section] = [number for number, _ in lines]
        values = []
        for index, (_, line) in enumerate(lines):
            if line.endswith(":"):
                raise self.error(section, index, f"the {section} end after {index} of their {count} rows.")
            try:
                values.append([float(word) for word in line.replace(",", ".").split()])
            except ValueError:
                values.append([])
            if len(values[-1]) != width:
                cut = " The file may be truncated." if lines[index] == self.lines[-1] else ""
                raise self.error(section, index, f"the {section} need {width} number(s) a row, not '{line[:60]}'.{cut}")
        if len(lines) < count:
            raise self.truncated(f"after {len(lines)} of the {count} rows of {section}")
        array = np.array(values, dtype=np.float64).reshape(count, width)
        self.require(
            section, ((array >= 0) & (array <= limits.LARGEST_NUMBER)).all(axis=1), "a number is negative or too large"
        )
        return array

    def section(self, name: str, width: int, expected: int | None) -> Floats:
        if self.at == len(self.lines):
            raise self.truncated(f"before the {name}")
        number, line = self.lines[self.at]
        title = re.fullmatch(r"([0-9]{1,12})\b.*:", line)
        if title is None:
            cause = f"expected the title of the {name}, with their row count and a colon, not '{line[:60]}'."
            raise InputError.at(self.file, number, cause)
        if expected not in (None, int(title[1])):
            raise InputError.at(self.file, number, f"the {name} have {title[1]} rows, and line 1 calls for {expected}.")
        self.at += 1
        return self.numbers(name, int(title[1]), width)

    def require(self, section: str, holds: Bools | np.bool_, cause: str) -> None:
        for index in np.flatnonzero(~holds).tolist():
            raise self.error(section, index, f"in the {section}, {cause}.")

    def truncated(self, where: str) -> InputError:
        last = self.lines[-1][0] if self.lines else None
        return InputError.at(self.file, last, f"the file is truncated: it ends {where}.")


def read_grid(data: bytes, file: str) -> Study:
    """Read a grid file. Its distance rows must agree with its cells."""
    limits.refuse_above(limits.DISTANCE_ROWS, count_lines(data), f"rows in {file}")
    reader = _Reader(decode(data, file), file)
    if not reader.lines or not re.fullmatch(r"([0-9]{1,9}\s+){3}[0-9]{1,9}", reader.lines[0][1]):
        raise InputError.at(file, 1, "a grid file starts with four whole numbers: cells, clients, sites and P.")
    cells, n_clients, n_sites, stations = map(int, reader.numbers("sizes", 1, 4)[0])
    if not n_clients or not n_sites:
        raise InputError.at(file, 1, "a grid needs at least one client and one site.")
    limits.refuse_above(limits.GRID_SIDE**2, cells, f"cells in the grid of {file}")
    counts = (n_clients, n_sites, n_sites, n_sites, None, None, None, None)
    clients, sites, places, power, client_limits, spacings, between, to_sites = (
        reader.section(name, width, count) for (name, width, _), count in zip(_SECTIONS, counts, strict=True)
    )
    if reader.at < len(reader.lines):
        raise InputError.at(file, reader.lines[reader.at][0], "there are more rows than the last title counts.")
    for name, values in (("clients", clients), ("sites", sites), ("places", places)):
        reader.require(name, values[:, 0] % 1 == 0, "a number must be whole")
    side = _side(cells, np.concatenate((to_sites, between)))
    for name, values in (("clients", clients), ("sites", sites)):
        reader.require(name, values[:, 0] < side * side, f"a cell lies outside the grid of {side * side} cells")
        first = np.unique(values, return_index=True)[1]
        reader.require(name, np.isin(np.arange(len(values)), first), "a cell is a duplicate")
    for (name, _, _), rows, origins in zip(_SECTIONS[6:], (between, to_sites), (sites, clients), strict=True):
        reader.require(
            name, np.isin(rows[:, 0], origins) & np.isin(rows[:, 1], sites), "a cell is not one of those listed"
        )
        reader.require(name, _agree(rows, side), f"a distance is not that of these cells on a grid of side {side}")
    grid = Grid(
        side, tuple(client_limits[:, 1].tolist()), tuple((int(a), int(b), km) for a, b, km in spacings.tolist())
    )
    client_cells = clients[:, 0].astype(np.int64)
    site_cells = sites[:, 0].astype(np.int64)
    return grid_study(PurePath(file).stem, grid, client_cells, site_cells, np.hstack((places, power)), stations)


def _side(cells: int, rows: Floats) -> int:
    """The side of the grid. Some files count only their occupied cells; the distances then tell."""
    least = math.isqrt(max(cells - 1, 0)) + 1
    sample = rows[:: max(len(rows) // 200, 1)]
    return (
        next((side for side in range(least, limits.GRID_SIDE + 1) if _agree(sample, side).mean() > 0.9), least)
        if len(rows)
        else least
    )


def _agree(rows: Floats, side: int) -> Bools:
    a = _positions(rows[:, 0], side)
    b = _positions(rows[:, 1], side)
    return (rows[:, 2] == manhattan_km(a, b, False)) & (np.abs(rows[:, 3] - straight_km(a, b, False)) < 0.01)


def write_grid(study: Study) -> bytes:
    """Write a grid file. Of the settings it holds only `stations` and `spacing_km`."""
    grid = study.grid
    demand = study.demand
    sites = study.sites
    stations = study.settings.stations
    if grid is None or not fits_grid_file(study):
        raise InputError(
            "A grid file holds only a grid with a number of stations, one vehicle a client and plain candidate "
            "sites. Save this study as a folder or a zip."
        )
    spacings = grid.pair_spacings
    spacing = study.settings.spacing_km
    if max((km for _, _, km in spacings), default=0.0) != spacing:
        spacings = tuple((a, b, spacing) for a, b, _ in spacings or ((0, 1, 0),))
    sections: Sequence[Sequence[str]] = (
        demand.ids,
        sites.ids,
        [cell_text(value) for value in sites.places.tolist()],
        [cell_text(value) for value in sites.power_kw.tolist()],
        [f"{number} {cell_text(limit)}" for number, limit in enumerate(grid.client_limits)],
        [f"{a} {b} {cell_text(km)}" for a, b, km in spacings],
        _distance_rows(sites, sites),
        _distance_rows(demand, sites),
    )
    lines = [f"{grid.side**2} {len(demand)} {len(sites)} {stations}"]
    for (_, _, title), rows in zip(_SECTIONS, sections, strict=True):
        lines += [f"{len(rows)} {title}:", *rows]
    return ("\n".join(lines) + "\n").encode()


def fits_grid_file(study: Study) -> bool:
    """Whether `write_grid` can write the study."""
    return study.grid is not None and study.settings.stations != "any" and _fits_the_format(study, study.grid)


def _fits_the_format(study: Study, grid: Grid) -> bool:
    demand = study.demand
    sites = study.sites
    for places in (demand, sites):
        if not all(id_.isdecimal() and int(id_) < grid.side**2 for id_ in places.ids):
            return False
        if not np.array_equal(places.xy, _positions(np.array(places.ids, dtype=np.int64), grid.side)):
            return False
    plain_sites = sites.having("candidate") & np.isnan(sites.site_cost) & ~np.isnan(sites.places + sites.power_kw)
    return bool(plain_sites.all() and ((demand.vehicles == 1) & (demand.unit_weight == 1)).all())


def _distance_rows(origins: Places, sites: Sites) -> list[str]:
    rows = []
    for origin in sorted(range(len(origins)), key=lambda row: int(origins.ids[row])):
        xy = origins.xy[origin]
        cell = origins.ids[origin]
        distances = zip(
            sites.ids,
            manhattan_km(xy, sites.xy, False).tolist(),
            straight_km(xy, sites.xy, False).tolist(),
            strict=True,
        )
        rows += [
            f"{cell} {site} {path:.0f} {line:.6f}"
            for site, path, line in distances
            if origins is not sites or site != cell
        ]
    return rows

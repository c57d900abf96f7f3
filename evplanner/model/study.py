"""A study: demand points, sites and settings. Studies are never changed in place."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from evplanner.model.about import About, Facts, row_marks
from evplanner.model.arrays import Bools, Floats, Ints, totals
from evplanner.model.basemap import Basemap
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import InputError, unknown
from evplanner.model.geometry import TOLERANCE_KM, manhattan_km, straight_km
from evplanner.model.goals import GOALS, Goal
from evplanner.model.phases import Phase, UnreadPhases
from evplanner.model.progress import Progress, silent
from evplanner.model.roads.cache import Routed
from evplanner.model.roads.network import RoadNetwork
from evplanner.model.settings import Settings

STATUSES = ("candidate", "required", "excluded", "existing")
SITE_LIMITS = ("max_level2", "max_level3")


@dataclass(frozen=True, eq=False)
class Places:
    """Rows with an id, a name and a position. `extra` keeps all other columns, as text."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    xy: Floats
    extra: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} rows>"

    @cached_property
    def index(self) -> dict[str, int]:
        """The row of each id."""
        return {id_: row for row, id_ in enumerate(self.ids)}

    @cached_property
    def marks(self) -> Ints:
        """What an `Origin` knows these rows by."""
        return row_marks(self.xy)

    def label(self, row: int) -> str:
        """What to call a row in a sentence."""
        return self.names[row] or self.ids[row]

    def cell(self, column: str, row: int) -> str:
        """A row's text in a further column, whatever the case of its header; blank if there is no such column."""
        return next((cells[row] for header, cells in self.extra.items() if header.casefold() == column), "")


@dataclass(frozen=True, eq=False, repr=False)
class Demand(Places):
    """Where vehicles start from. `weight` is NaN where it is left to default to `vehicles`."""

    vehicles: Ints
    weight: Floats
    grown_from: "tuple[Demand, float] | None" = field(default=None, kw_only=True)
    """The demand as its table states it, and the growth that made this of it."""

    @property
    def stated(self) -> "Demand":
        """The demand before any growth."""
        return self if self.grown_from is None else self.grown_from[0]

    @cached_property
    def marks(self) -> Ints:
        """Other counts at the same places are another demand."""
        return row_marks(self.xy, self.vehicles)

    def grown(self, growth: float) -> "Demand":
        """The stated demand times `growth`. The running total is rounded, so vehicles stay whole and none is lost."""
        stated = self.stated
        if growth == 1:
            return stated
        if self.grown_from is not None and self.grown_from[1] == growth:
            return self
        running = np.floor(np.cumsum(stated.vehicles) * growth + 0.5 + 1e-9)
        vehicles = np.diff(running, prepend=0.0).astype(np.int64)
        weight = np.where(np.isnan(stated.weight), np.nan, stated.unit_weight * vehicles)
        return replace(stated, vehicles=vehicles, weight=weight, grown_from=(stated, growth))

    @cached_property
    def unit_weight(self) -> Floats:
        """What one kilometre of one vehicle adds to the objective."""
        weight = np.where(np.isnan(self.weight), self.vehicles, self.weight)
        return np.where(self.vehicles > 0, weight / np.maximum(self.vehicles, 1), 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Places):
    """Where stations stand or may stand. A figure that may be blank is NaN there."""

    places: Floats
    power_kw: Floats
    site_cost: Floats
    status: tuple[str, ...]
    installed_level2: Ints
    installed_level3: Ints
    max_level2: Floats = field(default_factory=lambda: np.empty(0), kw_only=True)
    max_level3: Floats = field(default_factory=lambda: np.empty(0), kw_only=True)
    """The most chargers of a level to buy at each site. Left out, they are all blank."""

    def __post_init__(self) -> None:
        for name in SITE_LIMITS:
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self), np.nan))

    def address(self, row: int) -> str:
        """The street, neighbourhood and district of a site, as far as the table has them and its name does not."""
        parts = dict.fromkeys(self.cell(column, row) for column in ("street", "neighbourhood", "district"))
        return ", ".join(part for part in parts if part not in self.names[row])

    def having(self, *statuses: str) -> Bools:
        """Which sites have one of these statuses."""
        return np.array([status in statuses for status in self.status], dtype=bool)


@dataclass(frozen=True, eq=False)
class Districts:
    """The names of the districts, and the place among them of each demand point's own; -1 if it is in none."""

    names: tuple[str, ...]
    of_point: Ints

    def totals(self, values: Ints) -> Ints:
        """Sum a figure of the demand points by district."""
        return totals(self.of_point + 1, values, len(self.names) + 1)[1:]


def share_of(share: float, vehicles: int) -> int:
    """How many vehicles a share asks for."""
    return max(math.ceil(share * vehicles - 1e-9), 0)


@dataclass(frozen=True)
class Grid:
    """What a grid file holds beyond the model, kept so that it can be written again."""

    side: int
    client_limits: tuple[float, ...] = ()
    pair_spacings: tuple[tuple[int, int, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Study:
    """One planning question. Positions are (lon, lat) if `geographic`, else (x, y) in km.

    `demand` is the demand after the settings' `growth`.
    """

    name: str
    demand: Demand
    sites: Sites
    settings: Settings
    geographic: bool
    distances: DistanceTable | None = None
    roads: RoadNetwork | None = None
    grid: Grid | None = None
    about: About = field(default_factory=About)
    outlines: tuple[Floats, ...] = ()
    """Lines drawn behind the plan, such as district borders."""
    basemap: Basemap | None = None
    phases: tuple[Phase, ...] = ()
    """Those of a roll-out, by year. A single plan ignores them."""
    unread_phases: UnreadPhases | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.settings, Settings):
            raise InputError("A study is made by `load`, `from_frames` or `import_study`, and changed by its methods.")
        object.__setattr__(self, "demand", self.demand.grown(self.settings.growth))
        if self.about.assumptions or self.about.origins:
            object.__setattr__(self, "about", self.about.true_of(self._facts()))
        if self.settings.district_share > 0 and not self.districts.names:
            column, others = self.settings.district_column, ", ".join(self.demand.extra) or "none"
            raise InputError(
                f"district_share needs districts, and the demand names none in a column '{column}'. "
                f"Add that column, or give another as district_column. Its further columns are: {others}."
            )
        if self.settings.distance == "table" and self.distances is None:
            raise InputError('distance = "table" needs a distances.csv, and this study has none.')
        if self.settings.routed and (self.roads is None or not self.geographic):
            raise InputError(
                f'distance = "{self.settings.distance}" needs a road network and positions in lat and lon. '
                "Import the study with an OpenStreetMap file."
            )

    def _facts(self) -> Facts:
        demand = self.demand.stated
        new = ~self.sites.having("existing")
        candidates = {"number of places": self.sites.places[new], "power": self.sites.power_kw[new]}
        return Facts(self.settings, demand.vehicles, demand.marks, self.sites.marks, candidates)

    def __repr__(self) -> str:
        statuses = ", ".join(f"{count:,} {status}" for status, count in Counter(self.sites.status).items())
        usual = Settings().flat()
        shown = {
            key: value
            for key, value in self.settings.flat().items()
            if key in ("stations", "budget", "radius_km") or value != usual[key]
        }
        return (
            f"Study {self.name!r}\n"
            f"  demand points: {len(self.demand):,} ({int(self.demand.vehicles.sum()):,} vehicles a day)\n"
            f"  sites: {len(self.sites):,} ({statuses})\n"
            f"  settings: {', '.join(f'{key}={value!r}' for key, value in shown.items())}"
        )

    def with_settings(self, changes: Mapping[str, Any] | Settings) -> "Study":
        """A copy with some settings changed, by their dotted names: `{"level3.cost": 9000}`."""
        return replace(self, settings=self.settings.changed(changes))

    def with_status(self, site_id: str | int, status: str) -> "Study":
        """A copy in which one site has another status."""
        site_id, status = str(site_id), str(status)
        if site_id not in self.sites.index:
            raise InputError(f"There is no site '{site_id}'.")
        if status not in STATUSES:
            raise InputError(unknown("status", status, STATUSES))
        statuses = list(self.sites.status)
        statuses[self.sites.index[site_id]] = status
        return replace(self, sites=replace(self.sites, status=tuple(statuses)))

    @property
    def goal(self) -> Goal:
        """What makes one plan better than another."""
        return GOALS[self.settings.goal]

    @cached_property
    def districts(self) -> Districts:
        """The districts that the settings' `district_column` names."""
        wanted, columns = self.settings.district_column, self.demand.extra
        alike = (cells for header, cells in columns.items() if header.casefold() == wanted.casefold())
        cells = columns.get(wanted) or next(alike, ("",) * len(self.demand))
        names = tuple(sorted(set(cells) - {""}))
        number = {name: at for at, name in enumerate(names)}
        return Districts(names, np.array([number.get(cell, -1) for cell in cells], dtype=np.int64))

    def straight_km(self, demand: Ints, site: Ints) -> Floats:
        """Straight-line distances between rows of the two tables. The arguments broadcast."""
        return straight_km(self.demand.xy[demand], self.sites.xy[site], self.geographic)

    def travel_km(self, demand: Ints, site: Ints) -> Floats:
        """Travel distances, `inf` where there is no route. The arguments broadcast.

        Road distances beyond the radius may also be `inf`.
        """
        if self.travel_table is not None:
            return self.travel_table.lookup(demand, site)
        if self.settings.distance == "manhattan":
            return manhattan_km(self.demand.xy[demand], self.sites.xy[site], self.geographic)
        return self.straight_km(demand, site) * self.settings.detour

    @property
    def network(self) -> RoadNetwork | None:
        """The roads or the footways that trips follow, if they follow any."""
        if self.roads is None or not self.settings.routed:
            return None
        return self.roads.on_foot if self.settings.distance == "walking" else self.roads

    @cached_property
    def travel_table(self) -> DistanceTable | None:
        """The distances in force, where positions alone do not give them."""
        if routed := self.route():
            return routed.table
        return self.distances if self.settings.distance == "table" else None

    def route(self, progress: Progress = silent) -> Routed | None:
        """The distances along the network, if trips follow one. `progress` hears only of those not found before."""
        if self.network is None:
            return None
        within = self.settings.radius_km + TOLERANCE_KM if self.settings.radius_on == "travel" else np.inf
        return self.network.routed(self.demand.xy, self.sites.xy, within, progress)

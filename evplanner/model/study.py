"""A study: demand points, sites and settings. Studies are never changed in place."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import InputError, unknown
from evplanner.model.geometry import TOLERANCE_KM, manhattan_km, straight_km
from evplanner.model.roads.network import RoadNetwork
from evplanner.model.settings import Settings

STATUSES = ("candidate", "required", "excluded", "existing")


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

    def label(self, row: int) -> str:
        """What to call a row in a sentence."""
        return self.names[row] or self.ids[row]


@dataclass(frozen=True, eq=False, repr=False)
class Demand(Places):
    """Where vehicles start from. `weight` is NaN where it is left to default to `vehicles`."""

    vehicles: Ints
    weight: Floats

    @cached_property
    def unit_weight(self) -> Floats:
        """What one kilometre of one vehicle adds to the objective."""
        weight = np.where(np.isnan(self.weight), self.vehicles, self.weight)
        return np.where(self.vehicles > 0, weight / np.maximum(self.vehicles, 1), 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Places):
    """Where stations stand or may stand. `places`, `power_kw` and `site_cost` are NaN if blank."""

    places: Floats
    power_kw: Floats
    site_cost: Floats
    status: tuple[str, ...]
    installed_level2: Ints
    installed_level3: Ints

    def having(self, *statuses: str) -> Bools:
        """Which sites have one of these statuses."""
        return np.array([status in statuses for status in self.status], dtype=bool)


@dataclass(frozen=True)
class Grid:
    """What a grid file holds beyond the model, kept so that it can be written again."""

    side: int
    client_limits: tuple[float, ...] = ()
    pair_spacings: tuple[tuple[int, int, float], ...] = ()


@dataclass(frozen=True)
class About:
    """What a reader of a plan should know of its data, one sentence an entry."""

    description: str = ""
    assumptions: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Study:
    """One planning question. Positions are (lon, lat) if `geographic`, else (x, y) in km."""

    name: str
    demand: Demand
    sites: Sites
    settings: Settings
    geographic: bool
    distances: DistanceTable | None = None
    roads: RoadNetwork | None = None
    grid: Grid | None = None
    about: About = About()
    outlines: tuple[Floats, ...] = ()
    """Lines drawn behind the plan, such as district borders."""

    def __post_init__(self) -> None:
        if not isinstance(self.settings, Settings):
            raise InputError("A study is made by `load`, `from_frames` or `import_study`, and changed by its methods.")
        if self.settings.distance == "table" and self.distances is None:
            raise InputError('distance = "table" needs a distances.csv, and this study has none.')
        if self.settings.distance == "roads" and (self.roads is None or not self.geographic):
            raise InputError(
                'distance = "roads" needs a road network and positions in lat and lon. '
                "Import the study with an OpenStreetMap file."
            )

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

    @cached_property
    def travel_table(self) -> DistanceTable | None:
        """The distances in force, where positions alone do not give them."""
        settings = self.settings
        if settings.distance == "roads" and self.roads is not None:
            within = settings.radius_km + TOLERANCE_KM if settings.radius_on == "travel" else np.inf
            return self.roads.travel(self.demand.xy, self.sites.xy, within)
        return self.distances if settings.distance == "table" else None

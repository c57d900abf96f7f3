"""A study: demand points, sites and settings. Studies are never changed in place."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evplanner.model.about import About, Facts
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.basemap import Basemap
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import InputError, unknown
from evplanner.model.geometry import TOLERANCE_KM, manhattan_km, straight_km
from evplanner.model.goals import GOALS, Goal
from evplanner.model.options import flatten
from evplanner.model.phases import Phase, UnreadPhases
from evplanner.model.places import STATUSES, Demand, Districts, Sites
from evplanner.model.progress import Progress, silent
from evplanner.model.roads.cache import Routed, SharedOrigins
from evplanner.model.roads.network import RoadNetwork
from evplanner.model.settings import Settings
from evplanner.model.substations import ASSUMED_FEEDER, FEEDER, Substations
from evplanner.model.text import encodable
from evplanner.model.units import VEHICLES, VISITS, Unit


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
class Use:
    """A kind of charging, as a study of its own with only its rows and its settings.

    A study without uses has one, which has no name and is that study itself.
    """

    name: str
    rows: Ints
    """Its rows of the whole study's demand."""
    study: "Study"
    least_share: float = 0.0

    @property
    def unit(self) -> Unit:
        """What its demand counts."""
        return self.study.unit

    @property
    def visits_per_day(self) -> float:
        """How often one of its vehicles comes."""
        return self.unit.visits_per_day

    @property
    def vehicles(self) -> str:
        """The same with its name, where it has one."""
        return f"{self.unit} of the use '{self.name}'" if self.name else str(self.unit)

    def key(self, setting: str) -> str:
        """The dotted name by which a setting is changed for this use alone."""
        return f"uses.{self.name}.{setting}" if self.name else setting

    def prefixed(self, sentence: str) -> str:
        """A sentence on this use, which says which one it is where there are several."""
        return f"Use '{self.name}': {sentence}" if self.name else sentence


@dataclass(frozen=True, eq=False)
class Study:
    """One planning question. Positions are (lon, lat) if `geographic`, else (x, y) in km.

    `demand` is the demand after the settings' `growth`, and its weights include each use's importance.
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
    substations: Substations = field(default_factory=Substations)
    shared_origins: SharedOrigins | None = field(default=None, kw_only=True)
    """Of one use's study: what it is routed together with."""
    row_unit: Unit = field(default=VEHICLES, kw_only=True)
    """Of one use's study: what its rows count."""

    def __post_init__(self) -> None:
        if not isinstance(self.settings, Settings):
            raise InputError("A study is made by `load`, `from_frames` or `import_study`, and changed by its methods.")
        object.__setattr__(self, "name", encodable(self.name))
        self._refuse_lacking_distances()
        object.__setattr__(self, "demand", self._demand_in_force())
        if self.about.assumptions or self.about.origins:
            object.__setattr__(self, "about", self.about.true_of(self._facts()))
        self._refuse_what_is_lacking()

    def _demand_in_force(self) -> Demand:
        if not self.has_uses:
            return self.demand.grown(self.settings.growth)
        stated = self.demand.stated
        vehicles = self.joined([use.study.demand.vehicles for use in self.uses])
        weight = self.joined([use.study.demand.weight for use in self.uses])
        return replace(stated, vehicles=vehicles, weight=weight, grown_from=(stated, math.nan))

    def _refuse_lacking_distances(self) -> None:
        ways = {f"uses.{name}.distance": own.distance for name, own in self.settings.by_use}
        for key, way in {"distance": self.settings.distance, **ways}.items():
            if way == "table" and self.distances is None:
                raise InputError(f'{key} = "table" needs a distances.csv, and this study has none.')
            if way in ("roads", "walking") and (self.roads is None or not self.geographic):
                raise InputError(
                    f'{key} = "{way}" needs a road network and positions in lat and lon. '
                    "Import the study with an OpenStreetMap file."
                )

    def _refuse_what_is_lacking(self) -> None:
        floors = [self.settings.district_share, *(own.district_share for _, own in self.settings.by_use)]
        if any(floors) and not self.districts.names:
            column = self.settings.district_column
            others = ", ".join(self.demand.extra) or "none"
            raise InputError(
                f"district_share needs districts, and the demand names none in a column '{column}'. "
                f"Add that column, or give another as district_column. Its further columns are: {others}."
            )
        for row, name in enumerate(self.sites.column(FEEDER) if len(self.substations) else ()):
            if name and name not in self.substations.index:
                raise InputError(
                    f"Site '{self.sites.ids[row]}': {unknown('substation', name, self.substations.ids[:50])}"
                )

    def _facts(self) -> Facts:
        demand = self.demand.stated
        new = ~self.sites.having("existing")
        candidates = {"number of places": self.sites.places[new], "power": self.sites.power_kw[new]}
        return Facts(
            self.settings,
            demand.vehicles,
            round(self.total(demand.vehicles)),
            demand.marks,
            self.sites.marks,
            candidates,
        )

    def __repr__(self) -> str:
        statuses = ", ".join(f"{count:,} {status}" for status, count in Counter(self.sites.status).items())
        usual = Settings().flat()
        shown = {
            key: value
            for key, value in self.settings.flat().items()
            if key in ("stations", "budget", "radius_km") or value != usual.get(key, value)
        }
        demands = (use.prefixed(use.unit.counted(use.study.demand.vehicles.sum())) for use in self.uses)
        return (
            f"Study {self.name!r}\n"
            f"  demand points: {len(self.demand):,} ({'; '.join(demands)})\n"
            f"  sites: {len(self.sites):,} ({statuses})\n"
            f"  settings: {', '.join(f'{key}={value!r}' for key, value in shown.items())}"
        )

    def with_settings(self, changes: Mapping[str, Any] | Settings) -> "Study":
        """A copy with some settings changed, by their dotted names: `{"level3.cost": 9000}`.

        A substation's headroom may be changed in the same way: `{"substations.North.headroom_kw": 300}`.
        """
        flat = flatten(changes) if isinstance(changes, Mapping) else {}
        if headrooms := {key: value for key, value in flat.items() if key.startswith("substations.")}:
            settings = self.settings.changed({key: value for key, value in flat.items() if key not in headrooms})
            return replace(self, settings=settings, substations=self.substations.changed(headrooms))
        return replace(self, settings=self.settings.changed(changes))

    def with_status(self, site_id: str | int, status: str) -> "Study":
        """A copy in which one site has another status."""
        site_id = str(site_id)
        status = str(status)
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
        cells = self.demand.column(self.settings.district_column)
        names = tuple(sorted(set(cells) - {""}))
        number = {name: at for at, name in enumerate(names)}
        return Districts(names, np.array([number.get(cell, -1) for cell in cells], dtype=np.int64))

    @cached_property
    def substation_of_site(self) -> Ints:
        """The row of each site's substation; -1 where it has none."""
        return np.array([self.substations.index.get(name, -1) for name in self.sites.column(FEEDER)], dtype=np.int64)

    @cached_property
    def substation_is_assumed(self) -> Bools:
        """The sites whose substation is only the nearest one."""
        guessed = np.array(self.sites.column(ASSUMED_FEEDER)) == np.array(self.sites.column(FEEDER))
        return (self.substation_of_site >= 0) & guessed

    @property
    def has_uses(self) -> bool:
        """Whether the settings part the demand into uses."""
        return bool(self.settings.by_use)

    @property
    def uses(self) -> tuple[Use, ...]:
        """Each kind of charging, in the order of the settings. All share one layout, and each is assigned alone."""
        return self._named_uses or (Use("", np.arange(len(self.demand)), self),)

    @cached_property
    def _named_uses(self) -> tuple[Use, ...]:
        if not self.has_uses:
            return ()
        demands = self.demand.stated.by_use
        _refuse_stray_uses(demands, [name for name, _ in self.settings.by_use])
        settings = {name: self.settings.of_use(name) for name, _ in self.settings.by_use}
        uses = []
        for name, own in self.settings.by_use:
            rows, demand = demands[name]
            unit = Unit.of_use(own.visits_per_week)
            if (factor := own.importance * unit.visits_per_day) != 1:
                demand = replace(demand, weight=factor * demand.unit_weight * demand.vehicles)
            if not any(demand.column(self.settings.district_column)):
                settings[name] = settings[name].changed({"district_share": 0})
            alike = [other for other in settings if settings[other].distance == settings[name].distance]
            shared = None
            if settings[name].routed and len(alike) > 1:
                origins = np.unique(np.vstack([demands[other][1].xy for other in alike]), axis=0)
                shared = SharedOrigins(origins, max(_routed_km(settings[other]) for other in alike))
            distances = self.distances.from_rows(rows) if self.distances else None
            study = replace(
                self,
                demand=demand,
                settings=settings[name],
                distances=distances,
                about=About(),
                shared_origins=shared,
                row_unit=unit,
            )
            uses.append(Use(name, rows, study, own.least_share))
        return tuple(uses)

    @cached_property
    def use_of_point(self) -> Ints:
        """The place of each demand point's use among `uses`."""
        return self.joined([np.full(len(use.rows), at) for at, use in enumerate(self.uses)])

    @property
    def unit(self) -> Unit:
        """What the study's totals count. Uses are added up as visits a day."""
        return VISITS if self.has_uses else self.row_unit

    @cached_property
    def counts_as(self) -> Floats:
        """What one vehicle of each demand point comes to in `unit`."""
        return np.array([use.visits_per_day / self.unit.visits_per_day for use in self.uses])[self.use_of_point]

    def total(self, vehicles: Ints) -> float:
        """The sum of some vehicles at each demand point, in `unit`."""
        return float(vehicles @ self.counts_as)

    def joined(self, parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """A figure for every demand point, from that figure for the points of each use."""
        whole = np.empty(len(self.demand), dtype=np.result_type(*parts))
        for use, part in zip(self.uses, parts, strict=True):
            whole[use.rows] = part
        return whole

    def straight_km(self, demand: Ints, site: Ints) -> Floats:
        """Straight-line distances between rows of the two tables. The arguments broadcast."""
        return straight_km(self.demand.xy[demand], self.sites.xy[site], self.geographic)

    def travel_km(self, demand: Ints, site: Ints) -> Floats:
        """Travel distances, `inf` where there is no route. The arguments broadcast.

        Road distances beyond the radius may also be `inf`.
        """
        if self.has_uses:
            demand, site = np.broadcast_arrays(demand, site)
            km = np.empty(demand.shape)
            for at, use in enumerate(self.uses):
                own = self.use_of_point[demand] == at
                km[own] = use.study.travel_km(np.searchsorted(use.rows, demand[own]), site[own])
            return km
        if self.travel_table is not None:
            return self.travel_table.lookup(demand, site)
        if self.settings.distance == "manhattan":
            return manhattan_km(self.demand.xy[demand], self.sites.xy[site], self.geographic)
        return self.straight_km(demand, site) * self.settings.detour

    @property
    def network(self) -> RoadNetwork | None:
        """The roads or the footways that trips follow, if they follow any. With uses, ask each one's study."""
        if self.has_uses or self.roads is None or not self.settings.routed:
            return None
        return self.roads.on_foot if self.settings.distance == "walking" else self.roads

    @cached_property
    def travel_table(self) -> DistanceTable | None:
        """The distances in force, where positions alone do not give them."""
        if self.network is not None and (routed := self.route()):
            return routed.table
        return self.distances if self.settings.distance == "table" else None

    def route(self, progress: Progress = silent) -> Routed | None:
        """The distances along the network, if trips follow one. `progress` hears only of those not found before.

        With uses, those of each are found, and its own study gives them.
        """
        for use in self._named_uses:
            use.study.route(progress)
        if self.network is None:
            return None
        within = _routed_km(self.settings)
        if (shared := self.shared_origins) and within <= shared.within_km:
            routed = self.network.routed(shared.xy, self.sites.xy, shared.within_km, progress)
            if own := shared.part(routed, self.demand.xy):
                return own
        return self.network.routed(self.demand.xy, self.sites.xy, within, progress)


def _routed_km(settings: Settings) -> float:
    """How far along the roads a trip in reach may go."""
    return settings.radius_km + TOLERANCE_KM if settings.radius_on == "travel" else math.inf


def _refuse_stray_uses(demands: Mapping[str, tuple[Ints, Demand]], names: Sequence[str]) -> None:
    for name, (_, demand) in demands.items():
        if not name:
            raise InputError(
                f"The settings define uses, and demand point '{demand.ids[0]}' has none. "
                f"Give every row one of {', '.join(names)} in the column 'use'."
            )
        if name not in names:
            raise InputError(f"Demand point '{demand.ids[0]}' has an {unknown('use', name, names)}")
    for name in names:
        if name not in demands:
            raise InputError(
                f"The use '{name}' has no rows: no demand point names it in the column 'use', "
                f"which holds {', '.join(demands)}. Add its rows, or remove it from the settings."
            )

"""The judge of every plan. It reads the study alone, and shares no rule with any solver."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from numbers import Integral

import numpy as np

from evplanner.model.arrays import Floats, Ints, totals
from evplanner.model.erlang import blocking, offered_load
from evplanner.model.geometry import TOLERANCE_KM, near_blocks, straight_km
from evplanner.model.limits import LARGEST_NUMBER
from evplanner.model.plan import CheckedPlan, Plan, Station
from evplanner.model.settings import Settings
from evplanner.model.study import Study, share_of
from evplanner.model.tolerances import SLACK, money_tolerance


@dataclass(frozen=True)
class Verdict:
    """The rules that a plan breaks, one sentence each; or else the plan, measured."""

    violations: tuple[str, ...]
    plan: CheckedPlan | None = None

    @property
    def ok(self) -> bool:
        """Whether the plan keeps every rule."""
        return self.plan is not None

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True)
class _Room:
    """What a site offers to new chargers, after those it already has, and how many of each level it has."""

    places: float
    kw: float
    installed: tuple[int, int]
    fixed_cost: float
    new: bool
    most: tuple[int, int]
    """The most chargers of each level that may be bought."""


def check(study: Study, plan: Plan, *, cheapest: bool = True) -> Verdict:
    """Judge a plan against every rule of the model. A roll-out judges rule 9 itself, and turns `cheapest` off."""
    unreadable = tuple(_unreadable(study, plan))
    if unreadable:
        return Verdict(unreadable)
    rooms = [_room(study, study.sites.index[station.id]) for station in plan.stations]
    measured = _measure(study, plan, rooms)
    violations = (
        *_openings(study, measured),
        *_spacing(study, measured),
        *_chargers(study.settings, measured, rooms, cheapest),
        *_trips(study, measured),
        *_service(study, measured),
        *_shares(study, measured),
    )
    return Verdict(violations, None if violations else measured)


def _is_count(number: object) -> bool:
    return isinstance(number, int | Integral) and 0 <= int(number) <= LARGEST_NUMBER


def _unreadable(study: Study, plan: Plan) -> Iterator[str]:
    sites, demand = study.sites.index, study.demand.index
    for id_, count in Counter(station.id for station in plan.stations).items():
        if id_ not in sites:
            yield f"Station '{id_}' is not a site of the study."
        if count > 1:
            yield f"Station '{id_}' is listed {count} times."
    for station in plan.stations:
        if not (_is_count(station.level2) and _is_count(station.level3)):
            yield f"The chargers of station '{station.id}' must be whole numbers, 0 or more."
    for point, site, vehicles in plan.assignments:
        if point not in demand:
            yield f"'{point}' is not a demand point of the study."
        if site not in sites:
            yield f"'{point}' is sent to '{site}', which is not a site of the study."
        if not _is_count(vehicles):
            yield f"The vehicles from '{point}' to '{site}' must be a whole number, 0 or more."


def _room(study: Study, row: int) -> _Room:
    sites, settings = study.sites, study.settings
    places, kw, cost = float(sites.places[row]), float(sites.power_kw[row]), float(sites.site_cost[row])
    most = _most(settings, sites.max_level2[row]), _most(settings, sites.max_level3[row])
    if sites.status[row] != "existing":
        return _Room(
            places=settings.default_places if math.isnan(places) else places,
            kw=settings.default_power_kw if math.isnan(kw) else kw,
            installed=(0, 0),
            fixed_cost=settings.site_cost if math.isnan(cost) else cost,
            new=True,
            most=most,
        )
    two, three = int(sites.installed_level2[row]), int(sites.installed_level3[row])
    blank = math.isnan(places) or math.isnan(kw)
    return _Room(
        places=0 if blank else max(places - two - three, 0),
        kw=0 if blank else max(kw - _kw(settings, two, three), 0),
        installed=(two, three),
        fixed_cost=0.0,
        new=False,
        most=most,
    )


def _most(settings: Settings, own_limit: float) -> int:
    return settings.max_per_level if math.isnan(own_limit) else min(int(own_limit), settings.max_per_level)


def _kw(settings: Settings, two: int, three: int) -> float:
    return two * settings.level2.kw + three * settings.level3.kw


def _serving(settings: Settings, room: _Room, two: int, three: int) -> list[tuple[int, float]]:
    """For each level that serves vehicles here: its chargers, installed ones included, and a charger's daily rate."""
    slow = (two + room.installed[0]) * settings.uses("level2"), settings.level2.vehicles_per_day
    fast = (three + room.installed[1]) * settings.uses("level3"), settings.level3.vehicles_per_day
    return [level for level in (slow, fast) if level[0]]


def _carried(levels: list[tuple[int, float]], busy_limit: float, peak_share: float) -> float:
    return sum(rate * min(count, offered_load(count, busy_limit) / (24 * peak_share)) for count, rate in levels)


def _capacity(settings: Settings, room: _Room, two: int, three: int) -> int:
    carried = _carried(_serving(settings, room, two, three), settings.busy_limit, settings.peak_share)
    return math.floor(min(carried, 1e18) + SLACK)


def busy_chances(study: Study, plan: CheckedPlan) -> Floats:
    """Each station's busy chance: the least `busy_limit` at which its chargers carry its load."""
    stations = zip(plan.stations, plan.station_site.tolist(), plan.station_load.tolist(), strict=True)
    return np.array(
        [_busy_chance(study.settings, _room(study, row), *station[1:], load) for station, row, load in stations]
    )


@lru_cache(maxsize=8192)
def _busy_chance(settings: Settings, room: _Room, two: int, three: int, load: int) -> float:
    levels = _serving(settings, room, two, three)
    if load == 0:
        return 0.0
    if len(levels) == 1:
        return blocking(levels[0][0], load * 24 * settings.peak_share / levels[0][1])
    low, high = 0.0, 1.0
    for _ in range(36):
        middle = (low + high) / 2
        low, high = (low, middle) if _carried(levels, middle, settings.peak_share) >= load - 1e-9 else (middle, high)
    return high


def price_of(settings: Settings, two: int, three: int) -> float:
    """What so many Level 2 and Level 3 chargers cost."""
    return two * settings.level2.cost + three * settings.level3.cost


def _measure(study: Study, plan: Plan, rooms: list[_Room]) -> CheckedPlan:
    settings, demand, sites = study.settings, study.demand, study.sites
    assignments = tuple(trip for trip in plan.assignments if trip.vehicles)
    opened: Ints = np.array([sites.index[station.id] for station in plan.stations], dtype=np.int64)
    origin: Ints = np.array([demand.index[trip.demand] for trip in assignments], dtype=np.int64)
    target: Ints = np.array([sites.index[trip.site] for trip in assignments], dtype=np.int64)
    vehicles: Ints = np.array([trip.vehicles for trip in assignments], dtype=np.int64)
    km = study.travel_km(origin, target)
    unserved = demand.vehicles - totals(origin, vehicles, len(demand))
    built = list(zip(plan.stations, rooms, strict=True))
    cost: Floats = np.array([room.fixed_cost + price_of(settings, s.level2, s.level3) for s, room in built])
    capacity = np.array([_capacity(settings, room, s.level2, s.level3) for s, room in built], dtype=np.int64)
    return CheckedPlan(
        stations=plan.stations,
        assignments=assignments,
        objective=_objective(study, trips=(origin, vehicles, km), unserved=unserved, cost=float(cost.sum())),
        cost=float(cost.sum()),
        station_site=opened,
        station_load=totals(target, vehicles, len(sites))[opened],
        station_capacity=capacity,
        station_cost=cost,
        trip_demand=origin,
        trip_site=target,
        trip_vehicles=vehicles,
        trip_km=km,
        unserved=unserved,
        goal=settings.goal,
        total_weight=float(np.sum(demand.unit_weight * demand.vehicles)),
    )


def _objective(study: Study, trips: tuple[Ints, Ints, Floats], unserved: Ints, cost: float) -> float:
    settings, weight, (origin, vehicles, km) = study.settings, study.demand.unit_weight, trips
    km = np.where(np.isfinite(km), km, 0)
    left_out = float(np.sum(weight * unserved))
    if settings.goal != "travel":
        return {"coverage": left_out, "cost": cost, "longest": float(km.max(initial=0.0))}[settings.goal]
    travel = float(np.sum(weight[origin] * vehicles * km))
    return travel + settings.unserved_km * left_out if math.isfinite(settings.unserved_km) else travel


def _openings(study: Study, plan: CheckedPlan) -> Iterator[str]:
    settings, sites = study.settings, study.sites
    opened = set(plan.station_site.tolist())
    for row, status in enumerate(sites.status):
        if status in ("required", "existing") and row not in opened:
            yield f"Site '{sites.ids[row]}' is {status}, but the plan leaves it closed."
        if status == "excluded" and row in opened:
            yield f"Site '{sites.ids[row]}' is excluded, but the plan opens it."
    new = sum(sites.status[row] != "existing" for row in opened)
    if settings.stations not in ("any", new):
        yield f"The plan opens {new} new stations, and the study asks for {settings.stations}."
    if plan.cost > settings.budget + money_tolerance(settings.budget):
        yield f"The plan costs {plan.cost:,.2f}, over the budget of {settings.budget:,.2f}."


def _spacing(study: Study, plan: CheckedPlan) -> Iterator[str]:
    limit = study.settings.spacing_km
    if limit == 0:
        return
    xy = study.sites.xy[plan.station_site]
    new = ~study.sites.having("existing")[plan.station_site]
    for rows, columns in near_blocks(xy, xy, study.geographic, limit):
        km = straight_km(xy[rows, None], xy[columns], study.geographic)
        close = (km <= limit + TOLERANCE_KM) & (rows[:, None] < columns) & (new[rows, None] | new[columns])
        for a, b in np.argwhere(close):
            yield (
                f"Stations '{plan.stations[rows[a]].id}' and '{plan.stations[columns[b]].id}' are "
                f"{km[a, b]:.3f} km apart, and the spacing must be over {limit:g} km."
            )


def _chargers(settings: Settings, plan: CheckedPlan, rooms: list[_Room], cheapest: bool) -> Iterator[str]:
    loads, capacities = plan.station_load.tolist(), plan.station_capacity.tolist()
    for station, room, load, capacity in zip(plan.stations, rooms, loads, capacities, strict=True):
        fault = _misfit(settings, room, station.level2, station.level3)
        if not fault and load > capacity:
            fault = f"serves {load} vehicles a day, and its chargers can serve {capacity}"
            fault += " within the busy limit" * (settings.busy_limit < 1)
        if cheapest and not fault:
            fault = _waste(settings, room, station, load)
        if fault:
            yield f"Station '{station.id}' {fault}."


def _misfit(settings: Settings, room: _Room, two: int, three: int) -> str:
    if room.new and two + three == 0:
        return "is new and has no charger"
    if (two and not settings.uses("level2")) or (three and not settings.uses("level3")):
        return f"buys a charger of a level that is not planned, as levels is '{settings.levels}'"
    for bought, most in zip((two, three), room.most, strict=True):
        if bought > most:
            return f"buys {bought} chargers of one level, and the most allowed is {most}"
    if two + three > room.places + SLACK:
        return f"buys {two + three} chargers and has places for {room.places:g}"
    if _kw(settings, two, three) > room.kw + SLACK:
        return f"needs {_kw(settings, two, three):g} kW of power for its new chargers and has {room.kw:g} kW"
    return ""


def _waste(settings: Settings, room: _Room, station: Station, load: int) -> str:
    priced = ((price_of(settings, *mix), *mix) for mix in _least_mixes(settings, room, load))
    price, two, three = min(priced, default=(math.inf, 0, 0))
    wasted = price_of(settings, station.level2, station.level3) - price
    if wasted > money_tolerance(price):
        return f"wastes {wasted:,.2f}: {two} Level 2 and {three} Level 3 is a cheaper mix that carries its load"
    return ""


def fits(study: Study, site: int, two: int, three: int) -> bool:
    """Whether a station at this row of the sites may buy these chargers."""
    return not _misfit(study.settings, _room(study, site), two, three)


def least_mixes(study: Study, site: int, load: int) -> tuple[tuple[int, int], ...]:
    """Mixes that fit a site and carry a load. Any other that does has at least the chargers of one of them."""
    return _least_mixes(study.settings, _room(study, site), load)


@lru_cache(maxsize=8192)
def _least_mixes(settings: Settings, room: _Room, load: int) -> tuple[tuple[int, int], ...]:
    found, most = [], int(min(settings.max_per_level, room.places + SLACK))
    for three in range(most * settings.uses("level3") + 1):
        counts = range(int(room.new and three == 0), most + 1)
        fewest = bisect_left(counts, load, key=partial(_capacity, settings, room, three=three))
        if fewest < len(counts) and not _misfit(settings, room, counts[fewest], three):
            found.append((counts[fewest], three))
            if counts[fewest] == 0:
                break
        if _kw(settings, 0, three) > room.kw + SLACK:
            break
    return tuple(found)


def _trips(study: Study, plan: CheckedPlan) -> Iterator[str]:
    settings = study.settings
    is_open = np.zeros(len(study.sites), dtype=bool)
    is_open[plan.station_site] = True
    reach = plan.trip_km if settings.radius_on == "travel" else study.straight_km(plan.trip_demand, plan.trip_site)
    closed, barred = ~is_open[plan.trip_site], np.isinf(plan.trip_km)
    for row in np.flatnonzero(closed | barred | (reach > settings.radius_km + TOLERANCE_KM)):
        trip = f"'{plan.assignments[row].demand}' is sent to '{plan.assignments[row].site}'"
        if closed[row]:
            yield f"{trip}, which is closed."
        elif barred[row]:
            yield f"{trip}, to which it has no route within the radius."
        else:
            yield f"{trip}, {reach[row]:.3f} km away, beyond the radius of {settings.radius_km:g} km."


def _service(study: Study, plan: CheckedPlan) -> Iterator[str]:
    demand = study.demand
    serves_all = study.settings.goal == "travel" and math.isinf(study.settings.unserved_km)
    wrong = plan.unserved != 0 if serves_all else plan.unserved < 0
    for row in np.flatnonzero(wrong):
        served = demand.vehicles[row] - plan.unserved[row]
        yield f"'{demand.ids[row]}' has {demand.vehicles[row]} vehicles a day, and the plan serves {served}."
    if not study.settings.split:
        pairs = np.unique(plan.trip_demand * len(study.sites) + plan.trip_site)
        used = np.bincount(pairs // max(len(study.sites), 1))
        for row in np.flatnonzero(used > 1):
            yield f"'{demand.ids[row]}' uses {used[row]} stations, and split is off."
        for row in np.flatnonzero(~wrong & (plan.unserved > 0) & (plan.unserved < demand.vehicles)):
            yield f"'{demand.ids[row]}' is served only in part, and split is off."


def _shares(study: Study, plan: CheckedPlan) -> Iterator[str]:
    settings, vehicles = study.settings, study.demand.vehicles
    served, everyone = vehicles - plan.unserved, int(vehicles.sum())
    if settings.goal in ("cost", "longest") and served.sum() < (asked := share_of(settings.serve_share, everyone)):
        yield f"The plan serves {served.sum():,} of {everyone:,} vehicles a day, and serve_share asks for {asked:,}."
    if settings.district_share > 0:
        districts = study.districts
        for name, has, got in zip(districts.names, districts.totals(vehicles), districts.totals(served), strict=True):
            if got < (asked := share_of(settings.district_share, has)):
                yield f"In '{name}' the plan serves {got:,} of {has:,} vehicles a day, and its floor is {asked:,}."

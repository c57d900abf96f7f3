"""The judge of every plan. It reads the study alone, and never the solvers' compiled form of it."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from evplanner.model import station_rules
from evplanner.model.arrays import Floats, Ints, totals
from evplanner.model.geometry import TOLERANCE_KM, near_blocks, straight_km
from evplanner.model.limits import LARGEST_NUMBER
from evplanner.model.plan import Assignment, CheckedPlan, Plan
from evplanner.model.station_rules import Loads, Room, drawn_kw, price_of, room_at, upgrade_price
from evplanner.model.study import Study, Use, share_of
from evplanner.model.tolerances import money_tolerance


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


def check(study: Study, plan: Plan, *, cheapest: bool = True) -> Verdict:
    """Judge a plan against every rule of the model. A roll-out judges rule 9 itself, and turns `cheapest` off."""
    if faults := tuple(unreadable(study, plan)):
        return Verdict(faults)
    rooms = [room_at(study, study.sites.index[station.id]) for station in plan.stations]
    measured = _measure(study, plan, rooms)
    violations = [
        *_openings(study, measured),
        *_spacing(study, measured),
        *_chargers(study, measured, rooms, cheapest),
        *_substations(study, measured),
    ]
    for use, own in zip(study.uses, measured.by_use, strict=True):
        violations += [*_trips(use.study, own), *_service(use.study, own), *map(use.prefixed, _shares(use, own))]
    return Verdict(tuple(violations), None if violations else measured)


def _is_count(number: object) -> bool:
    return isinstance(number, int | Integral) and 0 <= int(number) <= LARGEST_NUMBER


def unreadable(study: Study, plan: Plan) -> Iterator[str]:
    """The ids and counts in a plan that mean nothing in this study, a sentence each."""
    sites = study.sites.index
    demand = study.demand.index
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


def busy_chances(study: Study, plan: CheckedPlan) -> Floats:
    """Each station's busy chance: the least `busy_limit` at which its chargers carry its load of every use."""
    chances = []
    for at, station in enumerate(plan.stations):
        room = room_at(study, int(plan.station_site[at]))
        loads = loads_at(study, plan, at)
        chances.append(max(station_rules.busy_chance(use, room, station.mix, load) for use, load in loads))
    return np.array(chances)


def loads_at(study: Study, plan: CheckedPlan, station: int) -> Loads:
    """What the station at this place in the plan must carry."""
    parts = zip(study.uses, plan.by_use, strict=True)
    return tuple((use.study.settings, int(own.station_load[station])) for use, own in parts)


def _measure(study: Study, plan: Plan, rooms: list[Room]) -> CheckedPlan:
    """Each use is measured alone, and the whole is put together from those parts."""
    assignments = tuple(trip for trip in plan.assignments if trip.vehicles)
    origin: Ints = np.array([study.demand.index[trip.demand] for trip in assignments], dtype=np.int64)
    trips_by_use = [np.flatnonzero(study.use_of_point[origin] == at) for at in range(len(study.uses))]
    parts = tuple(
        _measure_use(use.study, plan, rooms, tuple(assignments[row] for row in trips.tolist()))
        for use, trips in zip(study.uses, trips_by_use, strict=True)
    )
    whole = parts[0]
    if study.has_uses:
        order = np.argsort(np.concatenate(trips_by_use))
        whole = replace(
            whole,
            assignments=assignments,
            station_load=_as_visits(study, [own.station_load for own in parts]),
            station_capacity=_as_visits(study, [own.station_capacity for own in parts]),
            trip_demand=origin,
            trip_site=np.concatenate([own.trip_site for own in parts])[order],
            trip_vehicles=np.concatenate([own.trip_vehicles for own in parts])[order],
            trip_km=np.concatenate([own.trip_km for own in parts])[order],
            unserved=study.joined([own.unserved for own in parts]),
            total_weight=sum(own.total_weight for own in parts),
            parts=parts,
            trip_counts_as=study.counts_as[origin],
        )
    return replace(whole, objective=_objective(study, parts))


def _as_visits(study: Study, by_use: list[Ints]) -> Ints:
    """A figure of each station and use, added up as visits a day. Only nothing at all is rounded to 0."""
    visits = np.array([use.visits_per_day for use in study.uses]) @ np.array(by_use)
    rounded: Ints = np.maximum(np.rint(np.minimum(visits, 1e18)), visits > 0).astype(np.int64)
    return rounded


def _measure_use(study: Study, plan: Plan, rooms: list[Room], assignments: tuple[Assignment, ...]) -> CheckedPlan:
    """The whole layout, with the trips of the one use that `study` holds."""
    settings = study.settings
    demand = study.demand
    sites = study.sites
    opened: Ints = np.array([sites.index[station.id] for station in plan.stations], dtype=np.int64)
    origin: Ints = np.array([demand.index[trip.demand] for trip in assignments], dtype=np.int64)
    target: Ints = np.array([sites.index[trip.site] for trip in assignments], dtype=np.int64)
    vehicles: Ints = np.array([trip.vehicles for trip in assignments], dtype=np.int64)
    built = [(room, station.mix) for room, station in zip(rooms, plan.stations, strict=True)]
    cost: Floats = np.array([room.fixed_cost + price_of(settings, mix) for room, mix in built])
    draw = np.zeros(len(study.substations))
    for substation, (_, mix) in zip(study.substation_of_site[opened].tolist(), built, strict=True):
        if substation >= 0:
            draw[substation] += drawn_kw(settings, mix)
    upgraded = [row for row, kw in enumerate(draw.tolist()) if station_rules.needs_upgrade(study, row, kw)]
    measured = CheckedPlan(
        stations=plan.stations,
        assignments=assignments,
        objective=math.nan,
        cost=float(cost.sum() + study.substations.upgrade_cost[upgraded].sum()),
        station_site=opened,
        station_load=totals(target, vehicles, len(sites))[opened],
        station_capacity=np.array([station_rules.capacity(settings, *one) for one in built], dtype=np.int64),
        station_cost=cost,
        trip_demand=origin,
        trip_site=target,
        trip_vehicles=vehicles,
        trip_km=study.travel_km(origin, target),
        unserved=demand.vehicles - totals(origin, vehicles, len(demand)),
        goal=settings.goal,
        total_weight=float(np.sum(demand.unit_weight * demand.vehicles)),
        upgrades=tuple(study.substations.ids[row] for row in upgraded),
        substation_kw=draw,
    )
    return replace(measured, objective=_objective_of_use(study, measured))


def _objective_of_use(study: Study, plan: CheckedPlan) -> float:
    weight = study.demand.unit_weight
    km = np.where(np.isfinite(plan.trip_km), plan.trip_km, 0)
    left_out = float(np.sum(weight * plan.unserved))
    travel = float(np.sum(weight[plan.trip_demand] * plan.trip_vehicles * km))
    if math.isfinite(study.settings.unserved_km):
        travel += study.settings.unserved_km * left_out
    objectives = {"travel": travel, "coverage": left_out, "cost": plan.cost, "longest": float(km.max(initial=0.0))}
    return objectives[study.settings.goal]


def _objective(study: Study, parts: tuple[CheckedPlan, ...]) -> float:
    """Travel and the unserved add up over the uses. Any other objective is the largest of theirs."""
    objectives = [own.objective for own in parts]
    return sum(objectives) if study.settings.goal in ("travel", "coverage") else max(objectives)


def _openings(study: Study, plan: CheckedPlan) -> Iterator[str]:
    settings = study.settings
    sites = study.sites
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


def _chargers(study: Study, plan: CheckedPlan, rooms: list[Room], cheapest: bool) -> Iterator[str]:
    for at, (station, room) in enumerate(zip(plan.stations, rooms, strict=True)):
        fault = station_rules.misfit(study.settings, room, station.mix) or _overload(study, plan, at)
        if cheapest and not fault:
            fault = _waste(study, plan, at, room)
        if fault:
            yield f"Station '{station.id}' {fault}."


def _overload(study: Study, plan: CheckedPlan, at: int) -> str:
    for use, own in zip(study.uses, plan.by_use, strict=True):
        load = own.station_load[at]
        if load > own.station_capacity[at]:
            limit = " within the busy limit" if use.study.settings.busy_limit < 1 else ""
            return f"serves {load} {use.vehicles}, and its chargers can serve {own.station_capacity[at]}{limit}"
    return ""


def outlay(study: Study, plan: CheckedPlan, at: int, mix: station_rules.Mix) -> float:
    """What a station's chargers and its substation's upgrade would cost with this mix, all else as it is."""
    settings = study.settings
    substation = int(study.substation_of_site[plan.station_site[at]])
    if substation < 0:
        return price_of(settings, mix)
    others = plan.substation_kw[substation] - drawn_kw(settings, plan.stations[at].mix)
    return price_of(settings, mix) + upgrade_price(study, substation, others + drawn_kw(settings, mix))


def _waste(study: Study, plan: CheckedPlan, at: int, room: Room) -> str:
    enough = station_rules.least_mixes(study.settings, room, loads_at(study, plan, at))
    least, (two, three) = min(((outlay(study, plan, at, mix), mix) for mix in enough), default=(math.inf, (0, 0)))
    paid = outlay(study, plan, at, plan.stations[at].mix)
    if least + money_tolerance(least) < paid < math.inf:
        return f"wastes {paid - least:,.2f}: {two} Level 2 and {three} Level 3 is a cheaper mix that carries its load"
    return ""


def _substations(study: Study, plan: CheckedPlan) -> Iterator[str]:
    grid = study.substations
    for row, kw in enumerate(plan.substation_kw.tolist()):
        if math.isinf(upgrade_price(study, row, kw)):
            most = f"{grid.headroom_kw[row] + grid.upgrade_kw[row]:g} kW"
            most += " with its upgrade" if grid.upgrade_kw[row] else ""
            yield f"The new chargers on substation '{grid.ids[row]}' draw {kw:g} kW, and it can give {most}."


def _trips(study: Study, plan: CheckedPlan) -> Iterator[str]:
    settings = study.settings
    is_open = np.zeros(len(study.sites), dtype=bool)
    is_open[plan.station_site] = True
    reach = plan.trip_km if settings.radius_on == "travel" else study.straight_km(plan.trip_demand, plan.trip_site)
    closed = ~is_open[plan.trip_site]
    barred = np.isinf(plan.trip_km)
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
        yield f"'{demand.ids[row]}' has {demand.vehicles[row]} {study.unit}, and the plan serves {served}."
    if not study.settings.split:
        pairs = np.unique(plan.trip_demand * len(study.sites) + plan.trip_site)
        used = np.bincount(pairs // max(len(study.sites), 1))
        for row in np.flatnonzero(used > 1):
            yield f"'{demand.ids[row]}' uses {used[row]} stations, and split is off."
        for row in np.flatnonzero(~wrong & (plan.unserved > 0) & (plan.unserved < demand.vehicles)):
            yield f"'{demand.ids[row]}' is served only in part, and split is off."


def _shares(use: Use, plan: CheckedPlan) -> Iterator[str]:
    settings = use.study.settings
    vehicles = use.study.demand.vehicles
    served = vehicles - plan.unserved
    everyone = int(vehicles.sum())
    shares = {"least_share": use.least_share}
    if settings.goal in ("cost", "longest"):
        shares["serve_share"] = settings.serve_share
    for setting, share in shares.items():
        if served.sum() < (asked := share_of(share, everyone)):
            yield f"The plan serves {served.sum():,} of {everyone:,} {use.unit}, and {setting} asks for {asked:,}."
    if settings.district_share > 0:
        districts = use.study.districts
        for name, has, got in zip(districts.names, districts.totals(vehicles), districts.totals(served), strict=True):
            if got < (asked := share_of(settings.district_share, has)):
                yield f"In '{name}' the plan serves {got:,} of {has:,} {use.unit}, and its floor is {asked:,}."

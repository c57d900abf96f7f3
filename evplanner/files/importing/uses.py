"""Demand for the three typical uses: overnight at homes, by day where people go, and fast from both and the roads."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import Assumptions
from evplanner.files.importing.osm.cells import Cells, around
from evplanner.files.importing.osm.land import Land, Weighted
from evplanner.files.importing.residents import Fleet, Residents, fleet_of
from evplanner.files.importing.rows import distinct
from evplanner.model.arrays import Floats, Ints, rounded
from evplanner.model.places import Demand
from evplanner.model.typical_uses import (
    DAYTIME,
    FAST,
    HOUSEHOLDS_COLUMN,
    NO_CHARGER_SHARE,
    OVERNIGHT,
    WALK_KM,
    TypicalUse,
    typical_assumptions,
)
from evplanner.model.wording import percent

_FAST_CELL_M = 500
_FAST_SHARES = (0.4, 0.4, 0.2)
"""Those who start from home, from where they spend the day, and from a main road."""
_NOWHERE = Weighted(np.empty((0, 2)), np.empty(0))


def demand_by_use(
    residents: Residents, land: Land | None, parks: Floats, assumptions: Assumptions, findings: Findings
) -> Demand:
    """The residents' points for the night, followed by cells for the other uses. `parks` are the sites' positions."""
    fleet = fleet_of(residents, assumptions)
    without = fleet.electric * fleet.no_charger
    wanted = {use.name: use.vehicles(without, fleet.electric - without) for use in (OVERNIGHT, DAYTIME, FAST)}
    _say_how(residents, fleet, assumptions, findings)
    destinations = _destinations(land, parks, findings)
    by_day = wanted[DAYTIME.name].sum()
    sources = (Weighted(residents.points.xy, wanted[FAST.name]), destinations, land.main_roads if land else _NOWHERE)
    parts = [
        _overnight(residents, fleet, wanted[OVERNIGHT.name], assumptions),
        _visits(DAYTIME, "Destinations", _frequented(destinations, by_day), by_day, assumptions.cell_m),
        _visits(FAST, "Drivers", _blend(sources), wanted[FAST.name].sum(), _FAST_CELL_M),
    ]
    if residents.districts is not None:
        parts[1:] = map(residents.districts.naming, parts[1:])
    findings.electric_cars = round(fleet.electric.sum())
    findings.assumptions += typical_assumptions()
    if not any(part.vehicles.any() for part in parts):
        findings.warnings.append("The demand comes to no vehicles at all. Check the column and the assumptions.")
    return _stacked(parts)


def _overnight(residents: Residents, fleet: Fleet, cars: Floats, assumptions: Assumptions) -> Demand:
    points = residents.points
    extra = {header: cells for header, cells in points.extra.items() if header.casefold() != "use"}
    extra["use"] = (OVERNIGHT.name,) * len(points)
    size = {"population": assumptions.household_size, "households": 1}.get(residents.counted)
    if size is not None:
        households = _rounded_nearby(points.xy, residents.counts / size * fleet.no_charger)
        extra[HOUSEHOLDS_COLUMN] = tuple(map(str, households.tolist()))
    return replace(points, vehicles=_rounded_nearby(points.xy, cars), weight=np.full(len(points), np.nan), extra=extra)


def _destinations(land: Land | None, parks: Floats, findings: Findings) -> Weighted:
    """Where people go by day. Failing the map's shops, that is where they can park."""
    if land is not None and len(land.destinations.xy):
        findings.assumptions.append(
            "Daytime visits are spread over the shops, workplaces, places of leisure, "
            "hotels, schools and stations in OpenStreetMap, by a guess of how many cars each kind draws. That is "
            "rough: in Hamburg's log, sessions follow such places with a rank correlation of 0.41."
        )
        return land.destinations
    if len(parks):
        guess = "No shops or workplaces are known here, so daytime visits are spread evenly over the sites, as a guess."
        findings.warnings.append(guess)
        findings.assumptions.append(guess)
    else:
        findings.warnings.append("No shops, workplaces or car parks are known here, so there is no daytime use.")
    return Weighted(parks, np.ones(len(parks)))


def _frequented(places: Weighted, visits: float) -> Weighted:
    """The places with at least a visit a day within a walk. Rounding would give some lone inn a driver every day."""
    enough = around(places.xy, places.xy, places.amount, 1000 * WALK_KM) * visits >= places.amount.sum()
    if places.amount[enough].sum() < places.amount.sum() / 2:
        return places
    return Weighted(places.xy[enough], places.amount[enough])


def _blend(sources: tuple[Weighted, ...]) -> Weighted:
    amounts = [
        share * source.amount / (source.amount.sum() or 1) for share, source in zip(_FAST_SHARES, sources, strict=True)
    ]
    return Weighted(np.vstack([source.xy for source in sources]), np.concatenate(amounts))


def _visits(use: TypicalUse, noun: str, where: Weighted, total: float, cell_m: float) -> Demand:
    """The cells that get at least one of the visits."""
    some = where.amount > 0
    cells = Cells.of(where.xy[some], where.amount[some], cell_m)
    visits = _rounded_nearby(cells.xy, total * cells.amount / (cells.amount.sum() or 1))
    kept = np.flatnonzero(visits)
    numbers = range(1, len(kept) + 1)
    return Demand(
        tuple(f"{use.name}-{number}" for number in numbers),
        tuple(f"{noun} {number} (estimate)" for number in numbers),
        cells.xy[kept],
        vehicles=visits[kept],
        weight=np.full(len(kept), np.nan),
        extra={"use": (use.name,) * len(kept)},
    )


def _rounded_nearby(xy: Floats, values: Floats) -> Ints:
    """Whole numbers with the same total. Taken in Morton order, what is rounded off goes to a neighbour."""
    if not len(xy):
        return np.empty(0, dtype=np.int64)
    steps = ((xy - xy.min(axis=0)) / (np.ptp(xy, axis=0).max() or 1) * 0xFFFF).astype(np.int64)
    code = sum(((steps[:, axis] >> bit) & 1) << (2 * bit + axis) for bit in range(16) for axis in (0, 1))
    order = np.argsort(code, kind="stable")
    whole = np.empty(len(values), dtype=np.int64)
    whole[order] = rounded(values[order])
    return whole


def _stacked(parts: list[Demand]) -> Demand:
    first, *others = parts
    headers = dict.fromkeys(header for part in parts for header in part.extra)
    return Demand(
        first.ids + distinct([id_ for part in others for id_ in part.ids], first.ids),
        tuple(name for part in parts for name in part.names),
        np.vstack([part.xy for part in parts]),
        vehicles=np.concatenate([part.vehicles for part in parts]),
        weight=np.concatenate([part.weight for part in parts]),
        extra={header: tuple(cell for part in parts for cell in part.column(header)) for header in headers},
    )


def _say_how(residents: Residents, fleet: Fleet, assumptions: Assumptions, findings: Findings) -> None:
    electric = fleet.electric.sum()
    share = float(fleet.electric @ fleet.no_charger / (electric or 1))
    findings.assumptions.append(
        f"The import took {residents.total} to have {electric:,.0f} electric cars, of which {percent(share)} cannot "
        f"charge at home, assuming {'; '.join(fleet.premises)}. Such shares are guesses unless you gave them."
    )
    if residents.by_home is not None and not assumptions.public_share:
        houses, mixed, flats = (percent(NO_CHARGER_SHARE[kind]) for kind in ("houses", "mixed", "flats"))
        findings.assumptions.append(
            f"Owners with no charger at home are {houses} in houses and {flats} in flats, in the middle of the ICCT's "
            f"ranges, and a guessed {mixed} in terraces and unmapped town streets. Where the map does not give "
            "the kind of a home, it is guessed from how closely it is built."
        )
    homes, places, roads = map(percent, _FAST_SHARES)
    findings.assumptions.append(
        "How often a car charges in public rests on a guessed 2,200 kWh a year, parted among the uses as the ICCT "
        f"parts it. By a guess, {homes} of fast visits start at homes, {places} at daytime places and {roads} on main "
        "roads. Cars from outside the study are not counted."
    )

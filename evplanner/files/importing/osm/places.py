"""Sites, existing stations and estimated demand from OpenStreetMap."""

import math

import numpy as np

from evplanner.files.importing.demand import rounded, vehicles_a_day
from evplanner.files.importing.findings import Findings, LeftOut
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.area import KM_A_DEGREE
from evplanner.files.importing.osm.extract import Extract, Spot
from evplanner.files.importing.sites import plain_sites
from evplanner.files.tabular.text import tidy
from evplanner.model.arrays import Floats
from evplanner.model.errors import Advice
from evplanner.model.study import Demand, Sites

_KINDS = {"parking": "Car park", "fuel": "Fuel station", "charging_station": "Charging station"}
_FLOOR_M2_A_HEAD = 50


def candidates(extract: Extract, options: ImportOptions, findings: Findings) -> Sites | None:
    """The public car parks and the fuel stations."""
    spots = _usable(extract, ("parking", "fuel"), options, findings)
    if not spots:
        return None
    parks = [spot.tags["amenity"] == "parking" for spot in spots]
    findings.notes.append(f"{extract.file}: {sum(parks):,} car parks and {parks.count(False):,} fuel stations.")
    findings.assumptions.append("Every public car park and fuel station in OpenStreetMap is taken to be available.")
    stated = [osm_tags.count(spot.tags.get("capacity", "")) for spot in spots]
    places = np.array([count if park and count else np.nan for count, park in zip(stated, parks, strict=True)])
    return plain_sites(*_common(spots), {}, places=places)


def stations(extract: Extract, options: ImportOptions, findings: Findings) -> Sites | None:
    """The charging stations, as existing sites."""
    spots = _usable(extract, ("charging_station",), options, findings)
    if not spots:
        return None
    counts = np.array([osm_tags.chargers(spot.tags, options.assumptions.level2_max_kw) for spot in spots])
    findings.notes.append(f"{extract.file}: {len(spots):,} charging stations. OpenStreetMap often lacks some.")
    if counts[:, 2].any():
        findings.assumptions.append(
            f"OpenStreetMap lacks the number or power of the chargers at {counts[:, 2].sum():,} existing stations. "
            "An unknown number is taken as one, and an unknown power as Level 2."
        )
    return plain_sites(*_common(spots), {}, installed=counts[:, :2])


def _usable(extract: Extract, amenities: tuple[str, ...], options: ImportOptions, findings: Findings) -> list[Spot]:
    usable = []
    for spot in extract.spots:
        if spot.tags["amenity"] in amenities:
            reason = "" if options.include_private else osm_tags.why_not_public(spot.tags)
            if osm_tags.is_closed(spot.tags) and not options.include_closed:
                reason = "it is not in service"
            if math.isnan(spot.lon):
                reason = "the file lacks its outline"
            if reason:
                findings.left_out.append(LeftOut(extract.file, spot.id, reason))
            else:
                usable.append(spot)
    return usable


def _common(spots: list[Spot]) -> tuple[list[str], list[str], Floats]:
    def name(number: int, spot: Spot) -> str:
        given = spot.tags.get("name") or spot.tags.get("brand") or spot.tags.get("operator")
        return " ".join(tidy(given).split()) if given else f"{_KINDS[spot.tags['amenity']]} {number}"

    names = [name(number, spot) for number, spot in enumerate(spots, 1)]
    return [spot.id for spot in spots], names, np.array([(spot.lon, spot.lat) for spot in spots])


def estimated_demand(extract: Extract, options: ImportOptions, findings: Findings) -> Demand | None:
    """People spread over the floor area of homes, and gathered in square cells."""
    homes = extract.homes[extract.homes[:, 2] > 0]
    if not len(homes):
        return None
    xy, floor, cell_m = homes[:, :2], homes[:, 2], options.assumptions.cell_m
    metres = xy * (1000 * KM_A_DEGREE) * (np.cos(np.radians(extract.centre[1])), 1)
    cell = np.unique(np.floor(metres / cell_m), axis=0, return_inverse=True)[1].ravel()
    cell_floor = np.bincount(cell, floor)
    centres = np.column_stack([np.bincount(cell, floor * axis) / cell_floor for axis in xy.T]).round(6)
    population = options.population or floor.sum() / _FLOOR_M2_A_HEAD
    source = "the stated population" if options.population else f"one person for every {_FLOOR_M2_A_HEAD} m²"
    findings.assumptions.append(
        f"Demand is an estimate: {population:,.0f} people ({source}) are spread over the floor area of "
        f"{len(homes):,} buildings in OpenStreetMap, and gathered in cells of {cell_m:g} m. "
        "A district whose buildings are not mapped gets no demand."
    )
    if not options.population:
        findings.warnings.append(
            Advice(
                f"The population, {population:,.0f}, is a rough guess from the buildings that are mapped. "
                "State the real one.",
                "--population",
            )
        )
    people = cell_floor * population / floor.sum()
    vehicles = vehicles_a_day(people, "population", options.assumptions, findings)
    numbers = range(1, len(people) + 1)
    return Demand(
        tuple(f"C{number}" for number in numbers),
        tuple(f"Cell {number} (estimate)" for number in numbers),
        centres,
        vehicles=vehicles,
        weight=np.full(len(people), np.nan),
        extra={"population": tuple(map(str, rounded(people).tolist()))},
    )

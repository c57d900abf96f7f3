"""Demand, estimated from the homes in OpenStreetMap."""

import numpy as np

from evplanner.files.importing.demand import rounded, vehicles_a_day
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm.area import KM_A_DEGREE
from evplanner.files.importing.osm.extract import Extract
from evplanner.files.importing.osm.population import FLOOR_M2_A_HEAD, GUESSED, Homes
from evplanner.model.errors import Advice
from evplanner.model.study import Demand
from evplanner.model.wording import counted, listed

_NAMED = 4
_TOLERATED_GUESS = 0.1
"""The share of the people that may be guessed without a warning."""
_LEAST_M2_A_HEAD = 8


def estimated_demand(extract: Extract, options: ImportOptions, findings: Findings) -> Demand | None:
    """The people of the homes, gathered in square cells."""
    homes, cell_m = extract.homes, options.assumptions.cell_m
    if not len(homes.xy):
        return None
    metres = homes.xy * (1000 * KM_A_DEGREE) * (np.cos(np.radians(extract.centre[1])), 1)
    cell = np.unique(np.floor(metres / cell_m), axis=0, return_inverse=True)[1].ravel()
    people = np.bincount(cell, homes.people).astype(np.float64)
    centres = np.column_stack([np.bincount(cell, homes.people * axis) / people for axis in homes.xy.T]).round(6)
    population = options.population or people.sum()
    findings.assumptions.append(
        f"Demand is an estimate: {population:,.0f} people "
        f"({'the stated population' if options.population else _sources(homes)}) are {_spread(homes)}, "
        f"and gathered in cells of {cell_m:g} m."
    )
    findings.warnings += _doubts(homes, population, bool(options.population))
    weak = np.bincount(cell, homes.people * homes.unmapped) > people / 2
    if (share := people[weak].sum() / people.sum()) > _TOLERATED_GUESS:
        doubt = (
            f"The estimate is weak for {share:.0%} of the people: their homes are not mapped, so they are spread "
            "evenly along the streets. A census table would place them better."
        )
        findings.warnings.append(Advice(doubt, "--demand"))
    people *= population / people.sum()
    numbers = range(1, len(people) + 1)
    return Demand(
        tuple(f"C{number}" for number in numbers),
        tuple(f"Cell {number} (estimate)" for number in numbers),
        centres,
        vehicles=vehicles_a_day(people, "population", options.assumptions, findings),
        weight=np.full(len(people), np.nan),
        extra={
            "population": tuple(map(str, rounded(people).tolist())),
            "placed_by": tuple("streets" if by_streets else "buildings" for by_streets in weak),
        },
    )


def _spread(homes: Homes) -> str:
    """Over what the people are spread."""
    share = homes.people[homes.unmapped].sum() / homes.people.sum()
    buildings = f"spread over the floor area of {counted(int((~homes.unmapped).sum()), 'building')} in OpenStreetMap"
    if homes.unmapped.all():
        return "spread over the residential streets and land in OpenStreetMap, which has no homes here"
    if share < 0.005:
        return buildings
    return f"{buildings} or, for the {share:.0%} whose homes are not mapped, over residential streets and land"


def _sources(homes: Homes) -> str:
    """Which of the map's figures count how many of the people, the largest first."""
    guessed, *shares = np.bincount(homes.source + 1, homes.people, len(homes.sources) + 1).round().tolist()
    guess = f"one person for every {FLOOR_M2_A_HEAD} m²"
    found = sorted((pair for pair in zip(shares, homes.sources, strict=True) if pair[0]), key=lambda pair: -pair[0])
    if not found:
        return guess
    parts = [
        f"{'' if people == place.people else f'{people:,.0f} of the '}{place.people:,} in {place.name or 'a place'}"
        for people, place in found[:_NAMED]
    ]
    if rest := found[_NAMED:]:
        parts.append(f"{sum(people for people, _ in rest):,.0f} in {counted(len(rest), 'other place')}")
    return f"by the map's own figures, {listed(parts)}" + (f"; {guessed:,.0f} more at {guess}" if guessed else "")


def _doubts(homes: Homes, population: float, stated: bool) -> list[str]:
    guessed = homes.people[homes.source == GUESSED].sum()
    if not stated and guessed > _TOLERATED_GUESS * population:
        part = "" if (homes.source == GUESSED).all() else f"for {guessed / population:.0%} of its people "
        guess = f"The population, {population:,.0f}, is {part}a rough guess from the map."
        return [Advice(f"{guess} State the real one.", "--population")]
    if (floor := homes.floor.sum() / population) < _LEAST_M2_A_HEAD:
        crowded = f"The mapped homes have only {floor:.1f} m² of floor a person, so many are probably not mapped"
        return [Advice(f"{crowded}, and demand is in the wrong places. Use a census table.", "--demand")]
    return []

"""Demand, estimated from the homes in OpenStreetMap."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing.districts import OwnDistricts
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm.cells import Cells
from evplanner.files.importing.osm.extract import Extract
from evplanner.files.importing.osm.population import FLOOR_M2_A_HEAD, GUESSED, Homes
from evplanner.files.importing.residents import NO_CHARGER_BY_HOME, Residents
from evplanner.model.arrays import Bools, Floats, Ints, rounded
from evplanner.model.errors import Advice
from evplanner.model.places import Demand
from evplanner.model.wording import counted, listed

PLACED_BY = "placed_by"
BY_STREETS = "streets"
"""In that column, it marks a cell whose homes are mostly not mapped."""
_NAMED = 4
_TOLERATED_GUESS = 0.1
"""The share of the people that may be guessed without a warning."""
_LEAST_M2_A_HEAD = 8


def estimated_residents(
    extract: Extract, options: ImportOptions, districts: OwnDistricts | None, findings: Findings
) -> Residents | None:
    """The people of the homes, gathered in square cells."""
    homes = extract.homes
    if not len(homes.xy):
        return None
    cell_m = options.assumptions.cell_m
    people = homes.people * (options.population or homes.people.sum()) / homes.people.sum()
    district = np.full(len(people), -1)
    stated = np.zeros(len(people), dtype=bool)
    held = None
    if districts is not None:
        district = districts.at(homes.xy)
        held = _held(extract, districts, district, findings)
        people = districts.scaled(district, people, districts.figures["population"] * held)
        stated = np.append(districts.figures["population"] >= 0, False)[district]
        if options.population and stated.any():
            people = _with_total(people, stated, options.population, findings)
    lived_in = people > 0
    if not lived_in.any():
        return None
    homes = replace(homes, people=people).only(lived_in)
    findings.assumptions.append(
        f"Demand is an estimate: {people.sum():,.0f} people ({_basis(homes, stated[lived_in], options)}) are "
        f"{_spread(homes)}, and gathered in cells of {cell_m:g} m."
    )
    findings.warnings += _doubts(homes, stated[lived_in] | bool(options.population))
    cells = Cells.of(homes.xy, homes.people, cell_m, district[lived_in])
    of_cell = cells.shared(district[lived_in])
    by_home = cells.mean(NO_CHARGER_BY_HOME[homes.home], homes.people)
    return Residents(_points(cells, homes, findings), "population", cells.amount, by_home, None, of_cell, held)


def _points(cells: Cells, homes: Homes, findings: Findings) -> Demand:
    weak = cells.mean(homes.unmapped.astype(float), homes.people) > 0.5
    if (share := cells.amount[weak].sum() / cells.amount.sum()) > _TOLERATED_GUESS:
        doubt = (
            f"The estimate is weak for {share:.0%} of the people: their homes are not mapped, so they are spread "
            "evenly along the streets. A census table would place them better."
        )
        findings.warnings.append(Advice(doubt, "--demand"))
    numbers = range(1, len(weak) + 1)
    return Demand(
        tuple(f"C{number}" for number in numbers),
        tuple(f"Cell {number} (estimate)" for number in numbers),
        cells.xy,
        vehicles=np.zeros(len(weak), dtype=np.int64),
        weight=np.full(len(weak), np.nan),
        extra={
            "population": tuple(map(str, rounded(cells.amount).tolist())),
            PLACED_BY: tuple(BY_STREETS if by_streets else "buildings" for by_streets in weak),
        },
    )


def _held(extract: Extract, districts: OwnDistricts, district: Ints, findings: Findings) -> Floats:
    """The share of each district's homes that lie in the study's area. Those beyond the map cannot be counted."""
    import shapely

    inside = districts.totals(district, extract.homes.people)
    everywhere = districts.totals(districts.at(extract.all_homes.xy), extract.all_homes.people)
    held = np.divide(inside, everywhere, out=np.zeros(len(inside)), where=everywhere > 0)
    has_count = np.fmax.reduce([districts.figures[name] for name in ("population", "cars", "electric_cars")]) > 0
    if (cut := has_count & (held > 0) & (held < 0.98)).any():
        findings.notes.append(f"The area cuts through {districts.named(cut)}, whose figures count by the homes inside.")
    if (empty := has_count & (everywhere == 0)).any():
        lost = f"{districts.file}: the map has no homes in {districts.named(empty)}, so those figures are not used."
        findings.warnings.append(lost)
    known = np.vstack((extract.all_homes.xy, extract.roads.xy if extract.roads else np.empty((0, 2))))
    on_map = shapely.area(shapely.intersection(districts.shapes, shapely.box(*known.min(axis=0), *known.max(axis=0))))
    if (beyond := has_count & (inside > 0) & (on_map < shapely.area(districts.shapes) / 2)).any():
        findings.warnings.append(
            f"{districts.file}: most of {districts.named(beyond)} lies beyond the map, yet all its people and cars "
            "are put on the part that is mapped. If many live beyond, use a larger map or lower the figures."
        )
    return np.where(held > 0.98, 1.0, held)


def _with_total(people: Floats, stated: Bools, population: float, findings: Findings) -> Floats:
    """The districts keep their own people, and the other homes share the rest of the population."""
    own = people[stated].sum()
    if stated.all() or own >= population:
        findings.warnings.append(f"The population of {population:,.0f} is not used: the districts give {own:,.0f}.")
        return people
    return np.where(stated, people, people * (population - own) / people[~stated].sum())


def _basis(homes: Homes, stated: Bools, options: ImportOptions) -> str:
    """Who has counted the people."""
    if stated.all():
        return "by the districts' own figures"
    rest = "the stated population" if options.population else _sources(homes.only(~stated))
    if stated.any():
        return f"{homes.people[stated].sum():,.0f} by the districts' own figures; for the rest, {rest}"
    return rest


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


def _doubts(homes: Homes, stated: Bools) -> list[str]:
    population = homes.people.sum()
    is_guess = (homes.source == GUESSED) & ~stated
    guessed = homes.people[is_guess].sum()
    if guessed > _TOLERATED_GUESS * population:
        part = "" if is_guess.all() else f"for {guessed / population:.0%} of its people "
        guess = f"The population, {population:,.0f}, is {part}a rough guess from the map."
        return [Advice(f"{guess} State the real one.", "--population")]
    if (floor := homes.floor.sum() / population) < _LEAST_M2_A_HEAD:
        crowded = f"The mapped homes have only {floor:.1f} m² of floor a person, so many are probably not mapped"
        return [Advice(f"{crowded}, and demand is in the wrong places. Use a census table.", "--demand")]
    return []

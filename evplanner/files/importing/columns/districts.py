"""Which columns of a planner's districts hold their names and their figures."""

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import Unclaimed, amounts, by_name, share
from evplanner.files.importing.columns.census import people_by_name
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular.column_names import rank

_PARKING = Terms("""*parking*, off street, on street, driveway*, garag*, garaje*, *stellplatz*, stationnement,
    aparcamiento, charger*, charging, charge""")
_LACKING = Terms("no, not, non, without, lack*, cannot, on street, ohne, kein*, sans, sin, senza, zonder")
_ELECTRIC = Terms("ev, evs, bev, bevs, electri*, elektr*, elettric*, plug in")
_CARS = Terms("car, vehicles, auto, automobil*, fahrzeuge, véhicules, vehículos, veicoli, personenauto*")


def guess_districts(free: Unclaimed) -> None:
    """Unlike a census, which is counted by one column, districts may have all of these."""

    def counts(header: str, cells: list[str]) -> bool:
        partial = concepts.RATE(header) or "%" in header or concepts.HOUSEHOLDS(header) or _LACKING(header)
        return bool(len(amounts(cells))) and not partial

    def of_cars(meaning: str, terms: Terms) -> None:
        free.give(meaning, lambda h, cells: counts(h, cells) and (by_name(rank(h, meaning)) or terms(h)))

    free.give("no_parking", lambda header, _: _PARKING(header) and _LACKING(header))
    of_cars("electric_cars", _ELECTRIC)
    free.set_aside |= set(filter(_ELECTRIC, free()))
    of_cars("cars", _CARS)
    if "population" not in free.columns and (header := people_by_name(free)):
        free.columns["population"] = header
    free.give("name", _name_merit)


def _name_merit(header: str, cells: list[str]) -> float:
    """Any column of words that tells the rows apart will do, and a code if there is no other."""
    named = rank(header, "name") is not None or concepts.NAME(header) or header.lower().endswith("nm")
    placed = rank(header, "district") is not None or concepts.DISTRICT(header)
    worded = share(cells, lambda cell: len(cell) < 80 and sum(map(str.isalpha, cell)) > len(cell) / 2)
    coded = rank(header, "id") is not None or concepts.ID(header)
    return (len(set(cells)) / len(cells)) * (2 * named + placed + 2 * worded + coded / 2)

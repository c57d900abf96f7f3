"""What a column can mean, and what a planner can say of a value in it."""

from evplanner.files.importing.columns.position import WHERE
from evplanner.model.study import STATUSES

COUNTS = ("vehicles", "electric_cars", "cars", "population", "households")
"""What demand may be counted in, the most direct first."""

MEANINGS = {
    "demand": (*WHERE, *COUNTS, "weight", "id", "district", "name", "key"),
    "shapes": (*WHERE, "key"),
    "sites": (
        *(*WHERE, "installed_level2", "installed_level3", "places", "power_kw", "site_cost"),
        *("status", "id", "district", "name"),
    ),
    "existing": (
        *(*WHERE, "station", "point", "installed_level2", "installed_level3", "level1", "chargers", "power_kw"),
        *("plugs", "current", "status", "access", "fuel", "vehicle", "id", "district", "name"),
    ),
    "distances": ("demand", "site", "km"),
}
"""For each kind of table, what its columns can mean."""

AMOUNTS = (*COUNTS, "weight", "places", "site_cost", "installed_level2", "installed_level3", "level1", "chargers", "km")
"""The meanings whose cells are numbers."""

JOINABLE = ("id", "key", "installed_level2", "installed_level3", "level1", "plugs")
"""The meanings that several columns can share, written `A+B`."""

NO_ROUTE, REAL = "no-route", "real"
_LEVELS = ("level1", "level2", "level3")
_SENSES = {
    ("existing", "power_kw"): _LEVELS,
    ("existing", "plugs"): _LEVELS,
    ("existing", "current"): _LEVELS,
    ("existing", "status"): ("working", "closed"),
    ("existing", "access"): ("public", "private"),
    ("sites", "status"): STATUSES,
    ("distances", "km"): (NO_ROUTE, REAL),
}


def senses_of(kind: str, meaning: str) -> tuple[str, ...]:
    """The words for what a value can mean; none where only a number will do."""
    return _SENSES.get((kind, meaning), ())


def takes_a_number(meaning: str) -> bool:
    """Whether a value can be said to mean some number."""
    return meaning == "power_kw" or (meaning in AMOUNTS and meaning != "km")

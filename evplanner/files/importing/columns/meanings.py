"""What a column can mean, and what a planner can say of a value in it."""

from evplanner.files.importing.columns.position import WHERE
from evplanner.files.importing.columns.states import STATES
from evplanner.model.places import STATUSES

COUNTS = ("vehicles", "electric_cars", "cars", "population", "households")
"""What demand may be counted in, the most direct first."""

MEANINGS = {
    "demand": (*WHERE, *COUNTS, "weight", "id", "district", "name", "key"),
    "shapes": (*WHERE, "key"),
    "sites": (
        *(*WHERE, "installed_level2", "installed_level3", "places", "power_kw", "site_cost"),
        *("status", "vehicle", "substation", "id", "district", "name"),
    ),
    "existing": (
        *(*WHERE, "station", "point", "installed_level2", "installed_level3", "level1", "chargers", "power_kw"),
        *("plugs", "current", "status", "access", "fuel", "vehicle", "id", "district", "name"),
    ),
    "distances": ("demand", "site", "km"),
    "districts": ("name", "population", "cars", "electric_cars", "no_parking"),
    "substations": (
        *(*WHERE, "area", "headroom", "capacity", "peak_load", "upgrade_kw", "upgrade_cost", "voltage", "id", "name"),
    ),
}
"""For each kind of table, what its columns can mean."""

AMOUNTS = (*COUNTS, "weight", "places", "site_cost", "installed_level2", "installed_level3", "level1", "chargers", "km")
"""The meanings whose cells are numbers."""

_JOINABLE = {
    "sites": ("places",),
    "existing": ("installed_level2", "installed_level3", "level1", "plugs", *STATES),
}

NO_ROUTE = "no-route"
REAL = "real"
USED = "used"
UNUSED = "unused"
UNKNOWN_HEADROOM = "unknown"
NO_HEADROOM = "no-headroom"
_LEVELS = ("level1", "level2", "level3")
_SENSES = {
    ("existing", "power_kw"): _LEVELS,
    ("existing", "plugs"): _LEVELS,
    ("existing", "current"): _LEVELS,
    **{("existing", meaning): (state.usable, state.barred) for meaning, state in STATES.items()},
    ("sites", "vehicle"): (STATES["vehicle"].usable, STATES["vehicle"].barred),
    ("sites", "status"): STATUSES,
    ("distances", "km"): (NO_ROUTE, REAL),
    ("substations", "voltage"): (USED, UNUSED),
    ("substations", "headroom"): (UNKNOWN_HEADROOM, NO_HEADROOM),
}
_WORDS = {
    "": "Not read",
    "level1": "Level 1",
    "level2": "Level 2",
    "level3": "Level 3",
    "working": "In service",
    "closed": "Not in service",
    "cars": "For cars",
    "not-cars": "Not for cars",
    NO_ROUTE: "No route",
    REAL: "A real distance",
    NO_HEADROOM: "No headroom",
}


def sense_in_words(sense: str) -> str:
    """`level2+level3` as `Level 2 and Level 3`."""
    return " and ".join(_WORDS.get(part, part.capitalize()) for part in sense.split("+"))


def is_joinable(kind: str, meaning: str) -> bool:
    """Whether several columns can share a meaning, written `A+B`."""
    return meaning in ("id", "key", *_JOINABLE.get(kind, ()))


def senses_of(kind: str, meaning: str) -> tuple[str, ...]:
    """The words for what a value can mean; none where only a number will do."""
    return _SENSES.get((kind, meaning), ())


def takes_a_number(meaning: str) -> bool:
    """Whether a value can be said to mean some number."""
    return meaning in ("power_kw", "headroom", "upgrade_cost") or (meaning in AMOUNTS and meaning != "km")

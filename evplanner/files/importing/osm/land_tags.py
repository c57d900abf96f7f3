"""What OpenStreetMap's tags say of how land and buildings are used."""

from enum import IntEnum

from evplanner.files.importing.osm.tags import Tags, count

LIVED_STREETS = ("residential", "living_street")
MAIN_ROADS = ("motorway", "trunk", "primary")


class Home(IntEnum):
    """The kinds of home, which differ in how often a car can charge there."""

    HOUSE = 0
    TERRACE = 1
    FLATS = 2
    ANY_HOUSE = 3
    """A house that may stand in a row."""
    ANY_HOME = 4
    UNTYPED = 5
    """A building that may be no home at all."""
    NONE = 6


class Ground(IntEnum):
    """What an area of land is for. From `SCHOOL` on, its car parks are not the public's."""

    UNKNOWN = 0
    RESIDENTIAL = 1
    MIXED = 2
    """Shops, offices, hospitals and the like, among which only what is mapped as a home is one."""
    EMPTY = 3
    SCHOOL = 4
    WORKS = 5
    DEPOT = 6
    PORT = 7
    BARRACKS = 8


_HOMES = {
    **dict.fromkeys(("detached", "semidetached_house", "bungalow", "farm"), Home.HOUSE),
    **dict.fromkeys(("apartments", "dormitory"), Home.FLATS),
    "terrace": Home.TERRACE,
    "house": Home.ANY_HOUSE,
    "residential": Home.ANY_HOME,
    "yes": Home.UNTYPED,
}
_OTHER_USES = ("amenity", "shop", "office", "industrial", "tourism", "leisure", "man_made", "power", "aeroway")

GROUNDS: dict[str, dict[str, Ground]] = {
    "industrial": {"port": Ground.PORT, "shipyard": Ground.PORT, "depot": Ground.DEPOT},
    "amenity": {
        **dict.fromkeys(("school", "kindergarten"), Ground.SCHOOL),
        **dict.fromkeys(("hospital", "university", "college"), Ground.MIXED),
        **dict.fromkeys(("vehicle_impound", "waste_transfer_station", "fire_station"), Ground.DEPOT),
        "prison": Ground.BARRACKS,
    },
    "man_made": {
        **dict.fromkeys(("works", "wastewater_plant", "water_works"), Ground.WORKS),
        **dict.fromkeys(("quay", "pier", "breakwater"), Ground.PORT),
    },
    "landuse": {
        "residential": Ground.RESIDENTIAL,
        **dict.fromkeys(("commercial", "retail", "farmyard", "railway", "construction"), Ground.MIXED),
        **dict.fromkeys(("cemetery", "allotments", "greenhouse_horticulture"), Ground.EMPTY),
        **dict.fromkeys(("industrial", "quarry", "landfill"), Ground.WORKS),
        **dict.fromkeys(("port", "harbour"), Ground.PORT),
        "depot": Ground.DEPOT,
        "military": Ground.BARRACKS,
    },
    "aeroway": {"aerodrome": Ground.EMPTY},
}
"""By key and value. The first key that an area has decides."""

DRAWS: dict[str, dict[str, float]] = {
    "shop": {"": 1, "vacant": 0, "no": 0, "supermarket": 10, "department_store": 10, "doityourself": 5, "mall": 30},
    "amenity": {
        **dict.fromkeys(("restaurant", "cafe", "fast_food", "pub", "bar", "bank", "pharmacy", "post_office"), 1),
        **dict.fromkeys(("doctors", "dentist", "clinic", "library", "community_centre", "kindergarten"), 1),
        **dict.fromkeys(("school", "townhall", "courthouse", "cinema", "theatre", "marketplace"), 5),
        **dict.fromkeys(("hospital", "university", "college"), 20),
    },
    "tourism": {"hotel": 5, "motel": 3, "guest_house": 1, "hostel": 1, "museum": 3, "zoo": 5, "theme_park": 10},
    "leisure": {"sports_centre": 3, "fitness_centre": 2, "golf_course": 3, "stadium": 5, "water_park": 5},
    "railway": {"station": 10, "halt": 2},
    "office": {"": 1},
    "building": {"retail": 1, "supermarket": 10, "commercial": 2, "office": 3, "industrial": 2, "warehouse": 1},
}
"""How many cars a place draws by day, where a small shop draws 1. They are guesses. A blank is any other value."""


def home_of(tags: Tags) -> tuple[Home, int]:
    """The kind of home that a building is, and its floors; 0 if they are not stated."""
    home = _HOMES.get(tags["building"], Home.NONE)
    floors = count(tags.get("building:levels", ""))
    if home == Home.UNTYPED and any(key in tags for key in _OTHER_USES):
        home = Home.NONE
    elif home == Home.ANY_HOUSE and tags.get("house") in ("terraced", "terrace"):
        home = Home.TERRACE
    return home, min(floors or 0, 60)


def ground_of(tags: Tags) -> Ground:
    """What an area is for."""
    for key, grounds in GROUNDS.items():
        if tags.get(key) in grounds:
            return grounds[tags[key]]
    return Ground.UNKNOWN


def draw_of(tags: Tags) -> float:
    """How many cars a place draws by day, beside a small shop."""
    return max((draws.get(tags[key], draws.get("", 0)) for key, draws in DRAWS.items() if key in tags), default=0)

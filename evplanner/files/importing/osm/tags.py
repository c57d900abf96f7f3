"""What OpenStreetMap's tags say of a road, a car park, a place or a building."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]

DRIVABLE = (
    *("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street"),
    *("motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link", "service", "road"),
)
PATHS = ("footway", "path", "pedestrian", "steps", "track", "cycleway", "bridleway", "corridor", "platform")
AMENITIES = ("parking", "parking_entrance", "fuel", "charging_station")

_BARRED = ("no", "private", "agricultural", "forestry", "emergency", "military", "delivery", "bus", "psv")
_NOT_PUBLIC = (*_BARRED, "permit", "residents", "employees", "staff")
_LOCK_UPS = ("garage_boxes", "garages", "garage", "carports", "sheds")
_KERB_STREETS = ("secondary", "tertiary", "unclassified", "residential", "living_street")
_NO_PARKING = ("no", "no_parking", "no_stopping", "fire_lane")
_KERB_RULE = re.compile(r"parking:(?:lane:|condition:)?(both|left|right)(?::restriction)?")
_FASTEST_KERB_KMH = 60


def values(text: str) -> set[str]:
    """The values of a tag, which may have several, joined by semicolons."""
    return {value.strip() for value in text.split(";")}


def _only(text: str, kinds: tuple[str, ...]) -> bool:
    """Whether an access tag admits nobody but these."""
    return values(text).issubset(kinds)


def _car_access(tags: Tags) -> str:
    """The most specific of the tags that say who may drive in."""
    return next((tags[key] for key in ("motorcar", "motor_vehicle", "vehicle", "access") if key in tags), "yes")


def is_ferry(tags: Tags) -> bool:
    """Whether a way is the course of a ferry."""
    return tags.get("route") == "ferry"


def is_drivable(tags: Tags) -> bool:
    """Whether anyone may drive a car along a way. A ferry must be tagged for cars, since many carry none."""
    if is_ferry(tags):
        stated = next((tags[key] for key in ("motorcar", "motor_vehicle", "vehicle") if key in tags), None)
        return tags.get("ferry") in DRIVABLE if stated is None else not _only(stated, _BARRED)
    special = tags.get("area") == "yes" or tags.get("service") == "emergency_access"
    return tags.get("highway") in DRIVABLE and not special and not _only(_car_access(tags), _BARRED)


def is_walkable(tags: Tags) -> bool:
    """Whether anyone may walk along a way. With `use_sidepath` the pavement is a way of its own."""
    kind = tags.get("highway", "")
    if kind not in (*DRIVABLE, *PATHS) or kind.startswith("motorway"):
        return False
    if "foot" in tags:
        return not _only(tags["foot"], (*_BARRED, "use_sidepath"))
    return tags.get("motorroad") != "yes" and not _only(tags.get("access", ""), _BARRED)


def direction(tags: Tags) -> int:
    """1 if a road is one-way as drawn, -1 if against that, and 0 if it runs both ways."""
    oneway = tags.get("oneway:motorcar") or tags.get("oneway:motor_vehicle") or tags.get("oneway")
    if oneway is None:
        return int(tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway")
    return 1 if oneway in ("yes", "true", "1") else -1 if oneway in ("-1", "reverse") else 0


def is_through(tags: Tags) -> bool:
    """Whether a road cannot be joined from the side."""
    apart = tags.get("tunnel") == "yes" or tags.get("bridge", "no") != "no" or tags.get("motorroad") == "yes"
    return apart or is_ferry(tags) or tags.get("highway") in ("motorway", "motorway_link", "trunk_link")


def has_kerb(tags: Tags) -> bool:
    """Whether cars could stand and charge along a road: a town street, where parking is not ruled out on both sides."""
    if tags.get("highway") not in _KERB_STREETS or "junction" in tags or "tunnel" in tags or is_through(tags):
        return False
    number, _, unit = tags.get("maxspeed", "").partition(" ")
    if (count(number) or 0) * (1.609 if unit == "mph" else 1) > _FASTEST_KERB_KMH or number.endswith("rural"):
        return False
    barred = {rule[1] for key, value in tags.items() if value in _NO_PARKING and (rule := _KERB_RULE.fullmatch(key))}
    return "both" not in barred and barred != {"left", "right"}


def why_not_public(tags: Tags) -> str:
    """Why the public cannot take a car to a car park or a station; blank if it can."""
    for stated in (tags.get("access", ""), _car_access(tags)):
        if _only(stated, _NOT_PUBLIC):
            return f"it is private (access = {stated})"
    if tags.get("parking") in _LOCK_UPS and "access" not in tags:
        return f"it is private (parking = {tags['parking']})"
    return ""


def access(tags: Tags) -> str:
    """Who may use a car park or a station: `public`, `customers` or `private`."""
    if why_not_public(tags):
        return "private"
    limited = (*_NOT_PUBLIC, "customers", "customer")
    return "customers" if _only(tags.get("access", ""), limited) or _only(_car_access(tags), limited) else "public"


def states_access(tags: Tags) -> bool:
    """Whether a tag says who may use a car park."""
    return any(tags.get(key, "unknown") != "unknown" for key in ("motorcar", "motor_vehicle", "vehicle", "access"))


def is_closed(tags: Tags) -> bool:
    """Whether a station is marked as out of service."""
    broken = tags.get("operational_status") in ("broken", "closed", "non-operational", "out_of_order")
    return broken or tags.get("disused") == "yes" or tags.get("opening_hours") in ("closed", "off")


def count(text: str) -> int | None:
    """The whole number in a tag such as `capacity`."""
    found = re.fullmatch(r"([0-9]{1,6})(\.0)?", text.strip())
    return int(found[1]) if found else None


def population(text: str) -> int | None:
    """The number in a `population` tag, which may have marks between its thousands."""
    found = re.fullmatch(r"[0-9]{1,10}|[0-9]{1,3}([\s,.'][0-9]{3}){1,3}", text.strip())
    return int(re.sub(r"\D", "", found[0])) if found else None


def counts_people(tags: Tags) -> bool:
    """Whether an object is a place or a boundary, to which a population may belong."""
    return "place" in tags or tags.get("boundary") in ("administrative", "census", "statistical")

"""What OpenStreetMap's tags say of a road, a car park, a charging station or a building."""

import re
from collections.abc import Mapping

from evplanner.files.importing.chargers import is_level3

Tags = Mapping[str, str]

DRIVABLE = (
    *("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street"),
    *("motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link", "service", "road"),
)
PATHS = ("footway", "path", "pedestrian", "steps", "track", "cycleway", "bridleway", "corridor", "platform")
AMENITIES = ("parking", "fuel", "charging_station")

_BARRED = ("no", "private", "agricultural", "forestry", "emergency", "military", "delivery", "bus", "psv")
_NOT_PUBLIC = (*_BARRED, "permit", "residents", "employees", "staff")
_HOMES = (
    *("yes", "residential", "apartments", "house", "detached", "semidetached_house", "terrace", "bungalow"),
    *("dormitory", "farm"),
)
_OTHER_USES = ("amenity", "shop", "office", "industrial", "tourism", "leisure", "man_made", "power", "aeroway")
_FAST_SOCKETS = ("combo", "chademo", "supercharger", "nacs")


def _car_access(tags: Tags) -> str:
    """The most specific of the tags that say who may drive in."""
    return next((tags[key] for key in ("motorcar", "motor_vehicle", "vehicle", "access") if key in tags), "yes")


def is_drivable(tags: Tags) -> bool:
    """Whether anyone may drive a car along a way."""
    special = tags.get("area") == "yes" or tags.get("service") == "emergency_access"
    return tags.get("highway") in DRIVABLE and not special and _car_access(tags) not in _BARRED


def is_walkable(tags: Tags) -> bool:
    """Whether anyone may walk along a way. With `use_sidepath` the pavement is a way of its own."""
    kind = tags.get("highway", "")
    if kind not in (*DRIVABLE, *PATHS) or kind.startswith("motorway"):
        return False
    if "foot" in tags:
        return tags["foot"] not in (*_BARRED, "use_sidepath")
    return tags.get("motorroad") != "yes" and tags.get("access") not in _BARRED


def direction(tags: Tags) -> int:
    """1 if a road is one-way as drawn, -1 if against that, and 0 if it runs both ways."""
    oneway = tags.get("oneway:motorcar") or tags.get("oneway:motor_vehicle") or tags.get("oneway")
    if oneway is None:
        return int(tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway")
    return 1 if oneway in ("yes", "true", "1") else -1 if oneway in ("-1", "reverse") else 0


def is_through(tags: Tags) -> bool:
    """Whether a road cannot be joined from the side."""
    apart = tags.get("tunnel") == "yes" or tags.get("bridge", "no") != "no" or tags.get("motorroad") == "yes"
    return apart or tags.get("highway") in ("motorway", "motorway_link", "trunk_link")


def why_not_public(tags: Tags) -> str:
    """Why the public cannot take a car to a car park or a station; blank if it can."""
    access = tags["access"] if tags.get("access") in _NOT_PUBLIC else _car_access(tags)
    return f"it is private (access = {access})" if access in _NOT_PUBLIC else ""


def is_closed(tags: Tags) -> bool:
    """Whether a station is marked as out of service."""
    broken = tags.get("operational_status") in ("broken", "closed", "non-operational", "out_of_order")
    return broken or tags.get("disused") == "yes" or tags.get("opening_hours") in ("closed", "off")


def count(text: str) -> int | None:
    """The whole number in a tag such as `capacity`."""
    return int(text) if re.fullmatch(r"[0-9]{1,6}", text.strip()) else None


def _kw(text: str) -> float:
    found = re.findall(r"([0-9]+(?:[.,][0-9]+)?)\s*([km]?)[wv]", text.lower())
    scale = {"": 0.001, "k": 1, "m": 1000}
    return max((float(number.replace(",", ".")) * scale[prefix] for number, prefix in found), default=0.0)


def chargers(tags: Tags, level2_max_kw: float) -> tuple[int, int, bool]:
    """A station's Level 2 and Level 3 chargers, and whether its tags leave their number or power to be assumed."""
    overall, capacity = _kw(tags.get("charging_station:output", "")), count(tags.get("capacity", ""))
    slow = fast = 0
    for key, value in tags.items():
        if re.fullmatch(r"socket:\w+", key) and value not in ("no", "0"):
            kw, number = _kw(tags.get(f"{key}:output", "")), count(value) or 1
            if is_level3(kw, level2_max_kw) if kw else any(name in key for name in _FAST_SOCKETS):
                fast = max(fast, number)  # The fast plugs of one charger cannot be used together.
            else:
                slow = max(slow, number)
    if not slow + fast:
        number = capacity or 1
        slow, fast = (0, number) if is_level3(overall, level2_max_kw) else (number, 0)
        return slow, fast, not (capacity and overall)
    if capacity:
        fast = min(fast, capacity) if slow else capacity
        slow = capacity - fast
    return slow, fast, False


def home_floors(tags: Tags) -> float:
    """How many floors of a building may be lived in; 0 for one that is not a home."""
    kind = tags.get("building")
    if kind not in _HOMES or (kind == "yes" and any(key in tags for key in _OTHER_USES)):
        return 0.0
    return min(count(tags.get("building:levels", "")) or (4 if kind == "apartments" else 2), 60)

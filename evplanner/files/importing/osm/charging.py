"""What OpenStreetMap's tags say of a charging station."""

import re

from evplanner.files.importing.osm.tags import Tags, count
from evplanner.files.importing.registers.counting import is_level3

_DIRECT_CURRENT = re.compile(r"combo|ccs|chademo|chaoji|supercharger|nacs|mcs|(^|_)dc($|_)")
_FOR_CARS = re.compile(rf"type[123]|tesla|gb|j1772|{_DIRECT_CURRENT.pattern}")
_NOT_FOR_CARS = re.compile(r"bosch|shimano|ropd|xlr|bike|usb|pantograph")
_LIGHT_VEHICLES = ("bicycle", "electric_bicycle", "scooter", "kick_scooter", "moped", "mofa", "motorcycle", "boat")
_HEAVY_VEHICLES = ("bus", "hgv", "truck")
_THREE_PHASE_KW = 22


def _sockets(tags: Tags) -> dict[str, int]:
    """How many there are of each kind."""
    kinds = {key[7:]: value for key, value in tags.items() if re.fullmatch(r"socket:\w+", key)}
    return {kind: count(value) or 1 for kind, value in kinds.items() if value not in ("no", "0")}


def is_for_cars(tags: Tags) -> bool:
    """Whether a car can charge there. A station that names only other vehicles must have a car's socket."""
    for key in ("motorcar", "car", "motor_vehicle"):
        if key in tags:
            return tags[key] != "no"
    sockets = _sockets(tags)
    if any(tags.get(vehicle) == "designated" for vehicle in _HEAVY_VEHICLES):
        return False
    if any(map(_FOR_CARS.search, sockets)):
        return True
    others = any(tags.get(vehicle) in ("yes", "designated") for vehicle in (*_LIGHT_VEHICLES, *_HEAVY_VEHICLES))
    return not others and not any(map(_NOT_FOR_CARS.search, sockets))


def _kw(text: str) -> float:
    """The most power that a tag names. A bare number is in kW, unless it is too large for that."""
    if re.fullmatch(r"\s*[0-9]{1,7}(\.[0-9]+)?\s*", text):
        return float(text) / (1000 if float(text) > 1000 else 1)
    found = re.findall(r"([0-9]+(?:[.,][0-9]+)?)\s*([km]?)(?:w|va)", text.lower())
    scale = {"": 0.001, "k": 1, "m": 1000}
    return max((float(number.replace(",", ".")) * scale[prefix] for number, prefix in found), default=0.0)


def chargers(tags: Tags, level2_max_kw: float) -> tuple[int, int, bool]:
    """A station's Level 2 and Level 3 chargers, and whether its tags leave their number or power to be assumed."""
    overall = _kw(tags.get("charging_station:output", ""))
    capacity = count(tags.get("capacity:motorcar", "")) or count(tags.get("capacity", ""))
    sockets = {kind: number for kind, number in _sockets(tags).items() if not _NOT_FOR_CARS.search(kind)}
    if not sockets:
        number = capacity or 1
        slow, fast = (0, number) if is_level3(overall, level2_max_kw) else (number, 0)
        return slow, fast, not (capacity and overall)
    # The output of the station is that of its strongest kind of socket.
    direct = list(filter(_DIRECT_CURRENT.search, sockets))
    strongest = direct or list(filter(_FOR_CARS.search, sockets))
    slow = fast = 0
    for kind, number in sockets.items():
        kw = _kw(tags.get(f"socket:{kind}:output", ""))
        if not kw and kind in strongest:
            kw = _THREE_PHASE_KW if not direct and overall == number * _THREE_PHASE_KW else overall
        if is_level3(kw, level2_max_kw) if kw else kind in direct:
            fast = max(fast, number)  # The fast plugs of one charger cannot be used together.
        else:
            slow = max(slow, number)
    if capacity:
        fast = min(fast, capacity) if slow else capacity
        slow = capacity - fast
    return slow, fast, False

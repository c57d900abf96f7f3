"""What OpenStreetMap's tags say of a charging station."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from evplanner.files.importing.columns.outlets import outlets_in
from evplanner.files.importing.osm.tags import Tags, count, values
from evplanner.files.importing.registers.counting import is_level3

_DIRECT_CURRENT = re.compile(r"combo|ccs|chademo|chaoji|supercharger|mcs|(^|_)dc($|_)")
_FOR_CARS = re.compile(rf"type[123]|tesla|nacs|gb|j1772|{_DIRECT_CURRENT.pattern}")
_NOT_FOR_CARS = re.compile(r"bosch|shimano|ropd|xlr|bike|usb|pantograph")
_LEVEL1 = re.compile(r"nema_?(5|tt)_")
"""The sockets of 120 V."""
_LIGHT_VEHICLES = ("bicycle", "electric_bicycle", "scooter", "kick_scooter", "moped", "mofa", "motorcycle", "boat")
_HEAVY_VEHICLES = ("bus", "hgv", "truck")
_THREE_PHASE_KW = 22
_OUTPUT = "charging_station:output"


class Chargers(NamedTuple):
    """The chargers of a station, and whether its tags leave their number or power to be assumed."""

    level2: int
    level3: int
    assumed: bool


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


def _powers(text: str) -> list[float]:
    """The kW that an output names, each as often as it is counted, as in `1x43 kW, 2x11 kW`. The highest is first."""
    # In a tag the unit is meant as it is written, where a register's `22 W` would be a slip for kW.
    scale = {"w": 0.001, "mw": 1000}
    text = re.sub(r"(\d+(?:\.\d+)?) ?(m?w)\b", lambda old: f"{float(old[1]) * scale[old[2]]:f} kw", text.lower())
    outlets = outlets_in(text, bare_kw=True)
    return sorted((one.kw for one in outlets if one.kw for _ in range(min(one.number, 999) or 1)), reverse=True)


def _fast_ones(number: int, powers: Sequence[float], level2_max_kw: float) -> int:
    """How many of some sockets are fast. Unless each has its power, they all count by the highest."""
    if len(powers) == number:
        return sum(is_level3(kw, level2_max_kw) for kw in powers)
    return number if is_level3(powers[0], level2_max_kw) else 0


def _is_direct(kind: str, tags: Tags) -> bool:
    """Whether a socket gives direct current. One of NACS may give either, so the station's other tags must tell."""
    if kind != "nacs":
        return bool(_DIRECT_CURRENT.search(kind))
    if "frequency" in tags:
        return "0" in values(tags["frequency"])
    named = " ".join(tags.get(key, "") for key in ("name", "brand", "network"))
    return "supercharger" in named.lower() or any(map(_DIRECT_CURRENT.search, _sockets(tags)))


def _capacity(tags: Tags) -> int:
    return count(tags.get("capacity:motorcar", "")) or count(tags.get("capacity", "")) or 0


def chargers(tags: Tags, level2_max_kw: float, points: Sequence[Tags] = ()) -> Chargers:
    """The chargers of a station. Those of its charge `points` count, unless it lists its sockets itself."""
    capacity = _capacity(tags)
    sockets = {kind: number for kind, number in _sockets(tags).items() if not _NOT_FOR_CARS.search(kind)}
    if sockets:
        slow, fast, assumed = _of_sockets(sockets, tags, level2_max_kw)
        # The capacity includes Level 1 sockets, unless they share a charger with another.
        level1 = sum(number for kind, number in sockets.items() if _LEVEL1.search(kind))
        capacity = max(capacity - level1, min(capacity, slow + fast))
    elif points:
        shared = {key: tags[key] for key in (_OUTPUT, "frequency", "name", "brand") if key in tags}
        usable = [point for point in points if is_for_cars(point)]
        each = [chargers({**shared, **point}, level2_max_kw) for point in usable]
        slow = sum(point.level2 for point in each)
        fast = sum(point.level3 for point in each)
        assumed = any(point.assumed for point in each)
        capacity = capacity if len(usable) == len(points) else 0
    else:
        number = capacity or 1
        powers = _powers(tags.get(_OUTPUT, ""))
        fast = _fast_ones(number, powers, level2_max_kw) if powers else number * (tags.get("frequency") == "0")
        return Chargers(number - fast, fast, not (capacity and powers))
    if capacity and slow + fast:
        fast = min(fast, capacity) if slow else capacity
        slow = capacity - fast
    return Chargers(slow, fast, assumed)


def _of_sockets(sockets: dict[str, int], tags: Tags, level2_max_kw: float) -> Chargers:
    # The output of the station is that of its strongest kind of socket.
    overall = _powers(tags.get(_OUTPUT, ""))
    direct = [kind for kind in sockets if _is_direct(kind, tags)]
    strongest = direct or [kind for kind in sockets if kind == "nacs"] or list(filter(_FOR_CARS.search, sockets))
    slow = fast = 0
    assumed = False
    for kind, number in sockets.items():
        if _LEVEL1.search(kind):
            continue
        powers = _powers(tags.get(f"socket:{kind}:output", ""))
        if not powers and kind in strongest:
            is_sum = not direct and overall == [number * _THREE_PHASE_KW]
            powers = [_THREE_PHASE_KW] if is_sum else overall
        own_fast = _fast_ones(number, powers, level2_max_kw) if powers else number * (kind in direct)
        assumed |= kind == "nacs" and not (powers or direct or "frequency" in tags)
        # Plugs of several kinds hang on the same chargers, and cannot be used together.
        fast = max(fast, own_fast)
        slow = max(slow, number - own_fast)
    return Chargers(slow, fast, assumed)

"""A reach and a stay as a person types them: "5-minute walk", "3 km by road", "15 h" or "40 min"."""

import math
import re
from typing import Any

from evplanner.model.errors import InputError
from evplanner.model.roads.walking import walk_km, walk_minutes
from evplanner.model.settings import Settings
from evplanner.ui.widgets.typed_numbers import Quantity, typed_form

_MEASURE = re.compile(r"(?P<number>[\d.,\s]*\d)[\s-]*(?P<unit>[^\W\d]*)(?P<rest>.*)")
_MINUTES = ("min", "mins", "minute", "minutes")
_KM = {"km": 1.0, "m": 0.001, "metres": 0.001, "meters": 0.001, "mi": 1.609344, "mile": 1.609344, "miles": 1.609344}
_HOURS = dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0) | dict.fromkeys(_MINUTES, 1 / 60)
_WAYS = {
    "walking": r"'?s? ?(walk|walking|on foot)",
    "roads": r"by road|by car|drive|driving",
    "straight": r"(in a )?straight( line)?|as the crow flies",
    "manhattan": r"along a grid",
}
_ANY = ("", "any", "no limit", "any distance")


def reach_text(settings: Settings) -> str:
    """`5-minute walk`, `3 km by road`, or a length alone where trips follow no roads."""
    km = settings.radius_km
    if math.isinf(km):
        return "any"
    by_trip = settings.radius_on == "travel"
    if by_trip and settings.distance == "walking":
        return f"{typed_form(round(walk_minutes(km), 2))}-minute walk"
    length = f"{typed_form(round(km, 3))} km"
    if km < 1:
        length = f"{typed_form(round(1000 * km))} m"
    if by_trip and settings.distance == "roads":
        return f"{length} by road"
    return length


def read_reach(typed: str, shown: str, has_roads: bool) -> dict[str, Any]:
    """The `radius_km`, and the `distance` if the words name one. A bare number has the unit that was `shown`."""
    if typed.casefold() in _ANY:
        return {"radius_km": math.inf}
    value, unit, rest = _measure(typed, shown)
    way = next((way for way, words in _WAYS.items() if re.fullmatch(words, rest)), None)
    if (rest and way is None) or (unit not in _KM and unit not in _MINUTES):
        raise InputError("Type it as '5-minute walk' or '3 km by road'.")
    if unit in _MINUTES and way not in (None, "walking"):
        raise InputError("Only a walk is given in minutes. Type a drive as '3 km by road'.")
    if unit in _MINUTES:
        km = walk_km(value)
        way = "walking"
    else:
        km = round(value * _KM[unit], 9)
    if way == "roads" and not has_roads:
        raise InputError("This study has no roads. Type the length alone, or import it with a map.")
    # Without roads, a walk is measured as the use's other trips are.
    if way is None or (way == "walking" and not has_roads):
        return {"radius_km": km}
    return {"radius_km": km, "distance": way}


def stay_words(hours: float | None) -> str:
    """`15 h` or `36 min`; blank for none."""
    if hours is None:
        return ""
    if hours < 2:
        return f"{typed_form(round(60 * hours, 2))} min"
    return f"{typed_form(round(hours, 2))} h"


def read_stay(typed: str, shown: str) -> float | None:
    """In hours; None for a blank. A bare number has the unit that was `shown`."""
    if not typed:
        return None
    value, unit, rest = _measure(typed, shown)
    if rest or unit not in _HOURS or not value:
        raise InputError("Type it as '15 h' or '40 min'.")
    return value * _HOURS[unit]


def _measure(typed: str, shown: str) -> tuple[float, str, str]:
    """A number, its unit and the words that follow. The unit is blank if there is no number."""
    found = _MEASURE.fullmatch(" ".join(typed.casefold().split()))
    if found is None:
        return 0.0, "", ""
    unit = found["unit"]
    if not unit and (before := _MEASURE.fullmatch(shown)):
        unit = before["unit"]
    return Quantity().read(found["number"]), unit, found["rest"].strip()

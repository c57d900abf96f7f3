"""The checker's reading of the rules at one station: what fits, what it carries, and what it draws."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache

from evplanner.model.erlang import blocking, offered_load
from evplanner.model.settings import LEVELS, Settings
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK

Mix = tuple[int, int]
"""The Level 2 and Level 3 chargers that are bought."""
Loads = tuple[tuple[Settings, int], ...]
"""For each use, its settings and its vehicles at a station."""


@dataclass(frozen=True)
class Room:
    """What a site offers to new chargers, after those that it already has."""

    places: float
    kw: float
    installed: Mix
    most: Mix
    fixed_cost: float
    new: bool


def room_at(study: Study, row: int) -> Room:
    """The room at a row of the sites."""
    sites = study.sites
    settings = study.settings
    most = (_most(settings, sites.max_level2[row]), _most(settings, sites.max_level3[row]))
    if sites.status[row] != "existing":
        return Room(
            places=_given(sites.places[row], settings.default_places),
            kw=_given(sites.power_kw[row], settings.default_power_kw),
            installed=(0, 0),
            most=most,
            fixed_cost=_given(sites.site_cost[row], settings.site_cost),
            new=True,
        )
    installed = (int(sites.installed_level2[row]), int(sites.installed_level3[row]))
    places = float(sites.places[row]) - sum(installed)
    kw = float(sites.power_kw[row]) - rated_kw(settings, installed)
    if math.isnan(places) or math.isnan(kw):
        places = kw = 0.0
    return Room(max(places, 0.0), max(kw, 0.0), installed, most, fixed_cost=0.0, new=False)


def _given(value: float, default: float) -> float:
    return default if math.isnan(value) else float(value)


def _most(settings: Settings, own_limit: float) -> int:
    return min(int(_given(own_limit, settings.max_per_level)), settings.max_per_level)


def rated_kw(settings: Settings, mix: Mix) -> float:
    """The power that counts against a site's own."""
    return mix[0] * settings.level2.kw + mix[1] * settings.level3.kw


def drawn_kw(settings: Settings, mix: Mix) -> float:
    """The power that counts against a substation's headroom."""
    slow = settings.level2.kw * settings.level2.simultaneity
    fast = settings.level3.kw * settings.level3.simultaneity
    return mix[0] * slow + mix[1] * fast


def price_of(settings: Settings, mix: Mix) -> float:
    """What these chargers cost."""
    return mix[0] * settings.level2.cost + mix[1] * settings.level3.cost


def upgrade_price(study: Study, substation: int, kw: float) -> float:
    """What it costs to draw this much at a row of the substations; `inf` if it cannot be had. Row -1 is none."""
    if substation < 0 or not needs_upgrade(study, substation, kw):
        return 0.0
    grid = study.substations
    if kw > grid.headroom_kw[substation] + grid.upgrade_kw[substation] + SLACK:
        return math.inf
    return float(grid.upgrade_cost[substation])


def needs_upgrade(study: Study, substation: int, kw: float) -> bool:
    """Whether this draw passes the headroom. One that is not known is no limit."""
    return bool(kw > study.substations.headroom_kw[substation] + SLACK)


def misfit(settings: Settings, room: Room, mix: Mix) -> str:
    """Why a site may not buy these chargers, to follow its name; nothing if it may."""
    if room.new and sum(mix) == 0:
        return "is new and has no charger"
    for level, bought, most in zip(LEVELS, mix, room.most, strict=True):
        if bought and not settings.allows(level):
            return f"buys a charger of a level that is not planned, as levels is '{settings.levels}'"
        if bought > most:
            return f"buys {bought} chargers of one level, and the most allowed is {most}"
    if sum(mix) > room.places + SLACK:
        return f"buys {sum(mix)} chargers and has places for {room.places:g}"
    if rated_kw(settings, mix) > room.kw + SLACK:
        return f"needs {rated_kw(settings, mix):g} kW of power for its new chargers and has {room.kw:g} kW"
    return ""


def _serving(use: Settings, room: Room, mix: Mix) -> list[tuple[int, float]]:
    """For each level that serves the use here: its chargers, installed ones included, and a charger's daily rate."""
    serving = []
    for level, bought, installed in zip(LEVELS, mix, room.installed, strict=True):
        if use.allows(level) and bought + installed:
            serving.append((bought + installed, getattr(use, level).vehicles_per_day))
    return serving


def _carried(serving: list[tuple[int, float]], busy_limit: float, peak_share: float) -> float:
    return sum(rate * min(count, offered_load(count, busy_limit) / (24 * peak_share)) for count, rate in serving)


def capacity(use: Settings, room: Room, mix: Mix) -> int:
    """The vehicles of one use that a station carries."""
    carried = _carried(_serving(use, room, mix), use.busy_limit, use.peak_share)
    return math.floor(min(carried, 1e18) + SLACK)


@lru_cache(maxsize=8192)
def busy_chance(use: Settings, room: Room, mix: Mix, load: int) -> float:
    """The least `busy_limit` at which these chargers carry this load."""
    if load == 0:
        return 0.0
    serving = _serving(use, room, mix)
    if len(serving) == 1:
        count, rate = serving[0]
        return blocking(count, load * 24 * use.peak_share / rate)
    low = 0.0
    high = 1.0
    for _ in range(36):
        middle = (low + high) / 2
        if _carried(serving, middle, use.peak_share) >= load - 1e-9:
            high = middle
        else:
            low = middle
    return high


@lru_cache(maxsize=8192)
def least_mixes(settings: Settings, room: Room, loads: Loads) -> tuple[Mix, ...]:
    """Mixes that fit a site and carry its loads. Any other that does has at least the chargers of one of them."""
    found = []
    most = int(min(settings.max_per_level, room.places + SLACK))
    for three in range(most * settings.allows("level3") + 1):

        def carries(two: int, three: int = three) -> bool:
            return all(capacity(use, room, (two, three)) >= load for use, load in loads)

        twos = range(int(room.new and three == 0), most + 1)
        fewest = bisect_left(twos, True, key=carries)
        if fewest < len(twos) and not misfit(settings, room, (twos[fewest], three)):
            found.append((twos[fewest], three))
            if twos[fewest] == 0:
                break
        if rated_kw(settings, (0, three)) > room.kw + SLACK:
            break
    return tuple(found)

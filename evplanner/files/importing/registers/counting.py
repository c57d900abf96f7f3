"""From outlets to chargers. A charger serves one car at a time, however many kinds of plug it has."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from evplanner.files.importing.columns.outlets import DC_PLUGS, Outlet

_THREE_PHASE_KW = (11, 22)


class Count(NamedTuple):
    """The chargers of a row, and what had to be supposed to count them: one of the keys of `DOUBTS`."""

    level2: int
    level3: int
    doubt: str = ""


DOUBTS = {
    "shared": "plugs of different kinds, such as CCS and CHAdeMO, are taken to share a charger, which counts once.",
    "stated": "the stated number of charge points is used, though CCS and CHAdeMO plugs may share one charger.",
    "several": "several powers or currents are given and no number, which is taken as one charger, at the highest.",
    "split": "there are slow and fast plugs, but it is not said how many of each. Check their levels.",
    "disagree": "the number of chargers disagrees with the plugs that are listed, and the number is used.",
    "total": "the power is too high for one AC charger, and is taken as the sum of them all.",
}


def is_level3(kw: float, level2_max_kw: float) -> bool:
    """Whether a power is that of a fast charger. 22.08 kW, three phases at 32 A, is 22."""
    return kw >= level2_max_kw + 0.5


def is_fast(outlet: Outlet, level2_max_kw: float) -> bool:
    """By its power if that is known, and else by its words."""
    return is_level3(outlet.kw, level2_max_kw) if outlet.kw else outlet.level == 3


def tally(outlets: Sequence[Outlet], level2_max_kw: float) -> Count:
    """Each outlet as a charger of its own."""
    fast = sum(outlet.number or 1 for outlet in outlets if is_fast(outlet, level2_max_kw))
    return Count(sum(outlet.number or 1 for outlet in outlets) - fast, fast)


def on_units(outlets: Sequence[Outlet], level2_max_kw: float, one_unit: bool = False) -> Count:
    """The chargers on which some plugs hang.

    A fast charger has CCS, CHAdeMO or both, and often an AC plug as a third. A post has a household socket beside its
    Type 2. Where all are known to be on `one_unit`, it serves as many cars as it has plugs of its commonest kind.
    """
    slow: Counter[str] = Counter()
    fast: Counter[str] = Counter()
    for outlet in outlets:
        kinds = fast if is_fast(outlet, level2_max_kw) else slow
        kinds["" if outlet.is_point or outlet.plug in ("tesla", "supercharger") else outlet.plug] += outlet.number or 1
    level2 = slow.pop("", 0)
    level3 = fast.pop("", 0)
    both = min(fast["ccs"], fast["chademo"])
    if one_unit and +fast:
        slow.clear()
    elif both and slow["type2"] == both and not fast["type2"]:
        del slow["type2"]
    level3 += max(fast.values(), default=0)
    beside = slow.pop("domestic", 0)
    slow_dc = max(slow.pop(plug, 0) for plug in DC_PLUGS)
    level2 += slow_dc + max(beside, max(slow.values(), default=0) if one_unit else slow.total())
    return Count(level2, level3, "shared" if (level2, level3) != tally(outlets, level2_max_kw)[:2] else "")


def count_row(
    outlets: Sequence[Outlet], number: int | None, of_plugs: bool, one_unit: bool, level2_max_kw: float
) -> Count:
    """The chargers of a row that lists some outlets, and may give a `number` of charge points, or `of_plugs`."""
    listed = tally(outlets, level2_max_kw)
    units = on_units(outlets, level2_max_kw, one_unit)
    size = listed.level2 + listed.level3
    itemised = any(outlet.number for outlet in outlets)
    mixed = bool(listed.level2 and listed.level3)
    varied = len(set(outlets)) == len(outlets) > 1
    if number is None and varied and not (itemised or one_unit or any(outlet.plug for outlet in outlets)):
        return Count(int(not listed.level3), int(bool(listed.level3)), "several")
    if number is None or all(outlet.is_point for outlet in outlets) or (number == size and of_plugs):
        return units
    if number == size:
        return listed._replace(doubt="stated" * (units.level3 < listed.level3))
    if len(outlets) == 1 and _is_sum(outlets[0], number, level2_max_kw):
        return Count(number, 0, "total")
    if number < size:
        level3 = min(units.level3 if listed.level2 else number, number)
        agrees = not itemised or number == units.level2 + units.level3
        return Count(number - level3, level3, "" if agrees else "disagree")
    if of_plugs and not itemised:
        each, spare = divmod(number, len(outlets))
        spread = [outlet._replace(number=each + (at < spare)) for at, outlet in enumerate(outlets)]
        count = on_units(spread, level2_max_kw, one_unit)
        return count._replace(doubt="split") if mixed else count
    if mixed and itemised:
        return Count(number - listed.level3, listed.level3, "disagree")
    doubt = "split" if mixed else "disagree" if itemised else ""
    return Count(0, number, doubt) if listed.level3 else Count(number, 0, doubt)


def _is_sum(outlet: Outlet, number: int, level2_max_kw: float) -> bool:
    """Whether a power such as 44 kW, for two sockets, is that of the whole post. No plug is rated so."""
    if number < 2 or outlet.level == 3 or not is_level3(outlet.kw, level2_max_kw):
        return False
    each = outlet.kw / number
    slow = outlet.level == 2 and round(outlet.kw) not in (43, 50)
    return not is_level3(each, level2_max_kw) and (slow or round(each, 1) in _THREE_PHASE_KW)

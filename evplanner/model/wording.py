"""Numbers and names as they read in a sentence."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from evplanner.model.places import Places
from evplanner.model.result import PROOF_TOLERANCE
from evplanner.model.substations import Substations

WIDEST_CLOSE_GAP = 0.1
"""A wider gap is never worded as "within", since "within 93%" reads as very good."""
CHARGER_KINDS = {"level2": "standard", "level3": "rapid"}
"""What people who are not planners call the two levels."""


def number(value: float) -> str:
    """Up to six decimals, with no trailing zeros."""
    return f"{value:,.6f}".rstrip("0").rstrip(".") if math.isfinite(value) else "no limit"


def money(amount: float, currency: str) -> str:
    """An amount with its currency, and with cents only where it has any."""
    if math.isinf(amount):
        return "no limit"
    gap = " " if currency[-1:].isalpha() else ""
    return f"{'-' if amount < 0 else ''}{currency}{gap}{abs(amount):,.2f}".removesuffix(".00")


def percent(share: float, rounding: Callable[[float], int] = round) -> str:
    """`93.7%` or `40%`. Round a limit to the side on which it stays true. Only the whole rounds to 100%."""
    tenths = rounding(round(share * 1000, 6))
    if share < 1 and rounding is round:
        tenths = min(tenths, 999)
    return f"{tenths / 10:g}%"


def whole_percent(share: float) -> str:
    """`94%`. Only the whole reads as 100%, and only nothing as 0%."""
    if 0 < share < 0.005:
        return "under 1%"
    return f"{min(share, 0.99) if share < 1 else share:.0%}"


def distance(km: float) -> str:
    """`400 m` or `2.25 km`."""
    return f"{1000 * km:.0f} m" if km < 1 else f"{number(round(km, 2))} km"


def is_close(gap: float | None) -> bool:
    """Whether a gap is small enough to speak for the plan. A wider one tells more of the bound than of the plan."""
    return gap is not None and gap <= WIDEST_CLOSE_GAP + 1e-12


def proof(gap: float | None) -> str:
    """For a table: `proven`, `within 0.4%`, `not proven (gap 93.5%)` or `not proven`."""
    if gap is None:
        return "not proven"
    if gap <= PROOF_TOLERANCE:
        return "proven"
    if is_close(gap):
        return f"within {_gap_percent(gap)}"
    return f"not proven (gap {_gap_percent(gap)})"


def quality(gap: float | None) -> str:
    """How good a plan is proven to be, to follow "it is"."""
    if gap is None or gap <= PROOF_TOLERANCE:
        return f"{proof(gap)} the best possible"
    if is_close(gap):
        return f"{proof(gap)} of the best possible"
    return f"not proven to be near the best possible (the gap is still {_gap_percent(gap)})"


def quality_sentence(gap: float | None) -> str:
    """`Proven within 0.4% of the best possible.`, or whatever else `quality` says, as a sentence."""
    words = quality(gap)
    if words.startswith("within"):
        return f"Proven {words}."
    return f"{words.capitalize()}."


def _gap_percent(gap: float) -> str:
    """A gap is rounded up, so that it stays true."""
    steps = 100 if gap < 0.001 else 10
    return f"{max(math.ceil(gap * 100 * steps - 1e-9), 1) / steps:g}%"


def counted(count: int, noun: str) -> str:
    """`1 site` or `3 sites`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def named(places: Places | Substations, rows: Sequence[int] | np.ndarray, most: int = 3) -> str:
    """The first few rows by name, and how many more there are."""
    names = [f"'{places.label(int(row))}'" for row in rows[:most]]
    if len(rows) > most:
        names.append(f"{len(rows) - most:,} more")
    return listed(names)

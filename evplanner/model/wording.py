"""Numbers and names as they read in a sentence."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from evplanner.model.result import PROOF_TOLERANCE
from evplanner.model.study import Places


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
    return f"{(min(tenths, 999) if share < 1 and rounding is round else tenths) / 10:g}%"


def within(gap: float) -> str:
    """`within 0.4%`. The share is rounded up, so that it stays true."""
    digits = 2 if gap < 0.001 else 1
    percent = max(math.ceil(gap * 100 * 10**digits - 1e-9), 1) / 10**digits
    return f"within {percent:g}%"


def closeness(gap: float) -> str:
    """`within 0.4% of the best possible`."""
    return f"{within(gap)} of the best possible"


def proof(gap: float | None) -> str:
    """`proven`, `within 0.4%` or `not proven`."""
    return "not proven" if gap is None else "proven" if gap <= PROOF_TOLERANCE else within(gap)


def quality(gap: float | None) -> str:
    """How good a plan is proven to be, as in "it is proven the best possible"."""
    return closeness(gap) if gap is not None and gap > PROOF_TOLERANCE else f"{proof(gap)} the best possible"


def counted(count: int, noun: str) -> str:
    """`1 site` or `3 sites`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def named(places: Places, rows: Sequence[int] | np.ndarray, most: int = 3) -> str:
    """The first few rows by name, and how many more there are."""
    names = [f"'{places.label(int(row))}'" for row in rows[:most]]
    return listed(names + ([f"{len(rows) - most:,} more"] if len(rows) > most else []))

"""Erlang's B formula: the share of random arrivals that find every one of c chargers taken.

    B(c, a) = (a^c / c!) / sum of a^k / k! for k = 0..c

The offered load a is arrivals an hour times the hours of a stay. The stays may have any distribution.
"""

import math
from functools import lru_cache


def blocking(chargers: int, load: float) -> float:
    """B(chargers, load)."""
    if load <= 0:
        return float(chargers == 0)
    # The sum is taken from its last term down, relative to that term, so that no factorial overflows.
    total = term = 1.0
    for k in range(chargers, 0, -1):
        term *= k / load
        total += term
        if total > 1e300 or term < 1e-17 * total:
            break
    return 1 / total


@lru_cache(maxsize=4096)
def offered_load(chargers: int, chance: float) -> float:
    """The load at which B equals `chance`."""
    if chargers == 0 or chance <= 0:
        return 0.0
    if chance >= 1:
        return math.inf
    # The load that gets through, a (1 - B), is below c. From there Newton's method on log B against
    # log a, which is concave, steps below the root once and then rises to it.
    load = chargers / (1 - chance)
    for _ in range(200):
        busy = blocking(chargers, load)
        step = math.log(chance / busy) / max(chargers - load * (1 - busy), 1e-12)
        load *= math.exp(max(step, -1.0))
        if abs(step) < 1e-13:
            break
    return load

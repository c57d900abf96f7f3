"""Sharing a thread's time among methods, by how fast each has lately closed the gap."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from evplanner.solvers.auto.shared import SharedState

_MEMORY_SECONDS, _MOST_KEPT = 0.7, 0.93
"""A method's record fades over this much of its own time, and a little with every turn."""
_HORIZON = 5.0
"""A pace that would close the gap in this many times the run so far earns half of the time that is to share."""


@dataclass
class Method:
    """`turn` works for a moment, and says whether it has more to give. `floor` is its share while it gains nothing."""

    turn: Callable[[], bool]
    floor: float
    gained: float = 0.0
    spent: float = 1e-9
    due: float = 0.0
    """Its time used, over its share. The least is next."""


def take_turns(shared: SharedState, methods: list[Method]) -> None:
    """Run until the search is over. The methods' first turns are in the order given."""
    while methods and not shared.halted:
        method = min(methods, key=lambda method: method.due)
        began, before = shared.run.seconds, shared.progress
        if not method.turn():
            methods.remove(method)
            continue
        seconds = shared.run.seconds - began
        kept, gap = min(math.exp(-seconds / _MEMORY_SECONDS), _MOST_KEPT), max(shared.cutoff() - shared.run.bound, 0.0)
        method.gained, method.spent = kept * method.gained + shared.progress - before, kept * method.spent + seconds
        for other in methods:
            other.gained = min(other.gained, gap)  # No method can gain again more than is left.
        rates = sum(other.gained / other.spent for other in methods) + gap / (_HORIZON * shared.run.seconds)
        method.due += seconds / (method.floor + (method.gained / method.spent / rates if rates > 0 else 0.0))

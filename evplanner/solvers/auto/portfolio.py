"""Sharing a thread's time among methods, by how fast each has lately closed the gap."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from evplanner.solvers.auto.shared import SharedState


@dataclass
class Method:
    """`turn` works for a moment, and says whether it has more to give. `floor` is its share while it gains nothing."""

    name: str
    turn: Callable[[], bool]
    floor: float
    gained: float = 0.0
    spent: float = 1e-9
    due: float = 0.0
    """Its time used, over its share. The least is next."""


def take_turns(shared: SharedState, methods: list[Method]) -> None:
    """Run until the search is over. The methods' first turns are in the order given."""
    run = shared.run
    params = shared.params.portfolio
    methods[:] = [method for method in methods if method.name not in params.without]
    while methods and not shared.halted:
        method = min(methods, key=lambda method: method.due)
        began = run.seconds
        before = shared.progress
        if not method.turn() and not shared.halted:
            methods.remove(method)
            continue
        seconds = run.seconds - began
        kept = min(math.exp(-seconds / params.memory_seconds), params.most_kept)
        method.gained = kept * method.gained + shared.progress - before
        method.spent = kept * method.spent + seconds
        gap = max(shared.cutoff() - run.bound, 0.0)
        for other in methods:
            other.gained = min(other.gained, gap)  # No method can gain again more than is left.
        rates = sum(other.gained / other.spent for other in methods) + gap / (params.horizon * run.seconds)
        earned = method.gained / method.spent / rates if rates > 0 else 0.0
        method.due += seconds / (method.floor + earned)

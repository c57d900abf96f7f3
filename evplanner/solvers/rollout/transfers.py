"""Payments between the phases of a roll-out that stand in for the rule that nothing is removed.

Each phase pays, or is paid, for each mix. Over any chain that a site may take they add up to nothing or less, so the
phases' optima with these transfers add up to a bound. They are chosen so that every phase favours the mixes of the
joint bound's best chains, and keeps its own preferences wherever those allow it.

The tables run by phase, Level 2 chargers, Level 3 chargers and site. Being closed is a first row and column more,
of which only the corner is allowed, so that a chain is any path along which neither index falls.
"""

import numpy as np

from evplanner.model.arrays import Bools, Floats


def transfers(values: Floats, forced: Bools) -> tuple[Floats, float]:
    """From what each mix adds to the joint bound: each mix's transfer, and the constant that goes with them."""
    table = np.pad(values, ((0, 0), (1, 0), (1, 0), (0, 0)), constant_values=np.inf)
    table[:, 0, 0] = np.where(forced, np.inf, 0.0)
    allowed = np.isfinite(table[0])
    later = np.zeros_like(table)
    for phase in reversed(range(len(table) - 1)):
        later[phase] = _least_up_to((table[phase + 1] + later[phase + 1])[::-1, ::-1])[::-1, ::-1]
    least = (table[0] + later[0]).min(axis=(0, 1))

    shares = np.zeros_like(table)
    earlier = np.zeros_like(table[0])
    for phase, own in enumerate(table):
        reduced_cost = np.where(allowed, earlier + own + later[phase] - least, 0.0)
        is_last = phase == len(table) - 1
        shares[phase] = reduced_cost if is_last else np.minimum(own - own.min(axis=(0, 1)), reduced_cost)
        earlier = _least_up_to(earlier + own - shares[phase])
    closed = shares[:, :1, :1]
    paid = np.where(allowed, shares - closed - table, 0.0)
    return paid[:, 1:, 1:], float(closed.sum() + least.sum())


def _least_up_to(table: Floats) -> Floats:
    """For each mix, the least over those with no more chargers of either level."""
    return np.minimum.accumulate(np.minimum.accumulate(table, axis=0), axis=1)

"""The Lagrangian relaxation: what a node of the tree leaves open, and the space in which it is evaluated."""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats, Indices, Ints
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import ITEM, Records, records

STATIONS, LEVEL2, LEVEL3 = range(3)
"""What a limit counts: free sites that open, or chargers of a level that are bought."""
LIMIT = np.dtype([(name, "i4") for name in ("begin", "end", "kind", "fewest", "most")], align=True)
"""A count over the sites `leaves[begin:end]` of the relaxation lies from `fewest` to `most`."""
MOST_ROWS = 24
"""The limits on chargers that one node may have. Deeper than that, it branches on stations."""
_KNAPSACK_CELLS = 2**15
"""The largest table, of items by capacity, that a knapsack may take."""


class Domain(NamedTuple):
    """What a node of the search leaves to each site: the mixes `first` to `last`, and perhaps closing."""

    first: Indices
    last: Indices
    may_close: Bools
    counts: Records
    """Limits on stations in nested or disjoint regions, the smaller first. The last is on the whole study."""
    rows: Records
    """Limits on chargers. Each side of each has a multiplier."""


class Relaxation(NamedTuple):
    """The relaxation's data, scratch space and latest solution."""

    clique_start: Ints
    clique_site: Ints
    leaves: Indices
    """The sites, in an order in which each region is a range."""
    bought: Floats
    """For each kind of limit, what each mix counts."""
    charge: Floats
    """What each mix adds to the objective: nothing, but in a piece of a study whose budget and count are dualised."""
    single_sourcing: bool
    """Whether a site takes all of a point's vehicles or none."""
    state: Records
    sites: Records
    gain: Floats
    """The value of each mix's knapsack, less the multipliers of the cliques and rows that it is in."""
    items: Records
    spare: Records
    buckets: Indices
    taken: Bools
    best_taken: Bools
    table: Floats
    choices: Bools
    """The values and the decisions of a knapsack's dynamic programme."""
    order: Indices
    subgradient: Floats
    """For each point, each clique and each side of a row, how far its rule is broken."""
    x: Floats
    """How far each mix is open."""


def new_relaxation(
    instance: Instance, cliques: tuple[Ints, Ints], leaves: Indices, single_sourcing: bool
) -> Relaxation:
    """Make room for the relaxation of an instance."""
    points, sites, mixes = len(instance.vehicles), len(instance.free), len(instance.mix_cost)
    return Relaxation(
        *cliques,
        leaves=leaves,
        bought=np.array(
            [np.repeat(instance.free, np.diff(instance.mix_start)), *instance.mix_chargers], dtype=np.float64
        ),
        charge=np.zeros(mixes),
        single_sourcing=single_sourcing,
        state=records(1, "budget_multiplier least_multiplier spend"),
        sites=records(sites, "clique_multiplier value", "count", "mix chosen decided rich poor"),
        gain=np.zeros(mixes),
        items=np.zeros(len(instance.site), ITEM),
        spare=np.zeros(points + 1, ITEM),
        buckets=np.zeros(points + 1, dtype=np.int32),
        taken=np.zeros(points + 1, dtype=bool),
        best_taken=np.zeros(points + 1, dtype=bool),
        table=np.zeros(_KNAPSACK_CELLS * single_sourcing),
        choices=np.zeros(_KNAPSACK_CELLS * single_sourcing, dtype=bool),
        order=np.zeros(sites, dtype=np.int32),
        subgradient=np.zeros(points + len(cliques[0]) - 1 + 2 * MOST_ROWS),
        x=np.zeros(mixes),
    )

"""The Lagrangian relaxation: what a node of the tree leaves open, and the space in which it is evaluated."""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats, Indices, Ints, offsets
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import ITEM, Records, records
from evplanner.solvers.auto.kernels.params import RelaxationParams

STATIONS, LEVEL2, LEVEL3 = range(3)
"""What a branch's limit counts: free sites that open, or chargers of a level that are bought."""
LIMIT = np.dtype([(name, "i4") for name in ("begin", "end", "kind", "fewest", "most")], align=True)
"""A count over the sites `leaves[begin:end]` of the relaxation lies from `fewest` to `most`."""
MOST_ROWS = 24
"""The limits on chargers that one node may have. Deeper than that, it branches on stations."""
OPENING, POWER = range(2)
"""What a shared limit sums: the sites that open, as a spacing clique does, or their power, as a substation does."""


class Domain(NamedTuple):
    """What a node of the search leaves to each site: the mixes `first` to `last`, and perhaps closing."""

    first: Indices
    last: Indices
    may_close: Bools
    counts: Records
    """Limits on stations in nested or disjoint regions, the smaller first. The last is on the whole study."""
    rows: Records
    """Limits on chargers. Each side of each has a multiplier."""

    @property
    def may_open(self) -> Bools:
        """The sites that have a mix left."""
        return self.first <= self.last

    @property
    def undecided(self) -> Bools:
        """The sites that may be open or closed."""
        return self.may_close & self.may_open

    def copy(self) -> "Domain":
        """One whose sites can be narrowed without changing this one's."""
        return self._replace(first=self.first.copy(), last=self.last.copy(), may_close=self.may_close.copy())


class SharedLimits(NamedTuple):
    """Limit r keeps `usage[kind[r]]`, summed over the mixes at `site[start[r]:start[r + 1]]`, within `most[r]`."""

    start: Ints
    site: Ints
    kind: Ints
    most: Floats
    usage: Floats


def shared_limits(instance: Instance, cliques: tuple[Ints, Ints]) -> SharedLimits:
    """The cliques, and then the substations. Power is counted in usual stations, so that all multipliers are alike."""
    clique_start, clique_site = cliques
    count = len(instance.headroom)
    fed = np.flatnonzero(instance.substation >= 0)
    fed = fed[np.argsort(instance.substation[fed], kind="stable")]
    fed_start = offsets(np.bincount(instance.substation[fed], minlength=count))
    drawing = instance.mix_draw[instance.mix_draw > 0]
    unit = float(np.median(drawing)) if len(drawing) else 1.0
    return SharedLimits(
        start=np.append(clique_start, clique_start[-1] + fed_start[1:]),
        site=np.append(clique_site, fed),
        kind=np.repeat([OPENING, POWER], [len(clique_start) - 1, count]),
        most=np.append(np.ones(len(clique_start) - 1), np.minimum(instance.headroom, drawing.sum()) / unit),
        usage=np.array([np.ones(len(instance.mix_draw)), instance.mix_draw / unit]),
    )


class Relaxation(NamedTuple):
    """The relaxation's data, scratch space and latest solution."""

    params: RelaxationParams
    limits: SharedLimits
    leaves: Indices
    """The sites, in an order in which each region is a range."""
    bought: Floats
    """For each kind of branch's limit, what each mix counts."""
    charge: Floats
    """What each mix adds to the objective: its cost where that is minimised, and in a piece all that is dualised."""
    single_sourcing: Bools
    """Whether a sink takes all of a point's vehicles or none."""
    state: Records
    sites: Records
    limit_price: Floats
    """For each kind of shared limit, the sum of the multipliers of those that a site is in."""
    gain: Floats
    """The value of each mix's knapsacks, less its charge and the multipliers of the limits that it is in."""
    item_count: Ints
    items: Records
    """For each sink, the points whose multipliers exceed their travel to it."""
    spare: Records
    buckets: Indices
    taken: Bools
    best_taken: Bools
    table: Floats
    choices: Bools
    """The values and the decisions of a knapsack's dynamic programme."""
    order: Indices
    subgradient: Floats
    """For each point, each shared limit and each side of a row, how far its rule is broken."""
    x: Floats
    """How far each mix is open."""


def new_relaxation(
    instance: Instance,
    chargers: Ints,
    limits: SharedLimits,
    leaves: Indices,
    single_sourcing: bool,
    params: RelaxationParams,
) -> Relaxation:
    """Make room for the relaxation of an instance. `chargers` are those of its mixes."""
    points = len(instance.vehicles)
    sites = len(instance.free)
    mixes = len(instance.mix_cost)
    takes_whole = np.full(sites * instance.uses, single_sourcing)
    for point in np.flatnonzero(instance.is_dummy):
        takes_whole[instance.sink[instance.start[point] : instance.start[point + 1]]] = False
    return Relaxation(
        params=params,
        limits=limits,
        leaves=leaves,
        bought=np.array([np.repeat(instance.free, np.diff(instance.mix_start)), *chargers.T], dtype=np.float64),
        charge=instance.mix_cost * instance.minimises_cost,
        single_sourcing=takes_whole,
        state=records(1, "budget_multiplier least_multiplier spend"),
        sites=records(sites, "value", "", "mix chosen decided over within"),
        limit_price=np.zeros((2, sites)),
        gain=np.zeros(mixes),
        item_count=np.zeros(sites * instance.uses, dtype=np.int64),
        items=np.zeros(len(instance.sink), ITEM),
        spare=np.zeros(points + 1, ITEM),
        buckets=np.zeros(points + 1, dtype=np.int32),
        taken=np.zeros(points + 1, dtype=bool),
        best_taken=np.zeros(points + 1, dtype=bool),
        table=np.zeros(params.knapsack_cells * single_sourcing),
        choices=np.zeros(params.knapsack_cells * single_sourcing, dtype=bool),
        order=np.zeros(sites, dtype=np.int32),
        subgradient=np.zeros(points + len(limits.most) + 2 * MOST_ROWS),
        x=np.zeros(mixes),
    )

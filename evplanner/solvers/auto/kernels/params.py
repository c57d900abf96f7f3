"""The values that tune the kernels. They are named tuples, since Numba takes no dataclass."""

from typing import NamedTuple


class VolumeParams(NamedTuple):
    """The volume algorithm's step, by the paper's colours."""

    green: float = 1.2
    """The step grows by this factor after a gain along the direction."""
    yellow: float = 1.02
    """It grows by this one after any other gain."""
    red: float = 0.66
    misses: int = 8
    """It shrinks by `red` after so many passes without a gain."""
    least_step: float = 1e-9
    most_step: float = 20.0
    least_target: float = 0.02
    """A step aims at least this share of the bound higher. There is often no plan yet to aim at."""


class RelaxationParams(NamedTuple):
    """The knapsacks at the sites, and the line search for the budget multiplier."""

    knapsack_nodes: int = 200
    """A 0-1 knapsack that needs more is tabulated or, if too large for that, gives way to its fractional bound."""
    knapsack_cells: int = 2**15
    """The largest table, of items by capacity."""
    most_selected: int = 24
    """Where a site has room for fewer items than this, picking them out is quicker than sorting all."""
    first_stride: float = 1.02
    """The budget multiplier changes little between passes, so its search begins with this factor and then cubes it."""
    longest_stride: float = 1000.0
    refinements: int = 5
    """Cutting-plane steps once the multiplier is bracketed. Any multiplier gives a valid bound."""


class MoveParams(NamedTuple):
    """The moves of the annealing over layouts, and its soft limits."""

    near_depth: int = 4
    """A site may draw a point for which it lies at most this many stations beyond the point's own."""
    resizes: float = 0.3
    """The share of the moves that change chargers."""
    count_changes: float = 0.4
    """Where the count is free, the share of the rest that open or close a station."""
    refits: float = 0.6
    """The share of all moves that then fit the chargers to the new loads."""
    jumps: float = 0.2
    paired: float = 0.2
    """Of the relocations, the shares that go anywhere, and that also move a neighbour. The rest go nearby."""
    short_steps: float = 0.5
    most_draws: int = 16
    """So many of those start from the nearest of several of the station's points, as late gains are small shifts."""
    tries: int = 200
    """Draws before the search for a closed site gives up."""
    multiplier_step: float = 1.002
    """A soft limit's multiplier changes by this factor at each step, so that the limit is broken half of the time."""
    kink: float = 1.3
    curve: float = 10.0
    """Money over the budget costs more than money under it saves, and ever more, which holds the walk near it."""


class PackingParams(NamedTuple):
    """The annealing under single sourcing."""

    next_station: float = 2.2
    """A point tries each further station this many times less often than the one before."""
    escapes: float = 0.2
    """How often a point at an overloaded station seeks its best other place."""
    giving_up: float = 0.1
    """How often a point that need not be served tries going unserved."""
    station_moves: float = 0.5
    """The moves of a whole station that are tried in a sweep, for each station."""
    penalty_rise: float = 1.02
    penalty_fall: float = 0.995
    penalty_range: float = 1000.0
    """A station's penalty rises faster than it falls, so that it is within its capacity most of the time."""


class ShiftParams(NamedTuple):
    """The annealing on reach alone."""

    tries: int = 8
    """The places tried for a station each time that it is lifted."""
    jumps: float = 0.15
    """The share of those that are in reach of any point that is not covered."""
    nearness: int = 4
    """The others go by way of a point near the station to a site near that point. This power favours the nearest."""

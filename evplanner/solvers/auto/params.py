"""The values that tune `auto`. A search reads them from its `SharedState`, so a test or a benchmark can pass others."""

from dataclasses import dataclass, field

from evplanner.solvers.auto.kernels.params import MoveParams, PackingParams, RelaxationParams, ShiftParams, VolumeParams


@dataclass(frozen=True)
class AscentParams:
    """The volume algorithm, at the root and at a node, and the dives from the root."""

    volume: VolumeParams = field(default_factory=VolumeParams)
    relaxation: RelaxationParams = field(default_factory=RelaxationParams)
    target: float = 0.02
    """A step of size 1 aims at this share of the multipliers' total scale."""
    node_step: float = 0.01
    """A node starts from its parent's multipliers, which are nearly right."""
    blend: float = 0.1
    """The most weight that one pass gets in the average, at the start of an ascent."""
    row_scale: float = 5.0
    """A branch's row starts at 0 and has few passes to find its multiplier, so it moves faster than a clique's."""
    second_choice: float = 0.7
    """Among evenly spread stations, a point's second choice has about this many of a station's sites before it."""
    scale_range: tuple[float, float] = (0.3, 5.0)
    """A multiplier's steps follow its first guess, within these multiples of the usual one."""
    round_passes: int = 25
    """The root publishes its bound and its averaged primal solution after each round."""
    patience_rounds: int = 8
    stalled: float = 1e-5
    """The root's ascent ends once so many rounds have raised the bound by less than this share."""
    worth_waiting: float = 0.01
    usual_gap: float = 0.05
    """It also ends once they close less than the first share of the gap, counted up to the second."""
    levelling: float = 0.005
    slower_blend: float = 0.6
    least_blend: float = 0.005
    """Once four rounds gain less than `levelling`, the average is taken over more passes, which makes it exact."""
    dive_passes: int = 50
    sure: float = 0.9
    fixed_at_once: float = 0.1
    """Each step of a dive fixes the mixes that are this sure, and this share of the doubtful ones."""


@dataclass(frozen=True)
class TreeParams:
    """Branch and bound."""

    passes: int = 60
    """The ascent at a node. With fewer, the fractions are too rough to choose a split by."""
    noise: float = 0.08
    """The averaged primal solution is only this exact, so a smaller fraction is no reason to branch."""
    priors: tuple[float, ...] = (1.0, 0.5, 1.0, 0.5)
    """What each kind of split is taken to be worth before it is tried, times the logarithm of its region's sites."""
    prior_trials: float = 0.3
    """How many trials that guess counts for."""
    family_sizes: tuple[int, ...] = (1, 8, 64)
    """Splits of one kind, on regions of up to one of these sizes, form a family that learns from all its members."""
    worth_of_fixing: float = 0.002
    """Gains below this share of the bound are lost in noise. Deciding a site then at least brings the leaves nearer."""
    worth_reporting: float = 1e-5
    """A bound that rises by less than this share is not published yet."""
    step: float = 0.04
    """Its first step. A branch on a large region moves the multipliers further than a step of a dive does."""
    candidates: int = 4
    trial_passes: int = 30
    """Where the best split is untried, those that are untried among so many get a short ascent in each child."""
    trials_a_visit: float = 0.7
    """Such trials are kept to so many for each node, beyond those of the root."""
    most_bytes: float = 300e6
    most_leaf_pairs: int = 20_000
    """Under single sourcing HiGHS settles a leaf. A larger one would hold the search up, and is set aside."""


@dataclass(frozen=True)
class PieceParams:
    """The bound from cutting a study into pieces."""

    tree: TreeParams = TreeParams(step=0.01, trial_passes=20, trials_a_visit=4.0)
    first_size: float = 8.0
    growth: float = 1.45
    """The most stations in a piece in the first round, and how that grows. Larger pieces prove more, and later."""
    last_passes: int = 300
    last_noise: float = 0.02
    """A node that looks whole gets a long ascent, after which a smaller fraction is worth a branch."""
    look_ahead: int = 32
    """How many sites beyond a point's multiplier are searched for the first one outside its piece."""
    visits_at_once: int = 5
    first_visits: int = 40
    worth_going_on: float = 0.02
    """A piece gets so many nodes, and then as many again for as long as the last batch closed this share of the gap."""
    most_cells: int = 50_000_000
    """The largest table, of mixes by vehicles, for the knapsack of a layer's quota."""


@dataclass(frozen=True)
class AnnealingParams:
    """The cycles of annealing over layouts. Effort is the steps for each station and stage."""

    moves: MoveParams = field(default_factory=MoveParams)
    stages: int = 20
    """The temperatures of a cycle."""
    heat: float = 0.006
    heat_spread: float = 0.7
    """The first temperature, as a share of one station's travel. No value suits all studies, so each is drawn."""
    first_effort: float = 2.0
    slow_root_seconds: float = 3.0
    """Cycles are cold and short while the root is climbed, unless that takes this long."""
    effort: float = 3.0
    effort_growth: float = 1.4
    growing_cycles: int = 9
    longest_share: float = 0.15
    """After the first seconds no cycle takes more than this share of the run so far, so that others get their turns."""
    from_nodes: float = 0.3
    """The share of the cycles that start from the tree's latest node, and so bring something new."""
    least_acceptance: float = 0.1
    acceptance: float = 5.0
    """A site that the relaxation never opens is still tried one time in ten, and one that it opens a fifth always."""
    by_worth: float = 0.6
    """Where vehicles go unserved, the share of the cycles that are hot enough to change which."""
    least_worth: float = 0.01
    """Where a quota is slack, a vehicle keeps this share of its usual worth, so that serving more is still a gain."""
    checking_share: float = 0.1
    """Checking a large plan takes time, so it is kept to this share."""


@dataclass(frozen=True)
class SingleSourcingParams:
    """Restoring single sourcing. A pair of values is for small points, and for those that must be packed."""

    moves: PackingParams = field(default_factory=PackingParams)
    points_a_station: int = 12
    """With more points than this to fill a station, even the largest hardly wastes room by staying whole."""
    sweeps: tuple[int, int] = (3, 30)
    heat: tuple[float, float] = (0.03, 0.15)
    scarce_buying: float = 0.02
    """Where money is scarce, the chance in a late sweep that an overloaded station gets some."""
    reserve_step: float = 0.015
    """After each failure, the annealing that allows splits leaves this much more of the budget to the packing."""
    repairs: int = 80
    harsher: float = 1.15
    repair_heat: float = 0.003
    """While a station is overloaded, the penalties rise by `harsher`, so many times at most, at nearly no heat."""


@dataclass(frozen=True)
class CoverParams:
    """The cycles of annealing on reach alone."""

    moves: ShiftParams = field(default_factory=ShiftParams)
    stages: int = 30
    heat: float = 0.025
    heat_spread: float = 0.3
    """The first temperature, as a share of the weight that a station covers."""
    first_sweeps: float = 10.0
    growth: float = 3.0
    most_sweeps: float = 3000.0
    """At each temperature. Stations settle into a pattern together, so long cycles do best."""


@dataclass(frozen=True)
class NeighbourhoodParams:
    """Solving a few neighbouring stations anew."""

    raggedness: float = 0.15
    """Distances from the centre vary at random by this share, so that no two neighbourhoods have one border."""
    least_appeal: float = 0.01
    """Closed sites take part by how far the averaged primal solution opens them. This gives the others a chance."""
    usual_seconds: float = 0.15
    most_seconds: float = 0.5
    size_step: float = 1.08
    least_size: float = 3.0
    """An exact neighbourhood grows while HiGHS settles it within the usual time, and is given up after the most."""
    dived_sizes: tuple[int, int] = (8, 48)
    """Small ones are quick and large ones reach further, so the size is drawn, evenly in its logarithm."""
    root_passes: int = 200
    dive_passes: int = 30
    fixed_at_once: float = 0.04
    effort: float = 0.8
    """Many brief tries gain more than a few thorough ones. Only the dive goes in small steps."""


@dataclass(frozen=True)
class PortfolioParams:
    """How the two threads share their time among the methods."""

    without: tuple[str, ...] = ()
    """Methods that are switched off, by name, to see whether they are missed."""
    turn_seconds: float = 0.1
    main: float = 0.3
    second: float = 0.1
    rare: float = 0.03
    """The floors of the methods' shares of time."""
    later_seconds: float = 1.0
    """Methods that an easy study never needs wait until the others are this far."""
    plan_worth: float = 4.0
    """A better plan helps a planner more than a bound that closes as much of the gap."""
    memory_seconds: float = 0.7
    most_kept: float = 0.93
    """A method's record fades over this much of its own time, and a little with every turn."""
    horizon: float = 5.0
    """A pace that would close the gap in this many times the run so far earns half of the time that is to share."""
    from_tree: float = 0.6
    """The share of the second thread's annealing that starts from the tree's latest node, and not from a dive."""
    few_stations: int = 30
    """A study with fewer makes only three or four pieces, and one tree for the whole of it usually proves more."""
    large_points: int = 500
    packed_a_second: int = 100
    """Packing a study of more points takes long, at this pace, so the neighbourhoods go first."""
    most_pairs_for_highs: int = 5_000
    first_highs_seconds: float = 2.0
    """HiGHS takes turns on a study of this size. Under single sourcing it has a thread to itself."""


@dataclass(frozen=True)
class RouteParams:
    """Which way a study takes before the compiled search."""

    tiny_pairs: int = 1_500
    small_pairs: int = 12_000
    """Up to these sizes HiGHS is usually done with the whole model, or the compact one, before the kernels load."""
    patience_seconds: float = 0.5
    """About the time that loading them takes. HiGHS gets no longer, once they are ready."""
    covering_share: float = 0.7
    most_covering_seconds: float = 15.0
    """Row generation settles most questions of reach. The rest of the time is for the plan that it may not find."""
    many_pairs: int = 150_000
    short_trip_stations: float = 5.0
    sites_a_station: float = 6.0
    pairs_a_second: float = 1_000_000
    """With many pairs, a first plan is sought on each point's sites as far as about its fifth nearest station."""
    most_constructed_pairs: int = 1_000_000
    constructions: int = 6
    """Rough plans are drawn only where all of the draws take less time than the loading."""


@dataclass(frozen=True)
class AutoParams:
    """All of the above."""

    route: RouteParams = RouteParams()
    ascent: AscentParams = AscentParams()
    tree: TreeParams = TreeParams()
    pieces: PieceParams = PieceParams()
    annealing: AnnealingParams = AnnealingParams()
    single_sourcing: SingleSourcingParams = SingleSourcingParams()
    cover: CoverParams = CoverParams()
    neighbourhoods: NeighbourhoodParams = NeighbourhoodParams()
    portfolio: PortfolioParams = PortfolioParams()


TUNED = AutoParams()

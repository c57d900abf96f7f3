"""A plan as it is, with no station or charger added, under another demand."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, totals
from evplanner.model.checker import busy_chances
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.errors import InputError
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study

_MOST_VEHICLES = 2**31 - 1
"""SciPy counts a flow in 32 bits."""


@dataclass(frozen=True, eq=False)
class Strain:
    """What becomes of a plan in `study`, whose demand has grown. The station arrays run beside the plan's."""

    study: Study
    unserved: Ints
    """At each demand point, once the room at every station in reach has been used."""
    full_at: Floats
    """How many times its planned load fills each station, for its fullest use; `inf` for one that has none."""
    arrivals: Ints
    """At each station, in the study's unit, if drivers keep to it whether or not it has room."""
    busy: Floats
    """Each station's busy chance with those arrivals."""
    over: Bools
    """The stations at which the arrivals of some use pass its capacity."""
    parts: "tuple[Strain, ...]" = ()

    @property
    def by_use(self) -> "tuple[Strain, ...]":
        """Beside `Study.uses`: the strain of each alone."""
        return self.parts or (self,)

    @property
    def order(self) -> Ints:
        """The stations in the order in which they fill. Of those that fill together, the busiest comes first."""
        return np.lexsort((-self.busy, self.full_at))


def under_growth(study: Study, plan: CheckedPlan, times: float) -> Strain:
    """Judge a plan under `times` the demand for which it was made."""
    grown = study.with_settings({"growth": study.settings.growth * times})
    if grown.demand.vehicles.sum() > _MOST_VEHICLES:
        raise InputError(f"That growth gives more than {_MOST_VEHICLES:,} vehicles a day, which is too many to judge.")
    parts = tuple(_strain(use.study, own, times) for use, own in zip(grown.uses, plan.by_use, strict=True))
    if not study.has_uses:
        return parts[0]
    visits = sum(use.visits_per_day * own.arrivals for use, own in zip(grown.uses, parts, strict=True))
    return Strain(
        study=grown,
        unserved=grown.joined([own.unserved for own in parts]),
        full_at=np.min([own.full_at for own in parts], axis=0),
        arrivals=np.rint(visits).astype(np.int64),
        busy=np.max([own.busy for own in parts], axis=0),
        over=np.any([own.over for own in parts], axis=0),
        parts=parts,
    )


def _strain(grown: Study, plan: CheckedPlan, times: float) -> Strain:
    load = plan.station_load
    arrivals = np.rint(load * times).astype(np.int64)
    full_at = np.where(load > 0, plan.station_capacity / np.maximum(load, 1), np.inf)
    busy = busy_chances(grown, replace(plan, station_load=arrivals))
    return Strain(grown, _unserved(grown, plan), full_at, arrivals, busy, arrivals > plan.station_capacity)


def _unserved(grown: Study, plan: CheckedPlan) -> Ints:
    """Serve the most, by a maximum flow that starts from the plan's trips, so that no point loses what it has."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    vehicles = grown.demand.vehicles
    n_points = len(grown.demand)
    n_sites = len(grown.sites)
    total = int(vehicles.sum())
    points = np.arange(n_points)
    sites = n_points + np.arange(n_sites)
    capacity = totals(plan.station_site, np.minimum(plan.station_capacity, total), n_sites)
    shrunk = totals(plan.trip_demand, plan.trip_vehicles, n_points) > vehicles
    kept = np.where(shrunk[plan.trip_demand], 0, plan.trip_vehicles)
    waiting = vehicles - totals(plan.trip_demand, kept, n_points)
    pairs = compile_pairs(grown, capacity > 0)
    source = n_points + n_sites
    sink = n_points + n_sites + 1
    arcs: tuple[tuple[Any, ...], ...] = (
        (np.full(n_points, source), points, waiting),
        (pairs.demand, sites[pairs.site], vehicles[pairs.demand]),
        (sites[plan.trip_site], plan.trip_demand, kept),
        (sites, np.full(n_sites, sink), capacity - totals(plan.trip_site, kept, n_sites)),
    )
    tails, heads, limits = (np.concatenate(part).astype(np.int32) for part in zip(*arcs, strict=True))
    flow = maximum_flow(csr_array((limits, (tails, heads)), shape=(sink + 1, sink + 1)), source, sink).flow
    return waiting - flow[[source]].toarray()[0, :n_points]

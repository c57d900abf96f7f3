"""A plan as it is, with no station or charger added, under another demand."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evplanner.model.arrays import Floats, Ints, totals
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
    """How many times its planned load fills each station; `inf` for one that has none."""
    arrivals: Ints
    """The vehicles a day at each station if drivers keep to it, whether or not it has room."""
    busy: Floats
    """Each station's busy chance with those arrivals."""

    @property
    def order(self) -> Ints:
        """The stations in the order in which they fill. Of those that fill together, the busiest comes first."""
        return np.lexsort((-self.busy, self.full_at))


def under_growth(study: Study, plan: CheckedPlan, times: float) -> Strain:
    """Judge a plan under `times` the demand for which it was made."""
    grown = study.with_settings({"growth": study.settings.growth * times})
    if grown.demand.vehicles.sum() > _MOST_VEHICLES:
        raise InputError(f"That growth gives more than {_MOST_VEHICLES:,} vehicles a day, which is too many to judge.")
    load = plan.station_load
    arrivals = np.rint(plan.station_load * times).astype(np.int64)
    full_at = np.where(load > 0, plan.station_capacity / np.maximum(load, 1), np.inf)
    return Strain(
        grown, _unserved(grown, plan), full_at, arrivals, busy_chances(study, replace(plan, station_load=arrivals))
    )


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

"""Why a district's floor, or the share to serve, is out of reach: how many can be served at most."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evplanner.analysis.explain.keys import KEYS, governed
from evplanner.analysis.explain.levers import vehicles_of
from evplanner.analysis.explain.oracle import Oracle
from evplanner.model.arrays import Bools, offsets, spans
from evplanner.model.compiled.bottleneck import bottleneck
from evplanner.model.compiled.obstacles import (
    CAPACITY,
    REACH,
    Reason,
    only_in_reach,
    quotas,
    terms,
    unreached,
    within_reach,
)
from evplanner.model.compiled.pairs import Pairs
from evplanner.model.compiled.problem import Problem
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, share_of
from evplanner.model.wording import listed, percent

_MOST_NAMED = 3


def short_of_room(problem: Problem) -> Iterator[Reason]:
    """Shares that have too few sites in reach, or too little room there even if every site is built in full."""
    pairs = problem.pairs
    for quota in quotas(problem):
        points = np.flatnonzero(quota.points & (pairs.counts > 0))
        vehicles = problem.vehicles[points]
        rows = spans(pairs.start[points], pairs.counts[points])
        own = Pairs(offsets(pairs.counts[points]), pairs.site[rows], pairs.km[rows])
        neck = bottleneck(own, vehicles, problem.most_capacity[:, 0])
        reached = int(vehicles.sum())
        most = reached - neck.short
        if reached < quota.asked:
            text = only_in_reach(problem, quota, reached)
            if most < reached:
                text += f", with room for at most {percent(most / quota.vehicles, math.floor)}{terms(problem)}"
            stranded = quota.points & (pairs.counts == 0) & (problem.vehicles > 0)
            yield unreached(problem, quota.missed(text, most, REACH, stranded))
        elif most < quota.asked:
            text = f"All the sites {within_reach(problem)} have room for at most {quota.part(most)}{terms(problem)}"
            crowded = np.isin(np.arange(problem.n_points), points[neck.points])
            yield quota.missed(text, most, (*REACH, *CAPACITY), crowded, neck.sites)


def worst_districts(reasons: list[Reason]) -> list[Reason]:
    """The reasons, with all but the worst few districts summed up in one."""
    districts = sorted((reason for reason in reasons if reason.share is not None), key=lambda one: one.share or 0.0)
    if len(rest := districts[_MOST_NAMED:]) > 1:
        eased_by = tuple(key for key in KEYS if all(key in reason.eased_by for reason in rest))
        points = tuple(point for reason in rest for point in reason.points)
        districts[_MOST_NAMED:] = [Reason(f"{len(rest):,} more districts cannot reach the floor.", eased_by, points)]
    return [reason for reason in reasons if reason.share is None] + districts


def out_of_reach_alone(oracle: Oracle, problem: Problem, eased: CheckedPlan) -> Iterator[Reason]:
    """Districts that miss their floor even if the whole plan is made for them. Those that `eased` fails are tried."""
    served = vehicles_of(eased) - eased.unserved
    districts = [quota for quota in quotas(problem) if quota.setting == "district_share"]
    short = [quota for quota in districts if served[quota.points].sum() < quota.asked]
    for quota in sorted(short, key=lambda quota: served[quota.points].sum() / quota.vehicles)[:_MOST_NAMED]:
        if (most := oracle.most_served(quota.points)) < quota.asked:
            text = f"Even a plan made for one district alone serves at most {quota.part(most)}"
            yield replace(quota.missed(quota.use.prefixed(text), most, KEYS, quota.points), use=quota.use.name)


def below_floor(study: Study, plan: CheckedPlan, key: str) -> tuple[str, Bools]:
    """The districts that a plan leaves below the floor of this name, in words with their shares; and their points."""
    short = []
    points = np.zeros(len(study.demand), dtype=bool)
    uses = governed(study, key)
    for at, use in uses:
        districts = use.study.districts
        vehicles = vehicles_of(plan.by_use[at])
        served = districts.totals(vehicles - plan.by_use[at].unserved).tolist()
        whose = f" ({use.name})" if len(uses) > 1 else ""
        for number, has in enumerate(districts.totals(vehicles).tolist()):
            if served[number] < share_of(study.settings.value(key), has):
                short.append((served[number] / has, f"'{districts.names[number]}'{whose}"))
                points[use.rows[districts.of_point == number]] = True
    short.sort(key=lambda district: district[0])
    names = [f"{name} at {percent(share, math.floor)}" for share, name in short[:_MOST_NAMED]]
    if len(short) > _MOST_NAMED:
        names.append(f"{len(short) - _MOST_NAMED:,} more below the floor")
    return listed(names), points

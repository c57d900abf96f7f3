"""The nodes of the tree as events, with each branch in a planner's words."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

from evplanner.model.geometry import embed
from evplanner.model.wording import counted, money
from evplanner.solvers.auto.bound.branching import MIXES, Split
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.bound.tree import TreeNode
from evplanner.solvers.auto.kernels.relaxation import LEVEL2, LEVEL3, STATIONS
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.events import Fate, Node

_COUNTED = {STATIONS: ("new station", ""), LEVEL2: ("Level 2 charger", "L2"), LEVEL3: ("Level 3 charger", "L3")}
_NAMING_POINTS = 15
"""A region is named after the district of the most sites among this many of its own."""


class Reporter:
    """Words are made once for each branch, since most branches recur all over the tree."""

    def __init__(self, shared: SharedState, regions: Regions) -> None:
        self._shared = shared
        self._regions = regions
        self._study = shared.problem.study
        self._edge = cache(self._describe)
        self._place = cache(self._name)
        self._demand_xy = embed(self._study.demand.xy, self._study.geographic)

    def report(self, node: TreeNode, fate: Fate, order: int | None) -> None:
        """Emit a node."""
        run = self._shared.run
        bound = node.bound if node.bound < self._shared.worst else None
        edge = _ROOT if node.split is None else self._edge(node.split._replace(fraction=0.0), node.upper)
        fate = "infeasible" if fate == "cut" and bound is None else fate
        edge = replace(edge, id=node.id, parent=node.parent, depth=node.depth, order=order)
        run.emit(replace(edge, seconds=run.seconds, fate=fate, bound=bound))

    def _describe(self, split: Split, upper: bool) -> Node:
        sites = self._regions.sites(split.region)
        ids, place = self._place(split.region)
        words, sign = ("at least", "≥") if upper else ("at most", "≤")
        if split.kind == MIXES:
            return self._on_mixes(int(sites[0]), split.threshold + upper, upper)
        if len(sites) == 1 and ids:
            return replace(_ROOT, site=ids[0], opened=upper, sites=ids)
        count = split.threshold + upper
        noun, mark = _COUNTED[split.kind]
        detail = f"{words} {counted(count, noun)} {place}" if count else f"no {noun} {place}"
        return replace(_ROOT, detail=detail, short=f"{mark}{sign}{count}", sites=ids)

    def _on_mixes(self, site: int, mix: int, upper: bool) -> Node:
        """A site's mixes go by rising cost, which with one use is rising capacity too."""
        problem = self._shared.problem
        study = self._study
        words, sign = ("at least", "≥") if upper else ("at most", "≤")
        if site >= len(study.sites):
            name = study.substations.label(int(problem.power.of_site[site]))
            return replace(_ROOT, detail=f"{'an' if upper else 'no'} upgrade at {name}", short=f"upgrade={int(upper)}")
        where = f"at {study.sites.label(site)}"
        ids = (study.sites.ids[site],)
        if study.has_uses or len(study.substations):
            cost = money(problem.mixes.cost[mix], study.settings.currency)
            return replace(_ROOT, detail=f"{words} {cost} {where}", short=f"{sign}{cost}", sites=ids)
        vehicles = int(problem.mixes.capacity[mix, 0])
        detail = f"room for {words} {counted(vehicles, 'vehicle')} {where}"
        return replace(_ROOT, detail=detail, short=f"room{sign}{vehicles}", sites=ids)

    def _name(self, region: int) -> tuple[tuple[str, ...], str]:
        """A region's sites by id, and where it is."""
        study = self._study
        sites = self._regions.sites(region)
        sites = sites[sites < len(study.sites)]
        if region == 0 or not len(sites):
            return (), "in all"
        ids = tuple(study.sites.ids[site] for site in sites.tolist())
        xy = self._shared.problem.site_xy[sites]
        if len(sites) == 1:
            return ids, f"at {study.sites.label(int(sites[0]))}"
        if study.districts.names:
            sample = xy[:: max(len(xy) // _NAMING_POINTS, 1)]
            nearest = ((self._demand_xy**2).sum(axis=1) - 2 * sample @ self._demand_xy.T).argmin(axis=1)
            ((district, _),) = Counter(study.districts.of_point[nearest].tolist()).most_common(1)
            if district >= 0:
                return ids, f"around {study.districts.names[district]}"
        central = int(sites[np.argmin(((xy - xy.mean(axis=0)) ** 2).sum(axis=1))])
        return ids, f"around {study.sites.names[central] or f'site {study.sites.ids[central]}'}"


_ROOT = Node(0.0, 0, None, 0, "waiting", None, None, None, None)

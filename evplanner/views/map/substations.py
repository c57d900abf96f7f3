"""Each substation with its sites, and how full a plan leaves it."""

from functools import lru_cache

import numpy as np

from evplanner.analysis.substations import Draw, charger_draws, draws, kilowatts, without_room
from evplanner.model.arrays import Floats
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.model.wording import counted
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, dots, labels, segments

_MOST_LABELLED = 60


@lru_cache(maxsize=8)
def substation_layers(study: Study, plan: CheckedPlan | None, colors: Palette) -> tuple[Layer, ...]:
    """Lines to the sites, and a disc for each substation. With a plan, the disc says how much of it is drawn."""
    grid = study.substations
    if not len(grid):
        return ()
    xy = substation_positions(study)
    placed = ~np.isnan(xy[:, 0])
    fed = np.flatnonzero((study.substation_of_site >= 0) & ~study.sites.having("excluded"))
    ends = xy[study.substation_of_site[fed]]
    alpha = 150 if len(fed) < 150 else 70
    layers = [segments("feeders", study.sites.xy[fed], ends, colors.purple, alpha=alpha, label="Site to substation")]
    if plan is None:
        full = grid.headroom_kw < min(charger_draws(study).values())
        states = [_headroom_words(kw) for kw in grid.headroom_kw.tolist()]
    else:
        full = without_room(study, plan, min(charger_draws(study).values()))
        states = [f"The plan {draw.words}" for draw in draws(study, plan)]
    labelled = plan is not None and len(grid) <= _MOST_LABELLED
    sizes = np.bincount(study.substation_of_site[fed], minlength=len(grid)).tolist()
    for name, which, color, label in (
        ("substations-free", grid.known & ~full, colors.purple, "Substation"),
        ("substations-full", full, colors.ink, "Full substation"),
        ("substations-unknown", ~grid.known, colors.muted, "Headroom unknown"),
    ):
        rows = np.flatnonzero(which & placed).tolist()
        tips = [f"Substation {grid.label(row)}\nFeeds {counted(sizes[row], 'site')}\n{states[row]}" for row in rows]
        layers.append(dots(name, xy[rows], color, radius=16 if labelled else 6, tips=tips, label=label, alpha=255))
    if plan is not None and labelled:
        texts = [_share_words(draw) for draw in draws(study, plan) if placed[draw.row]]
        layers.append(labels("substation-shares", xy[placed], texts, colors.paper, get_size=11))
    return tuple(layers)


def substation_positions(study: Study) -> Floats:
    """One whose position is not known is drawn in the middle of its sites."""
    xy = study.substations.xy.copy()
    for row in np.flatnonzero(np.isnan(xy[:, 0])).tolist():
        own = study.sites.xy[study.substation_of_site == row]
        if len(own):
            xy[row] = own.mean(axis=0)
    return xy


def _headroom_words(kw: float) -> str:
    return "The headroom is not known" if np.isnan(kw) else f"{kilowatts(kw)} of headroom"


def _share_words(draw: Draw) -> str:
    return "?" if draw.share is None else f"{draw.share:.0%}"

"""Positions that lie so far from a study that they were probably mistyped."""

import numpy as np

from evplanner.model.geometry import straight_km
from evplanner.model.study import Study

_NEAR_KM = 10.0
_FAR_RADII = 3.0
"""A position is far at this many times the radius that holds 95% of the study's places."""
_NAMED = 3


def stray_question(before: Study, after: Study) -> str:
    """A question about the places of `after` that are new or moved and far from `before`; empty if there are none."""
    known = np.vstack([before.demand.xy, before.sites.xy])
    middle = np.median(known, axis=0)
    reach = max(_FAR_RADII * float(np.percentile(straight_km(known, middle, before.geographic), 95)), _NEAR_KM)
    sentences = []
    for old, new in ((before.sites, after.sites), (before.demand, after.demand)):
        km = straight_km(new.xy, middle, before.geographic)
        for row in np.flatnonzero(km > reach).tolist():
            earlier = old.index.get(new.ids[row])
            x, y = new.xy[row]
            if earlier is None or not np.allclose(old.xy[earlier], (x, y), rtol=0, atol=1e-6):
                at = f"latitude {y:g}, longitude {x:g}" if before.geographic else f"x {x:g}, y {y:g}"
                sentences.append(f"'{new.label(row)}', at {at}, is {km[row]:,.0f} km from the middle of the study.")
    if len(sentences) > _NAMED:
        sentences[_NAMED:] = [f"Far away too: {len(sentences) - _NAMED:,} more."]
    return " ".join([*sentences, "Is that right?"]) if sentences else ""

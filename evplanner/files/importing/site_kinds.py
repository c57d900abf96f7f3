"""What can be built at each kind of site."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import SITE_KINDS, Assumptions
from evplanner.model.arrays import Floats
from evplanner.model.places import Sites
from evplanner.model.wording import money, percent

SPACES = "parking_spaces"
"""The column of all the spaces of a site, of which some may become its places."""
_LEVELS = {"both": "either level", "level2": "Level 2 only", "level3": "Level 3 only"}
_UNSIZED_BAYS = 4


def with_kinds(sites: Sites, assumptions: Assumptions, currency: str, findings: Findings) -> Sites:
    """The new sites with their kind's cost, power, places and levels, where they have none of their own."""
    kinds = np.array([cell.casefold() for cell in sites.column("kind")])
    new = ~sites.having("existing")
    names = ("site_cost", "power_kw", "places", "max_level2", "max_level3")
    columns = {name: getattr(sites, name).copy() for name in names}
    bays = _bays(sites, kinds, assumptions.bay_share)
    told = []
    for key, label in SITE_KINDS.items():
        kind = getattr(assumptions, key)
        rows = new & (kinds == label)
        cost = round(kind.cost * (assumptions.dollar_rate or 1))
        figures = (
            cost,
            kind.power_kw,
            np.fmin(bays, kind.places),
            0 if kind.levels == "level3" else np.nan,
            0 if kind.levels == "level2" else np.nan,
        )
        for cells, figure in zip(columns.values(), figures, strict=True):
            np.copyto(cells, figure, where=rows & np.isnan(cells))
        if rows.any():
            limits = f"{kind.power_kw:g} kW, up to {kind.places} places, {_LEVELS[kind.levels]}"
            told.append(f"{label}, {money(cost, currency)}, {limits}")
    if told:
        findings.assumptions.append(
            f"The import gave each kind of site its own figures: {'; '.join(told)}. Of a car park's spaces, counted "
            f"from its area where the map has no capacity, {percent(assumptions.bay_share)} may become charging bays. "
            "All are guesses, but for the usual cost at the kerb, which is near National Grid's mean."
        )
    return replace(sites, **columns)


def _bays(sites: Sites, kinds: np.ndarray, share: float) -> Floats:
    """How many places each site's size allows. A spot at the kerb stands for a street, and has no size."""
    spaces = np.array([float(cell) if cell.isdecimal() else np.nan for cell in sites.column(SPACES)])
    unsized = np.isnan(spaces) & np.isin(kinds, ("small car park", "car park", "garage"))
    return np.where(unsized, _UNSIZED_BAYS, np.ceil(share * spaces - 1e-9))

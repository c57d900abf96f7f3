"""Which columns of a list of trips hold the demand point and the site, and how they name them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from evplanner.files.importing.columns.cells import amounts, by_name, sample, share
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.importing.distances.units import LENGTH, TIME
from evplanner.files.study.ids import respelled
from evplanner.files.tabular.column_names import rank
from evplanner.model.arrays import Floats, Ints
from evplanner.model.geometry import straight_km
from evplanner.model.places import Places

_PART_OF_A_TRIP = Terms("entry, exit, shape, straight, euclid*, crow, luftlinie, snap*")
_WHOLE_TRIP = Terms("total")
_COST = Terms("cost, costs, impedance")
_NO_END = Terms("rank, object id, fid, oid")
_NO_LENGTH = Terms("id, rank, objectid, fid, oid, lat, lon, x, y")
_FEWEST_TRIPS = 6
"""Fewer trips may fit a wrong join by chance."""
_CLEARLY_BETTER = 0.6
_WORST_FIT = 0.3
"""The most misfit of a join by row numbers, where no id or name speaks for it."""


@dataclass(frozen=True, eq=False)
class End:
    """The demand points or the sites, with the index that each had among the rows of its file, if it had one."""

    places: Places
    noun: str
    file_rows: Ints

    @cached_property
    def _by_label(self) -> dict[str, int]:
        counts = Counter(self.places.names)
        return {
            name: row for row, name in enumerate(self.places.names) if name and counts[name] == 1
        } | self.places.index

    def find(self, texts: Sequence[str], first_row: int | None = None) -> Ints:
        """The row of each id or unique name, or of each row number counted from `first_row`; -1 for a stranger."""
        if first_row is None:
            rows = {text: self.places.index[id_] for text, id_ in respelled(texts, self.places).items()}
            rows = self._by_label | rows
        else:
            rows = {str(index + first_row): row for row, index in enumerate(self.file_rows.tolist())}
        return np.array([rows.get(text, -1) for text in texts], dtype=np.int64)


class Join(NamedTuple):
    """The columns of the demand points and of the sites, and for each the `first_row` of `End.find`."""

    origin: str
    target: str
    first_point: int | None = None
    first_site: int | None = None


def best_join(
    columns: Mapping[str, Sequence[str]],
    pairs: Sequence[tuple[str, str]],
    values: Floats,
    ends: tuple[End, End],
    geographic: bool,
) -> Join | None:
    """The first of some `pairs` of columns, by ids or names, unless the straight lines clearly favour another join."""

    @cache
    def found(header: str, end: End, first_row: int | None) -> Ints:
        return end.find(columns[header], first_row)

    def misfit(join: Join) -> float:
        """How much the ratio of a trip to its straight line varies, whatever its unit. Unjoined trips add to it."""
        points = found(join.origin, ends[0], join.first_point)
        sites = found(join.target, ends[1], join.first_site)
        joined = (points >= 0) & (sites >= 0)
        direct = straight_km(ends[0].places.xy[points], ends[1].places.xy[sites], geographic)
        # The highest number may stand for no route.
        used = joined & (direct > 0) & (values > 0) & (values < values[values < np.inf].max(initial=0))
        if used.sum() < _FEWEST_TRIPS:
            return math.inf
        ratios = np.log(values[used] / direct[used])
        return float(np.abs(ratios - np.median(ratios)).clip(0.01, 1).mean() / joined.mean() ** 2)

    joins = [Join(*pair, *firsts) for firsts in product((None, 1, 0), repeat=2) for pair in pairs]
    misfits = {join: misfit(join) for join in joins}
    best = min(joins, key=misfits.__getitem__)
    plain = joins[0]
    if not ((found(plain.origin, ends[0], None) >= 0) & (found(plain.target, ends[1], None) >= 0)).any():
        return best if misfits[best] < _WORST_FIT else None
    return best if misfits[best] < min(_CLEARLY_BETTER * misfits[plain], 2 * _WORST_FIT) else plain


def named_ends(columns: Mapping[str, list[str]], ends: tuple[End, End]) -> dict[str, list[str]]:
    """ArcGIS names a trip `origin - destination`, and the ids beside it are its own. Each half becomes a column."""
    known = {label for end in ends for label in (*end.places.ids, *end.places.names)}

    def halves(text: str) -> tuple[str, str]:
        parts = text.split(" - ")
        cuts = [(" - ".join(parts[:at]), " - ".join(parts[at:])) for at in range(1, len(parts))]
        return next((cut for cut in cuts if cut[0] in known), cuts[0] if cuts else (text, ""))

    for header, cells in columns.items():
        are_pairs = share(cells[:200], lambda text: halves(text)[1]) > 0.9
        if are_pairs and any(set(halves(cell)) <= known for cell in sample(cells)):
            first, second = zip(*map(halves, cells), strict=True)
            return {f"{header} (origin)": list(first), f"{header} (destination)": list(second)}
    return {}


def likely_pairs(
    columns: Mapping[str, list[str]], named: Mapping[str, list[str]], chosen: Mapping[str, str], ends: tuple[End, End]
) -> list[tuple[str, str]]:
    """The columns that could name a trip's demand point and site, the likeliest first, by their values and headers."""
    merits: dict[tuple[str, str], float] = {}
    for header, cells in columns.items():
        measure = rank(header, "km") is not None or TIME(header) or _COST(header) or _NO_END(header)
        texts = list(dict.fromkeys(cells))
        for meaning, end in zip(("demand", "site"), ends, strict=True):
            found = (end.find(texts) >= 0).mean() or (end.find(texts, 1) >= 0).mean() / 4
            if header == chosen.get("km"):
                continue
            if header in chosen.values():
                merits[header, meaning] = 10 * bool(found) + (header == chosen.get(meaning))
            elif found and not measure:
                is_half = header in named and (meaning == "demand") == header.endswith("(origin)")
                merits[header, meaning] = found + by_name(rank(header, meaning)) / 8 + (header in named) + is_half / 9
    pairs = {
        (origin, target): merits[origin, "demand"] + merits[target, "site"]
        for origin, target in permutations(dict.fromkeys(header for header, _ in merits), 2)
        if (origin, "demand") in merits and (target, "site") in merits
    }
    # What the planner has chosen is not tried the other way round.
    return sorted(pairs, key=pairs.__getitem__, reverse=True)[: 1 if chosen.keys() & {"demand", "site"} else 6]


def guess_length(columns: Mapping[str, list[str]]) -> str:
    """Of the other columns, the whole trip's distance; else its cost, its time, or the only one with numbers."""

    def merit(header: str) -> float:
        kind = 3 if LENGTH(header) or rank(header, "km") is not None else 2 if _COST(header) else int(TIME(header))
        return 0.5 if _PART_OF_A_TRIP(header) else kind + (kind and _WHOLE_TRIP(header) / 2)

    numeric = [h for h, cells in columns.items() if not _NO_LENGTH(h) and (merit(h) or len(amounts(sample(cells))))]
    best = max(numeric, key=merit, default="")
    return best if len(numeric) == 1 or (best and merit(best) >= 1) else ""

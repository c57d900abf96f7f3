"""Which columns of a list of trips hold the demand point, the site and the distance."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from evplanner.files.importing.columns.cells import amounts, by_name, sample, share
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.importing.distances.units import LENGTH, TIME
from evplanner.files.study.ids import respelled
from evplanner.files.tabular.column_names import rank
from evplanner.model.arrays import Ints
from evplanner.model.study import Demand, Places, Sites

_PART_OF_A_TRIP = Terms("entry, exit, shape, straight, euclid*, crow, luftlinie, snap*")
_WHOLE_TRIP, _COST = Terms("total"), Terms("cost, costs, impedance")
_NO_END = Terms("rank, objectid, object id, fid, oid")
_NO_LENGTH = Terms("id, rank, objectid, fid, oid, lat, lon, x, y")


def find_places(texts: Sequence[str], places: Places) -> Ints:
    """The row of each id or unique name, or -1."""
    counts = Counter(places.names)
    rows = {name: row for row, name in enumerate(places.names) if name and counts[name] == 1}
    rows |= {text: places.index[id_] for text, id_ in respelled(texts, places).items()} | places.index
    return np.array([rows.get(text, -1) for text in texts], dtype=np.int64)


def named_ends(columns: Mapping[str, list[str]], demand: Demand, sites: Sites) -> dict[str, list[str]]:
    """ArcGIS names a trip `origin - destination`, and the ids beside it are its own. Each half becomes a column."""
    known = {*demand.ids, *demand.names, *sites.ids, *sites.names}

    def halves(text: str) -> tuple[str, str]:
        parts = text.split(" - ")
        cuts = [(" - ".join(parts[:at]), " - ".join(parts[at:])) for at in range(1, len(parts))]
        return next((cut for cut in cuts if cut[0] in known), cuts[0] if cuts else (text, ""))

    for header, cells in columns.items():
        if share(cells[:200], lambda text: halves(text)[1]) > 0.9 and any(
            set(halves(c)) <= known for c in sample(cells)
        ):
            first, second = zip(*map(halves, cells), strict=True)
            return {f"{header} (origin)": list(first), f"{header} (destination)": list(second)}
    return {}


def guess_ends(
    columns: Mapping[str, list[str]],
    named: Mapping[str, list[str]],
    chosen: Mapping[str, str],
    demand: Demand,
    sites: Sites,
) -> tuple[str, str] | None:
    """The two columns whose values are most like the ids or names of the points. Headers settle what values leave."""
    merits: dict[tuple[str, str], float] = {}
    for header, cells in columns.items():
        measure = rank(header, "km") is not None or TIME(header) or _COST(header) or header == chosen.get("km")
        texts = list(dict.fromkeys(cells[:: len(cells) // 20_000 * 2 + 1]))
        for meaning, places in (("demand", demand), ("site", sites)):
            if header in chosen.values() and header != chosen.get("km"):
                found = (find_places(texts, places) >= 0).any()
                merits[header, meaning] = 10 * found + (header == chosen.get(meaning)) + 0.1
            elif not measure and not _NO_END(header) and (found := (find_places(texts, places) >= 0).mean()):
                bonus = by_name(rank(header, meaning)) / 8 + (header in named) * (
                    1 + (meaning == "demand") * ("(or" in header) / 9
                )
                merits[header, meaning] = found + bonus
    pairs = {
        (origin, target): merits[origin, "demand"] + merits[target, "site"]
        for origin, target in permutations(dict.fromkeys(header for header, _ in merits), 2)
        if (origin, "demand") in merits and (target, "site") in merits
    }
    return max(pairs, key=pairs.__getitem__, default=None)


def guess_length(columns: Mapping[str, list[str]]) -> str:
    """Of the other columns, the whole trip's distance; else its cost, its time, or the only one with numbers."""

    def merit(header: str) -> float:
        kind = 3 if LENGTH(header) or rank(header, "km") is not None else 2 if _COST(header) else int(TIME(header))
        return 0.5 if _PART_OF_A_TRIP(header) else kind + (kind and _WHOLE_TRIP(header) / 2)

    numeric = [h for h, cells in columns.items() if not _NO_LENGTH(h) and (merit(h) or len(amounts(sample(cells))))]
    best = max(numeric, key=merit, default="")
    return best if len(numeric) == 1 or (best and merit(best) >= 1) else ""

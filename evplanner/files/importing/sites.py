"""Candidate sites from a table of car parks or plots."""

from collections.abc import Mapping, Sequence

import numpy as np

from evplanner.files.importing.columns import concepts, states
from evplanner.files.importing.columns.cells import parts_of
from evplanner.files.importing.columns.merits import state_merit
from evplanner.files.importing.columns.places import exceeds, names_places, places_in, possible_totals
from evplanner.files.importing.rows import Rows, distinct
from evplanner.files.importing.sifting import barred_by_unused, hint_at_states, sift
from evplanner.files.study.study_tables import status_of
from evplanner.files.tabular.column_names import whole_rank
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import Advice, unknown
from evplanner.model.places import SITE_LIMITS, STATUSES, Sites

_MOST_SITE_KW = 10_000
_FEW_PLACES = 5


def read_sites(rows: Rows) -> Sites:
    """One site for each row that has a position. What is blank stays blank, and so is shown as assumed."""
    rows.drop_repeats()
    sift(rows, ["vehicle"])
    status = _statuses(rows)
    places = _places(rows)
    power = rows.in_kw(rows.sheet.columns.get("power_kw", ""), rows.optional("power_kw"), _MOST_SITE_KW)
    cost = rows.optional("site_cost")
    level2, level3 = (np.nan_to_num(rows.optional(f"installed_level{level}", whole=True)) for level in "23")
    rows.warn(np.flatnonzero((places == 0) | (power == 0)).tolist(), "no places or no power, so no charger fits.")
    kept = rows.kept
    rows.warn(
        [index for index in kept.tolist() if status[index] == "existing" and not level2[index] + level3[index]],
        "existing, but no installed chargers are given. A register of chargers can give them.",
    )
    _hint_at_places(rows, places[kept])
    _hint_at_states(rows)
    return Sites(
        rows.ids(kept, "S"),
        rows.cells("name", kept),
        rows.xy[kept],
        places=places[kept],
        power_kw=power[kept],
        site_cost=cost[kept],
        status=tuple(status[index] for index in kept.tolist()),
        installed_level2=level2[kept].astype(np.int64),
        installed_level3=level3[kept].astype(np.int64),
        extra=rows.extra(kept),
    )


def _places(rows: Rows) -> Floats:
    headers = parts_of(rows.sheet.table, rows.sheet.columns.get("places", "")) or [""]
    parts = np.array([rows.optional("places", True, header, places_in) for header in headers])
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def _statuses(rows: Rows) -> list[str]:
    header = rows.sheet.columns.get("status", "")
    texts = rows.sheet.texts("status")
    statuses = states.site_statuses_under(header, texts)
    senses = {index: statuses[text] for index, text in enumerate(texts)}
    # Among our own words for a status, another one is a slip, and may have been meant to exclude the site.
    if any(text and status_of(text) in STATUSES for text in statuses) and "status" not in rows.sheet.options.values:
        rows.show("status", header, senses, "left out, since the status is not understood")
        for index in (index for index, sense in senses.items() if not sense):
            rows.drop([index], unknown("status", texts[index][:40], STATUSES).removesuffix("."))
    else:
        rows.show("status", header, senses, "kept as a candidate, though the status is not understood", "candidate")
    shut = [index for index, text in enumerate(texts) if senses[index] == "excluded" and states.status_in(text)]
    rows.warn(shut, f"excluded, since '{header}' says that it is closed. If that is only for a while, correct it.")
    return [sense or "candidate" for sense in senses.values()]


def _hint_at_places(rows: Rows, places: Floats) -> None:
    table = rows.sheet.table
    chosen = rows.sheet.columns.get("places", "")
    totals = possible_totals(rows.unused())
    if not chosen:
        rows.hint("places", sorted(totals, key=names_places, reverse=True), "may count the places")
    if not chosen or "places" in rows.sheet.options.columns or whole_rank(chosen, "places") is not None:
        return
    bounds_the_free = any(map(concepts.OCCUPANCY, rows.unused()()))
    if concepts.OCCUPANCY(chosen) or not (names_places(chosen) or bounds_the_free):
        doubt = f"{rows.file}: '{chosen}' is taken to count all the places. Choose another column if it does not."
        rows.findings.warnings.append(Advice(doubt, "--column sites.places=NAME"))
    larger = [header for header in totals if exceeds(table, header, chosen)]
    parts = [header for header in larger if names_places(header) and not concepts.WHOLE(f"{header} {chosen}")]
    rows.hint("places", parts, f"is at times above '{chosen}', and may count further places", add=True)
    if not parts and np.median(np.nan_to_num(places)) < _FEW_PLACES:
        wholes = [header for header in larger if not exceeds(table, chosen, header)]
        rows.hint("places", wholes, f"may count the places better than '{chosen}'")


def _hint_at_states(rows: Rows) -> None:
    hint_at_states(rows, ["vehicle"])
    names = rows.cells("name", np.arange(len(rows.keep)))
    racks = [row for row, name in enumerate(names) if concepts.TWO_WHEELS(name) and states.vehicle_in(name) != "cars"]
    if racks := [row for row in racks if rows.keep[row]]:
        why = f"says '{names[racks[0]][:40]}' or the like, which may mean that it is not for cars"
        rows.hint("vehicle", [rows.sheet.columns["name"]], why, racks)
    unused = rows.unused()()
    for header, private in barred_by_unused(rows, "access").items():
        if concepts.KIND(header) or state_merit("access", header, unused[header]):
            rows.warn(private, f"'{header}' says that the site is private. It is a candidate all the same.")
    closed = barred_by_unused(rows, "status") if "status" not in rows.sheet.columns else {}
    if headers := [header for header in closed if state_merit("status", header, unused[header])]:
        rows.hint("status", headers, "may say that the site is closed", closed[headers[0]])


def plain_sites(
    ids: Sequence[str],
    names: Sequence[str],
    xy: Floats,
    extra: Mapping[str, tuple[str, ...]],
    *,
    places: Floats | None = None,
    installed: Ints | None = None,
) -> Sites:
    """Candidates of which at most the places are known, or existing stations with their Level 2 and 3 counts."""
    blank = np.full(len(ids), np.nan)
    level2, level3 = np.zeros((2, len(ids)), dtype=np.int64) if installed is None else installed.T
    return Sites(
        tuple(ids),
        tuple(names),
        xy,
        places=blank if places is None else places,
        power_kw=blank,
        site_cost=blank,
        status=("candidate" if installed is None else "existing",) * len(ids),
        installed_level2=level2,
        installed_level3=level3,
        extra=extra,
    )


def joined(first: Sites, second: Sites) -> Sites:
    """Two lists of sites as one. An id of the second that the first has too gets a number at its end."""
    arrays = {
        name: np.concatenate((getattr(first, name), getattr(second, name)))
        for name in ("xy", "places", "power_kw", "site_cost", "installed_level2", "installed_level3", *SITE_LIMITS)
    }
    return Sites(
        ids=first.ids + distinct(second.ids, first.ids),
        names=first.names + second.names,
        status=first.status + second.status,
        extra={
            name: first.extra.get(name, ("",) * len(first)) + second.extra.get(name, ("",) * len(second))
            for name in {**first.extra, **second.extra}
        },
        **arrays,
    )

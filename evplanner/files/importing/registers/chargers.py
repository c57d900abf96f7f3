"""Existing stations from a register, whose rows may be stations, cabinets, charge points or plugs."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import amounts, are_counts, is_serial
from evplanner.files.importing.columns.merits import BY_VALUES, count_merit
from evplanner.files.importing.columns.outlets import Outlet
from evplanner.files.importing.columns.states import STATES
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.registers import counting
from evplanner.files.importing.registers.counting import Count
from evplanner.files.importing.registers.levels import hint_at_levels, level_of, show_levels
from evplanner.files.importing.registers.listing import Listing, list_outlets
from evplanner.files.importing.registers.stations import names_evses, numbers_of, point_ids, stations_of
from evplanner.files.importing.rows import Rows
from evplanner.files.importing.sifting import hint_at_states, sift
from evplanner.files.importing.sites import plain_sites
from evplanner.files.tabular.column_names import squashed
from evplanner.model.arrays import Ints
from evplanner.model.places import Sites

_MANY_AT_A_STATION = 60


def read_chargers(rows: Rows, options: ImportOptions) -> Sites:
    """One existing site for each station, with its Level 2 and Level 3 chargers."""
    level2_max_kw = options.assumptions.level2_max_kw
    rows.drop_repeats(may_be_plugs="chargers" not in rows.sheet.columns)
    # A station's total includes the charge points that are about to be left out.
    numbers, per_station = numbers_of(rows, stations_of(rows))
    sifted = ["vehicle", *["access"] * (not options.include_private), *["status"] * (not options.include_closed)]
    for index, fuel in enumerate(rows.sheet.texts("fuel")):
        if fuel and not squashed(fuel).startswith(("elec", "elek", "elet", "ev", "strom")):
            rows.drop([index], f"its fuel is '{fuel[:40]}'")
    sift(rows, sifted)
    if missing := [meaning for meaning in sifted[1:] if meaning not in rows.sheet.columns]:
        rows.findings.notes.append(f"{rows.file}: found no column for {' or '.join(missing)}.")
    station = stations_of(rows)
    listings = list_outlets(rows, numbers, level2_max_kw)
    unrated = show_levels(rows, listings, level2_max_kw)
    _keep_usable(rows, listings, numbers, set(sifted), level2_max_kw)
    counts = _counts(rows, station, listings, numbers, per_station, level2_max_kw)
    kept = rows.kept
    uncounted = [index for index in kept.tolist() if numbers[index] is None and _is_bare(listings[index])]
    if uncounted:
        rows.findings.assumptions.append(
            f"A row of the register that gives no count ({len(uncounted):,}) is one charger."
        )
    unnumbered = sum(_names_plugs_only(listings[index], numbers[index]) for index in kept.tolist())
    _hint_at_counts(rows, unnumbered > len(kept) / 2)
    if unrated:
        hint_at_levels(rows)
    hint_at_states(rows, sifted)
    _, first, which = np.unique(station[kept], return_index=True, return_inverse=True)
    installed = np.zeros((len(first), 2), dtype=np.int64)
    np.add.at(installed, which, counts[kept])
    heads = kept[first]
    sizes = installed.sum(axis=1)
    rows.warn(
        heads[sizes > _MANY_AT_A_STATION].tolist(),
        f"up to {sizes.max():,} chargers are counted at one station, which is rare. "
        "Check that the rows are not sessions or dates, and that the right column counts the chargers.",
    )
    if len(heads) < len(kept):
        rows.findings.notes.append(f"{rows.file}: {len(kept):,} rows were merged into {len(heads):,} stations.")
    ids = rows.ids(heads, "E", preferred="station")
    names = rows.cells("name", heads)
    return plain_sites(ids, names, rows.xy[heads], rows.extra(heads), installed=installed)


def _is_bare(listing: Listing) -> bool:
    return listing.source == "cells" and len(listing.outlets) < 2 and not any(one.number for one in listing.outlets)


def _hint_at_counts(rows: Rows, uncounted: bool) -> None:
    """Name the unused columns that may count the chargers: any that could, if most rows are `uncounted`."""
    own = rows.sheet.columns.get("chargers", "")
    merits = {}
    for header, cells in rows.unused()().items():
        merit = count_merit(header, cells)
        values = amounts(cells)
        small = are_counts(values, 100) and not is_serial(values) and values.max() > 1
        other = concepts.NO_AMOUNT(header) or concepts.ID(header) or concepts.DISTRICT(header)
        rival = own and merit > BY_VALUES and rows.sheet.table.columns[header] != rows.sheet.texts("chargers")
        if rival or (uncounted and (merit or (small and not other))):
            merits[header] = merit
    why = f"may count the chargers better than '{own}'" if own else "may count the chargers"
    rows.hint("chargers", sorted(merits, key=merits.__getitem__, reverse=True), why)


def _keep_usable(
    rows: Rows, listings: list[Listing], numbers: list[int | None], sifted: set[str], level2_max_kw: float
) -> None:
    """Take out the outlets of Level 1 and those that are barred, and the rows that have no others."""
    partly = []
    by_point = any(outlet.is_point for outlets, _ in listings for outlet in outlets)
    for index in rows.kept.tolist():
        outlets, source = listings[index]
        allowed = [outlet for outlet in outlets if not outlet.barred & sifted]
        usable = tuple(outlet for outlet in allowed if level_of(outlet, level2_max_kw) != "level1")
        if allowed and not usable:
            rows.drop([index], "it has only Level 1 chargers")
        elif outlets and not usable:
            rows.drop([index], f"{STATES[min(outlets[0].barred & sifted)].reason} (by its list of plugs)")
        elif by_point and not outlets and not numbers[index]:
            rows.drop([index], "it lists no charge point, though other rows do")
        elif (numbers[index] == 0 and _names_plugs_only(listings[index], None)) or (source == "tallies" and not usable):
            rows.drop([index], "it has no Level 2 or Level 3 charger")
        elif len(usable) < len(outlets):
            partly += [index] * (len(allowed) < len(outlets))
            gone = sum(outlet.number or 1 for outlet in outlets) - sum(outlet.number or 1 for outlet in usable)
            listings[index] = Listing(usable, source)
            numbers[index] = max(number - gone, 1) if (number := numbers[index]) else None
    rows.warn(partly, "some of the plugs are out of service, private or not for cars, and are not counted.")


def _counts(
    rows: Rows,
    station: Ints,
    listings: Sequence[Listing],
    numbers: Sequence[int | None],
    per_station: bool,
    level2_max_kw: float,
) -> Ints:
    """The Level 2 and Level 3 chargers of each row. Rows that share chargers have them all on their first."""
    header = rows.sheet.columns.get("chargers", "")
    evses = names_evses(rows)
    of_plugs = concepts.PLUG.nearly(header) and not concepts.POINT(header)
    of_units = concepts.UNIT(header) and not of_plugs and not concepts.POINT(header)

    @cache
    def count(listing: Listing, number: int | None) -> Count:
        outlets = listing.outlets or (Outlet(),)
        if listing.source == "tallies" or (of_units and any(outlet.number for outlet in outlets)):
            number = None
        return counting.count_row(outlets, number or None, of_plugs, listing.source == "numbered", level2_max_kw)

    counts = np.zeros((len(station), 2), dtype=np.int64)
    doubts: dict[str, list[int]] = defaultdict(list)
    for (_, point), members in _sharing(rows, station, listings, numbers, per_station).items():
        if len(members) == 1 and not (point and evses and _names_plugs_only(listings[members[0]], numbers[members[0]])):
            found = count(listings[members[0]], numbers[members[0]])
        else:
            outlets = [
                outlet._replace(number=outlet.number or (0 if per_station else numbers[index]) or 1)
                for index in members
                for outlet in listings[index].outlets or (Outlet(),)
            ]
            if per_station and not point and numbers[members[0]]:
                found = count(Listing(tuple(outlets), "cells"), numbers[members[0]])
            elif point and evses:
                fast = any(counting.is_fast(outlet, level2_max_kw) for outlet in outlets)
                found = Count(int(not fast), int(fast), "shared" if len(members) > 1 else "")
            else:
                found = counting.on_units(outlets, level2_max_kw, one_unit=bool(point))
        counts[members[0]] = found[:2]
        doubts[found.doubt] += members
    for doubt, text in counting.DOUBTS.items():
        rows.warn(sorted(doubts[doubt]), text)
    return counts


def _names_plugs_only(listing: Listing, number: int | None) -> bool:
    return number is None and listing.source == "cells" and not any(outlet.number for outlet in listing.outlets)


def _sharing(
    rows: Rows, station: Ints, listings: Sequence[Listing], numbers: Sequence[int | None], per_station: bool
) -> dict[tuple[int, str], list[int]]:
    """The rows whose plugs may share chargers: those of one charge point, or a station's in a register of plugs."""
    kept = rows.kept.tolist()
    ids = point_ids(rows)
    header = rows.sheet.columns.get("chargers", "")
    row_a_plug = not (concepts.POINT(header) or concepts.UNIT(header)) and all(
        listings[index].source == "cells" and len(listings[index].outlets) < 2 for index in kept
    )
    groups = defaultdict(list)
    for index in kept:
        outlets, source = listings[index]
        if per_station and source == "cells":
            groups[int(station[index]), ""].append(index)
        elif ids[index] and source == "cells" and numbers[index] in (None, 1):
            groups[int(station[index]), ids[index]].append(index)
        elif row_a_plug and not ids[index] and outlets and outlets[0].plug and not outlets[0].is_point:
            groups[int(station[index]), ""].append(index)
        else:
            groups[-1 - index, ""].append(index)
    return groups

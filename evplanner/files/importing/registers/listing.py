"""The outlets of each row of a register, gathered from whichever of its columns describe them."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from evplanner.files.importing.columns import concepts, states
from evplanner.files.importing.columns.cells import parts_of, sample
from evplanner.files.importing.columns.merits import level_in, outlet_named
from evplanner.files.importing.columns.nested import outlets_under
from evplanner.files.importing.columns.outlets import MOST_CHARGER_KW, Outlet, beside
from evplanner.files.importing.columns.register import numbered_groups, numbered_headers
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.importing.findings import some
from evplanner.files.importing.registers.counting import is_level3
from evplanner.files.importing.rows import Rows

Outlets = tuple[Outlet, ...]
_SHARED_POWER = concepts.WHOLE | Terms("ladeeinrichtung, anschlussleistung, installed, instalada")


class Listing(NamedTuple):
    """What a row says of its outlets, and where: in `tallies` of each sort, in `numbered` columns, or in `cells`."""

    outlets: Outlets
    source: str


def list_outlets(rows: Rows, numbers: Sequence[int | None], level2_max_kw: float) -> list[Listing]:
    """Each row's outlets, from the most detailed columns that it fills. `numbers` are the rows' counts of chargers."""
    columns = rows.sheet.columns
    tallies = _tallies(rows, numbers)
    numbered = _numbered(rows, level2_max_kw)
    shared = _SHARED_POWER(columns.get("power_kw", ""))
    described = _described(rows, columns, level2_max_kw, numbers if shared else ())
    listings = []
    for counted, each, outlets in zip(tallies, numbered, described, strict=True):
        if counted is not None:
            listings.append(Listing(counted, "tallies"))
        elif any(outlet.kw for outlet in each) or (each and not any(outlet.kw for outlet in outlets)):
            listings.append(Listing(each, "numbered"))
        else:
            listings.append(Listing(_with_power(each, outlets, level2_max_kw), "numbered" if each else "cells"))
    return listings


def _tallies(rows: Rows, numbers: Sequence[int | None]) -> list[Outlets | None]:
    """The outlets that columns such as `Level 2 ports` count; None for a row that fills none of them."""
    sheet = rows.sheet
    found: list[Outlets | None] = [None] * len(rows.keep)
    sorts = {
        "level1": Outlet(speed="trickle"),
        "installed_level2": Outlet(current="ac"),
        "installed_level3": Outlet(current="dc"),
    }
    for meaning, sort in sorts.items():
        for header in parts_of(sheet.table, sheet.columns.get(meaning, "")):
            named = None if meaning in sheet.options.columns else outlet_named(header)
            outlet = sort if named is None else sort._replace(kw=named.kw, plug=named.plug)
            counts = rows.optional(meaning, whole=True, header=header)
            if named is not None and not (named.level or named.kw):
                rows.warn(np.flatnonzero(counts > 0).tolist(), f"'{header}' names no level, so Level 2 is assumed.")
            for index, count in enumerate(counts.tolist()):
                if count > 0 or (count == 0 and meaning != "level1"):
                    found[index] = (found[index] or ()) + ((outlet._replace(number=int(count)),) if count else ())
    missing = [sort for meaning, sort in sorts.items() if meaning != "level1" and meaning not in sheet.columns]
    short = []
    for index, (outlets, number) in enumerate(zip(found, numbers, strict=True)):
        rest = 0 if outlets is None or number is None else number - sum(outlet.number for outlet in outlets)
        if rest > 0 and outlets is not None and len(missing) == 1:
            found[index] = (*outlets, missing[0]._replace(number=rest))
        elif rest > 0 and not outlets:
            found[index] = None
        elif rest > 0:
            short.append(index)
    rows.warn(short, f"'{sheet.columns.get('chargers')}' says more chargers than the columns by level, which are used.")
    return found


def _numbered(rows: Rows, level2_max_kw: float) -> list[Outlets]:
    """The outlets in columns such as `Power 1` and `Power 2`."""
    table = rows.sheet.table
    groups = [] if {"power_kw", "plugs"} & rows.sheet.options.columns.keys() else numbered_groups(table)
    found: list[Outlets] = [()] * len(table)
    if groups:
        rows.findings.notes.append(f"{rows.file}: the plugs are read from {some(groups[0].values())}, and so on.")
        rows.also_used |= numbered_headers(table)
    for group in groups:
        counts = table.values(group.get("chargers", ""), high=999).tolist()
        statuses = table.texts(group.get("status", ""))
        senses = states.states_under("status", group.get("status", ""), statuses)
        kinds = table.texts(group.get("plugs", ""))
        for index, outlets in enumerate(_described(rows, group, level2_max_kw, ())):
            if outlets:
                # Several plugs under one number are those of one charge point.
                best = max(outlets, key=lambda outlet: (outlet.kw, outlet.level))
                barred = frozenset({"status"} if senses[statuses[index]] == "closed" else ())
                number = int(counts[index]) if 0 < counts[index] < 1000 else best.number
                # A kind of plug that is not known by name still differs from the others on its unit.
                plug = best.plug or (kinds[index] if best.kw else "")
                found[index] += (best._replace(plug=plug, number=number, barred=best.barred | barred),)
    return found


def _described(
    rows: Rows, headers: Mapping[str, str], level2_max_kw: float, shared_by: Sequence[int | None]
) -> list[Outlets]:
    """The outlets that a power, some plugs and a level describe between them."""
    table = rows.sheet.table
    level = headers.get("current", "")
    powers = _powers(rows, headers.get("power_kw", ""))
    plugs = _plugs(rows, headers.get("plugs", ""))
    for index, number in enumerate(shared_by):
        if number and len(powers[index]) == 1 and not powers[index][0].number:
            powers[index] = (powers[index][0]._replace(kw=powers[index][0].kw / number),)
    # A power that is said to mean Level 2 must still come before the plugs, so it stays a power.
    for index, text in enumerate(table.texts(headers.get("power_kw", ""))):
        if text == "level2":
            powers[index] = (Outlet(level2_max_kw),)
    levels = {text: level_in(level, text) for text in set(table.texts(level))}
    speeds = {outlet.speed for outlets in levels.values() for outlet in outlets}
    levels = {text: tuple(beside(outlet, speeds) for outlet in outlets) for text, outlets in levels.items()}

    @cache
    def combined(power: Outlets, plug: Outlets, text: str) -> Outlets:
        return _with_power(_with_level(plug, levels[text]), power, level2_max_kw)

    return [combined(*row) for row in zip(powers, plugs, table.texts(level), strict=True)]


def _with_level(plugs: Outlets, levels: Outlets) -> Outlets:
    if len(levels) == len(plugs) == 1 or (len(levels) == 1 and not any(plug.kw or plug.level for plug in plugs)):
        return tuple(plug.filled_from(levels[0]) for plug in plugs) or levels
    return plugs if any(plug.kw or plug.level for plug in plugs) else levels or plugs


def _with_power(outlets: Outlets, powers: Outlets, level2_max_kw: float) -> Outlets:
    """Give outlets their powers: one each if there are as many, or else the highest to those that could have it."""
    if not outlets or not powers or all(outlet.kw for outlet in outlets):
        return outlets or powers
    if len(powers) == len(outlets) and len(powers) > 1:
        by_level = sorted(outlets, key=lambda outlet: outlet.level)
        by_power = sorted(powers, key=lambda outlet: outlet.kw)
        return tuple(outlet.filled_from(power) for outlet, power in zip(by_level, by_power, strict=True))
    if len(powers) > 1 and (len(outlets) == 1 or any(power.number for power in powers)):
        return powers
    top = max(powers, key=lambda outlet: outlet.kw)
    if len(outlets) == 1:
        return (outlets[0].filled_from(top),)
    only_dc = is_level3(top.kw, level2_max_kw) and any(outlet.level == 3 for outlet in outlets)
    return tuple(
        outlet if only_dc and outlet.level in (1, 2) else outlet.filled_from(top._replace(number=0))
        for outlet in outlets
    )


def _plugs(rows: Rows, joined: str) -> list[Outlets]:
    """The outlets in a column of plugs, or in columns such as `Has CCS` that each say yes or no."""
    table = rows.sheet.table
    found: list[Outlets] = [()] * len(table)
    for header in parts_of(table, joined):
        named = outlet_named(header)
        texts = table.columns[header]
        read = {
            text: outlets_under(header, text) if named is None or answer is None else (named,) * answer
            for text in set(texts)
            for answer in [states.yes_or_no(text)]
        }
        found = [outlets + read[text] for outlets, text in zip(found, texts, strict=True)]
    return found


def _powers(rows: Rows, header: str) -> list[Outlets]:
    """The powers in each cell, as outlets."""
    table = rows.sheet.table
    if not sample(texts := table.texts(header)):
        return [()] * len(table)
    kw = table.values(header, high=999, meaning="power_kw")
    plain = ~np.isnan(kw)
    kw[~((kw > 0) & np.isfinite(kw))] = np.nan
    kw = rows.in_kw(header, kw, MOST_CHARGER_KW * (3 if _SHARED_POWER(header) else 1))
    return [
        (() if math.isnan(value) else (Outlet(value),)) if is_plain else outlets_under(header, text, True)
        for value, is_plain, text in zip(kw.tolist(), plain.tolist(), texts, strict=True)
    ]

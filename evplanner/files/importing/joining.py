"""Positions for a census table that has none, from a file of shapes with the same keys."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from evplanner.files.importing.columns.cells import cells_under, sample
from evplanner.files.importing.columns.position import WHERE
from evplanner.files.importing.findings import Findings, LeftOut, some
from evplanner.files.importing.sheets import Sheet
from evplanner.files.tabular.column_names import squashed
from evplanner.model.errors import Advice, InputError

_FLAGS = "--column demand.key=NAME --column shapes.key=NAME"


def with_shapes(sheets: Mapping[str, Sheet], findings: Findings) -> dict[str, Sheet]:
    """The sheets, with the positions of any `shapes` put into the demand."""
    rest = {kind: sheet for kind, sheet in sheets.items() if kind != "shapes"}
    if "shapes" in sheets and "demand" not in sheets:
        raise InputError("Shapes give positions to a table of demand, and there is none. Add the table.")
    return rest | {"demand": _joined(sheets["demand"], sheets["shapes"], findings)} if "shapes" in sheets else rest


def _key(text: str) -> str:
    """Spreadsheets drop leading zeros, and the US census puts `1400000US` before its codes."""
    code = re.sub(r"^\d{3}\w{4}US|\.0$", "", text)
    return code.lstrip("0") or code if code.isdecimal() else squashed(code)


def _keys_of(sheet: Sheet) -> dict[str, Sequence[str]]:
    """The columns that could be a key: the one chosen, or those that tell the areas apart."""
    if "key" in sheet.columns:
        return {sheet.columns["key"]: sheet.texts("key")}
    used = {header for meaning, header in sheet.columns.items() if meaning not in ("id", "name", "district")}
    headers = dict.fromkeys((sheet.columns.get("id", ""), *sheet.table.columns))
    columns = {header: cells_under(sheet.table, header) for header in headers if header and header not in used}
    # A census may have many rows for an area, but each area has one shape, or a few.
    least = min(len(sheet.table) - 1, 2) if sheet.kind == "demand" else len(sheet.table) / 2
    return {header: cells for header, cells in columns.items() if len(set(cells)) > least}


def _best_keys(table: Sheet, shapes: Sheet) -> tuple[str, str]:
    theirs = {header: set(map(_key, cells)) - {""} for header, cells in _keys_of(shapes).items()}
    merits = {}
    for own, cells in _keys_of(table).items():
        keys = set(map(_key, cells if len(cells) < 5000 or len(cells) > len(shapes.table) * 5 else sample(cells)))
        for other, known in theirs.items():
            shared = keys & known
            # Row numbers and small counts match by chance, so they are a key only under one name.
            by_chance = all(key.isdecimal() and len(key) < 4 for key in shared) and squashed(own) != squashed(other)
            numbering = squashed(own) in ("objectid", "fid", "column1", "index")
            chosen = "key" in table.columns or "key" in shapes.columns
            if shared and (chosen or not (by_chance or numbering)):
                merits[own, other] = len(shared) / min(len(keys), len(known)) + min(len(shared), 100) / 1000
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or (merits[best] < 0.5 and not ("key" in table.columns and "key" in shapes.columns)):
        cause = f"no column was found whose values are those of a column of {shapes.table.file}. Choose the two keys."
        raise InputError.at(table.table.file, None, Advice(cause, _FLAGS))
    return best


def _joined(sheet: Sheet, shapes: Sheet, findings: Findings) -> Sheet:
    table = sheet.table
    other = shapes.table
    where = {meaning: header for meaning, header in shapes.columns.items() if meaning in WHERE}
    if not where:
        raise InputError.at(other.file, None, "no shapes or positions were found in it.")
    own, theirs = _best_keys(sheet, shapes)
    labels = cells_under(other, theirs)
    keys = cells_under(table, own)
    order = list(range(len(other)))
    if shapes.source.shapes is not None:
        # Of an area in several parts, the largest stands for all.
        order.sort(key=lambda at: -getattr(shapes.source.shapes[at], "area", 0))
    at_key = {_key(labels[at]): at for at in reversed(order) if labels[at]}
    found = {index: at_key[key] for index, key in enumerate(map(_key, keys)) if key in at_key}
    findings.notes.append(f"{table.file}: {len(found):,} rows were joined by '{own}' to '{theirs}' in {other.file}.")
    if lost := [index for index in range(len(table)) if index not in found]:
        findings.left_out += [
            LeftOut(table.file, table.rows[i], f"no shape has its key '{keys[i][:40]}'") for i in lost
        ]
        findings.warnings.append(f"{table.file}: {len(lost):,} of {len(table):,} rows have no shape, and are left out.")
    if unused := sorted(set(at_key.values()) - set(found.values())):
        named = some(labels[at] for at in unused)
        findings.warnings.append(f"{other.file}: these shapes have no row in {table.file}, and so no demand: {named}.")
    columns = {header: [cells[index] for index in found] for header, cells in table.columns.items()}
    columns |= {header: [other.columns[header][at] for at in found.values()] for header in where.values()}
    meanings = {m: header for m, header in sheet.columns.items() if m not in WHERE} | where | {"id": own}
    joined = replace(table, columns=columns, rows=[table.rows[index] for index in found])
    options = replace(sheet.options, crs=shapes.options.crs, swap=shapes.options.swap or sheet.options.swap)
    return Sheet(sheet.kind, replace(sheet.source, table=joined, crs=shapes.source.crs, shapes=None), meanings, options)

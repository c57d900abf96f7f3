"""The rows of a table on their way into a study, and the reason for each that does not get there."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from evplanner.files.importing.columns.cells import Unclaimed, cells_under, without_noun
from evplanner.files.importing.columns.meanings import senses_of
from evplanner.files.importing.columns.states import is_blank
from evplanner.files.importing.findings import Findings, LeftOut, Unclear, rows_named, some
from evplanner.files.importing.positions import far_from_the_rest, read_positions
from evplanner.files.importing.sheets import Sheet
from evplanner.files.tabular.column_names import has_word, squashed
from evplanner.model import limits
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import Advice, InputError
from evplanner.model.wording import counted

_MOST_ASKED = 20
_TOTALS = "total, totals, sum, summe, gesamt, insgesamt, σύνολο"


class Rows:
    """Holds every row's position, and which rows are still kept."""

    def __init__(self, sheet: Sheet, findings: Findings, near: Floats | None) -> None:
        self.sheet, self.findings, self.file = sheet, findings, sheet.table.file
        self.xy, self.geographic = read_positions(sheet, findings, near)
        self.keep = np.ones(len(sheet.table), dtype=bool)
        self.also_used: set[str] = set()
        """The columns that are read although no meaning names them."""
        cells = [sheet.texts(meaning) for meaning in ("lat", "lon", "x", "y", "position") if meaning in sheet.columns]
        for index in np.flatnonzero(np.isnan(self.xy[:, 0])).tolist():
            written = ", ".join(column[index][:40] for column in cells)
            self.drop([index], f"'{written}' is not a position" if written.strip(", ") else "it has no position")
        last = len(self.keep) - 1
        if last and any(squashed(column[last]) in map(squashed, _TOTALS.split(",")) for column in self._labels()):
            self.drop([last], "it is a row of totals")

    def _labels(self) -> list[list[str]]:
        return [self.sheet.texts("id"), self.sheet.texts("name"), next(iter(self.sheet.table.columns.values()))]

    @property
    def kept(self) -> Ints:
        """The indexes of the rows that are kept. It is an error if there are none."""
        if not self.keep.any():
            first = next(entry for entry in self.findings.left_out if entry.file == self.file)
            raise InputError.at(self.file, None, f"every row was left out, such as row {first.row}: {first.reason}.")
        return np.flatnonzero(self.keep)

    def drop(self, indexes: Iterable[int], reason: str) -> None:
        """Leave rows out. The first reason for a row is the one that is listed."""
        for index in indexes:
            if self.keep[index]:
                self.keep[index] = False
                self.findings.left_out.append(LeftOut(self.file, self.sheet.table.rows[index], reason))

    def warn(self, indexes: Iterable[int], text: str) -> None:
        """Warn of those of some rows that are kept, if any are."""
        kept = [index for index in indexes if self.keep[index]]
        if kept:
            self.findings.warnings.append(f"{self.file}, {rows_named(self.sheet.table.rows, kept)}: {text}")

    def ask(self, meaning: str, indexes: Iterable[int], what: str, taken: str, header: str = "") -> None:
        """Name the values of some rows that were not understood, and were `taken` to mean something."""
        header, kind = header or self.sheet.columns.get(meaning, ""), self.sheet.kind
        texts, kept = cells_under(self.sheet.table, header), [index for index in indexes if self.keep[index]]
        if not kept:
            return
        counts = Counter(texts[index] for index in kept).most_common()
        self.findings.unclear += [Unclear(kind, meaning, header, *count, taken) for count in counts[:_MOST_ASKED]]
        values = some(f"'{text[:24]}' ({counted(count, 'row')})" for text, count in counts)
        sentence = f"{self.file}, {rows_named(self.sheet.table.rows, kept)}: {what}: '{header}' is {values}."
        flag = f'--means "{kind}.{meaning}:VALUE={"|".join(senses_of(kind, meaning)) or "NUMBER"}"'
        self.findings.warnings.append(Advice(f"{sentence} Say what that means.", flag))

    def unused(self) -> dict[str, list[str]]:
        """A sample of each column that was not read."""
        free = Unclaimed(self.sheet.table, dict(self.sheet.columns))
        return {header: cells for header, cells in free().items() if header not in self.also_used}

    def name_unused(self, header: str, meaning: str, why: str, indexes: Sequence[int] = ()) -> None:
        """Warn of a column that looks as if it matters, unless the planner has settled that meaning."""
        if meaning not in self.sheet.options.columns:
            place = f"{self.file}, {rows_named(self.sheet.table.rows, indexes)}" if indexes else self.file
            sentence = f"{place}: the column '{header}' is not used, but {why}. Choose it if so."
            self.findings.warnings.append(Advice(sentence, f'--column "{self.sheet.kind}.{meaning}={header}"'))

    def values(self, meaning: str, counted: bool = False, header: str = "") -> Floats:
        """The numbers, 0 or more, that have a meaning; NaN for any other cell."""
        header = header or self.sheet.columns.get(meaning, "")
        values = self.sheet.table.values(header, counted=counted, meaning=meaning)
        return np.where((values >= 0) & (values <= limits.LARGEST_NUMBER), values, np.nan)

    def optional(self, meaning: str, whole: bool = False, header: str = "") -> Floats:
        """As `values`, with a question about the cells that say something and still cannot be used."""
        header = header or self.sheet.columns.get(meaning, "")
        values, texts = self.values(meaning, whole, header), self.sheet.table.texts(header)
        if whole:
            values[values % 1 > 0] = np.nan
        bad = [index for index in np.flatnonzero(np.isnan(values)).tolist() if texts[index]]
        for index in bad if whole else ():
            if (number := without_noun(texts[index])) != texts[index]:
                values[index] = int(number[:12])
        bad = [index for index in bad if np.isnan(values[index]) and not is_blank(texts[index])]
        kind = "whole number" if whole else "number"
        self.ask(meaning, bad, f"'{header}' is not a {kind} of 0 or more, and is taken as blank", "", header)
        return values

    def kw_factor(self, header: str, values: Floats, typical_limit: float) -> float:
        """What turns a column of power into kW: by the unit in its header, or else by the size of its numbers."""
        known = values[~np.isnan(values)]
        in_watts = has_word(header, "w, watt, watts") and not has_word(header, "kw")
        if has_word(header, "mw, mva"):
            factor, unit = 1000.0, "megawatts"
        elif in_watts or (len(known) and np.median(known) > typical_limit and not has_word(header, "kw")):
            factor, unit = 0.001, "watts"
        else:
            return 1.0
        self.findings.warnings.append(f"{self.file}: '{header}' is read as {unit}.")
        return factor

    def drop_repeats(self, may_be_plugs: bool = False) -> None:
        """Leave out rows that have an id and repeat an earlier row cell for cell.

        Where rows `may_be_plugs` and repeats are the rule, the id is the station's, and each row counts.
        """
        if not {"id", "point"} & self.sheet.columns.keys():
            return
        first: dict[tuple[str, ...], int] = {}
        rows = enumerate(zip(*self.sheet.table.columns.values(), strict=True))
        repeats = {index: earlier for index, cells in rows if (earlier := first.setdefault(cells, index)) != index}
        if may_be_plugs and "point" not in self.sheet.columns and len(repeats) > max(len(self.keep) / 5, 2):
            self.warn(
                repeats, "the same as an earlier row, as is usual in this table, and counted as a further charger."
            )
            return
        for index, earlier in repeats.items():
            self.drop([index], f"it repeats row {self.sheet.table.rows[earlier]}")

    def ids(self, indexes: Ints, prefix: str, preferred: str = "") -> tuple[str, ...]:
        """An id for each of these rows: its own where it has one that no earlier row has."""
        table = self.sheet.table
        header = self.sheet.columns.get(preferred) or self.sheet.columns.get("id", "")
        given, rows = cells_under(table, header), indexes.tolist()
        wanted = [given[index] or f"{prefix}{number}" for number, index in enumerate(rows, 1)]
        ids = distinct(wanted, ())
        renamed = [index for index, old, new in zip(rows, wanted, ids, strict=True) if old != new]
        self.warn(renamed, "the id is a duplicate of an earlier one, and has been given a number at its end.")
        return ids

    def cells(self, meaning: str, indexes: Ints) -> tuple[str, ...]:
        """The texts of these rows, each on one line."""
        texts = self.sheet.texts(meaning)
        return tuple(" ".join(texts[index].split()) for index in indexes.tolist())

    def extra(self, indexes: Ints) -> dict[str, tuple[str, ...]]:
        """The district of these rows, by which a plan's figures can be grouped."""
        return {"district": self.cells("district", indexes)} if "district" in self.sheet.columns else {}

    def warn_of_strays(self) -> None:
        """Warn of kept rows that lie far from the others."""
        kept = self.kept
        far, km = far_from_the_rest(self.xy[kept], self.geographic)
        self.warn(kept[far].tolist(), f"far from the rest, by up to {km:,.0f} km. Check the positions on the map.")


def distinct(wanted: Sequence[str], taken: Iterable[str]) -> tuple[str, ...]:
    """The `wanted` ids, with `-2`, `-3` and so on after those that are taken or repeated."""
    seen = set(taken)
    reserved, tried, ids = seen | set(wanted), dict.fromkeys(wanted, 1), []
    for id_ in wanted:
        new = id_
        while new in (seen if new == id_ else reserved):
            tried[id_] += 1
            new = f"{id_}-{tried[id_]}"
        seen.add(new)
        reserved.add(new)
        ids.append(new)
    return tuple(ids)

"""The rows of a table on their way into a study, and the reason for each that does not get there."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import Unclaimed, cells_under, without_noun
from evplanner.files.importing.columns.meanings import senses_of
from evplanner.files.importing.columns.nested import listed_text
from evplanner.files.importing.columns.outlets import in_kw
from evplanner.files.importing.columns.states import STATES, is_blank
from evplanner.files.importing.findings import Findings, LeftOut, Reading, rows_named, some
from evplanner.files.importing.positions import far_from_the_rest, outlines_among, read_positions
from evplanner.files.importing.sheets import Sheet
from evplanner.files.tabular import numbers
from evplanner.model import limits
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import Advice, InputError
from evplanner.model.wording import counted

_MOST_LISTED = 50


class Rows:
    """Holds every row's position, and which rows are still kept."""

    def __init__(self, sheet: Sheet, findings: Findings, near: Floats | None) -> None:
        self.sheet = sheet.as_said()
        self.written = sheet.table
        """The cells as they are in the file, whatever the planner has said that they mean."""
        self.findings = findings
        self.file = sheet.table.file
        self.xy, self.geographic = read_positions(sheet, findings, near)
        self.keep = np.ones(len(sheet.table), dtype=bool)
        self.also_used: set[str] = set()
        """The columns that are read although no meaning names them."""
        cells = [sheet.texts(meaning) for meaning in ("lat", "lon", "x", "y", "position") if meaning in sheet.columns]
        for index in np.flatnonzero(np.isnan(self.xy[:, 0])).tolist():
            written = ", ".join(column[index][:40] for column in cells)
            self.drop([index], f"'{written}' is not a position" if written.strip(", ") else "it has no position")
        last = len(self.keep) - 1
        if last and any(concepts.WHOLE.are_all_of(column[last]) for column in self._labels()):
            self.drop([last], "it is a row of totals")
        self.drop(outlines_among(sheet), "it is an outline round the other rows")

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

    def show(self, meaning: str, header: str, senses: Mapping[int, str], doubt: str = "", taken: str = "") -> None:
        """List how a column's values were read, from the sense of each row that they decide.

        A row with no sense was not understood, and is `taken` to mean something. `doubt` says what follows from that.
        """
        kind = self.sheet.kind
        texts = self.written.texts(header)
        rows: dict[str, list[int]] = defaultdict(list)
        for index in senses:
            if self.keep[index] and texts[index]:
                rows[texts[index]].append(index)
        said = self.sheet.said(meaning)
        found = {text: {senses[index] for index in indexes} for text, indexes in rows.items()}
        order = sorted(rows, key=lambda text: (text.casefold() not in said, all(found[text]), -len(rows[text])))
        for text in order[: len(said) + _MOST_LISTED]:
            sense = "+".join(sorted({part for one in found[text] for part in (one or taken).split("+")}))
            self.findings.readings.append(
                Reading(kind, meaning, header, text, len(rows[text]), sense, all(found[text]))
            )
        if unclear := [text for text in order if not all(found[text])]:
            place = rows_named(self.written.rows, sorted(index for text in unclear for index in rows[text]))
            values = some(f"'{text[:24]}' ({counted(len(rows[text]), 'row')})" for text in unclear)
            flag = f'--means "{kind}.{meaning}:VALUE={"|".join(senses_of(kind, meaning)) or "NUMBER"}"'
            sentence = f"{self.file}, {place}: {doubt}: '{header}' is {values}. Say what that means."
            self.findings.warnings.append(Advice(sentence, flag))

    def ask(self, meaning: str, header: str, indexes: Iterable[int], doubt: str, taken: str = "") -> None:
        """Name the values of some rows that were not understood."""
        self.show(meaning, header, dict.fromkeys(indexes, ""), doubt, taken)

    def warn_of_idle_corrections(self) -> None:
        """Say so where the planner's reading of a value, or choice of a column, has no effect."""
        sheet = self.sheet
        for meaning in (meaning for meaning in sheet.columns if senses_of(sheet.kind, meaning)):
            readings = [one for one in self.findings.readings if (one.kind, one.meaning) == (sheet.kind, meaning)]
            heeded = {(one.value.casefold(), one.sense) for one in readings}
            for value, sense in sheet.options.values.get(meaning, {}).items():
                if sense in senses_of(sheet.kind, meaning) and (value.casefold(), sense) not in heeded:
                    self.findings.warnings.append(
                        f"{self.file}: '{value[:40]}' is said to mean {sense}, which has no effect on some or all of "
                        "its rows. Another column or setting decides them."
                    )
            usable = STATES[meaning].usable if meaning in STATES else None
            decides = any(one.understood and one.sense != usable for one in readings)
            if meaning in sheet.options.columns and meaning in STATES and not decides:
                self.findings.warnings.append(
                    f"{self.file}: '{sheet.columns[meaning]}' is chosen for the {meaning}, but leaves no row out."
                )

    def unused(self) -> Unclaimed:
        """The columns that were not read."""
        free = Unclaimed(self.sheet.table, dict(self.sheet.columns))
        free.set_aside = self.also_used
        return free

    def hint(
        self, meaning: str, headers: Sequence[str], why: str, indexes: Sequence[int] = (), add: bool = False
    ) -> None:
        """Name unused columns that look as if they matter, the likeliest first, unless that meaning is settled.

        With `add`, the first should join the columns that have the meaning, and not take their place.
        """
        if not headers or meaning in self.sheet.options.columns:
            return
        place = f"{self.file}, {rows_named(self.sheet.table.rows, indexes)}" if indexes else self.file
        chosen = headers[0]
        action = "Choose it if so"
        if add and meaning in self.sheet.columns:
            chosen = f"{self.sheet.columns[meaning]}+{chosen}"
            action = f"If so, choose both: '{chosen}'"
        purpose = f" for the {meaning}" if headers[0] in self.sheet.columns.values() else ""
        others = f" The same goes for {some(map(repr, headers[1:]))}." if headers[1:] else ""
        sentence = f"{place}: the column '{headers[0]}' is not used{purpose}, but {why}.{others} {action}."
        self.findings.warnings.append(Advice(sentence, f'--column "{self.sheet.kind}.{meaning}={chosen}"'))

    def values(self, meaning: str, header: str, counted: bool = False, needed: bool = False) -> Floats:
        """The numbers, 0 or more, in a column; NaN for any other cell.

        A number with two readings, such as 1.200, stops the import only in a column that is `needed` or was chosen.
        """
        table = self.sheet.table
        try:
            values = table.values(header, counted=counted, meaning=meaning)
        except InputError:
            if needed or meaning in self.sheet.options.columns:
                raise
            values = table.values(header, high=999, meaning=meaning)
            texts = table.texts(header)
            doubtful = [index for index, text in enumerate(texts) if numbers.is_ambiguous(numbers.bare(text, r"\D+"))]
            # Neither a count nor a price has three decimals.
            if counted or meaning == "site_cost":
                values[doubtful] = np.round(values[doubtful] * 1000)
            example = f"{texts[doubtful[0]]} is read as {values[doubtful[0]]:g}"
            sentence = f"{self.file}: under '{header}', {example}. If that is wrong, state the decimal mark."
            self.findings.warnings.append(Advice(sentence, "--decimal"))
        return np.where((values >= 0) & (values <= limits.LARGEST_NUMBER), values, np.nan)

    def optional(
        self, meaning: str, whole: bool = False, header: str = "", number_in: Callable[[str], str] = without_noun
    ) -> Floats:
        """As `values`, with a question about the cells that say something and still cannot be used."""
        header = header or self.sheet.columns.get(meaning, "")
        values = self.values(meaning, header, whole)
        texts = self.sheet.table.texts(header)
        if whole:
            values[values % 1 > 0] = np.nan
        bad = [index for index in np.flatnonzero(np.isnan(values)).tolist() if not is_blank(texts[index])]
        for index in bad if whole else ():
            if (number := number_in(texts[index])) != texts[index]:
                values[index] = int(number[:12])
        doubt = f"'{header}' is not a {'whole number' if whole else 'number'} of 0 or more, and is taken as blank"
        self.ask(meaning, header, (index for index in bad if np.isnan(values[index])), doubt)
        return values

    def in_kw(self, header: str, values: Floats, most_kw: float) -> Floats:
        """A column of powers in kW. Where most are too high for that, all are watts."""
        known = values[values > 0]
        name = "watts" if len(known) and np.median(known) > most_kw and in_kw(1, header) == 1 else header
        distinct, which = np.unique(values, return_inverse=True)
        kw = np.array([in_kw(value, name, most_kw) for value in distinct.tolist()])[which]
        for unit, rows in (("watts", kw < values), ("megawatts", kw > values)):
            self.warn(np.flatnonzero(rows).tolist(), f"'{header}' is read as {unit}.")
        return kw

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
        given = cells_under(table, header)
        rows = indexes.tolist()
        wanted = [given[index] or f"{prefix}{number}" for number, index in enumerate(rows, 1)]
        ids = distinct(wanted, ())
        renamed = [index for index, old, new in zip(rows, wanted, ids, strict=True) if old != new]
        self.warn(renamed, "the id is a duplicate of an earlier one, and has been given a number at its end.")
        return ids

    def cells(self, meaning: str, indexes: Ints) -> tuple[str, ...]:
        """The texts of these rows, each on one line."""
        texts = self.sheet.texts(meaning)
        return tuple(" ".join(listed_text(texts[index]).split()) for index in indexes.tolist())

    def extra(self, indexes: Ints) -> dict[str, tuple[str, ...]]:
        """The district of these rows, by which a plan's figures can be grouped, and any substation that they name."""
        return {name: self.cells(name, indexes) for name in ("district", "substation") if name in self.sheet.columns}

    def warn_of_strays(self) -> None:
        """Warn of kept rows that lie far from the others."""
        kept = self.kept
        far, km = far_from_the_rest(self.xy[kept], self.geographic)
        self.warn(kept[far].tolist(), f"far from the rest, by up to {km:,.0f} km. Check the positions on the map.")


def distinct(wanted: Sequence[str], taken: Iterable[str]) -> tuple[str, ...]:
    """The `wanted` ids, with `-2`, `-3` and so on after those that are taken or repeated."""
    seen = set(taken)
    reserved = seen | set(wanted)
    tried = dict.fromkeys(wanted, 1)
    ids = []
    for id_ in wanted:
        new = id_
        while new in (seen if new == id_ else reserved):
            tried[id_] += 1
            new = f"{id_}-{tried[id_]}"
        seen.add(new)
        reserved.add(new)
        ids.append(new)
    return tuple(ids)

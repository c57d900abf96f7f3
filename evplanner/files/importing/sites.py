"""Candidate sites from a table of car parks or plots."""

from collections.abc import Mapping, Sequence

import numpy as np

from evplanner.files.importing.columns import concepts, states
from evplanner.files.importing.columns.cells import amounts, are_counts, is_serial
from evplanner.files.importing.columns.register import access_merit
from evplanner.files.importing.rows import Rows, distinct
from evplanner.files.study.study_tables import status_of
from evplanner.files.tabular.column_names import whole_rank
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import unknown
from evplanner.model.study import STATUSES, Sites

_MOST_SITE_KW = 10_000
_FEW_PLACES = 5
_NO_PLACES = (concepts.ID, concepts.NO_AMOUNT, concepts.DISTRICT, concepts.NOT_INSTALLED)


def read_sites(rows: Rows) -> Sites:
    """One site for each row that has a position. What is blank stays blank, and so is shown as assumed."""
    rows.drop_repeats()
    status = _statuses(rows)
    places, power, cost = rows.optional("places", whole=True), rows.optional("power_kw"), rows.optional("site_cost")
    power *= rows.kw_factor(rows.sheet.columns.get("power_kw", ""), power, _MOST_SITE_KW)
    level2, level3 = (np.nan_to_num(rows.optional(f"installed_level{level}", whole=True)) for level in "23")
    rows.warn(np.flatnonzero((places == 0) | (power == 0)).tolist(), "no places or no power, so no charger fits.")
    kept = rows.kept
    rows.warn(
        [index for index in kept.tolist() if status[index] == "existing" and not level2[index] + level3[index]],
        "existing, but no installed chargers are given. A register of chargers can give them.",
    )
    _name_unused(rows, places[kept])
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


def _statuses(rows: Rows) -> list[str]:
    header, texts = rows.sheet.columns.get("status", ""), rows.sheet.texts("status")
    said = {
        text: "candidate" if states.is_blank(text) else states.site_status_under(header, text) for text in set(texts)
    }
    unclear = [index for index, text in enumerate(texts) if not said[text]]
    # Among our own words for a status, another one is a slip, and may have been meant to exclude the site.
    if any(text and status_of(text) in STATUSES for text in said) and "status" not in rows.sheet.options.values:
        rows.ask("status", unclear, "left out, since the status is not understood", "")
        for index in unclear:
            rows.drop([index], unknown("status", texts[index][:40], STATUSES).removesuffix("."))
    else:
        rows.ask("status", unclear, "kept as a candidate, though the status is not understood", "candidate")
    if others := {text: sense for text, sense in said.items() if sense not in ("", "candidate", text.lower())}:
        told = ", ".join(f"'{text[:40]}' as {sense}" for text, sense in sorted(others.items())[:8])
        rows.findings.notes.append(f"{rows.file}: '{header}' gives the status, with {told}.")
    return [said[text] or "candidate" for text in texts]


def _name_unused(rows: Rows, places: Floats) -> None:
    chosen = rows.sheet.columns.get("places", "")
    usual = np.median(np.nan_to_num(places))
    for header, cells in rows.unused().items():
        values, texts = amounts(cells), rows.sheet.table.columns[header]
        other = any(terms(header) for terms in _NO_PLACES)
        sizeable = (
            are_counts(values, 5_000) and not is_serial(values) and np.ptp(values) and np.median(values) >= _FEW_PLACES
        )
        if "places" not in rows.sheet.columns and sizeable and not other:
            rows.name_unused(header, "places", "may count the places")
        elif sizeable and not other and whole_rank(chosen, "places") is None and usual < _FEW_PLACES:
            rows.name_unused(header, "places", f"may count the places better than '{chosen}'")
        elif access_merit(header, cells):
            private = {text for text in set(texts) if text and states.access_under(header, text) == "private"}
            found = [index for index, text in enumerate(texts) if text in private]
            rows.warn(found, f"'{header}' says that the site is private. It is a candidate all the same.")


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
        for name in ("xy", "places", "power_kw", "site_cost", "installed_level2", "installed_level3")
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

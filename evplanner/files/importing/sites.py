"""Candidate sites from a table of car parks or plots."""

from collections.abc import Mapping, Sequence

import numpy as np

from evplanner.files.importing.findings import some
from evplanner.files.importing.rows import Rows, distinct
from evplanner.files.study.study_tables import status_of
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import unknown
from evplanner.model.study import STATUSES, Sites

_MOST_SITE_KW = 10_000


def read_sites(rows: Rows) -> Sites:
    """One site for each row that has a position. What is blank stays blank, and so is shown as assumed."""
    rows.drop_repeats()
    status = _statuses(rows)
    places, power, cost = rows.optional("places", whole=True), rows.optional("power_kw"), rows.optional("site_cost")
    power *= rows.kw_factor(rows.sheet.columns.get("power_kw", ""), power, _MOST_SITE_KW)
    level2, level3 = (np.nan_to_num(rows.optional(f"installed_level{level}", whole=True)) for level in "23")
    rows.warn(np.flatnonzero((places == 0) | (power == 0)).tolist(), "no places or no power, so no charger fits.")
    kept = rows.kept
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
    given = [text and status_of(text) for text in rows.sheet.texts("status")]
    if any(given) and not set(given) & set(STATUSES):
        rows.findings.warnings.append(
            f"{rows.file}: '{rows.sheet.columns['status']}' holds {some(dict.fromkeys(filter(None, given)))}, and "
            f"none of {', '.join(STATUSES)}. It is not used: every row is a candidate."
        )
        given = [""] * len(given)
    for index, text in enumerate(given):
        if text and text not in STATUSES:
            rows.drop([index], unknown("status", text[:40], STATUSES).removesuffix("."))
    return [text or "candidate" for text in given]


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

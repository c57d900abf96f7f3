"""Which of a study's existing stations each spot of a log is."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from evplanner.files.importing.logs.reading import Log, Spot
from evplanner.files.study.ids import respelled
from evplanner.files.tabular.column_names import words
from evplanner.model.geometry import straight_km
from evplanner.model.study import Study

SAME_PLACE_KM = 0.1
_ELSEWHERE_KM = 1.0
"""Further off than this, the same id or name is a coincidence."""
_MOST_SOCKETS = 4


class Match(NamedTuple):
    """A row of the study's sites, and whether its `id`, `name` or `position` told."""

    site: int
    by: str


def match_spots(log: Log, study: Study) -> list[Match | None]:
    """Beside the log's `spots`. A name that several stations have matches none of them."""
    sites = study.sites
    existing = np.flatnonzero(sites.having("existing"))
    if not len(existing):
        return [None] * len(log.spots)
    ids, column = _ids(log, study)
    names = {row: frozenset(words(sites.names[row])) for row in existing.tolist() if words(sites.names[row])}
    named = {label: _named(label, names) for label in {label for spot in log.spots for label in spot.labels}}

    def match(spot: Spot) -> Match | None:
        found = [Match(row, "name") for label in spot.labels if (row := named[label]) is not None]
        if ids and (label := spot.labels[column]) in ids:
            by_id = Match(ids[label], "id")
            # Two publishers may both number their stations from 1, so a number gives way to a name.
            is_disputed = label.isdecimal() and found and found[0].site != by_id.site
            found.insert(len(found) if is_disputed else 0, by_id)
        if spot.position is None or not study.geographic:
            return next(iter(found), None)
        position = np.array(spot.position)
        found = [one for one in found if straight_km(sites.xy[one.site], position, True) <= _ELSEWHERE_KM]
        km = straight_km(sites.xy[existing], position, True)
        if km.min() <= SAME_PLACE_KM:
            found.append(Match(int(existing[km.argmin()]), "position"))
        return next(iter(found), None)

    return list(map(match, log.spots))


def _ids(log: Log, study: Study) -> tuple[dict[str, int], int]:
    """The site of each label that is an existing station's id, in the column that has most sessions with such."""
    sites = study.sites
    is_existing = sites.having("existing")
    sessions = np.bincount(log.spot, minlength=len(log.spots))
    best: tuple[dict[str, int], int] = ({}, 0)
    most = 0
    for column in range(len(log.label_headers)):
        labels = {spot.labels[column] for spot in log.spots}
        # Sockets are numbered 1 and 2 at every station.
        if column and all(label.isdecimal() and int(label[:9]) <= _MOST_SOCKETS for label in labels if label):
            continue
        meant = respelled(labels, sites)
        rows = {label: sites.index.get(meant.get(label, label), -1) for label in labels}
        rows = {label: row for label, row in rows.items() if row >= 0 and is_existing[row]}
        matched = int(sessions @ np.array([spot.labels[column] in rows for spot in log.spots]))
        if matched > most:
            best = rows, column
            most = matched
    return best


def _named(label: str, names: dict[int, frozenset[str]]) -> int | None:
    """The one station of the same words. Failing that, one name may add words to the other, such as the town's."""
    own = frozenset(words(label))
    if not any(word.isalpha() for word in own):
        return None
    same = [row for row, name in names.items() if name == own]
    alike = same or [row for row, name in names.items() if len(own & name) > 1 and (own < name or name < own)]
    return alike[0] if len(alike) == 1 else None


def unmatched_names(log: Log, matches: list[Match | None]) -> list[str]:
    """What the log calls the stations that match none, the busiest first."""
    sessions: Counter[str] = Counter()
    for spot, match, count in zip(log.spots, matches, np.bincount(log.spot).tolist(), strict=True):
        if match is None:
            sessions[next(filter(None, spot.labels), "no name")] += count
    return [name for name, _ in sessions.most_common()]

"""Ids that have been through a spreadsheet, which turns `007` into `7` and `1e5` into `1.00E+05`."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from evplanner.model.places import Places

_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)


def respelled(texts: Iterable[str], places: Places) -> dict[str, str]:
    """The id that is meant by each text that is no id itself, but the same number as exactly one."""
    strangers = _values(set(texts) - places.index.keys())
    if not strangers:
        return {}
    values = _values(places.ids)
    counts = Counter(values.values())
    ids = {value: id_ for id_, value in values.items() if counts[value] == 1}
    return {text: ids[value] for text, value in strangers.items() if value in ids}


def _values(texts: Iterable[str]) -> dict[str, Decimal]:
    return {text: Decimal(text) for text in texts if _NUMBER.fullmatch(text)}

"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 or 1 234,5."""

import math
import re
import unicodedata
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf|infinity)", re.ASCII | re.IGNORECASE)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?", re.ASCII)
    for mark, group in (".,", ",.")
}


class Exact(str):
    """The text of a value that was stored as a number, so that its point is surely a decimal point."""


def bare(text: str, unit: str = "") -> str:
    """A cell with ordinary digits and signs, and without its `unit`, a regular expression."""
    plain = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
    if unit:
        plain = re.sub(rf"^(?:{unit})|(?:{unit})$", "", plain, flags=re.IGNORECASE).strip() or plain
    return text if plain == text else plain


def parse(text: str, mark: str) -> float:
    """The value of a text whose decimal mark is `mark`, or NaN if it cannot be read that way."""
    if grouped := _GROUPED[mark].fullmatch(text):
        text = text.replace(grouped[1], "")
    elif mark == "," and "." in text:
        return math.nan
    text = text.replace(mark, ".")
    return float(text) if _PLAIN.fullmatch(text) else math.nan


def is_ambiguous(text: str) -> bool:
    """Whether a text is one number with a decimal point and another with a decimal comma, as 1.234 is."""
    return not isinstance(text, Exact) and _EITHER.fullmatch(text) is not None


def value(text: str) -> float:
    """The value of a text that is not ambiguous, or NaN if it is no number."""
    number = float(text) if _PLAIN.fullmatch(text) else parse(text, ".")
    return parse(text, ",") if math.isnan(number) else number


def marks_in(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    for text in texts:
        if ("." in text or "," in text) and not isinstance(text, Exact) and not is_ambiguous(text):
            marks |= {mark for mark in ".," if not math.isnan(parse(text, mark))}
    return marks

"""Finding words of any language in a header or a cell."""

import re
from difflib import get_close_matches
from functools import cached_property

from evplanner.files.tabular.column_names import words

# These scripts put no spaces between words, or join the words of a header.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff]")
_CUT_AT = 10
"""A shapefile cuts the name of a column to this many characters."""


class Terms:
    """Comma-separated words and phrases. A star stands for the rest of a word, as in `*stecker*`."""

    def __init__(self, listed: str) -> None:
        self._entries = [entry.strip() for entry in listed.split(",")]

    def __or__(self, other: "Terms") -> "Terms":
        return Terms(",".join(self._entries + other._entries))

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        def pattern(entry: str) -> str:
            phrase = " ".join(words(entry))
            if _UNSPACED.search(phrase):
                return phrase
            # The words of a phrase may be run together, as in `OUTOFORDER`.
            body = re.sub(r"(?<=\D) (?=\D)", " ?", phrase)
            return ("" if entry.startswith("*") else r"\b") + body + (r"\w*" if entry.endswith("*") else r"\b")

        return re.compile("|".join(map(pattern, sorted(self._entries, key=len, reverse=True))))

    @cached_property
    def _long_words(self) -> list[str]:
        return [parts[0] for parts in map(words, self._entries) if len(parts) == 1 and len(parts[0]) >= 6]

    def __call__(self, text: str) -> bool:
        """Whether the text holds one of the terms."""
        return self._pattern.search(" ".join(words(text))) is not None

    def removed(self, text: str) -> str:
        """The other words of the text."""
        return self._pattern.sub(" ", " ".join(words(text))).strip()

    def are_all_of(self, text: str) -> bool:
        """Whether the text holds nothing but these terms."""
        return self(text) and not self.removed(text)

    def nearly(self, header: str) -> bool:
        """Whether a header holds one of the terms, though it may be misspelt or cut short."""
        parts = words(header)
        if self(header) or any(get_close_matches(part, self._long_words, 1, 0.88) for part in parts if len(part) >= 7):
            return True
        last = parts[-1] if parts else ""
        is_cut = len(last) >= (4 if len(header) == _CUT_AT else 7)
        return is_cut and any(word.startswith(last) for word in self._long_words)

"""Which encoding a text file is in."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 200_000

# Code pages with the letters that their languages use, the commonest first. Of equals, the first wins.
_WESTERN = "éüäößáóíñèàçúêãôâîûïëõåøæœùòì"
_LATIN = {
    "cp1252": _WESTERN,
    "cp1250": "áíéóěčřšžłąęśżćńýůúőűăźťňďüöä",
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_OTHER = {
    "cp1253": "αοιετνρσκπμλυηςάίόέήγδύωχθώφβξζψϊ",
    "iso8859_7": "αοιετνρσκπμλυηςάίόέήγδύωχθώφβξζψϊ",
    "cp1251": "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё",
}
_SIGNS = "€£°®©²³§«»–—‘’‚“”„…·ºª¿¡´×µ\xa0"


def declared(data: bytes) -> str:
    """The Unicode encoding that a byte-order mark or the pattern of zero bytes shows; else UTF-8."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return "utf-8-sig"


def mended_utf8(data: bytes) -> str | None:
    """UTF-8 with a few Windows-1252 letters pasted in, as text; None if the file is not mostly UTF-8."""
    text = data.decode("utf-8-sig", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    strays = len(stray.findall(text))
    if len(text) - len(text.encode("ascii", "ignore")) < 2 * strays and not data.startswith(codecs.BOM_UTF8):
        return None
    return stray.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def code_page(data: bytes) -> str | None:
    """The legacy code page in which the file reads most like a language."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    high = re.findall(rb"[\x80-\xff]+", lines)
    # Accented Latin letters stand among plain ones, and the letters of other alphabets stand together.
    in_words = sum(len(run) for run in high if len(run) > 2) > sum(map(len, high)) / 3
    scores = {
        name: _likeness(b"".join(high).decode(name, "replace"), letters, 0.7 if in_words else 0.0)
        for name, letters in (_OTHER if in_words else _LATIN).items()
    }
    best = max(scores, key=lambda name: scores[name])
    if not in_words and scores["cp1252"] > 0.9 * scores[best]:
        best = "cp1252"
    if scores[best] >= 0.55:
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(lines).best()
    return guess.encoding if guess else None


def _likeness(text: str, letters: str, slope: float) -> float:
    """From 0 to 1. The rarest of the `letters` counts `slope` less than the commonest."""
    worth = dict.fromkeys(_SIGNS, 1 - slope)
    worth |= {letter: 1 - slope * at / len(letters) for at, letter in enumerate(letters)}
    return sum(worth.get(letter, 0.9 * worth.get(letter.lower(), 0)) for letter in text) / max(len(text), 1)

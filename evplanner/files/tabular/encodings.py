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
_DOUBLE_BYTE = ("cp949", "cp932", "gb18030", "cp950")
# Where a code page is usual, as boxes of west, south, east and north. Of boxes that overlap, the first counts first.
_USUAL_IN = (
    ("cp949", (124.5, 33, 129.7, 38.7)),
    ("cp950", (119.9, 21.8, 122.1, 25.4)),
    ("cp950", (113.5, 22.1, 114.45, 22.52)),
    ("cp932", (127, 24, 146, 41.6)),
    ("cp932", (139, 41, 146, 45.6)),
    ("cp874", (97, 5.5, 105.7, 20.5)),
    ("gb18030", (76, 18, 135, 49)),
    ("cp1253", (19.3, 34.7, 28.3, 41.7)),
    ("cp1253", (32.2, 34.5, 34.6, 35.7)),
    ("cp1255", (34.2, 29.4, 35.9, 33.3)),
    ("cp1256", (-17, 12, 63, 37.5)),
    ("cp1251", (18.8, 40.8, 180, 78)),
    ("cp1254", (26, 35.8, 45, 42.1)),
    ("cp1257", (20.9, 53.9, 28.2, 59.7)),
    ("cp1250", (12.1, 48.5, 24.2, 51.1)),
    ("cp1250", (13.8, 43, 29.7, 54.9)),
)
_ACCENTED = (*_LATIN, "cp1254", "cp1257")
_SIGNS = "€£°®©²³§«»–—‘’‚“”„…·ºª¿¡´×µ\xa0"


def declared(data: bytes) -> str:
    """The Unicode encoding that a byte-order mark or the pattern of zero bytes shows; else UTF-8."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even = data[:400:2]
    odd = data[1:400:2]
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


def _sample(data: bytes) -> tuple[bytes, list[bytes], bool]:
    """The lines that are not ASCII, their runs of high bytes, and whether those are whole words."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    if len(lines) > _SAMPLE_BYTES:
        lines = lines[:_SAMPLE_BYTES].rpartition(b"\n")[0] or lines[:_SAMPLE_BYTES]
    high = re.findall(rb"[\x80-\xff]+", lines)
    # Accented Latin letters stand among plain ones, and the letters of other alphabets stand together.
    return lines, high, sum(len(run) for run in high if len(run) > 2) > sum(map(len, high)) / 3


def _decoded(lines: bytes, page: str) -> str:
    """The text if all but a stray byte or two are of this code page, and else nothing."""
    text = lines.decode(page, "replace")
    return text if text.count("\ufffd") <= len(lines) // 5_000 else ""


def page_at(data: bytes, guessed: str, lon: float, lat: float) -> str | None:
    """The code page that is usual at a position and fits the bytes: the `guessed` one, if that does."""
    lines, _, in_words = _sample(data)
    usual = [page for page, (west, south, east, north) in _USUAL_IN if west <= lon <= east and south <= lat <= north]
    fitting = [page for page in usual if (page in _ACCENTED) != in_words and _decoded(lines, page)]
    # These are told from their neighbours by the bytes, and a position adds nothing.
    if guessed in fitting or (fitting and guessed in ("iso8859_7", "cp850", "mac_roman")):
        return guessed
    return fitting[0] if fitting else None


def is_doubtful(data: bytes, page: str) -> bool:
    """Whether other code pages would fit the bytes about as well as the guessed one."""
    lines, high, in_words = _sample(data)
    if page in _LATIN:
        return in_words or _likeness(b"".join(high).decode(page, "replace"), _LATIN[page], 0) < 0.9
    return page not in _OTHER or any(_decoded(lines, other) for other in _DOUBLE_BYTE)


def _east_asian(lines: bytes) -> str | None:
    """The code page in which the most characters are among the few thousand of everyday use."""

    def everyday(page: str) -> float:
        codes = [letter.encode(page, "replace") for letter in _decoded(lines, page) if not letter.isascii()]
        low, high = {"cp949": (0xB0, 0xC8), "cp932": (0x82, 0x98), "gb18030": (0xB0, 0xD7), "cp950": (0xA4, 0xC6)}[page]
        usual = [code for code in codes if len(code) == 2 and low <= code[0] <= high]
        return sum(page in ("cp932", "cp950") or code[1] > 0xA0 for code in usual) / max(len(codes), 1)

    scores = {page: everyday(page) for page in _DOUBLE_BYTE}
    best = max(scores, key=lambda page: scores[page])
    return best if scores[best] > 0.7 else None


def _is_word(text: str) -> bool:
    return text.isalpha() and (text.islower() or text.isupper() or text.istitle())


def code_page(data: bytes) -> str | None:
    """The legacy code page in which the file reads most like a language."""
    lines, high, in_words = _sample(data)
    # Read a byte at a time, the characters of East Asia are a jumble of capitals, small letters and signs.
    jumbled = all(sum(_is_word(run.decode(page, "replace")) for run in high) < 0.7 * len(high) for page in _OTHER)
    if in_words and jumbled and (page := _east_asian(lines)):
        return page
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

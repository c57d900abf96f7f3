"""The one place where bytes become text."""

import re
import unicodedata

from evplanner.files.tabular import encodings
from evplanner.model.errors import InputError
from evplanner.model.text import encodable


def decode(data: bytes, file: str) -> str:
    """The text of a file, whichever way it was saved."""
    return decode_noting(data, file)[0]


def decode_noting(data: bytes, file: str, encoding: str = "") -> tuple[str, tuple[str, ...]]:
    """The text of a file, and a note if its encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    stated = encoding or encodings.declared(data)
    try:
        text = data.decode(stated)
    except LookupError:
        raise InputError(f"There is no encoding '{encoding}'. Try utf-8, cp1252 (Western) or cp1253 (Greek).") from None
    except UnicodeError:
        if encoding or stated != "utf-8-sig":
            raise InputError.at(file, None, f"this is not {stated} text, or it is damaged.") from None
        text, guess = _guess(data, file)
        example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        notes = (f"{file} does not state its encoding, and was read as {guess}: '{example[0] if example else ''}'.",)
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 10:
        raise _not_text(file)
    return _unfenced(tidy(text)), notes


def _guess(data: bytes, file: str) -> tuple[str, str]:
    text = encodings.mended_utf8(data)
    if text is not None:
        return text, "UTF-8 with a few cp1252 letters"
    page = encodings.code_page(data)
    if page is None:
        raise _not_text(file)
    return data.decode(page, "replace"), page


def _not_text(file: str) -> InputError:
    return InputError.at(file, None, "this is not a text file. Save it as UTF-8 text.")


def tidy(text: str) -> str:
    """One spelling for texts that look the same: composed accents, plain spaces, no invisible padding."""
    text = text.replace("\0", "")
    if text.isascii():
        return text
    for odd, plain in (("\ufeff", ""), ("\u200b", ""), ("\xa0", " "), ("\u202f", " "), ("\u2009", " ")):
        text = text.replace(odd, plain)
    return unicodedata.normalize("NFC", encodable(text))


def _unfenced(text: str) -> str:
    """Without the code fence that comes with text copied from a page. Lines keep their numbers."""
    opening = re.match(r"```\w*", text)
    return text[opening.end() :].rstrip().removesuffix("```") + "\n" if opening else text


def count_lines(data: bytes) -> int:
    """How many line ends a file has, found without decoding it."""
    return max(data.count(b"\n"), data.count(b"\r"))

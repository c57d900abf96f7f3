"""settings.toml, read and written."""

import re
import tomllib
from typing import Any

import tomli_w

from evplanner.files.tabular.text import decode, decode_noting
from evplanner.model import limits
from evplanner.model.errors import InputError
from evplanner.model.options import OptionError, flatten
from evplanner.model.settings import ADDED_LATER, LEVELS, Settings

_MOST_BYTES = 50 * 2**20
# Money written as 60.000 is valid TOML for sixty.
_THOUSANDS = re.compile(r"[\s\w.]*(?:budget|cost)\s*=\s*\"?([1-9]\d{0,2}\.\d\d0)(?![\de])")


def read_toml(data: bytes, file: str) -> dict[str, Any]:
    """Parse a TOML file, in any encoding and with any line ends."""
    lines = _lines(data, file)
    try:
        return tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at line ")
        row = place.partition(",")[0]
        line = f" in '{lines[int(row) - 1].strip()[:60]}'" if row else ""
        advice = 'Write settings as in budget = 60000, radius_km = 2.5, split = true, distance = "roads".'
        raise InputError.at(file, int(row or 0), f"this is not valid TOML: {cause}{line}. {advice}") from None


def read_settings(data: bytes, file: str = "settings.toml") -> Settings:
    """Read settings; those that the file leaves out keep their defaults."""
    values = flatten(read_toml(data, file))
    for number, line in enumerate(_lines(data, file), 1):
        if grouped := _THOUSANDS.match(line):
            whole = grouped[1].replace(".", "")
            raise InputError.at(file, number, f"{grouped[1]} is ambiguous. Write {whole}, or {float(grouped[1])}.")
    currency = str(values.get("currency", ""))
    if not currency.strip("€£¥").isascii() and decode_noting(data, file)[1]:
        row = _line_of("currency", _lines(data, file))
        raise InputError.at(
            file, row, f"the currency reads '{currency}' in a guessed encoding. Save the file as UTF-8."
        )
    try:
        # The version goes first: a newer file is to be refused as newer, not for its new settings.
        return Settings().changed({"format": values.get("format", 1)}).changed(values)
    except OptionError as error:
        raise InputError.at(file, _line_of(error.key, _lines(data, file)), str(error)) from None


def write_settings(settings: Settings) -> bytes:
    """Later settings are left out at their defaults, so that the first release still opens a study that uses none."""
    unused = {name for name in ADDED_LATER if getattr(settings, name) == getattr(Settings(), name)}
    values = settings.model_dump(exclude=unused)
    for level in LEVELS:
        if values[level]["simultaneity"] == 1:
            del values[level]["simultaneity"]
    return tomli_w.dumps(values).encode()


def _lines(data: bytes, file: str) -> list[str]:
    limits.refuse_above(_MOST_BYTES, len(data), f"bytes in {file}")
    return re.split(r"\r\n|\r|\n", decode(data, file))


def _line_of(key: str, lines: list[str]) -> int | None:
    """The line that sets a dotted name or, for an empty table, opens it."""
    path = _bare(key) + "."
    group = ""
    opened = None
    for number, line in enumerate(map(_bare, lines), 1):
        if line.startswith("["):
            group = line.strip("[").partition("]")[0] + "."
            if group == path:
                opened = number
        elif "=" in line and path.startswith(group + line.partition("=")[0] + "."):
            return number
    return opened


def _bare(text: str) -> str:
    return re.sub(r"[\s\"']", "", text)

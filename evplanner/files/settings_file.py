"""settings.toml, read and written."""

import re
import tomllib
from typing import Any

import tomli_w

from evplanner.files.text import decode
from evplanner.model.errors import InputError
from evplanner.model.options import OptionError, flatten
from evplanner.model.settings import Settings


def read_toml(data: bytes, file: str) -> dict[str, Any]:
    """Parse a TOML file, in any encoding and with any line ends."""
    try:
        return tomllib.loads("\n".join(_lines(data, file)))
    except (ValueError, RecursionError) as error:
        raise InputError.at(file, None, f"this is not valid TOML: {error}.") from None


def read_settings(data: bytes, file: str = "settings.toml") -> Settings:
    """Read settings; those that the file leaves out keep their defaults."""
    values = flatten(read_toml(data, file))
    try:
        # The version goes first: a newer file is to be refused as newer, not for its new settings.
        return Settings().changed({"format": values.get("format", 1)}).changed(values)
    except OptionError as error:
        raise InputError.at(file, _line_of(error.key, _lines(data, file)), str(error)) from None


def write_settings(settings: Settings) -> bytes:
    """Every setting is written, so that the study does not depend on a release's defaults."""
    return tomli_w.dumps(settings.model_dump()).encode()


def _lines(data: bytes, file: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", decode(data, file))


def _line_of(key: str, lines: list[str]) -> int | None:
    group = ""
    for number, line in enumerate(lines, 1):
        bare = re.sub(r"[\s\"']", "", line)
        if bare.startswith("["):
            group = bare.strip("[").partition("]")[0] + "."
        elif "=" in bare and f"{key}.".startswith(group + bare.partition("=")[0] + "."):
            return number
    return None

"""The one exception that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the cause, and the file and row if known."""

    @classmethod
    def at(cls, file: str, row: int | None, cause: str) -> "InputError":
        """An error in a file. `row` counts as a spreadsheet or an editor does, from 1."""
        return cls(f"{file}, row {row}: {cause}" if row else f"{file}: {cause}")


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """Say that `name` is none of `choices`, and offer the nearest of them or else all."""
    known = list(choices)
    near = [choice for choice in known if name and choice.startswith(name)] or get_close_matches(name, known, n=1)
    if near:
        return f"unknown {kind} '{name}'. Did you mean {' or '.join(map(repr, near))}?"
    return f"unknown {kind} '{name}'. " + (f"Choose from {', '.join(known)}." if known else "There are none.")

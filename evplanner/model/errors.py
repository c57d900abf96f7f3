"""The one exception that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class Advice(str):
    """A sentence that a flag of the command line answers. It reads with the flag, and a page shows its `sentence`."""

    sentence: str
    flag: str

    def __new__(cls, sentence: str, flag: str) -> "Advice":
        advice = super().__new__(cls, f"{sentence.removesuffix('.')} ({flag}).")
        advice.sentence = sentence
        advice.flag = flag
        return advice

    def __reduce__(self) -> tuple[type["Advice"], tuple[str, str]]:
        return Advice, (self.sentence, self.flag)


class InputError(ValueError):
    """Input that cannot be used. The message names the cause, and the file and row if known."""

    @classmethod
    def at(cls, file: str, row: int | None, cause: str) -> "InputError":
        """An error in a file. `row` counts as a spreadsheet or an editor does, from 1."""
        place = f"{file}, row {row}" if row else file
        return cls(
            Advice(f"{place}: {cause.sentence}", cause.flag) if isinstance(cause, Advice) else f"{place}: {cause}"
        )


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """Say that `name` is none of `choices`, and offer the nearest of them or else all."""
    known = list(choices)
    near = [choice for choice in known if name and choice.startswith(name)] or get_close_matches(name, known, n=1)
    if near:
        return f"unknown {kind} '{name}'. Did you mean {' or '.join(map(repr, near))}?"
    return f"unknown {kind} '{name}'. " + (f"Choose from {', '.join(known)}." if known else "There are none.")

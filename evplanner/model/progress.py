"""How long work that is not a search tells of itself, and is stopped."""

from collections.abc import Callable

Progress = Callable[[str, float | None], object]
"""Is told what is being done, and what share of that is done if it is known. It may raise `StoppedError`."""


class StoppedError(Exception):
    """The user has stopped the work."""


def silent(doing: str, share: float | None) -> None:
    """The `Progress` of work that nobody watches."""


def progress_words(doing: str, share: float | None) -> str:
    """`Finding the routes: 40%`."""
    return doing if share is None else f"{doing}: {share:.0%}"

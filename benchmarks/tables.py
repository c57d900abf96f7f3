"""Markdown tables, printed a row at a time so that a long benchmark shows what it has."""


def row(*cells: object) -> None:
    """Print one row."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    """Begin a table."""
    print()
    row(*cells)
    print("|---" * len(cells) + "|")

"""Logs of charging sessions whose figures are known."""

from datetime import datetime, timedelta

from evplanner.files.tabular.tables import write_csv


def sessions(days=28):
    """On each day from 1 March 2024: a night of 14 hours from 18:00, and visits of 2 and 4 hours from 09:00."""
    for day in range(days):
        for hour, hours in ((9, 2), (9, 4), (18, 14)):
            start = datetime(2024, 3, 1) + timedelta(days=day, hours=hour)
            yield start, start + timedelta(hours=hours)


def log_of(columns, rows=None):
    """CSV, from a constant or a function of the start and the end for each header."""
    rows = list(sessions() if rows is None else rows)
    return write_csv(
        {header: [cell(*row) if callable(cell) else cell for row in rows] for header, cell in columns.items()}
    )


def start_as(pattern):
    return lambda start, end: start.strftime(pattern)


def end_as(pattern):
    return lambda start, end: end.strftime(pattern)


def length_in(seconds):
    return lambda start, end: (end - start).total_seconds() / seconds


ISO = "%Y-%m-%d %H:%M:%S"
TIMES = {"start": start_as(ISO), "end": end_as(ISO)}

"""`evplanner calibrate`."""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evplanner import api
from evplanner.commands import common
from evplanner.commands.progress import working
from evplanner.model.errors import InputError
from evplanner.model.options import parse_assignments
from evplanner.model.progress import progress_words

if TYPE_CHECKING:
    from evplanner.analysis.calibration.calibration import Calibration


def calibrate(
    log: Annotated[Path, typer.Argument(help="A table with a row for each charging session.")],
    timezone: Annotated[
        str | None, typer.Option(metavar="NAME", help="Local time, such as Europe/Berlin, for a log that states UTC.")
    ] = None,
    source: Annotated[
        str | None, typer.Option("--study", metavar="STUDY", help="Hold the log against this study.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the figures and the plot here.")] = None,
    as_json: common.JsonOption = False,
    utc: Annotated[bool, typer.Option("--utc", help="The times are in UTC, though the log does not say so.")] = False,
    dates: Annotated[
        str | None, typer.Option(metavar="day-first|month-first|year-first", help="Where the dates do not tell.")
    ] = None,
    duration_unit: Annotated[
        str | None, typer.Option(metavar="hours|minutes|seconds", help="What a duration with no unit counts.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="MEANING=HEADER", help="The column of start, end, stay, energy, level or station."),
    ] = None,
    settings: common.SetOption = None,
    seed: common.SeedOption = 0,
) -> None:
    """Learn stays, hours and energy from a log of charging sessions, and test a study's demand against it."""
    if settings and source is None:
        raise InputError("--set changes a study. Name one with --study.")
    with working("Reading the study") as update, warnings.catch_warnings(action="ignore", category=UserWarning):
        calibration = api.calibrate(
            log,
            None if source is None else api.load(source, parse_assignments(settings or ())),
            timezone=timezone,
            utc=utc,
            dates=dates,
            duration_unit=duration_unit,
            column=parse_assignments(column or ()),
            seed=seed,
            out=out,
            progress=lambda doing, share: update(progress_words(doing, share)),
        )
    for sentence in calibration.reading():
        common.say(sentence)
    for doubt in calibration.log.warnings:
        common.say(f"Warning: {doubt}")
    if out is not None:
        common.say(f"Wrote the figures to {out}. Open calibration.html there.")
    common.answer(json.dumps(calibration.to_dict()) if as_json else "\n".join(_lines(calibration)))


def _lines(calibration: "Calibration") -> list[str]:
    from evplanner.analysis.calibration.comparison import BLIND_SPOT

    table = calibration.table()
    lines = [f"{calibration.summary}.", *_aligned([list(table), *zip(*table.values(), strict=True)])]
    for offer in calibration.offers:
        lines += ["", f"For {offer.subject}, from {offer.basis}:", *_aligned([("", "Study", "Log"), *offer.rows])]
    if comparison := calibration.comparison:
        lines += ["", *comparison.findings(), *comparison.matches_in_words(), BLIND_SPOT]
    return lines


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]

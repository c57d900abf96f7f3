"""Learning from a log of charging sessions."""

import os
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from evplanner.api import arguments
from evplanner.api.arguments import PathLike, StudyLike
from evplanner.files.disk import read_bytes, require_writable, write_files
from evplanner.model.progress import silent

if TYPE_CHECKING:
    import pandas as pd

    from evplanner.analysis.calibration.calibration import Calibration


def calibrate(
    log: "PathLike | pd.DataFrame",
    study: StudyLike | None = None,
    *,
    timezone: str | None = None,
    utc: bool = False,
    dates: str | None = None,
    duration_unit: str | None = None,
    column: Mapping[str, str] | None = None,
    seed: int | None = 0,
    out: PathLike | None = None,
    progress: Callable[[str, float | None], object] | None = None,
) -> "Calibration":
    """The stays, hours and energy in a log, and with a study how they compare. Arguments are the command's flags.

    Where the log can be read in two ways, an `InputError` asks. What may be wrong comes as warnings.
    """
    from evplanner.analysis.calibration.calibration import Calibration
    from evplanner.analysis.calibration.comparison import compare
    from evplanner.files.importing.formats.frames import frame_source
    from evplanner.files.importing.logs.options import LogOptions
    from evplanner.files.importing.logs.reading import open_log, read_log, without_drivers
    from evplanner.report.calibration import FILES, calibration_files

    def text(name: str, value: object) -> str:
        return "" if value is None else arguments.as_text(name, value)

    options = LogOptions(
        timezone=text("timezone", timezone),
        utc=arguments.as_flag("utc", utc),
        dates=text("dates", dates),
        duration_unit=text("duration_unit", duration_unit),
        columns={key: text("column", header) for key, header in arguments.as_mapping("column", column).items()},
    )
    seed = arguments.as_seed(seed)
    progress = arguments.as_function("progress", progress) or silent
    folder = None if out is None else arguments.as_path("out", out)
    progress("Reading the log", None)
    if isinstance(log, str | os.PathLike):
        path = arguments.as_path("log", log)
        source = open_log(read_bytes(path), path.name)
    else:
        source = without_drivers(frame_source("log", log))
    sessions = read_log(source, options)
    study = None if study is None else arguments.as_study(study)
    if folder is not None:
        require_writable(folder)
    comparison = None if study is None else compare(sessions, study, seed, progress)
    calibration = Calibration(sessions, comparison)
    if folder is not None:
        write_files(folder, calibration_files(calibration), outdated=FILES)
    for doubt in sessions.warnings:
        warnings.warn(doubt, stacklevel=2)
    return calibration

"""`evplanner reserves`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.reserves.found import Reserves
from evplanner.commands import common
from evplanner.commands.progress import working
from evplanner.files.disk import require_writable, write_files
from evplanner.files.tabular.tables import write_csv
from evplanner.model.options import parse_assignments
from evplanner.model.progress import progress_words


def reserves(
    source: common.StudyArgument,
    plan_dir: Annotated[Path, typer.Argument(help="The folder with stations.csv and assignments.csv.")],
    settings: common.SetOption = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write reserves.csv here.")] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Find where to build if a station's site falls through."""
    with working("Reading the study") as update:
        study = api.load(source, parse_assignments(settings or ()))
        if out:
            require_writable(out)
        found = api.reserves(study, plan_dir, progress=lambda *told: update(progress_words(*told)))
        if out:
            write_files(out, {"reserves.csv": write_csv(found.columns())})
    common.answer(json.dumps(found.to_dict()) if as_json else "\n".join(_lines(found)))


def _lines(found: Reserves) -> Iterator[str]:
    sites = found.study.sites
    for own in found.stations:
        yield sites.label(sites.index[own.station])
        for rank, reserve in enumerate(own.reserves, start=1):
            yield f"  {rank}. {found.words(reserve)}"
        if own.why_none:
            yield f"  {own.why_none}"
    yield from found.summary()

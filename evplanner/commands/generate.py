"""`evplanner generate`."""

from pathlib import Path
from typing import Annotated

import typer

from evplanner.analysis.draws import draw_instances
from evplanner.commands import common
from evplanner.commands.progress import working
from evplanner.files.disk import require_writable, write_files
from evplanner.files.study.grid import write_grid
from evplanner.model.wording import counted
from evplanner.samples.generator import GridClass


def generate(
    name: Annotated[str, typer.Argument(metavar="K_CL_P", help="Points, clients and stations, such as 225_40_15.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write 0.txt, 1.txt and so on here.")],
    count: Annotated[int, typer.Option(metavar="N", help="How many instances.")] = 1,
    seed: common.SeedOption = 0,
    feasible: Annotated[bool, typer.Option("--feasible", help="Keep only draws that have a plan.")] = False,
    side: Annotated[int | None, typer.Option(help="The grid's side; by default the least that holds K.")] = None,
    strictness: Annotated[float, typer.Option(help="Spacings go up to the grid's diagonal over this.")] = 7.0,
) -> None:
    """Draw random grid instances as the thesis does. Ctrl-C keeps those drawn so far."""
    draws = draw_instances(GridClass.named(name, side, strictness), count, seed, feasible)
    require_writable(out)
    files: dict[str, bytes] = {}
    try:
        with working(f"Drawing instances of {name}") as update:
            for number, study in enumerate(draws):
                files[f"{number}.txt"] = write_grid(study)
                update(f"Drew {len(files):,} of {counted(count, 'instance')}")
    finally:
        if files:
            with working(f"Writing to {out}"):
                write_files(out, files)
            common.say(f"Wrote {counted(len(files), 'instance')} of {name} to {out}.")

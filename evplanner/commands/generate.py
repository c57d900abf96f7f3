"""`evplanner generate`."""

from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.draws import draw_instances
from evplanner.commands import common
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
    """Draw random grid instances as the thesis does."""
    for number, study in enumerate(draw_instances(GridClass.named(name, side, strictness), count, seed, feasible)):
        api.save(study, out / f"{number}.txt")
    common.say(f"Wrote {counted(count, 'instance')} of {name} to {out}.")

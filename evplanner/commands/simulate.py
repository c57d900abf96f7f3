"""`evplanner simulate`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.drivers.findings import busiest, idle, run_in_words
from evplanner.analysis.drivers.outcomes import OUTCOMES
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.analysis.drivers.tables import simulation_files
from evplanner.commands import common
from evplanner.commands.progress import working
from evplanner.files.disk import require_writable, write_files
from evplanner.model.options import parse_assignments
from evplanner.model.progress import progress_words
from evplanner.model.wording import named


def simulate(
    source: common.StudyArgument,
    plan_dir: Annotated[Path, typer.Argument(help="The folder with stations.csv.")],
    days: Annotated[int | None, typer.Option(metavar="N", help="Days to count; by default enough.")] = None,
    seed: common.SeedOption = 0,
    year: Annotated[int | None, typer.Option(metavar="N", help="Of a roll-out; by default its last.")] = None,
    settings: common.SetOption = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the figures here.")] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Try a plan's chargers on drivers who come at random and choose for themselves."""
    with working("Reading the study") as update:
        study = api.load(source, parse_assignments(settings or ()))
        if out:
            require_writable(out)
        simulation = api.simulate(
            study, plan_dir, days=days, seed=seed, year=year, progress=lambda *told: update(progress_words(*told))
        )
        if out:
            update(f"Writing to {out}")
            write_files(out, simulation_files(simulation))
    common.answer(json.dumps(simulation.to_dict()) if as_json else "\n".join(_lines(simulation)))


def _lines(simulation: Simulation) -> Iterator[str]:
    yield run_in_words(simulation)
    errors = simulation.errors
    for group, shares in simulation.outcomes.items():
        if simulation.counts(group).any():
            yield f"Of 100 drivers, {group}:"
            for name, words in OUTCOMES.items():
                yield f"  {words:<28}{100 * shares[name]:6.1f} +/- {100 * errors[group][name]:.1f}"
    for words, stations in (("Turn most away", busiest(simulation)), ("Stand idle", idle(simulation))):
        if len(stations):
            yield f"{words}: {named(simulation.study.sites, simulation.layout.site[stations], most=5)}."

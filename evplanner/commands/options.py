"""The options that `solve`, `rollout`, `sweep` and `compare` share, in groups that a command takes as one parameter."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from evplanner.commands.common import JsonOption, SeedOption, SetOption
from evplanner.model.errors import InputError
from evplanner.model.options import parse_assignments
from evplanner.solvers import registry
from evplanner.solvers.driver import Request

Algorithm = Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(registry.ALGORITHMS)}.")]


@dataclass(frozen=True)
class Solving:
    """How each run is made."""

    backend: Annotated[str, typer.Option(metavar="highs|gurobi", help="The LP and MILP solver.")] = Request.backend
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds that a run may take; inf for no limit.")] = (
        Request.time_limit
    )
    gap: Annotated[float, typer.Option(metavar="FRACTION", help="Stop once proven this close to the optimum.")] = (
        Request.gap
    )
    seed: SeedOption = Request.seed
    settings: SetOption = None
    parameters: Annotated[
        list[str] | None, typer.Option("--param", metavar="KEY=VALUE", help="Change a parameter of the algorithm.")
    ] = None
    preset: Annotated[str, typer.Option(metavar="default|published", help="Our parameters, or the thesis's.")] = (
        Request.preset
    )

    @property
    def changes(self) -> dict[str, str]:
        """The settings that `--set` changes."""
        return parse_assignments(self.settings or ())

    def request(self, algorithm: str) -> Request:
        """The request for one algorithm."""
        parameters = parse_assignments(self.parameters or ())
        return Request(algorithm, self.backend, self.time_limit, self.gap, self.seed, parameters, self.preset)


@dataclass(frozen=True)
class Output:
    """Where the answer of one search goes."""

    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables, map and report here.")] = None
    as_json: JsonOption = False
    title: Annotated[str, typer.Option(metavar="TEXT", help="The report's title; by default the town's name.")] = ""
    paper: Annotated[
        bool, typer.Option("--paper", help="Add reserves, other demands, varied assumptions and the business case.")
    ] = False

    def __post_init__(self) -> None:
        if self.out is None and (self.paper or self.title):
            raise InputError(f"{'--paper' if self.paper else '--title'} needs --out DIR, where the report is written.")


@dataclass(frozen=True)
class Sharing:
    """Where many runs are made."""

    workers: Annotated[int | None, typer.Option(metavar="N", help="Runs at once; by default one for each core.")] = None
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the options of each group in place of the parameter that takes the group."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: own[name].annotation for name in own if is_dataclass(own[name].annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{member: values.pop(member) for member in members[name]})
        command(**values)

    flat = [each for name in own for each in (members[name].values() if name in groups else [own[name]])]
    run.__signature__ = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run

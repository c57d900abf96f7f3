"""The algorithms' own parameters. Each field's description is its help text."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from pydantic import Field

from evplanner.model.options import Options

_MANY = 10**9


class Parameters(Options):
    """An algorithm with nothing to set."""

    kind: ClassVar[str] = "parameter"
    published: ClassVar[Mapping[str, Any]] = {}
    """The thesis's values, where our defaults differ from them."""


class TreeParameters(Parameters):
    """Branch and bound."""

    published: ClassVar[Mapping[str, Any]] = {"relaxation": "published"}

    relaxation: Literal["tight", "published"] = Field(
        default="tight",
        description="The LP at each node: Algorithm 1 as published, or with spacing cliques and charger mixes.",
    )


class RandomParameters(Parameters):
    """Randomized Constructive."""

    draws: int = Field(default=1000, ge=1, le=_MANY, description="The most sets of sites to draw.")


class InitPopulationParameters(Parameters):
    """The genetic algorithm's way to make one individual."""

    draws: int = Field(default=100, ge=1, le=_MANY, description="The most sets of sites to draw.")


class AnnealingParameters(Parameters):
    """Simulated annealing."""

    published: ClassVar[Mapping[str, Any]] = {
        "temperature": 1000,
        "cooling": "published",
        "iterations": 1000,
        "patience": 0,
    }

    temperature: float = Field(
        default=0.0, ge=0, le=_MANY, description="The first temperature, in vehicle-km. 0 fits it to the study."
    )
    cooling: Literal["geometric", "published"] = Field(
        default="geometric", description="By the same share at each iteration, or as published: T / (iteration + 1)."
    )
    iterations: int = Field(
        default=0,
        ge=0,
        le=_MANY,
        description="Moves tried in a round of cooling. 0 fits it to the study, and lets it grow.",
    )
    patience: int = Field(
        default=6, ge=0, le=_MANY, description="Stop after this many rounds in a row with no better plan."
    )


class VnsParameters(Parameters):
    """Variable neighbourhood search."""

    neighbourhoods: int = Field(
        default=5, ge=1, le=1000, description="The largest k. A shake in neighbourhood k moves k stations."
    )
    iterations: int = Field(
        default=10_000, ge=1, le=_MANY, description="The most passes through all the neighbourhoods."
    )
    patience: int = Field(
        default=200, ge=1, le=_MANY, description="Stop after this many passes in a row with no better plan."
    )


class EvolutionParameters(Parameters):
    """What both genetic algorithms have."""

    population: int = Field(default=40, ge=2, le=1000, description="The most individuals in a generation.")
    parents: int = Field(default=40, ge=2, le=1000, description="The most parents that mate in a generation.")
    keep: int = Field(default=4, ge=0, le=999, description="How many of the fittest live on unchanged.")
    selection: Literal["rank", "tournament"] = Field(default="rank", description="How parents are chosen.")
    generations: int = Field(default=1000, ge=1, le=_MANY, description="The most generations.")
    patience: int = Field(
        default=30, ge=1, le=_MANY, description="Stop after this many generations in a row with no gain."
    )


class GaParameters(EvolutionParameters):
    """GAFacilityOpt."""

    published: ClassVar[Mapping[str, Any]] = {
        "population": 100,
        "parents": 100,
        "keep": 20,
        "patience": 200,
        "mutation_percent": 10,
        "repair": False,
    }

    crossover: Literal["single_point", "two_points", "uniform"] = Field(
        default="single_point", description="How a child's genes are taken from its two parents."
    )
    mutation_percent: float = Field(
        default=3.0, ge=0, le=100, description="The share of a child's genes drawn anew, in percent."
    )
    repair: bool = Field(default=True, description="Mend each child's open sites, and fit its other genes to them.")


class GaSitesParameters(EvolutionParameters):
    """The genetic algorithm on sets of sites."""

    mutations: int = Field(default=2, ge=0, le=1000, description="How many of a child's stations move at random.")
    local_search: bool = Field(
        default=True, description="Move each child's stations for as long as that shortens travel."
    )


class AnnealedTreeParameters(AnnealingParameters, TreeParameters):
    """Branch and bound from the plan of `sa`."""

    published: ClassVar[Mapping[str, Any]] = {**TreeParameters.published, **AnnealingParameters.published}


class VnsTreeParameters(VnsParameters, TreeParameters):
    """Branch and bound from the plan of `vns`."""

"""The algorithms' own parameters. Each field's description is its help text."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from pydantic import Field

from evplanner.model.options import Options


class Parameters(Options):
    """An algorithm with nothing to set."""

    kind: ClassVar[str] = "parameter"
    published: ClassVar[Mapping[str, Any]] = {}
    """The thesis's values, where our defaults differ from them."""


class TreeParameters(Parameters):
    """Branch and bound."""

    published: ClassVar[Mapping[str, Any]] = {"relaxation": "published"}

    relaxation: Literal["tight", "published"] = Field(
        "tight", description="The LP at each node: Algorithm 1 as published, or with spacing cliques and charger mixes."
    )

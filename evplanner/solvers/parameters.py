"""The algorithms' own parameters. Each field's description is its help text."""

from collections.abc import Mapping
from typing import Any, ClassVar

from evplanner.model.options import Options


class Parameters(Options):
    """An algorithm with nothing to set."""

    kind: ClassVar[str] = "parameter"
    published: ClassVar[Mapping[str, Any]] = {}
    """The thesis's values, where our defaults differ from them."""

"""A base for groups of named values that validate themselves: settings and parameters."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from evplanner.model.errors import InputError, unknown


class OptionError(InputError):
    """A bad name or value. `key` lets a file reader point at the line."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class Options(BaseModel):
    """Immutable values with dotted names, such as `level3.cost`."""

    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="strings")
    kind: ClassVar[str] = "option"

    def flat(self) -> dict[str, Any]:
        """Every value, by its dotted name."""
        return flatten(self.model_dump())

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with some values replaced. Values may be given as text."""
        values = self.flat()
        given = flatten(changes)
        for key, value in given.items():
            if key not in values:
                raise OptionError(unknown(self.kind, key, values), key)
            if isinstance(value, bool) and not isinstance(values[key], bool):
                raise OptionError(f"{self.kind} '{key}' cannot be true or false.", key)
            values[key] = value.strip() if isinstance(value, str) else value
        try:
            return self.model_validate(_nest(values))
        except ValidationError as error:
            first = error.errors()[0]
            path = ".".join(str(part) for part in first["loc"])
            key = next((key for key in given if f"{path}.".startswith(f"{key}.")), path)
            cause = first["msg"].removeprefix("Value error, ").replace("Input should", "it must")
            raise OptionError(f"{self.kind} '{key}' cannot be {given.get(key)!r}: {cause}.", key) from None


def flatten(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn nested tables into dotted names."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= {f"{key}.{inner}": item for inner, item in flatten(value).items()}
        else:
            flat[key] = value
    return flat


def _nest(values: Mapping[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in values.items():
        group, _, name = key.rpartition(".")
        (nested.setdefault(group, {}) if group else nested)[name] = value
    return nested


def parse_assignments(texts: Iterable[str]) -> dict[str, str]:
    """Read `KEY=VALUE` arguments."""
    values = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"'{text}' must have the form KEY=VALUE.")
        values[key.strip()] = value.strip().strip("\"'")
    return values

"""A base for groups of named values that validate themselves: settings and parameters."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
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

    if not TYPE_CHECKING:

        def __init__(self, /, *unnamed: Any, **values: Any) -> None:
            if unnamed:
                raise OptionError(f"Give each {self.kind} by its name, as NAME=VALUE.")
            fields = {field.alias or name: field for name, field in type(self).model_fields.items()}
            for key in values.keys() - fields.keys():
                raise OptionError(unknown(self.kind, key, fields), key)
            values = {key: self._plain(key, value, fields[key].default) for key, value in values.items()}
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise self._refusal(error, flatten(values)) from None

        # Without this mark pydantic would call it for nested groups too, and an error would lose its dotted name.
        __init__.__pydantic_base_init__ = True

    def flat(self) -> dict[str, Any]:
        """Every value, by its dotted name."""
        return {name: value for name, value in flatten(self.model_dump()).items() if value != {}}

    def changed(self, changes: "Mapping[str, Any] | Self") -> Self:
        """A copy with some values replaced. Values may be given as text."""
        if not isinstance(changes, Mapping | type(self)):
            raise OptionError(f"Give the {self.kind}s as a dict of names and values, not as {type(changes).__name__}.")
        values = self.flat()
        given = flatten(changes) if isinstance(changes, Mapping) else changes.flat()
        for key, value in given.items():
            if isinstance(value, Mapping):
                continue
            if key not in values:
                raise OptionError(unknown(self.kind, key, values), key)
            values[key] = self._plain(key, value, values[key])
        try:
            return self.model_validate(_nest(values))
        except ValidationError as error:
            raise self._refusal(error, given) from None

    @classmethod
    def _plain(cls, key: str, value: Any, usual: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, bool) and not isinstance(usual, bool):
            raise OptionError(f"{cls.kind} '{key}' cannot be true or false.", key)
        return value.strip() if isinstance(value, str) else value

    @classmethod
    def _refusal(cls, error: ValidationError, given: Mapping[str, Any]) -> OptionError:
        first = error.errors()[0]
        path = ".".join(str(part) for part in first["loc"])
        if first["type"] == "missing":
            return OptionError(f"{cls.kind} '{path}' is missing.", path)
        key = next((key for key in given if f"{path}.".startswith(f"{key}.")), path)
        cause = first["msg"].removeprefix("Value error, ").replace("Input should", "it must")
        return OptionError(f"{cls.kind} '{key}' cannot be {given.get(key)!r}: {cause}.", key)


def flatten(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn nested tables into dotted names. An empty table stays, as it may be all that says that a thing exists."""
    flat: dict[str, Any] = {}
    for key, given in values.items():
        value = given.flat() if isinstance(given, Options) else given
        if isinstance(value, Mapping) and value:
            flat |= {f"{key}.{inner}": item for inner, item in flatten(value).items()}
        else:
            flat[str(key)] = value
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

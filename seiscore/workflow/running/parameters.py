"""A stage's parameters, declared once for the window's form, the command's flags, the reference and provenance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from seiscore.project.manifest import Value
from seiscore.runtime.errors import SeiscoreError

P = TypeVar("P")

_LARGEST = 2**53


def parameter(
    default: Value, help: str, *, unit: str = "", low: float | None = None, high: float | None = None, label: str = ""
) -> Any:
    """A field of a frozen parameter dataclass.

    Its type is `bool`, `int`, `float`, a `Literal` of strings, or `str` for a volume's name.
    With `| None`, None means "from the data".
    """
    return field(default=default, metadata={"help": help, "unit": unit, "low": low, "high": high, "label": label})


@dataclass(frozen=True)
class NoParameters:
    """For a stage with nothing to choose."""


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    type: type
    """`bool`, `int`, `float`, or `str`: one of `choices`, or with none the name of a volume."""
    default: Value
    help: str
    unit: str
    low: float | None
    high: float | None
    choices: tuple[str, ...]
    automatic: bool
    """None is allowed, and takes the value from the data."""

    @property
    def allowed(self) -> str:
        """The values it takes, in words."""
        if self.type is bool:
            return "true or false"
        if self.choices:
            words = f"one of {', '.join(self.choices)}"
        elif self.type is str:
            words = "the name of an imported or added volume"
        else:
            limits = [f"{word} {end:g}" for word, end in (("from", self.low), ("to", self.high)) if end is not None]
            words = " ".join(["a whole number" if self.type is int else "a number", *limits])
        return f"{words}, or auto" if self.automatic else words

    def checked(self, value: object, stage: str) -> Value:
        if self.automatic and value in (None, "auto"):
            return None
        if self.type is bool and isinstance(value, bool):
            return value
        if self.type is str and isinstance(value, str) and (value in self.choices or not self.choices):
            return value
        if self.type in (int, float) and isinstance(value, int | float) and not isinstance(value, bool):
            within = (self.low is None or value >= self.low) and (self.high is None or value <= self.high)
            if within and abs(value) < _LARGEST and self.type(value) == value:
                return self.type(value)
        raise SeiscoreError(f"The parameter {self.name} of {stage} cannot be {value!r}. Give {self.allowed}.")


def describe(declaration: type) -> tuple[Parameter, ...]:
    """The parameters of a frozen dataclass whose fields come from `parameter`."""
    hints, described = get_type_hints(declaration), []
    for declared in fields(declaration):
        hint = hints[declared.name]
        automatic = type(None) in get_args(hint)
        hint = get_args(hint)[0] if automatic else hint
        choices = get_args(hint) if get_origin(hint) is Literal else ()
        label = declared.metadata["label"] or declared.name.replace("_", " ").capitalize()
        details: dict[str, Any] = {**declared.metadata, "label": label, "default": declared.default}
        kind = str if choices else hint
        described.append(Parameter(declared.name, type=kind, choices=choices, automatic=automatic, **details))
    return tuple(described)


def build(declaration: type[P], values: Mapping[str, object], stage: str) -> P:
    """The dataclass with `values` in the place of its defaults, each checked."""
    known = {described.name: described for described in describe(declaration)}
    for name in values:
        if name not in known:
            raise SeiscoreError(f"The stage {stage} has no parameter {name!r}. It has: {', '.join(known) or 'none'}.")
    return declaration(**{name: known[name].checked(value, stage) for name, value in values.items()})

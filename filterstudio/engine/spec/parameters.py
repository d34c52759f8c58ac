"""Declaring a method's parameters. The editor, validation and the command line read the declarations.

A method's parameters are the fields of a frozen dataclass, each made with `declare`. A field of a base
class that is not made so is no key of the spec, until a subclass declares it.
"""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Generic, Self, TypeVar

from filterstudio.engine.spec.requirements import Requirements

P = TypeVar("P", covariant=True)


@dataclass(frozen=True, kw_only=True)
class MethodSpec(Requirements, Generic[P]):
    """A spec as one method sees it: the requirements, and its own parameters with their types."""

    parameters: P

    def with_parameters(self, **changes: Any) -> Self:
        return dataclasses.replace(self, parameters=dataclasses.replace(self.parameters, **changes))  # type: ignore[type-var]


Condition = Callable[[MethodSpec[Any]], bool]


class Kind(Enum):
    INTEGER = auto()
    NUMBER = auto()
    COMPLEX = auto()
    FREQUENCY = auto()  # in the spec's unit
    CHOICE = auto()
    FLAG = auto()
    NUMBERS = auto()  # a list, real or complex
    SECTIONS = auto()  # rows of six numbers
    FREQUENCIES = auto()  # a list, in the spec's unit
    FLAT_POINTS = auto()  # a list of `FlatPoint`
    SIZE = auto()  # rows and columns
    MATRIX = auto()
    POINTS = auto()  # rows of frequency, gain and perhaps weight


@dataclass(frozen=True)
class FlatPoint:
    """A frequency with exactly its band's gain, and this many derivatives that vanish."""

    at: float
    derivatives: int


def always(_: Requirements) -> bool:
    return True


def never(_: Requirements) -> bool:
    return False


def by_cutoff(spec: Requirements) -> bool:
    return spec.response.uses_cutoff


def by_bands(spec: Requirements) -> bool:
    return not spec.response.uses_cutoff


@dataclass(frozen=True)
class Parameter:
    """One key of a spec."""

    key: str
    label: str
    kind: Kind
    help: str
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[tuple[Any, str], ...] = ()  # (value, label); the first is the default
    aliases: tuple[tuple[str, Any], ...] = ()  # (another name, value)
    when_absent: str = ""  # what an empty field means
    start: Any = None  # see `starting_value`
    signed: bool = False  # a frequency that may be negative
    may_pass_nyquist: bool = False  # the method leaves out what lies past it
    from_file: bool = False  # the editor offers to load it, and a spec file may name a file for it
    replaces: tuple[str, ...] = ()  # keys that the editor clears when this one is set
    is_exclusive: bool = (
        False  # other methods mean something else by its key, so the editor never carries it over
    )
    applies: Condition = always
    required: Condition = never

    def with_frequencies(self, value: Any, convert: Callable[[float], float]) -> Any:
        """One of this parameter's values, with each frequency in it converted."""
        match self.kind:
            case Kind.FREQUENCY:
                return convert(value)
            case Kind.FREQUENCIES:
                return tuple(map(convert, value))
            case Kind.FLAT_POINTS:
                return tuple(FlatPoint(convert(point.at), point.derivatives) for point in value)
            case Kind.POINTS:
                return tuple((convert(row[0]), *row[1:]) for row in value)
        return value

    def starting_value(self, spec: MethodSpec[Any]) -> Any:
        """What the editor fills in when this becomes required: `start`, or what it makes of the spec.

        A plain `start` gives its frequencies as fractions of Nyquist.
        """
        if callable(self.start) or self.start is None:
            return self.start and self.start(spec)
        return self.with_frequencies(self.start, lambda fraction: float(f"{fraction * spec.nyquist:.3g}"))

    def takes(self, value: Any) -> bool:
        """Two methods may share a key and offer different choices for it."""
        return value is None or not self.choices or any(value == choice for choice, _ in self.choices)


def declare(label: str, kind: Kind, help: str, **details: Any) -> Any:
    """A field for a dataclass of parameters; its name is the key. The details are a `Parameter`'s.

    `default` is what the method gets when the key is absent: otherwise the first choice, False or None.
    """
    usual = False if kind is Kind.FLAG else next((value for value, _ in details.get("choices", ())), None)
    default = details.pop("default", usual)
    return dataclasses.field(
        default=default, metadata={"declared": Parameter("", label, kind, help, **details)}
    )


def needed(label: str, kind: Kind, help: str, start: Any, **details: Any) -> Any:
    """As `declare`, for a key that must be given."""
    return declare(label, kind, help, start=start, required=always, **details)


@dataclass(frozen=True)
class NoParameters:
    pass


def parameters_of(declaring: type) -> tuple[Parameter, ...]:
    return _declared(declaring)


@functools.cache
def _declared(declaring: type) -> tuple[Parameter, ...]:
    return tuple(
        dataclasses.replace(field.metadata["declared"], key=field.name)
        for field in dataclasses.fields(declaring)
        if field.metadata
    )


def typed_spec(declaring: type[P], requirements: Requirements, options: Mapping[str, Any]) -> MethodSpec[P]:
    """Of the options, those that the class declares. Nothing is checked, so a needed one may be None."""
    given = {p.key: options[p.key] for p in parameters_of(declaring) if options.get(p.key) is not None}
    shared = {key: getattr(requirements, key) for key in Requirements.__dataclass_fields__}
    return MethodSpec(**shared, parameters=declaring(**given))

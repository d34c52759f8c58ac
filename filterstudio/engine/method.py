"""What a design method declares. The editor, validation and the command line read these declarations."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from filterstudio.engine.filter import Filter
from filterstudio.engine.progress import Progress
from filterstudio.engine.spec import Response, Spec


class Kind(Enum):
    INTEGER = auto()
    NUMBER = auto()
    COMPLEX = auto()
    FREQUENCY = auto()  # in the spec's unit
    CHOICE = auto()
    FLAG = auto()
    NUMBERS = auto()  # a list, real or complex
    SECTIONS = auto()  # rows of six numbers


class Family(Enum):
    IIR = "IIR"
    FIR = "FIR"
    FIXED = "Entered"  # the spec holds the filter itself; bands only judge it


def always(_: Spec) -> bool:
    return True


def never(_: Spec) -> bool:
    return False


def by_cutoff(spec: Spec) -> bool:
    return spec.response.uses_cutoff


def by_bands(spec: Spec) -> bool:
    return not spec.response.uses_cutoff


@dataclass(frozen=True)
class Parameter:
    """One key of a spec that belongs to a method."""

    key: str
    label: str
    kind: Kind
    help: str
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[tuple[str, str], ...] = ()  # (value, label); the first is the default
    when_absent: str = ""  # what an empty field means
    start: Any = None  # what the editor fills in when the parameter becomes required
    replaces: tuple[str, ...] = ()  # keys that the editor clears when this one is set
    applies: Callable[[Spec], bool] = always
    required: Callable[[Spec], bool] = never

    def value(self, spec: Spec) -> Any:
        return spec.get(self.key, self.choices[0][0] if self.choices else None)


@dataclass(frozen=True)
class Outcome:
    """A method's filter, with what it has to say about it."""

    filter: Filter
    facts: tuple[tuple[str, str], ...] = ()  # (label, value)
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    family: Family
    summary: str
    responses: tuple[Response, ...]
    parameters: tuple[Parameter, ...]
    design: Callable[[Spec, Progress], Outcome]
    any_bands: bool = True  # False: only the four classical shapes
    uses_weights: bool = False

    def parameters_for(self, spec: Spec) -> tuple[Parameter, ...]:
        return tuple(parameter for parameter in self.parameters if parameter.applies(spec))

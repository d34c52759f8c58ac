"""How a filter is to be built: its structure and its number format."""

import dataclasses
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.realization.graph.number_formats import Overflow, Rounding
from filterstudio.engine.realization.structures.ordering import SectionOrder
from filterstudio.engine.realization.structures.scaling import Scaling

AUTOMATIC = "auto"
_MULTIPLIERLESS = "multiplierless"


class Numbers(StrEnum):
    FLOAT64 = "float64"
    FLOAT32 = "float32"
    FIXED = "fixed"


class Quantise(StrEnum):
    ROUND = "round"
    OPTIMISE = "optimise"


_ENUMS = {
    "scaling": Scaling,
    "numbers": Numbers,
    "rounding": Rounding,
    "overflow": Overflow,
    "quantise": Quantise,
    "section_order": SectionOrder,
}
RANGES = {
    "coefficient_bits": (2, 32),
    "data_bits": (2, 32),
    "state_bits": (4, 32),
    "accumulator_bits": (4, 64),
    "fraction_bits": (0, 62),
}


def _preset(bits: int, rounding: str, overflow: str, *, shared_point: bool = False) -> dict[str, Any]:
    widths = {"coefficient_bits": bits, "data_bits": bits, "accumulator_bits": 64, "fraction_bits": None}
    return widths | {
        "numbers": "fixed",
        "state_bits": None,
        "rounding": rounding,
        "overflow": overflow,
        "shared_point": shared_point,
    }


PRESETS = {
    "q15": _preset(16, "nearest", "saturate"),
    "q31": _preset(32, "nearest", "saturate"),
    "cmsis-q15": _preset(16, "floor", "saturate", shared_point=True),
    "cmsis-q31": _preset(32, "floor", "wrap", shared_point=True),
}


def _imply_fixed_point(given: dict[str, Any]) -> bool:
    needs_integers = given.get("quantise") == Quantise.OPTIMISE or given.get("structure") == _MULTIPLIERLESS
    return needs_integers or bool(given.keys() & RANGES)


def _snr_db(value: Any) -> float:
    if (snr_db := values.number(value, "snr_db")) <= 0:
        raise SpecError("snr_db", f"must be above 0 dB, not {snr_db:g}.")
    return snr_db


@dataclass(frozen=True)
class RealizationSettings:
    structure: str = AUTOMATIC
    section_form: str = "direct-1"  # of a cascade or a parallel form
    scaling: Scaling = Scaling.AUTO  # none in float64, and otherwise peak
    numbers: Numbers = Numbers.FLOAT64
    coefficient_bits: int = 16
    data_bits: int = 16
    accumulator_bits: int = 64
    fraction_bits: int | None = None  # of the coefficients; absent, the most with which they fit
    shared_point: bool = False  # one binary point for all, and not one for each numerator and denominator
    rounding: Rounding = Rounding.NEAREST
    overflow: Overflow = Overflow.SATURATE
    quantise: Quantise = Quantise.ROUND
    free_gain: bool = False  # of a search for the integers
    section_order: SectionOrder = SectionOrder.DESIGNED
    state_bits: int | None = None  # absent, as the data
    snr_db: float | None = None  # with it, a search chooses the structure and the inner widths

    def changed(self, /, **given: Any) -> "RealizationSettings":
        """A preset in `numbers` comes first, and the other keys amend it."""
        from filterstudio.engine.realization.choices import CHOICES

        values.check_keys(given, self.__dataclass_fields__)
        read: dict[str, Any] = {}
        for key, value in given.items():
            if key in CHOICES:
                read[key] = values.choice(value, key, CHOICES[key])
            elif key == "snr_db":
                read[key] = None if value is None else _snr_db(value)
            elif key not in RANGES:
                read[key] = values.flag(value, key)
            elif key in ("fraction_bits", "state_bits") and value is None:
                read[key] = None
            else:
                read[key], (low, high) = values.integer(value, key), RANGES[key]
                if not low <= read[key] <= high:
                    raise SpecError(key, f"must lie between {low} and {high}.")
        if read.get("numbers") in PRESETS:
            read = PRESETS[read.pop("numbers")] | read
        elif "numbers" not in read and _imply_fixed_point(read):
            read["numbers"] = "fixed"
        if read.get("snr_db") is not None and read.setdefault("numbers", "fixed") != "fixed":
            raise SpecError("snr_db", "is for fixed point; leave it out, or choose q15, q31 or fixed.")
        if read.get("numbers", "fixed") != "fixed":
            read["snr_db"] = None
        for key in read.keys() & _ENUMS:
            read[key] = _ENUMS[key](read[key])
        return dataclasses.replace(self, **read)

    def differences_from(self, other: "RealizationSettings") -> tuple[tuple[str, Any], ...]:
        """The keys with which `other.changed` gives these settings."""
        keys = {key for key, value in vars(self).items() if value != getattr(other, key)}
        if _imply_fixed_point({key: getattr(self, key) for key in keys}):
            keys.add("numbers")
        found = {key: getattr(self, key) for key in sorted(keys)}
        return tuple((key, str(value) if key in _ENUMS else value) for key, value in found.items())

    @property
    def is_fixed(self) -> bool:
        return self.numbers is Numbers.FIXED

    @property
    def is_optimised(self) -> bool:
        return self.is_fixed and self.quantise is Quantise.OPTIMISE

    @property
    def is_multiplierless(self) -> bool:
        return self.structure == _MULTIPLIERLESS

    @property
    def at_one_width(self) -> "RealizationSettings":
        """The same coefficients, with every value in the samples' format."""
        scaling = Scaling.AUTO if self.scaling is Scaling.SAFE else self.scaling
        return dataclasses.replace(self, state_bits=None, scaling=scaling)

    @property
    def preset(self) -> str:
        return next(
            (name for name, preset in PRESETS.items() if preset.items() <= vars(self).items()), self.numbers
        )

    @property
    def number_words(self) -> str:
        from filterstudio.engine.realization.choices import CHOICES

        if not self.is_fixed:
            return self.numbers
        states = f"{self.state_bits}-bit states, " if self.state_bits else ""
        return (
            f"{self.coefficient_bits}-bit coefficients, {self.data_bits}-bit data, {states}"
            f"rounding {CHOICES['rounding'][self.rounding].lower()}, {self.overflow}"
        )

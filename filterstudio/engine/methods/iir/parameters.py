"""What the IIR methods declare alike."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.methods.method import Options
from filterstudio.engine.spec.parameters import (
    Condition,
    Kind,
    MethodSpec,
    by_bands,
    by_cutoff,
    declare,
)
from filterstudio.engine.spec.requirements import Response

MAX_ORDER = 200
UNROUNDED_ORDER = "Unrounded order"  # the label of a fact


def uses(transform: str) -> Condition:
    return lambda spec: spec.parameters.transform == transform


def declare_order() -> Any:
    return declare(
        "Order", Kind.INTEGER,
        "The number of poles; a band-pass or band-stop has twice its prototype's. "
        "More poles give a sharper edge, longer ringing and more arithmetic.",
        minimum=1, maximum=MAX_ORDER, when_absent="least that meets", start=4, required=by_cutoff,
    )  # fmt: skip


def declare_match() -> Any:
    return declare(
        "Meet exactly", Kind.CHOICE,
        "The order is rounded up, which leaves room to spare. One edge is met exactly; "
        "the other gets the room. "
        "Neither shares it among all the limits, so that rounded coefficients can still meet them.",
        choices=(("passband", "Passband edge"), ("stopband", "Stopband edge"), ("neither", "Neither")),
        applies=by_bands,
    )  # fmt: skip


def declare_transform(more_help: str = "", *more_choices: tuple[str, str]) -> Any:
    return declare(
        "Transform", Kind.CHOICE,
        "Bilinear keeps the gains and warps frequency. Impulse invariance keeps the time response, "
        "and aliases. "
        "The general map is s = b (1 - z^-M) / (1 + z^-M), which repeats the response M times."
        + more_help,
        choices=(
            ("bilinear", "Bilinear"), ("impulse-invariance", "Impulse invariance"),
            ("general", "General map"), *more_choices,
        ),
    )  # fmt: skip


def declare_map_power() -> Any:
    return declare(
        "M", Kind.INTEGER, "The power of z in the map. It multiplies the order.", minimum=1,
        maximum=MAX_ORDER, start=2, applies=uses("general"), required=uses("general"),
    )  # fmt: skip


def declare_ripple() -> Any:
    return declare(
        "Ripple", Kind.NUMBER, "Peak to peak in the passband. More ripple buys a sharper edge.", unit="dB",
        minimum=1e-12, maximum=200, start=0.5, applies=by_cutoff, required=by_cutoff,
    )  # fmt: skip


def declare_attenuation() -> Any:
    return declare(
        "Attenuation", Kind.NUMBER,
        "The least attenuation in the stopband. More of it widens the transition.", unit="dB", minimum=1e-6,
        maximum=400, start=60.0, applies=by_cutoff, required=by_cutoff,
    )  # fmt: skip


@dataclass(frozen=True)
class Classical:
    order: int | None = declare_order()
    ripple_db: float = math.nan  # declared by the families that have it
    attenuation_db: float = math.nan
    match: str = declare_match()
    transform: str = declare_transform()
    map_power: int = declare_map_power()


@dataclass(frozen=True)
class WithRipple(Classical):
    ripple_db: float = declare_ripple()


@dataclass(frozen=True)
class WithAttenuation(Classical):
    attenuation_db: float = declare_attenuation()


@dataclass(frozen=True)
class WithBoth(WithRipple):
    attenuation_db: float = declare_attenuation()


ClassicalSpec = MethodSpec[Classical]


def refusing_taps(label: str) -> Callable[[Response, Options], Options]:
    def translate(_: Response, options: Options) -> Options:
        if options.get("taps") is not None:
            raise SpecError("taps", f"{label} is an IIR method; give `order`, the number of poles.")
        return options

    return translate

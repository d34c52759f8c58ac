"""What the linear-phase methods declare alike."""

from collections.abc import Callable
from typing import Any

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.fir.linear_phase import FirParameters
from filterstudio.engine.methods.method import Family, Method, Options, Outcome
from filterstudio.engine.spec.parameters import (
    Condition,
    Kind,
    by_bands,
    declare,
)
from filterstudio.engine.spec.requirements import (
    BAND_RESPONSES,
    CUTOFF_RESPONSES,
    MaskConvention,
    Response,
)

MAX_FITTED_TAPS = 16_385


def cap_transitions() -> Any:
    return declare(
        "Limit peaks", Kind.FLAG,
        "Nothing holds the gain between the bands, so it can peak there. This keeps it at or below "
        "the largest band gain, for a little more ripple.",
        applies=by_bands,
    )  # fmt: skip


def declare_delay(applies: Condition = by_bands) -> Any:
    return declare(
        "Delay", Kind.NUMBER,
        "Less than half the length answers sooner. The delay is then only nearly flat, "
        "and the ripple is larger.",
        unit="samples", minimum=0, when_absent="half the length", applies=applies, is_exclusive=True,
    )  # fmt: skip


def fir_method(
    name: str,
    label: str,
    summary: str,
    parameter_type: type[FirParameters],
    design: Callable[[Any, Progress], Outcome],
    **traits: Any,
) -> Method:
    usual: dict[str, Any] = {
        "responses": (*BAND_RESPONSES, *CUTOFF_RESPONSES),
        "size_key": "taps",
        "translate": _in_fir_terms,
    }
    return Method(
        name,
        label,
        Family.FIR,
        summary,
        parameter_type=parameter_type,
        design=design,
        convention=MaskConvention.CENTRED,
        **usual | traits,
    )


def _in_fir_terms(response: Response, given: Options) -> Options:
    """An order becomes a number of taps, and a symmetry that the response implies is taken out."""
    options = dict(given)
    if response.is_quadrature and options.pop("symmetry", None) == "even":
        raise SpecError("symmetry", f"response '{response}' has odd symmetry; remove `symmetry`.")
    if (order := options.pop("order", None)) is not None and options.setdefault(
        "taps", order + 1
    ) != order + 1:
        raise SpecError("order", "an FIR filter has one tap more than its order; give `taps` alone.")
    return options

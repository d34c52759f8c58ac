"""The key `fs_out`, for the methods that change the rate themselves."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.filters.farrow import exact_ratio
from filterstudio.engine.methods.method import OUTPUT_RATE, Options
from filterstudio.engine.spec.parameters import Kind, MethodSpec, needed

MAX_RATIO = 1 << 16


def declare_output_rate(start: Callable[[MethodSpec[Any]], float | None]) -> Any:
    return needed("Rate out", Kind.NUMBER, "The output's sample rate.", start, unit="Hz")


def ratio_of(fs: float | None, options: Options) -> Fraction:
    """1 for a spec that is faulty, which `required_ratio` then says."""
    fs_out = options.get(OUTPUT_RATE)
    if not fs or not fs_out or fs < 0 or not 1 / MAX_RATIO <= fs_out / fs <= MAX_RATIO:
        return Fraction(1)
    return exact_ratio(float(fs), float(fs_out))


def required_ratio(spec: MethodSpec[Any]) -> Fraction:
    check_rates(spec)
    return ratio_of(spec.fs, {OUTPUT_RATE: spec.parameters.fs_out})


def check_rates(spec: MethodSpec[Any]) -> None:
    fs_out = spec.parameters.fs_out
    if spec.fs is None:
        raise SpecError("fs", "is missing; a change of rate needs the input's as well as the output's.")
    if fs_out is None:
        raise SpecError("fs_out", "is missing; give the output's sample rate in Hz.")
    if not 1 / MAX_RATIO <= fs_out / spec.fs <= MAX_RATIO:
        raise SpecError(
            "fs_out",
            f"must lie within {MAX_RATIO:,} times of the input's {spec.fs:.10g} Hz, not at {fs_out:.10g} Hz.",
        )

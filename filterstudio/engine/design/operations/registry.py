"""The operations by name. The Filter menu, its dialogs, the command line and the API read this table."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Generic

import numpy as np

from filterstudio.engine.analysis.check import peak_gain
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.units import counted
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.composing import chain_of
from filterstudio.engine.design.editing.stages import followed_by
from filterstudio.engine.design.editing.trimming import trimmed
from filterstudio.engine.design.even_transitions import evened
from filterstudio.engine.design.operations import cepstrum, frequency, inverse, phase
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.cascade import in_series
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.filter_2d import MAX_SIZE
from filterstudio.engine.processing.images.lifting import LIFT_LABELS, Lift, lifted
from filterstudio.engine.spec.parameters import (
    Kind,
    MethodSpec,
    NoParameters,
    P,
    Parameter,
    declare,
    needed,
    parameters_of,
    typed_spec,
)
from filterstudio.engine.spec.requirements import MaskConvention, Requirements


class Bands(Enum):
    """What becomes of the bands that judged the filter."""

    KEPT = auto()
    MIRRORED = auto()
    DROPPED = auto()


@dataclass(frozen=True)
class Request(Generic[P]):
    filter: Filter
    arguments: MethodSpec[P]  # the filter's rate, and the operation's parameters
    other: Filter | None
    progress: Progress


@dataclass(frozen=True)
class Result:
    filter: Filter
    bands: Bands = Bands.KEPT
    note: str = ""
    fs: float | None = None
    kernel: Array | None = None  # of a result in 2-D
    convention: MaskConvention = MaskConvention.CENTRED  # of the report on the original
    spec: Spec | None = None  # of a result that keeps its stages


@dataclass(frozen=True)
class Operation:
    name: str
    label: str
    summary: str
    run: Callable[[Request[Any]], Result] | None
    parameter_type: type = NoParameters
    needs_other: bool = False
    # In place of `run`, for one that rearranges stages and so leaves each of them editable.
    rearrange: Callable[[CheckedDesign, CheckedDesign | None, Any], Spec] | None = None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return parameters_of(self.parameter_type)

    def arguments(self, fs: float | None, options: Mapping[str, Any]) -> MethodSpec[Any]:
        return typed_spec(self.parameter_type, Requirements(fs=fs), options)


def _at_a_frequency(spec: "MethodSpec[Normalise]") -> bool:
    given = spec.parameters
    return given.at == "frequency" or (given.at is None and given.frequency is not None)


@dataclass(frozen=True)
class FirInverse:
    taps: int = declare(
        "Taps", Kind.INTEGER, "More taps equalise more closely.", minimum=1, maximum=inverse.MAX_INVERSE_TAPS,
        when_absent="255", default=255,
    )  # fmt: skip
    delay: int | None = declare(
        "Delay", Kind.INTEGER, "Of the filter and its inverse together. Zeros outside the circle need some.",
        unit="samples", minimum=0, when_absent="centred",
    )  # fmt: skip
    floor_db: float = declare(
        "Floor", Kind.NUMBER,
        "Gains this far below the peak are given up. A lower floor is more exact, "
        "and lifts more noise.",
        unit="dB", minimum=-120, maximum=20, when_absent="-40 dB", default=-40.0,
    )  # fmt: skip


@dataclass(frozen=True)
class Shift:
    by: float = needed("By", Kind.FREQUENCY, "Negative moves it down.", 0.25, signed=True)


@dataclass(frozen=True)
class To2d:
    lift: str = declare(
        "By", Kind.CHOICE,
        "The McClellan transform gives nearly circular contours; separable ones are square.",
        choices=tuple(LIFT_LABELS.items()),
    )  # fmt: skip


@dataclass(frozen=True)
class Normalise:
    at: str | None = declare(
        "At", Kind.CHOICE, "Where the gain is set.",
        choices=(("peak", "The peak"), ("dc", "DC"), ("nyquist", "Nyquist"), ("frequency", "A frequency")),
        default=None,
    )  # fmt: skip
    frequency: float | None = declare(
        "Frequency", Kind.FREQUENCY, "Where the gain is set.", start=0.1, applies=_at_a_frequency,
        required=_at_a_frequency, signed=True,
    )  # fmt: skip
    to: float = declare(
        "Gain", Kind.NUMBER, "Linear.", minimum=1e-30, maximum=1e30, when_absent="1", default=1.0,
    )  # fmt: skip


@dataclass(frozen=True)
class Stages:
    rank: int = declare(
        "Rank", Kind.INTEGER, "In the search's list, where 1 is the cheapest.", minimum=1,
        when_absent="1", default=1,
    )  # fmt: skip


def _rephased(change: Callable[[Filter, Progress], Filter]) -> Callable[[Request[Any]], Result]:
    def run(request: Request[Any]) -> Result:
        result = change(request.filter, request.progress)
        before, after = request.filter.stages[0].taps, result.stages[0].taps
        error = 0.0 if before is None or after is None else cepstrum.magnitude_error(before, after)
        note = (
            f"The magnitude changed by up to {error:.2g} of its peak."
            if error > cepstrum.WANTED_ERROR
            else ""
        )
        return Result(result, note=note)

    return run


def _inverse(request: Request[Any]) -> Result:
    result, delay = inverse.exact_inverse(request.filter)
    note = f"To stay causal, the inverse leaves the filter's delay of {counted(delay, 'sample')}."
    return Result(result, Bands.DROPPED, note if delay else "")


def _fir_inverse(request: Request[FirInverse]) -> Result:
    given = request.arguments.parameters
    result, delay, error = inverse.fir_inverse(request.filter, given.taps, given.delay, given.floor_db)
    level = 10 * math.log10(max(error, 1e-32))
    return Result(
        result,
        Bands.DROPPED,
        f"The filter and this inverse make a delay of {delay} samples, "
        f"with an error of {level:.1f} dB where the gain is 10 dB over the floor.",
    )


def _cascade(request: Request[Any]) -> Result:
    assert request.other is not None
    return Result(in_series(request.filter, request.other))


def _chain(design: CheckedDesign, other: CheckedDesign | None, _: NoParameters) -> Spec:
    assert other is not None
    return followed_by(design.spec, other.spec)


def _shift(request: Request[Shift]) -> Result:
    fraction = request.arguments.parameters.by / request.arguments.nyquist
    return Result(frequency.shifted(request.filter, fraction), Bands.DROPPED)


def _normalise(request: Request[Normalise]) -> Result:
    given, peak = request.arguments.parameters, peak_gain(request.filter)[1]
    omega = {"dc": 0.0, "nyquist": math.pi}.get(given.at or "peak")
    if given.frequency is not None:
        omega = request.arguments.omega(given.frequency)
    present = peak if omega is None else float(np.abs(request.filter.response(np.array([omega])))[0])
    usual = float(np.abs(request.filter.response(np.linspace(-3.1, 3.1, 32))).max())
    if present <= 1e-13 * usual or (not request.filter.is_stable and present > 1e12 * usual):
        raise FilterStudioError(
            "The gain there is zero or infinite, so no factor can set it; choose another place."
        )
    return Result(frequency.scaled(request.filter, given.to / present))


def _to_2d(request: Request[To2d]) -> Result:
    filter_2d = lifted(request.filter, Lift(request.arguments.parameters.lift))
    note = f"The kernel was cut to {MAX_SIZE} taps a side." if max(filter_2d.shape) > MAX_SIZE else ""
    return Result(request.filter, Bands.DROPPED, note, kernel=filter_2d.kernel)


OPERATIONS = {
    operation.name: operation
    for operation in (
        Operation(
            "minimum-phase", "Minimum phase", "The same magnitude with the least delay.",
            _rephased(phase.minimum_phase),
        ),
        Operation(
            "maximum-phase", "Maximum phase", "The same magnitude, with every zero outside the circle.",
            _rephased(phase.maximum_phase),
        ),
        Operation(
            "all-pass-part", "All-pass part",
            "What must follow the minimum-phase part to give the filter back.",
            lambda request: Result(phase.all_pass_part(request.filter), Bands.DROPPED),
        ),
        Operation(
            "stabilise", "Stabilise", "Reflect the poles outside the circle; the magnitude stays.",
            lambda request: Result(phase.stabilised(request.filter)),
        ),
        Operation("inverse", "Inverse", "The exact equaliser, if it is stable.", _inverse),
        Operation(
            "fir-inverse", "FIR inverse", "The least-squares equaliser, which exists for any stable filter.",
            _fir_inverse, FirInverse,
        ),
        Operation(
            "chain", "Cascade", "This filter and another in series, as a chain whose stages stay editable.",
            None, needs_other=True, rearrange=_chain,
        ),
        Operation(
            "cascade", "Multiply out", "This filter and another in series, as one set of coefficients.",
            _cascade, needs_other=True,
        ),
        Operation(
            "trim", "Trim the gain", "Lower the gain until a full-scale tone clips after no stage.", None,
            rearrange=lambda design, *_: trimmed(design),
        ),
        Operation(
            "even-transitions", "Even the transitions",
            "Narrow each transition to the narrowest, so that the gain has no room to swing in it.", None,
            rearrange=lambda design, *_: evened(design.spec),
        ),
        Operation(
            "stages", "Edit as stages", "What a search found, or a runner-up, as an ordinary chain.",
            None, Stages, rearrange=lambda design, _, given: chain_of(design, given.rank),
        ),
        Operation(
            "mirror", "Mirror the spectrum", "Multiply by (-1)^n: DC and Nyquist change places.",
            lambda request: Result(frequency.shifted(request.filter, 1.0), Bands.MIRRORED),
        ),
        Operation(
            "shift", "Shift in frequency", "Move the whole response; the filter becomes complex.", _shift,
            Shift,
        ),
        Operation(
            "to-2d", "Make a 2-D kernel", "A kernel for images, from this 1-D filter.", _to_2d, To2d,
        ),
        Operation(
            "normalise", "Normalise the gain", "Scale the filter to have a given gain at one place.",
            _normalise, Normalise,
        ),
    )
}  # fmt: skip

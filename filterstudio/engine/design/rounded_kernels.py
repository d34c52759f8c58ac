"""A 2-D design in a number format. In fixed point its taps keep their sum, so flat areas keep their level."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.check_2d import check_2d
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.checking import designed_and_checked
from filterstudio.engine.design.design import Design
from filterstudio.engine.filters.filter_2d import MAX_SIZE, Filter2D
from filterstudio.engine.realization.graph.number_formats import FixedPoint, FloatingPoint
from filterstudio.engine.realization.graph.section import Coefficients
from filterstudio.engine.realization.settings import RANGES, Numbers, RealizationSettings

_SNAP_DIGITS = 4  # of a last bit: taps that differ by less are equal but for the design's own rounding
_NOTABLE_DEPARTURE = 0.01


@dataclass(frozen=True, eq=False)
class RoundedKernel:
    design: Design  # with the rounded taps, and the report on them
    taps: Coefficients
    how: RealizationSettings
    warnings: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        if not isinstance(self.taps.format, FixedPoint):
            return self.how.number_words
        return f"{self.how.number_words}; the taps are whole numbers over 2^{self.taps.format.fraction}"


def rounded_kernel(design: Design, how: RealizationSettings, progress: Progress) -> RoundedKernel:
    ideal = design.filter_2d
    assert ideal is not None
    if ideal.shape != ideal.kernel.shape:
        raise FilterStudioError(
            f"A kernel is rounded, or written as C, up to {MAX_SIZE} taps a side; shrink it."
        )
    if how.numbers is Numbers.FLOAT64:
        return RoundedKernel(design, Coefficients(ideal.kernel), how)
    taps = _in_fixed_point(ideal.kernel, how) if how.is_fixed else _in_float32(ideal.kernel)
    if not taps.values.any():
        key = "coefficient_bits" if how.is_fixed else "numbers"
        raise SpecError(key, "the kernel rounds to nothing but zeros; use more bits, or raise its gain.")
    rounded = Filter2D.of(taps.values)
    outcome = dataclasses.replace(design.outcome, filter=rounded.section, filter_2d=rounded)
    if design.parts:
        report = check_2d(rounded, design.spec.requirements(), design.spec.regions, progress)
    else:
        report = designed_and_checked(design.spec, progress, outcome)[1]
    made = dataclasses.replace(design, outcome=outcome, report=report)
    return RoundedKernel(made, taps, how, _departure_warnings(ideal, rounded))


def _departure_warnings(ideal: Filter2D, rounded: Filter2D) -> tuple[str, ...]:
    omega = np.linspace(-np.pi, np.pi, 4 * max(*ideal.shape, 16) + 1)
    wanted = ideal.on_grid(omega, omega)
    moved = np.abs(rounded.on_grid(omega, omega) - wanted).max() / np.abs(wanted).max()
    if moved <= _NOTABLE_DEPARTURE:
        return ()
    return (f"Rounding moves the response by up to {moved:.0%} of its peak; use more bits.",)


def _in_float32(kernel: Array) -> Coefficients:
    if np.abs(kernel).max() > np.finfo(np.float32).max:
        raise SpecError("numbers", "a tap is too large for float32; use float64, or lower the gain.")
    return Coefficients(kernel.astype(np.float32).astype(float), FloatingPoint.FLOAT32)


def _in_fixed_point(kernel: Array, how: RealizationSettings) -> Coefficients:
    """At the finest binary point with which the taps fit, and any sum of them fits the accumulator."""
    bits, peak = how.coefficient_bits, float(np.abs(kernel).max())
    finest = min(bits - math.frexp(peak)[1], RANGES["fraction_bits"][1])
    key, problem = "coefficient_bits", f"the tap {peak:.6g} does not fit {bits} bits"
    for fraction in range(finest, -1, -1) if how.fraction_bits is None else [how.fraction_bits]:
        if fraction > finest:
            break
        words, format = words_with_the_same_sum(np.ldexp(kernel, fraction)), FixedPoint(bits, fraction)
        if words.min() < -format.limit or words.max() >= format.limit:
            continue
        if largest_sum(words, fraction, how.data_bits).bit_length() < how.accumulator_bits:
            return Coefficients(np.ldexp(words, -fraction), format)
        key, problem = "accumulator_bits", f"{how.accumulator_bits} bits cannot hold the kernel's largest sum"
    if how.fraction_bits is not None:
        raise SpecError("fraction_bits", f"{problem} with {how.fraction_bits} after the point; use fewer.")
    raise SpecError(key, f"{problem}; use more, or lower the gain.")


def largest_sum(words: Array, fraction: int, data_bits: int) -> int:
    """With room for what rounding adds."""
    return (int(np.abs(words).sum()) << (data_bits - 1)) + (1 << fraction)


def words_with_the_same_sum(scaled: Array) -> Array:
    """Whole numbers near these. What plain rounding loses of the sum goes to the taps that lost the most."""
    snapped = np.round(scaled, _SNAP_DIGITS)
    words = np.rint(snapped).astype(np.int64).ravel()
    lost, missing = snapped.ravel() - words, round(math.fsum(scaled.ravel())) - int(words.sum())
    sign = 1 if missing > 0 else -1
    order = [k for k in np.argsort(-sign * lost, kind="stable").tolist() if scaled.flat[k]]
    twins = _twins(snapped)
    for k in order:
        if k == min(twins[k]) and sign * lost[k] > 0 and len(twins[k]) < 2 * sign * missing:
            words[twins[k]] += sign
            missing -= sign * len(twins[k])
    # Only the middle tap has no twin. Without one, the sum counts for more than the symmetry.
    middle = scaled.size // 2
    if scaled.size % 2 and scaled.flat[middle]:
        words[middle] += missing
    elif missing:
        sign = 1 if missing > 0 else -1
        order.sort(key=lambda k: sign * (words[k] - scaled.flat[k]))
        words[order[: abs(missing)]] += sign
    return words.reshape(scaled.shape)


def _twins(kernel: Array) -> list[list[int]]:
    """For each tap, the places that the kernel's own mirrorings and turns take it to."""
    places = np.arange(kernel.size).reshape(kernel.shape)
    moves = [places, places[::-1], places[:, ::-1], places[::-1, ::-1]]
    moves += [move.T for move in moves]
    kept = [move.ravel() for move in moves if np.array_equal(kernel.ravel()[move], kernel)]
    return [sorted(set(group)) for group in np.transpose(kept).tolist()]

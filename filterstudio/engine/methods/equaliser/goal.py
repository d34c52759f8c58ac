"""What the equaliser should do: its wanted gain on a grid, from the points or the measurement and target."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.units import counted
from filterstudio.engine.methods.equaliser.curves import Curve, Lines, octaves_of, read_curve
from filterstudio.engine.methods.equaliser.parameters import EqFit, TargetLevel
from filterstudio.engine.spec.parameters import MethodSpec

TOP = math.log2(0.99)  # in octaves from Nyquist, where a section's shape is squeezed to nothing
_MOST_POINTS = 512  # more than these are averaged in cells
_CELLS = 400
_LEAST_POINTS = 160
_BETWEEN_POINTS = 0.1  # the weight of a line between two points, which is a guess, beside theirs
_NARROWEST = 0.01  # octaves
_FLAT = Curve(Lines(np.array([-99.0, 99.0]), np.zeros(2)), Lines(np.array([-99.0, 99.0]), np.ones(2)))


@dataclass(frozen=True, eq=False)
class Goal:
    given: Curve  # the measurement, or else the points
    target: Curve | None  # of a measurement
    smoothing: float
    has_free_level: bool
    octaves: Floats
    weights: Floats  # they sum to 1
    wanted_db: Floats

    @property
    def omega(self) -> Floats:
        return math.pi * np.exp2(self.octaves)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.given.warnings, *(self.target.warnings if self.target else ()))

    def target_shift_db(self, gain_db: Floats) -> float:
        """How far the target is moved to meet the result of an equaliser with this gain."""
        return float(self.weights @ (gain_db - self.wanted_db)) if self.has_free_level else 0.0

    def error_db(self, gain_db: Floats) -> Floats:
        return gain_db - self.wanted_db - self.target_shift_db(gain_db)

    def rms_db(self, gain_db: Floats) -> float:
        return math.sqrt(self.weights @ self.error_db(gain_db) ** 2)


def goal_of(spec: MethodSpec[EqFit]) -> Goal:
    keys, target = spec.parameters, None
    if keys.measurement is None:
        key, given = "points", read_curve("points", keys.points or (), keys.points_unit, spec.nyquist)
    else:
        key = "measurement"
        given, target = read_curve(key, keys.measurement, keys.measurement_unit, spec.nyquist), _FLAT
        if keys.target is not None:
            target = read_curve("target", keys.target, keys.target_unit, spec.nyquist)
    low, high = _range(spec, key, given, target)
    octaves, weights, cell = _grid(given.level.octaves, low, high)
    weights = weights * given.weight.at(octaves, cell) * (target or _FLAT).weight.at(octaves, cell)
    if weights.max() <= 0:
        raise SpecError(key, "no frequency in the range has any weight; widen `range`, or raise a weight.")
    weights = np.maximum(weights, 0)  # a mean of zeros may round to less
    level = given.level.at(octaves, max(keys.smoothing, cell))
    wanted = target.level.at(octaves, cell) - level if target else level
    is_free = target is not None and keys.target_level == TargetLevel.MATCHED
    return Goal(given, target, keys.smoothing, is_free, octaves, weights / weights.sum(), wanted)


def _range(spec: MethodSpec[EqFit], key: str, given: Curve, target: Curve | None) -> tuple[float, float]:
    """Where the curves and the spec's range overlap, below Nyquist."""
    keys, known = spec.parameters, given.level.octaves

    def span(low: float, high: float) -> str:
        return " to ".join(spec.describe_frequency(float(f"{spec.nyquist * 2**x:.4g}")) for x in (low, high))

    low, high = float(known[0]), float(known[-1])
    if min(high, TOP) - low < _NARROWEST:
        raise SpecError(
            key, f"too little of the curve ({span(low, high)}) lies below Nyquist; widen it, or raise `fs`."
        )
    limits = {"target": target.level.octaves[[0, -1]]} if target else {}
    if keys.range is not None:
        if len(keys.range) != 2 or keys.range[0] >= keys.range[1]:
            raise SpecError("range", "give two frequencies, the lower one first.")
        limits["range"] = octaves_of(np.array(keys.range), spec.nyquist)
    for name, (start, end) in limits.items():
        if min(high, end, TOP) - max(low, start) < _NARROWEST:
            raise SpecError(
                name, f"must overlap the curve below Nyquist ({span(low, min(high, TOP))}); widen or move it."
            )
        low, high = max(low, start), min(high, end)
    count = int(np.count_nonzero((known > low - 1e-9) & (known < high + 1e-9)))
    if keys.sections > count:
        raise SpecError(
            "sections",
            f"{counted(keys.sections, 'section')} cannot be fitted to {counted(count, 'point')} in the "
            "range; ask for fewer sections, or give more points.",
        )
    return low, min(high, TOP)


def _grid(known: Floats, low: float, high: float) -> tuple[Floats, Floats, float]:
    """The octaves to fit at, their weights, and the width of the cell that each is a mean over.

    Every octave weighs the same, however many points it has. Wide gaps are filled, or a narrow section
    could do as it liked in one.
    """
    knots = np.concatenate([[low], known[(known > low + 1e-9) & (known < high - 1e-9)], [high]])
    if len(knots) > _MOST_POINTS:
        return np.linspace(low, high, _CELLS), np.ones(_CELLS), (high - low) / _CELLS
    gaps = np.diff(knots)
    pieces = np.ceil(gaps * _LEAST_POINTS / (high - low) - 1e-9).astype(int)
    octaves, weights = [knots], [np.gradient(knots)]
    for start, gap, count in zip(knots, gaps, pieces, strict=False):
        if count > 1:
            octaves.append(start + gap * np.arange(1, count) / count)
            weights.append(np.full(count - 1, _BETWEEN_POINTS * gap / count))
    order = np.argsort(np.concatenate(octaves))
    return np.concatenate(octaves)[order], np.concatenate(weights)[order], 0.0

"""The shortest FIR filter for one slot. Frequencies are fractions of that slot's Nyquist."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.fir.equiripple import length_formula
from filterstudio.engine.methods.fir.ideal import Piece
from filterstudio.engine.methods.fir.linear_phase import Layout
from filterstudio.engine.methods.fir.remez.exchange import Stop, exchange
from filterstudio.engine.methods.fir.remez.half_band import HalfBand
from filterstudio.engine.methods.fir.remez.levelled import Levelled
from filterstudio.engine.methods.fir.remez.problem import Problem, Zone
from filterstudio.engine.methods.fir.remez.start import first_reference
from filterstudio.engine.methods.multirate.cosines import Cosines
from filterstudio.engine.methods.multirate.joint import ENOUGH, Budget, Whole, fitted
from filterstudio.engine.methods.multirate.low_pass import LowPass

LONGEST_EXCHANGE = 6000  # a longer stage is windowed, which is at once
_LONGEST_DIRECT = 3600  # past this, a narrow stage is interpolated from a shorter one
_PROTOTYPE_TAPS, _WIDEST_PROTOTYPE = 700, 0.35
_FINE_SEARCH = 400  # past this length, a search stops within a hundredth
_KAISER_MARGIN_DB = 1.5

Trial = tuple[float, Floats]  # the error over the tolerance, and the taps


@dataclass(frozen=True)
class Bands:
    pass_edge: float
    stopbands: tuple[tuple[float, float], ...]
    ripple: float
    leakage: float
    falls: bool = False  # as 1/f, so that many images do not add up

    @property
    def estimate(self) -> float:
        width = math.pi * (self.stopbands[0][0] - self.pass_edge)
        length = length_formula(min(self.ripple, self.leakage), max(self.ripple, self.leakage), width)
        return 1.06 * length if self.falls else length

    @property
    def nepers(self) -> float:
        return max(-math.log(self.ripple * self.leakage) / 2 - 1.5, 1.0)

    @property
    def zones(self) -> list[Zone]:
        weight = 1 / self.leakage / (math.pi * self.stopbands[0][0] if self.falls else 1)
        stops = [Zone(Piece(*span, 0, 0), weight, power=1 if self.falls else 0) for span in self.stopbands]
        return [Zone(Piece(0, self.pass_edge, 1, 1), 1 / self.ripple), *stops]


def general(bands: Bands, progress: Progress, *, odd_only: bool) -> Floats | None:
    stretch = min(bands.estimate / _PROTOTYPE_TAPS, _WIDEST_PROTOTYPE / bands.stopbands[0][0])
    if bands.estimate > _LONGEST_DIRECT and stretch > 2:
        return _from_a_prototype(bands, stretch, progress)
    if bands.estimate > LONGEST_EXCHANGE:
        return windowed(bands)

    def trial(length: int) -> Trial:
        layout = Layout(length, odd=False)
        excess, half = _exchanged(Problem(bands.zones, layout), progress)
        return excess, layout.mirrored(half)

    taps = _shortest(trial, range(3, 2 * LONGEST_EXCHANGE, 2), bands.estimate, bands.nepers)
    if taps is None:
        return windowed(bands)
    while not odd_only and 2 < len(taps) < _FINE_SEARCH:
        excess, shorter = trial(len(taps) - (1 if len(taps) % 2 else 2))
        if excess > ENOUGH:
            break
        taps = shorter
    return taps


def _from_a_prototype(bands: Bands, stretch: float, progress: Progress) -> Floats | None:
    """A long, narrow filter is a short and wide one, with samples put between its own by a windowed sinc."""
    pass_edge, stop_edge = stretch * bands.pass_edge, stretch * bands.stopbands[0][0]
    wide = Bands(pass_edge, ((stop_edge, 1.0),), 0.98 * bands.ripple, 0.96 * bands.leakage, bands.falls)
    if (prototype := general(wide, progress, odd_only=True)) is None:
        return None
    tolerance = min(0.01 * bands.ripple, 0.2 * bands.leakage)
    reach = (
        0.55 * _level_db(tolerance) / (2.285 * 2 * math.pi * (1 - stop_edge))
    )  # in the prototype's samples
    places = np.arange(math.floor(stretch * (len(prototype) // 2 + reach)) + 1) / stretch
    near = np.floor(places).astype(int)[:, None] + np.arange(-math.ceil(reach), math.ceil(reach) + 1)
    distance, beta = places[:, None] - near, _beta(tolerance)
    window = np.i0(beta * np.sqrt(np.maximum(1 - (distance / reach) ** 2, 0))) / np.i0(beta)
    kernel = np.where(np.abs(distance) < reach, np.sinc(distance) * window, 0.0)
    margin = 2 * math.ceil(reach) + 2
    half = np.sum(kernel * np.pad(prototype, margin)[near + margin + len(prototype) // 2], axis=1) / stretch
    return np.concatenate([half[:0:-1], half])


def half_band(edge: float, tolerance: float, progress: Progress) -> Floats | None:
    shape, bands = HalfBand(edge, 1, 1 / tolerance, True), Bands(edge, ((1 - edge, 1),), tolerance, tolerance)

    def trial(length: int) -> Trial:
        excess, inner = _exchanged(shape.inner(length), progress)
        return excess, Layout(length, odd=False).mirrored(shape.half_taps(inner))

    return _shortest(trial, range(3, 2 * LONGEST_EXCHANGE, 4), bands.estimate, bands.nepers)


def nyquist(bands: Bands, factor: int, longest: int, progress: Progress) -> Floats | None:
    """Its zero taps break the alternation theorem, so the joint optimiser fits it, from a windowed sinc."""
    wanted = LowPass(bands.pass_edge / 2, bands.stopbands[0][0] / 2, bands.ripple, bands.leakage)

    def trial(length: int) -> Trial:
        offsets = np.arange(length) - length // 2
        taps = np.where(offsets % factor, np.sinc(offsets / factor), 0.0) * np.kaiser(
            length, _beta(bands.leakage)
        )
        taps[length // 2] = 1
        start = Whole((Cosines.of(taps / factor, Fraction(1), 1, factor),), wanted)
        found = fitted(start, Budget(0.1, progress))
        return found.excess, found.stages[0].taps

    lengths = [length for length in range(3, longest + 1, 2) if (length // 2) % factor]
    found = None
    for length in lengths[::-1][:6]:
        excess, taps = trial(length)
        if excess > ENOUGH:
            break
        found = taps
    return found


def windowed(bands: Bands) -> Floats:
    tolerance, stop_edge = min(bands.ripple, bands.leakage), bands.stopbands[0][0]
    length = windowed_length(bands)
    taps = np.sinc((bands.pass_edge + stop_edge) / 2 * (np.arange(length) - length // 2))
    taps *= np.kaiser(length, _beta(tolerance))
    return (taps + taps[::-1]) / (2 * taps.sum())


def windowed_length(bands: Bands) -> int:
    """Kaiser's formula falls short at high attenuation, so it gets a margin."""
    level_db = _level_db(min(bands.ripple, bands.leakage))
    width = math.pi * (bands.stopbands[0][0] - bands.pass_edge)
    return math.ceil((1 + level_db / 2500) * max(level_db - 7.95, 13) / (2.285 * width)) | 1


def _level_db(tolerance: float) -> float:
    return -20 * math.log10(tolerance) + _KAISER_MARGIN_DB


def _beta(tolerance: float) -> float:
    return max(0.1102 * (_level_db(tolerance) - 8.7), 0.0)


def _exchanged(problem: Problem, progress: Progress) -> tuple[float, Floats]:
    with np.errstate(all="ignore"):
        start = Levelled(problem, first_reference(problem), progress)
        fit = exchange(start, progress, Stop(enough=0.9 * ENOUGH, hopeless=1.0))
    return (fit.lower if fit.lower > 1 else fit.upper), fit.half


def _shortest(trial: Callable[[int], Trial], lengths: range, estimate: float, nepers: float) -> Floats | None:
    """The error's logarithm falls nearly straight with the length, so a few trials bracket it."""
    missing, meeting, best = -1, len(lengths), None
    wanted = estimate
    for _ in range(24):
        index = min(max(math.ceil((wanted - lengths.start) / lengths.step), missing + 1), meeting - 1)
        excess, taps = trial(lengths[index])
        if excess <= ENOUGH:
            meeting, best = index, taps
        else:
            missing = index
        if meeting - missing <= 1 or (
            best is not None and len(best) > _FINE_SEARCH and meeting - missing < meeting / 80
        ):
            break
        change = math.log(min(max(excess, 0.1), 10)) / nepers
        least = 0.008 if lengths[index] > _FINE_SEARCH else 0.0
        wanted = lengths[index] * (1 + (min(change, -least) if excess <= ENOUGH else max(change, least)))
    return best

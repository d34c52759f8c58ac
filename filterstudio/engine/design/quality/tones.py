"""The SNR of a realization: the worst for a half-scale tone in the passband, against the ideal filter."""

import math

import numpy as np

from filterstudio.engine.analysis.delay import ringing
from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.graph.graph import Graph
from filterstudio.engine.realization.simulation import Simulator
from filterstudio.engine.spec.mask import mask_of

_HALF_SCALE, _LOUDEST_OUTPUT = 0.5, 0.95
_HALF_POWER = 0.7071
_POINTS = 257
# Places in the passband. They are no simple fractions, since a tone of short period rounds alike each time.
_PLACES = (0.4871, 0.0213, 0.1709, 0.3137, 0.7219, 0.8867, 0.9931)
_FEWEST_OUTPUTS, _LONGEST, _PERIODS = 1 << 13, 1 << 20, 3


class Tones:
    """It keeps each tone's ideal output, so many realizations of one design are measured quickly."""

    def __init__(self, design: Design) -> None:
        if not design.filter.is_real:
            raise SpecError("snr_db", "a complex filter is realized in float64 only; leave the SNR out.")
        if not design.report.stable:
            raise SpecError("snr_db", "an unstable filter has no SNR; make the design stable first.")
        self._design, self._runs = design, dict[tuple[float, float], tuple[Array, Floats]]()
        self.amplitude = min(_HALF_SCALE, _LOUDEST_OUTPUT / design.report.peak_gain)
        self.omega = _passband(design)
        self._response = design.filter.response(self.omega)
        self.power = (self.amplitude * np.abs(self._response)) ** 2 / 2
        self.middle, *others = (self._place(share) for share in _PLACES)
        self._tried = [self.middle, *others]

    def _place(self, share: float) -> float:
        """Between two points, unless a stopband lies there."""
        gaps = np.diff(self.omega, append=self.omega[-1])
        index = int(share * (len(self.omega) - 1))
        return float(self.omega[index] + 0.382 * min(gaps[index], gaps[max(index - 1, 0)]))

    def ceiling_db(self, data_bits: int) -> float:
        """What rounding the output alone leaves, where the passband is lowest."""
        return 10 * math.log10(self.power.min() / output_noise(data_bits))

    def errors(self, filter: Filter) -> Floats:
        """The power by which each tone is off with these coefficients."""
        with np.errstate(all="ignore"):
            return (self.amplitude * np.abs(filter.response(self.omega) - self._response)) ** 2 / 2

    def snr_db(
        self, graph: Graph, filter: Filter, progress: Progress, give_up_below: float = -math.inf
    ) -> float:
        """Bit for bit, at tones across the passband and where the rounded coefficients are furthest off."""
        simulator, worst = Simulator(graph), math.inf
        furthest = float(self.omega[np.nan_to_num(self.errors(filter) / self.power).argmax()])
        for omega in (furthest, *self._tried):
            error, ideal = self.run(simulator, omega, progress)
            with np.errstate(all="ignore"):
                ratio = np.mean(ideal**2) / np.mean(error**2)
                worst = min(worst, float(np.nan_to_num(10 * np.log10(ratio), nan=-np.inf, posinf=np.inf)))
            if worst < give_up_below:
                break
        return worst

    def run(self, simulator: Simulator, omega: float, progress: Progress) -> tuple[Floats, Floats]:
        """The error and the ideal output, once the tone has settled."""
        progress.check()
        if (omega, simulator.full_scale) not in self._runs:
            words = simulator.words(self.tone(omega))
            self._runs[omega, simulator.full_scale] = words, self._design.apply(words / simulator.full_scale)
        words, ideal = self._runs[omega, simulator.full_scale]
        output = simulator.run(words, progress)[0] / simulator.output_scale
        settled = slice(len(output) // 3, min(len(output), len(ideal)))
        return output[settled] - ideal[settled], ideal[settled]

    def tone(self, omega: float, fewest_outputs: int = _FEWEST_OUTPUTS) -> Floats:
        filter = self._design.filter
        ratio = float(filter.rate_ratio)
        periods = _PERIODS * 2 * math.pi / max(min(omega, abs(math.pi - omega)), 1e-9)
        settling = 3 * ringing(filter, 1e-2)
        length = max(fewest_outputs / ratio, min(periods, 4 * settling), settling)
        return self.amplitude * np.sin(omega * np.arange(int(min(length, _LONGEST / max(ratio, 1)))) + 0.7)


def output_noise(data_bits: int) -> float:
    return 4.0 ** (1 - data_bits) / 12


def _passband(design: Design) -> Floats:
    """The bands that pass. Without any, wherever the gain is within 3 dB of 1, or of a lower peak."""
    filter, parts = design.filter, []
    shares = np.linspace(0.0037, 0.9983, _POINTS)
    for limits in (limits for limits in mask_of(design.requirements) if limits.passes):
        omega = limits.low + (limits.high - limits.low) * shares
        gain = np.abs(filter.response(omega))
        parts.append(omega[gain >= gain.max() / 2])  # a slope can run down to nothing
    if parts:
        return np.concatenate(parts)
    top = math.pi * min(float(filter.rate_ratio), 1.0)
    poles = filter.feedback_poles[filter.feedback_poles.imag >= 0][:64]
    around = np.angle(poles)[:, None] + np.outer(1 - np.abs(poles), np.sinh(np.linspace(-3, 3, 24)))
    ends = top * np.geomspace(1e-6, 0.5, 128)
    omega = np.unique(np.concatenate([top * shares, around.ravel(), ends, top - ends]))
    omega = omega[(omega > 0) & (omega < top)]
    gain = np.abs(filter.response(omega))
    omega = omega[gain >= _HALF_POWER * min(gain.max(), 1.0)]
    # Of the points that crowd at either end, only those count that the band's own width sets apart.
    apart = np.minimum(omega, top - omega) >= 1e-3 * min(omega[-1], top - omega[0])
    return omega[apart] if apart.any() else omega

"""What rounding and overflow of the data do to a structure, apart from the rounding of its coefficients.

Tones are run bit for bit and compared with the same coefficients in double precision. Levels are shares of
full scale.
"""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.delay import ringing
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.graph.cost import cost_of
from filterstudio.engine.realization.graph.graph import (
    Graph,
    Parallel,
    in_order,
    rate_ratio,
    sections,
)
from filterstudio.engine.realization.graph.number_formats import FixedPoint, Rounding, fixed
from filterstudio.engine.realization.graph.pace import changes_rate
from filterstudio.engine.realization.graph.section import INPUT, Node, Section
from filterstudio.engine.realization.graph.terms import rounded_nodes
from filterstudio.engine.realization.graph.transfer import ancestors, gains_to_output, is_recursive
from filterstudio.engine.realization.passes.quantise import in_float64
from filterstudio.engine.realization.passes.stand_ins import with_stand_ins
from filterstudio.engine.realization.simulation import Simulator
from filterstudio.engine.spec.mask import Limits

QUIET = 0.1  # -20 dBFS, where the gain is measured
LOUD = 0.89  # -1 dBFS, where nothing may overflow
_SHORTEST, _LONGEST = 1 << 12, 1 << 17
_FEWEST_OUTPUTS = 1 << 9  # where the rate falls
_WORK_PER_TONE = 1 << 22  # multiplies
_MOST_WORK_PER_TONE = 1 << 28
_MOST_TONES = 44
_MOST_RIPPLES = 6
_MOST_RESONANCES = 9
_AS_NOISE = 0.1  # passing a limit by less than this share of the tolerance is judged only as noise
_UNTRIED = 1.25  # a tone between those that are tried can be changed by this much more
# Places in a band. They are no simple fractions, since a tone of short period rounds alike each time.
_MIDDLE = 0.4871
_IN_A_PASSBAND = (0.0593, 0.1709, 0.3137, 0.7219, 0.8867)
_FROM_THE_EDGE = (0.0011, 0.0073, 0.031)  # as shares of the edge's frequency


@dataclass(frozen=True)
class StrayTone:
    """A quiet tone whose gain can be outside its band's limits."""

    omega: float
    gain: float
    wanted: float


@dataclass(frozen=True)
class DataPath:
    noise: float  # RMS, with any bias
    dead_band: float  # how far an output at DC or Nyquist can stick from its true value
    stray: StrayTone | None = None
    overflows_inside: bool = False


def measure(
    graph: Graph, filter: Filter, mask: tuple[Limits, ...], peak_gain: float, progress: Progress
) -> DataPath | None:
    """`filter` has the graph's coefficients. None if it is too large to run."""
    parts = list(sections(graph))
    if len(parts) == 1 and not is_recursive(graph):
        return DataPath(_fir_noise(parts[0]), 0.0)
    ratio = float(rate_ratio(graph))
    work = max(sum(len(table.values) for part in parts for table in part.tables.values()), 1)
    if changes_rate(graph):
        work = max(math.ceil(cost_of(graph).adds), 1)
    length = min(2 * ringing(filter, 1e-3), _LONGEST, _WORK_PER_TONE // work)
    shortest = math.ceil(min(_SHORTEST / ratio, max(_SHORTEST, _FEWEST_OUTPUTS / ratio)))
    length = max(length, shortest, 2 * filter.order)
    if work * length > _MOST_WORK_PER_TONE:
        return None
    simulator, exact = Simulator(graph), Simulator(in_float64(graph))
    quiet = QUIET / max(1.0, peak_gain / 2)
    noise, stray = 0.0, None
    resolution = 1 / simulator.output_scale / quiet if simulator.is_fixed else 0.0
    for limits, omega in _tones(mask, filter):
        progress.step("Measuring the rounding noise")
        runs = [_error(simulator, exact, quiet * _tone(place, length), progress) for place in omega]
        if not all(np.isfinite(error).all() for error, _ in runs):
            return DataPath(math.inf, 0.0)
        noise = max(noise, *(math.sqrt(np.mean(error**2)) for error, _ in runs))
        if limits is None or stray is not None:
            continue
        wanted, silent = np.abs(filter.response(omega)), np.array([is_silent for _, is_silent in runs])
        if limits.passes and silent.any():
            stray = StrayTone(omega[silent][0], 0.0, wanted[silent][0])
        else:
            change = max(
                _at_tone(error, place / ratio) for (error, _), place in zip(runs, omega, strict=True)
            )
            stray = _stray(limits, omega, wanted, _UNTRIED * change / quiet, resolution)
    if not any(part.is_fixed for part in parts):
        return DataPath(noise, 0.0, stray)
    overflows = any(
        simulator.run(simulator.words(LOUD / max(1.0, peak_gain) * _tone(omega, length)), progress)[1]
        for omega in _resonances(filter)
    )
    return DataPath(noise, dead_band_of(graph), stray, overflows)


def dead_band_of(graph: Graph) -> float:
    # A CIC filter's integrators round nothing in their loops, so they have no dead band.
    return max(_dead_band(with_stand_ins(graph), z)[0] for z in (1.0, -1.0))


def _tones(mask: tuple[Limits, ...], filter: Filter) -> list[tuple[Limits | None, Floats]]:
    """Some across each band, and several just inside each edge, where the poles are sharpest."""
    found: list[tuple[Limits | None, Floats]] = []
    for limits in sorted(
        (limits for limits in mask if limits.deviation), key=lambda limits: not limits.passes
    ):
        width = limits.high - limits.low
        places = (_MIDDLE, *_IN_A_PASSBAND) if limits.passes else (_MIDDLE,)
        omega = [limits.low + place * width for place in places]
        omega += [] if limits.passes else _ripple_peaks(limits, filter)
        for edge, inward in ((limits.low, 1), (limits.high, -1)):
            if 0 < edge < math.pi:
                omega += [edge + inward * share * min(edge, 10 * width) for share in _FROM_THE_EDGE]
            else:
                omega.append(edge + inward * _FROM_THE_EDGE[1] * width)
        if sum(len(tones) for _, tones in found) < _MOST_TONES:
            found.append((limits, np.array(omega)))
    return found or [(None, np.array(_resonances(filter)))]


def _ripple_peaks(limits: Limits, filter: Filter) -> list[float]:
    """A stopband has the least margin there. They crowd towards its edges, and so does the grid."""
    omega = limits.low + (limits.high - limits.low) * np.sin(np.linspace(0.003, 1.567, 701)) ** 2
    gain = np.abs(filter.response(omega))
    peaks = 1 + np.flatnonzero((gain[1:-1] > gain[:-2]) & (gain[1:-1] >= gain[2:]))
    return omega[peaks[np.argsort(-gain[peaks])][:_MOST_RIPPLES]].tolist()


def _resonances(filter: Filter) -> list[float]:
    """Where the values inside a structure peak: at its sharpest poles, or at either end."""
    poles = filter.feedback_poles[filter.feedback_poles.imag > 0]
    sharpest = poles[np.argsort(-np.abs(poles))][:_MOST_RESONANCES]
    lowest = max((1 - filter.pole_radius) / 8, 1e-9) if len(filter.feedback_poles) else 0.01
    return [*np.angle(sharpest).tolist(), lowest, _MIDDLE * math.pi, math.pi - lowest]


def _tone(omega: float, length: int) -> Floats:
    """It fades in over its first half, so that its start rings little."""
    n = np.arange(length)
    return np.cos(omega * n) * np.sin(np.pi * np.minimum(n / length, 0.5)) ** 2


def _error(simulator: Simulator, exact: Simulator, x: Floats, progress: Progress) -> tuple[Floats, bool]:
    """The output's error over the second half, and whether the output is all zeros where it should not be."""
    words = simulator.words(x)
    output = simulator.run(words, progress)[0] / simulator.output_scale
    wanted = exact.run(words.astype(float) / simulator.full_scale, progress)[0]
    output, wanted = output[len(output) // 2 :], wanted[len(wanted) // 2 :]
    return output - wanted, not output.any() and bool(np.abs(wanted).max() * simulator.output_scale > 1)


def _at_tone(error: Floats, omega: float) -> float:
    """The error's amplitude at the tone. With too few periods to tell, all of it but its mean."""
    if abs(math.remainder(omega, math.pi)) * len(error) < 4 * math.pi:
        return math.sqrt(2) * float(error.std())
    window = np.hanning(len(error))
    wave = np.exp(-1j * omega * np.arange(len(error)))
    return float(abs(2 * (error * window) @ wave / window.sum()))


def _stray(
    limits: Limits, omega: Floats, wanted: Floats, change: float, resolution: float
) -> StrayTone | None:
    """Rounding locks on to a tone erratically, so the largest change in a band may meet any tone in it.

    Only what the data's rounding adds counts here; the coefficients are judged by themselves.
    """
    slack = resolution + _AS_NOISE * (limits.deviation or 0.0)
    margin_above = np.maximum(limits.upper(omega) - wanted, 0)
    margin_below = (
        np.maximum(wanted - limits.lower(omega), 0) if limits.passes else np.full(len(omega), np.inf)
    )
    for margin, sign in ((margin_below, -1), (margin_above, 1)):
        if change > margin.min() + slack:
            index = int(margin.argmin())
            return StrayTone(omega[index], max(wanted[index] + sign * change, 1e-30), wanted[index])
    return None


def _fir_noise(section: Section) -> float:
    """One rounding of the sum, and one of each product whose low bits the accumulator drops."""
    node = section.named[section.output]
    if not isinstance(node.format, FixedPoint):
        count = sum(len(products.gains) for products in section.products(node))
        partial_sum = QUIET * sum(float(np.abs(section.gains(branch)).sum()) for branch in node.branches) / 2
        return float(np.finfo(np.float32).eps) * partial_sum * math.sqrt(count / 48)
    variance, bias = (1 / 12, _rounding_bias(node)) if node.dropped_bits else (0.0, 0.0)
    floored = sum(len(products.gains) for products in section.products(node) if products.right_shift > 0)
    step = 2.0**-node.dropped_bits
    variance, bias = variance + floored * step**2 / 12, bias + floored * step / 2
    return math.sqrt(variance + bias**2) * 2.0**-node.format.fraction


def _rounding_bias(node: Node) -> float:
    return 0.5 if node.rounding in (Rounding.FLOOR, Rounding.ZERO) else 0.0


def _dead_band(graph: Graph, z: float) -> tuple[float, float]:
    """The dead band at z = 1 or -1, and the gain there. A parallel form's gain is only a bound."""
    worst, onward = 0.0, 1.0
    for step in reversed(in_order(graph)):
        if isinstance(step, Parallel):
            bands, gains = zip(*(_dead_band(part, z) for part in step.parts), strict=True)
            band, gain = 2.0**step.shift * max(bands), 2.0**step.shift * sum(gains)
        elif isinstance(step, Section):
            band, gain = _section_dead_band(step, z)
        else:
            continue
        worst, onward = max(worst, onward * band), onward * gain
    return worst, onward


def _section_dead_band(section: Section, z: float) -> tuple[float, float]:
    """A value in a loop stays put while its feedback would move it by less than rounding takes away."""
    gains = gains_to_output(section, z)
    bands = [
        gains[node.name] * (0.5 + _rounding_bias(node)) * 2.0 ** -fixed(node.format).fraction
        for node in rounded_nodes(section)
        if section.is_fixed and node.name in ancestors(section, node.name) and not section.is_copy(node)
    ]
    return max(bands, default=0.0), gains[INPUT]

"""The spectrum of a realization's rounding noise, by the model and from a bit-true run."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.delay import ringing
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.quality.tones import Tones
from filterstudio.engine.realization.graph.cost import cost_of
from filterstudio.engine.realization.graph.graph import Graph, rate_ratio
from filterstudio.engine.realization.noise import predicted_noise
from filterstudio.engine.realization.passes.quantise import in_float64
from filterstudio.engine.realization.simulation import Simulator

_FEWEST_OUTPUTS, _USUAL_OUTPUTS, _MOST_SAMPLES = 1 << 10, 1 << 16, 1 << 20
_MOST_WORK = 1 << 28  # adds
_BANDS, _FEWEST_BINS = 120, 12
_FLOOR = 1e-30


@dataclass(frozen=True, eq=False)
class NoiseSpectrum:
    """Each level is that of white noise with the same density, in dB against a full-scale tone.

    `frequency` is in Hz at the output's rate, or without a rate in shares of its Nyquist frequency.
    The totals include any bias, which the curves leave out.
    """

    frequency: Floats
    predicted_db: Floats
    simulated_db: Floats
    predicted_total_db: float
    simulated_total_db: float


def noise_spectrum(design: Design, graph: Graph, progress: Progress) -> NoiseSpectrum:
    """The run is against the same coefficients in double precision, so their own error is left out."""
    progress.step("Measuring the noise's spectrum")
    error = _error(design, graph, progress)
    window = np.hanning(len(error))
    periodogram = np.abs(np.fft.rfft((error - error.mean()) * window)) ** 2 / (window @ window)
    omega = 2 * math.pi * np.arange(len(periodogram)) / len(error)
    noise, edges = predicted_noise(graph), _edges(len(periodogram))

    def in_bands(values: Floats) -> Floats:
        return np.add.reduceat(values, edges) / np.diff(edges, append=len(values))

    return NoiseSpectrum(
        in_bands(omega) / math.pi * (design.fs_out or 2) / 2,
        _level(in_bands(np.interp(omega, noise.omega, noise.density))),
        _level(in_bands(periodogram)),
        float(_level(noise.power)),
        float(_level(float(np.mean(error**2)))),
    )


def _error(design: Design, graph: Graph, progress: Progress) -> Floats:
    """A tone in the passband with noise on it keeps every value moving, as the model supposes."""
    tones, ratio = Tones(design), float(rate_ratio(graph))
    wanted = max(_USUAL_OUTPUTS / ratio, 32 * ringing(design.filter, 1e-2))
    length = int(min(wanted, _MOST_SAMPLES / max(ratio, 1), _MOST_WORK / max(cost_of(graph).adds, 1)))
    if length * ratio < _FEWEST_OUTPUTS or length < 2 * design.filter.order * min(ratio, 1):
        raise FilterStudioError("The structure is too large to be run here, so its noise has no spectrum.")
    x = 0.6 * np.sin(tones.middle * np.arange(length)) + np.random.default_rng(0).uniform(-0.3, 0.3, length)
    simulator = Simulator(graph)
    words = simulator.words(tones.amplitude * x)
    output = simulator.run(words, progress)[0] / simulator.output_scale
    exact = Simulator(in_float64(graph)).run(words / simulator.full_scale, progress)[0]
    return (output - exact)[len(output) // 8 :]


def _edges(bins: int) -> np.ndarray:
    """Bands that widen with frequency, each with enough bins for a steady mean."""
    edges = [2]
    for edge in np.geomspace(2, bins, _BANDS).astype(int).tolist():
        if edges[-1] + _FEWEST_BINS <= edge <= bins - _FEWEST_BINS:
            edges.append(edge)
    return np.array(edges)


def _level(power: Floats | float) -> Floats:
    return 10 * np.log10(np.maximum(2 * np.asarray(power), _FLOOR))

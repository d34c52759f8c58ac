"""The rounding noise at a graph's output, if each rounding adds white noise of its own."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Complexes, Floats
from filterstudio.engine.filters import polynomial
from filterstudio.engine.realization.graph.graph import (
    Downsample,
    Graph,
    Parallel,
    Upsample,
    in_order,
    rate_changes,
    sections,
)
from filterstudio.engine.realization.graph.number_formats import FixedPoint, fixed
from filterstudio.engine.realization.graph.rounding_errors import rounding_error
from filterstudio.engine.realization.graph.section import INPUT, Section
from filterstudio.engine.realization.graph.terms import polynomials_into, rounded_nodes
from filterstudio.engine.realization.graph.transfer import is_recursive, polynomials
from filterstudio.engine.realization.passes.stand_ins import with_stand_ins

_EVEN_POINTS, _MOST_EVEN_POINTS = 193, 4097
_MOST_POLES = 128
_MANY_SECTIONS = 16  # more get fewer points around each pole


@dataclass(frozen=True, eq=False)
class Noise:
    omega: Floats  # from 0 to pi, at the output's rate
    density: Floats  # its mean over that range is the variance
    bias: float

    @property
    def power(self) -> float:
        return float(np.trapezoid(self.density, self.omega)) / math.pi + self.bias**2


def predicted_noise(graph: Graph, also_at: Floats | None = None) -> Noise:
    """Of a stable graph. Of a CIC stage only the last rounding counts, which pruning stays below."""
    omega = np.union1d(_grid(graph), [] if also_at is None else also_at)
    with np.errstate(all="ignore"):
        return _through(graph, Noise(omega, np.zeros(len(omega)), 0.0))[0]


def _grid(graph: Graph) -> Floats:
    factor = max((change.factor for change in rate_changes(graph)), default=1)
    parts: list[Floats] = [np.linspace(0, math.pi, min(max(_EVEN_POINTS, 16 * factor), _MOST_EVEN_POINTS))]
    recursive = list(filter(is_recursive, sections(with_stand_ins(graph))))
    around = np.sinh(np.linspace(-7, 7, 41) if len(recursive) <= _MANY_SECTIONS else np.linspace(-4, 4, 13))
    for section in recursive:
        if len(a := polynomials(section)[1]) <= _MOST_POLES:
            poles = np.roots(np.trim_zeros(a, "b"))
            poles = poles[poles.imag >= 0]
            offsets = np.outer(1 - np.abs(poles), around)
            parts.append((np.angle(poles)[:, None] + offsets).ravel())
        else:
            parts.append(np.linspace(0, math.pi, _MOST_EVEN_POINTS))
    return np.clip(np.concatenate(parts), 0, math.pi)


def _through(graph: Graph, noise: Noise) -> tuple[Noise, Complexes | None]:
    """The noise that leaves, and the response if the rate stays the same."""
    omega = noise.omega
    response: Complexes | None = np.ones(len(omega), complex)
    for step in in_order(graph):
        gain: Complexes | None = None
        if isinstance(step, Upsample):
            noise = Noise(omega, _at(noise, omega * step.factor) / step.factor, noise.bias / step.factor)
        elif isinstance(step, Downsample):
            aliases = (omega + 2 * math.pi * np.arange(step.factor)[:, None]) / step.factor
            noise = Noise(omega, _at(noise, aliases).mean(axis=0), noise.bias)
        elif isinstance(step, Parallel):
            noise, gain = _parallel(step, noise)
        else:
            noise, gain = _section(step, noise)
        response = None if response is None or gain is None else response * gain
    return noise, response


def _at(noise: Noise, omega: Floats) -> Floats:
    return np.interp(np.abs((omega + math.pi) % (2 * math.pi) - math.pi), noise.omega, noise.density)


def _parallel(parallel: Parallel, noise: Noise) -> tuple[Noise, Complexes | None]:
    """What comes in is common to the parts. Where they change the rate, it is taken as if it were not."""
    is_at_one_rate = not any(rate_changes(part) for part in parallel.parts)
    entering = Noise(noise.omega, np.zeros(len(noise.omega)), 0.0) if is_at_one_rate else noise
    found, scale = [_through(part, entering) for part in parallel.parts], 2.0**parallel.shift
    density = scale**2 * np.sum([each.density for each, _ in found], axis=0)
    bias = scale * sum(each.bias for each, _ in found)
    if not is_at_one_rate:
        return Noise(noise.omega, density, bias), None
    gain = scale * np.sum([response for _, response in found if response is not None], axis=0)
    return Noise(
        noise.omega, density + noise.density * np.abs(gain) ** 2, bias + noise.bias * gain[0].real
    ), gain


def _section(section: Section, noise: Noise) -> tuple[Noise, Complexes | None]:
    if section.stand_in is not None:
        passed, gain = _through(with_stand_ins(section), noise)
        format = section.output_format
        is_last = isinstance(format, FixedPoint) and not section.named[section.output].is_modular
        rounding_power = 4.0 ** -fixed(format).fraction / 12 if is_last else 0.0
        return Noise(noise.omega, passed.density + rounding_power, passed.bias), gain
    gains = _gains_to_output(section, noise.omega)
    density, bias = noise.density * np.abs(gains[INPUT]) ** 2, noise.bias * gains[INPUT][0].real
    for node in rounded_nodes(section):
        error = rounding_error(section, node)
        density = density + error.variance * np.abs(gains[node.name]) ** 2
        bias += error.mean * gains[node.name][0].real
    return Noise(noise.omega, density, float(bias)), gains[INPUT]


def _gains_to_output(section: Section, omega: Floats) -> dict[str, Complexes]:
    """From the input, and from an error in each node."""
    names = [INPUT, *(node.name for node in rounded_nodes(section))]
    transposed = np.tile(np.eye(len(names), dtype=complex), (len(omega), 1, 1))
    for node in rounded_nodes(section):
        for source, gains in polynomials_into(section, node).items():
            transposed[:, names.index(source), names.index(node.name)] -= polynomial.evaluate(gains, omega)
    output = np.eye(len(names))[None, :, [names.index(section.output)]]
    try:
        return dict(zip(names, np.linalg.solve(transposed, output)[:, :, 0].T, strict=True))
    except np.linalg.LinAlgError:  # a pole on the circle
        return dict.fromkeys(names, np.full(len(omega), np.inf + 0j))

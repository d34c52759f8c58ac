"""How large each value in a graph can get, whatever goes in.

A value is the input through one impulse response, and each rounding error through another. So it is at most
the sum of their L1 norms, each times the largest that goes in there. No tail is left out: each is bounded.
"""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.realization.graph.graph import (
    Downsample,
    Graph,
    Parallel,
    Upsample,
    in_order,
    output_format,
)
from filterstudio.engine.realization.graph.number_formats import NumberFormat, fixed
from filterstudio.engine.realization.graph.rounding_errors import rounding_error
from filterstudio.engine.realization.graph.section import INPUT, Section
from filterstudio.engine.realization.graph.terms import polynomials_into, rounded_nodes
from filterstudio.engine.realization.graph.transfer import is_recursive

_MOST_STATES = 160
_BLOCK = 256
_MOST_WORK = 1 << 32  # multiplies, for one section
_MOST_SAMPLES = 1 << 23  # of its nodes' impulse responses together
_DECAYED, _NEGLIGIBLE, _LONGEST = 1e-7, 1e-7, 1 << 19
_MARGIN = 1.0001  # for the rounding of these sums themselves


@dataclass(frozen=True, eq=False)
class Signal:
    """Any samples within 1 through `impulse`, and anything within `rest`. Only each `stride`th is not 0."""

    impulse: Floats
    rest: float = 0.0
    stride: int = 1

    @staticmethod
    def within(bound: float, stride: int = 1) -> "Signal":
        return Signal(np.array([bound]), 0.0, stride) if math.isfinite(bound) else Signal(np.zeros(1), bound)

    @property
    def bound(self) -> float:
        sizes = np.abs(np.pad(self.impulse, (0, -len(self.impulse) % self.stride)))
        return float(sizes.reshape(-1, self.stride).sum(axis=0).max()) + self.rest


def reach_of(format: NumberFormat) -> float:
    """The largest value that it holds."""
    return math.ldexp(fixed(format).limit - 1, -fixed(format).fraction)


class SectionBounds:
    """What depends on a section's coefficients and its input, and not on its nodes' formats."""

    def __init__(self, section: Section, entering: Signal) -> None:
        self._names = [node.name for node in rounded_nodes(section)]
        with np.errstate(all="ignore"):
            impulses, self._norms = _responses(section, self._names)
            self._signals = {}
            for name, impulse, norm in zip(self._names, impulses, self._norms[:, 0], strict=True):
                impulse = _head(impulse)
                tail = max(norm - np.abs(impulse).sum(), 0.0)
                rest = norm * entering.rest + tail * entering.bound if math.isfinite(norm) else math.inf
                self._signals[name] = Signal(_convolved(entering.impulse, impulse), rest, entering.stride)
        self._bounds = np.array([signal.bound for signal in self._signals.values()])

    def of_nodes(self, section: Section) -> dict[str, float]:
        bounds = (self._bounds + self._errors(section)) * _MARGIN
        return dict(
            zip(self._names, np.nan_to_num(bounds, nan=math.inf, posinf=math.inf).tolist(), strict=True)
        )

    def leaving(self, section: Section) -> Signal:
        signal, error = (
            self._signals[section.output],
            self._errors(section)[self._names.index(section.output)],
        )
        head = _head(signal.impulse)
        tail = float(np.abs(signal.impulse[len(head) :]).sum())
        return Signal(head, signal.rest + error + tail, signal.stride)

    def _errors(self, section: Section) -> Floats:
        largest = np.array([rounding_error(section, section.named[name]).largest for name in self._names])
        return self._norms[:, 1:][:, largest > 0] @ largest[largest > 0]


def after_sampler(signal: Signal, step: Upsample | Downsample) -> Signal:
    return Signal.within(signal.bound, step.factor if isinstance(step, Upsample) else 1)


def summed(signals: list[Signal], parallel: Parallel) -> Signal:
    scale = 2.0**parallel.shift
    steps = [step for part in parallel.parts for step in in_order(part)]
    if not all(isinstance(step, Section) and step.stand_in is None for step in steps):
        return Signal.within(scale * sum(signal.bound for signal in signals))
    length = max(len(signal.impulse) for signal in signals)
    impulse = np.sum([np.pad(s.impulse, (0, length - len(s.impulse))) for s in signals], axis=0)
    return Signal(scale * impulse, scale * sum(signal.rest for signal in signals), signals[0].stride)


def is_read(section: Section, name: str) -> bool:
    return any(branch.source == name for node in section.nodes for branch in node.branches)


@dataclass(frozen=True)
class WorstCase:
    """The largest that any input can make a value, over the largest that its format holds."""

    inside: float  # at most 1 proves that nothing overflows before the output
    output: float


def worst_case(graph: Graph) -> WorstCase:
    """Of a graph in fixed point."""
    ratios: list[tuple[float, bool]] = []  # with whether a loop holds the value
    _walk(graph, Signal.within(1.0), ratios)
    output, is_in_a_loop = ratios[-1]
    inside = ratios if is_in_a_loop else ratios[:-1]
    return WorstCase(max((ratio for ratio, _ in inside), default=0.0), output)


def after_modular(section: Section) -> Signal:
    """Sums that are meant to wrap prove nothing, but what comes out of them fits its format."""
    format = fixed(section.output_format)
    return Signal.within(math.ldexp(format.limit, -format.fraction))


def _walk(graph: Graph, signal: Signal, ratios: list[tuple[float, bool]]) -> Signal:
    for step in in_order(graph):
        if isinstance(step, Parallel):
            signal = summed([_walk(part, signal, ratios) for part in step.parts], step)
            ratios.append((signal.bound / reach_of(output_format(step)), False))
        elif not isinstance(step, Section):
            signal = after_sampler(signal, step)
        elif step.stand_in is not None or not step.is_fixed:
            signal = after_modular(step) if step.is_fixed else Signal.within(math.inf)
            ratios.append((1.0 if step.is_fixed else math.inf, False))
        else:
            bounds = SectionBounds(step, signal)
            found = {
                name: 0.0 if step.is_copy(step.named[name]) else bound / reach_of(step.format_of(name))
                for name, bound in bounds.of_nodes(step).items()
            }
            last = found.pop(step.output), is_read(step, step.output)
            ratios += [*((ratio, True) for ratio in found.values()), last]
            signal = bounds.leaving(step)
    return signal


def _head(impulse: Floats) -> Floats:
    """As much of it as is worth following sample by sample."""
    sums = np.cumsum(np.abs(impulse))
    return impulse[: min(int(np.searchsorted(sums, sums[-1] * (1 - _NEGLIGIBLE))) + 1, _LONGEST)]


def _convolved(first: Floats, second: Floats) -> Floats:
    if min(len(first), len(second)) < 64:
        return np.convolve(first, second)
    length = len(first) + len(second) - 1
    size = 1 << (length - 1).bit_length()
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)[:length]


def _responses(section: Section, names: list[str]) -> tuple[list[Floats], Floats]:
    """Each node's impulse response, cut short; and its whole L1 norms from the input and from each node."""
    into = {name: polynomials_into(section, section.named[name]) for name in names}
    lengths = dict.fromkeys([INPUT, *names], 0)
    for source, gains in (item for sources in into.values() for item in sources.items()):
        lengths[source] = max(lengths[source], len(gains) - 1)
    if is_recursive(section) and sum(lengths.values()) <= _MOST_STATES:
        return _by_state_equations(into, lengths)
    # Each branch at its own worst. That is exact for taps, and for a comb with one gain in its loop.
    sizes = np.array([[np.abs(into[name].get(source, 0)).sum() for source in lengths] for name in names])
    if is_recursive(section) and np.abs(np.linalg.eigvals(sizes[:, 1:])).max() >= 1:
        return _unbounded(len(names))
    norms = np.linalg.solve(np.eye(len(names)) - sizes[:, 1:], np.c_[sizes[:, 0], np.eye(len(names))])
    return [into[name][INPUT] if into[name].keys() == {INPUT} else np.zeros(1) for name in names], norms


def _unbounded(count: int) -> tuple[list[Floats], Floats]:
    return [np.zeros(1)] * count, np.full((count, count + 1), math.inf)


def _by_state_equations(
    into: dict[str, dict[str, Floats]], lengths: dict[str, int]
) -> tuple[list[Floats], Floats]:
    delayed = [(name, lag) for name, length in lengths.items() for lag in range(1, length + 1)]
    order, count = len(delayed), len(into)
    # Each value is a row of weights on the states, the input and each node's error.
    rows = dict(zip([*delayed, *((name, 0) for name in lengths)], np.eye(order + 1 + count), strict=True))
    for name, sources in into.items():
        for source, gains in sources.items():
            for lag in np.flatnonzero(gains).tolist():
                rows[name, 0] = rows[name, 0] + gains[lag] * rows[source, lag]
    following = np.array([rows[name, lag - 1] for name, lag in delayed])
    values = np.array([rows[name, 0] for name in into])
    step, block = following[:, :order], [values[:, :order]]
    for _ in range(_BLOCK - 1):
        block.append(block[-1] @ step)
    reading = np.stack(block, axis=1).reshape(-1, order)
    leap = np.eye(order)
    for _ in range(_BLOCK):  # squaring would lose the digits of poles that lie close together
        leap = step @ leap
    # The last columns start from each state by itself, which is what bounds the tails.
    state = np.c_[following[:, order:], np.eye(order)]
    norms, impulses = np.c_[np.abs(values[:, order:]), np.zeros((count, order))], [values[:, order, None]]
    for _ in range(min(_MOST_WORK // (reading.size * state.shape[1]), _MOST_SAMPLES // len(reading))):
        outputs = (reading @ state).reshape(count, _BLOCK, -1)
        norms += np.abs(outputs).sum(axis=1)
        impulses.append(outputs[:, :, 0].copy())
        state = leap @ state
        if not np.abs(state).max() > _DECAYED:
            break
    left = np.abs(state[:, -order:])
    if not left.sum(axis=0).max() < 1:
        return _unbounded(count)
    from_states = norms[:, -order:] @ np.linalg.inv(np.eye(order) - left)
    return list(np.hstack(impulses)), norms[:, :-order] + from_states @ np.abs(state[:, :-order])

"""What each chart of a design shows, apart from how it is drawn."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from filterstudio.engine.analysis import framing
from filterstudio.engine.analysis.traces import FrequencyTraces, View, frequency_traces, time_traces
from filterstudio.engine.core.arrays import Floats, decibels
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.spec.mask import mask_of

Span = tuple[float, float]
_BLUE, _ORANGE, _GREY = "#1668c9", "#d97706", "#6b778a"
_MOST_ROOTS = 512


class Mark(StrEnum):
    RING = "o"
    CROSS = "x"


class ChartKind(StrEnum):
    MAGNITUDE = "magnitude"
    PASSBAND = "passband"
    PHASE = "phase"
    GROUP_DELAY = "group-delay"
    IMPULSE = "impulse"
    ROOTS = "poles-zeros"


@dataclass(frozen=True, eq=False)
class Line:
    x: Floats
    y: Floats
    colour: str
    mark: Mark | None = None  # at each point, in place of a line


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    axis: str
    lines: list[Line]
    across: Span
    up: Span

    @property
    def up_with_margin(self) -> Span:
        low, high = self.up
        margin = 0.06 * max(high - low, 1e-6 * abs(high), 1e-300) if high > low else 1.0
        return low - margin, high + margin


class Charts:
    """The design is blue, its limits grey, and the filter that was `built` from it orange."""

    def __init__(self, design: CheckedDesign, built: Filter | None = None) -> None:
        self._design, self._mask = design, mask_of(design.requirements)
        self._scale = design.spec.frequency(1.0)
        self._axis = f"Frequency ({'Hz' if design.spec.fs else '× Nyquist'})"
        self._filters = [(design.filter, _BLUE)]
        if built is not None and built is not design.filter:
            self._filters.append((built, _ORANGE))

    @property
    def kinds(self) -> list[ChartKind]:
        """Those that this design has."""
        if self._design.filter_2d:
            return [ChartKind.MAGNITUDE]
        has_roots = self._design.order <= _MOST_ROOTS and self._design.filter.has_roots
        return [kind for kind in ChartKind if has_roots or kind is not ChartKind.ROOTS]

    def chart(self, kind: ChartKind) -> Chart:
        if self._design.filter_2d:
            return self._cuts()
        return {
            ChartKind.MAGNITUDE: self._magnitude,
            ChartKind.PASSBAND: self._passband,
            ChartKind.PHASE: self._phase,
            ChartKind.GROUP_DELAY: self._group_delay,
            ChartKind.IMPULSE: self._impulse,
            ChartKind.ROOTS: self._roots,
        }[kind]()

    @cached_property
    def _traced(self) -> list[tuple[FrequencyTraces, str]]:
        points = tuple(band.low for band in self._mask if band.low == band.high)
        return [(frequency_traces(filter, View(), points), colour) for filter, colour in self._filters]

    @property
    def _ideal(self) -> FrequencyTraces:
        return self._traced[0][0]

    @cached_property
    def _limits(self) -> list[tuple[Floats, Floats]]:
        return [
            (omega, limit(omega))
            for band in self._mask
            if band.deviation
            for omega in [np.linspace(band.low, band.high, 32)]
            for limit in (band.upper, band.lower)
            if np.all(limit(omega) > 0)
        ]

    @cached_property
    def _gains(self) -> list[Line]:
        limits = [
            Line(omega * self._scale, decibels(gain), _GREY, Mark.CROSS if omega[0] == omega[-1] else None)
            for omega, gain in self._limits
        ]
        return limits + [
            Line(traces.omega * self._scale, decibels(traces.magnitude), colour)
            for traces, colour in self._traced
        ]

    def _over_frequency(self, title: str, lines: list[Line], up: Span) -> Chart:
        omega = self._ideal.omega
        return Chart(title, self._axis, lines, (omega[0] * self._scale, omega[-1] * self._scale), up)

    def _magnitude(self) -> Chart:
        limits = np.concatenate([np.empty(0), *(gain for _, gain in self._limits)])
        depth = framing.magnitude_span(self._ideal.magnitude, limits, in_db=True)
        return self._over_frequency("Magnitude (dB)", self._gains, depth)

    def _passband(self) -> Chart:
        spec = self._design.spec
        passbands = framing.passbands(spec, self._ideal)
        start, end = passbands[0][0], max(passbands[-1][1], passbands[0][0] + 1e-9)
        low, high = decibels(framing.passband_gains(spec, self._mask, self._ideal))
        across = start * self._scale, end * self._scale
        return Chart("Passband (dB)", self._axis, self._gains, across, (max(low, high - 60), high))

    def _phase(self) -> Chart:
        degrees = np.degrees(self._ideal.phase)
        line = Line(self._ideal.omega * self._scale, degrees, _BLUE)
        return self._over_frequency("Phase (degrees)", [line], (degrees.min(), degrees.max()))

    def _group_delay(self) -> Chart:
        ideal = self._ideal
        line = Line(ideal.omega * self._scale, ideal.group_delay, _BLUE)
        span = framing.delay_span(ideal.group_delay, ideal.magnitude)
        return self._over_frequency("Group delay (samples)", [line], span)

    def _impulse(self) -> Chart:
        samples = np.clip(np.nan_to_num(time_traces(self._design.filter).impulse.real[:8192]), -1e100, 1e100)
        line = Line(np.arange(len(samples), dtype=float), samples, _BLUE)
        up = min(samples.min(), 0), max(samples.max(), 0)
        return Chart("Impulse response", "Sample", [line], (0, len(samples)), up)

    def _roots(self) -> Chart:
        circle = np.exp(1j * np.linspace(0, 2 * math.pi, 181))
        marks = [
            Line(roots.real, roots.imag, colour, mark)
            for filter, colour in self._filters
            for mark, roots in ((Mark.RING, filter.zeros), (Mark.CROSS, filter.poles))
        ]
        lines = [Line(circle.real, circle.imag, _GREY), *marks]
        return Chart("Poles and zeros", "Real part", lines, (-2.545, 2.545), (-1.25, 1.25))

    def _cuts(self) -> Chart:
        design = self._design
        f = np.linspace(0, design.spec.nyquist, 257)
        cuts = [
            Line(f, np.abs(design.response(f * math.cos(angle), f * math.sin(angle))), colour)
            for angle, colour in ((0, _BLUE), (math.pi / 4, _ORANGE), (math.pi / 2, _GREY))
        ]
        title = "Gain at 0° (blue), 45° (orange) and 90° (grey)"
        return Chart(title, "Radius", cuts, (0, f[-1]), (0, design.report.peak_gain))

"""A design report as one HTML file, with its plots inside it."""

import json
import math
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from filterstudio.engine.analysis import framing
from filterstudio.engine.analysis.traces import View, frequency_traces, time_traces
from filterstudio.engine.core.arrays import Array, Floats, decibels
from filterstudio.engine.core.units import FrequencyUnit
from filterstudio.engine.design import realization_summary, summary
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.headroom import peak_levels
from filterstudio.engine.realization.drawing.flow_graph import flow_graph
from filterstudio.engine.realization.equations import equations
from filterstudio.engine.spec.mask import mask_of
from filterstudio.formats.exports.chain_scripts import PythonScript
from filterstudio.formats.exports.subject import Format, Subject, exact

_BLUE, _ORANGE, _GREY = "#1668c9", "#d97706", "#6b778a"
_MOST_ROWS = 4096
_STYLE = """body{font:14px/1.5 sans-serif;color:#1c2430;max-width:980px;margin:2em auto;padding:0 1em}
table{border-collapse:collapse;margin:.6em 0}td,th{text-align:left;padding:2px 18px 2px 0}
th{color:#5d6878;font-weight:normal;border-bottom:1px solid #d3d9e2}svg{max-width:100%;height:auto}
pre{background:#f6f8fb;padding:.8em;white-space:pre-wrap;font-size:12px}h2{margin-top:1.4em}"""
Line = tuple[Floats, Floats, str]  # a colour, with "o" or "x" before it for marks
Span = tuple[float, float]


def _ticks(low: float, high: float) -> Floats:
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(size * power for size in (1, 2, 5, 10, 20) if (high - low) / (size * power) <= 6)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step


def _plot(title: str, axis: str, lines: Sequence[Line], across: Span, up: Span, width: int = 400) -> str:
    margin = 0.06 * max(up[1] - up[0], 1e-6 * abs(up[1]), 1e-300) if up[1] > up[0] else 1.0
    up, height = (up[0] - margin, up[1] + margin), 220

    def place(values: Array, span: Span, size: int) -> Floats:
        return np.clip(np.nan_to_num((values - span[0]) / (span[1] - span[0])), -5, 6) * size

    parts = [
        f'<text x="0" y="-10" font-weight="bold" font-size="13">{title}</text>',
        f'<text x="{width / 2}" y="{height + 32}" text-anchor="middle">{axis}</text>',
    ]
    for tick, at in zip(ticks := _ticks(*across), place(ticks, across, width), strict=True):
        parts.append(
            f'<path d="M{at:.1f} 0V{height}" stroke="#e8ecf1"/>'
            f'<text x="{at:.1f}" y="{height + 15}" text-anchor="middle">{tick:.6g}</text>'
        )
    for tick, at in zip(ticks := _ticks(*up), height - place(ticks, up, height), strict=True):
        parts.append(
            f'<path d="M0 {at:.1f}H{width}" stroke="#e8ecf1"/>'
            f'<text x="-5" y="{at + 4:.1f}" text-anchor="end">{tick:.6g}</text>'
        )
    parts.append(f'<svg width="{width}" height="{height}" fill="none" stroke-width="1.3">')
    shapes = {"o": "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "x": "m-3-3l6 6m0-6l-6 6"}
    for x, y, style in lines:
        points = [
            f"{a:.1f} {b:.1f}"
            for a, b in zip(place(x, across, width), height - place(y, up, height), strict=True)
        ]
        path = (
            "".join(f"M{point}{shapes[style[0]]}" for point in points)
            if style[0] in shapes
            else "M" + "L".join(points)
        )
        parts.append(f'<path d="{path}" stroke="{style[-7:]}"/>')
    parts.append(f'</svg><rect width="{width}" height="{height}" fill="none" stroke="#d3d9e2"/>')
    return (
        f'<svg width="{width + 80}" height="{height + 72}" '
        f'viewBox="-64 -30 {width + 80} {height + 72}" font-size="11">{"".join(parts)}</svg>'
    )


def _plots_2d(design: Design) -> list[str]:
    f = np.linspace(0, design.spec.nyquist, 257)
    cuts = [
        (f, np.abs(design.response(f * math.cos(angle), f * math.sin(angle))), colour)
        for angle, colour in ((0, _BLUE), (math.pi / 4, _ORANGE), (math.pi / 2, _GREY))
    ]
    return [
        _plot(
            "Gain at 0° (blue), 45° (orange) and 90° (grey)",
            "Radius",
            cuts,
            (0, f[-1]),
            (0, design.report.peak_gain),
        )
    ]


def _plots(subject: Subject) -> list[str]:
    spec, ideal, built = subject.design.spec, subject.design.filter, subject.made.filter
    filters = [(ideal, _BLUE)] if built is ideal else [(ideal, _BLUE), (built, _ORANGE)]
    traced = [(frequency_traces(filter, View()), colour) for filter, colour in filters]
    first, scale, mask = (
        traced[0][0],
        spec.frequency(1.0),
        mask_of(subject.design.requirements),
    )
    axis, whole = (
        f"Frequency ({'Hz' if spec.fs else '× Nyquist'})",
        (first.omega[0] * scale, first.omega[-1] * scale),
    )
    limits = [
        (omega, limit(omega))
        for band in mask
        if band.deviation
        for omega in [np.linspace(band.low, band.high, 32)]
        for limit in (band.upper, band.lower)
        if np.all(limit(omega) > 0)
    ]
    gains = [(omega * scale, decibels(gain), _GREY) for omega, gain in limits] + [
        (traces.omega * scale, decibels(traces.magnitude), colour) for traces, colour in traced
    ]
    depth = framing.magnitude_span(
        first.magnitude, np.concatenate([np.empty(0), *(gain for _, gain in limits)]), in_db=True
    )
    passbands, (low, high) = (
        framing.passbands(spec, first),
        decibels(framing.passband_gains(spec, mask, first)),
    )
    impulse = np.clip(np.nan_to_num(time_traces(ideal).impulse.real[:8192]), -1e100, 1e100)
    plots = [
        _plot("Magnitude (dB)", axis, gains, whole, depth),
        _plot(
            "Passband (dB)",
            axis,
            gains,
            (passbands[0][0] * scale, max(passbands[-1][1], passbands[0][0] + 1e-9) * scale),
            (max(low, high - 60), high),
        ),
        _plot(
            "Phase (degrees)",
            axis,
            [(first.omega * scale, np.degrees(first.phase), _BLUE)],
            whole,
            (math.degrees(first.phase.min()), math.degrees(first.phase.max())),
        ),
        _plot(
            "Group delay (samples)",
            axis,
            [(first.omega * scale, first.group_delay, _BLUE)],
            whole,
            framing.delay_span(first.group_delay, first.magnitude),
        ),
        _plot(
            "Impulse response",
            "Sample",
            [(np.arange(len(impulse)) + 0.0, impulse, _BLUE)],
            (0, len(impulse)),
            (min(impulse.min(), 0), max(impulse.max(), 0)),
        ),
    ]
    if ideal.order <= 512 and ideal.has_roots:
        circle = np.exp(1j * np.linspace(0, 2 * math.pi, 181))
        marks = [
            (roots.real, roots.imag, shape + colour)
            for filter, colour in filters
            for shape, roots in (("o", filter.zeros), ("x", filter.poles))
        ]
        plots.append(
            _plot(
                "Poles and zeros",
                "Real part",
                [(circle.real, circle.imag, _GREY), *marks],
                (-2.545, 2.545),
                (-1.25, 1.25),
            )
        )
    return plots if built is ideal else [*plots, "<p>Blue is the design, and orange its realization.</p>"]


def _table(rows: Iterable[Sequence[str]], titles: Sequence[str] = ()) -> str:
    head = "".join(f"<th>{escape(title)}</th>" for title in titles)
    return (
        f"<table><tr>{head}</tr>"
        + "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
        + "</table>"
    )


def _bands(design: Design) -> str:
    return (
        _table(summary.band_rows(design, FrequencyUnit.HZ, in_db=True), summary.BAND_COLUMNS)
        if design.report.bands or design.report.delay_bands
        else ""
    )


def _headline(subject: Subject) -> str:
    designed = summary.headline(subject.design)
    if subject.report is subject.design.report:
        return designed
    return f"{realization_summary.headline(subject.made)} Before rounding: {designed}"


def _report(subject: Subject) -> str:
    design, tree, made = subject.design, subject.design.unpacked, subject.realization
    name = escape("".join(letter if letter.isprintable() else " " for letter in subject.name))
    parts = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f"<title>{name}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{name}</h1><p><b>{summary.verdict(subject.report)}:</b> {escape(_headline(subject))}</p>",
        *(f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in design.report.warnings),
        _bands(design),
        _table(summary.stage_rows(tree, peak_levels(tree)), summary.STAGE_COLUMNS) if tree.parts else "",
        _table(summary.properties(design)),
        "<h2>Response</h2>",
        *(_plots(subject) if made else _plots_2d(design)),
    ]
    if made:
        parts += [
            "<h2>Realization</h2>",
            f"<p>{made.description}. {realization_summary.cost_words(made)} a sample.</p>",
            _table(realization_summary.unit_rows(made)) if made.units else "",
            "" if made.filter is design.filter else _bands(Design(design.spec, design.outcome, made.report)),
            flow_graph(made.graph),
            f"<pre>{escape(equations(made.circuit))}</pre>",
        ]
    tables = dict([subject.table]) if subject.is_one_series else PythonScript(subject.made.graph).tables
    for layout, table in tables.items():
        rows = ["  ".join(map(exact, row)) for row in table.reshape(len(table), -1)[:_MOST_ROWS]]
        if len(table) > _MOST_ROWS:
            rows.append(f"… and {len(table) - _MOST_ROWS:,} more; a JSON export holds them all.")
        parts.append(f"<h2>Coefficients ({layout})</h2><pre>" + "\n".join(rows) + "</pre>")
    parts.append(f"<h2>Spec</h2><pre>{escape(json.dumps(design.spec.to_dict()))}</pre>")
    return "\n".join([*parts, "<p>Generated by Filter Studio.</p></body></html>", ""])


FORMATS = (Format("html", "Design report, HTML", ".html", _report, takes_complex=True, takes_kernels=True),)

"""A chart as SVG, to go inside HTML."""

import math
from html import escape

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.design.display.charts import Chart, Mark, Span

_WIDTH, _HEIGHT = 400, 220
_SHAPES = {Mark.RING: "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", Mark.CROSS: "m-3-3l6 6m0-6l-6 6"}


def _ticks(low: float, high: float) -> Floats:
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(size * power for size in (1, 2, 5, 10, 20) if (high - low) / (size * power) <= 6)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step


def as_svg(chart: Chart) -> str:
    across, up, width, height = chart.across, chart.up_with_margin, _WIDTH, _HEIGHT

    def place(values: Array, span: Span, size: int) -> Floats:
        return np.clip(np.nan_to_num((values - span[0]) / (span[1] - span[0])), -5, 6) * size

    parts = [
        f'<text x="0" y="-10" font-weight="bold" font-size="13">{escape(chart.title)}</text>',
        f'<text x="{width / 2}" y="{height + 32}" text-anchor="middle">{escape(chart.axis)}</text>',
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
    for line in chart.lines:
        points = [
            f"{a:.1f} {b:.1f}"
            for a, b in zip(place(line.x, across, width), height - place(line.y, up, height), strict=True)
        ]
        path = (
            "".join(f"M{point}{_SHAPES[line.mark]}" for point in points)
            if line.mark
            else "M" + "L".join(points)
        )
        parts.append(f'<path d="{path}" stroke="{line.colour}"/>')
    parts.append(f'</svg><rect width="{width}" height="{height}" fill="none" stroke="#d3d9e2"/>')
    return (
        f'<svg width="{width + 80}" height="{height + 72}" '
        f'viewBox="-64 -30 {width + 80} {height + 72}" font-size="11">{"".join(parts)}</svg>'
    )

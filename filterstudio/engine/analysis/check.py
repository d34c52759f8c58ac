"""Measures a filter against its spec, from the filter alone."""

import numpy as np

from filterstudio.engine.analysis.extremes import maximum
from filterstudio.engine.analysis.grid import dense_magnitude
from filterstudio.engine.analysis.report import BandReport, Report
from filterstudio.engine.arrays import Floats, decibels
from filterstudio.engine.filter import ON_CIRCLE, Filter
from filterstudio.engine.forms import polynomial
from filterstudio.engine.mask import SLACK, Limits, mask_of, reference_gain, tolerance_db
from filterstudio.engine.progress import Progress
from filterstudio.engine.spec import Band, Spec


class _Magnitude:
    """|H| on a dense grid, with the means to find its true extremes."""

    def __init__(self, filter: Filter) -> None:
        self._filter = filter
        self.omega, self.values = dense_magnitude(filter)
        self._candidates = 32 if filter.order < 1 << 16 else 8

    def at(self, omega: Floats) -> Floats:
        return np.abs(self._filter.response(omega))

    def peak(self) -> tuple[float, float]:
        return maximum(self.omega, self.values, self.at, 4)

    def furthest(self, limits: Limits, sign: int) -> tuple[float, float]:
        """Where in the band the gain is furthest above (+1) or below (-1) its target, and how far."""
        inside = slice(np.searchsorted(self.omega, limits.low), np.searchsorted(self.omega, limits.high))
        # A band narrower than the grid still gets points of its own.
        own = np.linspace(limits.low, limits.high, 2 if inside.stop - inside.start > 64 else 65)
        omega = np.concatenate([own, self.omega[inside]])
        omega, order = np.unique(omega, return_index=True)
        values = np.concatenate([self.at(own), self.values[inside]])[order]
        error = sign * (values - limits.target(omega))
        return maximum(omega, error, lambda w: sign * (self.at(w) - limits.target(w)), self._candidates)


def check(filter: Filter, spec: Spec, progress: Progress) -> Report:
    magnitude = _Magnitude(filter)
    recursive = not filter.is_fir
    bands = []
    for band, limits in zip(spec.bands, mask_of(spec, recursive=recursive), strict=True):
        progress.check()
        bands.append(_measure(magnitude, spec, band, limits, recursive))
    verdicts = [band.met for band in bands if band.met is not None]
    symmetry = None if filter.taps is None else polynomial.symmetry(filter.taps)
    return Report(
        meets_spec=all(verdicts) and filter.is_stable if verdicts else None,
        bands=tuple(bands),
        stable=filter.is_stable,
        pole_radius=filter.pole_radius,
        linear_phase_type=symmetry[0] if symmetry else None,
        peak_gain=magnitude.peak()[1],
        multiplies=sum(map(_multiplies, filter.stages)),
        warnings=_stability_warnings(filter),
    )


def _measure(magnitude: _Magnitude, spec: Spec, band: Band, limits: Limits, recursive: bool) -> BandReport:
    reference = reference_gain(spec)
    high_at, above = magnitude.furthest(limits, +1)
    low_at, below = magnitude.furthest(limits, -1) if band.passes else (high_at, 0.0)
    if band.passes:
        achieved_db = float(decibels(band.peak_gain + above) - decibels(max(0.0, band.peak_gain - below)))
    else:
        achieved_db = -float(decibels(above / reference))

    worst = high_at if above >= below else low_at
    margin = margin_db = met = None
    if limits.deviation is not None:
        room_above = (0.0 if limits.one_sided else limits.deviation) - above
        room_below = limits.deviation - below
        slack = SLACK * limits.deviation
        # An IIR passband touches its ceiling by definition, so only a breach of it is news.
        ceiling_counts = room_above < -slack or not limits.one_sided
        at_ceiling = not band.passes or (ceiling_counts and room_above < room_below)
        worst, margin = (high_at, room_above) if at_ceiling else (low_at, room_below)
        met = bool(margin >= -slack)
        there = np.array([worst])
        if at_ceiling:
            margin_db = float((decibels(limits.upper(there)) - decibels(limits.target(there) + above))[0])
        else:
            floor = np.maximum(limits.lower(there), 0.0)
            margin_db = float((decibels(np.maximum(limits.target(there) - below, 0.0)) - decibels(floor))[0])
    return BandReport(
        edges=band.edges,
        passes=band.passes,
        asked_deviation=limits.deviation,
        achieved_deviation=max(above, below),
        margin=margin,
        asked_db=tolerance_db(band, reference, recursive=recursive),
        achieved_db=achieved_db,
        margin_db=margin_db,
        worst_frequency=spec.frequency(worst),
        met=met,
    )


def _multiplies(stage: Filter) -> int:
    coefficients = stage.sos if stage.taps is None or stage.runs_as_sections else stage.taps
    return int(np.count_nonzero(~np.isin(coefficients, (0, 1, -1))))


def _stability_warnings(filter: Filter) -> tuple[str, ...]:
    if filter.is_stable:
        return ()
    if filter.pole_radius <= 1 + ON_CIRCLE:
        return ("Not stable: a pole lies on the unit circle, so the output never dies away.",)
    return (f"Unstable: a pole has radius {filter.pole_radius:.6g}, so the output grows without bound.",)

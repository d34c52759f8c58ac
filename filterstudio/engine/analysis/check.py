"""Measures a filter against its spec, from the filter alone."""

import numpy as np

from filterstudio.engine.analysis.delay_check import measure_delay
from filterstudio.engine.analysis.extremes import Search, maxima
from filterstudio.engine.analysis.grid import dense_magnitude
from filterstudio.engine.analysis.report import BandReport, Report
from filterstudio.engine.core.arrays import Floats, count_multiplies, decibels
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters import polynomial
from filterstudio.engine.filters.filter import ON_CIRCLE, Filter
from filterstudio.engine.spec.mask import SLACK, Limits, gain_ceiling, mask_of, reference_gain, tolerance_db
from filterstudio.engine.spec.requirements import Band, MaskConvention, Requirements

Found = tuple[float, float]  # a frequency in rad/sample, and what was measured there
PEAK_MARGIN = 1.01  # a gain between the bands counts as a peak when it passes theirs by this factor


class _Magnitude:
    """|H| on a dense grid, from which the searches for its true extremes start."""

    def __init__(self, filter: Filter, *, is_signed: bool = False) -> None:
        self._filter = filter
        self.omega, self.values = dense_magnitude(filter)
        if is_signed and filter.is_real:
            self.omega = np.concatenate([-self.omega[:0:-1], self.omega])
            self.values = np.concatenate([self.values[:0:-1], self.values])
        self._candidates = 16 if filter.order < 1 << 16 else 8

    def at(self, omega: Floats) -> Floats:
        return np.abs(self._filter.response(omega))

    def peak_search(self) -> Search:
        return Search(self.omega, self.values, lambda _, gain: gain, 3)

    def searches(self, limits: Limits) -> list[Search]:
        """For the gain furthest above the band's target, and in a passband furthest below it too."""
        # A relative error is 0/0 at DC, and this near it has its limiting value.
        low = limits.low
        if limits.relative:
            low = max(low, min(1e-3 / (self._filter.order + 1), limits.high / 2))
        inside = slice(np.searchsorted(self.omega, low, "right"), np.searchsorted(self.omega, limits.high))
        # A band narrower than the grid still gets points of its own.
        is_wide = inside.stop - inside.start > 64
        band_points = np.array([low, limits.high]) if is_wide else np.linspace(low, limits.high, 65)
        gains = self.at(band_points)
        omega = np.concatenate([band_points[:1], self.omega[inside], band_points[1:]])
        values = np.concatenate([gains[:1], self.values[inside], gains[1:]])
        if len(band_points) > 2:
            omega, order = np.unique(omega, return_index=True)
            values = values[order]
        scores = [limits.error, lambda w, gain: -limits.error(w, gain)] if limits.passes else [limits.error]
        return [Search(omega, values, score, self._candidates) for score in scores]


def peak_gain(filter: Filter) -> Found:
    magnitude = _Magnitude(filter)
    return maxima([magnitude.peak_search()], magnitude.at)[0]


def check(filter: Filter, spec: Requirements, progress: Progress) -> Report:
    magnitude, mask = _Magnitude(filter, is_signed=spec.has_negative_bands), mask_of(spec)
    searches = [magnitude.peak_search()]
    for limits in mask:
        progress.check()
        searches += magnitude.searches(limits)
    peak, *found = maxima(searches, magnitude.at)
    bands = []
    for band, limits in zip(spec.bands, mask, strict=True):
        highest = found.pop(0)
        lowest = found.pop(0) if limits.passes else (highest[0], 0.0)
        bands.append(measure_band(spec, band, limits, highest, lowest))
    delays = tuple(measure_delay(filter, spec, band) for band in spec.delay_bands)
    verdicts = [
        met for met in (*(band.met for band in bands), *(band.met for band in delays)) if met is not None
    ]
    symmetry = None if filter.taps is None else polynomial.symmetry(filter.taps)
    between = mask and not any(limits.low <= peak[0] <= limits.high for limits in mask)
    usual = gain_ceiling(mask) + max((band.achieved_deviation for band in bands), default=0.0)
    return Report(
        meets_spec=all(verdicts) and filter.is_stable if verdicts else None,
        bands=tuple(bands),
        delay_bands=delays,
        stable=filter.is_stable,
        pole_radius=filter.pole_radius,
        linear_phase_type=symmetry[0] if symmetry else None,
        peak_gain=peak[1],
        multiplies=count_multiplies(filter.coefficients),
        warnings=_stability_warnings(filter),
        all_pass=bool(np.ptp(magnitude.values) <= 1e-8 * peak[1]),
        one_sided=spec.convention is MaskConvention.BELOW,
        _filter=filter,
        peak_between_bands=spec.frequency(peak[0]) if between and peak[1] > PEAK_MARGIN * usual else None,
    )


def measure_band(spec: Requirements, band: Band, limits: Limits, highest: Found, lowest: Found) -> BandReport:
    reference = reference_gain(spec)
    (high_at, above), (low_at, below) = highest, lowest
    if band.passes:
        achieved_db = float(decibels(band.peak_gain + above) - decibels(max(0.0, band.peak_gain - below)))
    else:
        achieved_db = -float(decibels(above / reference))

    worst = high_at if above >= below else low_at
    margin = margin_db = met = None
    if limits.deviation is not None:
        margin_above = (0.0 if limits.one_sided else limits.deviation) - above
        margin_below = limits.deviation - below
        slack = SLACK * limits.deviation
        # An IIR passband touches its ceiling by definition, so only a breach of it is news.
        ceiling_counts = margin_above < -slack or not limits.one_sided
        at_ceiling = not band.passes or (ceiling_counts and margin_above < margin_below)
        worst, margin = (high_at, margin_above) if at_ceiling else (low_at, margin_below)
        met = bool(margin >= -slack)
        there = np.array([worst])
        if at_ceiling:
            margin_db = float((decibels(limits.upper(there)) - decibels(limits.shifted(there, above)))[0])
        else:
            floor = np.maximum(limits.lower(there), 0.0)
            margin_db = float((decibels(np.maximum(limits.shifted(there, -below), 0.0)) - decibels(floor))[0])
    return BandReport(
        edges=band.edges,
        passes=band.passes,
        asked_deviation=limits.deviation,
        achieved_deviation=max(above, below),
        margin=margin,
        asked_db=tolerance_db(band, reference, spec.convention),
        achieved_db=achieved_db,
        margin_db=margin_db,
        worst_frequency=spec.frequency(worst),
        met=met,
    )


def _stability_warnings(filter: Filter) -> tuple[str, ...]:
    if filter.is_stable:
        return ()
    if filter.pole_radius <= 1 + ON_CIRCLE:
        return ("Not stable: a pole lies on the unit circle, so the output never dies away.",)
    return (f"Unstable: a pole has radius {filter.pole_radius:.6g}, so the output grows without bound.",)

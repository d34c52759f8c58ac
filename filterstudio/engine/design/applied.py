"""The filter that really runs: at the signal's rate, in the chosen mode, with a verdict of its own.

The window, the command line and the API all take their filter, its report and its notes from here.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.analysis.aliasing import ALIAS_SLACK_DB, ALIAS_WARNING_DB, alias_db
from filterstudio.engine.analysis.check import check
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import Array, decibels
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.core.messages import MessageKind, kind_of_message
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import InMemory, Samples, as_array
from filterstudio.engine.design import summary
from filterstudio.engine.design.chain_report import with_aliases, with_stages
from filterstudio.engine.design.chains import leaves, redesigned
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.checking import peak_warnings
from filterstudio.engine.design.composing import over_every_image
from filterstudio.engine.design.editing.two_passes import for_each_pass
from filterstudio.engine.design.rate_matching import design_for_rate, suits_rate
from filterstudio.engine.design.rates import bands_at_rate
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.cascade import Cascade
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate
from filterstudio.engine.processing.signals.filtering import (
    Filtering,
    Mode,
    delay_remarks,
    filtered,
    rate_change,
    require_mode,
    require_stable,
)
from filterstudio.engine.processing.signals.gaps import Gaps
from filterstudio.engine.processing.signals.rearranged import Excerpt, Padding

_NOTABLE_GAIN_DB = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Applied:
    """A design as it runs over one signal. Make one with `Design.applied`.

    Attributes
    ----------
    design
        What each pass runs. It may have been redesigned for the signal.
    spec
        What the result is judged by: the design's own spec, at the rate at which the filter runs.
    """

    design: CheckedDesign
    spec: Spec
    how: Filtering
    changes: tuple[str, ...] = ()  # how `design` came from the one that was given

    def __repr__(self) -> str:
        return f"<Applied {self.spec.method}, {self.how.mode}, meets_spec={self.report.meets_spec}>"

    @cached_property
    def acting(self) -> Filter:
        """A filter with the magnitude that the signal meets."""
        return _twice(self.design.filter) if self.how.mode is Mode.ZERO_PHASE else self.design.filter

    @property
    def rate_change(self) -> tuple[int, int]:
        return rate_change(self.design.filter, self.how)

    @property
    def rate_factor(self) -> float:
        up, down = self.rate_change
        return up / down

    @cached_property
    def report(self) -> Report:
        """The response that acts, and any aliasing, measured against the spec."""
        report = self.design.report
        if self.how.mode is Mode.DFT_MASK:
            return dataclasses.replace(
                report, meets_spec=None, bands=(), warnings=(), peak_between_bands=None
            )
        if self.acting is not self.design.filter or self.spec != self.design.spec:
            report = self._checked_afresh()
        if report.meets_spec and (self._aliasing[1] or self._loses_quadrature):
            return dataclasses.replace(report, meets_spec=False)
        return report

    def _checked_afresh(self) -> Report:
        designed, spec = self.design.report, self.spec
        passes = 2 if self.how.mode is Mode.ZERO_PHASE else 1
        wanted = spec.requirements(designed.convention)
        if self.how.mode is Mode.ZERO_PHASE:  # which has no delay at any frequency
            wanted = dataclasses.replace(wanted, delay_bands=())
        report = check(self.acting, wanted, Progress())
        if not self.design.parts:
            if self.acting.is_multirate or self.design.composed:
                report = with_aliases(report, self.acting, spec, Progress(), warns=False)
                report = dataclasses.replace(report, multiplies=passes * designed.multiplies)
            if self.design.composed:
                report = over_every_image(report, self.acting, spec, Progress())
            kept = (
                warning for warning in designed.warnings if kind_of_message(warning) is not MessageKind.PEAK
            )
            return dataclasses.replace(report, warnings=(*peak_warnings(spec, report), *kept))
        how = dataclasses.replace(self.how, decimate=1, interpolate=1)
        stage_reports = [
            part.report if part.bypassed else Applied(part, spec.stage_spec(index), how).report
            for index, part in enumerate(self.design.parts)
        ]
        report = with_aliases(report, self.acting, spec, Progress(), warns=True)
        return with_stages(
            dataclasses.replace(report, multiplies=passes * designed.multiplies), spec, stage_reports
        )

    @property
    def as_judged(self) -> CheckedDesign:
        """For wording: the size of one pass, under the report of the whole run."""
        return dataclasses.replace(self.design, spec=self.spec, report=self.report)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Sentences for the user: what was changed, what the mode does, and whether the spec is missed."""
        notes = [*self.changes, *self._mode_remarks()]
        is_padded = self.how.mode is Mode.ZERO_PHASE and self.how.is_steady
        if not is_padded and (self.how.padding is not Padding.ODD or self.how.pad_length is not None):
            notes.append("The padding is for zero phase with a steady start, and was not used.")
        if self.aliasing:
            notes.append(self.aliasing)
        if self.report.meets_spec is False:
            notes.append(f"As applied, the filter misses its spec: {summary.headline(self.as_judged)}.")
        return (*notes, *self.report.warnings)

    def gain(self, f: ArrayLike) -> Any:
        """Give the factor by which a tone's amplitude changes, before any decimation folds it.

        Parameters
        ----------
        f
            Frequencies in the spec's unit: Hz, or fractions of Nyquist without ``fs``.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `f`.

        Examples
        --------
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> d = filterstudio.design(spec)
        >>> round(float(d.applied().gain(0.3)), 4)
        0.7071
        """
        outcome = dataclasses.replace(self.design.outcome, filter=self.acting)
        return np.abs(CheckedDesign(self.spec, outcome, self.design.report).response(f))

    def apply(self, x: ArrayLike, *, axis: int = 0) -> Array:
        """Filter a signal.

        Parameters
        ----------
        x
            Real or complex samples. Under `gaps`, a masked array gives a masked array.
        axis
            The axis along which time runs.

        Returns
        -------
        numpy.ndarray
            Double precision.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 2})
        >>> d.applied(steady_start=True).apply([2, 4, 6]).tolist()
        [2.0, 3.0, 5.0]
        """
        samples, axis = as_array(x, keep_mask=True), values.integer(axis, "axis")
        if not -samples.ndim <= axis < samples.ndim:
            raise SpecError(
                "axis",
                f"must lie between {-samples.ndim} and {samples.ndim - 1} for an array of shape "
                f"{samples.shape}, not {axis}.",
            )
        return np.moveaxis(self._along_first_axis(np.moveaxis(samples, axis, 0)), 0, axis)

    def _along_first_axis(self, x: Array) -> Array:
        samples, progress = as_array(x, keep_mask=self.how.gaps is not Gaps.REFUSE), Progress()
        if isinstance(samples, np.ma.MaskedArray):
            widened = samples.astype(np.result_type(samples, float))
            return np.ma.masked_invalid(self._along_first_axis(np.ma.filled(widened, np.nan)))
        if samples.size == 0:
            is_complex = np.iscomplexobj(samples) or not self.design.filter.is_real
            return samples.astype(complex if is_complex else float)
        output = self.over(InMemory(samples.reshape(len(samples), -1)), progress)
        return output.whole(progress).reshape(-1, *samples.shape[1:])

    def over(self, samples: Samples, progress: Progress) -> Samples:
        output = filtered(samples, self.design.filter, self.design.spec, self.how, progress)
        frames = math.ceil(samples.frames * self.design.filter.rate_ratio)
        # Each stage rounds its length up. A converted signal lasts as long as the original.
        is_conversion = self.design.spec.definition.rate_ratio and self.how.mode is Mode.COMPENSATED
        if is_conversion and not self.how.tail and self.how.gaps is Gaps.REFUSE and output.frames > frames:
            return Excerpt(output, 0, frames)
        return output

    @property
    def aliasing(self) -> str:
        """A warning of aliases or images, or nothing."""
        return self._aliasing[0]

    @property
    def _loses_quadrature(self) -> bool:
        return self.how.mode is Mode.ZERO_PHASE and self.spec.response.is_quadrature

    @cached_property
    def _aliasing(self) -> tuple[str, bool]:
        """A warning or nothing, and whether the aliases or images are stronger than the spec allows."""
        how = self.how
        factors = [factor for factor in (how.decimate, how.interpolate) if factor > 1]
        if not factors or how.mode is Mode.DFT_MASK:
            return "", False
        down_db, factor = min((alias_db(self.acting, self.spec, factor), factor) for factor in factors)
        asked = [band.asked_db for band in self.design.report.bands if not band.passes and band.asked_db]
        if how.match_spec and how.mode is Mode.ZERO_PHASE:
            asked = [2 * level for level in asked]
        is_too_strong = down_db < min(asked, default=ALIAS_WARNING_DB) - ALIAS_SLACK_DB
        if down_db >= ALIAS_WARNING_DB and not is_too_strong:
            return "", False
        harm = f"Decimating by {factor} will alias: what folds onto the passband is"
        if factor != how.decimate:
            harm = f"Interpolating by {factor} will leave images: those of the passband are"
        return f"{harm} only {max(down_db, 0):.1f} dB down; lower the stopband's edge.", is_too_strong

    def _mode_remarks(self) -> list[str]:
        if self.how.mode is Mode.DFT_MASK:
            return ["The ideal mask runs in place of the filter, so the spec's tolerances do not apply."]
        if self.how.mode is not Mode.ZERO_PHASE:
            return delay_remarks(self.design.filter, self.how)
        if self._loses_quadrature:
            return ["Zero phase takes out the 90° that this filter is for; compensate its delay instead."]
        if self.how.match_spec and self.spec != self.design.spec:
            return []
        remark = "Zero phase runs the filter twice, which doubles every gain in dB"
        peak_db = float(decibels(self.design.report.peak_gain))
        if abs(peak_db) >= _NOTABLE_GAIN_DB:
            remark += f": its peak of {peak_db:+.3g} dB acts as {2 * peak_db:+.3g} dB"
        elif self.spec.cutoff:
            remark += ", at the cutoff too"
        if self.can_match_spec:
            return [f"{remark}.", MessageKind.MATCH_SPEC()]
        return [f"{remark}."]

    @property
    def can_match_spec(self) -> bool:
        """Whether two passes depart from the spec in a way that `match_spec` would mend."""
        if self.how.mode is not Mode.ZERO_PHASE or self.how.match_spec or self.spec != self.design.spec:
            return False
        has_gain = abs(float(decibels(self.design.report.peak_gain))) >= _NOTABLE_GAIN_DB
        departs = self.report.meets_spec is False or has_gain or _has_boost(self.design)
        return departs and _each_pass(self.design) != self.spec


def applied(
    design: CheckedDesign,
    rate: float | None,
    how: Filtering,
    progress: Progress,
    *,
    keep_coefficients: bool = False,
) -> Applied:
    """`rate` is the input's sample rate, before any interpolation, or None if it is not known."""
    rate = rate and rate * how.interpolate
    design.require_one_dimension()
    spec, changes = design.spec, []
    if spec.fs is not None and not suits_rate(design, rate):
        if rate is None:
            raise FilterStudioError(
                MessageKind.NEEDS_RATE(
                    why=f"The filter is for {spec.fs:.10g} Hz, and the table does not say its sample rate"
                )
            )
        if keep_coefficients:
            changes.append(
                f"The coefficients for {spec.fs:.10g} Hz were used as they are at {rate:.10g} Hz, "
                f"so every frequency is {rate / spec.fs:.4g} times what was designed."
            )
            design = design.unpacked
            spec = bands_at_rate(design.spec, rate)
        else:
            design, note = design_for_rate(design, rate, progress)
            spec = design.spec
            changes.append(note)
    if how.match_spec and how.mode is Mode.ZERO_PHASE and (halved := _each_pass(design)) != design.spec:
        design = redesigned(design, halved, progress)
        changes.append("Each of the two passes was designed for half of the spec's decibels.")
    require_stable(design.filter)
    require_mode(design.filter, how)
    return Applied(design, spec, how, tuple(changes))


def _twice(filter: Filter) -> Filter:
    if not isinstance(filter, Multirate):
        return Cascade(filter, filter)
    steps = tuple(dataclasses.replace(step, filter=_twice(step.filter)) for step in filter.steps)
    return Multirate(steps, span=filter.span)


def _has_boost(design: CheckedDesign) -> bool:
    return any(leaf.spec.get("boost_db") for _, leaf in leaves(design))


def _each_pass(design: CheckedDesign) -> Spec:
    """The spec itself, if it has nothing that could be halved. A sum's decibels are not its branches'."""
    spec = design.spec
    if design.parts and not spec.is_sum:
        stages = tuple(
            stage if part.bypassed else stage.holding(_each_pass(part))
            for stage, part in zip(spec.stages, design.parts, strict=True)
        )
        if stages == spec.stages:
            return spec
        return dataclasses.replace(for_each_pass(spec, design.report.convention), stages=stages)
    is_a_level = spec.definition.suits_any_rate and spec.get("gain_db")
    if spec.response.is_quadrature or not (spec.definition.fits_bands or spec.get("boost_db") or is_a_level):
        return spec
    return for_each_pass(spec, design.report.convention)

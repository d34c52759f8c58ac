"""A filter with its spec and its report, and what can be read off it."""

import dataclasses
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.analysis.report import Report
from filterstudio.engine.analysis.traces import FrequencyTraces, View, frequency_traces, time_traces
from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.design.multiplied_out import is_sound, multiplied_out
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.design.stage_names import name_of
from filterstudio.engine.design.stage_options import StageOptions
from filterstudio.engine.filters.entered import MAX_POLES
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.filters.joining import fits_sections, stacked_sections
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.requirements import Requirements


@dataclass(frozen=True, eq=False, repr=False)
class CheckedDesign:
    """All of a `Design` but applying it, which may design again and so is written in terms of this class."""

    spec: Spec
    outcome: Outcome
    report: Report
    named_files: tuple[str, ...] = ()  # that its spec file reads, and no output may replace
    parts: tuple[Self, ...] = ()  # of a chain or a sum
    place: StageOptions = dataclasses.field(default_factory=StageOptions)  # where it is a stage
    composed: Self | None = None  # the chain or the sum that its method answered with

    def __repr__(self) -> str:
        return f"<Design {self.spec.method}, order {self.order}, meets_spec={self.report.meets_spec}>"

    @property
    def stages(self) -> tuple[Self, ...]:
        """The designs in a chain or a sum; a bypassed one is a wire. A plain design is its own stage."""
        return (self.composed or self).parts or (self,)

    @cached_property
    def unpacked(self) -> Self:
        """The same filter as an ordinary tree, with the stages that a method composed in its place."""
        if self.composed:
            return dataclasses.replace(
                self.composed, report=self.report, place=self.place, named_files=self.named_files
            )
        parts = tuple(part.unpacked for part in self.parts)
        if parts == self.parts:
            return self
        spec = self.spec.with_each_stage(
            lambda index: self.spec.stages[index].spec if parts[index].bypassed else parts[index].spec
        )
        return dataclasses.replace(self, spec=spec, parts=parts)

    @property
    def up(self) -> int:
        return self.place.up

    @property
    def down(self) -> int:
        return self.place.down

    @property
    def bypassed(self) -> bool:
        return self.place.bypass

    @property
    def name(self) -> str:
        """The user's, or one made from the spec."""
        return name_of(self.place, self.spec)

    @property
    def fs_out(self) -> float | None:
        """The output's sample rate; None for a spec without a rate."""
        return self.spec.fs and float(Fraction(self.spec.fs) * self.spec.rate_ratio / self.down)

    @property
    def requirements(self) -> Requirements:
        """Under the convention that its report used."""
        return self.spec.requirements(self.report.convention)

    @property
    def filter(self) -> Filter:
        return self.outcome.filter

    @property
    def taps(self) -> Array | None:
        """The impulse response of an FIR filter; None for an IIR one."""
        return None if self.filter.taps is None or self.filter_2d else self.filter.taps.copy()

    @property
    def sos(self) -> Array | None:
        """Second-order sections in scipy's layout; None for an FIR filter not entered as sections.

        A comb runs as its `polynomials`, and has sections only up to order 1,024.
        """
        filter = self.filter
        if self.composed:
            return self.composed.sos
        if self.parts or filter.is_multirate:
            return self._stacked_sections()
        has_sections = filter.runs_as_sections or (not filter.is_fir and filter.order <= MAX_POLES)
        return filter.sos.copy() if has_sections else None

    def _stacked_sections(self) -> Array | None:
        """A chain has sections if each stage has, or has no more taps than a section."""
        running = [part for part in self.parts if not part.bypassed]
        if self.filter.is_multirate or (self.spec.is_sum and len(running) > 1) or self.filter_2d:
            return None
        sections = [part.sos for part in running]
        if all(rows is None for rows in sections):
            return None
        forms = [
            part.filter if rows is None else Sections(rows)
            for part, rows in zip(running, sections, strict=True)
        ]
        return stacked_sections(forms) if all(map(fits_sections, forms)) else None

    @property
    def polynomials(self) -> tuple[Array, Array] | None:
        """`b` and `a` of a comb, or of an IIR filter above order 2 that was entered so; otherwise None."""
        pair = self.filter.polynomials
        return None if pair is None else (pair[0].copy(), pair[1].copy())

    @property
    def ba(self) -> tuple[Array, Array] | None:
        """The numerator and the denominator, as scipy's `lfilter` takes them.

        Returns
        -------
        tuple of numpy.ndarray, or None
            `b` and `a`, with ``a[0] == 1``. None for a 2-D filter, or one that changes the rate.

        Warns
        -----
        UserWarning
            If rounding gives them another response, as it does to narrow IIR filters of high order.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 2})
        >>> d.ba
        (array([0.5, 0.5]), array([1.]))
        """
        if self.filter_2d or self.filter.is_multirate:
            return None
        pair = multiplied_out(self.filter)
        if not is_sound(pair, self.filter, self.report):
            warnings.warn(
                f"Rounding spoils this filter of order {self.order} as one b and a: they have another "
                f"response, and may be unstable. Use {'`apply`' if self.sos is None else '`sos`'} instead.",
                stacklevel=2,
            )
        return pair

    @property
    def kernel(self) -> Array | None:
        """The kernel of a 2-D filter; None for a 1-D one."""
        return self.filter_2d.kernel.copy() if self.filter_2d else None

    @property
    def filter_2d(self) -> Filter2D | None:
        return self.outcome.filter_2d

    def require_one_dimension(self) -> None:
        if self.filter_2d:
            raise FilterStudioError("This is a 2-D filter, which is for images; choose a 1-D one.")

    @property
    def order(self) -> int:
        return self.filter.order

    @property
    def zeros(self) -> Complexes:
        return self.filter.zeros.copy()

    @property
    def poles(self) -> Complexes:
        """All `order` poles, those at the origin too."""
        return self.filter.poles

    def response(self, f: ArrayLike, vertical: ArrayLike | None = None) -> Any:
        """Give the complex gain.

        Parameters
        ----------
        f
            Frequencies in the spec's unit: Hz, or fractions of Nyquist without ``fs``.
        vertical
            For a 2-D filter, where `f` is horizontal and the phase is about the centre. 0 unless given.

        Returns
        -------
        complex or numpy.ndarray
            In the shape of `f`.

        Examples
        --------
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> d = filterstudio.design(spec)
        >>> abs(d.response([0, 0.3])).round(4).tolist()
        [1.0, 0.7071]
        """
        if self.filter_2d:
            f, vertical = np.broadcast_arrays(f, 0.0 if vertical is None else vertical)
            return self.filter_2d.at(self._omega(vertical), self._omega(f)).reshape(f.shape)[()]
        if vertical is not None:
            raise FilterStudioError("A 1-D filter has no vertical frequency.")
        return self.filter.response(self._omega(f)).reshape(np.shape(f))[()]

    def group_delay(self, f: ArrayLike) -> Any:
        """Give the delay of a signal's envelope.

        Parameters
        ----------
        f
            Frequencies in the spec's unit: Hz, or fractions of Nyquist without ``fs``.

        Returns
        -------
        float or numpy.ndarray
            In samples, in the shape of `f`.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 5})
        >>> round(float(d.group_delay(0.1)), 6)
        2.0
        """
        return self.filter.evaluate(self._omega(f))[1].reshape(np.shape(f))[()]

    def phase_delay(self, f: ArrayLike) -> Any:
        """Give the delay of a tone, from the phase without its jumps of 180 degrees.

        Parameters
        ----------
        f
            Frequencies in the spec's unit: Hz, or fractions of Nyquist without ``fs``.

        Returns
        -------
        float or numpy.ndarray
            In samples, in the shape of `f`.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 5})
        >>> round(float(d.phase_delay(0.1)), 6)
        2.0
        """
        return self._traced(f, lambda traces: traces.phase_delay)

    def amplitude(self, f: ArrayLike) -> Any:
        """Give the zero-phase amplitude.

        Parameters
        ----------
        f
            Frequencies in the spec's unit: Hz, or fractions of Nyquist without ``fs``.

        Returns
        -------
        float or numpy.ndarray
            The magnitude, changing sign at each zero on the unit circle.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 5})
        >>> d.amplitude([0, 0.5]).round(6).tolist()
        [1.0, -0.2]
        """
        return self._traced(f, lambda traces: traces.amplitude)

    def cumulative_energy(self, length: int) -> Floats:
        """Give the energy that the impulse response has delivered by each sample.

        Parameters
        ----------
        length
            How many samples.

        Returns
        -------
        numpy.ndarray
            The running sum of its squares.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 2})
        >>> d.cumulative_energy(3).tolist()
        [0.25, 0.5, 0.5]
        """
        if not 1 <= values.integer(length, "length") <= 1 << 22:
            raise SpecError("length", f"must lie between 1 and {1 << 22:,}.")
        return time_traces(self.filter, int(length)).energy

    def _traced(self, f: ArrayLike, pick: Callable[[FrequencyTraces], Floats]) -> Any:
        omega = self._omega(f)
        if np.any(np.abs(omega) > np.pi * self.filter.span):
            raise FilterStudioError("Frequencies must not lie past Nyquist.")
        omega = np.abs(omega) if self.filter.is_real else omega
        traces = frequency_traces(self.filter, View(), tuple(omega))
        return pick(traces)[np.searchsorted(traces.omega, omega)].reshape(np.shape(f))[()]

    def _omega(self, f: ArrayLike) -> Floats:
        try:
            frequencies = np.asarray(f, float).ravel()
        except (TypeError, ValueError):
            raise FilterStudioError("Frequencies must be real numbers.") from None
        if not np.all(np.isfinite(frequencies)):
            raise FilterStudioError("Frequencies must be finite; remove the NaN or infinity.")
        return np.pi * (frequencies / self.spec.nyquist)

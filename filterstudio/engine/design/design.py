"""From a spec to a checked design."""

from __future__ import annotations

from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.analysis.aliasing import is_interpolator
from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError, SpecError, StageError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import as_array
from filterstudio.engine.design.chains import Path, as_a_whole, designed
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.editing.stages import runs_at, with_options_at
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.methods.exhibits import Exhibit
from filterstudio.engine.methods.method import Alternative, Outcome
from filterstudio.engine.processing.images.filtering import ImageFiltering, filter_array, require_size
from filterstudio.engine.processing.images.lifting import Lift, lifted
from filterstudio.engine.processing.signals.filtering import Filtering

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from filterstudio.engine.design.applied import Applied
    from filterstudio.engine.processing.signals.streaming import Stream


@dataclass(frozen=True, eq=False, repr=False)
class Design(CheckedDesign):
    """A filter, the spec it came from, and the report on how well it meets that spec.

    The arrays it hands out are copies: changing one does not change the design.
    """

    @property
    def headroom_db(self) -> tuple[float | None, ...]:
        """After each stage, how far a full-scale tone stays below full scale; None if it is bypassed."""
        from filterstudio.engine.design.headroom import peak_levels

        levels = peak_levels(self)
        paths: list[Path] = [(index,) for index in range(len(self.unpacked.parts))] or [()]
        return tuple(0.0 - levels[path] if path in levels else None for path in paths)

    @property
    def chains(self) -> tuple[Alternative, ...]:
        """What a search found: this design's own stages, and then the runners-up by their multiplies.

        Each has `words`, `multiplies`, `memory` and `delay`. The operation ``stages`` adopts one.
        """
        return self.outcome.alternatives

    def in_2d(self, lift: Lift) -> Filter2D:
        return self.filter_2d or lifted(self.filter, lift)

    def applied(self, *, fs: float | None = None, keep_coefficients: bool = False, **options: Any) -> Applied:
        """Settle which filter `apply` would run with these options, and judge that one.

        Parameters
        ----------
        fs
            The signal's rate. If it differs from the design's, the filter is designed again.
        keep_coefficients
            Use the coefficients as they are at any rate, which moves every frequency.
        **options
            As for `apply`.

        Returns
        -------
        Applied
            It has its own `report` and `notes`.

        Examples
        --------
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> d = filterstudio.design(spec)
        >>> round(float(d.applied(mode="zero-phase").gain(0.3)), 3)
        0.5
        """
        from filterstudio.engine.design.applied import applied

        how = Filtering.of(**options)
        whole = as_a_whole(self)
        rate = whole.spec.fs if fs is None else values.sample_rate(fs, "fs")
        if fs is None and rate and how.interpolate > 1 and is_interpolator(self.filter, how.interpolate):
            rate /= how.interpolate
        keeps = values.flag(keep_coefficients, "keep_coefficients")
        return applied(whole, rate, how, Progress(), keep_coefficients=keeps)

    def apply(self, x: ArrayLike, *, axis: int = 0, **options: Any) -> Array:
        """Filter a signal: by default causally, from rest, and at one rate keeping the length.

        Parameters
        ----------
        x
            Real or complex samples, with any number of further axes.
        axis
            The axis along which time runs. It is the first by default, where scipy takes the last.
        **options
            ``mode`` (``causal``, ``delay-compensated``, ``zero-phase`` or ``dft-mask``), ``match_spec``,
            ``steady_start``, ``tail``, ``fir_method`` (``auto``, ``direct``, ``fft`` or ``sectioned``),
            ``padding`` (``odd``, ``even`` or ``constant``), ``pad_length``, ``gaps`` (``refuse``, ``bridge``
            or ``split``), ``decimate``, ``interpolate`` and ``keep_coefficients``.

            ``fs`` is the rate of `x`, for which the filter is redesigned as for a file. It is the design's
            rate by default. But a filter that passes nothing above 1 / ``interpolate`` of its Nyquist is
            already an interpolation filter, and its rate is taken to be the output's.

        Returns
        -------
        numpy.ndarray
            Double precision.

        Raises
        ------
        FilterStudioError
            If the filter is not stable, or `x` holds anything but finite numbers and `gaps` is not given.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 2})
        >>> d.apply([[2, 4, 6], [0, 2, 0]], axis=1).tolist()
        [[1.0, 3.0, 5.0], [0.0, 1.0, 1.0]]
        """
        if not self.filter_2d:
            return self.applied(**options).apply(x, axis=axis)
        if values.integer(axis, "axis"):
            raise SpecError("axis", "a 2-D filter runs along the first two axes; leave it out.")
        return self.apply_to_image(x, **options)

    def plot(self, kind: str = "magnitude", *, ax: Axes | None = None) -> Axes:
        """Draw the design with matplotlib, which must be installed.

        Parameters
        ----------
        kind
            ``magnitude`` or ``passband``, both with the limits; ``phase``, ``group-delay``, ``impulse`` or
            ``poles-zeros``. A 2-D filter has ``magnitude`` only.
        ax
            The axes to draw on. Absent, a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            To label, rescale or save.

        Examples
        --------
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> d = filterstudio.design(spec)
        >>> ax = d.plot()
        >>> ax.get_ylabel()
        'Magnitude (dB)'
        >>> ax.figure.savefig("lowpass.svg")
        """
        from filterstudio.engine.design.display.plotting import plot

        return plot(self, kind, ax)

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        from filterstudio.engine.design.display.markup import for_notebook

        return for_notebook(self)

    def stream(self) -> Stream:
        """Make a filter with state, for a signal that arrives a block at a time.

        Returns
        -------
        Stream
            Blocks of any lengths through its `process` give what `apply` gives.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 2})
        >>> stream = d.stream()
        >>> stream.process([2, 4]).tolist(), stream.process([6]).tolist()
        ([1.0, 3.0], [5.0])
        """
        from filterstudio.engine.processing.signals.streaming import Stream

        self.require_one_dimension()
        return Stream(as_a_whole(self).filter)

    def apply_to_image(
        self, image: ArrayLike, *, lift: str = "separable", border: str = "reflect", luminance: bool = False
    ) -> Array:
        """Filter a picture, about the kernel's centre.

        Parameters
        ----------
        image
            (rows, columns) or (rows, columns, channels).
        lift
            How a 1-D filter becomes a 2-D one. ``separable`` runs it along the rows and the columns.
        border
            What is taken to lie outside the picture.
        luminance
            Filter the brightness alone, and keep the colours.

        Returns
        -------
        numpy.ndarray
            Floats in the same shape and scale, and not clipped.

        Examples
        --------
        >>> import numpy as np
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "box", "size": 3})
        >>> round(float(d.apply_to_image(9 * np.eye(5))[2, 2]), 6)
        3.0
        """
        how, pixels = ImageFiltering.of(lift=lift, border=border, luminance=luminance), as_array(image)
        if (
            pixels.ndim not in (2, 3)
            or not pixels.size
            or np.iscomplexobj(pixels)
            or not np.isfinite(pixels).all()
        ):
            raise FilterStudioError(
                "An image is finite real numbers, as (rows, columns) or (rows, columns, channels)."
            )
        white = float(np.iinfo(pixels.dtype.name).max) if pixels.dtype.kind == "u" else 1.0
        filter_2d = self.in_2d(how.lift)
        require_size(filter_2d, pixels.shape)  # before it is copied
        return filter_array(filter_2d, np.atleast_3d(pixels).astype(float), how, white).reshape(pixels.shape)


KnownStages = MutableMapping[Spec, Design]
DesignOrSpec = Design | Spec | Mapping[str, Any]


def design(spec: Spec | Mapping[str, Any]) -> Design:
    """Design a filter and measure it against its spec.

    Parameters
    ----------
    spec
        A `Spec`, or a dict with the keys of a JSON spec.

    Returns
    -------
    Design
        Returned even if it misses its tolerances: see ``report.meets_spec``.

    Raises
    ------
    FilterStudioError
        If the spec is faulty or cannot be met within the stated limits.

    Examples
    --------
    >>> import filterstudio
    >>> passband = {"edges": [0, 0.2], "gain": 1, "ripple_db": 1}
    >>> stopband = {"edges": [0.4, 1], "gain": 0, "attenuation_db": 40}
    >>> spec = {"method": "elliptic", "bands": [passband, stopband]}
    >>> filterstudio.design(spec)
    <Design elliptic, order 4, meets_spec=True>
    """
    return run_design(Spec.from_dict(spec.to_dict() if isinstance(spec, Spec) else spec), Progress())


def as_design(given: DesignOrSpec) -> Design:
    if isinstance(given, Spec | Mapping):
        return design(given)
    if not isinstance(given, CheckedDesign):
        raise SpecError(
            "design", f"must be a Design or a spec, not {values.shown(given)}; `load` reads one from a file."
        )
    return given


def run_design(
    spec: Spec, progress: Progress, saved: Outcome | None = None, known: KnownStages | None = None
) -> Design:
    """Design and check, or with `saved`, check a filter that was designed before.

    Stages that are `known` are not designed again.
    """
    return designed(Design, spec, progress, saved, known)


def without_faulty_stages(spec: Spec, error: StageError, progress: Progress, known: KnownStages) -> Design:
    """The stages that can be designed, with the others bypassed. If none can, this raises `error`."""
    fault = error
    while runs_at(spec, fault.path):
        spec = with_options_at(spec, fault.path, bypass=True)
        try:
            if any(spec.running):
                return run_design(spec, progress, known=known)
        except StageError as another:
            fault = another
        except FilterStudioError:
            break
    raise error


def exhibits_of_saved(saved: Design, progress: Progress) -> tuple[Exhibit, ...]:
    """Files hold no exhibits, so design again; they count only if that gives the saved filter."""
    again = run_design(saved.spec, progress).outcome
    omega = np.linspace(0.01, 3.1, 97)
    same = np.allclose(again.filter.response(omega), saved.filter.response(omega), rtol=1e-6, atol=1e-9)
    return again.exhibits if same and again.filter.order == saved.order else ()

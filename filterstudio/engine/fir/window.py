"""The window method: the ideal impulse response, cut short and tapered."""

import math
from itertools import pairwise

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.arrays import Floats
from filterstudio.engine.errors import SpecError
from filterstudio.engine.fir import kaiser
from filterstudio.engine.fir.ideal import ideal_half, pieces_of
from filterstudio.engine.fir.least_length import least_length, lengths_of, refuse_length
from filterstudio.engine.fir.linear_phase import Layout, checked_layout, taps_parameter, usable_parities
from filterstudio.engine.fir.window_error import EdgeProbe
from filterstudio.engine.forms.taps import MAX_TAPS, Taps
from filterstudio.engine.mask import mask_of
from filterstudio.engine.method import Family, Kind, Method, Outcome, Parameter
from filterstudio.engine.progress import Progress
from filterstudio.engine.spec import CUTOFF_RESPONSES, Response, Spec

_DEFAULT_ATTENUATION_DB = 60.0
_LONG = 4096


def _design(spec: Spec, progress: Progress) -> Outcome:
    if spec.response.uses_cutoff:
        return _by_cutoff(spec)
    return _ByBands(spec, progress).design()


def _by_cutoff(spec: Spec) -> Outcome:
    layout = checked_layout(spec, spec.get("taps"), odd=False)
    beta = spec.get("beta", kaiser.formula_beta(_DEFAULT_ATTENUATION_DB))
    pieces = pieces_of(spec)
    taps = layout.mirrored(ideal_half(pieces, layout) * kaiser.half_windows(layout, np.array([beta]))[0])
    passband = next(piece for piece in pieces if piece.start)
    middle = 0.0 if passband.low == 0 else 1.0 if passband.high == 1 else (passband.low + passband.high) / 2
    gain = taps @ np.cos(math.pi * middle * (np.arange(len(taps)) - (len(taps) - 1) / 2))
    return Outcome(Taps(taps / gain), (("Beta", f"{beta:.4g}"),))


class _ByBands:
    def __init__(self, spec: Spec, progress: Progress) -> None:
        self._spec, self._progress = spec, progress
        self._mask = mask_of(spec, recursive=False)
        self._pieces = pieces_of(spec)
        self._tuned: dict[int, tuple[float, float]] = {}
        steps = [(a, b) for a, b in pairwise(self._mask) if a.gain[1] != b.gain[0]]
        self._transition = min((b.low - a.high for a, b in steps), default=math.pi)
        jump = max((abs(a.gain[1] - b.gain[0]) for a, b in steps), default=1.0)
        allowed = [limits.deviation for limits in self._mask if limits.deviation is not None]
        self._attenuation_db = 20 * math.log10(jump / min(allowed)) if allowed else None

    def design(self) -> Outcome:
        length = self._spec.get("taps") or self._least_length()
        taps = self._taps(length)
        facts = [("Beta", f"{self._tune(length)[0]:.4g}")]
        if self._attenuation_db is not None and self._transition > 0:
            estimate = kaiser.formula_length(self._attenuation_db, self._transition)
            beta = kaiser.formula_beta(self._attenuation_db)
            facts.append(("Kaiser's formulas", f"beta {beta:.4g}, {estimate:,} taps"))
        return Outcome(taps, tuple(facts))

    def _taps(self, length: int) -> Taps:
        layout = checked_layout(self._spec, length, odd=False)
        window = kaiser.half_windows(layout, np.array([self._tune(length)[0]]))[0]
        return Taps(layout.mirrored(ideal_half(self._pieces, layout) * window))

    def _tune(self, length: int) -> tuple[float, float]:
        """The best beta at this length, or the user's, and the error over the tolerance that it leaves."""
        if length not in self._tuned:
            layout = Layout(length, odd=False)
            probe, ideal = EdgeProbe(self._mask, layout), ideal_half(self._pieces, layout)

            def errors(betas: Floats) -> Floats:
                self._progress.check()
                return probe.excess(ideal * kaiser.half_windows(layout, betas))

            beta = self._spec.get("beta")
            if beta is not None:
                self._tuned[length] = beta, float(errors(np.array([beta]))[0])
            else:
                reachable = min(kaiser.formula_attenuation(length, self._transition), 300)
                around = kaiser.formula_beta(reachable)
                self._tuned[length] = kaiser.best_beta(errors, around, thorough=length < _LONG)
        return self._tuned[length]

    def _least_length(self) -> int:
        if self._attenuation_db is None:
            raise SpecError("taps", "is missing; give a length, or give the bands tolerances.")
        if self._transition <= 0:
            raise SpecError("bands", "two bands of different gain touch; leave a transition between them.")
        estimate = kaiser.formula_length(self._attenuation_db, self._transition)
        if estimate > MAX_TAPS:
            refuse_length(estimate, MAX_TAPS)
        lengths = lengths_of(usable_parities(self._spec, odd=False), False, min(MAX_TAPS, 64 * estimate))
        look_back = 32 if estimate < _LONG else 2
        length = least_length(
            lambda n: self._tune(n)[1], estimate, lengths, self._progress, look_back=look_back
        )
        # The search looked near the edges only; the full check has the last word.
        for candidate in range(length, lengths.stop, lengths.step)[:32] if length else ():
            if check(self._taps(candidate), self._spec, self._progress).meets_spec:
                return candidate
        raise SpecError("bands", "no length meets these tolerances with this window; loosen them.")


METHOD = Method(
    name="window",
    label="Window",
    family=Family.FIR,
    summary="Linear phase, quick at any length, with about the same error in every band.",
    responses=(Response.BANDS, *CUTOFF_RESPONSES),
    parameters=(
        taps_parameter(MAX_TAPS),
        Parameter("window", "Window", Kind.CHOICE, "The taper.", choices=(("kaiser", "Kaiser"),)),
        Parameter(
            "beta", "Beta", Kind.NUMBER, "A larger beta lowers the ripple and widens the transition.",
            minimum=0, maximum=kaiser.MAX_BETA, when_absent="automatic",
        ),
    ),
    design=_design,
)  # fmt: skip

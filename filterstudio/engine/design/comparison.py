"""One spec, designed by every method that applies."""

import contextlib
import dataclasses
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import leaves
from filterstudio.engine.design.design import Design, DesignOrSpec, as_design, run_design
from filterstudio.engine.design.spec import Spec, Stage
from filterstudio.engine.design.widths import coefficient_widths
from filterstudio.engine.methods.registry import METHODS
from filterstudio.engine.realization.circuit import ideal_graph
from filterstudio.engine.realization.graph.cost import cost_of
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.spec.mask import mask_of
from filterstudio.engine.spec.requirements import DelayBand, Response

COLUMNS = {
    "order": ("Order", "d"),
    "multiplies": ("Multiplies", "d"),
    "memory": ("Memory", "d"),
    "delay": ("Delay", ".1f"),
    "delay_spread": ("Spread", ".1f"),
    "peak_error": ("Peak error", ".3g"),
    "mean_square_error": ("Mean square", ".2e"),
    "margin_db": ("Margin (dB)", ".4f"),
    "bits": ("Bits", "d"),
}
MINIMUM_PHASE, EQUALISED = "equiripple-minimum-phase", "elliptic-equalised"
_VARIANTS = {MINIMUM_PHASE: "Minimum phase", EQUALISED: "Elliptic, equalised"}
_HIGHEST_EQUALISER = 24
_SHARED_KEYS = ("symmetry", "absolute_error", "cap_transitions")


@dataclass(frozen=True, eq=False)
class Candidate:
    """One method's answer, or its `problem`. Delays are over the passbands, and errors over all the bands."""

    method: str
    design: Design | None = None
    problem: str = ""
    order: int | None = None
    multiplies: float | None = None
    memory: int | None = None
    delay: float | None = None
    delay_spread: float | None = None
    peak_error: float | None = None
    mean_square_error: float | None = None
    margin_db: float | None = None
    bits: int | None = None

    @property
    def label(self) -> str:
        return _VARIANTS[self.method] if self.method in _VARIANTS else METHODS[self.method].label

    @property
    def cells(self) -> list[str]:
        figures = ((getattr(self, key), style) for key, (_, style) in COLUMNS.items())
        return [
            self.label,
            *("" if value is None else format(value, style) for value, style in figures),
        ]


def specs_to_compare(spec: Spec, taps: int | None) -> dict[str, Spec]:
    """By the name of each row."""
    if spec.is_2d or not spec.bands:
        raise FilterStudioError("Methods are compared on the bands of a 1-D spec; give it some.")
    if spec.highest_rate != 1 or spec.rate_ratio != 1:
        raise FilterStudioError("Methods are compared at one rate; select one of the stages.")
    if taps is None and not all(band.tolerance_key for band in spec.bands):
        raise FilterStudioError("Give every band a tolerance, or hold the length fixed.")
    found = {}
    for method in METHODS.values():
        can_hold_the_length = taps is None or method.size_key == "taps"
        takes_the_bands = (
            method.fits_bands
            and spec.response in method.responses
            and (method.any_bands or spec.shape in method.shapes)
        )
        takes_the_bands = takes_the_bands and (method.signed_bands or not spec.has_negative_bands)
        if method.is_2d or method.rate_ratio or not takes_the_bands or not can_hold_the_length:
            continue
        wanted = {**{key: spec.get(key) for key in _SHARED_KEYS}, "taps": taps, **method.at_its_best}
        trial = dataclasses.replace(spec, method=method.name, options=(), stages=(), preceded_by=None)
        trial = trial.with_options(**{p.key: wanted.get(p.key) for p in trial.applicable})
        if not trial.missing and method.is_worth_comparing(spec):
            found[method.name] = trial
    if "equiripple" in found and spec.response is Response.BANDS and not spec.has_negative_bands:
        found[MINIMUM_PHASE] = found["equiripple"].with_options(phase="minimum", symmetry=None)
    if "elliptic" in found:
        found[EQUALISED] = found["elliptic"]
    return found


def _equalised(elliptic: Spec, progress: Progress) -> Design:
    """To the spec's delay limits. Without any, over the passbands and with twice the filter's order."""
    stage, known = dataclasses.replace(elliptic, delay_bands=()), dict[Spec, Design]()
    order = min(2 * run_design(stage, progress, known=known).order, _HIGHEST_EQUALISER)
    bands = elliptic.delay_bands or tuple(DelayBand(band.edges) for band in elliptic.bands if band.passes)
    equaliser = Spec("delay-equaliser", delay_bands=bands)
    equaliser = equaliser if equaliser.has_delay_limits else equaliser.with_options(order=order)
    chain = Spec(
        "chain",
        stage.fs,
        bands=stage.bands,
        stages=(Stage(dataclasses.replace(stage, fs=None)), Stage(equaliser)),
    )
    return run_design(chain.with_options(passband_limits="below"), progress, known=known)


def candidate(name: str, spec: Spec, progress: Progress) -> Candidate:
    try:
        design = (_equalised if name == EQUALISED else run_design)(spec, progress)
    except FilterStudioError as error:
        return Candidate(name, problem=error.message)
    errors, widths = [], []
    delays: list[Floats] = [np.empty(0)]
    for limits in mask_of(design.requirements):
        edges = np.linspace(limits.low, limits.high, min(256 + 4 * design.order, 4096))
        omega = (edges[1:] + edges[:-1]) / 2
        response, delay = design.filter.evaluate(omega)
        errors.append(np.mean(limits.error(omega, np.abs(response)) ** 2))
        widths.append(limits.high - limits.low)
        if limits.passes:
            delays += [delay, design.filter.evaluate(edges[[0, -1]])[1]]
    passing, bands, bits = np.concatenate(delays), design.report.bands, None
    with contextlib.suppress(FilterStudioError):
        bits = next(coefficient_widths(design, RealizationSettings(), progress))
    return Candidate(
        name,
        design,
        order=design.order,
        multiplies=design.report.multiplies,
        memory=_memory(design),
        delay=float(passing.mean()) if len(passing) else None,
        delay_spread=float(np.ptp(passing)) if len(passing) else None,
        peak_error=max(band.achieved_deviation for band in bands),
        mean_square_error=float(np.average(errors, weights=widths)),
        margin_db=min((band.margin_db for band in bands if band.margin_db is not None), default=None),
        bits=bits,
    )


def _memory(design: Design) -> int:
    how = RealizationSettings(section_form="transposed-2")
    return sum(cost_of(ideal_graph(leaf.filter, how)).delays for _, leaf in leaves(design.unpacked))


def compare(design: DesignOrSpec, taps: int | None = None) -> list[Candidate]:
    """Meet a design's tolerances by every method that applies.

    Parameters
    ----------
    design
        A `Design`, or a spec to design first.
    taps
        Compare the FIR methods at this length instead.

    Returns
    -------
    list of Candidate
        A row for each method: its `design` and figures, or its `problem`.

    Examples
    --------
    >>> import filterstudio
    >>> passband = {"edges": [0, 0.2], "gain": 1, "ripple_db": 1}
    >>> stopband = {"edges": [0.4, 1], "gain": 0, "attenuation_db": 40}
    >>> spec = {"method": "elliptic", "bands": [passband, stopband]}
    >>> rows = filterstudio.compare(spec, taps=15)
    >>> {row.method: row.order for row in rows}["equiripple"]
    14
    """
    length = None if taps is None else values.integer(taps, "taps")
    return [candidate(*row, Progress()) for row in specs_to_compare(as_design(design).spec, length).items()]

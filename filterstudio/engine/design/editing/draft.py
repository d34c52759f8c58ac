"""A spec under edit, which remembers what a change of method or mode set aside."""

import dataclasses
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from filterstudio.engine.design import rates
from filterstudio.engine.design.editing.bands import band_like
from filterstudio.engine.design.editing.stages import as_chain
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.cascade import in_series
from filterstudio.engine.filters.comb import Comb
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.roots import Roots
from filterstudio.engine.methods.method import Entered
from filterstudio.engine.methods.registry import METHODS
from filterstudio.engine.methods.special.roots import options_of
from filterstudio.engine.spec.requirements import CUTOFF_RESPONSES, DelayBand, Response


@dataclass(frozen=True)
class Draft:
    spec: Spec
    parked: Spec | None = None  # the last spec with the other kind of response: bands or cutoff
    spare: tuple[tuple[str, Any], ...] = ()  # parameters that the present method does not use
    filled: tuple[tuple[str, Any], ...] = dataclasses.field(
        default=(), compare=False
    )  # not the user's choice

    def with_spec(self, spec: Spec) -> "Draft":
        """Take a spec; set aside the parameters it has no use for, and bring back those it has."""
        declared = spec.definition.parameters
        exclusive = {p.key for p in declared if p.is_exclusive}
        was_exclusive = {p.key for p in self.spec.definition.parameters if p.is_exclusive}
        # A key that changes its meaning with the method is left behind, unless it has just been given.
        stale = [key for key in exclusive ^ was_exclusive if spec.get(key) == self.spec.get(key)]
        spec = spec.with_options(**dict.fromkeys(stale))
        known = {key: value for key, value in self.spare if key not in exclusive} | dict(spec.options)
        if not spec.definition.joining:
            spec = dataclasses.replace(spec, stages=())
        foreign = {p.key: None for p in declared if not p.takes(known.get(p.key))}
        known = {key: value for key, value in known.items() if key not in foreign}
        spec = spec.with_options(**foreign)
        parameters = spec.applicable
        unused = {key: value for key, value in known.items() if key not in {p.key for p in parameters}}
        spec = spec.with_options(**dict.fromkeys(unused), **{p.key: known.get(p.key) for p in parameters})
        keeps_the_rest = (spec.fs, spec.bands) == (self.spec.fs, self.spec.bands)
        if keeps_the_rest and (spec.definition.rate_ratio or self.spec.definition.rate_ratio):
            spec = rates.with_last_band_following(self.spec, spec)
        return dataclasses.replace(self, spec=spec, spare=tuple(sorted(unused.items())))

    def _filled(self, spec: Spec) -> "Draft":
        draft = self.with_spec(spec)
        spec = draft.spec
        missing = {parameter.key: parameter.starting_value(spec.typed) for parameter in spec.missing}
        filled = tuple((dict(self.filled) | missing).items())
        return dataclasses.replace(draft, filled=filled).with_spec(spec.with_options(**missing))

    def switched_to(self, name: str, filter: Filter | None) -> "Draft":
        """As `with_method`, but a 2-D method sets the rate aside, and a 1-D one brings it back."""
        draft, was_planar = self.with_method(name, filter), self.spec.is_2d
        if METHODS[name].joining:
            return draft
        if METHODS[name].is_2d:
            draft = draft.with_spec(dataclasses.replace(draft.spec, delay_bands=()))
        if (
            METHODS[name].compose
            and METHODS[name].fits_bands
            and draft.spec.shape not in METHODS[name].shapes
        ):
            draft = draft.with_shape(METHODS[name].shapes[0])
        if METHODS[name].is_2d and not was_planar and self.spec.fs:
            # A picture has no rate. The parked spec keeps it for the way back.
            draft = dataclasses.replace(
                draft, parked=self.spec if self.spec.bands or self.spec.cutoff else draft.parked
            )
            return draft.with_spec(rates.rounded(rates.rescaled(draft.spec, None), 12))
        if was_planar and not METHODS[name].is_2d and self.parked and not self.spec.fs:
            return draft.with_spec(rates.rounded(rates.rescaled(draft.spec, self.parked.fs), 10))
        return draft

    def with_method(self, name: str, filter: Filter | None) -> "Draft":
        """Keep the spec under another method. One that takes a filter as entered starts from `filter`."""
        method, spec = METHODS[name], self.spec
        if spec.definition.equalise and not method.equalise and not method.joining:  # its bands were its task
            spec = dataclasses.replace(spec, method="gain", delay_bands=(), options=())
            return Draft(spec, self.parked, self.spare).with_method(name, filter)
        if method.joining and spec.stages:
            return self.with_spec(dataclasses.replace(spec, method=name))
        if method.joining:
            return Draft(dataclasses.replace(as_chain(spec), method=name))
        if method.entered and not method.is_2d:
            return self.with_filter(name, filter)
        if len(spec.stages) == 1 and not spec.bands:
            return self.with_spec(spec.stage_spec(0)).with_method(name, filter)
        if Response.BANDS not in method.responses:
            return self._by_cutoff_alone(name)
        if ("cutoff", spec.cutoff) in self.filled:  # the bands gave way to it only for the last method
            before = dataclasses.replace(spec, method=self.parked.method if self.parked else name)
            return Draft(before, self.parked, self.spare).by_cutoff(False).with_method(name, filter)
        if not method.keeps_bands:
            return self._without_the_bands(name)
        # A length that only the last method insisted on should not bind this one.
        insisted = {key: None for key, value in self.filled if spec.get(key) == value and not spec.cutoff}
        spec = dataclasses.replace(spec, method=name).with_options(**insisted)
        if spec.response.is_quadrature and spec.response not in method.responses:
            spec = _shaped(spec, Response.LOWPASS, False, [])
        draft = dataclasses.replace(
            self, spare=tuple((k, v) for k, v in self.spare if k not in insisted)
        ).with_spec(spec)
        if spec.response not in method.responses:
            return draft.by_cutoff(False)
        has_points = method.fits_points and draft.spec.get("points")
        if not spec.bands and not spec.cutoff and method.fits_bands and not has_points:
            by_cutoff = self.parked is not None and self.parked.response.uses_cutoff
            return draft.by_cutoff(by_cutoff and Response.LOWPASS in method.responses)
        seeks_size = self.spec.definition.size_key == method.size_key and not self.spec.get("size")
        if method.is_2d and method.size_key and not seeks_size:
            return draft._with_a_size()
        return draft._filled(draft.spec)

    def _with_a_size(self) -> "Draft":
        """No kernel meets most 1-D specs, so a 2-D method starts with a size instead of a search."""
        untoleranced = dataclasses.replace(self.spec, bands=())
        draft = self._filled(untoleranced)
        return draft.with_spec(dataclasses.replace(draft.spec, bands=self.spec.bands))

    def _by_cutoff_alone(self, name: str) -> "Draft":
        had_cutoff, shapes = self.spec.response.uses_cutoff, METHODS[name].responses
        draft = self if had_cutoff else self.by_cutoff(True)
        draft = draft.with_spec(dataclasses.replace(draft.spec, method=name))
        draft = draft.with_shape(draft.spec.response if draft.spec.response in shapes else shapes[0])
        return draft if had_cutoff else dataclasses.replace(draft, filled=(("cutoff", draft.spec.cutoff),))

    def _without_the_bands(self, name: str) -> "Draft":
        """Bands would only misjudge a notch or a smoother, and another method's length means nothing here."""
        draft = self.without_bands()
        stale = dict.fromkeys(
            (
                "taps",
                "order",
                "beta",
                "size",
                *(p.key for p in self.spec.definition.parameters if p.is_exclusive),
                *(key for key, value in self.filled if self.spec.get(key) == value),
            )
        )
        spare = tuple((key, value) for key, value in draft.spare if key not in stale)
        spec = dataclasses.replace(draft.spec, method=name).with_options(**stale)
        if METHODS[name].equalise and not spec.delay_bands:
            band = DelayBand((0.0, float(f"{spec.nyquist / 5:.3g}")))
            spec = dataclasses.replace(spec, delay_bands=(band,))
        return Draft(spec, draft.parked, spare)._filled(spec)

    def without_bands(self) -> "Draft":
        """Park the bands or the cutoff, to come back with a method that wants them."""
        spec = dataclasses.replace(self.spec, response=Response.BANDS, bands=(), cutoff=())
        return dataclasses.replace(self, spec=spec, parked=self.parked if spec == self.spec else self.spec)

    def with_filter(self, name: str, filter: Filter | None) -> "Draft":
        """Hold this very filter as roots or as coefficients; the bands stay to judge it."""
        entered = _entered_options(name, filter) | {"passband_limits": _passband_limits(self.spec)}
        blank = dict.fromkeys(parameter.key for parameter in METHODS[name].parameters)
        parked = self.spec if self.spec.response.uses_cutoff else self.parked
        response = Response.BANDS if self.spec.response.uses_cutoff else self.spec.response
        spec = dataclasses.replace(self.spec, method=name, response=response, cutoff=())
        spare = tuple((key, value) for key, value in self.spare if key not in blank)
        return Draft(spec, parked, spare).with_spec(spec.with_options(**blank | entered))

    def by_cutoff(self, wanted: bool) -> "Draft":
        """Switch between bands and a cutoff, going back to what was there if the shape is still the same."""
        spec = self.spec
        other = self.parked and rates.rescaled(self.parked, spec.fs)
        fits = other and other.response in spec.definition.responses
        if other and fits and other.response.uses_cutoff == wanted and spec.shape in (other.shape, None):
            changed = dataclasses.replace(
                spec, response=other.response, bands=other.bands, cutoff=other.cutoff
            )
            length = {key: other.get(key) for key in ("order", "taps")}
        else:
            shape = spec.shape if spec.shape in CUTOFF_RESPONSES else None
            changed = _shaped(spec, shape or Response.LOWPASS, wanted, _transitions(spec))
            length = {key: spec.get(key) if wanted else None for key in ("order", "taps")}
        spare = tuple((key, value) for key, value in self.spare if key not in length)
        return Draft(changed, spec if spec.bands or spec.cutoff else None, spare)._filled(
            _with_even_order(changed.with_options(**length))
        )

    def with_shape(self, shape: Response) -> "Draft":
        if shape.is_quadrature:
            return self._filled(_in_quadrature(self.spec, shape))
        spec = _shaped(self.spec, shape, self.spec.response.uses_cutoff, _transitions(self.spec))
        if shape.pattern[0]:
            spec = spec.with_options(symmetry=None)
        if shape.pattern[-1] and spec.get("size"):
            spec = spec.with_options(size=tuple(length | 1 for length in spec.get("size")))
        taps = spec.get("taps")
        if taps and shape.pattern[-1] and spec.get("symmetry") == "odd":
            spec = spec.with_options(taps=taps + taps % 2)
        elif taps and shape.pattern[-1]:
            spec = spec.with_options(taps=taps | 1)  # an even length cannot pass Nyquist
        return self._filled(_with_even_order(spec))

    def with_rate(self, fs: float | None, *, keep_hertz: bool) -> "Draft":
        spec = self.spec
        if keep_hertz and fs is not None and spec.fs is not None:
            return self.with_spec(rates.at_typed_rate(spec, fs))
        return self.with_spec(rates.rescaled(spec, fs))


def _passband_limits(spec: Spec) -> str | None:
    """The limits stay where the design's method had them, whatever form the filter is edited into."""
    if not any(band.passes for band in spec.bands):
        return None
    convention = spec.definition.convention
    return str(convention) if convention and not spec.is_2d else spec.get("passband_limits")


def _is_taps_and_roots(filter: Filter) -> bool:
    return len(filter.stages) == 2 and filter.stages[0].taps is not None


def _entered_options(name: str, filter: Filter | None) -> dict[str, Any]:
    if filter is not None and len(filter.stages) > 1 and not _is_taps_and_roots(filter):
        filter = in_series(filter)
    if METHODS[name].entered is Entered.ROOTS:
        if filter is not None and len(filter.stages) == 2 and (taps := filter.stages[0].taps) is not None:
            return options_of(Roots.of(filter.stages[1])) | {"series_taps": tuple(taps.tolist())}
        return {} if filter is None else options_of(Roots.of(filter))
    if filter is None:
        return {"b": (1.0,)}
    if filter.taps is not None and not filter.runs_as_sections:
        return {"b": tuple(filter.taps.tolist())}
    if isinstance(filter, Comb):
        return {"b": tuple(filter.b.tolist()), "a": tuple(filter.a.tolist())}
    return {"sos": tuple(map(tuple, filter.sos.tolist()))}


def _in_quadrature(spec: Spec, response: Response) -> Spec:
    """One band, clear of the ends where odd symmetry may force a zero."""
    edges = (
        (0.05 * spec.nyquist, 0.95 * spec.nyquist)
        if response is Response.HILBERT
        else (0.0, 0.9 * spec.nyquist)
    )
    band = dataclasses.replace(band_like(spec, True), edges=edges)
    return dataclasses.replace(spec, response=response, bands=(band,), cutoff=())


def _with_even_order(spec: Spec) -> Spec:
    order = spec.get("order")
    if order and (spec.shape in (Response.BANDPASS, Response.BANDSTOP) or spec.definition.order_step == 2):
        return spec.with_options(order=order + order % 2)
    return spec


def _transitions(spec: Spec) -> list[tuple[float, float]]:
    if spec.cutoff:
        clearance = min(b - a for a, b in pairwise([0, *spec.cutoff, spec.nyquist]))
        half = _rounded(clearance / 8)
        return [(cutoff - half, cutoff + half) for cutoff in spec.cutoff]
    return [(a.edges[1], b.edges[0]) for a, b in pairwise(spec.bands)]


def _shaped(spec: Spec, shape: Response, by_cutoff: bool, transitions: list[tuple[float, float]]) -> Spec:
    """The spec with another shape, keeping its transitions and tolerances as far as they carry over."""
    nyquist = spec.nyquist
    edges = [0.0, *(edge for transition in transitions for edge in transition), nyquist]
    if not transitions or any(a >= b for a, b in pairwise(edges)):
        transitions = [(0.2 * nyquist, 0.25 * nyquist)]
    if len(shape.pattern) == 3 and len(transitions) == 1:
        low, high = transitions[0]
        if 2 * high + (high - low) < nyquist:
            transitions = [(low, high), (2 * high, 2 * high + (high - low))]
        elif spec.definition.is_2d:
            # A kernel is too small for a narrow transition, and peaks in one that is wider than the other.
            transitions = [(0.1 * nyquist, 0.35 * nyquist), (0.5 * nyquist, 0.75 * nyquist)]
        else:
            transitions = [(low / 4, low / 4 + min(high - low, low / 4)), (low, high)]
    transitions = transitions[: len(shape.pattern) - 1]
    if by_cutoff:
        cutoff = tuple((low + high) / 2 for low, high in transitions)
        return dataclasses.replace(spec, response=shape, bands=(), cutoff=cutoff)

    edges = [0.0, *(edge for transition in transitions for edge in transition), nyquist]
    bands = tuple(
        dataclasses.replace(band_like(spec, passes), edges=(edges[2 * index], edges[2 * index + 1]))
        for index, passes in enumerate(shape.pattern)
    )
    return dataclasses.replace(spec, response=Response.BANDS, bands=bands, cutoff=())


def _rounded(value: float) -> float:
    return float(f"{value:.1g}")

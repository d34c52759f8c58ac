"""Whether a spec's values make sense, alone and together."""

from typing import Any

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_bands, of_the_value
from filterstudio.engine.methods.method import Method, Options
from filterstudio.engine.spec.parameters import Kind, MethodSpec, Parameter, typed_spec
from filterstudio.engine.spec.requirements import Band, Requirements

MAX_BANDS = 256
_LONGEST_DELAY = 1e9
# Past these, products of gains and tolerances leave the range of a double.
_RATE_RANGE = (1e-30, 1e30)
_GAIN_RANGE = (1e-30, 1e30)
_TOLERANCE_RANGES = {"ripple_db": (1e-14, 200.0), "attenuation_db": (1e-6, 400.0), "deviation": (1e-50, 1e30)}


def validated(
    method: Method, requirements: Requirements, options: Options
) -> tuple[MethodSpec[Any], list[str]]:
    """The spec that the method designs from, and the keys that have no effect on it.

    Raises `SpecError` for the first fault.
    """
    options = method.translate(requirements.response, options)
    spec: MethodSpec[Any] = typed_spec(method.parameter_type, requirements, options)
    if spec.fs is not None:
        _check_range("fs", spec.fs, *_RATE_RANGE, "; leave it out to work in fractions of Nyquist")
    if spec.response not in method.responses:
        possible = ", ".join(method.responses)
        raise SpecError("response", f"{method.label} cannot make '{spec.response}'; it makes {possible}.")
    method.check_first(spec)
    if spec.response.uses_cutoff:
        _check_cutoff(spec)
    else:
        _check_bands(spec, method)
    _check_delay_bands(spec, method)
    used = {}
    for parameter in (parameter for parameter in method.parameters if parameter.applies(spec)):
        used[parameter.key] = options.get(parameter.key)
        check_parameter(spec, method.label, parameter, used[parameter.key])
    unused = [key for key, value in options.items() if key not in used and value not in (None, False, ())]
    return typed_spec(method.parameter_type, requirements, used), unused


def _check_range(field: str, value: float, lowest: float, highest: float, remedy: str = "") -> None:
    if value <= 0:
        raise SpecError(field, f"must be greater than zero, not {value:g}{remedy}.")
    if not lowest <= value <= highest:
        raise SpecError(field, f"must lie between {lowest:g} and {highest:g}, not {value:g}.")


def check_parameter(spec: MethodSpec[Any], owner: str, parameter: Parameter, value: Any) -> None:
    if value is None:
        if parameter.required(spec):
            how = " by cutoff" if spec.response.uses_cutoff else ""
            raise SpecError(parameter.key, of_the_value(f"is missing; {owner}{how} needs it."))
        return

    def check_frequency(frequency: float) -> float:
        if frequency < 0 and not parameter.signed:
            raise SpecError(parameter.key, f"{frequency:g} is negative; frequencies start at 0.")
        if abs(frequency) > spec.nyquist and not parameter.may_pass_nyquist:
            raise SpecError(parameter.key, _past_nyquist(spec, abs(frequency)))
        return frequency

    parameter.with_frequencies(value, check_frequency)
    if parameter.kind is Kind.FLAT_POINTS and any(point.derivatives < 0 for point in value):
        raise SpecError(parameter.key, "the number of derivatives cannot be negative.")
    for number in value if parameter.kind is Kind.SIZE else [value]:
        if parameter.minimum is not None and number < parameter.minimum:
            raise SpecError(parameter.key, f"must be at least {parameter.minimum:,.10g}, not {number:,.10g}.")
        if parameter.maximum is not None and number > parameter.maximum:
            raise SpecError(parameter.key, f"must be at most {parameter.maximum:,.10g}, not {number:,.10g}.")


def _past_nyquist(spec: Requirements, frequency: float) -> str:
    if spec.fs is None:
        return f"{frequency:g} is not below Nyquist, which is 1 without a sample rate; lower it or give `fs`."
    at = "at" if frequency == spec.nyquist else "past"
    limit = spec.describe_frequency(spec.nyquist)
    return (
        f"{spec.describe_frequency(frequency)} is {at} Nyquist ({limit}); lower it or raise the sample rate."
    )


def _check_cutoff(spec: Requirements) -> None:
    if spec.bands:
        raise SpecError("bands", f"response '{spec.response}' takes `cutoff`; remove `response` or `bands`.")
    wanted = len(spec.response.pattern) - 1
    if len(spec.cutoff) != wanted:
        what = "one frequency" if wanted == 1 else "a pair of frequencies"
        raise SpecError("cutoff", f"a {spec.response.label.lower()} needs {what}, not {len(spec.cutoff)}.")
    for cutoff in spec.cutoff:
        if cutoff <= spec.nyquist * 1e-30:
            raise SpecError("cutoff", f"must be greater than zero, not {cutoff:g}.")
        if cutoff >= spec.nyquist:
            raise SpecError("cutoff", _past_nyquist(spec, cutoff))
    if wanted == 2 and spec.cutoff[0] >= spec.cutoff[1]:
        raise SpecError("cutoff", "the two frequencies are reversed or equal; put the lower one first.")


def _check_bands(spec: MethodSpec[Any], method: Method) -> None:
    if spec.cutoff:
        raise SpecError(
            "cutoff", of_the_value("goes with `response` set to lowpass, highpass, bandpass or bandstop.")
        )
    if len(spec.bands) > MAX_BANDS:
        raise SpecError("bands", f"there are {len(spec.bands)}; the limit is {MAX_BANDS}.")
    takes_any_band = method.signed_bands or not (method.fits_bands or method.is_2d)
    is_signed = takes_any_band and not spec.response.is_quadrature
    takes_points = method.point_bands or not (method.fits_bands or method.is_2d)
    for index, band in enumerate(spec.bands):
        _check_edges(spec, "bands", index, is_signed=is_signed, may_be_point=takes_points)
        _check_levels(band, f"bands[{index}]")
    if method.fits_bands and not (method.fits_points and spec.parameters.points):
        if not spec.bands:
            raise SpecError("bands", of_the_bands("are missing; give `bands`, or `response` with `cutoff`."))
        if not any(band.passes for band in spec.bands):
            raise SpecError("bands", "every gain is 0; give at least one band a gain above 0.")


def _check_delay_bands(spec: Requirements, method: Method) -> None:
    if spec.delay_bands and method.is_2d:
        raise SpecError("delay_bands", "a 2-D filter is centred, so it has no delay; remove them.")
    if len(spec.delay_bands) > MAX_BANDS:
        raise SpecError("delay_bands", f"there are {len(spec.delay_bands)}; the limit is {MAX_BANDS}.")
    for index, band in enumerate(spec.delay_bands):
        _check_edges(spec, "delay_bands", index, is_signed=method.signed_bands or not method.fits_bands)
        if band.deviation is not None:
            _check_range(f"delay_bands[{index}].deviation", band.deviation, 1e-9, _LONGEST_DELAY)
        if abs(band.delay or 0) > _LONGEST_DELAY:
            raise SpecError(f"delay_bands[{index}].delay", f"must not pass {_LONGEST_DELAY:g} samples.")


def _check_edges(
    spec: Requirements, key: str, index: int, *, is_signed: bool, may_be_point: bool = False
) -> None:
    field, bands = f"{key}[{index}].edges", getattr(spec, key)
    low, high = bands[index].edges
    start, end = spec.describe_frequency(low), spec.describe_frequency(high)
    if min(low, high) < 0 and not is_signed:
        raise SpecError(field, f"{min(low, high):g} is negative; frequencies start at 0.")
    if min(low, high) < -spec.nyquist:
        raise SpecError(field, f"{min(low, high):g} is negative, and further from 0 than Nyquist; raise it.")
    reach = spec.nyquist * spec.span * (1 + 1e-14) if spec.span > 1 else spec.nyquist  # a ratio is rounded
    if max(low, high) > reach and spec.span > 1:
        limit = spec.describe_frequency(spec.nyquist * spec.span)
        raise SpecError(field, f"{end} is past the Nyquist of the fastest stage ({limit}); lower it.")
    if max(low, high) > reach:
        raise SpecError(field, _past_nyquist(spec, max(low, high)))
    if low > high:
        raise SpecError(field, f"the edges are reversed ({start} to {end}); put the lower one first.")
    if high - low <= spec.nyquist * 1e-30 and not (may_be_point and low == high):
        raise SpecError(field, f"the band starts and ends at {start}; give it some width.")
    if index and low < bands[index - 1].edges[1]:
        before = spec.describe_frequency(bands[index - 1].edges[1])
        raise SpecError(
            field,
            f"the band starts at {start} and the one before it ends at {before}; "
            "bands must rise in frequency and not overlap.",
        )


def _check_levels(band: Band, field: str) -> None:
    for gain in band.gain:
        if gain < 0:
            raise SpecError(f"{field}.gain", f"{gain:g} is negative; gains are linear (1 passes, 0 stops).")
        if gain:
            _check_range(f"{field}.gain", gain, *_GAIN_RANGE)
    if band.edges[0] == band.edges[1] and not band.is_flat:
        raise SpecError(f"{field}.gain", "a band of a single frequency has one gain; give one, or widen it.")
    if band.weight is not None:
        _check_range(f"{field}.weight", band.weight, *_GAIN_RANGE)
    key = band.tolerance_key
    if key is None:
        return
    remedy = "; attenuation counts down, so write it as positive" if key == "attenuation_db" else ""
    _check_range(f"{field}.{key}", getattr(band, key), *_TOLERANCE_RANGES[key], remedy)
    if key == "ripple_db" and not band.passes:
        raise SpecError(
            f"{field}.{key}", "a band with gain 0 has no ripple; give attenuation_db or deviation."
        )
    if key == "attenuation_db" and band.passes:
        raise SpecError(
            f"{field}.{key}", of_the_value("belongs to a band with gain 0; give ripple_db or deviation here.")
        )

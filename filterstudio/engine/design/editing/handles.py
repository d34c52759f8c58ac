"""The points on the magnitude plot by which peaks, shelves, notches and cutoffs are moved."""

from dataclasses import dataclass

from filterstudio.engine.core.units import format_number
from filterstudio.engine.design.chains import Path
from filterstudio.engine.design.editing import dragging
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.design.stage_names import title_of

_WITHOUT_GAIN_DB = -3.0
_MOST_GAIN_DB = 60.0
_FURTHEST_DB = 120.0  # a typed gain may be anything
_Q_STEP = 2**0.25
_Q_RANGE = (0.05, 1000.0)


@dataclass(frozen=True)
class Handle:
    path: Path
    index: int  # which of two cutoffs
    omega: float  # per input sample of the whole
    level_db: float
    has_gain: bool
    runs: bool


def handles_of(spec: Spec, path: Path = (), stretch: float = 1.0, *, runs: bool = True) -> list[Handle]:
    if spec.stages:
        return [
            handle
            for n, rate in enumerate(spec.stage_rates)
            for handle in handles_of(
                spec.stage_spec(n), (*path, n), stretch * float(rate), runs=runs and spec.running[n]
            )
        ]
    keys, level_db = spec.definition.handle, _WITHOUT_GAIN_DB
    frequencies = () if spec.is_2d else spec.cutoff if keys is None else (spec.get(keys.frequency),)
    if keys and keys.gain:
        level_db = keys.gain_share * min(max(spec.get(keys.gain, 0.0), -_FURTHEST_DB), _FURTHEST_DB)
    return [
        Handle(path, index, stretch * spec.omega(frequency), level_db, bool(keys and keys.gain), runs)
        for index, frequency in enumerate(frequencies)
        if frequency is not None and 0 < frequency < spec.nyquist
    ]


def dragged(spec: Spec, index: int, frequency: float, resolution: float, level_db: float) -> Spec:
    """`spec` is the stage's. The numbers are ones that could have been typed."""
    keys = spec.definition.handle
    if keys is None:
        return dragging.with_edge(spec, index, frequency, resolution)
    inside = min(max(frequency, resolution), spec.nyquist - resolution)
    changes = {keys.frequency: dragging.rounded(inside, resolution / 1.01)}
    if keys.gain:
        changes[keys.gain] = (
            round(min(max(level_db / keys.gain_share, -_MOST_GAIN_DB), _MOST_GAIN_DB), 1) + 0.0
        )
    return spec.with_options(**changes)


def sharpened(spec: Spec, steps: int) -> Spec:
    """A higher Q, a narrower notch, or more poles at a cutoff. Negative steps go the other way."""
    method, keys = spec.definition, spec.definition.handle
    if keys and keys.q:
        q = getattr(spec.typed.parameters, keys.q) * _Q_STEP**steps
        return spec.with_options(**{keys.q: float(f"{min(max(q, _Q_RANGE[0]), _Q_RANGE[1]):.3g}")})
    if keys and keys.width and spec.get(keys.width):
        frequency = spec.get(keys.frequency)
        width = min(max(spec.get(keys.width) / _Q_STEP**steps, frequency / _Q_RANGE[1]), frequency)
        return spec.with_options(**{keys.width: float(f"{width:.3g}")})
    if method.size_key == "order" and spec.cutoff and spec.get("order"):
        each = method.order_step * len(spec.cutoff)
        return spec.with_options(order=max(spec.get("order") + each * steps, each))
    return spec


def settings_words(spec: Spec) -> str:
    """What a handle has set, to show beside it."""
    keys, title = spec.definition.handle, title_of(spec)
    if keys and keys.q:
        return f"{title}, Q {format_number(getattr(spec.typed.parameters, keys.q), 3)}"
    if keys and keys.width and spec.get(keys.width):
        return f"{title}, {spec.name_frequency(spec.get(keys.width))} wide"
    return f"{title}, order {spec.get('order')}" if spec.get("order") else title


def level_of_gain_stages(whole: Spec) -> float:
    """In dB. They move the whole curve, as Trim does, and the handles go with it."""
    if whole.is_sum:
        return 0.0
    running = (stage.spec for stage, runs in zip(whole.stages, whole.running, strict=True) if runs)
    level_db = sum(spec.get("gain_db", 0.0) for spec in running if spec.definition.suits_any_rate)
    return min(max(level_db, -_FURTHEST_DB), _FURTHEST_DB)

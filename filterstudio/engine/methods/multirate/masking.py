"""Frequency-response masking: a stretched filter and its complement, each with a mask that picks its bands.

With masks Ga and Gc the whole is F Ga + (1 - F) Gc. It is built as F (Ga - Gc) + Gc, which runs F only once.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.method import Alternative, Family, Method, Outcome
from filterstudio.engine.methods.multirate import fir_stages, interpolated
from filterstudio.engine.methods.multirate.answers import BEST_SECONDS, Effort, outcomes, two_bands
from filterstudio.engine.methods.multirate.cosines import Cosines
from filterstudio.engine.methods.multirate.fir_stages import Bands
from filterstudio.engine.methods.multirate.joint import ENOUGH, Budget, Whole
from filterstudio.engine.methods.multirate.low_pass import LowPass
from filterstudio.engine.methods.multirate.shrinking import Shrinker
from filterstudio.engine.methods.multirate.sparse import Recipe, mirrored
from filterstudio.engine.methods.multirate.stages import MAX_STAGE_TAPS
from filterstudio.engine.spec.parameters import MethodSpec
from filterstudio.engine.spec.requirements import MaskConvention, Response

_MOST_STRETCH = 256
_QUICK_PLANS, _BEST_PLANS = 2, 5
_NEAR_AN_END = 0.15  # cycles a sample
_JOINT_SAVING = 0.8  # fitting together gains about this much more with two masks than with one
_MODEL_SHARE = 0.65  # of the tolerance; the masks have the rest


def masked(amplitudes: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
    model, difference, mask = amplitudes
    return model * difference + mask, [difference, model, np.ones(len(mask))]


def _bands(wanted: LowPass, stretch: int) -> list[Bands] | None:
    """Of the model and its two masks. The sharp edge is an image of the model's, or of its complement's."""
    low, high, image = (
        wanted.pass_edge * stretch,
        wanted.stop_edge * stretch,
        math.floor(wanted.pass_edge * stretch),
    )
    if image >= 1 and low > image and high - image < 0.5:
        model = low - image, high - image
        masks = (low, image + 1 - model[1]), (image - model[0], high)
    elif low - image > 0.5 and high < image + 1:
        model = image + 1 - high, image + 1 - low
        masks = (image + model[1], high), (low, image + 1 + model[0])
    else:
        return None
    if max(mask[1] for mask in masks) >= stretch / 2:
        return None
    tolerance, rest = _MODEL_SHARE * min(wanted.ripple, wanted.leakage), 1 - _MODEL_SHARE
    return [
        Bands(2 * model[0], ((2 * model[1], 1),), tolerance, tolerance),
        *(
            Bands(2 * a / stretch, ((2 * b / stretch, 1),), rest * wanted.ripple, rest * wanted.leakage)
            for a, b in masks
        ),
    ]


def _stretches(wanted: LowPass) -> list[int]:
    possible = {n: bands for n in range(2, _MOST_STRETCH + 1) if (bands := _bands(wanted, n))}
    fitting = [
        n for n, bands in possible.items() if n * fir_stages.windowed_length(bands[0]) < MAX_STAGE_TAPS
    ]
    return sorted(fitting, key=lambda n: sum(bands.estimate for bands in possible[n]))


def _stage_by_stage(wanted: LowPass, stretch: int, progress: Progress) -> Whole | None:
    progress.trying(f"a stretch of {stretch}")
    model, *masks = (
        fir_stages.general(bands, progress, odd_only=True) for bands in _bands(wanted, stretch) or ()
    )
    if model is None or masks[0] is None or masks[1] is None:
        return None
    longer, shorter = masks[0], masks[1]
    if len(longer) < len(shorter):  # the complement takes the model's place
        longer, shorter, model = shorter, longer, np.eye(1, len(model), len(model) // 2)[0] - model
    parts = (model, stretch), (longer - np.pad(shorter, (len(longer) - len(shorter)) // 2), 1), (shorter, 1)
    whole = Whole(tuple(Cosines.of(taps, Fraction(1, n), 1.0) for taps, n in parts), wanted, masked)
    return whole if whole.excess <= ENOUGH else None


def _refined(wanted: LowPass, stretches: list[int], progress: Progress) -> Iterator[Whole]:
    budget, heats = Budget(BEST_SECONDS, progress, is_optional=True), []
    shrinker = Shrinker(budget, odd_only=True)
    for stretch in stretches:
        if budget.spent < 0.7 * budget.total and (start := _stage_by_stage(wanted, stretch, progress)):
            # The masks are far longer than they need be, since the model stops much of what they do.
            heats.append([start, *shrinker.shrunk(start, sharp_first=False)][-1])
            yield heats[-1]
    for whole in sorted(heats, key=lambda whole: whole.cost)[:2]:
        yield from shrinker.traded(whole)


def _alternative(recipe: Recipe, whole: Whole) -> Alternative:
    model, difference, mask = parts = [(stage.taps, int(1 / stage.rate)) for stage in whole.stages]
    delay = ((len(model[0]) - 1) * model[1] + len(difference[0]) - 1) // 2
    sharp = [recipe.stage(*model, "Model"), recipe.stage(*difference, "Difference of the masks")]
    # The longer branch sets the delay, and the other waits for it.
    waits = max(len(mask[0]) // 2 - delay, 0), max(delay - len(mask[0]) // 2, 0)
    branches = [
        {"method": "chain", "stages": [*([{"method": "delay", "delay": wait}] if wait else []), *stages]}
        for wait, stages in zip(waits, (sharp, [recipe.stage(*mask, "Mask")]), strict=True)
    ]
    return recipe.alternative({"method": "sum", "stages": branches}, parts, delay + waits[0], model[1])


def _quick(recipe: Recipe, stretches: list[int], progress: Progress) -> Iterator[Alternative]:
    """A wide transition gains nothing by masking, so one plain filter is listed where it could win."""
    wanted, cheapest = recipe.low_pass, math.inf
    for stretch in stretches[:_QUICK_PLANS]:
        if (whole := _stage_by_stage(wanted, stretch, progress)) is not None:
            cheapest = min(cheapest, whole.cost)
            yield _alternative(recipe, whole)
    bands = Bands(2 * wanted.pass_edge, ((2 * wanted.stop_edge, 1),), wanted.ripple, wanted.leakage)
    could_win = bands.estimate < min(1.1 * cheapest, fir_stages.LONGEST_EXCHANGE)
    if could_win and (taps := fir_stages.general(bands, progress, odd_only=False)) is not None:
        tree = {"method": "chain", "stages": [recipe.stage(taps, 1, "One filter")]}
        yield recipe.alternative(tree, [(taps, 1)], (len(taps) - 1) / 2, 1)


def _compose(spec: MethodSpec[Effort], progress: Progress) -> Iterator[Outcome]:
    edges, gain = two_bands(spec, (Response.LOWPASS, Response.HIGHPASS))
    is_mirrored = spec.shape is Response.HIGHPASS
    recipe = Recipe(mirrored(edges) if is_mirrored else edges, gain, is_mirrored)
    stretches = _stretches(recipe.low_pass)
    quick = list(_quick(recipe, stretches, progress))
    better: Iterator[Alternative] = map(
        partial(_alternative, recipe), _refined(recipe.low_pass, stretches[:_BEST_PLANS], progress)
    )
    if edges.stop_edge < _NEAR_AN_END or edges.pass_edge > 0.5 - _NEAR_AN_END:
        # One mask then has nothing to pass, and what is left is an interpolated filter.
        with_one_mask, its_better = interpolated.searches(spec, progress)
        with_both, quick = _cheapest(quick), [*quick, *with_one_mask]
        better = its_better if _cheapest(quick) < _JOINT_SAVING * with_both else better
    return outcomes(quick, better if spec.parameters.effort == "best" else None, progress)


def _cheapest(found: list[Alternative]) -> float:
    return min((alternative.multiplies for alternative in found), default=math.inf)


METHODS = (
    Method(
        "masking-fir", "Masking FIR", Family.MULTIRATE,
        "A sharp edge anywhere for few multiplies, by frequency-response masking.",
        (Response.BANDS,), Effort, None, compose=_compose, any_bands=False, convention=MaskConvention.CENTRED,
        shapes=(Response.LOWPASS, Response.HIGHPASS),
    ),
)  # fmt: skip

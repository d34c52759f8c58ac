"""Interpolated FIR filters: a sharp filter with its taps spread out, and short ones to stop its images."""

import dataclasses
from collections.abc import Iterator
from functools import partial

from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.method import Alternative, Family, Method, Outcome
from filterstudio.engine.methods.multirate.answers import Effort, outcomes, two_bands
from filterstudio.engine.methods.multirate.plans import stretching_plans
from filterstudio.engine.methods.multirate.search import better_chains, quick_chains
from filterstudio.engine.methods.multirate.sparse import Recipe, mirrored
from filterstudio.engine.methods.multirate.stages import Chain, StageByStage
from filterstudio.engine.spec.parameters import MethodSpec
from filterstudio.engine.spec.requirements import MaskConvention, Response

_QUICK_PLANS = 3


def _recipe(spec: MethodSpec[Effort]) -> Recipe:
    """Only a narrow band can be stretched, so a wide one is what is left when a narrow one is taken away."""
    edges, gain = two_bands(spec, (Response.LOWPASS, Response.HIGHPASS))
    is_low_pass = spec.shape is Response.LOWPASS
    is_mirrored = edges.pass_edge > 0.25 or (edges.stop_edge >= 0.25 and not is_low_pass)
    low_pass, is_subtracted = mirrored(edges) if is_mirrored else edges, is_low_pass == is_mirrored
    if is_subtracted:
        low_pass = dataclasses.replace(low_pass, ripple=edges.leakage, leakage=edges.ripple)
    return Recipe(low_pass, gain, is_mirrored, is_subtracted)


def searches(
    spec: MethodSpec[Effort], progress: Progress
) -> tuple[Iterator[Alternative], Iterator[Alternative]]:
    """The quick one and the thorough one. Neither starts until it is read."""
    recipe = _recipe(spec)
    designer = StageByStage(recipe.low_pass, progress, odd_only=recipe.is_subtracted)
    plans, describe = stretching_plans(recipe.low_pass, designer.estimate), partial(_alternative, recipe)
    quick, better = quick_chains(designer, plans, _QUICK_PLANS), better_chains(designer, plans, jointly=True)
    return map(describe, quick), map(describe, better)


def _compose(spec: MethodSpec[Effort], progress: Progress) -> Iterator[Outcome]:
    quick, better = searches(spec, progress)
    return outcomes(quick, better if spec.parameters.effort == "best" else None, progress)


def _alternative(recipe: Recipe, chain: Chain) -> Alternative:
    parts = [
        (stage.filter.impulse(stage.filter.order + 1), int(1 / stage.slot.rate)) for stage in chain.stages
    ]
    stages = [
        recipe.stage(*part, "Image suppressor" if index else "Model") for index, part in enumerate(parts)
    ]
    delay = sum((len(taps) - 1) * stretch for taps, stretch in parts) / 2
    return recipe.alternative({"method": "chain", "stages": stages}, parts, delay, chain.plan)


METHODS = (
    Method(
        "interpolated-fir", "Interpolated FIR", Family.MULTIRATE,
        "A sharp filter near DC or Nyquist for few multiplies, from stages whose taps are spread out.",
        (Response.BANDS,), Effort, None, compose=_compose, any_bands=False, convention=MaskConvention.CENTRED,
        shapes=(Response.LOWPASS, Response.HIGHPASS),
    ),
)  # fmt: skip

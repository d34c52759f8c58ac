"""The cheapest chain from one sample rate to another."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.farrow import Farrow
from filterstudio.engine.methods.method import Alternative, Family, Method, Outcome
from filterstudio.engine.methods.multirate.answers import Effort, gain_stages, outcomes, taps_spec, two_bands
from filterstudio.engine.methods.multirate.farrow import fewest_polynomials
from filterstudio.engine.methods.multirate.fir_stages import Bands
from filterstudio.engine.methods.multirate.low_pass import LowPass, Plan, StageKind
from filterstudio.engine.methods.multirate.other_stages import AnyPhase, MinimumPhase, WithCic
from filterstudio.engine.methods.multirate.plans import resampling_plans
from filterstudio.engine.methods.multirate.rates import (
    check_rates,
    declare_output_rate,
    ratio_of,
    required_ratio,
)
from filterstudio.engine.methods.multirate.search import better_chains, quick_chains
from filterstudio.engine.methods.multirate.stages import (
    MAX_DETAIL,
    Chain,
    Stage,
    StageByStage,
    bands_for,
    rises,
)
from filterstudio.engine.spec.parameters import Kind, MethodSpec, declare
from filterstudio.engine.spec.requirements import MaskConvention, Response

_MOST_EXACT_PRODUCT = 1 << 19  # of the ratio's numerator and denominator
_FARROW_SHARE = 0.15  # of the ripple
_OVERSAMPLING = 3.5  # the least rate into a Farrow stage, over the highest frequency there


def _fitting_rate(spec: MethodSpec[Any]) -> float | None:
    """The lowest whole share of the rate that the bands allow."""
    if spec.fs is None or len(spec.bands) != 2:
        return spec.fs
    return spec.fs / max(
        math.floor(spec.fs / (spec.bands[0].edges[1] + spec.bands[1].edges[0] or spec.fs)), 1
    )


def _is_linear(spec: MethodSpec["Resample"]) -> bool:
    return spec.parameters.phase == "linear"


@dataclass(frozen=True)
class _Rate:
    fs_out: float = declare_output_rate(_fitting_rate)


@dataclass(frozen=True)
class Resample(Effort, _Rate):
    phase: str = declare(
        "Phase", Kind.CHOICE, "Minimum phase has less delay. Any phase admits cheap IIR stages.",
        choices=(("linear", "Linear"), ("minimum", "Minimum"), ("any", "Any")),
    )  # fmt: skip
    cic: bool = declare("Allow CIC", Kind.FLAG, "The fastest stage may be a CIC filter.", applies=_is_linear)
    whole_delay: bool = declare(
        "Whole delay", Kind.FLAG, "Keep each stage's length odd, so that the delay can be taken out exactly.",
        applies=_is_linear,
    )  # fmt: skip
    exact_dc: bool = declare(
        "Exact DC", Kind.FLAG, "Keep an offset as it is. That halves the ripple that the stages may have.",
        applies=_is_linear,
    )  # fmt: skip


def _check_edges(spec: MethodSpec[Resample]) -> None:
    """This comes before the usual check of the bands, whose remedies would not do here."""
    check_rates(spec)
    lower_rate = min(spec.fs or 0.0, spec.parameters.fs_out)
    is_one_rate = spec.fs == spec.parameters.fs_out
    if is_one_rate and spec.bands and spec.bands[-1].edges[0] >= spec.nyquist:
        raise SpecError("fs_out", "the two rates are the same, so there is nothing to convert; give another.")
    if spec.shape is not Response.LOWPASS or is_one_rate:
        return
    pass_edge, stop_edge, name = spec.bands[0].edges[1], spec.bands[1].edges[0], spec.describe_frequency
    if pass_edge >= lower_rate / 2:
        raise SpecError(
            "bands[0].edges",
            f"the passband ends at {name(pass_edge)}, "
            f"and the lower rate holds nothing past {name(lower_rate / 2)}; "
            f"end it below that, say at {name(float(f'{0.45 * lower_rate:.3g}'))}.",
        )
    if stop_edge > (lower_rate - pass_edge) * (1 + 1e-12):
        raise SpecError(
            "bands[1].edges",
            f"a stopband from {name(stop_edge)} would let aliases into the passband; "
            f"start it at {name(lower_rate - pass_edge)} or below.",
        )


def _compose(spec: MethodSpec[Resample], progress: Progress) -> Iterator[Outcome]:
    (wanted, gain), ratio, given = two_bands(spec, (Response.LOWPASS,)), required_ratio(spec), spec.parameters
    if given.exact_dc:
        wanted = dataclasses.replace(
            wanted, ripple=wanted.ripple / (2 + wanted.ripple), leakage=wanted.leakage / (1 + wanted.ripple)
        )
    _check_detail(wanted, ratio)
    designer, farrow = _designer(given, wanted, ratio, progress), None
    is_small = ratio.numerator * ratio.denominator <= _MOST_EXACT_PRODUCT
    plans = resampling_plans(ratio, wanted, designer.estimate) if is_small else []
    plans = [ranked for ranked in plans if _can_be_measured(ranked[1], wanted)]
    if not plans and ratio != 1:
        # A chain with a small fraction does the filtering, and leaves the Farrow stage an oversampled signal.
        between = Fraction(2) ** min(math.ceil(math.log2(_OVERSAMPLING * wanted.stop_edge)), 1)
        edges = wanted.pass_edge / between, wanted.stop_edge / between
        its_share = LowPass(*edges, _FARROW_SHARE * wanted.ripple, 0.5 * wanted.leakage)
        wanted = dataclasses.replace(
            wanted, ripple=0.84 * wanted.ripple, leakage=wanted.leakage / (1 + wanted.ripple)
        )
        designer = _designer(given, wanted, between, progress)
        plans = resampling_plans(between, wanted, designer.estimate)
        farrow = _FarrowEnd(
            between, ratio, given.fs_out, fewest_polynomials(its_share, ratio / between, progress)
        )

    def describe(chain: Chain) -> Alternative:
        if given.exact_dc:
            chain = chain.with_gain_at_dc(1.0 if farrow is None else 1 / farrow.gain_at_dc)
        return _alternative(wanted, gain, farrow, chain)

    better = map(describe, better_chains(designer, plans, jointly=_is_linear(spec)))
    return outcomes(
        map(describe, quick_chains(designer, plans)), better if given.effort == "best" else None, progress
    )


def _can_be_measured(plan: Plan, wanted: LowPass) -> bool:
    """With a large numerator and a narrow transition, the images are too many and too fine to follow."""
    ups = math.prod(slot.factor if rises(plan) else slot.outer_factor for slot in plan)
    taps = sum(bands_for(slot, wanted, wanted.ripple).estimate / slot.rate for slot in plan)
    is_whole = all(slot.outer_factor == 1 for slot in plan)
    return is_whole or (
        ups * taps <= 0.7 * MAX_DETAIL and math.prod(s.factor * s.outer_factor for s in plan) <= 1 << 21
    )


def _check_detail(wanted: LowPass, ratio: Fraction) -> None:
    higher = max(float(ratio), 1.0)
    stopband = (2 * wanted.stop_edge / higher, 1.0)
    taps = Bands(2 * wanted.pass_edge / higher, (stopband,), wanted.ripple, wanted.leakage).estimate
    if taps > 0.8 * MAX_DETAIL:
        raise SpecError(
            "bands",
            f"one filter for these would have {taps:,.0f} taps, and the limit is {0.8 * MAX_DETAIL:,.0f}; "
            "widen the transition, or change the rate in two goes.",
        )


def _designer(given: Resample, wanted: LowPass, ratio: Fraction, progress: Progress) -> StageByStage:
    if given.cic:
        return WithCic(wanted, progress, odd_only=given.whole_delay, fast_rate=max(ratio, Fraction(1)))
    kind = {"linear": StageByStage, "minimum": MinimumPhase, "any": AnyPhase}[given.phase]
    return kind(wanted, progress, odd_only=given.whole_delay)


@dataclass(frozen=True, eq=False)
class _FarrowEnd:
    rate_in: Fraction
    rate_out: Fraction
    fs_out: float
    matrix: Floats

    @property
    def gain_at_dc(self) -> float:
        return float(Farrow(self.matrix, 1).response(np.zeros(1))[0].real)


def _alternative(wanted: LowPass, gain: float, farrow: _FarrowEnd | None, chain: Chain) -> Alternative:
    specs, words, multiplies, memory, delay = [], [], chain.cost, 0, 0.0
    for stage, up, down in chain.steps:
        change = "".join(f" {arrow}{factor}" for arrow, factor in (("↑", up), ("↓", down)) if factor > 1)
        spec = stage.spec or taps_spec(stage.filter.taps, _noun(stage) + change)
        specs.append(spec | {"up": up, "down": down})
        words.append(f"{_size(stage)}{change}")
        memory += _memory(stage, up)
        middle = np.array([math.pi * wanted.pass_edge / float(stage.slot.rate)])
        delay += float(stage.filter.evaluate(middle)[1][0] / stage.slot.rate)
    if farrow is not None:
        specs.append({"method": "farrow", "fs_out": farrow.fs_out, "polynomials": farrow.matrix.tolist()})
        words.append("Farrow {} × {}".format(*farrow.matrix.shape))
        multiplies += float(
            farrow.rate_in * Farrow(farrow.matrix, 1).multiplies(farrow.rate_out / farrow.rate_in)
        )
        memory += farrow.matrix.size + len(farrow.matrix)
        delay += float(len(farrow.matrix) / 2 / farrow.rate_in)
    falls = chain.plan[0].inner_rate < 1
    specs = [*specs, *gain_stages(gain)] if falls else [*gain_stages(gain), *specs]
    multiplies += len(gain_stages(gain)) * min(float(chain.plan[0].inner_rate), 1.0)
    return Alternative(
        ", ".join(words), float(multiplies), memory, delay, {"method": "chain", "stages": specs}, chain.plan
    )


def _noun(stage: Stage) -> str:
    if stage.kind is StageKind.NYQUIST:
        return "Half-band" if stage.slot.factor == 2 else "Nyquist"
    return "Low-pass"


def _size(stage: Stage) -> str:
    if stage.spec is not None and "sections" in stage.spec:
        return f"{'CIC' if stage.kind is StageKind.CIC else 'all-pass'} of {stage.spec['sections']}"
    if stage.kind is StageKind.ELLIPTIC:
        return f"elliptic of order {stage.filter.order}"
    if stage.kind is StageKind.NYQUIST:
        return f"{stage.filter.order + 1:,} {_noun(stage).replace('H', 'h')} taps"
    return f"{stage.filter.order + 1:,} taps"


def _memory(stage: Stage, up: int) -> int:
    """Stored samples and coefficients."""
    if stage.spec is not None and "sections" in stage.spec:
        return 2 * stage.spec["sections"] + 1
    return stage.filter.order // (up if stage.filter.is_fir else 1) + int(
        np.count_nonzero(stage.filter.coefficients)
    )


METHODS = (
    Method(
        "resample", "Resampler", Family.MULTIRATE, "The cheapest chain of stages from one rate to another.",
        (Response.BANDS,), Resample, None, compose=_compose, any_bands=False, shapes=(Response.LOWPASS,),
        convention=MaskConvention.CENTRED, rate_ratio=ratio_of, check_first=_check_edges,
        title=lambda spec: f"Resample to {spec.name_frequency(spec.parameters.fs_out)}",
    ),
)  # fmt: skip

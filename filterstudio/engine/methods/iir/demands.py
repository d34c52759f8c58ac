"""Reading a spec's bands as demands on a low-pass prototype."""

import math
from collections.abc import Callable

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.methods.iir.least_order import Demand, Demands
from filterstudio.engine.spec.mask import Limits, mask_of
from filterstudio.engine.spec.requirements import Requirements


def level_from_db(loss_db: float) -> float:
    return math.sqrt(math.expm1(loss_db * math.log(10) / 10))


def passband_gain(spec: Requirements) -> float:
    gain = max(band.peak_gain for band in spec.bands)
    for index, band in enumerate(spec.bands):
        if band.passes and band.gain != (gain, gain):
            raise SpecError(
                f"bands[{index}].gain",
                "this method needs one flat gain for all passbands; "
                "choose `iir-fit` or an FIR method for others.",
            )
    return gain


def demands_of(
    spec: Requirements, to_lowpass: Callable[[float], float], *, need_passband: bool, need_stopband: bool
) -> Demands:
    mask, gain = mask_of(spec), passband_gain(spec)
    for index in range(1, len(mask)):
        if mask[index].low - mask[index - 1].high <= 1e-12 * mask[index].low:
            raise SpecError(
                f"bands[{index}].edges",
                of_the_value("touches the band before it; leave a transition between."),
            )
    # The two edges of a middle band land on one frequency of the low-pass.
    edges = [to_lowpass(limits.low if index else limits.high) for index, limits in enumerate(mask)]
    kinds = []
    for passes, needed, key in ((True, need_passband, "ripple_db"), (False, need_stopband, "attenuation_db")):
        alike = [index for index, limits in enumerate(mask) if limits.passes == passes]
        levels = {index: _level(mask[index], index, gain) for index in alike if mask[index].deviation}
        if needed and not levels:
            raise SpecError(
                f"bands[{alike[0]}].{key}",
                of_the_value("is missing; give the band a tolerance, or design by order and cutoff."),
            )
        borrowed = next(iter(levels.values()), math.nan)
        kinds.append(tuple(Demand(edges[index], levels.get(index, borrowed)) for index in alike))
    demands = Demands(*kinds)
    if any(stop.level <= passband.level for stop in demands.stopbands for passband in demands.passbands):
        raise SpecError(
            "bands", "the stopband's limit is not below the passband's; ask for more attenuation."
        )
    return demands


def _level(limits: Limits, index: int, gain: float) -> float:
    share = (limits.deviation or 0.0) / gain
    if share >= 1:
        raise SpecError(f"bands[{index}].deviation", f"must be less than the passband gain, {gain:g}.")
    return math.sqrt(share * (2 - share)) / (1 - share) if limits.passes else math.sqrt(1 - share**2) / share

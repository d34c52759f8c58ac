"""How many multiplies a stage needs where it stands."""

import math
from fractions import Fraction

from filterstudio.engine.core.arrays import count_multiplies
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.all_pass_pair import AllPassPair
from filterstudio.engine.filters.running_sums import RunningSums

_FINEST_FRACTION = 1 << 21


def stage_multiplies(spec: Spec, index: int, part: CheckedDesign) -> Fraction:
    """For each input sample of the chain or the sum that `spec` is."""
    return spec.stage_rates[index] * _multiplies(part)


def _multiplies(part: CheckedDesign) -> Fraction:
    """For each sample at the rate that it runs at. Polyphase taps skip the zeros and the unwanted outputs."""
    filter, up, down = part.filter, part.up, part.down
    if isinstance(filter, AllPassPair) and filter.suits(up, down) and not part.parts:
        return Fraction(len(filter.all_pass), 2)
    if isinstance(filter, RunningSums) and filter.suits(up, down) and not part.parts:
        return Fraction(1 if filter.needs_a_gain(rises=up > 1) else 0, filter.factor)
    if up * down == 1 or filter.taps is None or part.unpacked.parts or filter.runs_as_sections:
        return Fraction(part.report.multiplies).limit_denominator(_FINEST_FRACTION)
    shared = math.gcd(up, down)  # only every such tap ever meets a sample
    counted = count_multiplies(up * filter.taps[::shared])
    return Fraction(int(counted) * shared, up * down)

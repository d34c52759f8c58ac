"""What interpolated and masking filters share: stretched taps, and making a high-pass of a low-pass."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from filterstudio.engine.core.arrays import Floats, count_multiplies
from filterstudio.engine.methods.method import Alternative
from filterstudio.engine.methods.multirate.answers import gain_stages, taps_spec
from filterstudio.engine.methods.multirate.low_pass import LowPass


@dataclass(frozen=True)
class Recipe:
    """How the wanted filter comes from the low-pass that is searched for."""

    low_pass: LowPass
    gain: float
    is_mirrored: bool  # about half of Nyquist
    is_subtracted: bool = False  # from a delay

    def stage(self, taps: Floats, stretch: int, name: str) -> dict[str, Any]:
        spread = np.zeros((len(taps) - 1) * stretch + 1)
        spread[::stretch] = taps
        if self.is_mirrored:
            spread[(len(spread) // 2 + 1) % 2 :: 2] *= -1
        return taps_spec(spread, f"{name} × {stretch}" if stretch > 1 else name)

    def alternative(
        self, tree: dict[str, Any], parts: list[tuple[Floats, int]], delay: float, family: object
    ) -> Alternative:
        """`parts` are each stage's taps and stretch."""
        words = ", ".join(
            f"{len(taps):,} taps" + (f" × {stretch}" if stretch > 1 else "") for taps, stretch in parts
        )
        multiplies = sum(count_multiplies(taps) for taps, _ in parts)
        memory = multiplies + sum((len(taps) - 1) * stretch for taps, stretch in parts)
        if self.is_subtracted:
            inverted = tree | {"stages": [*tree["stages"], {"method": "gain", "invert": True}]}
            tree = {"method": "sum", "stages": [{"method": "delay", "delay": round(delay)}, inverted]}
            words, memory = f"a delay less {words}", memory + round(delay)
        if self.gain != 1:
            inner = tree["stages"] if tree["method"] == "chain" else [tree]
            tree, multiplies = (
                {"method": "chain", "stages": [*inner, *gain_stages(self.gain)]},
                multiplies + 1,
            )
        return Alternative(words, multiplies, memory, delay, tree, family)


def mirrored(wanted: LowPass) -> LowPass:
    return LowPass(0.5 - wanted.stop_edge, 0.5 - wanted.pass_edge, wanted.ripple, wanted.leakage)

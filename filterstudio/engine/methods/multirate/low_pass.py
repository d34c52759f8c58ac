"""What a whole chain must do, and a stage's place in it. Frequencies are in cycles per input sample."""

from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction


@dataclass(frozen=True)
class LowPass:
    """The stopband has no end: it stands for every image too."""

    pass_edge: float
    stop_edge: float
    ripple: float  # the largest deviation from 1
    leakage: float  # the largest gain in the stopband


class StageKind(Enum):
    GENERAL = auto()
    NYQUIST = auto()  # every `factor`th tap is zero; a half-band filter if that is 2
    MINIMUM_PHASE = auto()
    ALL_PASS = auto()  # a half-band filter made of two all-pass branches
    ELLIPTIC = auto()
    CIC = auto()


@dataclass(frozen=True)
class Slot:
    """A chain is laid out from its sharp stage outwards, which serves decimators and interpolators alike.

    The stages further in repeat their passband at every multiple of `inner_rate`. This one removes those.
    """

    inner_rate: Fraction
    factor: int  # the rate that it runs at, over the inner rate
    outer_factor: int = 1  # the same over the rate on its other side; above 1 in a rational stage
    is_sharp: bool = False
    is_stretched: bool = False  # its taps are spread out, and it runs at the input's rate

    @property
    def rate(self) -> Fraction:
        return self.inner_rate * self.factor

    @property
    def outer_rate(self) -> Fraction:
        return self.rate / self.outer_factor

    @property
    def price(self) -> float:
        """The multiplies that each tap costs for each input sample."""
        return 1.0 if self.is_stretched else float(self.inner_rate / self.outer_factor)

    def stop_edge(self, wanted: LowPass) -> float:
        return wanted.stop_edge if self.is_sharp else float(self.inner_rate) - wanted.stop_edge

    def mirrored_edge(self, wanted: LowPass) -> float | None:
        """The passband's edge of a filter whose transition is symmetric about half the inner rate."""
        edge = max(wanted.pass_edge, float(self.inner_rate) - self.stop_edge(wanted))
        return edge if self.factor > 1 and edge < float(self.inner_rate) * (0.5 - 1e-9) else None


Plan = tuple[Slot, ...]

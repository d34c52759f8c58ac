"""The stages that the window offers to add. Any of them can then be given another method."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from filterstudio.engine.design.spec import Spec, Stage


@dataclass(frozen=True)
class Place:
    """Where a stage is added: the rate that reaches it, and the point on the plot, if one was chosen."""

    fs: float | None
    frequency: float | None = None
    gain_db: float = 3.0
    passband: tuple[float, float] | None = None  # of what reaches it

    @property
    def nyquist(self) -> float:
        return self.fs / 2 if self.fs else 1.0

    def frequency_or(self, share_of_nyquist: float) -> float:
        return self.frequency or float(f"{share_of_nyquist * self.nyquist:.1g}")

    def stage(self, method: str, **keys: Any) -> Stage:
        return Stage(Spec.from_dict({"method": method, "fs": self.fs} | keys))


@dataclass(frozen=True)
class NewStage:
    label: str
    make: Callable[[Place], Stage]
    has_a_frequency: bool = False
    needs_a_rate: bool = False
    needs_a_passband: bool = False


def _boosting(method: str, share: float, q: float | None) -> Callable[[Place], Stage]:
    return lambda at: at.stage(method, frequency=at.frequency_or(share), boost_db=at.gain_db, q=q)


def _passing(response: str, share: float) -> Callable[[Place], Stage]:
    return lambda at: at.stage("butterworth", response=response, order=2, cutoff=at.frequency_or(share))


def notch_of(q: float) -> NewStage:
    def make(at: Place) -> Stage:
        frequency = at.frequency or (50.0 if at.nyquist > 60 else at.frequency_or(0.2))
        return at.stage("notch", frequency=frequency, width=float(f"{frequency / q:.2g}"))

    return NewStage("Notch", make, has_a_frequency=True)


def _halving(at: Place) -> Stage:
    return at.stage("equiripple", bands=_half_of_the_band(at))


def _half_of_the_band(at: Place, stop: float = 0.6) -> list[dict[str, Any]]:
    """For a low-pass that keeps what matters of the lower half."""
    edges = [float(f"{share * at.nyquist:.4g}") for share in (0.4, stop)]
    return [
        {"edges": [0, edges[0]], "gain": 1, "ripple_db": 0.1},
        {"edges": [edges[1], at.nyquist], "gain": 0, "attenuation_db": 80},
    ]


def _interpolator(at: Place) -> Stage:
    return dataclasses.replace(_halving(Place(at.fs and 2 * at.fs)), up=2)


def _resampler(at: Place) -> Stage:
    return at.stage("resample", fs_out=at.nyquist, bands=_half_of_the_band(at, stop=0.5))


def _cic(side: str) -> Callable[[Place], Stage]:
    """With its compensator, which runs at the lower rate."""

    def make(at: Place) -> Stage:
        shape = {"factor": 8, "sections": 4}
        lower_nyquist = at.nyquist / 8 if at.fs and side == "down" else at.nyquist
        sums = {"method": "cic", side: 8} | shape
        compensator = {
            "method": "cic-compensator",
            "frequency": float(f"{lower_nyquist / 4:.3g}"),
            "taps": 7,
        } | shape
        stages = [sums, compensator] if side == "down" else [compensator, sums]
        return dataclasses.replace(at.stage("chain", stages=stages), name=f"CIC {side}")

    return make


def _delay_equaliser(at: Place) -> Stage:
    edges = at.passband or (0.0, at.frequency_or(0.2))
    return at.stage("delay-equaliser", order=8, delay_bands=[{"edges": list(edges)}])


def _crossover(at: Place) -> Stage:
    sides = [
        {"method": "linkwitz-riley", "response": response, "order": 4, "cutoff": at.frequency_or(0.1)}
        for response in ("lowpass", "highpass")
    ]
    return at.stage("sum", stages=sides)


FOR_SIGNALS = {
    "peak": NewStage("Peak", _boosting("peaking-eq", 0.04, 1.0), has_a_frequency=True),
    "low-shelf": NewStage("Low shelf", _boosting("low-shelf", 0.005, None), has_a_frequency=True),
    "high-shelf": NewStage("High shelf", _boosting("high-shelf", 0.3, None), has_a_frequency=True),
    "notch": notch_of(q=25),
    "high-pass": NewStage("High-pass", _passing("highpass", 0.002), has_a_frequency=True),
    "low-pass": NewStage("Low-pass", _passing("lowpass", 0.4), has_a_frequency=True),
    "gain": NewStage("Gain", lambda at: at.stage("gain", gain_db=0.0)),
    "delay": NewStage("Delay", lambda at: at.stage("delay", delay=1)),
    "delay-equaliser": NewStage("Delay equaliser", _delay_equaliser, needs_a_passband=True),
    "decimator": NewStage("Lower the rate", lambda at: dataclasses.replace(_halving(at), down=2)),
    "interpolator": NewStage("Raise the rate", _interpolator),
    "resampler": NewStage("Resample", _resampler, needs_a_rate=True),
    "cic-down": NewStage("CIC decimator", _cic("down")),
    "cic-up": NewStage("CIC interpolator", _cic("up")),
    "sum": NewStage("Sum of branches", _crossover),
}
FOR_PICTURES = {
    "blur": NewStage("Gaussian blur", lambda at: at.stage("gaussian-2d", sigma=1.0)),
    "sharpen": NewStage("Unsharp mask", lambda at: at.stage("unsharp-mask", sigma=1.5, amount=1.0)),
    "sobel": NewStage("Sobel", lambda at: at.stage("sobel")),
    "canny": NewStage(
        "Canny edges", lambda at: at.stage("canny", sigma=1.4, low_threshold=0.05, high_threshold=0.15)
    ),
}


def new_stages_for(spec: Spec) -> dict[str, NewStage]:
    offered = FOR_PICTURES if spec.is_2d else FOR_SIGNALS
    return {key: new for key, new in offered.items() if spec.fs or not new.needs_a_rate}

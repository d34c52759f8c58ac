"""Filters to start from, by the job that they are to do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from filterstudio.engine.design.spec import Spec

_MAINS_HZ = 50.0
_LEAST_AUDIO_RATE = 16_000


@dataclass(frozen=True)
class Job:
    label: str
    name: str  # of the filter that it starts
    advice: str  # what to set next
    keys: Callable[[float], dict[str, Any]]  # of a spec at a rate
    counts_samples: bool = False  # it has no frequencies, so it need not be tied to a rate
    is_logarithmic: bool = False
    keeps_timing: bool = False  # its result should line up with what went in

    def spec(self, signal_rate: float | None, usual_rate: float) -> Spec:
        fs = signal_rate or usual_rate
        spec = Spec.from_dict(self.keys(fs))
        if spec.is_2d or (self.counts_samples and not signal_rate):
            return spec
        return Spec.from_dict(self.keys(fs) | {"fs": fs})


def _short(frequency: float) -> float:
    return float(f"{frequency:.3g}")


def _low_pass(keep_to: float, stop_from: float, nyquist: float) -> list[dict[str, Any]]:
    return [
        {"edges": [0, _short(keep_to)], "gain": 1, "ripple_db": 0.1},
        {"edges": [stop_from, nyquist], "gain": 0, "attenuation_db": 80},
    ]


def _hum(fs: float) -> dict[str, Any]:
    if fs <= 2.2 * _MAINS_HZ:  # too slow to hold the mains; the user moves this to where its alias is
        return {"method": "notch", "frequency": _short(fs / 4), "width": _short(fs / 100)}
    return {"method": "hum-comb", "mains": _MAINS_HZ, "width": 2, "harmonics": 8}


def _anti_alias(fs: float) -> dict[str, Any]:
    return {"method": "equiripple", "bands": _low_pass(0.2 * fs, fs / 4, fs / 2)}


def _smooth(_: float) -> dict[str, Any]:
    return {"method": "savitzky-golay", "taps": 21, "degree": 2}


def _equalise(fs: float) -> dict[str, Any]:
    scale = min(fs / _LEAST_AUDIO_RATE, 1.0)
    stages = [
        {"method": "low-shelf", "frequency": _short(120 * scale), "boost_db": 0},
        {"method": "peaking-eq", "frequency": _short(1000 * scale), "boost_db": 3, "q": 1},
        {"method": "high-shelf", "frequency": _short(6000 * scale), "boost_db": 0},
    ]
    return {"method": "chain", "stages": stages}


def _convert(fs: float) -> dict[str, Any]:
    fs_out = fs / 2
    return {"method": "resample", "fs_out": fs_out, "bands": _low_pass(0.4 * fs_out, fs_out / 2, fs / 2)}


def _sharpen(_: float) -> dict[str, Any]:
    return {"method": "unsharp-mask", "sigma": 1.5, "amount": 1.0}


JOBS = {
    "hum": Job(
        "Remove hum", "Hum remover",
        "Set the frequency of your mains, 50 or 60 Hz. A wider notch settles sooner, and takes more with it.",
        _hum, is_logarithmic=True,
    ),
    "anti-alias": Job(
        "Anti-alias", "Anti-alias",
        "This one is for halving the rate. For another, start the stopband at half the rate that you go to.",
        _anti_alias,
    ),
    "smooth": Job(
        "Smooth", "Smoother", "More taps smooth more. A higher degree keeps narrow peaks at their height.",
        _smooth, counts_samples=True, keeps_timing=True,
    ),
    "equalise": Job(
        "Equalise", "Equaliser", "Drag the handles on the magnitude plot; double-click it to add a peak.",
        _equalise, is_logarithmic=True,
    ),
    "convert": Job(
        "Convert the rate", "Rate converter",
        "Set the rates in and out; the bands follow the lower of the two.", _convert, keeps_timing=True,
    ),
    "sharpen": Job(
        "Sharpen a picture", "Sharpener",
        "Sigma is the size of the detail, in pixels; Amount is the strength.", _sharpen,
    ),
}  # fmt: skip

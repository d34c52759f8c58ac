"""The resampler for a signal that is only to be taken to another rate."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design, run_design
from filterstudio.engine.design.spec import Spec

_MARGIN_DB = 6.0  # a tone's images add up
_DEEPEST_DB = 175.0
_RANGES = {"passband": (0.01, 0.999), "ripple_db": (1e-6, 3.0), "attenuation_db": (20.0, 160.0)}


@dataclass(frozen=True)
class Quality:
    passband: float = 0.907  # of the lower Nyquist, which is 20 kHz at 44.1 kHz
    ripple_db: float = 0.01
    attenuation_db: float = 120.0

    @staticmethod
    def of(**given: Any) -> "Quality":
        values.check_keys(given, _RANGES)
        read = {key: values.number(value, key) for key, value in given.items() if value is not None}
        for key, value in read.items():
            least, most = _RANGES[key]
            if not least <= value <= most:
                raise SpecError(key, f"must lie between {least:g} and {most:g}, not {value:g}.")
        return Quality(**read)


_recent: dict[tuple[float, float, Quality], Design] = {}  # so that a folder of files is designed for once
_MOST_RECENT = 8


def converter(fs: float, fs_out: float, quality: Quality, progress: Progress) -> Design:
    """Its delay can be taken out exactly. Between equal rates it is a wire."""
    key = fs, fs_out, quality
    if (found := _recent.get(key)) is None:
        found = _designed(fs, fs_out, quality, progress)
        if len(_recent) >= _MOST_RECENT:
            _recent.clear()
        _recent[key] = found
    return found


def _designed(fs: float, fs_out: float, quality: Quality, progress: Progress) -> Design:
    """The stopband is deepened until all the images of a tone together are as far down as was asked."""
    stopband_db = quality.attenuation_db + _MARGIN_DB
    if _spec(fs, fs_out, quality).rate_ratio == 1 and abs(fs_out / fs - 1) < 1e-9:
        return run_design(Spec("gain", fs), progress)
    while True:
        spec = _spec(fs, fs_out, dataclasses.replace(quality, attenuation_db=stopband_db))
        design = run_design(spec, progress)
        shortfall_db = quality.attenuation_db - (design.report.alias_sum_db or 0.0)
        leaves_images = spec.rate_ratio.numerator > 1
        if shortfall_db <= 0 or not leaves_images or stopband_db >= _DEEPEST_DB:
            return design
        stopband_db = min(float(round(stopband_db + shortfall_db + 2)), _DEEPEST_DB)


def _spec(fs: float, fs_out: float, quality: Quality) -> Spec:
    lower, higher = sorted((fs / 2, fs_out / 2))
    bands = [
        {"edges": [0, float(f"{quality.passband * lower:.12g}")], "gain": 1, "ripple_db": quality.ripple_db},
        {"edges": [lower, higher], "gain": 0, "attenuation_db": quality.attenuation_db},
    ]
    keys = {"fs": fs, "fs_out": fs_out, "whole_delay": True, "exact_dc": True}
    return Spec.from_dict({"method": "resample", "bands": bands} | keys)

"""Specs for resamplers and sparse filters, and a check of them that shares nothing with the program."""

import math
from fractions import Fraction

import numpy as np

from tests.support import passband, stopband


def resampler(fs, fs_out, pass_to, stop_from, ripple=1e-3, leakage=1e-3, **keys):
    bands = [
        passband(0, pass_to, deviation=ripple),
        stopband(stop_from, max(fs, fs_out) / 2, deviation=leakage),
    ]
    return {"method": "resample", "fs": fs, "fs_out": fs_out, "bands": bands} | keys


def sparse(method, low, high, ripple, leakage, *, high_pass=False, **keys):
    passing, stopping = {"gain": 1, "deviation": ripple}, {"gain": 0, "deviation": leakage}
    first, second = (stopping, passing) if high_pass else (passing, stopping)
    return {"method": method, "bands": [first | {"edges": [0, low]}, second | {"edges": [high, 1]}]} | keys


_ANY_PHASE = resampler(32000, 2000, 984, 1016, 1.7269e-4, 1e-4, phase="any")

# The spec, MathWorks' published multiplies, our target, and what the quick effort must not pass.
RECORDS = {
    "Down by 48, 90 dB": (resampler(1474560, 30720, 10000, 20720, 10**-4.5, 10**-4.5), 7.27, 5.0, 7.27),
    "Down by 8, 60 dB": (resampler(16000, 2000, 880, 960, 0.0011513), 23.625, 23.625, 26.75),
    "Down by 8, by half-bands": (resampler(16000, 2000, 960, 1040), 15.375, 15.375, 17),
    "192 to 48 kHz": (resampler(192000, 48000, 20000, 28000, 1e-4, 1e-4), 14.25, 13.25, 14.75),
    "192 to 44.1 kHz": (resampler(192000, 44100, 20000, 24100, 3e-4, 1e-4), 27.67, 22, 22),
    "Down by 16, any phase": (_ANY_PHASE, 2.5, 2.5, 2.5),
    "Interpolated low-pass": (sparse("interpolated-fir", 0.13, 0.14, 1e-3, 5e-4), 152, 140, 170),
    "Masking low-pass": (sparse("masking-fir", 0.6, 0.61, 0.011447, 0.01), None, 100, 150),
}


def whole_gain(made, f):
    """From each stage's own coefficients, at frequencies in cycles per input sample."""
    if len(made.stages) == 1 and made.stages[0] is made:
        z = np.exp(-2j * np.pi * f)
        if made.taps is not None:
            return np.polyval(made.taps[::-1], z)
        return math.prod(np.polyval(row[2::-1], z) / np.polyval(row[:2:-1], z) for row in made.sos)
    if made.unpacked.spec.method == "sum":
        return sum(whole_gain(stage, f) for stage in made.stages)
    gain, rate = 1, Fraction(1)
    for stage in made.stages:
        gain = gain * whole_gain(stage, f / float(rate * stage.up))
        rate = rate * stage.up / stage.down
    return gain


def worst_share(made, spec, points=20_000):
    """The largest error over its tolerance. A resampler's stopband goes on to where its images repeat."""
    shares, fs = [], spec.get("fs", 2)
    for band in spec["bands"]:
        low, high = (edge / fs for edge in band["edges"])
        reach = math.prod(stage.up for stage in made.stages) / 2 if "fs_out" in spec and low else high
        f = np.concatenate([np.linspace(low, high, points), np.linspace(high, reach, points)])
        shares.append(np.abs(np.abs(whole_gain(made, f)) - band["gain"]).max() / band["deviation"])
    return max(shares)


def counted_multiplies(made):
    """Of a chain of FIR stages, for each input sample."""
    total, rate = 0, Fraction(1)
    for stage in made.stages:
        total += rate * int(np.count_nonzero(~np.isin(stage.up * stage.taps, (0, 1, -1)))) / stage.down
        rate = rate * stage.up / stage.down
    return float(total)

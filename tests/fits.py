"""The records of the IIR fits, and a judge that sees only their coefficients."""

import numpy as np
from scipy import signal

from tests.support import passband, stopband

WEIGHTINGS = {  # each with the error in dB that it must not pass
    "riaa-44100": ({"method": "weighting", "curve": "riaa", "fs": 44100, "order": 2}, 0.23),
    "riaa-48000": ({"method": "weighting", "curve": "riaa", "fs": 48000, "order": 4}, 0.001),
    "a-48000": ({"method": "weighting", "curve": "a", "fs": 48000, "order": 6}, 0.04),
}
NEAR_LINEAR_PHASE = {  # Deczky's third example
    "method": "iir-fit",
    "fs": 1,
    "order": 6,
    "numerator_order": 10,
    "bands": [passband(0, 0.15, ripple_db=0.1), stopband(0.3, 0.5, attenuation_db=33)],
    "delay_bands": [{"edges": [0, 0.25], "delay": 10, "deviation": 0.0015}],
}
THREE_PASSBANDS = {
    "method": "iir-fit",
    "bands": [
        stopband(0, 0.08, attenuation_db=60),
        passband(0.1, 0.2, ripple_db=0.5),
        stopband(0.22, 0.38, attenuation_db=60),
        passband(0.4, 0.5, ripple_db=0.5),
        stopband(0.52, 0.68, attenuation_db=60),
        passband(0.7, 0.8, ripple_db=0.5),
        stopband(0.82, 1, attenuation_db=60),
    ],
}
RECORDS = {name: spec for name, (spec, _) in WEIGHTINGS.items()} | {
    "near-linear-phase": NEAR_LINEAR_PHASE,
    "three-passbands": THREE_PASSBANDS,
}


def gain_db(sos, frequencies, fs=2):
    response = signal.sosfreqz(sos, np.asarray(frequencies, float), fs=fs)[1]
    return 20 * np.log10(np.maximum(np.abs(response), 1e-300))


def pole_radius(sos):
    return max(np.abs(np.roots(row[3:])).max() for row in sos)


def orders(sos):
    """How many poles and how many zeros lie off the origin."""
    return tuple(sum(len(np.trim_zeros(row)) - 1 for row in half) for half in (sos[:, 3:], sos[:, :3]))


def riaa_db(f):
    terms = [10 * np.log10(1 + (2e-6 * np.pi * f * time) ** 2) for time in (318, 3180, 75)]
    return terms[0] - terms[1] - terms[2]


def a_db(f):
    corners = (20.598997, 20.598997, 107.65265, 737.86223, 12194.217, 12194.217)
    return 80 * np.log10(f) - sum(10 * np.log10(f**2 + corner**2) for corner in corners)


def error_db(sos, spec):
    """The largest distance from the RIAA or the A curve over its range."""
    curve, fs = {"riaa": riaa_db, "a": a_db}[spec["curve"]], spec["fs"]
    f = np.geomspace(20, 20_000 if fs >= 44_100 else 0.45 * fs, 5000)
    return np.abs(gain_db(sos, f, fs) - curve(f) + curve(1000.0)).max()


def delay(sos, frequencies, fs=2):
    """From the slope of the phase."""
    step = 1e-6 * fs
    before, after = (signal.sosfreqz(sos, frequencies + side * step, fs=fs)[1] for side in (-1, 1))
    return np.angle(before / after) / (4 * np.pi * step / fs)


def worst_share(sos, spec):
    """The largest share of a tolerance that is used. It is at most 1 when the spec is met."""
    fs, shares = spec.get("fs", 2), []
    for band in spec["bands"]:
        gains = gain_db(sos, np.linspace(*band["edges"], 4000), fs)
        if "ripple_db" in band:
            from_the_middle = gains - 20 * np.log10(band["gain"]) + band["ripple_db"] / 2
            shares.append(2 * np.abs(from_the_middle).max() / band["ripple_db"])
        else:
            shares.append(10 ** ((gains.max() + band["attenuation_db"]) / 20))
    for band in spec.get("delay_bands", ()):
        delays = delay(sos, np.linspace(*band["edges"], 4000), fs)
        centre = band.get("delay", (delays.max() + delays.min()) / 2)
        shares.append(np.abs(delays - centre).max() / band["deviation"])
    return max(shares)

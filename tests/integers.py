"""Published cases for the search among integers, and a judge that shares nothing with it."""

import numpy as np
from scipy.signal import freqz


def equiripple(taps, *bands, key="weight"):
    rows = [{"edges": [low, high], "gain": gain, key: value} for low, high, gain, value in bands]
    return {"method": "equiripple", "taps": taps, "bands": rows}


# Kodek's cases: the spec, the bits, and the error to reach.
KODEK = {
    "A45": (equiripple(45, (0, 0.4, 1, 1), (0.5, 1, 0, 1)), 8, 0.03022),
    "B35": (equiripple(35, (0, 0.4, 1, 1), (0.5, 1, 0, 10)), 9, 0.07872),
    "C125": (equiripple(125, (0, 0.24, 1, 1), (0.4, 0.68, 0, 1), (0.84, 1, 1, 1)), 21, 1.596e-6),
    "D45": (equiripple(45, (0, 0.24, 1, 1), (0.4, 0.68, 0, 10), (0.84, 1, 1, 1)), 9, 0.02665),
}
# The spec, the bits to reach, and the published count of adders.
ADDERS = {
    "G1": (equiripple(16, (0, 0.2, 1, 0.01), (0.5, 1, 0, 0.01), key="deviation"), 8, 15),
    "Y1": (equiripple(30, (0, 0.3, 1, 0.00316), (0.5, 1, 0, 0.00316), key="deviation"), 10, 29),
    "S2": (equiripple(60, (0, 0.042, 1, 0.012), (0.14, 1, 0, 0.001), key="deviation"), 11, 76),
    "L1": (equiripple(121, (0, 0.74, 0, 0.0001), (0.8, 1, 1, 0.0057), key="deviation"), 15, 162),
}


def weighted_error(spec, made):
    worst = 0.0
    for band in spec["bands"]:
        omega = np.pi * np.linspace(*band["edges"], 8000)
        gain = np.abs(np.prod([freqz(b, a, omega)[1] for b, a in made.stages], axis=0)) / made.gain
        weight = band.get("weight") or 1 / band["deviation"]
        worst = max(worst, weight * np.abs(gain - band["gain"]).max())
    return worst

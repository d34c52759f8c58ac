"""The records for FIR phase and delay equalisers, and measures of them from the coefficients alone."""

import numpy as np
from scipy import signal

from tests.chains import chain
from tests.support import lowpass, passband, stopband


def low_delay(taps, delay, pass_to, stop_from, **keys):
    bands = [passband(0, pass_to, weight=1), stopband(stop_from, 1, weight=10)]
    return {"method": "equiripple", "taps": taps, "delay": delay, "bands": bands} | keys


def elliptic(order, cutoff, ripple_db=0.1, attenuation_db=60):
    levels = {"ripple_db": ripple_db, "attenuation_db": attenuation_db}
    return {"method": "elliptic", "response": "lowpass", "order": order, "cutoff": cutoff} | levels


def equaliser(flat_to, order=None, **limits):
    return {"method": "delay-equaliser", "order": order, "delay_bands": [{"edges": [0, flat_to]} | limits]}


def errors_in_the_bands(taps, spec, delay):
    """For each band: its frequencies in rad/sample, and the complex error there."""
    for band in spec["bands"]:
        omega = np.pi * np.linspace(*band["edges"], 8000)
        yield omega, signal.freqz(taps, worN=omega)[1] - band["gain"] * np.exp(-1j * omega * delay)


def complex_error(made, spec):
    errors = errors_in_the_bands(made.taps, spec, spec.get("delay", (len(made.taps) - 1) / 2))
    return max(
        band["weight"] * np.abs(error).max() for band, (_, error) in zip(spec["bands"], errors, strict=True)
    )


def taps_that_meet(made, spec):
    """How many a minimum-phase low-pass has; infinite if it misses, or has a zero outside the circle."""
    passing, stopping = (
        np.abs(signal.freqz(made.taps, worN=np.pi * np.linspace(*b["edges"], 8000))[1]) for b in spec["bands"]
    )
    meets = 20 * np.log10(passing.max() / passing.min()) <= spec["bands"][0]["ripple_db"]
    meets = meets and -20 * np.log10(stopping.max()) >= spec["bands"][1]["attenuation_db"]
    return len(made.taps) if meets and np.abs(np.roots(made.taps)).max() <= 1 else np.inf


def group_delay(sos, fractions):
    return sum(signal.group_delay((row[:3], row[3:]), np.pi * fractions)[1] for row in sos)


def delay_spread(made, spec):
    return np.ptp(group_delay(made.sos, np.linspace(*spec["stages"][-1]["delay_bands"][0]["edges"], 4000)))


# The spec, what is measured, and the most that it may be.
RECORDS = {
    "Minimum phase, 60 dB: taps": (
        lowpass("equiripple", 0.06, 60, (0.38, 0.42), phase="minimum"),
        taps_that_meet,
        117,
    ),
    "Minimum phase, 100 dB: taps": (
        lowpass("equiripple", 0.1, 100, (0.4, 0.45), phase="minimum"),
        taps_that_meet,
        135,
    ),
    "31 taps, delay 12: complex error": (low_delay(31, 12, 0.12, 0.24), complex_error, 0.0445),
    "251 taps, delay 60: complex error": (low_delay(251, 60, 0.2, 0.23), complex_error, 0.00343),
    "Order 7, equalised by 8: spread": (chain(elliptic(7, 0.5), equaliser(0.4, 8)), delay_spread, 0.0095),
    "Order 4, equalised by 6: spread": (chain(elliptic(4, 0.2, 1, 40), equaliser(0.2, 6)), delay_spread, 1.7),
}

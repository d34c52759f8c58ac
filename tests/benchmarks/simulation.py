"""Bit-true simulation against real time, with its search for limit cycles."""

import sys

import numpy as np
from harness import median_ms, print_ratios

import filterstudio

design = filterstudio.design({"method": "butterworth", "response": "lowpass", "cutoff": 0.2, "order": 8})
noise, rows = np.random.default_rng(0).uniform(-0.3, 0.3, 480_000), []
for numbers in ("q15", "q31", "float32"):
    built = filterstudio.realize(design, numbers=numbers)
    built.simulate(noise[:10])  # compiles the loop
    elapsed = median_ms(lambda built=built: built.simulate(noise), 5)
    rows.append((f"10 s at 48 kHz, order 8, {numbers}", elapsed, 10_000, "ms", 10))
sys.exit(0 if print_ratios("Real time", rows) else 1)

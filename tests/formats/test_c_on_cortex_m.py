"""The C header on emulated cores, with Arm's intrinsics and without, and the work that it takes there."""

import functools

import numpy as np
import pytest

from filterstudio import design, realize
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.workflows.exporting import exported
from tests.c_programs import CORES, check_of, first_failure, in_sample_type
from tests.support import cortex_m, lowpass

RANDOM = np.random.default_rng(0)
SIGNAL = np.concatenate([RANDOM.uniform(-0.3, 0.3, 300), RANDOM.choice([-1.0, 1.0], 150), np.zeros(20)])
FIR = design({"method": "window", "response": "lowpass", "cutoff": 0.2, "taps": 64})
HALF_BAND = design(
    {"method": "window", "response": "lowpass", "cutoff": 0.5, "taps": 63, "window": "hamming"}
)
IIR = design({"method": "butterworth", "response": "lowpass", "cutoff": 0.2, "order": 8})
COMB = design({"method": "coefficients", "b": [0.5, *[0] * 99, -0.5], "a": [1, *[0] * 99, -0.9]})
BUILDS = {
    "fir": (FIR, {}),
    "folded": (HALF_BAND, {"structure": "fir-folded"}),
    "half_band": (HALF_BAND, {}),
    "cascade": (IIR, {}),
    "transposed": (design(lowpass()), {"section_form": "transposed-2"}),
    "lattice": (IIR, {"structure": "lattice-ladder"}),
    "comb": (COMB, {"structure": "direct-1"}),
}


def header(made, name, **keys):
    return exported(made, "c", name, RealizationSettings().changed(**keys), Progress()).content


def samples(numbers):
    if numbers == "float32":
        return SIGNAL.astype(np.float32)
    bits = int(numbers[1:]) + 1
    return in_sample_type(np.minimum(np.rint(SIGNAL * 2 ** (bits - 1)), 2 ** (bits - 1) - 1), bits)


@functools.cache
def checks():
    found = {}
    for build, (made, keys) in BUILDS.items():
        for numbers in ("q15", "q31", "float32") if build in ("fir", "cascade") else ("q15", "float32"):
            name, x, built = f"{build}_{numbers}", samples(numbers), realize(made, numbers=numbers, **keys)
            text, wanted = header(made, name, numbers=numbers, **keys), built.apply(x).astype(x.dtype)
            found[name] = check_of(name, text, x, wanted, also=f"sizeof state != {built.memory.ram}")
    return found


@pytest.mark.parametrize("core", CORES)
@pytest.mark.slow
def test_it_gives_the_simulations_bits_at_any_call_length(tmp_path, core):
    assert first_failure(tmp_path, checks(), core) is None


def instructions(made, numbers, **keys):
    """A sample, on a Cortex-M4. The count is exact, so this is no timed test."""
    return cortex_m()(header(made, "f", numbers=numbers, **keys), np.resize(samples(numbers), 1024))[0]


@pytest.mark.parametrize(
    ("made", "numbers", "cmsis"),
    [(FIR, "q15", 125), (FIR, "float32", 163), (IIR, "q15", 80), (IIR, "float32", 53)],
)
def test_it_takes_fewer_instructions_than_cmsis_dsp(made, numbers, cmsis):
    assert instructions(made, numbers) <= cmsis


def test_zero_taps_cost_nothing():
    assert instructions(HALF_BAND, "float32") < 0.65 * instructions(FIR, "float32")
    assert instructions(COMB, "q15", structure="direct-1") < 50

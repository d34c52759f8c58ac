import numpy as np
import pytest

import filterstudio
from tests.alternation import amplitude
from tests.support import lowpass, stopband

BANDS = [stopband(0, 0.2), {"edges": [0.3, 0.6], "gain": [1, 0.5]}, stopband(0.7, 1)]


@pytest.mark.parametrize("taps", [32, 33])
@pytest.mark.parametrize("symmetry", ["even", "odd"])
@pytest.mark.parametrize(("grid", "shift"), [("dc", 0), ("half", 0.5)])
def test_the_response_passes_through_every_sample(taps, symmetry, grid, shift):
    spec = {
        "method": "frequency-sampling",
        "taps": taps,
        "symmetry": symmetry,
        "sample_grid": grid,
        "bands": BANDS,
    }
    design = filterstudio.design(spec)
    f = 2 * np.arange(shift, taps / 2 + 0.1) / taps
    expected = np.interp(f, [0.2, 0.3, 0.6, 0.7], [0, 1, 0.5, 0])
    np.testing.assert_allclose(amplitude(design.taps, np.pi * f, symmetry == "odd"), expected, atol=1e-14)
    assert design.report.linear_phase_type == 2 * (symmetry == "odd") + 2 - taps % 2


def leak(design, start):
    return abs(design.response(np.linspace(start, 1, 4000))).max()


def test_one_free_sample_is_the_best_that_a_scan_finds():
    design = filterstudio.design(
        {
            "method": "frequency-sampling",
            "taps": 33,
            "response": "lowpass",
            "cutoff": 0.3,
            "transition_samples": 1,
        }
    )
    scan = []
    for value in np.linspace(0.35, 0.45, 501):
        taps = np.fft.fftshift(np.fft.irfft([1] * 5 + [value], 33))
        scan.append(abs(np.fft.rfft(taps, 33 * 512)[6 * 512 :]).max())
    assert leak(design, 12 / 33) == pytest.approx(min(scan), rel=5e-3)


@pytest.mark.parametrize(("count", "at_least_db"), [(1, 42), (2, 65), (3, 87), (4, 110)])
def test_each_free_sample_buys_attenuation(count, at_least_db):
    spec = {"method": "frequency-sampling", "taps": 64, "response": "lowpass", "cutoff": 0.26}
    assert leak(filterstudio.design(spec | {"transition_samples": count}), (9 + count) / 32) < 10 ** (
        -at_least_db / 20
    )


def test_optimising_follows_the_tolerances():
    spec = lowpass("frequency-sampling", ripple_db=0.2, attenuation_db=65, taps=71)
    assert filterstudio.design(spec).report.meets_spec is False
    assert filterstudio.design(spec | {"optimise_transitions": True}).report.meets_spec

import numpy as np
import pytest

import filterstudio

BANDS = [{"edges": [0, 0.2], "gain": 1, "deviation": 0.06}, {"edges": [0.6, 1], "gain": 0, "deviation": 0.06}]


def worst_error(kernel):
    gain, f = np.abs(np.fft.fft2(kernel, (256, 256))), 2 * np.fft.fftfreq(256)
    radius = np.hypot(f[:, None], f)
    return max(np.abs(gain[radius <= 0.2] - 1).max(), gain[radius >= 0.6].max())


@pytest.mark.parametrize("method", ["least-squares-2d", "window-2d", "frequency-sampling-2d"])
def test_the_size_that_is_found_meets_the_spec_and_no_smaller_odd_square_does(method):
    spec = {"method": method, "bands": BANDS}
    found = filterstudio.design(spec)
    assert found.report.meets_spec and worst_error(found.kernel) <= 0.06
    for side in range(3, max(found.kernel.shape), 2):
        assert worst_error(filterstudio.design(spec | {"size": side}).kernel) > 0.059


def test_a_derivative_up_to_nyquist_gets_an_even_side_and_one_row():
    bands = [{"edges": [0, 1], "gain": 1, "deviation": 0.2}]
    found = filterstudio.design({"method": "least-squares-2d", "response": "differentiator", "bands": bands})
    assert found.report.meets_spec and found.kernel.shape[0] == 1 and found.kernel.shape[1] % 2 == 0


def test_a_search_that_finds_nothing_names_its_limit():
    bands = [BANDS[0], BANDS[1] | {"edges": [0.201, 1]}]
    with pytest.raises(filterstudio.SpecError, match="63 × 63"):
        filterstudio.design({"method": "least-squares-2d", "bands": bands})


def test_without_tolerances_the_size_is_needed():
    with pytest.raises(filterstudio.SpecError, match="size"):
        filterstudio.design({"method": "window-2d", "response": "lowpass", "cutoff": 0.3})

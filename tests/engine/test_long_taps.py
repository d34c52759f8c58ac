import numpy as np
import pytest
from scipy.signal import sosfiltfilt

import filterstudio
from filterstudio.engine.processing.images import long_taps
from filterstudio.engine.processing.images.borders import Border

PADDING = {
    "reflect": "symmetric",
    "mirror": "reflect",
    "replicate": "edge",
    "wrap": "wrap",
    "zero": "constant",
}


@pytest.mark.parametrize("longest_by_matrix", [0, 4096])
@pytest.mark.parametrize("border", Border)
def test_any_part_of_a_line_is_that_of_the_padded_convolution(border, longest_by_matrix, monkeypatch):
    monkeypatch.setattr(long_taps, "_LONGEST_BY_MATRIX", longest_by_matrix)
    random = np.random.default_rng(0)
    for trial in range(120):
        line, taps = random.normal(size=random.integers(1, 12)), random.normal(size=random.integers(1, 40))
        if trial % 2:
            taps = taps + taps[::-1]
        first, last = np.sort(random.integers(len(line), size=2))
        padded = np.pad(line, (len(taps) // 2, (len(taps) - 1) // 2), PADDING[border])
        expected = np.convolve(padded, taps, "valid")[first : last + 1]
        run = long_taps.line_filter(taps, len(line), range(first, last + 1), border, line.dtype)
        assert run(line[None, None, run.needed], 2).ravel() == pytest.approx(expected, abs=1e-12)
        assert run(line[None, run.needed, None], 1).ravel() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("border", Border)
def test_a_filter_that_rings_past_the_picture_is_run_forward_and_back(border):
    design = filterstudio.design({"method": "butterworth", "response": "lowpass", "order": 6, "cutoff": 0.1})
    expected = picture = np.random.default_rng(0).random((20, 71, 3))
    for _ in range(2):
        padded = np.pad(expected, ((600, 600), (0, 0), (0, 0)), PADDING[border])
        expected = sosfiltfilt(design.sos, padded, axis=0)[600:-600].swapaxes(0, 1)
    assert np.abs(design.apply_to_image(picture, border=border) - expected).max() < 1e-10

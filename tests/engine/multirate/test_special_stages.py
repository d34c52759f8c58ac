"""CIC filters with their compensator, and all-pass half-bands, against closed forms."""

import numpy as np
import pytest
from scipy import signal

from filterstudio import Spec, design
from filterstudio.engine.design.editing import stages
from filterstudio.engine.design.editing.new_stages import FOR_SIGNALS, Place
from tests.chains import chain


def test_a_compensator_flattens_the_droop():
    shape = {"factor": 16, "sections": 5}
    compensator = {"method": "cic-compensator", "frequency": 300, "taps": 11} | shape
    made, f = (
        design(chain({"method": "cic", "down": 16} | shape, compensator, fs=16000)),
        np.linspace(1, 300, 99),
    )
    droop = (np.sin(np.pi * f / 1000) / (16 * np.sin(np.pi * f / 16000))) ** 5
    assert np.allclose(np.abs(made.stages[0].response(f)), droop) and droop.min() < 0.5
    assert np.abs(np.abs(made.response(f)) - 1).max() < 1e-3
    assert made.report.multiplies == 11 / 16
    assert dict(made.stages[0].report.facts)["Bit growth"].startswith("20 bits")


@pytest.mark.parametrize("kind", ["cic-down", "cic-up"])
def test_a_new_factor_reaches_the_rate_and_the_compensator(kind):
    before = stages.inserted(Spec("chain", 48000), (0,), FOR_SIGNALS[kind].make(Place(48000)))
    path = (0, 0) if kind == "cic-down" else (0, 1)
    after = stages.with_spec_at(before, path, stages.spec_at(before, path).with_options(factor=25))
    assert after.rate_ratio in (25, pytest.approx(1 / 25))
    assert [stage.spec.get("factor") for stage in after.stages[0].spec.stages] == [25, 25]
    edge = min(48000, 48000 * after.rate_ratio) / 8
    assert np.allclose(np.abs(design(after).response(np.linspace(0, float(edge), 9))), 1, atol=1e-3)


def test_the_all_pass_half_band_is_the_power_symmetric_elliptic_filter():
    made, f = (
        design({"method": "all-pass-half-band", "frequency": 0.45, "sections": 4}),
        np.linspace(0, 1, 501),
    )
    power = np.abs(made.response(f)) ** 2
    assert np.allclose(power + power[::-1], 1)
    leakage = power[f >= 0.55].max()
    wanted = signal.ellip(9, -10 * np.log10(1 - leakage), -10 * np.log10(leakage), 0.45, output="sos")
    assert np.allclose(np.abs(signal.sosfreqz(wanted, np.pi * f)[1]) ** 2, power, atol=1e-4)

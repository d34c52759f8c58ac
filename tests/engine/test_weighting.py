"""Standard curves against their tables, and analog filters fitted by their gain."""

import numpy as np
import pytest
from scipy import signal

import filterstudio
from tests import fits

OCTAVES = 1000 * 10 ** (np.array([-17, -15, -12, -9, -6, -3, 0, 3, 6, 9, 12, 13]) / 10)
RIAA = {20: 19.27, 50: 16.95, 100: 13.09, 500: 2.65, 1000: 0, 5000: -8.21, 10_000: -13.73, 20_000: -19.62}
ITU_468 = {
    31.5: -29.9, 63: -23.9, 100: -19.8, 200: -13.8, 400: -7.8, 800: -1.9, 1000: 0, 2000: 5.6, 3150: 9.0,
    4000: 10.5, 5000: 11.7, 6300: 12.2, 7100: 12.0, 8000: 11.4, 9000: 10.1, 10_000: 8.1, 12_500: 0,
    14_000: -5.3, 16_000: -11.7, 20_000: -22.2,
}  # fmt: skip
A = [-50.5, -39.4, -26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1, -6.6, -9.3]
C = [-6.2, -3.0, -0.8, -0.2, 0, 0, 0, -0.2, -0.8, -3.0, -8.5, -11.2]
TABLES = {  # with how far each is rounded
    "a": (dict(zip(OCTAVES, A, strict=True)), 0.05),
    "c": (dict(zip(OCTAVES, C, strict=True)), 0.05),
    "itu-468": (ITU_468, 0.09),
    "riaa": (RIAA, 0.005),
    "inverse-riaa": ({f: -gain for f, gain in RIAA.items()}, 0.005),
}
ANALOG_RIAA = {"method": "analog", "fs": 44100, "analog_b": [318e-6, 1], "analog_a": [2.385e-7, 3.255e-3, 1]}


def weighting(curve, fs, **keys):
    return filterstudio.design({"method": "weighting", "curve": curve, "fs": fs} | keys)


@pytest.mark.parametrize(("spec", "most"), fits.WEIGHTINGS.values(), ids=fits.WEIGHTINGS)
def test_the_records(spec, most):
    sos = filterstudio.design(spec).sos
    assert fits.error_db(sos, spec) <= most and fits.pole_radius(sos) < 1
    assert max(fits.orders(sos)) <= spec["order"]


@pytest.mark.parametrize("fs", [8000, 44100, 384_000])
@pytest.mark.parametrize("curve", TABLES)
def test_a_curve_follows_its_table(curve, fs):
    table, rounding = TABLES[curve]
    f, wanted = np.array([row for row in table.items() if fs >= 44100 or row[0] <= 0.45 * fs]).T
    assert np.abs(fits.gain_db(weighting(curve, fs).sos, f, fs) - wanted).max() <= 0.05 + rounding


@pytest.mark.parametrize("fs", [8000, 48000, 192_000])
def test_k_follows_the_filter_of_its_standard(fs):
    standard = [
        [1.53512485958697, -2.69169618940638, 1.19839281085285, 1, -1.69065929318241, 0.73248077421585],
        [1, -2, 1, 1, -1.99004745483398, 0.99007225036621],
    ]
    f, sos = np.geomspace(20, min(20_000, 0.45 * fs), 500), weighting("k", fs).sos
    assert np.abs(fits.gain_db(sos, f, fs) - fits.gain_db(standard, f, 48000)).max() <= 0.05
    assert fits.gain_db(sos, [997], fs) == pytest.approx(0.691, abs=0.006)


@pytest.mark.parametrize(("kind", "sign"), [("pre", 1), ("de", -1)])
@pytest.mark.parametrize("time", [50, 75])
def test_emphasis_follows_its_time_constant(kind, sign, time):
    f = np.array([1000, 20, 3000, 14_000])
    wanted = sign * 10 * np.log10(1 + (2e-6 * np.pi * f * time) ** 2)
    sos = weighting(f"{kind}-emphasis-{time}", 32000).sos
    assert np.allclose(fits.gain_db(sos, f, 32000), wanted - wanted[0], atol=0.05)


def test_the_order_is_the_least_within_a_twentieth_of_a_decibel_and_dc_is_blocked():
    spec = {"curve": "a", "fs": 44100}
    least = weighting(**spec)
    lower = weighting(**spec, order=least.order - 1)
    assert fits.error_db(least.sos, spec) <= 0.05 < fits.error_db(lower.sos, spec)
    assert fits.gain_db(least.sos, [0]) < -200


def test_a_curve_needs_a_rate():
    with pytest.raises(filterstudio.FilterStudioError, match="fs: is missing"):
        weighting("a", None)


def test_the_bilinear_transform_says_how_far_off_it_is():
    report = filterstudio.design(ANALOG_RIAA).report
    assert "13.5 dB, at 20 kHz" in dict(report.facts)["Off the analog gain"]
    assert "13.5 dB" in report.warnings[0]
    assert not filterstudio.design(ANALOG_RIAA | {"transform": "fit"}).report.warnings


@pytest.mark.parametrize(
    ("b", "a"),
    [
        (ANALOG_RIAA["analog_b"], ANALOG_RIAA["analog_a"]),
        signal.ellip(5, 1, 50, 6e4, analog=True),
        signal.butter(3, 200, "high", analog=True),
        ([-1, 0, -1e10], [1, 1e4, 1e10]),
    ],
)
def test_a_fit_follows_the_analog_gain_and_keeps_its_sign(b, a):
    spec = ANALOG_RIAA | {"analog_b": list(b), "analog_a": list(a), "transform": "fit"}
    sos, f = filterstudio.design(spec).sos, np.geomspace(10, 20_000, 3000)
    wanted = signal.freqs(b, a, 2 * np.pi * f)[1]
    ratio = (signal.sosfreqz(sos, f, fs=44100)[1] / wanted)[np.abs(wanted) > 1e-3 * np.abs(wanted).max()]
    assert np.abs(20 * np.log10(np.abs(ratio))).max() <= 0.05 and ratio[0].real > 0.9


def test_an_unstable_analog_filter_cannot_be_fitted():
    with pytest.raises(filterstudio.FilterStudioError, match="transform: a fit is always stable"):
        filterstudio.design(ANALOG_RIAA | {"analog_a": [1, -5], "transform": "fit"})

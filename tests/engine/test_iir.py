import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, signal

import filterstudio
from filterstudio.engine.methods.iir.jacobi import Modulus
from tests import fits
from tests.support import lowpass, passband, stopband

FAMILIES = {"butterworth": "butter", "chebyshev1": "cheby1", "chebyshev2": "cheby2", "elliptic": "ellip"}
ORDER_FORMULAS = {
    "butterworth": signal.buttord,
    "chebyshev1": signal.cheb1ord,
    "chebyshev2": signal.cheb2ord,
    "elliptic": signal.ellipord,
}
SHAPES = ("lowpass", "highpass", "bandpass", "bandstop")


@pytest.mark.parametrize("method", FAMILIES)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("prototype_order", [1, 2, 5, 8])
@pytest.mark.parametrize("edges", [(0.2, 0.35), (0.02, 0.95)])
def test_order_and_cutoff_give_scipys_filter(method, shape, prototype_order, edges):
    cutoff = list(edges) if shape.startswith("band") else edges[0]
    order = prototype_order * np.size(cutoff)
    levels = {"ripple_db": 0.7, "attenuation_db": 55}
    design = filterstudio.design(
        {"method": method, "response": shape, "order": order, "cutoff": cutoff} | levels
    )
    reference = signal.iirfilter(
        prototype_order, cutoff, 0.7, 55, shape, ftype=FAMILIES[method], output="zpk"
    )
    f = np.linspace(0, 1, 301)
    expected = signal.freqz_zpk(*reference, worN=f, fs=2)[1]
    assert design.order == len(design.poles) == order
    assert design.sos.dtype == float
    np.testing.assert_allclose(design.response(f), expected, atol=1e-8)
    np.testing.assert_allclose(signal.sosfreqz(design.sos, worN=f, fs=2)[1], expected, atol=1e-8)


@st.composite
def tolerance_specs(draw):
    shape = draw(st.sampled_from(SHAPES))
    widths = np.array(draw(st.lists(st.floats(0.12, 1), min_size=5, max_size=5)))
    cuts = (np.cumsum(widths) / widths.sum())[: 4 if shape.startswith("band") else 2].tolist()
    ripple, attenuation = draw(st.floats(0.01, 3)), draw(st.floats(15, 90))
    edges, first_passes = [0, *cuts, 1], shape in ("lowpass", "bandstop")
    bands = [
        passband(*edges[n : n + 2], ripple_db=ripple)
        if (n % 4 == 0) == first_passes
        else stopband(*edges[n : n + 2], attenuation_db=attenuation)
        for n in range(0, len(edges), 2)
    ]
    inner = [
        [e for band in bands if band["gain"] == gain for e in band["edges"] if 0 < e < 1] for gain in (1, 0)
    ]
    return bands, (*map(np.squeeze, inner), ripple, attenuation)


@given(tolerance_specs(), st.sampled_from(list(FAMILIES)), st.sampled_from(["passband", "stopband"]))
def test_least_order_meets_the_mask_and_one_less_does_not(drawn, method, match):
    bands, formula_arguments = drawn
    step = len(bands) - 1
    by_formula = ORDER_FORMULAS[method](*formula_arguments)[0] * step
    spec = {"method": method, "bands": bands, "match": match}
    if by_formula > 200:
        return
    design = filterstudio.design(spec)
    assert design.report.meets_spec
    assert design.order <= by_formula
    for band in bands:
        loss = -20 * np.log10(
            1e-30 + abs(signal.sosfreqz(design.sos, np.linspace(*band["edges"], 500), fs=2)[1])
        )
        assert band.get("attenuation_db", 0) - 1e-6 <= loss.min()
        assert loss.max() <= band.get("ripple_db", np.inf) + 1e-6
    if design.order > step:
        assert filterstudio.design(spec | {"order": design.order - step}).report.meets_spec is False


@pytest.mark.parametrize("method", FAMILIES)
def test_the_chosen_edge_is_met_exactly(method):
    assert abs(filterstudio.design(lowpass(method)).response(0.2)) == pytest.approx(10 ** (-0.5 / 20))
    assert abs(filterstudio.design(lowpass(method, match="stopband")).response(0.3)) == pytest.approx(1e-3)


def test_passband_gain_scales_the_filter_and_its_attenuation():
    spec = lowpass("chebyshev2")
    spec["bands"][0]["gain"] = 4
    design = filterstudio.design(spec)
    assert abs(design.response(0)) == pytest.approx(4)
    assert design.report.bands[1].achieved_deviation == pytest.approx(4e-3)


@pytest.mark.parametrize(
    "spec",
    [
        {"method": "butterworth", "response": "lowpass", "order": 200, "cutoff": 0.2},
        {"method": "chebyshev1", "response": "bandpass", "order": 200, "cutoff": [0.05, 0.6], "ripple_db": 1},
        {"method": "butterworth", "response": "bandstop", "order": 120, "cutoff": [0.3, 0.9]},
    ],
)
def test_sections_of_a_high_order_filter_run_without_amplifying_rounding(spec):
    design = filterstudio.design(spec)
    impulse = design.apply(np.eye(1, 2000)[0])
    np.testing.assert_allclose(impulse, design.filter.impulse(2000), atol=1e-9)


def test_gain_is_spread_over_the_sections():
    design = filterstudio.design(lowpass(ripple_db=0.1, attenuation_db=300, edges=(0.09, 0.11)))
    assert np.all((design.sos[:, 0] > 1e-3) & (design.sos[:, 0] < 1))


@pytest.mark.parametrize("k", [1e-12, 0.3, 0.99, 1 - 1e-10])
def test_elliptic_functions_agree_with_mpmath(k):
    with mpmath.workdps(50):
        m = mpmath.mpf(k) ** 2
        quarter = mpmath.ellipk(m)
        ratio = float(mpmath.ellipk(1 - m) / quarter)
        expected = complex(mpmath.ellipfun("cd", (0.4 - 0.1j) * quarter, m=m))
    modulus = Modulus.of(k)
    assert modulus.period_ratio == pytest.approx(ratio, rel=1e-13)
    assert Modulus.from_period_ratio(ratio).complement == pytest.approx(modulus.complement, rel=1e-12)
    assert modulus.cd(np.array([(0.4 - 0.1j) * np.pi / 2]))[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("prototype_order", [1, 4, 13, 40])
def test_bessel_by_cutoff_is_scipys(shape, prototype_order):
    cutoff = [0.2, 0.5] if shape.startswith("band") else 0.3
    spec = {
        "method": "bessel",
        "response": shape,
        "order": prototype_order * np.size(cutoff),
        "cutoff": cutoff,
    }
    f = np.linspace(0, 1, 101)
    expected = signal.freqz_zpk(*signal.bessel(prototype_order, cutoff, shape, output="zpk"), worN=f, fs=2)[1]
    np.testing.assert_allclose(filterstudio.design(spec).response(f), expected, atol=1e-10)


def test_bessel_poles_of_order_200_are_roots_of_the_bessel_polynomial():
    poles = filterstudio.design(
        {"method": "bessel", "response": "lowpass", "order": 200, "cutoff": 0.5}
    ).poles
    with mpmath.workdps(200):
        terms = [
            mpmath.factorial(200 + k) / mpmath.factorial(200 - k) / mpmath.factorial(k) / 2**k
            for k in range(201)
        ]
        for pole in poles[::23]:
            s = mpmath.mpc((pole - 1) / (pole + 1)) * mpmath.root(terms[-1], 200)
            value = sum(term * s ** (200 - k) for k, term in enumerate(terms))
            slope = sum((200 - k) * term * s ** (199 - k) for k, term in enumerate(terms))
            assert abs(value / slope / s) < 1e-11


def test_bessel_finds_its_least_order_or_says_that_there_is_none():
    spec = lowpass("bessel", ripple_db=3, attenuation_db=40, edges=(0.05, 0.2))
    design = filterstudio.design(spec)
    assert design.report.meets_spec
    assert filterstudio.design(spec | {"order": design.order - 1}).report.meets_spec is False
    with pytest.raises(filterstudio.SpecError, match="no order of this family"):
        filterstudio.design(lowpass("bessel"))


@pytest.mark.parametrize("method", FAMILIES)
@pytest.mark.parametrize(
    "bands",
    [
        [
            passband(0, 0.1, ripple_db=0.01),
            stopband(0.3, 0.4, attenuation_db=60),
            passband(0.42, 1, ripple_db=3),
        ],
        [
            stopband(0, 0.28, attenuation_db=15),
            passband(0.3, 0.4, ripple_db=1),
            stopband(0.7, 1, attenuation_db=90),
        ],
    ],
)
def test_unequal_tolerances_get_an_order_below_which_no_edges_work(method, bands):
    design = filterstudio.design({"method": method, "bands": bands})
    assert design.report.meets_spec
    ripple, attenuation = (
        min(b.get("ripple_db", 9) for b in bands),
        max(b.get("attenuation_db", 0) for b in bands),
    )
    shape, f = (
        "bandstop" if bands[0]["gain"] else "bandpass",
        [np.linspace(*band["edges"], 40) for band in bands],
    )

    def shortfall_db(edges):
        zpk = signal.iirfilter(
            design.order // 2 - 1,
            sorted(edges),
            ripple,
            attenuation,
            shape,
            ftype=FAMILIES[method],
            output="zpk",
        )
        losses = [-20 * np.log10(1e-30 + abs(signal.freqz_zpk(*zpk, own, fs=2)[1])) for own in f]
        return max(
            loss.max() / band["ripple_db"] - 1 if band["gain"] else 1 - loss.min() / band["attenuation_db"]
            for band, loss in zip(bands, losses, strict=True)
        )

    assert (
        optimize.differential_evolution(shortfall_db, [(0.05, 0.35), (0.351, 0.8)], seed=0, maxiter=15).fun
        > 1e-4
    )
    strictest = [
        band | ({"ripple_db": ripple} if band["gain"] else {"attenuation_db": attenuation}) for band in bands
    ]
    assert design.order < filterstudio.design({"method": method, "bands": strictest}).order


@given(
    st.sampled_from(["butterworth", "chebyshev1", "chebyshev2", "elliptic"]),
    st.floats(-5.7, -4.4),
    st.floats(1.1, 3),
    st.floats(-2.5, 0),
    st.booleans(),
)
def test_a_least_order_design_near_dc_leaves_room_for_its_own_rounding(method, place, width, ripple, high):
    edge = 10**place
    if high:
        bands = [stopband(0, edge, attenuation_db=70), passband(edge * width, 1, ripple_db=10**ripple)]
    else:
        bands = [passband(0, edge, ripple_db=10**ripple), stopband(edge * width, 1, attenuation_db=70)]
    design = filterstudio.design({"method": method, "bands": bands})
    assert design.report.meets_spec
    with mpmath.workdps(50):
        z = mpmath.expjpi(-mpmath.mpf(edge * width if high else edge))
        gain = mpmath.fprod(
            abs((b0 + b1 * z + b2 * z * z) / (1 + a1 * z + a2 * z * z))
            for b0, b1, b2, _, a1, a2 in design.sos.tolist()
        )
        assert -20 * mpmath.log10(gain) <= 1.001 * 10**ripple


@pytest.mark.parametrize("order", [1, 4, 9])
def test_a_bessel_filters_cutoff_can_set_its_half_power_point_or_its_delay(order):
    spec = {"method": "bessel", "response": "lowpass", "order": order, "cutoff": 0.2}
    f = np.linspace(0, 0.9, 50)
    sos = filterstudio.design(spec | {"normalise": "magnitude"}).sos
    wanted = signal.bessel(order, 0.2, norm="mag", output="sos")
    assert np.allclose(fits.gain_db(sos, f), fits.gain_db(wanted, f), atol=1e-6)
    sos = filterstudio.design(spec | {"normalise": "delay"}).sos
    assert fits.delay(sos, np.zeros(1)) == pytest.approx(1 / (0.2 * np.pi))

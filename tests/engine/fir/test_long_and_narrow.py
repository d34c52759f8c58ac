"""Equiripple at its extremes: very many taps, and bands of a single frequency."""

import numpy as np
import pytest
from scipy import optimize, signal

import filterstudio
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.fir.remez.interpolation import Interpolator
from tests.alternation import amplitude, peak_error
from tests.support import passband, stopband


def equiripple(taps, *bands, **keys):
    return {"method": "equiripple", "taps": taps, "bands": list(bands)} | keys


@pytest.mark.parametrize("count", [9000, 40_000])
def test_interpolation_through_many_nodes_gives_the_polynomial(count):
    nodes, omega = np.linspace(0, np.pi, count), np.random.default_rng(0).uniform(0, np.pi, 1100)
    omega = np.concatenate([omega / 100 + 1, np.full(600, 2.0)])
    found = Interpolator(nodes, Progress())(np.cos(500 * nodes), omega)
    assert found == pytest.approx(np.cos(500 * omega), abs=1e-10)


@pytest.mark.slow
def test_a_filter_past_the_other_methods_limit_is_proven():
    spec = equiripple(20_001, passband(0, 0.4), stopband(0.4004, 1))
    design = filterstudio.design(spec)
    assert design.report.optimality.proven
    assert design.report.optimality.upper_bound == pytest.approx(peak_error(spec, design.taps), rel=1e-3)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
def test_a_passband_of_dc_alone_gives_the_dolph_chebyshev_window():
    taps = filterstudio.design(equiripple(41, passband(0, 0), stopband(0.1, 1))).taps
    window = signal.windows.chebwin(41, 20 * np.log10(np.cosh(40 * np.arccosh(1 / np.cos(0.05 * np.pi)))))
    assert taps / taps.sum() == pytest.approx(window / window.sum(), abs=1e-6)


@pytest.mark.parametrize(
    "spec",
    [
        equiripple(31, passband(0, 0.3), stopband(0.4, 0.4, weight=100), passband(0.5, 1)),
        equiripple(30, passband(0, 0.3), stopband(0.45, 0.9), stopband(1, 1)),
        equiripple(30, stopband(0, 0.3), passband(0.45, 0.45), stopband(0.6, 1), symmetry="odd"),
        equiripple(21, passband(0, 0.3), stopband(0.4, 0.6), stopband(0.6, 0.6, weight=50), stopband(0.6, 1)),
    ],
)
def test_single_frequencies_get_the_optimum_of_a_linear_program(spec):
    taps, odd = spec["taps"], "symmetry" in spec
    rows, wanted = [], []
    for band in spec["bands"]:
        omega = np.pi * np.unique(np.linspace(*band["edges"], 300))
        angles = np.outer(omega, np.arange(taps // 2, taps) - (taps - 1) / 2)
        rows.append(band.get("weight", 1) * (np.sin(angles) if odd else np.cos(angles)))
        wanted += [band.get("weight", 1) * band["gain"]] * len(omega)
    rows, wanted = np.vstack(rows), np.array(wanted)
    bounds = np.column_stack([np.vstack([rows, -rows]), -np.ones(2 * len(rows))])
    best = optimize.linprog(np.eye(bounds.shape[1])[-1], bounds, [*wanted, *-wanted], bounds=(None, None))
    design = filterstudio.design(spec)
    assert design.report.optimality.proven
    assert design.report.optimality.upper_bound == pytest.approx(best.fun, rel=3e-3)
    for band, report in zip(spec["bands"], design.report.bands, strict=True):
        gains = abs(amplitude(design.taps, np.pi * np.linspace(*band["edges"], 500), odd))
        assert report.achieved_deviation == pytest.approx(
            abs(gains - band["gain"]).max(), rel=3e-3, abs=1e-12
        )


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (equiripple(9, passband(0, 0), stopband(1, 1)), "all single frequencies"),
        (equiripple(9, passband(0, 0), stopband(0.5, 1), phase="minimum"), "needs linear phase"),
        (equiripple(9, {"edges": [0, 0], "gain": [1, 2]}, stopband(0.5, 1)), "has one gain"),
        (equiripple(9, passband(0, 0), stopband(0.5, 1), method="least-squares"), "give it some width"),
    ],
)
def test_a_single_frequency_is_refused_where_it_cannot_be_fitted(spec, words):
    with pytest.raises(filterstudio.SpecError, match=words):
        filterstudio.design(spec)

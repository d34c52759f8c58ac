"""Scores three equiripple designers on the same 500 random specs; see docs/benchmarks.md."""

import argparse
import multiprocessing
import sys
from collections import Counter

import numpy as np
import pm_remez
from harness import ROOT
from scipy import signal

import filterstudio

sys.path.insert(0, str(ROOT))
from tests.alternation import is_optimal, peak_error, random_spec

PATIENCE_S = 10


def columns(spec):
    bands = spec["bands"]
    return (
        [f for band in bands for f in band["edges"]],
        [b["gain"] for b in bands],
        [b["weight"] for b in bands],
    )


def by_scipy(spec):
    edges, gains, weights = columns(spec)
    kind = "hilbert" if spec["symmetry"] == "odd" else "bandpass"
    return signal.remez(
        spec["taps"], edges, gains, weight=weights, type=kind, fs=2, maxiter=100, grid_density=64
    )


def by_pm_remez(spec):
    edges, gains, weights = columns(spec)
    return pm_remez.remez(
        spec["taps"], edges, gains, weight=weights, symmetry=spec["symmetry"], fs=2
    ).impulse_response


def by_us(spec):
    return filterstudio.design(spec).taps


def grade(designer, spec):
    try:
        taps = np.array(designer(spec))
    except (ValueError, RuntimeError):
        return "no answer"
    if not np.all(np.isfinite(taps)):
        return "no answer"
    taps = min(taps, -taps, key=lambda taps: peak_error(spec, taps))  # the peers' sign conventions differ
    return "0.1%" if is_optimal(spec, taps) else "2%" if is_optimal(spec, taps, within=0.02) else "worse"


def score(designer, specs):
    """In another process, since a peer may crash or hang."""
    grades, pool = Counter(), multiprocessing.Pool(1)
    for spec in specs:
        try:
            grades[pool.apply_async(grade, (designer, spec)).get(PATIENCE_S)] += 1
        except multiprocessing.TimeoutError:
            grades["no answer"] += 1
            pool.terminate()
            pool = multiprocessing.Pool(1)
    pool.terminate()
    return grades


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument(
        "--depth", type=float, nargs=2, default=(20, 120), help="the range of attenuations in dB"
    )
    options = parser.parse_args()
    specs = [random_spec(seed, options.depth) for seed in range(options.count)]
    print("| Designer | Optimal to 0.1% | Only to 2% | Worse | No answer |\n|---|---|---|---|---|")
    for name, designer in (
        ("Filter Studio", by_us),
        ("scipy.signal.remez", by_scipy),
        ("pm-remez", by_pm_remez),
    ):
        grades = score(designer, specs)
        print(
            f"| {name} | {' | '.join(str(grades[key]) for key in ('0.1%', '2%', 'worse', 'no answer'))} |",
            flush=True,
        )

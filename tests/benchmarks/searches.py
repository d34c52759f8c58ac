"""Hard searches for the least filter, against our own budget of ten seconds; see docs/benchmarks.md."""

import sys
import time

from harness import ROOT

import filterstudio

sys.path.insert(0, str(ROOT))
from tests.support import lowpass, passband, stopband

BUDGET_S = 10
SEARCHES = {
    "Gaussian window, 120 dB": {
        "method": "window",
        "window": "gaussian",
        "fs": 8000,
        "bands": [stopband(0, 1100, attenuation_db=120), passband(1550, 4000, ripple_db=0.001)],
    },
    "Equiripple, a slope to DC within 0.001 dB": {
        "method": "equiripple",
        "fs": 1000,
        "bands": [
            {"edges": [0, 141.8], "gain": [10, 5], "ripple_db": 0.001},
            stopband(173.3, 299.9, attenuation_db=80),
            {"edges": [321.5, 500], "gain": 10, "deviation": 0.247},
        ],
    },
    "Equiripple, a transition of 1/1,000": lowpass("equiripple", 0.1, 80, (0.2, 0.201)),
    "Equiripple, a transition of 1/2,000": lowpass("equiripple", 0.1, 80, (0.2, 0.2005)),
    "Least squares, a transition of 1/1,000": lowpass("least-squares", 0.1, 80, (0.2, 0.201)),
}


def answer_to(spec):
    try:
        design = filterstudio.design(spec)
    except filterstudio.SpecError:
        return "Refused"
    is_cut_short = any("cut short" in warning for warning in design.report.warnings)
    return f"{design.order + 1:,} taps, cut short" if is_cut_short else f"{design.order + 1:,} taps"


if __name__ == "__main__":
    print("| Search | Answer | Time |\n|---|---|---|")
    times = []
    for name, spec in SEARCHES.items():
        start = time.perf_counter()
        answer = answer_to(spec)
        times.append(time.perf_counter() - start)
        print(f"| {name} | {answer} | {times[-1]:.1f} s |")
    sys.exit(max(times) > BUDGET_S)

"""The records for phase, delay and fitted curves, against budgets of our own. Run it alone."""

import math
import sys
import time
from itertools import pairwise

from harness import ROOT, in_fresh_processes, print_ratios

import filterstudio

sys.path.insert(0, str(ROOT))
from tests import fits, phases
from tests.chains import chain

RECORD_SECONDS, QUICK_SECONDS = 15, 2
_BUMPY = [[20 * 1.07**n, 4 * math.sin(n / 5) + 2 * math.sin(n / 2.3)] for n in range(100)]
STALLING = {
    "IIR fit": fits.THREE_PASSBANDS,
    "fitted equaliser": {
        "method": "eq-fit",
        "fs": 48000,
        "sections": 10,
        "points": _BUMPY,
        "points_unit": "db",
    },
    "low delay": phases.low_delay(251, 60, 0.2, 0.23, cap_transitions=True),
    "delay equaliser": chain(phases.elliptic(7, 0.5), phases.equaliser(0.4, 24)),
}


def row(name, spec, measure, most, allowed_s):
    start = time.perf_counter()
    made = filterstudio.design(spec)
    seconds, found = time.perf_counter() - start, measure(made, spec)
    is_met = found <= most and seconds <= allowed_s
    print(
        f"| {name} | {found:.4g} | {most:g} | {seconds:.1f} s | {allowed_s} "
        f"s{'' if is_met else ' (missed)'} |"
    )
    return is_met


def _worst_share(made, spec):
    return fits.worst_share(made.sos, spec)


def _order_that_meets(made, spec):
    return made.order if _worst_share(made, spec) <= 1.001 else math.inf


def _smaller(spec):
    if "stages" in spec:
        return spec | {"stages": [*spec["stages"][:-1], _smaller(spec["stages"][-1])]}
    key = next((key for key in ("taps", "sections") if key in spec), "order")
    return spec | {key: spec.get(key, 16) // 2}


def measure_stall(window):
    """The longest that the window's timer is kept waiting while each kind of optimiser runs."""
    from PySide6.QtCore import QTimer
    from studio_probe import order_20_drag_ms, use_spec, wait

    window.resize(1400, 900)
    wait(3000)
    figures, ticks = {"frame": order_20_drag_ms(window)}, []
    timer = QTimer(interval=1)
    timer.timeout.connect(lambda: ticks.append((time.perf_counter(), window.workbench.designer.worker.busy)))
    timer.start()
    for name, spec in STALLING.items():
        # The same method is shown first, so that building its editor is no part of the figure.
        use_spec(window, _smaller(spec))
        ticks.clear()
        use_spec(window, spec)
        figures[name] = max(b[0] - a[0] for a, b in pairwise(ticks) if a[1] and b[1]) * 1e3
    return figures


if __name__ == "__main__":
    if sys.argv[1:] == ["stall"]:
        from studio_probe import run_with

        run_with(measure_stall)
    filterstudio.design(phases.elliptic(2, 0.5))  # imports are not timed
    print("| Record | Reached | Target | Time | Budget |\n|---|---|---|---|---|")
    results = [
        row(name, *record, QUICK_SECONDS if name.startswith("251") else RECORD_SECONDS)
        for name, record in phases.RECORDS.items()
    ]
    for name, (spec, most) in fits.WEIGHTINGS.items():
        results.append(row(f"{name}: dB", spec, lambda d, s: fits.error_db(d.sos, s), most, RECORD_SECONDS))
    results += [
        row("Deczky: share of the tolerance", fits.NEAR_LINEAR_PHASE, _worst_share, 1, RECORD_SECONDS),
        row("Three passbands: order", fits.THREE_PASSBANDS, _order_that_meets, 36, RECORD_SECONDS),
    ]
    twelve = chain(phases.elliptic(7, 0.5), phases.equaliser(0.4, 12))
    results.append(
        row("Order 7, equalised by 12: spread", twelve, phases.delay_spread, 0.0095, QUICK_SECONDS)
    )
    stalls = in_fresh_processes([sys.executable, __file__, "stall"], runs=1)
    rows = [(f"Longest stall: {name}", stalls[name], 3 * stalls["frame"], "ms", 1) for name in STALLING]
    results.append(print_ratios("Three drag frames", rows))
    sys.exit(0 if all(results) else 1)

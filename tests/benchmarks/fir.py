"""FIR design against pm-remez and scipy in one run, and against our own budgets; see docs/benchmarks.md."""

import sys
import time
from functools import partial
from itertools import pairwise

from harness import ROOT, in_fresh_processes, median_ms, print_ratios, report_and_exit, resident_mib
from scipy import signal

import filterstudio

sys.path.insert(0, str(ROOT))
from tests.alternation import peak_error


def edges(taps):
    """A low-pass whose optimum is about 80 dB."""
    return [0, 0.4, 0.4 + 2 * (80 - 13) / (14.6 * taps), 1]


def spec(method, taps, f=None):
    f = f or edges(taps)
    return {
        "method": method,
        "taps": taps,
        "bands": [{"edges": f[:2], "gain": 1}, {"edges": f[2:], "gain": 0}],
    }


# Each with its budget in seconds.
LONG = {
    "65,537 taps": (spec("equiripple", 65_537), 30),
    "106,498 taps (firpm's largest case)": (spec("equiripple", 106_498, [0, 1 / 8192, 3 / 8192, 1]), 60),
}


def row(method, taps, peer_name, peer, target):
    """Our time includes reading the spec and the independent check."""
    ours = partial(filterstudio.design, spec(method, taps))
    ours(), peer()
    repeats = 31 if taps < 2500 else 3
    return (
        f"{method}, {taps:,} taps, against {peer_name}",
        median_ms(ours, repeats),
        median_ms(peer, repeats),
        "ms",
        target,
    )


def against_peers():
    import pm_remez  # our own budgets do not need it

    rows = [row("equiripple", 1001, "pm-remez", partial(pm_remez.remez, 1001, edges(1001), [1, 0], fs=2), 3)]
    for n in (1001, 2001, 4001, 8001):
        remez = partial(signal.remez, n, edges(n), [1, 0], fs=2)
        try:
            worse = (
                peak_error(spec("equiripple", n), remez())
                / filterstudio.design(spec("equiripple", n)).report.optimality.upper_bound
            )
        except ValueError:
            print(f"scipy.signal.remez fails at {n:,} taps")
            continue
        rows.append(row("equiripple", n, f"scipy (error {worse:.2f} times ours)", remez, 1))
    rows.append(
        row("least-squares", 2001, "scipy", partial(signal.firls, 2001, edges(2001), [1, 1, 0, 0]), 1)
    )
    return rows


def budgets():
    """Limits of our own, which no peer sets."""
    rows = []
    for name, (_, seconds) in LONG.items():
        figures = in_fresh_processes([sys.executable, __file__, name], runs=1, warm_up=False)
        rows.append((f"Equiripple, {name}, processor time", figures["seconds"], seconds, "s", 1))
        rows.append((f"Equiripple, {name}, peak memory", figures["peak"], 2048, "MiB", 1))
    stall = in_fresh_processes([sys.executable, __file__, "stall"])
    rows.append(
        (
            "Longest stall during an 8,001-tap design, against 3 drag frames",
            stall["stall"],
            3 * stall["frame"],
            "ms",
            1,
        )
    )
    rows.append(("Cancelling it, against one iteration", stall["cancel"], stall["iteration"], "ms", 1))
    for method in ("equiripple", "least-squares"):
        peak = in_fresh_processes([sys.executable, __file__, method], runs=1)["peak"]
        rows.append((f"Peak memory, {method}, 16,385 taps", peak, 2048, "MiB", 1))
    return rows


def main():
    reached = print_ratios("Peer", against_peers())
    print()
    return print_ratios("Budget", budgets()) and reached


def measure_long(spec):
    start = time.process_time()
    design = filterstudio.design(spec)
    figures = {"seconds": time.process_time() - start, "peak": resident_mib("VmHWM")}
    # Speed counts only for the optimum. Below an error of 1e-10 the exchange stops short of 0.1%.
    assert peak_error(spec, design.taps) < 1.01 * design.report.optimality.lower_bound
    return figures


def measure_stall(window):
    from PySide6.QtCore import QTimer
    from studio_probe import order_20_drag_ms, use_spec, wait

    window.resize(1400, 900)
    wait(3000)
    frame = order_20_drag_ms(window)
    use_spec(window, spec("equiripple", 7999))
    worker, ticks = window.workbench.designer.worker, []
    timer = QTimer(interval=1)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    start = time.perf_counter()
    use_spec(window, spec("equiripple", 8001))
    timer.stop()
    iteration = (
        (time.perf_counter() - start - 0.2)
        * 1e3
        / window.workbench.designer.design.report.optimality.iterations
    )
    window.workbench.document.edit_spec("benchmark", lambda spec: spec.with_options(taps=8003))
    wait(120)
    assert worker.busy
    cancel = median_ms(lambda: (window.workbench.cancel(), worker.join(None)), 1)
    stall = max(b - a for a, b in pairwise(ticks)) * 1e3
    return {"frame": frame, "stall": stall, "iteration": iteration, "cancel": cancel}


if __name__ == "__main__":
    if sys.argv[1:] == ["stall"]:
        from studio_probe import run_with

        run_with(measure_stall)
    elif sys.argv[1:] and sys.argv[1] in LONG:
        report_and_exit(measure_long(LONG[sys.argv[1]][0]))
    elif sys.argv[1:]:
        filterstudio.design(spec(sys.argv[1], 16385))
        report_and_exit({"peak": resident_mib("VmHWM")})
    sys.exit(0 if main() else 1)

"""The window's speed and memory against pyfda's and an earlier release's. Linux only."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import ROOT, in_turns, median_ms, print_ratios
from scipy import signal

from filterstudio.engine.filters.taps import Taps

HERE = Path(__file__).parent
EARLIER = "4100513"
# The work, and the least ratios against pyfda and against that commit.
TARGETS = {
    "start": ("Process start to window shown", 6.5, 1.3),
    "edit": ("An edit to all panes redrawn, order-8 elliptic", 12, 1.8),
    "frame": ("A drag frame, order 20, all panes (pyfda: one plot)", 16, 1.8),
}


def earlier_probe(folder):
    """The command that measures that commit's window, which its own `studio_probe` drives."""
    archive = subprocess.run(["git", "archive", EARLIER], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "--extract"], cwd=folder, input=archive, check=True)
    probe = shutil.copy(HERE / "window_probe.py", folder / "tests/benchmarks")
    return ["env", f"PYTHONPATH={folder}", sys.executable, probe]


def roots_row():
    taps = signal.firwin(1001, 0.31)
    ours, theirs = median_ms(lambda: Taps(taps).zeros, 5), median_ms(lambda: np.roots(taps), 5)
    return "Roots of 1,001 linear-phase taps, against numpy.roots", ours, theirs, "ms", 3


def peer_python():
    """pyfda needs numpy 1 and Qt 5, so it gets an environment of its own."""
    python = ROOT / ".peer" / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", ROOT / ".peer"], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "pyfda==0.9.5"], check=True)
    return python


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--peer-python", help="a Python that has pyfda 0.9.5; by default one is made in .peer"
    )
    peer = parser.parse_args().peer_python or peer_python()
    with tempfile.TemporaryDirectory() as folder:
        probes = (
            [sys.executable, HERE / "window_probe.py"],
            earlier_probe(Path(folder)),
            [peer, HERE / "pyfda_probe.py"],
        )
        ours, earlier, theirs = in_turns(probes)  # each figure is the middle of three runs
        # A start is a single event, so it takes more of them to find the middle.
        starts = in_turns([[*probe, "--start"] for probe in probes], runs=9)
    for figures, start in zip((ours, earlier, theirs), starts, strict=True):
        figures.update(start)
    rows = [(work, ours[key], theirs[key], "ms", goal) for key, (work, goal, _) in TARGETS.items()]
    rows += [
        ("The Compare table filled (pyfda: three methods)", ours["compare"], theirs["compare"], "ms", 1),
        ("Idle memory", ours["memory"], theirs["memory"], "MiB", 1),
    ]
    reached = print_ratios("pyfda", rows)
    print()
    rows = [(work, ours[key], earlier[key], "ms", goal) for key, (work, _, goal) in TARGETS.items()]
    reached &= print_ratios(f"Commit {EARLIER}", rows)
    print()
    reached &= print_ratios("numpy", [roots_row()])
    print()
    long_drag = "Dragging a zero of 301 taps, within two order-20 frames"
    reached &= print_ratios("Our own budget", [(long_drag, ours["long_frame"], 2 * ours["frame"], "ms", 1)])
    sys.exit(0 if reached else 1)

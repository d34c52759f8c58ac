"""A million rows of four columns, read, filtered and written, against pandas and scipy."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import print_ratios
from long_signals import SPECS, whole_process

PEER = """
import sys
import pandas
from scipy import signal
table = pandas.read_csv(sys.argv[1])
names = table.columns[1:]
table[names] = signal.sosfilt(signal.butter(8, 0.2, output="sos"), table[names], axis=0)
table.to_csv(sys.argv[2], index=False)
"""
DIGITS = {"six decimals": "%.6f", "every digit": "%.17g"}


def write_table(path, form):
    """In pieces, since a child's peak memory starts from that of its parent."""
    noise = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("time,a,b,c\n")
        for start in range(0, 1_000_000, 10_000):
            rows = np.column_stack([np.arange(start, start + 10_000) / 1000, noise.normal(size=(10_000, 3))])
            np.savetxt(file, rows, ["%.3f", form, form, form], ",")


def main(folder):
    source, target, spec = (folder / name for name in ("in.csv", "out.csv", "spec.json"))
    spec.write_text(json.dumps(SPECS["order 8"]))
    rows = []
    for name, form in DIGITS.items():
        write_table(source, form)
        theirs = whole_process([sys.executable, "-c", PEER, source, target])[0]
        ours, peak = whole_process(
            [sys.executable, "-m", "filterstudio", "apply", spec, source, "-o", target]
        )
        rows.append((f"A million rows, {name}", ours, theirs, "s", 1))
        rows.append((f"Peak memory, {name}, against 300 MiB", peak, 300, "MiB", 1))
    return print_ratios("pandas and scipy", rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        sys.exit(not main(Path(name)))

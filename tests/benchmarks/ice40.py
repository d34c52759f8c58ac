"""LUTs and the fastest clock on an iCE40 HX8K, by Yosys and nextpnr, against the direct architecture.

Every module has registered ports, so that the path from the input counts. It takes a few minutes.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import filterstudio

LOWPASS = {"response": "lowpass", "fs": 48000, "cutoff": 4800}
# Each with its settings, the most LUTs as a count and as a share of the direct module's, and the least MHz.
TARGETS = {
    "16 taps": (
        LOWPASS | {"method": "window", "taps": 16},
        {"architecture": "pipelined"},
        2134 // 2,
        1 / 2,
        100,
    ),
    "Order 8": (
        LOWPASS | {"method": "butterworth", "order": 8},
        {"architecture": "shared", "clock_hz": 12e6},
        7035 // 3,
        1 / 3,
        12,
    ),
}


def synthesized(spec, **settings):
    """The LUTs, the logic cells and the MHz."""
    with tempfile.TemporaryDirectory() as folder:
        filterstudio.export(filterstudio.design(spec), Path(folder, "f.v"), numbers="q15", **settings)
        for command in (
            ["yosys", "-q", "-p", "synth_ice40 -top f_filter -json f.json", "f.v"],
            [
                "nextpnr-ice40",
                "--hx8k",
                "--package",
                "ct256",
                "--json",
                "f.json",
                "--seed",
                "1",
                "--report",
                "report.json",
            ],
        ):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        cells = json.loads(Path(folder, "f.json").read_text())["modules"]["f_filter"]["cells"]
        report = json.loads(Path(folder, "report.json").read_text())
    luts = sum(cell["type"] == "SB_LUT4" for cell in cells.values())
    mhz = min(clock["achieved"] for clock in report["fmax"].values())
    return luts, report["utilization"]["ICESTORM_LC"]["used"], mhz


def main():
    print("| Filter | Architecture | LUTs | Logic cells | MHz | Target |\n|---|---|---|---|---|---|")
    reached = []
    for name, (spec, settings, most_luts, share, least_mhz) in TARGETS.items():
        direct, ours = synthesized(spec, architecture="registered"), synthesized(spec, **settings)
        most_luts = min(most_luts, int(direct[0] * share))
        reached.append(ours[0] <= most_luts and ours[2] >= least_mhz)
        target = f"{most_luts:,} LUTs at {least_mhz} MHz{'' if reached[-1] else ' (missed)'}"
        for architecture, (luts, cells, mhz), goal in (
            ("registered", direct, ""),
            (settings["architecture"], ours, target),
        ):
            print(f"| {name} | {architecture} | {luts:,} | {cells:,} | {mhz:.0f} | {goal} |", flush=True)
    return 0 if all(reached) else 1


if __name__ == "__main__":
    sys.exit(main())

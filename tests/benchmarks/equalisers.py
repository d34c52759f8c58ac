"""Fitted equalisers beside autoeq's: python -m tests.benchmarks.equalisers AUTOEQ_PYTHON [RESPONSE ...]

AUTOEQ_PYTHON is the Python of an environment that has autoeq. Each RESPONSE is a file with a measurement,
which is flattened. Both programs get the same points, two shelves and eight peaks, and the same limits. Both
are judged from their coefficients, by the RMS error in dB. autoeq runs as it comes, and with that very loss.
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import filterstudio
from filterstudio.engine.methods.equaliser.descent import SHELF_Q
from tests.equalisers import CURVES, FS, gain_db, rms, rows

SECTIONS, GAIN_DB, Q = 10, 20, (0.18248, 6)  # autoeq's own limits
MOST_SECONDS = 2


def flattening(path):
    found = filterstudio.read_points(path)
    frequency, gain = np.array(sorted(point[:2] for point in found["points"] if point[0] > 0)).T
    level = gain if found.get("points_unit") == "db" else 20 * np.log10(gain)

    def wanted(hertz):
        measured = np.interp(np.log(hertz), np.log(frequency), level)
        return measured.mean() - measured

    return wanted


def job_for(curve, top):
    hertz = 20 * 1.02 ** np.arange(int(np.log(top / 20) / np.log(1.02)) + 1)  # autoeq's own grid
    limits = {"fs": FS, "sections": SECTIONS, "gain_db": GAIN_DB, "q": Q, "shelf_q": SHELF_Q}
    return {"hertz": hertz.tolist(), "wanted_db": curve(hertz).tolist()} | limits


def ours(job):
    spec = {
        "method": "eq-fit", "fs": FS, "points": rows(job["hertz"], job["wanted_db"]), "points_unit": "db",
        "sections": SECTIONS, "shelves": "both", "max_boost_db": GAIN_DB, "max_cut_db": GAIN_DB,
        "min_q": Q[0], "max_q": Q[1],
    }  # fmt: skip
    start = time.process_time()
    design = filterstudio.design(spec)
    return {"sos": design.sos, "seconds": time.process_time() - start}


def main(python, *responses):
    curves = CURVES | {Path(path).name: flattening(path) for path in responses}
    jobs = {
        f"{name}, to {top // 1000} kHz": job_for(curve, top)
        for top in (10000, 20000)
        for name, curve in curves.items()
    }
    probe = [python, str(Path(__file__).with_name("autoeq_probe.py"))]
    done = subprocess.run(
        probe, input=json.dumps(list(jobs.values())), capture_output=True, text=True, check=False
    )
    if done.returncode:
        sys.exit(done.stderr)
    print("| Curve | Filter Studio | autoeq | autoeq, same loss | Ratio to its better | Seconds |")
    print("|---|---|---|---|---|---|")
    ratios, seconds = [], []
    for (name, job), theirs in zip(jobs.items(), json.loads(done.stdout.splitlines()[-1]), strict=True):
        fits = [ours(job), *theirs]
        errors = [rms(gain_db(fit["sos"], job["hertz"]) - job["wanted_db"]) for fit in fits]
        ratios.append(errors[0] / min(errors[1:]))
        seconds.append(fits[0]["seconds"])
        cells = [name, *(f"{error:.4f} dB" for error in errors), f"{ratios[-1]:.2f}"]
        print("|", " | ".join([*cells, ", ".join(f"{fit['seconds']:.2f}" for fit in fits)]), "|")
    print(f"\nRatio: median {statistics.median(ratios):.2f}, worst {max(ratios):.3f} (target: under 1)")
    print(
        f"Seconds: median {statistics.median(seconds):.2f}, worst {max(seconds):.2f} (target: {MOST_SECONDS})"
    )
    return max(ratios) < 1 and max(seconds) <= MOST_SECONDS


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(0 if main(*sys.argv[1:]) else 1)

"""Past a limit comes our own refusal, and no attempt that would use up the memory."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

SCRIPT = """
import pathlib, resource, sys, zipfile
import numpy as np, scipy.signal
import filterstudio as f
folder = pathlib.Path(sys.argv[1])
used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
bands = [{"edges": [0, 0.2], "gain": 1, "ripple_db": 1}]
bands += [{"edges": [0.2000001, 1], "gain": 0, "attenuation_db": 90}]
cut = {"response": "lowpass", "cutoff": 0.2}
names = "equiripple", "least-squares", "window", "butterworth"
specs = [{"method": name, "bands": bands} for name in names]
for name in ("equiripple", "window", "frequency-sampling"):
    specs.append({"method": name, "bands": bands, "taps": 10**9})
specs += [{"method": name, "size": 10**5} | cut for name in ("least-squares-2d", "window-2d")]
specs += [{"method": "butterworth", "order": 10**9} | cut, {"method": "box", "size": 10**5}]
with (folder / "a.csv").open("wb") as file:
    file.write(b"1\\n" * 300)
    file.truncate(1 << 33)
np.lib.format.open_memmap(folder / "a.npy", "w+", float, (1 << 30,))
with zipfile.ZipFile(folder / "a.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
    archive.writestr("b.npy", bytes(1 << 27))
short, long = (f.design({"method": "window", "taps": taps} | cut) for taps in (5, 20001))
attempts = [lambda spec=spec: f.design(spec) for spec in specs] + [
    *(lambda name=name: f.load(folder / name) for name in ("a.csv", "a.npy", "a.npz")),
    *(lambda name=name: f.signals.read(folder / name) for name in ("a.csv", "a.npy")),
    lambda: f.signals.generate("noise", seconds=1e7),
    lambda: short.apply(np.ones(100), interpolate=10**9),
    lambda: f.operate(short, "fir-inverse", taps=10**9),
    lambda: f.realize(long, structure="cascade"),
    lambda: f.export(long, folder / "a.v"),
    lambda: long.zeros,
]
resource.setrlimit(resource.RLIMIT_AS, (used + (1 << 30),) * 2)
for number, attempt in enumerate(attempts):
    try:
        attempt()
    except f.FilterStudioError:
        continue
    sys.exit(f"attempt {number} was not refused")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set through /proc")
def test_each_is_refused_within_a_gigabyte(tmp_path):
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, tmp_path],
        cwd=ROOT,
        env=env,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr

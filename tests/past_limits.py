"""Goes past each limit of docs/limits.md under a memory cap. Prints each refusal, as a line of JSON."""

import json
import resource
import struct
import sys
import time
import zipfile
import zlib
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pyarrow
import scipy.signal  # noqa: F401  (loaded before the cap is set)
from PIL import Image
from pyarrow import parquet

import filterstudio as f
from filterstudio.engine.core.opencv import load_opencv
from tests.chains import chain
from tests.multirate import resampler

CUT = {"response": "lowpass", "cutoff": 0.2}
STEEP = [
    {"edges": [0, 0.2], "gain": 1, "ripple_db": 1},
    {"edges": [0.2000001, 1], "gain": 0, "attenuation_db": 90},
]
LOOSE = [{"edges": [0, 0.2], "gain": 1}, {"edges": [0.4, 1], "gain": 0}]


def specs():
    """What the refusal must name, and the spec."""
    yield "131,073", {"method": "equiripple", "bands": STEEP}
    yield "131,073", {"method": "equiripple", "bands": STEEP, "taps": 10**9}
    yield "16,385", {"method": "least-squares", "bands": STEEP}
    for name in ("least-squares", "frequency-sampling"):
        yield "16,385", {"method": name, "bands": STEEP, "taps": 10**9}
    yield "16,385", {"method": "point-fit", "points": [[0, 1], [1, 0]], "taps": 10**9}
    yield "1,000,001", {"method": "window", "bands": STEEP}
    curve = [[n / 200_000, 1] for n in range(100_001)]
    yield "32", {"method": "eq-fit", "points": curve[:100], "sections": 33}
    yield "100,000", {"method": "eq-fit", "measurement": curve, "sections": 3}
    yield "1,000,001", {"method": "window", "bands": STEEP, "taps": 10**9}
    yield "1,000,001", {"method": "moving-average", "taps": 10**9}
    yield "1,000,001", {"method": "gaussian", "sigma": 2e5}
    yield "1,000,001", {"method": "fir-notch", "frequency": 0.5, "width": 1e-9}
    yield "1,000,001", {"method": "coefficients", "b": [1.0] * 1_000_002}
    yield "4,097", {"method": "equiripple", "bands": STEEP, "phase": "minimum"}
    yield "1,025", {"method": "equiripple", "bands": STEEP, "delay": 9}
    yield "40", {"method": "delay-equaliser", "order": 10**9, "delay_bands": [{"edges": [0, 0.2]}]}
    yield "1,600,000", resampler(48000, 8000, 3999.99, 4000)
    yield "65,536", resampler(1e9, 100, 10, 50)
    yield "1e-9", resampler(48000, 8000, 3000, 4000, leakage=1e-10)
    yield "64", {"method": "iir-fit", "bands": LOOSE, "order": 65}
    yield "32", {"method": "iir-fit", "bands": LOOSE, "order": 33, "delay_bands": [{"edges": [0, 0.2]}]}
    yield "1e-8", {"method": "iir-fit", "bands": [band | {"deviation": 1e-9} for band in LOOSE]}
    yield "16", {"method": "weighting", "fs": 48000, "order": 17}
    yield "3,072,000", {"method": "weighting", "fs": 1e7}
    yield "200", {"method": "butterworth", "bands": STEEP}
    yield "200", {"method": "butterworth", "order": 10**9} | CUT
    yield (
        "256",
        {
            "method": "equiripple",
            "taps": 9,
            "bands": [{"edges": [n / 300, (n + 0.5) / 300], "gain": n % 2} for n in range(257)],
        },
    )
    yield "1e-14", {"method": "equiripple", "bands": [band | {"deviation": 1e-15} for band in LOOSE]}
    yield "100,000", {"method": "point-fit", "taps": 9, "points": [[n / 2e5, 1] for n in range(100_001)]}
    yield (
        "1,024",
        {
            "method": "least-squares",
            "taps": 4001,
            "bands": LOOSE,
            "nulls": np.linspace(0.5, 0.9, 1025).tolist(),
        },
    )
    comb = [{"edges": [n / 12, (n + 0.5) / 12], "gain": n % 2} for n in range(12)]
    yield "at most 8", {"method": "frequency-sampling", "taps": 1001, "transition_samples": 9} | CUT
    yield "64", {"method": "frequency-sampling", "taps": 1001, "optimise_transitions": True, "bands": comb}
    many = np.linspace(0.1, 0.9, 101).tolist()
    yield "100", {"method": "multi-notch", "frequencies": many, "width": 1e-4}
    yield "100", {"method": "all-pass", "frequencies": many}
    yield "1,024", {"method": "roots", "poles": [0.5] * 1025}
    yield "1,024", {"method": "coefficients", "b": [1], "a": [1.0] * 100_000}
    yield "63", {"method": "least-squares-2d", "size": 10**5} | CUT
    yield "255", {"method": "window-2d", "size": 10**5} | CUT
    yield "255", {"method": "box", "size": 10**5}
    nested = wire = {"method": "gain", "gain_db": 0}
    for _ in range(9):
        nested = chain(nested)
    yield "8 deep", nested
    yield "256", chain(*[wire] * 257)
    yield "4,096", chain(wire | {"up": 10**9})
    yield "2,097,152", chain(*[wire | {"down": 4096}] * 2)
    yield "2,000,000", chain(*[{"method": "moving-average", "taps": 10**5}] * 21)
    yield "1,023", chain(*[{"method": "box", "size": 255}] * 5)


def files(folder):
    with (folder / "huge.csv").open("wb") as file:
        file.write(b"1\n" * 300)
        file.truncate(1 << 33)
    (folder / "a.h").write_bytes(b"1, " * (22 << 20))
    (folder / "long.csv").write_bytes(b"1\n" * 5_000_100)
    np.lib.format.open_memmap(folder / "a.npy", "w+", float, (1 << 30,))
    for name, part, size in (("a.npz", "b.npy", 128), ("a.xlsx", "xl/workbook.xml", 257)):
        with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(part, bytes(size << 20))
    Image.new("L", (1, 1)).save(folder / "a.png")
    png = bytearray((folder / "a.png").read_bytes())
    png[16:24] = struct.pack(">II", 50000, 50000)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    (folder / "a.png").write_bytes(png)
    layout = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 2000, 8000, 32_000_000, 4000, 16)
    (folder / "a.wav").write_bytes(b"RIFF\xc4\x0f\0\0WAVE" + layout + b"data\xa0\x0f\0\0" + bytes(4000))
    with h5py.File(folder / "a.h5", "w") as file:
        file.create_dataset("x", (1 << 33,), float, chunks=True)
    with (folder / "a.edf").open("wb") as file:
        file.write(b"\xffBIOSEMI")
        file.truncate(1 << 33)
    (folder / "a.dat").write_bytes(bytes(8))
    (folder / "a.hea").write_text("a 1 360 9000000000\na.dat 16\n")
    parquet.write_table(pyarrow.table({"x": pyarrow.nulls(40_000_000, pyarrow.int8())}), folder / "a.parquet")
    np.save(folder / "wide.npy", np.zeros((4097, 4097), np.int8))
    (folder / "a.yml").write_text("filters:\n  a: {parameters: 1}\n" + "#\n" * 600_000)
    (folder / "eq.txt").write_text("If: a\nFilter: ON LP Fc 100 Hz\nEndIf:\n" * 30)
    for limit, name in (
        ("1 MiB", "a.yml"),
        ("64", "eq.txt"),
        ("128 MiB", "huge.csv"),
        ("64 MiB", "a.h"),
        ("33,554,432", "a.npy"),
        ("64 MiB", "a.npz"),
    ):
        yield limit, partial(f.load, folder / name)
    for limit, name in (
        ("128 MiB", "huge.csv"),
        ("5,000,000", "long.csv"),
        ("33,554,432", "a.npy"),
        ("256 MiB", "a.xlsx"),
        *(("33,554,432", f"a.{suffix}") for suffix in ("h5", "edf", "hea", "parquet")),
        ("4,096", "wide.npy"),
        ("1,024", "a.wav"),
    ):
        yield limit, partial(f.signals.read, folder / name)
    yield "250 megapixels", partial(f.images.read, folder / "a.png")


def uses(folder):
    short, long, longer = (f.design({"method": "window", "taps": taps} | CUT) for taps in (5, 20001, 70001))
    poles = f.design({"method": "roots", "poles": np.linspace(-0.5, 0.5, 260).tolist()})
    signal = np.zeros((1 << 23) + 1)
    yield "4,194,304", partial(f.signals.generate, "noise", seconds=1e7)
    yield "4,096", partial(short.apply, np.ones(100), interpolate=10**9)
    yield "4,096", partial(short.apply, np.ones(100), decimate=10**9)
    yield "8,388,608", partial(long.apply, signal, fir_method="fft")
    yield "8,388,608", partial(short.apply, signal, mode="dft-mask")
    yield "2,097,152", partial(f.signals.spectrum, signal, scaling="dft")
    yield "8,193", partial(f.operate, short, "fir-inverse", taps=10**9)
    yield "1,024", partial(f.operate, long, "inverse")
    yield "1,024", partial(f.realize, long, structure="cascade")
    steep = f.design({"method": "butterworth", "response": "lowpass", "cutoff": 0.3, "order": 65})
    yield "64", partial(f.realize, steep, structure="lattice-ladder")
    yield "4,096", partial(f.export, long, folder / "a.v")
    yield "65,534", partial(f.export, longer, folder / "a.h", "cmsis")
    yield "127", partial(f.export, poles, folder / "a.h", "cmsis")
    yield "4,096", lambda: long.zeros
    picture = np.broadcast_to(np.uint8(0), (11000, 11000))
    yield (
        "120 megapixels",
        partial(
            f.design(
                {"method": "canny", "sigma": 1, "low_threshold": 0.1, "high_threshold": 0.2}
            ).apply_to_image,
            picture,
        ),
    )


def main(folder):
    attempts = [*((limit, partial(f.design, spec)) for limit, spec in specs()), *files(folder), *uses(folder)]
    load_opencv()
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + (1 << 30),) * 2)
    for limit, attempt in attempts:
        start, refusal = time.perf_counter(), "not refused"
        try:
            attempt()
        except f.FilterStudioError as error:
            refusal = str(error).replace(str(folder), "")
        except MemoryError:
            refusal = "out of memory"
        print(json.dumps([round(time.perf_counter() - start, 2), limit, refusal]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))

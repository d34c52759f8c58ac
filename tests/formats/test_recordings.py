"""Recordings are made and checked with their formats' own libraries."""

import gzip
import hashlib
import json
import shutil
import sys
from pathlib import Path

import edfio
import h5py
import nptdms
import numpy as np
import pyarrow
import pytest
import soundfile
from PIL import Image, PngImagePlugin
from pyarrow import parquet
from scipy import io, sparse

import filterstudio
from filterstudio import FilterStudioError, signals
from filterstudio.cli import main
from tests.support import sample_file, write_json

EVERYDAY = Path(__file__).with_name("everyday")
DOUBLE = filterstudio.design({"method": "coefficients", "b": [2]})
X = np.sin(np.arange(400) / 7)


def apply(*arguments):
    spec = write_json(Path(arguments[0]).parent / "spec.json", DOUBLE.spec.to_dict())
    return main(["apply", *map(str, (spec, *arguments))])


@pytest.mark.parametrize(("kind", "of_signal"), [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_edf_keeps_its_other_channels_and_its_annotations(tmp_path, kind, of_signal):
    channels = [
        of_signal(X, 100, label="Fp1", physical_dimension="uV"),
        of_signal(X[:40], 10, label="Temp"),
        of_signal(np.arange(400.0) // 100, 100, label="Status"),
    ]
    kind(channels, annotations=[edfio.EdfAnnotation(1, 2, "blink")]).write(tmp_path / "in.rec")
    signals.filter_file(DOUBLE, tmp_path / "in.rec", tmp_path / "out.rec", decimate=2)
    saved = (edfio.read_edf if kind is edfio.Edf else edfio.read_bdf)(tmp_path / "out.rec")
    np.testing.assert_allclose(saved.signals[0].data, 2 * X[::2], atol=1e-4)
    assert (saved.signals[0].sampling_frequency, saved.signals[0].physical_dimension) == (50, "uV")
    assert all(np.array_equal(saved.signals[n].digital, channels[n].digital) for n in (1, 2))
    assert [note.text for note in saved.annotations] == ["blink"]
    assert signals.read(tmp_path / "in.rec", columns=["Temp"]).fs == 10
    assert (
        "annotations; the channels 'Temp'"
        in signals.filter_file(DOUBLE, tmp_path / "in.rec", tmp_path / "a.csv")[-1]
    )
    with pytest.raises(FilterStudioError, match="whole records"):
        signals.filter_file(DOUBLE, tmp_path / "in.rec", tmp_path / "out.rec", decimate=3)


@pytest.mark.parametrize("compressed", [False, True])
def test_a_mat_file_keeps_its_structs_cells_and_classes(tmp_path, compressed):
    def content(x, fs):
        run = {"info": {"who": "A", "ok": True, "n": np.int8(3)}, "data": [{"x": x}, "text"], "Fs": fs}
        run["data"] = np.array(run["data"], object)
        io.savemat(tmp_path / "in.mat", {"z": sparse.eye(3).tocsc(), "run": run}, do_compression=compressed)
        return repr({k: v for k, v in io.loadmat(tmp_path / "in.mat", mat_dtype=True).items() if k[0] != "_"})

    expected = content(2 * X[::4], 25.0)
    content(X, 100.0)
    signals.filter_file(DOUBLE, tmp_path / "in.mat", tmp_path / "out.mat", decimate=4)
    assert (
        repr({k: v for k, v in io.loadmat(tmp_path / "out.mat", mat_dtype=True).items() if k[0] != "_"})
        == expected
    )


def test_an_array_keeps_its_shape_from_npy_to_mat_and_back(tmp_path):
    np.save(tmp_path / "in.npy", [np.arange(400) / 50, X])
    assert "Not saved" not in str(signals.filter_file(DOUBLE, tmp_path / "in.npy", tmp_path / "out.mat"))
    signals.filter_file(DOUBLE, tmp_path / "out.mat", tmp_path / "out.npy")
    assert np.array_equal(np.load(tmp_path / "out.npy"), [np.arange(400) / 50, 4 * X])


def test_another_variable_can_be_named(tmp_path):
    io.savemat(tmp_path / "in.mat", {"a": X, "b": -X, "short": X[:9], "t": np.arange(400) / 50})
    assert signals.read(tmp_path / "in.mat").channel_names == ("a",)
    both = signals.read(tmp_path / "in.mat", columns=["a", "b"])
    assert (both.fs, both.samples.shape) == (50, (400, 2))
    assert signals.read(tmp_path / "in.mat", columns=["short"]).samples.shape == (9, 1)


def test_hdf5_keeps_the_rest_and_applies_a_stated_scale(tmp_path):
    with h5py.File(tmp_path / "in.h5", "w") as file:
        file["run/adc"] = np.arange(400, dtype="i2") % 7
        file["run/adc"].attrs.update(scale_factor=0.5, units="V")
        file["run"].attrs["sample_rate"] = 200
        file["notes"] = "keep me"
    signals.filter_file(DOUBLE, tmp_path / "in.h5", tmp_path / "out.h5", decimate=2)
    with h5py.File(tmp_path / "out.h5") as file:
        assert np.array_equal(file["run/adc"], np.arange(0, 400, 2) % 7)
        assert (dict(file["run/adc"].attrs), file["run"].attrs["sample_rate"]) == ({"units": "V"}, 100)
        assert file["notes"][()] == b"keep me"


def test_an_hdf5_table_of_fields(tmp_path):
    rows = np.rec.fromarrays(
        [np.arange(400) / 50, X, ["ab"] * 400], dtype=[("time", "f8"), ("x", "f8"), ("tag", "S2")]
    )
    with h5py.File(tmp_path / "in.h5", "w") as file:
        file["rows"] = rows
    signals.filter_file(DOUBLE, tmp_path / "in.h5", tmp_path / "out.h5")
    rows.x *= 2
    with h5py.File(tmp_path / "out.h5") as file:
        assert np.array_equal(file["rows"][()], rows) and signals.read(tmp_path / "in.h5").fs == 50


def test_parquet_becomes_a_table_with_its_other_columns(tmp_path):
    when = np.datetime64("2024-03-01") + np.arange(400) * np.timedelta64(20, "ms")
    columns = {"when": when, "x": X, "id": 2**62 + np.arange(400), "name": ["a,b"] * 400}
    parquet.write_table(pyarrow.table(columns), tmp_path / "in.parquet")
    assert apply(tmp_path / "in.parquet", "-o", f"{tmp_path}/out/") == 0
    line = (tmp_path / "out/in.csv").read_text().splitlines()[2]
    assert line == f'2024-03-01T00:00:00.020,{2 * X[1]},{2**62 + 1},"a,b"'
    with pytest.raises(FilterStudioError, match="is saved as"):
        signals.filter_file(DOUBLE, tmp_path / "in.parquet", tmp_path / "in.parquet", overwrite_input=True)


def test_tdms_channels_of_two_rates(tmp_path):
    with nptdms.TdmsWriter(str(tmp_path / "in.tdms")) as writer:
        fast, slow = {"wf_increment": 1 / 25600}, {"wf_increment": 0.1}
        writer.write_segment(
            [nptdms.ChannelObject("A", "x", X, fast), nptdms.ChannelObject("B", "y", X[:9], slow)]
        )
    assert [signals.read(tmp_path / "in.tdms", columns=names).fs for names in (None, ["B/y"])] == [25600, 10]


def test_a_labview_file_of_several_segments(tmp_path):
    lines = (EVERYDAY / "labview_a.lvm").read_bytes().splitlines(keepends=True)
    (tmp_path / "in.lvm").write_bytes(b"".join(lines + lines[12:]))
    read = signals.read(tmp_path / "in.lvm")
    assert (read.fs, read.samples.shape, read.channel_names) == (500, (80, 2), ("Load", "Travel"))


def test_a_wfdb_records_samples_are_an_input_too(tmp_path):
    header, samples = (
        Path(shutil.copy(EVERYDAY / f"wfdb_a.{suffix}", tmp_path)) for suffix in ("hea", "dat")
    )
    assert signals.read(samples).fs == 360
    for source in (header, samples):
        with pytest.raises(FilterStudioError, match=r"part of the input|not written"):
            signals.filter_file(DOUBLE, source, samples, overwrite_input=True)
    samples.unlink()
    with pytest.raises(FilterStudioError, match=r"wfdb_a.dat, which is not beside"):
        signals.read(header)


def test_sigmf_moves_its_annotations_with_the_rate(tmp_path):
    np.array([16384, -8192] * 40, ">i2").tofile(tmp_path / "in.sigmf-data")
    about = {"core:datatype": "ci16_be", "core:sample_rate": 1e6, "core:sha512": "0", "core:author": "A"}
    note = {"core:sample_start": 8, "core:sample_count": 20, "core:label": "burst"}
    write_json(tmp_path / "in.sigmf-meta", {"global": about, "captures": [], "annotations": [note]})
    signals.filter_file(DOUBLE, tmp_path / "in.sigmf-data", tmp_path / "out.sigmf-meta", decimate=4)
    data, meta = (
        (tmp_path / "out.sigmf-data").read_bytes(),
        json.loads((tmp_path / "out.sigmf-meta").read_text()),
    )
    assert np.frombuffer(data, "<c8").tolist() == [1 - 0.5j] * 10
    changed = {
        "core:datatype": "cf32_le",
        "core:sample_rate": 250e3,
        "core:sha512": hashlib.sha512(data).hexdigest(),
    }
    assert meta["global"] == about | changed
    assert meta["annotations"] == [note | {"core:sample_start": 2, "core:sample_count": 5}]


def test_raw_iq_goes_by_its_name(tmp_path):
    (source := tmp_path / "g001_433.92M_250k.cu8").write_bytes(bytes([160, 96, 255, 128, 7]))
    read = signals.read(source)
    assert (read.fs, read.samples[0, 0]) == (250e3, 0.25 - 0.25j) and "cut short" in read.notes[-1]
    assert "1 values were clipped" in signals.filter_file(DOUBLE, source, tmp_path / "out.cu8")[-1]
    assert (tmp_path / "out.cu8").read_bytes() == bytes([192, 64, 255, 128])


@pytest.mark.parametrize(("name", "module"), [("hdf5_a.h5", "h5py"), ("biosignal_a.edf", "edfio")])
def test_a_missing_library_is_named_with_the_line_to_run(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(FilterStudioError, match=f"-m pip install {module}"):
        signals.read(EVERYDAY / name)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gzip.compress(b"1,2\n"), "gzip"),
        (b"MDF     4.10    " + bytes(60), "MDF"),
        (b"Brain Vision Data Exchange Header File Version 1.0\n1\n2\n", "BrainVision"),
        (b"Title: rc\nDate: now\nPlotname: Transient\n0 1\n1 2\n", "SPICE"),
        ((EVERYDAY / "touchstone_a.s2p").read_bytes(), "Touchstone"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("read", [signals.read, filterstudio.load])
def test_a_known_format_is_refused_by_its_name(tmp_path, content, words, read):
    (tmp_path / "in.txt").write_bytes(content)
    with pytest.raises(FilterStudioError, match=words):
        read(tmp_path / "in.txt")


@pytest.mark.parametrize("suffix", ["aiff", "ogg", "mp3"])
def test_cut_off_audio_is_told(tmp_path, suffix):
    soundfile.write(
        path := tmp_path / f"in.{suffix}", np.random.default_rng(0).uniform(-0.5, 0.5, 99_000), 44100
    )
    assert signals.read(path).notes == ()
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    assert "cut short" in signals.read(path).notes[0]


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "bmp"])
def test_a_picture_keeps_its_dpi(tmp_path, suffix):
    Image.new("RGB", (9, 9)).save(tmp_path / f"in.{suffix}", dpi=(300, 150))
    for name in (f"out.{suffix}", "out.png"):
        assert apply(tmp_path / f"in.{suffix}", "-o", tmp_path / name) == 0
        with Image.open(tmp_path / name) as saved:
            assert saved.info["dpi"] == pytest.approx((300, 150), abs=0.02)


def test_a_picture_keeps_its_gamma_or_says_so(tmp_path, capsys):
    (chunks := PngImagePlugin.PngInfo()).add(b"gAMA", (55556).to_bytes(4, "big"))
    Image.new("L", (9, 9)).save(tmp_path / "in.png", pnginfo=chunks)
    apply(tmp_path / "in.png", "-o", tmp_path / "out.png")
    with Image.open(tmp_path / "out.png") as saved:
        assert saved.info["gamma"] == 0.55556
    apply(tmp_path / "in.png", "-o", tmp_path / "out.jpg")
    assert "its gamma" in capsys.readouterr().err


def test_a_picture_of_several_pages_is_not_replaced_by_one(tmp_path, capsys):
    Image.new("L", (9, 9)).save(
        path := tmp_path / "in.tif", save_all=True, append_images=[Image.new("L", (9, 9))]
    )
    assert apply(path, "-o", path, "--overwrite-input") == 2 and "other pages" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "rate", "names"),
    [
        ("sensorlogger.csv", pytest.approx(99.7, abs=0.05), ("z", "y", "x")),
        ("vicon_analogs.xlsx", 2000, ("A (V)", "B (V)")),
        ("test01_00s.hea", 500, ("ECG 1", "ECG 2", "ECG 3", "ECG 4")),
        ("bdf_2.bdf", 500, ("sine 2.5Hz",)),
    ],
)
def test_the_public_recordings(tmp_path, name, rate, names):
    path = sample_file(f"public/{name}")
    target = tmp_path / name.replace(".hea", ".csv")
    signals.filter_file(DOUBLE, path, target)
    before, after = signals.read(path), signals.read(target)
    assert (before.fs, before.channel_names, after.fs) == (rate, names, rate)
    np.testing.assert_allclose(after.samples, 2 * before.samples, atol=1e-3)

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PIL import Image
from scipy import signal

import filterstudio
from filterstudio.cli import main
from tests.support import ROOT, lowpass, write_json


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_json(tmp_path / "spec.json", lowpass(fs=8000))
    write_json(tmp_path / "fixed.json", {"method": "coefficients", "fs": 8000, "b": [0.5, 0.5]})
    noise = np.random.default_rng(0).uniform(-0.3, 0.3, (4000, 2))
    soundfile.write("in.wav", noise, 8000, "PCM_24")
    soundfile.write("fast.wav", noise, 16000, "FLOAT")
    np.savetxt("column.txt", noise[:, 0])
    Image.fromarray(np.eye(31, dtype=np.uint8) * 200).save("in.png")


def run(capsys, line):
    status = main(line.split())
    return status, *capsys.readouterr()


def test_design_prints_the_report_and_saves_json(capsys, tmp_path):
    status, out, _ = run(capsys, "design spec.json -o d.json")
    saved = json.loads((tmp_path / "d.json").read_text())
    assert (status, saved["report"]["meets_spec"]) == (0, True)
    assert out.startswith("Meets spec") and "Margin" in out
    assert saved["sos"] == filterstudio.load("spec.json").sos.tolist()


def test_a_miss_exits_with_1_and_still_writes(capsys, tmp_path):
    write_json(tmp_path / "low.json", lowpass(order=2))
    assert run(capsys, "design low.json")[0] == 1
    assert run(capsys, "apply low.json in.wav -o out.wav")[0] == 1
    assert (tmp_path / "out.wav").exists()


def test_apply_is_causal_and_keeps_length_and_format(capsys):
    assert run(capsys, "apply spec.json in.wav -o out.wav")[0] == 0
    expected = signal.sosfilt(filterstudio.load("spec.json").sos, soundfile.read("in.wav")[0], axis=0)
    np.testing.assert_allclose(soundfile.read("out.wav")[0], expected, atol=2**-24 * 1.001, rtol=0)
    assert soundfile.info("out.wav").subtype == "PCM_24"


def test_another_rate_redesigns_in_hertz_and_says_so(capsys):
    status, _, err = run(capsys, "apply spec.json fast.wav -o out.wav")
    expected = filterstudio.design(lowpass(edges=(0.1, 0.15))).apply(soundfile.read("fast.wav")[0])
    assert status == 0 and "Redesigned" in err and "16000" in err
    np.testing.assert_allclose(soundfile.read("out.wav")[0], expected, atol=1e-7)


def test_fixed_coefficients_at_another_rate_need_the_override(capsys):
    status, _, err = run(capsys, "apply fixed.json fast.wav -o out.wav")
    assert status == 2 and "--keep-coefficients" in err
    assert run(capsys, "apply fixed.json fast.wav -o out.wav --keep-coefficients")[0] == 0


def test_a_table_takes_its_rate_from_fs(capsys):
    assert run(capsys, "apply spec.json column.txt -o out.csv --fs 8k")[0] == 0
    assert np.array_equal(
        np.loadtxt("out.csv"), filterstudio.load("spec.json").apply(np.loadtxt("column.txt"))
    )


def test_an_image_is_not_shifted(capsys):
    assert run(capsys, "apply spec.json in.png -o out.png")[0] == 0
    out = np.asarray(Image.open("out.png")).astype(int)
    assert 20 < out[15, 15] < 100
    assert abs(out - out[::-1, ::-1]).max() <= 1


def test_many_inputs_go_to_a_folder_and_a_bad_one_stops_nothing(capsys, tmp_path):
    status, _, err = run(capsys, "apply spec.json in.wav missing.wav in.png -o out")
    assert status == 2 and "missing.wav" in err
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["in.png", "in.wav"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("design missing.json", "no such file"),
        ("design in.png", "an image, not a filter"),
        ("design", "SOURCE"),
        ("design spec.json -o spec.json", "source itself"),
        ("design spec.json -o nowhere/d.json", "folder does not exist"),
        ("apply spec.json in.wav -o in.wav", "is an input"),
        ("apply spec.json in.wav -o .", "is an input"),
        ("apply spec.json in.wav -o out.png", ".wav"),
        ("apply spec.json in.png -o out.wav", ".png"),
        ("apply spec.json fixed.json -o out.wav", "not a signal"),
        ("apply spec.json column.txt -o out.csv", "--fs"),
        ("apply spec.json column.txt -o out.csv --fs nan", "sample rate"),
        ("apply spec.json column.txt -o out.csv --fs 1000", "Nyquist"),
        ("--nonsense", "--nonsense"),
    ],
)
def test_bad_input_exits_with_2_one_line_and_changes_nothing(capsys, tmp_path, line, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, err = run(capsys, line)
    assert status == 2 and words in err and err.count("\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_methods_lists_the_declarations(capsys):
    out = run(capsys, "methods")[1]
    assert "elliptic:" in out and "beta" in out


def python(code, env=os.environ):
    return subprocess.run(
        [sys.executable, "-c", code], env={**env, "PYTHONPATH": str(ROOT)}, capture_output=True, text=True
    )


def test_the_api_and_the_commands_import_no_qt():
    done = python(
        "import sys; from filterstudio.cli import main; main('apply spec.json in.wav in.png -o out'.split());"
        "print([m for m in sys.modules if m.startswith(('PySide6', 'pyqtgraph'))])"
    )
    assert done.stdout.endswith("[]\n")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_window_without_a_display_says_so():
    env = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    done = python("import sys; from filterstudio.cli import main; sys.exit(main([]))", env)
    assert done.returncode == 2 and "needs a display" in done.stderr


def test_the_window_starts_without_what_its_first_view_does_not_need():
    done = python(
        """
import sys
from PySide6.QtWidgets import QApplication
from filterstudio.cli import main
def look(*_):
    QApplication.processEvents()
    print(*sys.modules)
    return 0
QApplication.exec = look
sys.exit(main([]))
"""
    )
    loaded = done.stdout.split()
    assert "filterstudio.ui.plotting.magnitude" in loaded, done.stderr
    later = ["numpy.ma", "scipy", "cv2", "llvmlite"] + [
        f"filterstudio.{name}"
        for name in (
            "engine.methods.fir.remez",
            "engine.realization.native",
            "engine.realization.simulation",
            "engine.realization.structures.registry",
            "formats.coefficients",
            "formats.recordings",
            "ui.tabs.realization.panes",
            "ui.tabs.signal.waveform",
            "workflows",
        )
    ]
    assert [name for name in later if name in loaded] == []


def test_the_window_opens_the_files_named_and_starts_without_scipy():
    done = python(
        """
import sys
from PySide6.QtWidgets import QApplication
from filterstudio.cli import main
def look(*_):
    window = next(w for w in QApplication.topLevelWidgets() if w.isVisible())
    print(window.windowTitle(), "scipy.signal" in sys.modules)
    while window.workbench.busy:
        QApplication.processEvents()
    bench = window.workbench
    print(bench.document.spec.fs, bench.signal.path.name, bench.image.path.name)
    window.close()
    return 0
QApplication.exec = look
sys.exit(main(["spec.json", "in.wav", "in.png"]))
"""
    )
    assert (done.returncode, done.stdout) == (0, "Untitled[*] - Filter Studio False\n8000.0 in.wav in.png\n")


def test_edit_makes_a_new_design_and_never_replaces_its_source(tmp_path, capsys):
    source = write_json(tmp_path / "a.json", {"method": "coefficients", "fs": 8000, "b": [1, 2]})
    result = tmp_path / "b.json"
    assert main(["edit", str(source), "cascade", "--with", str(source), "-o", str(result)]) == 0
    assert filterstudio.load(result).taps.tolist() == [1, 4, 4]
    assert main(["edit", str(source), "normalise", "frequency=2k", "to=5", "-o", str(result)]) == 0
    assert abs(filterstudio.load(result).response(2000)) == pytest.approx(5)
    assert main(["edit", str(source), "mirror", "-o", str(source)]) == 2
    assert main(["edit", str(source), "inverse"]) == 2
    assert "outside the unit circle" in capsys.readouterr().err


def test_apply_takes_the_signal_options_and_offers_remedies_for_clipping(capsys, tmp_path):
    line = "apply spec.json in.wav -o out.flac --mode zero-phase --decimate 2 --sample-format pcm16"
    assert run(capsys, f"{line} --match-spec")[0] == 0
    assert run(capsys, line)[0] == 1  # two passes double the ripple
    expected = filterstudio.load("spec.json").apply(
        soundfile.read("in.wav")[0], mode="zero-phase", decimate=2
    )
    np.testing.assert_allclose(soundfile.read("out.flac")[0], expected, atol=2**-16)
    write_json(tmp_path / "loud.json", {"method": "coefficients", "b": [9]})
    assert "--normalise" in run(capsys, "apply loud.json in.wav -o out.wav")[2]


def test_generate_and_analyse(capsys):
    assert run(capsys, "generate tones --fs 8k --frequencies 1k --amplitude 0.25 -o tone.csv")[0] == 0
    assert "8000 Hz" in run(capsys, "analyse tone.csv")[1]
    for view, column, value in (("amplitude", 1, 0.25), ("analytic", 2, 1000), ("dft", 2, 0.25)):
        assert run(capsys, f"analyse tone.csv --show {view} -o view.csv")[0] == 0
        assert np.loadtxt("view.csv", delimiter=",", skiprows=1)[:, column].max() == pytest.approx(value)


def test_filtering_audio_imports_nothing_that_is_slow_to_load(tmp_path):
    soundfile.write(tmp_path / "in.wav", np.zeros((5000, 2)), 48000)
    write_json(
        tmp_path / "iir.json", {"method": "butterworth", "response": "lowpass", "cutoff": 0.2, "order": 8}
    )
    write_json(
        tmp_path / "fir.json", {"method": "window", "response": "lowpass", "cutoff": 0.2, "taps": 1001}
    )
    script = """if True:
        import sys
        from filterstudio.cli import main
        for spec in ("iir.json", "fir.json"):
            assert main(["apply", spec, "in.wav", "-o", "out.wav"]) == 0
        slow = ("scipy", "numpy.ma", "cv2", "PySide6")
        slow += ("filterstudio.formats.tables", "filterstudio.formats.coefficients")
        sys.exit(", ".join(name for name in slow if name in sys.modules) or 0)
    """
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_realize_lists_the_coefficients(capsys):
    write_json(Path("taps.json"), {"method": "coefficients", "b": [0.3, 0.41]})
    assert (
        main(["realize", "taps.json", "--coefficient-bits", "5", "--quantise", "optimise", "--coefficients"])
        == 0
    )
    printed = capsys.readouterr().out
    assert "Changed by" in printed and printed.split()[-6:] == ["1", "b[1]", "0.41", "13", "5", "-0.12"]

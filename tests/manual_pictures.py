"""Makes every picture in docs/ by doing the manual's jobs in the window, and checks the files that they save.

    xvfb-run -a -s "-screen 0 1366x768x24" python -m tests.manual_pictures [SCENE ...]

Every input is synthetic. The firmware job needs gcc, and the FPGA job Icarus Verilog. The figures that
the jobs' pages quote are printed.
"""

import contextlib
import gc
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QCursor, QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QWidget
from scipy import ndimage, signal

from filterstudio import cli, images
from filterstudio.bundled import resource
from filterstudio.engine.design.editing.new_stages import FOR_PICTURES, FOR_SIGNALS
from filterstudio.engine.methods.registry import METHODS
from filterstudio.engine.spec.requirements import Response
from filterstudio.ui.shell.main_window import MainWindow
from filterstudio.ui.tabs.signal.columns import ColumnsDialog
from filterstudio.ui.widgets.habits import settings
from tests.support import ROOT
from tests.ui.user import LEFT, PLAIN, User

DOCS = ROOT / "docs"
WINDOW_SIZE = 1280, 740
ANIMATION_WIDTH = 800
KEEP_SHAPE = Qt.AspectRatioMode.KeepAspectRatio


class Reader(User):
    """Follows the manual. It finds things by their keys, so that a new label does not stop it."""

    def pick(self, box, value) -> None:
        box = self.editor.control(box) if isinstance(box, str) else box
        self.choose(box, box.itemText(box._values.index(value)))

    def method(self, name: str) -> None:
        self.choose("method", METHODS[name].label)

    def stage(self, key: str) -> None:
        self.add_stage((FOR_SIGNALS | FOR_PICTURES)[key].label)

    def fill(self, **texts: str) -> None:
        for key, text in texts.items():
            self.type((key,), text)

    def band(self, index: int, start: str, end: str, tolerance: str) -> None:
        self.type((f"bands[{index}].edges", 0), start)
        self.type((f"bands[{index}].edges", 1), end)
        self.type((f"bands[{index}].tolerance",), tolerance)

    def show(self, tab: QWidget) -> QWidget:
        self.window.tabs.setCurrentWidget(tab)
        self.settle()
        return tab

    def table(self, table: QWidget) -> None:
        tabs = self.response.report.tabs
        index = next(n for n in range(tabs.count()) if tabs.widget(n).isAncestorOf(table))
        self.show_table(tabs.tabText(index))

    def example(self, pattern: str) -> None:
        self.window.files.open_example(next(resource("examples").glob(f"*/{pattern}*")))
        self.settle()

    def save(self, button: QWidget, name: str) -> None:
        self.will_pick(Path(name).resolve())
        self.click(button)

    def export(self, format: str, name: str) -> QDialog:
        self.command("export")
        dialog = QApplication.activeModalWidget()
        self.pick(dialog.format, format)
        self.type(dialog.name, name, confirm=False)
        return dialog

    def frame(self, widget: QWidget | None = None) -> Image.Image:
        return from_qt((widget or self.window).grab().toImage())

    def picture(self, name: str, widget: QWidget | None = None) -> None:
        QTest.mouseMove(self.window.statusBar(), QPoint(600, 5))  # off the plots, which would show a cursor
        self.window.tabs.setFocus()
        QTest.qWait(60)
        self.settle()
        framed = ImageOps.expand(self.frame(widget), 1, self.window.theme.colour("border").name())
        with_palette(framed).save(DOCS / f"{name}.png", optimize=True)


def from_qt(image: QImage) -> Image.Image:
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return Image.frombytes("RGBX", image.size().toTuple(), bytes(image.constBits())).convert("RGB")


def with_palette(picture: Image.Image) -> Image.Image:
    is_busy = picture.getcolors(20_000) is None  # as noise is, which would take many seconds
    coarse = ImageOps.posterize(picture, 5) if is_busy else picture
    # Unlike the median cut, this keeps the colours of thin curves and small marks.
    indexed = coarse.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    # Each entry then moves to the mean of its pixels, so that white stays white.
    indices, pixels = np.asarray(indexed).ravel(), np.asarray(picture).reshape(-1, 3)
    sums = np.column_stack([np.bincount(indices, channel) for channel in pixels.T])
    means = sums / np.maximum(np.bincount(indices), 1)[:, np.newaxis]
    indexed.putpalette(means.round().astype(np.uint8).tobytes())
    return indexed


def run(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def first_filter(user: Reader) -> None:
    user.picture("window")
    user.show(user.window.compare_tab)
    user.picture("compare")


def drag(user: Reader) -> None:
    """The stopband's edge, and then a pole."""
    frames = [user.frame()]

    def pull(plot, path: np.ndarray) -> None:
        QTest.mousePress(plot.viewport(), LEFT, PLAIN, user.pixel(path[0], plot))
        for point in path[1:]:
            pixel = user.pixel(point, plot)
            QTest.mouseMove(plot.viewport(), pixel)
            QTest.qWait(30)
            user.settle()
            frames.append(with_pointer(user.frame(), plot.viewport().mapTo(user.window, pixel)))
        QTest.mouseRelease(plot.viewport(), LEFT, PLAIN, user.pixel(path[-1], plot))
        user.settle()

    edges = np.linspace(6000, 10500, 10)
    pull(user.response.magnitude.plot, np.array([user.on_magnitude(edge, -40) for edge in edges]))
    pole = max(user.design.poles, key=np.angle)
    swing = np.sin(np.linspace(0, np.pi, 15)[:-1])
    pull(user.response.pole_zero.plot, pole * np.exp(0.45j * swing))

    width, height = ANIMATION_WIDTH, ANIMATION_WIDTH * frames[0].height // frames[0].width
    frames = [frame.resize((width, height), Image.Resampling.LANCZOS) for frame in frames]
    # With one palette for all, each frame stores only what moved.
    strip = with_palette(Image.fromarray(np.vstack(frames)))
    first, *rest = (strip.crop((0, top, width, top + height)) for top in range(0, strip.height, height))
    milliseconds = [900, *[130] * (len(rest) - 1), 900]
    first.save(DOCS / "drag.gif", save_all=True, append_images=rest, duration=milliseconds, loop=0)


def with_pointer(frame: Image.Image, at: QPoint) -> Image.Image:
    """A widget's own picture has no mouse pointer in it."""
    arrow = (0, 0), (0, 22), (5, 17), (9, 26), (13, 24), (9, 16), (16, 16)
    ImageDraw.Draw(frame).polygon([(at.x() + x, at.y() + y) for x, y in arrow], "black", "white")
    return frame


def ecg(user: Reader) -> None:
    make = "generate ecg --fs 500 --seconds 10 --frequencies 60 -o ecg.csv"
    assert cli.main(make.split()) == 0
    user.drop(Path("ecg.csv").resolve())
    user.method("butterworth")
    user.pick("mode", True)
    user.pick("response", Response.HIGHPASS)
    user.fill(order="2", cutoff="0.5")
    user.stage("notch")
    user.fill(frequency="60", width="2")
    user.stage("low-pass")
    user.fill(order="4", cutoff="40")
    tab = user.window.signal_tab
    user.pick(tab.transport.mode, "zero-phase")
    user.picture("job-ecg")
    user.save(tab.save_button, "clean.csv")

    before, after = (np.loadtxt(name, delimiter=",", skiprows=1) for name in ("ecg.csv", "clean.csv"))
    assert np.array_equal(before[:, 0], after[:, 0])
    hertz, power = signal.welch(np.stack([before[:, 1], after[:, 1]]), 500, nperseg=1000)
    hum_db = 10 * np.log10(np.divide(*power[:, hertz == 60]))[0]
    beats = [signal.find_peaks(table[:, 1], prominence=0.3, distance=200)[0] for table in (before, after)]
    print(f"The hum is {hum_db:.0f} dB down. Beats move by {np.abs(beats[0] - beats[1]).max()} samples.")
    assert hum_db > 80 and np.abs(beats[0] - beats[1]).max() <= 2


def equaliser(user: Reader) -> None:
    plot = user.response.magnitude.plot
    user.method("peaking-eq")
    user.command("logarithmic")
    user.fill(frequency="100", boost_db="4", q="0.7")
    for hertz, gain_db, q in ((400, -3, 1), (3000, 3, 1.5), (8000, -4, 3)):
        user.double_click(plot, user.on_magnitude(hertz, gain_db))
        user.fill(frequency=str(hertz), boost_db=str(gain_db), q=str(q))
    user.picture("job-equaliser")
    user.click(user.window.stage_list.trim_button)
    dialog = user.export("equalizer-apo", "Headphones")
    user.save(dialog.save_button, "headphones.txt")
    print(Path("headphones.txt").read_text())

    tuned, hertz = user.design, np.geomspace(20, 20000, 500)
    user.drop(Path("headphones.txt").resolve())
    assert user.document.project.entry.name == "headphones"
    gain_db = 20 * np.log10(np.abs([tuned.response(hertz), user.design.response(hertz)]))
    assert np.allclose(*gain_db, atol=0.01) and gain_db.max() <= 0


def firmware(user: Reader) -> None:
    user.method("resample")
    user.fill(fs_out="8k")
    user.band(0, "0", "3000", "0.1 dB")
    user.band(1, "5000", "24000", "60 dB")
    user.picture("job-decimator")
    print(user.verdict, user.design.report.multiplies, [stage.down for stage in user.design.stages])
    tab = user.show(user.window.realization_tab)
    user.pick(tab.controls["numbers"], "q15")
    assert user.verdict == "Meets spec"
    user.picture("job-decimator-q15")
    dialog = user.export("c", "decimator")
    user.save(dialog.save_button, "decimator.h")

    page = (DOCS / "job-decimator.md").read_text(encoding="utf-8")
    Path("main.c").write_text(page.split("```c\n")[1].split("```")[0])
    run("gcc", "-std=c99", "-O1", "main.c", "-o", "decimate")
    gains_db = []
    for hertz in (1000, 7000):  # the second would fold on to the first
        tone = np.round(16000 * np.sin(2 * np.pi * hertz * np.arange(48000) / 48000)).astype(np.int16)
        out = np.frombuffer(subprocess.check_output("./decimate", input=tone.tobytes()), np.int16)
        assert len(out) == 8000
        gains_db.append(20 * np.log10(out[400:].std() / tone.std()))
    print(f"1 kHz: {gains_db[0]:.2f} dB. 7 kHz: {gains_db[1]:.1f} dB.")
    assert abs(gains_db[0]) < 0.05 and gains_db[1] < -60


def fpga(user: Reader) -> None:
    user.method("equiripple")
    user.band(1, "9600", "24000", "60 dB")
    print(len(user.design.taps), "taps")
    tab = user.show(user.window.realization_tab)
    user.pick(tab.controls["numbers"], "q15")
    user.pick(tab.controls["structure"], "fir-folded")
    print("In Q15:", user.verdict)
    user.click(tab.margin_button)
    print("With room:", user.verdict, len(user.design.taps), "taps")
    user.click(tab.fewest_button)
    print(user.verdict, tab.controls["coefficient_bits"].value(), "bits")
    assert user.verdict == "Meets spec"
    user.picture("job-fpga")
    dialog = user.export("verilog-testbench", "lowpass")
    user.pick(dialog.hardware.architecture, "shared")
    user.pick(dialog.hardware.interface, "axi-stream")
    user.type(dialog.hardware.clock, "12 MHz", confirm=False)
    user.picture("job-fpga-export", dialog)
    print(dialog.notes.text())
    user.save(dialog.save_button, "lowpass.v")

    run("iverilog", "-o", "bench", "lowpass.v")
    said = run("vvp", "bench")
    print(said)
    assert "PASS" in said


def photo(user: Reader) -> None:
    clean = images.generate("scene")
    noisy = np.clip(clean + np.random.default_rng(0).normal(0, 20, clean.shape), 0, 255).round()
    Image.fromarray(noisy.astype(np.uint8)).save("noisy.png")
    user.drop(Path("noisy.png").resolve())
    user.method("gaussian-2d")
    user.fill(sigma="1.2")
    user.stage("sharpen")
    user.fill(sigma="1.5", amount="0.8")
    user.wheel(user.window.image_tab.after.plot, 260 + 290j, 4)
    user.picture("job-photo")
    user.save(user.window.image_tab.save_button, "better.png")

    blurred = ndimage.gaussian_filter(noisy, (1.2, 1.2, 0))
    expected = blurred + 0.8 * (blurred - ndimage.gaussian_filter(blurred, (1.5, 1.5, 0)))
    saved = np.asarray(Image.open("better.png"), float)
    assert np.abs(saved - np.clip(expected, 0, 255)).max() < 1
    print(f"The error falls from {np.std(noisy - clean):.1f} to {np.std(saved - clean):.1f} levels.")


def five_bands(user: Reader) -> None:
    user.example("Five-band")
    user.show(user.response)
    user.click_stage(3)
    user.picture("equaliser")


def fitted(user: Reader) -> None:
    user.example("Synthetic headphone")
    user.click(user.response.fit_button)
    user.picture("fitted", user.window.method_tab.fit)


def aliases(user: Reader) -> None:
    user.example("Down by six")
    user.click_stage(0)
    user.table(user.response.report.stages)
    user.picture("aliases")


def delay(user: Reader) -> None:
    user.example("Flat delay")
    user.click_stage(1)
    user.picture("delay")


def resampler(user: Reader) -> None:
    bands = [
        {"edges": [0, 400], "gain": 1, "ripple_db": 0.1},
        {"edges": [600, 24000], "gain": 0, "attenuation_db": 90},
    ]
    user.use({"method": "resample", "fs": 48000, "fs_out": 1000, "bands": bands})
    user.table(user.response.report.chains)
    user.picture("resampler")


def columns(user: Reader) -> None:
    user.drop(ROOT / "tests" / "formats" / "everyday" / "second_time_a.csv")
    user.click(user.window.signal_tab.table.columns)
    dialog = user.window.findChild(ColumnsDialog)
    user.picture("columns", dialog)
    dialog.reject()


def adders(user: Reader) -> None:
    user.use({"method": "coefficients", "b": [tap / 256 for tap in (-3, 11, 71, 98, 71, 11, -3)]})
    tab = user.show(user.window.realization_tab)
    user.pick(tab.controls["numbers"], "q15")
    user.pick(tab.controls["structure"], "multiplierless")
    drawing = tab.graph.picture.renderer()
    image = QImage(drawing.defaultSize().scaled(1000, 560, KEEP_SHAPE), QImage.Format.Format_RGBX8888)
    image.fill("white")
    with QPainter(image) as painter:
        drawing.render(painter)
    with_palette(from_qt(image)).save(DOCS / "adders.png", optimize=True)


JOBS = ecg, equaliser, firmware, fpga, photo
SCENES = first_filter, drag, *JOBS, five_bands, fitted, aliases, delay, resampler, columns, adders


def play(scene) -> None:
    """In a new window, so that each starts as a reader's does."""
    settings().clear()
    settings().setValue("theme", "light")
    window = MainWindow()
    window.setGeometry(0, 0, *WINDOW_SIZE)
    window.show()
    window.activateWindow()
    assert QTest.qWaitForWindowActive(window)
    with pytest.MonkeyPatch.context() as monkeypatch:
        user = Reader(window, monkeypatch)
        user.settle()
        scene(user)
    window.editor.finish_typing()
    window.workbench.document.mark_saved(None)
    window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def main(names: list[str]) -> None:
    scenes = {scene.__name__: scene for scene in SCENES}
    if not set(names) <= set(scenes):
        sys.exit(f"The scenes are {', '.join(scenes)}.")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.update(XDG_CONFIG_HOME=folder, XDG_DATA_HOME=folder, QT_QPA_PLATFORM="xcb")
        gc.disable()  # as in the program: Qt objects are collected on the GUI thread only
        application = QApplication([])
        application.setStyle("Fusion")
        QCursor.setPos(application.primaryScreen().geometry().bottomRight())  # or it lights up a control
        for name in names or scenes:
            start = time.monotonic()
            play(scenes[name])
            print(f"{name}: {time.monotonic() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

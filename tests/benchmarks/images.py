"""Filtering and previewing large images, 2-D least squares, and the memory that 100 megapixels take."""

import itertools
import json
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import in_fresh_processes, median_ms, print_ratios
from long_signals import whole_process

import filterstudio
from filterstudio.controller.document.starting import STARTING_SPEC, starting_entry
from filterstudio.engine.core.opencv import load_opencv
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.processing.images.filtering import ImageFiltering
from filterstudio.formats.images.picture import Picture
from filterstudio.workflows.pictures import PictureRun


def disc(edge=0.2):
    bands = [{"edges": [0, edge], "gain": 1}, {"edges": [0.4, 1], "gain": 0}]
    return {"method": "least-squares-2d", "size": [31, 31], "bands": bands}


def tiled(rows, columns):
    scene = filterstudio.images.generate("scene")
    return np.tile(scene, (rows // 480 + 1, columns // 640 + 1, 1))[:rows, :columns].copy()


def dense_solve():
    omega = np.linspace(0, np.pi, 256)
    radius, waves = np.hypot(omega[:, None], omega).ravel() / np.pi, np.cos(np.outer(omega, np.arange(16)))
    counted = (radius <= 0.2) | (radius >= 0.4)
    np.linalg.lstsq(np.kron(waves, waves)[counted], 1.0 * (radius <= 0.2)[counted], rcond=None)


def measure_preview(window):
    """From an edit to the new picture painted."""
    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication
    from studio_probe import flush, order_20_drag_ms, settle, use_spec, wait

    window.resize(1400, 900)
    wait(2000)
    figures = {"frame": statistics.median(order_20_drag_ms(window) for _ in range(5))}
    bench, edges = window.workbench, itertools.count(0.1, 0.003)
    use_spec(window, disc())
    window.files.open_paths([Path(sys.argv[1])])
    settle(window)

    def edit():
        shown = bench.image_views.after
        bench.document.edit_spec("benchmark", lambda _: filterstudio.Spec.from_dict(disc(next(edges))))
        while bench.image_views.after is shown:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        flush()

    return figures | {"preview": median_ms(edit, 9, lambda: settle(window)), "drag": measure_drag(window)}


def measure_drag(window):
    """From a move of a pole of the default filter to the new picture painted."""
    from PySide6.QtCore import QEventLoop, Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication
    from studio_probe import flush, settle

    window.workbench.document.edit("benchmark", lambda _: starting_entry().draft)
    window.files.open_paths([Path(sys.argv[2])])
    settle(window)
    views, plot = window.workbench.image_views, window.image_tab.switches[2].panes["1-D roots"].plot
    pole, turns = max(window.workbench.designer.design.poles, key=abs), itertools.count(0, 0.8)

    def pixel(point):
        return plot.to_pixel(point.real, point.imag).toPoint()

    def move():
        shown = views.after
        QTest.mouseMove(plot.viewport(), pixel(0.85 * pole + 0.1 * np.exp(1j * next(turns))))
        while views.after is shown:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        flush()

    QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixel(pole))
    elapsed = median_ms(move, 41)
    QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton)
    settle(window)
    return elapsed


def default_filter_row():
    from scipy.signal import sosfiltfilt

    design, photo = filterstudio.design(STARTING_SPEC), tiled(400, 600)
    ours = median_ms(lambda: design.apply_to_image(photo), 9)
    peer = median_ms(lambda: sosfiltfilt(design.sos, sosfiltfilt(design.sos, photo, axis=0), axis=1), 9)
    return "600 × 400, the default filter, against twice `sosfiltfilt` on both axes", ours, 2 * peer, "ms", 1


def main(folder):
    from scipy.signal import fftconvolve

    cv2, design, pixels = load_opencv(), filterstudio.design(disc()), tiled(3000, 4000)
    picture, kernel = Picture(folder, pixels, None), design.kernel.astype(np.float32)
    ours = median_ms(
        lambda: PictureRun.of(design, picture, ImageFiltering(), Progress()).result(Progress()), 5
    )
    by_opencv = median_ms(lambda: cv2.filter2D(pixels, -1, kernel), 5)
    by_scipy = median_ms(lambda: fftconvolve(pixels.astype(np.float32), kernel[..., None], "same", (0, 1)), 3)
    solve = median_ms(lambda: filterstudio.design(disc()), 9)
    cv2.imwrite(str(folder / "24.jpg"), tiled(4000, 6000))
    cv2.imwrite(str(folder / "small.png"), tiled(400, 600))
    probe = [sys.executable, __file__, folder / "24.jpg", folder / "small.png"]
    window = in_fresh_processes(probe, warm_up=False)
    cv2.imwrite(str(folder / "100.png"), tiled(10000, 10000))
    (folder / "spec.json").write_text(json.dumps(disc()))
    command = [sys.executable, "-m", "filterstudio", "apply", folder / "spec.json", folder / "100.png"]
    peak = whole_process([*command, "-o", folder / "out.png"], runs=1)[1]
    return print_ratios(
        "Peer",
        [
            ("12 megapixels, 31 × 31, against 1.2 times `cv2.filter2D`", ours, 1.2 * by_opencv, "ms", 1),
            ("The same against `fftconvolve`", ours, by_scipy, "ms", 2),
            (
                "An edit to a preview of 24 megapixels, against 6 drag frames",
                window["preview"],
                6 * window["frame"],
                "ms",
                1,
            ),
            (
                "A drag to a picture of 600 × 400, against 3 drag frames",
                window["drag"],
                3 * window["frame"],
                "ms",
                1,
            ),
            default_filter_row(),
            ("Least squares, 31 × 31, against a dense solve", solve, median_ms(dense_solve, 3), "ms", 10),
            ("Peak memory, 100 megapixels, against 4 times the pixels", peak, 4 * 3e8 / 2**20, "MiB", 1),
        ],
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        from studio_probe import run_with

        run_with(measure_preview)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else 1)

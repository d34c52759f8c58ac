"""Every plot copies and saves."""

import csv
import io
import re

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QByteArray, Qt
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from filterstudio.engine.core.progress import Progress
from filterstudio.engine.processing.signals.generator import Recipe
from filterstudio.ui.plotting.card import Card
from tests.support import lowpass


@pytest.fixture(autouse=True)
def _empty_clipboard(qapp):
    yield
    qapp.clipboard().clear()


def pick(user, card, text):
    QTest.mouseClick(card.more_button, Qt.MouseButton.LeftButton)
    action = next(own for own in card.more_menu.actions() if own.text() == text)
    assert action.isEnabled(), card.name
    QTest.mouseClick(
        card.more_menu, Qt.MouseButton.LeftButton, pos=card.more_menu.actionGeometry(action).center()
    )
    user.window.activateWindow()
    user.settle()


def copied_table(user, card):
    pick(user, card, "Copy as CSV")
    titles, *rows = csv.reader(io.StringIO(QApplication.clipboard().text()))
    assert len(set(titles)) == len(titles) > 1 and all(titles) and rows, (card.name, titles)
    return {
        title: np.array([float(cell) for cell in cells if cell])
        for title, *cells in zip(titles, *rows, strict=True)
    }


def test_a_plot_is_saved_as_png_svg_and_csv(user, tmp_path):
    for kind in ("png", "svg", "csv"):
        user.will_pick(tmp_path / "plot")
        pick(user, user.response.magnitude, f"Save as {kind.upper()}…")
    assert np.asarray(Image.open(tmp_path / "plot.png")).std() > 5
    assert QSvgRenderer(str(tmp_path / "plot.svg")).isValid()
    drawing = (tmp_path / "plot.svg").read_text()
    assert "Gain (dB)" in drawing and ">−80<" in drawing and "<image" not in drawing
    clip = re.findall(r"url\(#(\w+)\)", drawing[: drawing.index(">−80<")])[-1]
    corners = re.findall(r"([\d.]+),([\d.]+)", drawing.split(f'id="{clip}">')[1].split("</clipPath>")[0])
    left, _ = np.array(corners, float).min(axis=0)
    assert left < 10 and np.ptp(np.array(corners, float)[:, 1]) > 100, "the tick labels are clipped away"
    titles, *rows = csv.reader((tmp_path / "plot.csv").read_text().splitlines())
    f, gain = np.array(rows, float).T
    assert titles == ["Frequency (Hz)", "Gain (dB)"]
    np.testing.assert_allclose(10 ** (gain / 20), np.abs(user.design.response(f)), atol=1e-9)


def test_an_overlay_has_its_own_columns_and_its_name_stays_text(user):
    user.document.rename("=1+1")
    user.document.overlay(0, True)
    first = user.design
    user.command("add")
    user.use(lowpass("chebyshev1", edges=(0.31, 0.43), fs=48000))
    user.click(user.response.magnitude.logarithmic)
    table = copied_table(user, user.response.magnitude)
    for design, f, gain in (
        (first, "'=1+1: Frequency (Hz)", "'=1+1: Gain (dB)"),
        (user.design, "Frequency (Hz)", "Selected: Gain (dB)"),
    ):
        np.testing.assert_allclose(10 ** (table[gain] / 20), np.abs(design.response(table[f])), atol=1e-9)
    assert "'=1+1: Impulse" in copied_table(user, user.response.impulse)


def test_a_map_is_copied_cell_by_cell(user):
    kernel = np.array([[0, 1, 2], [3, 4, 5], [6, 7, 9.0]])
    user.use({"method": "kernel", "kernel": kernel.tolist()})
    page = user.response.page_2d
    table = copied_table(user, page.kernel)
    assert np.array_equal(kernel[table["Row"].astype(int) + 1, table["Column"].astype(int) + 1], table["Tap"])
    across, down, gain = copied_table(user, page.surface).values()
    waves = [np.exp(-1j * np.pi * np.outer(own, range(3))) for own in (down, across)]
    np.testing.assert_allclose(gain, np.abs(np.einsum("nr,rc,nc->n", waves[0], kernel, waves[1])), atol=1e-9)


@pytest.mark.slow
def test_every_plot_of_every_tab_is_copied(user):
    window, tried = user.window, set()
    user.workbench.signal.generate(Recipe("tones", 48000, 0.2, (1000, 10000)))
    user.workbench.image.generate("scene")

    def copy_all():
        user.settle()
        for card in window.findChildren(Card):
            if card.isVisible() and hasattr(card, "canvas") and card.name not in tried:
                tried.add(card.name)
                pick(user, card, "Copy as PNG")
                assert QApplication.clipboard().image().width() >= 2 * card.canvas.width()
                pick(user, card, "Copy as SVG")
                assert QSvgRenderer(QByteArray(QApplication.clipboard().text().encode())).isValid()
                if card.name not in ("Before", "After", "Flow graph"):
                    copied_table(user, card)

    for index in range(window.tabs.count()):
        window.tabs.setCurrentIndex(index)
        copy_all()
    window.tabs.setCurrentWidget(window.signal_tab)
    for panel in window.signal_tab.panels:
        user.workbench.signal.change(panel=panel)
        copy_all()
    window.tabs.setCurrentWidget(window.image_tab)
    for switch, name in ((0, "Surface"), (1, "Line profile"), (1, "Image spectrum")):
        window.image_tab.switches[switch].show_pane(name)
        copy_all()
    assert len(tried) >= 26


def test_a_readout_that_does_not_fit_its_header_is_shown_over_the_plot(user):
    pane = user.response.group_delay
    QTest.mouseMove(pane.plot.viewport(), user.pixel(9000 + 30j, pane.plot))
    user.settle()
    spilled = pane.readout.spilled
    assert spilled.isVisible() and spilled.text().endswith(" samples")
    assert pane.plot.rect().contains(spilled.geometry())
    user.click(pane.maximise)
    QTest.mouseMove(pane.plot.viewport(), user.pixel(9000 + 30j, pane.plot))
    assert spilled.isHidden() and pane.readout.shown_text().endswith(" samples")


def test_the_waveform_gives_its_samples_and_the_spectrum_the_filters_own_gain(user):
    user.command("generate")
    tab, x = user.window.signal_tab, user.workbench.signal.source.samples.whole(Progress()).ravel()
    table = copied_table(user, tab.waveform)
    assert list(table) == ["Time (s)", "Before: Amplitude", "After: Amplitude"]
    np.testing.assert_allclose(table["After: Amplitude"], user.design.apply(x), atol=1e-12)
    assert user.window.status.news.text() == "Copied as CSV"
    *_, f, gain = copied_table(user, tab.spectrum).values()
    np.testing.assert_allclose(10 ** (gain / 20), np.abs(user.design.response(f)), atol=1e-9)
    pick(user, tab.spectrum, "Copy as SVG")
    assert all(
        word in QApplication.clipboard().text() for word in ("Spectrum", "━ Before", "━ Filter", "clipPath")
    )

"""Copying and saving a plot as a picture or as numbers."""

import csv
import io
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QMimeData, QRectF, Qt
from PySide6.QtGui import QGuiApplication, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox

from filterstudio.engine.errors import FilterStudioError
from filterstudio.formats.files import write_bytes

if TYPE_CHECKING:
    from filterstudio.ui.plots.pane import Pane


def _content(pane: "Pane", kind: str) -> bytes:
    if kind == "csv":
        columns, text = pane.columns(), io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(title for title, _ in columns)
        writer.writerows(zip_longest(*(values.tolist() for _, values in columns), fillvalue=""))
        return text.getvalue().encode()
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if kind == "png":
        pane.plot.grab().save(buffer, "PNG")
    else:
        generator, area = QSvgGenerator(), pane.plot.viewport().rect()
        generator.setOutputDevice(buffer)
        generator.setSize(area.size())
        generator.setViewBox(area)
        generator.setResolution(pane.logicalDpiX())
        with QPainter(generator) as painter:
            pane.plot.render(painter, QRectF(area), area)
    return bytes(buffer.data().data())


def _copy(pane: "Pane", kind: str) -> None:
    data = QMimeData()
    if kind == "png":
        data.setImageData(pane.plot.grab().toImage())
    else:
        data.setText((content := _content(pane, kind)).decode())
        data.setData("image/svg+xml" if kind == "svg" else "text/csv", content)
    QGuiApplication.clipboard().setMimeData(data)


def _save(pane: "Pane", kind: str) -> None:
    name, _ = QFileDialog.getSaveFileName(
        pane, "Save the plot", f"{pane.name.lower().replace(' ', '-')}.{kind}", f"{kind.upper()} (*.{kind})"
    )
    if not name:
        return
    path = Path(name)
    # The dialog asked about overwriting only the name as it was typed.
    if not path.suffix and not path.with_suffix(f".{kind}").exists():
        path = path.with_suffix(f".{kind}")
    try:
        write_bytes(path, _content(pane, kind))
    except FilterStudioError as error:
        box = QMessageBox(QMessageBox.Icon.Warning, "Not saved", str(error), parent=pane)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.exec()


def saving_menu(pane: "Pane") -> QMenu:
    menu = QMenu(pane)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for text, act in (("Copy as {}", _copy), ("Save as {}…", _save)):
        for kind in ("png", "svg", "csv"):
            menu.addAction(text.format(kind.upper()), partial(act, pane, kind)).setEnabled(
                kind != "csv" or bool(pane.columns())
            )
        menu.addSeparator()
    return menu

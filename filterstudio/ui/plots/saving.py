"""Copying and saving a plot as a picture or as numbers."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QMimeData, QPoint, QRectF, Qt
from PySide6.QtGui import QGuiApplication, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView, QMenu, QWidget

from filterstudio.engine.errors import FilterStudioError
from filterstudio.formats.files import write_bytes
from filterstudio.formats.plot_table import Column, as_csv
from filterstudio.ui.asking import ask_where_to_save, warn


def _content(canvas: QWidget, columns: list[Column], kind: str) -> bytes:
    if kind == "csv":
        return as_csv(columns).encode()
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if kind == "png":
        canvas.grab().save(buffer, "PNG")
    else:
        generator, area = QSvgGenerator(), canvas.rect()
        generator.setOutputDevice(buffer)
        generator.setSize(area.size())
        generator.setViewBox(area)
        generator.setResolution(canvas.logicalDpiX())
        with QPainter(generator) as painter:
            if isinstance(canvas, QGraphicsView):
                canvas.render(painter, QRectF(area), area)
            else:
                canvas.render(painter, QPoint())
    return bytes(buffer.data().data())


def _copy(canvas: QWidget, columns: list[Column], kind: str) -> None:
    data = QMimeData()
    if kind == "png":
        data.setImageData(canvas.grab().toImage())
    else:
        data.setText((content := _content(canvas, columns, kind)).decode())
        data.setData("image/svg+xml" if kind == "svg" else "text/csv", content)
    QGuiApplication.clipboard().setMimeData(data)


def _save(name: str, canvas: QWidget, columns: list[Column], kind: str) -> None:
    suggestion = Path(f"{name.lower().replace(' ', '-')}.{kind}")
    path = ask_where_to_save(canvas.window(), "Save the plot", suggestion, f"{kind.upper()} (*.{kind})")
    if path is not None:
        try:
            write_bytes(path, _content(canvas, columns, kind))
        except FilterStudioError as error:
            warn(canvas.window(), "Not saved", str(error))


def saving_menu(canvas: QWidget, name: str, columns: list[Column]) -> QMenu:
    menu = QMenu(canvas.window())
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for text, act in (("Copy as {}", _copy), ("Save as {}…", partial(_save, name))):
        for kind in ("png", "svg", "csv"):
            action = menu.addAction(text.format(kind.upper()), partial(act, canvas, columns, kind))
            action.setEnabled(kind != "csv" or bool(columns))
        menu.addSeparator()
    return menu

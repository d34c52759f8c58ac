"""What the window remembers from one run to the next: recent files and its layout."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, QSettings
from PySide6.QtWidgets import QMenu, QSplitter, QWidget

_MOST_RECENT = 10


class Habits(QObject):
    def __init__(self, window: QWidget, settings: QSettings, splitters: list[QSplitter]) -> None:
        super().__init__(window)
        self._window, self._settings, self._splitters = window, settings, splitters

    @property
    def recent(self) -> list[str]:
        names = self._settings.value("recent") or []
        return [names] if isinstance(names, str) else list(map(str, names)) if isinstance(names, list) else []

    def note(self, path: Path) -> None:
        self._settings.setValue(
            "recent", list(dict.fromkeys([str(path.absolute()), *self.recent]))[:_MOST_RECENT]
        )

    def fill(self, menu: QMenu, open: Callable[[list[Path]], None]) -> None:
        menu.clear()
        for name in self.recent:
            menu.addAction(name.replace("&", "&&"), partial(open, [Path(name)]))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def save_layout(self) -> None:
        self._settings.setValue("layout/window", self._window.saveGeometry())
        for index, splitter in enumerate(self._splitters):
            if all(splitter.sizes()):
                self._settings.setValue(f"layout/splitter{index}", splitter.saveState())

    def restore_layout(self) -> bool:
        for index, splitter in enumerate(self._splitters):
            if isinstance(state := self._settings.value(f"layout/splitter{index}"), QByteArray):
                splitter.restoreState(state)
        geometry = self._settings.value("layout/window")
        return isinstance(geometry, QByteArray) and self._window.restoreGeometry(geometry)

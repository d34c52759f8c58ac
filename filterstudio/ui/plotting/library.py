"""pyqtgraph, imported without waking all of Qt. The plots take `pg` from here.

PySide6 sets a class up when it is first named, and pyqtgraph names every class to copy it into
`pyqtgraph.Qt`. That would take a tenth of our start. So pyqtgraph is given modules that fetch each class when
it is first used.
"""

import sys
from functools import partial
from types import ModuleType
from typing import Any

from PySide6 import QtCore, QtGui, QtWidgets

_QT = {"QtCore": QtCore, "QtGui": QtGui, "QtWidgets": QtWidgets}


def _fetch(source: ModuleType, mirror: ModuleType, name: str) -> Any:
    setattr(mirror, name, getattr(source, name))
    return getattr(mirror, name)


def _import_pyqtgraph() -> Any:
    listings = {source: vars(source).get("__dir__", partial(list, vars(source))) for source in _QT.values()}
    for name, source in _QT.items():
        mirror = ModuleType(f"pyqtgraph.Qt.{name}")
        vars(mirror)["__getattr__"] = partial(_fetch, source, mirror)
        sys.modules.setdefault(mirror.__name__, mirror)
        vars(source)["__dir__"] = list  # so that pyqtgraph finds nothing to copy
    try:
        import pyqtgraph
    finally:
        for source, listing in listings.items():
            vars(source)["__dir__"] = listing
    return pyqtgraph


pg = _import_pyqtgraph()

"""|H(z)| over the plane, behind the roots."""

from typing import Any

import numpy as np
from PySide6.QtGui import QImage, QPainter

from filterstudio.engine.analysis.z_plane import gain_over_plane
from filterstudio.engine.filters.roots import Roots
from filterstudio.ui.plotting.axes import ViewItem
from filterstudio.ui.plotting.colour_bar import ColourBar, ColourScale
from filterstudio.ui.plotting.pane import Plot
from filterstudio.ui.widgets.theme import Theme

_OPACITY = 125


class HeatMap(ViewItem):
    """The poles' colour where the gain is above its usual level, the zeros' where it is below."""

    def __init__(self, theme: Theme, plot: Plot) -> None:
        super().__init__()
        self._theme, self._plot = theme, plot
        self.colour_bar: ColourBar | None = None  # made when it is first needed
        self._roots: Roots | None = None
        self._key: Any = None
        self.picture = QImage()
        self.setZValue(-60)
        self.set_empty(True)

    def show_filter(self, roots: Roots | None) -> None:
        self._roots = roots
        self.set_empty(roots is None)
        if roots is not None and self.colour_bar is None:
            self.colour_bar = ColourBar(self._plot, self._theme)
        if self.colour_bar is not None:
            self.colour_bar.show_scale(None if roots is None else self._scale())
        self.update()

    def _scale(self) -> ColourScale:
        below, above = (self._theme.colour(name) for name in ("curve", "second"))
        stops = (below, _OPACITY), (below, 0), (above, _OPACITY)
        colours = [(colour.red(), colour.green(), colour.blue(), alpha) for colour, alpha in stops]
        return ColourScale(colours, ("Low", "Median", "High"))

    def paint(self, painter: QPainter, *_: Any) -> None:
        view = self.boundingRect().normalized()
        if self._roots is None:
            return
        key = self._roots, view, self._theme.colour("curve")
        if key != self._key:
            self._key = key
            level = gain_over_plane(
                self._roots, complex(view.left(), view.top()), complex(view.right(), view.bottom())
            )
            above, below = (np.array(self._theme.colour(name).getRgb()) for name in ("second", "curve"))
            pixels = np.where(level[..., None] > 0, above, below).astype(np.uint8)
            pixels[..., 3] = _OPACITY * np.abs(level)
            self.picture = QImage(
                pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888
            ).copy()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(view, self.picture)

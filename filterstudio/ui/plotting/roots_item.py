"""Draws the unit circle and the roots."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QTransform

from filterstudio.engine.core.arrays import Complexes
from filterstudio.engine.filters.filter import ON_CIRCLE
from filterstudio.ui.plotting.axes import ViewItem
from filterstudio.ui.plotting.stamps import Draw, Stamps
from filterstudio.ui.widgets.theme import Theme

Marks = tuple[list[tuple[QPointF, bool]], list[tuple[QPointF, str, bool]]]
_MOST_KNOWN = 32
_DIGITS = 7  # roots that agree to so many places are one mark
_CROWD = 80  # with more roots than this, the marks are drawn smaller
_INSET_PIXELS = 11
_FURTHEST_FITTED = 4.0
_NONE: Complexes = np.empty(0, complex)


def reach_of(roots: Complexes) -> float:
    """The radius of a view that holds the circle, and all the roots but the far ones."""
    radii = np.abs(roots)
    return 1.15 * float(radii[radii <= _FURTHEST_FITTED].max(initial=1.0))


def _clear_radius(view: QRectF) -> float:
    """Every root nearer to the origin than this is in sight."""
    return min(-view.left(), view.right(), -view.top(), view.bottom())


def _place_in_sight(roots: Complexes, to_pixels: QTransform) -> Marks:
    """The usual case, and that of each frame of a drag, in a few steps."""
    counts = Counter(roots.round(_DIGITS).tolist())
    x_scale, x_shift, y_scale, y_shift = to_pixels.m11(), to_pixels.dx(), to_pixels.m22(), to_pixels.dy()
    points = [QPointF(root.real * x_scale + x_shift, root.imag * y_scale + y_shift) for root in counts]
    labels = [(at, str(count), False) for at, count in zip(points, counts.values(), strict=True) if count > 1]
    return [(point, False) for point in points], labels


def without(roots: Complexes, others: Complexes) -> Complexes:
    known = set(others.tolist())
    return np.array([root for root in roots.tolist() if root not in known], complex)


class UnitCircle(ViewItem):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.setZValue(-1)

    def paint(self, painter: QPainter, *_: Any) -> None:
        circle = painter.transform().mapRect(QRectF(-1, -1, 2, 2))
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(self._theme.pen("faint", painter.device().devicePixelRatioF()))
        painter.drawEllipse(circle)


class RootsItem(ViewItem):
    """Zeros are rings and poles crosses. A pole on or outside the circle is red, on a red disc.

    A root far beyond the view, or at infinity, is drawn faintly at the edge of the view, with its radius.
    """

    def __init__(self, theme: Theme, *, in_s_plane: bool = False) -> None:
        super().__init__()
        self._theme, self._in_s_plane = theme, in_s_plane
        self.zeros = self.poles = self.ghost_zeros = self.ghost_poles = self.selected = _NONE
        self.others: list[tuple[Complexes, bool, str]] = []  # roots, whether poles, and their colour
        self.highlight: complex | None = None
        self.cursor_omega: float | None = None
        self.band: QRectF | None = None  # of a box selection under way
        self._known_marks: dict[bytes, Marks] = {}  # most roots stay put during a drag
        self._known_view: Any = None
        self._clear_radius = 0.0
        self._stamps = Stamps()

    @property
    def unstable(self) -> Complexes:
        return self.poles[self.poles.real >= 0 if self._in_s_plane else np.abs(self.poles) >= 1 - ON_CIRCLE]

    @property
    def reach(self) -> float:
        return reach_of(np.concatenate([self.zeros, self.poles]))

    def columns(self) -> list[tuple[str, Complexes]]:
        named = (("Zero", self.zeros), ("Pole", self.poles))
        return [
            (f"{name} {part}", getattr(roots, part)) for name, roots in named for part in ("real", "imag")
        ]

    def drawn_at(self, roots: Complexes) -> Complexes:
        """Each root's place on the plot; NaN for one that zooming in has left out of sight."""
        view = self.boundingRect().normalized()
        if np.abs(roots).max(initial=0) < _clear_radius(view):
            return roots
        centre, inset = (
            complex(view.center().x(), view.center().y()),
            _INSET_PIXELS * self.getViewBox().viewPixelSize()[0],
        )
        offsets = np.where(np.isinf(roots), 1e100 * (view.width() + 0.8j * view.height()), roots - centre)
        beyond = np.maximum(
            np.abs(offsets.real) / (view.width() / 2), np.abs(offsets.imag) / (view.height() / 2)
        )
        at_edge = centre + offsets / np.maximum(beyond, 1) * (
            1 - 2 * inset / min(view.width(), view.height())
        )
        return np.where(
            beyond <= 1, roots, np.where(np.abs(roots) > 1.1 * max(1, abs(centre)), at_edge, np.nan)
        )

    def paint(self, painter: QPainter, _: Any, widget: Any = None) -> None:
        to_pixels = painter.transform()
        view = to_pixels, self.boundingRect()
        if view != self._known_view or len(self._known_marks) > _MOST_KNOWN:
            self._known_view, self._known_marks = view, {}
            self._clear_radius = _clear_radius(view[1].normalized())
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        theme, ratio, unstable = self._theme, painter.device().devicePixelRatioF(), self.unstable
        if self.cursor_omega is not None:
            point = to_pixels.map(QPointF(np.cos(self.cursor_omega), np.sin(self.cursor_omega)))
            painter.setPen(theme.pen("faint", 1, Qt.PenStyle.DashLine))
            painter.drawLine(to_pixels.map(QPointF(0, 0)), point)
        painter.setPen(Qt.PenStyle.NoPen)
        hovered = _NONE if self.highlight is None else np.array([self.highlight])
        for colour, alpha, roots in (
            ("accent", 50, hovered),
            ("accent", 90, self.selected),
            ("bad", 60, unstable),
        ):
            for point, _far in self._marks(roots, to_pixels)[0]:
                painter.setBrush(theme.colour(colour, alpha))
                painter.drawEllipse(point, 9.0, 9.0)
        if self.band is not None:
            painter.setPen(theme.pen("accent"))
            painter.setBrush(theme.colour("accent", 30))
            painter.drawRect(to_pixels.mapRect(self.band))

        taken: list[QRectF] = []  # by labels
        opacity = painter.opacity()
        size = 4.5 if len(self.zeros) + np.count_nonzero(self.poles) < _CROWD else 3.0
        for roots, is_pole, colour, labelled in (
            *((*other, False) for other in self.others),
            (without(self.ghost_zeros, self.zeros), False, "before", False),
            (without(self.ghost_poles, self.poles), True, "before", False),
            (self.zeros, False, "curve", True),
            (self.poles, True, "second", True),
            (unstable, True, "bad", False),
        ):
            points, labels = self._marks(roots, to_pixels)
            if not points:
                continue
            its_size = 4.0 if is_pole else size
            draw: Draw = partial(self._draw_mark, is_pole, colour, its_size, ratio)
            if widget is not None:  # a saved figure has none, and gets lines
                draw = self._stamps.quicker(draw, (is_pole, theme.colour(colour).rgb(), its_size), ratio)
            for point, is_far in points:
                if is_far:
                    painter.setOpacity(0.45 * opacity)
                draw(painter, point)
                if is_far:
                    painter.setOpacity(opacity)
            painter.setPen(theme.pen("text"))
            for point, text, is_far in labels if labelled else ():
                width = painter.fontMetrics().horizontalAdvance(text)
                leftward = is_far and point.x() > to_pixels.map(self.boundingRect().center()).x()
                at = point + QPointF(-8 - width if leftward else 7, 14 if is_pole else 4 if is_far else -5)
                place = QRectF(painter.fontMetrics().boundingRect(text)).translated(at)
                if not any(map(place.intersects, taken)):
                    taken.append(place)
                    painter.drawText(at, text)

    def _marks(self, roots: Complexes, to_pixels: QTransform) -> Marks:
        """Where to draw, and the labels: how many coincide, and how far away a root at the edge is."""
        if len(roots) == 0:
            return [], []
        key = np.asarray(roots, complex).tobytes()
        if key not in self._known_marks:
            self._known_marks[key] = self._place(roots, to_pixels)
        return self._known_marks[key]

    def _place(self, roots: Complexes, to_pixels: QTransform) -> Marks:
        if len(roots) < _CROWD and np.abs(roots).max() < self._clear_radius:
            return _place_in_sight(roots, to_pixels)
        roots, counts = np.unique(
            np.where(np.abs(roots) < 1e6, np.round(np.where(np.isinf(roots), 0, roots), _DIGITS), roots),
            return_counts=True,
        )
        places = self.drawn_at(roots)
        seen = ~np.isnan(places)
        roots, counts, places = roots[seen], counts[seen], places[seen]
        x, y = places.real * to_pixels.m11() + to_pixels.dx(), places.imag * to_pixels.m22() + to_pixels.dy()
        points = list(map(QPointF, x.tolist(), y.tolist()))
        far, labels = places != roots, []
        for index in np.flatnonzero((counts > 1) | (far & (np.count_nonzero(far) <= 8))).tolist():
            count, radius = counts[index], abs(roots[index])
            where = "∞" if np.isinf(radius) else f"r {radius:.3g}"
            text = str(count) if not far[index] else where if count == 1 else f"{count} at {where}"
            labels.append((points[index], text, bool(far[index])))
        return list(zip(points, far.tolist(), strict=True)), labels

    def _draw_mark(
        self, is_pole: bool, colour: str, size: float, ratio: float, painter: QPainter, at: QPointF
    ) -> None:
        painter.setPen(self._theme.pen(colour, ratio * (1.8 if is_pole else size / 2.9)))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if is_pole:
            painter.drawLines(
                [QLineF(at - arm, at + arm) for arm in (QPointF(size, size), QPointF(size, -size))]
            )
        else:
            painter.drawEllipse(at, size, size)

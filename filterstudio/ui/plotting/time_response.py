"""The impulse and the step response."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QShowEvent

from filterstudio.controller.design.designer import Designer
from filterstudio.engine.analysis.envelope import Envelope
from filterstudio.engine.analysis.traces import TimeTraces
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.units import format_number
from filterstudio.formats.tables.plot_table import Column, curve_columns
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.widgets.theme import Theme

_PIXELS_PER_STEM = 3
_MARGIN = 0.02  # of the length, at each end


class TimePane(Pane):
    """Stems while there is room for them, then a line. The imaginary part has the second colour."""

    def __init__(
        self, theme: Theme, designer: Designer, picks: dict[str, Callable[[TimeTraces], Array]]
    ) -> None:
        super().__init__(next(iter(picks)), theme)
        self._designer, self._picks, self._shown = designer, picks, self.name
        if len(picks) > 1:
            self.views = self.offer_views(*picks)
            self.views.textActivated.connect(self._change_view)
        self.stage_curve = self.add_curve("stage", 1.0, "Stage")
        self._imaginary = self.add_curve("second", 1.2)
        self._stems = self.add_curve("curve", 1.0)
        self.curve = self.add_curve("curve")
        self._heads = self.add_curve("curve", 3.6)
        self.samples: Array = np.zeros(1)
        self._envelopes: list[Envelope] = []
        self._zoomed, self._framed_count = False, 0
        self.plot.left.set_title("Amplitude")
        self.plot.bottom.whole_numbers = self.plot.bottom.prefixes = True
        designer.frame_changed.connect(self._follow)
        designer.stage_selected.connect(self._follow)
        designer.overlays_changed.connect(self._follow)
        self.box.sigRangeChangedManually.connect(self._zoomed_by_hand)
        self.box.sigResized.connect(self._draw)
        self.plot.hovered.connect(self._hover)
        self.apply_theme()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _change_view(self, name: str) -> None:
        self._shown = name
        self.plot.left.set_title("Amplitude" if name == self.name else "Energy")
        self.reset_view()

    def columns(self) -> list[Column]:
        """Every sample, however few of them are drawn."""
        x, y = np.arange(len(self.samples), dtype=float), self.samples
        selected = (
            [("Real", x, y.real), ("Imaginary", x, y.imag)] if np.iscomplexobj(y) else [("Selected", x, y)]
        )
        return curve_columns("Sample", self._shown, [*selected, *self.named_curves()])

    def reset_view(self) -> None:
        super().reset_view()
        self._zoomed = False
        self._follow()

    def _follow(self) -> None:
        assert self._designer.frame is not None
        if not self.isVisible():
            return
        time = self._designer.frame.time
        self.samples = self._picks[self._shown](time)
        parts = [self.samples.real, self.samples.imag] if np.iscomplexobj(self.samples) else [self.samples]
        self._envelopes = [Envelope.of(part) for part in parts]
        others = [self._picks[self._shown](overlay.frame.time).real for overlay in self._designer.overlays]
        self.draw_overlays(
            [
                (overlay.name, np.arange(len(y)) / overlay.stretch, y)
                for y, overlay in zip(others, self._designer.overlays, strict=True)
            ]
        )
        self._draw_stage(float(self._designer.frame.filter.span))
        if not self._designer.previewing:
            self.plot.bottom.set_title("Sample" if time.complete else "Sample (it goes on)")
            self._frame_samples(len(self.samples))
            extremes = [0.0, *(value for envelope in self._envelopes for value in envelope.span)]
            extremes += [value for y in others for value in (y.min(), y.max())]
            self.fit_y(min(extremes), max(extremes))
            self._hover(None)
        elif self._designer.frame.filter.is_stable:
            self.make_room_for(*self._envelopes[0].span)
        self._draw()

    def _frame_samples(self, count: int) -> None:
        """A scale that would hardly move stays, as it does for the heights."""
        margin = 0.5 + _MARGIN * count
        if abs(count - self._framed_count) > _MARGIN * count:
            self._framed_count = count
            self.box.setLimits(xMin=-margin, xMax=count - 1 + margin, minXRange=1)
        whole = self.box.state["limits"]["xLimits"]
        if not self._zoomed and self.box.viewRange()[0] != whole:
            self.box.setXRange(*whole, padding=0)

    def _draw_stage(self, span: float) -> None:
        if (stage := self._designer.stage) is None:
            self.stage_curve.clear()
            return
        y = self._picks[self._shown](stage.frame.time).real
        per_sample = span / (stage.stretch * float(stage.frame.filter.span))
        self.stage_curve.setData(np.arange(len(y)) * per_sample, y)

    def _zoomed_by_hand(self) -> None:
        self._zoomed = True
        self._draw()

    def _draw(self) -> None:
        if not self._envelopes:
            return
        start, stop = self.box.viewRange()[0]
        columns = max(int(self.box.width()), 50)
        lines = [envelope.between(start, stop, columns) for envelope in self._envelopes]
        x, y = lines[0]
        as_stems = (stop - start) * _PIXELS_PER_STEM <= columns
        self.curve.setVisible(not as_stems)
        self._stems.setVisible(as_stems)
        self._heads.setVisible(as_stems)
        if as_stems:
            self._stems.setData(np.repeat(x, 2), np.column_stack([0 * y, y]).ravel(), connect="pairs")
            tiny = (stop - start) * 1e-5  # a line with next to no length is drawn as a dot
            self._heads.setData(np.column_stack([x, x + tiny]).ravel(), np.repeat(y, 2), connect="pairs")
        else:
            self.curve.setData(x, y)
        self._imaginary.setVisible(len(lines) > 1)
        if len(lines) > 1:
            self._imaginary.setData(*lines[1])

    def _hover(self, point: QPointF | None) -> None:
        if point is None:
            self.readout.setText("Orange: imaginary" if np.iscomplexobj(self.samples) else "")
            return
        index = min(max(round(point.x()), 0), len(self.samples) - 1)
        value = self.samples[index]
        self.readout.setText(f"{f'{value:.4g}' if value.imag else format_number(value.real, 5)} at {index}")

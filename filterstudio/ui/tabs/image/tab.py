"""The Image tab: the picture before and after, and under it the views of the filter."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtWidgets import QDoubleSpinBox, QHBoxLayout

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.filters.filter_2d import Effect
from filterstudio.engine.processing.images.borders import Border
from filterstudio.engine.processing.images.filtering import Signed
from filterstudio.engine.processing.images.lifting import LIFT_LABELS, Lift
from filterstudio.engine.processing.images.pictures import PICTURES
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis
from filterstudio.ui.plotting.magnitude import MagnitudePane
from filterstudio.ui.plotting.mask_editing import MaskEditing
from filterstudio.ui.plotting.pane_switch import PaneSwitch
from filterstudio.ui.plotting.pole_zero import PoleZeroPane
from filterstudio.ui.tabs.media_tab import MediaTab
from filterstudio.ui.widgets.controls import Choice, ElidedLabel, toggle
from filterstudio.ui.widgets.pane_group import PaneGroup, splitter
from filterstudio.ui.widgets.theme import Theme

if TYPE_CHECKING:
    from filterstudio.ui.tabs.image.picture_panes import PicturePane
    from filterstudio.workflows.picture_views import Tile

_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "lift": (
        "How a 1-D filter is used. An IIR filter gets zero phase, which squares its gain",
        {Lift(k): v for k, v in LIFT_LABELS.items()},
    ),
    "border": (
        "What lies beyond the picture's edges",
        {border: f"{border.capitalize()} edges" for border in Border},
    ),
    "signed": (
        "What becomes of negative values",
        {
            Signed.AUTO: "Negatives: auto",
            Signed.MID_GREY: "Around grey",
            Signed.MAGNITUDE: "Magnitude",
            Signed.CLIP: "Clip at black",
        },
    ),
}


class ImageTab(MediaTab):
    def __init__(self, theme: Theme, workbench: Workbench, axis: FrequencyAxis) -> None:
        invitation = "Drop a PNG, JPEG, TIFF, BMP or WebP file anywhere in this window."
        super().__init__(theme, workbench.designer, workbench.image, "an image", invitation)
        self._workbench, self._image, self._views, self._axis = (
            workbench,
            workbench.image,
            workbench.image_views,
            axis,
        )
        self._zoomed = False
        self._line = 0j, 1 + 0j
        self._has_roots = False
        self._notes: list[str] = []
        self._image.watch_changed.connect(self._keep_brightness)
        self._image.opened.connect(self._keep_brightness)
        self.generate_requested.connect(self._generate)

    def _keep_brightness(self) -> None:
        self._workbench.root_editor.keep_brightness(self._image.is_watched and self._image.source is not None)

    def _generate(self) -> None:
        """Each press brings the next picture."""
        names, source = list(PICTURES), self._image.source
        self._image.generate(
            names[(names.index(source.synthetic) + 1) % len(names)]
            if source and source.synthetic
            else names[0]
        )

    def build(self) -> None:
        from filterstudio.ui.tabs.image.kernel_panes import KernelPane, NumbersCard
        from filterstudio.ui.tabs.image.picture_panes import PicturePane, PictureSpectrumPane, ProfilePane
        from filterstudio.ui.tabs.image.response_panes import RadialCutPane, ResponseMapPane
        from filterstudio.ui.tabs.image.surface import SurfaceCard

        theme, workbench = self.theme, self._workbench
        self._build_controls()
        self.before, self.after = PicturePane("Before", theme), PicturePane("After", theme)
        self.divider_button = toggle("Divider", "One picture, with a line to slide between before and after")
        self.divider_button.toggled.connect(self._arrange)
        self.after.add_tools(self.divider_button)
        for pane, other in ((self.before, self.after), (self.after, self.before)):
            pane.box.sigRangeChangedManually.connect(partial(self._follow_zoom, pane, other))
            pane.box.sigResized.connect(self._keep_fitted)
            pane.plot.double_clicked.connect(self._fit)
            pane.plot.hovered.connect(self._hover)
            pane.line_moved.connect(self._move_line)
        views: tuple[dict[str, Any], ...] = (
            {"Response": ResponseMapPane, "Surface": SurfaceCard, "1-D magnitude": self._magnitude},
            {"Radial cut": RadialCutPane, "Line profile": ProfilePane, "Image spectrum": PictureSpectrumPane},
            {
                "Kernel": KernelPane,
                "Kernel numbers": NumbersCard,
                "1-D roots": partial(PoleZeroPane, axis=self._axis),
            },
        )
        self.switches = [
            PaneSwitch({name: partial(make, theme, workbench) for name, make in group.items()})
            for group in views
        ]
        self.switches[1].switched.connect(self._want_extras)
        across = Qt.Orientation.Horizontal
        pictures, lower = (
            splitter(across, {self.before: 50, self.after: 50}),
            splitter(across, dict(zip(self.switches, (33, 36, 31), strict=True))),
        )
        rows = splitter(Qt.Orientation.Vertical, {pictures: 53, lower: 47})
        self.panes = PaneGroup(rows, "image")
        self.content.addWidget(rows, 1)
        self._views.tiles_changed.connect(self._show_tiles)

    def _magnitude(self, theme: Theme, workbench: Workbench) -> MagnitudePane:
        pane = MagnitudePane(theme, workbench.designer, self._axis, "1-D magnitude")
        for tool in (pane.logarithmic, pane.passband, MaskEditing(workbench, pane).draw_button):
            tool.hide()
        return pane

    def _build_controls(self) -> None:
        self.choices = {
            key: Choice(key.capitalize(), labels.items()) for key, (_, labels) in _CHOICES.items()
        }
        for key, choice in self.choices.items():
            choice.setToolTip(_CHOICES[key][0])
            choice.setMinimumContentsLength(10)
            choice.activated.connect(lambda _, key=key: self._image.change(**{key: self.choices[key].value}))
        self.luminance = toggle("Luminance only", "Filter the brightness, and leave the colour")
        self.luminance.clicked.connect(lambda only: self._image.change(luminance=only))
        self.contrast = QDoubleSpinBox(
            minimum=0.1, maximum=100, decimals=1, singleStep=1, prefix="Contrast × "
        )
        self.contrast.setToolTip("The contrast of a signed result")
        self.contrast.valueChanged.connect(lambda factor: self._image.change(contrast=factor))
        self.noise = QDoubleSpinBox(
            minimum=0,
            maximum=100,
            decimals=0,
            singleStep=2,
            prefix="Noise ",
            suffix="%",
        )
        self.noise.setToolTip("Add noise first, to see what the filter trades for taking it out")
        self.noise.valueChanged.connect(lambda percent: self._image.change(noise=percent / 100))
        for box, name in ((self.contrast, "Contrast"), (self.noise, "Noise")):
            box.setAccessibleName(name)
            box.setKeyboardTracking(False)
        self.psnr = ElidedLabel(self.theme, "text")
        row = QHBoxLayout()
        row.setContentsMargins(4, 0, 0, 0)
        for widget in (*self.choices.values(), self.contrast, self.luminance, self.noise, self.psnr):
            row.addWidget(widget)
        self.content.insertLayout(1, row)
        self._image.settings_changed.connect(self._show_settings)
        self._show_settings()

    def _show_settings(self) -> None:
        how = self._image.how
        for key, choice in self.choices.items():
            choice.show_value(getattr(how, key))
        self.luminance.setChecked(how.luminance)
        for box, value in ((self.contrast, how.contrast), (self.noise, 100 * how.noise)):
            box.blockSignals(True)
            box.setValue(value)
            box.blockSignals(False)

    def show_source(self) -> None:
        rows, columns, channels = self._image.source.colour.shape
        self.luminance.setVisible(channels == 3)
        self.before.whole = self.after.whole = QRectF(0, 0, columns, rows)
        self._line = complex(0.1 * columns, rows // 2 + 0.5), complex(0.9 * columns, rows // 2 + 0.5)
        self._arrange()
        self._fit()
        self._want_extras()

    def show_preview(self) -> None:
        frame, run = self._designer.frame, self._image.preview and self._image.preview.run
        is_1d = frame is not None and frame.filter_2d is None
        self.choices["lift"].setVisible(is_1d)
        if is_1d != self._has_roots:
            self._has_roots = is_1d
            self.switches[2].show_pane("1-D roots" if is_1d else "Kernel")
        self.contrast.setVisible(
            bool(run) and (run.signed is not Signed.CLIP or run.filter_2d.effect is Effect.GRADIENT)
        )
        self._look()

    def notes_on_the_preview(self) -> list[str]:
        if not self._workbench.is_dragging:  # a note that came or went would move the plot under the cursor
            self._notes = super().notes_on_the_preview()
        return list(self._notes)

    def _arrange(self) -> None:
        slides, width = self.divider_button.isChecked(), self.after.whole.width()
        self.before.divide(width, slides=False)
        self.after.divide(
            min(max(self.after.box.viewRect().center().x(), 0), width) if slides else 0, slides=slides
        )
        self.after.title.setText("Before | after" if slides else "After")
        self.panes.show_only(set(self.panes.members) - ({self.before} if slides else set()))

    def _show_tiles(self) -> None:
        views = self._views
        for pane in (self.before, self.after):
            pane.before.show_tile(views.backdrop.tile if views.backdrop else None)
        self.after.after.show_tile(views.after)
        if views.after is None or views.after.is_exact or not self._image.how.noise:
            figures = views.after.psnr if views.after else None
            self.psnr.setText(
                f"PSNR {figures[0]:.1f} → {figures[1]:.1f} dB{' in view' if self._zoomed else ''}"
                if figures
                else ""
            )

    def _fit(self) -> None:
        self._zoomed = False
        self._keep_fitted()

    def _keep_fitted(self) -> None:
        if not self._zoomed and not self.after.whole.isEmpty():
            for pane in (self.before, self.after):
                pane.box.setRange(pane.whole, padding=0)
        self._look()

    def _follow_zoom(self, leader: PicturePane, follower: PicturePane, *_: Any) -> None:
        self._zoomed = True
        follower.box.setRange(leader.box.viewRect(), padding=0)
        self._look()

    def _look(self) -> None:
        from filterstudio.workflows.picture_views import Window

        pane = self.after if not self.after.isHidden() else self.before
        view = (
            pane.box.viewRect()
            if self.before.isHidden()
            else pane.box.viewRect().united(self.before.box.viewRect())
        )
        if self._image.source is not None and pane.box.width() > 20 and view.width() > 0:
            density = pane.box.width() * self.devicePixelRatioF() / pane.box.viewRect().width()
            self._views.look_at(
                Window.onto(
                    self._image.source,
                    complex(view.left(), view.top()),
                    complex(view.right(), view.bottom()),
                    density,
                )
            )

    def _move_line(self, start: complex, end: complex) -> None:
        self._line = start, end
        self._want_extras()

    def _want_extras(self) -> None:
        name = self.switches[1].name
        line = self._line if name == "Line profile" else None
        for pane in (self.before, self.after):
            pane.show_line(line)
        self._views.want(line, spectra=name == "Image spectrum")

    def _hover(self, point: QPointF | None) -> None:
        views = self._views
        before, after = (
            _value_at(tile, point) for tile in (views.backdrop.tile if views.backdrop else None, views.after)
        )
        place = f"x {int(point.x())}, y {int(point.y())}:  " if point is not None and before else ""
        self.before.readout.setText(place + before)
        self.after.readout.setText(
            f"{place}{before} → {after}" if self.before.isHidden() and after else after
        )


def _value_at(tile: Tile | None, point: QPointF | None) -> str:
    if tile is None or point is None:
        return ""
    (rows, columns), step = tile.window.area, tile.window.step
    row, column = int(np.floor(point.y())), int(np.floor(point.x()))
    if row not in rows or column not in columns:
        return ""
    values = tile.values[(row - rows.start) // step, (column - columns.start) // step]
    return ", ".join(f"{value:.5g}" for value in values) + (f" (mean of {step} × {step})" if step > 1 else "")

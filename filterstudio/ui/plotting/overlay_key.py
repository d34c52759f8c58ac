"""Names the curves, when there are more than the selected filter's."""

from html import escape

from PySide6.QtWidgets import QLabel

from filterstudio.controller.workbench import Workbench
from filterstudio.ui.widgets.theme import Theme

_MOST_LINES = 6
_MOST_UNBROKEN = 60  # letters; a longer name may break between lines


class OverlayKey(QLabel):
    """Each name is whole, so the key takes more lines when it must."""

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__(wordWrap=True, indent=6)
        self.setMinimumWidth(1)
        designer, self._document = workbench.designer, workbench.document
        self._theme, self._designer = theme, designer
        for signal in (
            designer.overlays_changed,
            designer.design_changed,
            self._document.changed,
            theme.changed,
        ):
            signal.connect(self._follow)
        self._follow()

    def _names(self) -> list[tuple[str, str]]:
        """A chain always has a key, or selecting a stage would move the plots under the cursor."""
        document, design = self._document, self._designer.design
        if not self._designer.overlays and (not document.whole.stages or document.whole.is_2d):
            return []
        names = [("curve", document.project.entry.name if self._designer.overlays else "Whole")]
        if design is not None and design.report.alias_db is not None:
            names.append(("series1", "Aliases and images"))
        if document.stage:
            names.append(("stage", "Selected stage"))
        return names + [(overlay.colour, overlay.name) for overlay in self._designer.overlays]

    def _follow(self) -> None:
        entries = [
            f'<span style="color:{self._theme.colour(colour).name()}">━&nbsp;{_unbroken(name)}</span>'
            for colour, name in self._names()
        ]
        self.setText("&nbsp;&nbsp; ".join(entries))
        self.setMaximumHeight(_MOST_LINES * self.fontMetrics().lineSpacing() if entries else 0)


def _unbroken(name: str) -> str:
    return escape(name).replace(" ", "&nbsp;") if len(name) <= _MOST_UNBROKEN else escape(name)

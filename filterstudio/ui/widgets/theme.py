"""Light and dark colours, and the icons drawn in them."""

import json
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPen, QPixmap
from PySide6.QtWidgets import QAbstractButton, QApplication

from filterstudio.bundled import resource

CHOICES = ("system", "light", "dark")
_Role = QPalette.ColorRole
_PALETTE = {
    "window": (_Role.Window,),
    "panel": (_Role.Base, _Role.ToolTipBase),
    "raised": (_Role.Button, _Role.AlternateBase),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "faint": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Link),
    "accent_text": (_Role.HighlightedText,),
}


class Theme(QObject):
    changed = Signal()

    def __init__(self, choice: str, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._colours: dict[str, str] = {}
        self._icons: dict[str, QIcon] = {}
        self._made: dict[tuple[str, int], QColor] = {}
        self._pens: dict[tuple[str, float, Qt.PenStyle], QPen] = {}
        self.choice = choice if choice in CHOICES else "system"
        self._load_colours()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self.apply)

    def choose(self, choice: str) -> None:
        self.choice = choice if choice in CHOICES else "system"
        self.apply()

    def colour(self, name: str, alpha: int = 255) -> QColor:
        """Shared, like the pens: copy it to change it."""
        if (name, alpha) not in self._made:
            self._made[name, alpha] = QColor(self._colours[name])
            self._made[name, alpha].setAlpha(alpha)
        return self._made[name, alpha]

    def pen(self, name: str, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
        key = name, width, style
        if key not in self._pens:
            self._pens[key] = QPen(self.colour(name), width, style)
            self._pens[key].setCosmetic(True)
        return self._pens[key]

    def icon(self, name: str) -> QIcon:
        if name not in self._icons:
            drawing = resource(f"icons/{name}.svg").read_text(encoding="utf-8")
            self._icons[name] = QIcon()
            for mode, colour in ((QIcon.Mode.Normal, "muted"), (QIcon.Mode.Disabled, "border")):
                pixmap = QPixmap()
                pixmap.loadFromData(drawing.replace("currentColor", self._colours[colour]).encode())
                self._icons[name].addPixmap(pixmap, mode)
        return self._icons[name]

    def swatch(self, colour: str) -> QIcon:
        """A short stroke, as the key to a curve."""
        pixmap = QPixmap(32, 32)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.fillRect(2, 13, 26, 6, self.colour(colour))
        return QIcon(pixmap)

    def _load_colours(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        name = self.choice if self.choice != "system" else "dark" if system_is_dark else "light"
        self._colours = json.loads(resource(f"themes/{name}.json").read_text(encoding="utf-8"))
        self._icons, self._made, self._pens = {}, {}, {}

    def apply(self) -> None:
        self._load_colours()
        self.style_the_application()
        owner = self.parent()
        for button in owner.findChildren(QAbstractButton) if owner else ():
            if icon := button.property("icon_name"):
                button.setIcon(self.icon(icon))
        self.changed.emit()

    def style_the_application(self) -> None:
        """Best once the widgets are in place: Qt styles each again whenever its parent changes."""
        palette = QPalette(self.colour("raised"), self.colour("window"))
        for colour, roles in _PALETTE.items():
            for role in roles:
                palette.setColor(role, self.colour(colour))
        for role in _PALETTE["text"]:
            palette.setColor(QPalette.ColorGroup.Disabled, role, self.colour("faint"))
        sheet = Template(resource("themes/style.qss").read_text(encoding="utf-8"))
        styles = sheet.substitute(self._colours, icons=resource("icons").as_posix())
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if application.styleSheet() != styles:
            application.setPalette(palette)
            application.setStyleSheet(styles)

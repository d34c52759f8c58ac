"""A message under the tabs."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from filterstudio.ui.widgets.controls import icon_button, label, restyle
from filterstudio.ui.widgets.theme import Theme

Offers = Mapping[str, Callable[[], None]]


class Banner(QFrame):
    """A question stays until it is answered or dismissed. News and problems go with the next edit."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = icon_button(theme, "close", "Dismiss")
        close.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 4, 4)
        layout.addWidget(self.message, 1)
        self.offers: list[QPushButton] = []
        layout.addWidget(close)
        self._layout, self._is_passing = layout, False
        self.hide()

    def announce(self, text: str, tone: str, offers: Offers | None = None) -> None:
        """Each offer is a button that acts on the message."""
        for button in self.offers:
            button.hide()
            button.deleteLater()
        self.offers = [QPushButton(name) for name in offers or {}]
        for button, act in zip(self.offers, (offers or {}).values(), strict=True):
            button.clicked.connect(self.hide)
            button.clicked.connect(lambda _=False, act=act: act())
            self._layout.insertWidget(self._layout.count() - 1, button)
        self.message.setText(text)
        restyle(self, "tone", tone)
        self._is_passing = False
        self.show()

    def mention(self, text: str, tone: str, offers: Offers | None = None) -> None:
        """Announce something that the next edit will make old news."""
        self.announce(text, tone, offers)
        self._is_passing = True

    def drop_mention(self) -> None:
        if self._is_passing:
            self.hide()

    def add_problem(self, text: str) -> None:
        """Several files may fail at once; the last few all stay in view."""
        earlier = (
            self.message.text().splitlines() if not self.isHidden() and self.property("tone") == "bad" else []
        )
        self.mention("\n".join([*(line for line in earlier[-2:] if line != text), text]), "bad")

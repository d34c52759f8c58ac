"""What the Signal and Image tabs share: an invitation while empty, then a bar of controls and notes."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QStackedWidget, QVBoxLayout, QWidget

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.media import Media
from filterstudio.ui.widgets.controls import ElidedLabel, label, restyle, show_text
from filterstudio.ui.widgets.theme import Theme
from filterstudio.ui.widgets.wording import for_window, staleness


class MediaTab(QStackedWidget):
    open_requested = Signal()
    save_requested = Signal()
    generate_requested = Signal()

    def __init__(self, theme: Theme, designer: Designer, media: Media, noun: str, invitation: str) -> None:
        super().__init__()
        self.theme, self._designer, self._media = theme, designer, media
        self.addWidget(self._empty_page(noun, invitation))

        self.description = ElidedLabel(theme, "text")
        self.notes = label(role="muted", wrap=True)
        self.save_button = QPushButton("Save result…")
        self.save_button.setProperty("role", "primary")
        self.save_button.clicked.connect(self.save_requested)
        another = QPushButton("Open…")
        another.clicked.connect(self.open_requested)
        generate = QPushButton("Generate")
        generate.clicked.connect(self.generate_requested)
        self.controls, self.remedies = QHBoxLayout(), QHBoxLayout()
        self.remedies.addWidget(self.notes, 1)
        self._built = False
        bar = QHBoxLayout()
        bar.setContentsMargins(4, 0, 0, 0)
        bar.addWidget(self.description, 1)
        bar.addLayout(self.controls)
        bar.addWidget(another)
        bar.addWidget(generate)
        bar.addWidget(self.save_button)
        page = QWidget()
        self.content = QVBoxLayout(page)
        self.content.setContentsMargins(0, 6, 0, 0)
        self.content.addLayout(bar)
        self.content.addLayout(self.remedies)
        self.addWidget(page)

        media.opened.connect(self._opened)
        media.changed.connect(self._changed)
        media.writer.busy_changed.connect(self._show_state)
        designer.state_changed.connect(self._follow_design)

    def _empty_page(self, noun: str, invitation: str) -> QWidget:
        self.open_button = QPushButton(f"Open {noun}…")
        self.open_button.setProperty("role", "primary")
        self.open_button.clicked.connect(self.open_requested)
        self.generate_button = QPushButton("Generate one")
        self.generate_button.clicked.connect(self.generate_requested)
        card = QFrame()
        card.setObjectName("card")
        column = QVBoxLayout(card)
        column.setSpacing(12)
        column.addStretch(2)
        for widget in (
            label(f"Try the filter on {noun}", "title"),
            label(invitation, "muted"),
            self.open_button,
            self.generate_button,
        ):
            column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(3)
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.addWidget(card)
        return page

    def build(self) -> None:
        """Make the plots, when there is first something to show."""

    def show_source(self) -> None:
        """A new file was opened."""
        raise NotImplementedError

    def show_preview(self) -> None:
        raise NotImplementedError

    def notes_on_the_preview(self) -> list[str]:
        return list(self._media.preview.notes) if self._media.preview else []

    def showEvent(self, event: QShowEvent) -> None:
        self._media.set_watched(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._media.set_watched(False)

    def _opened(self) -> None:
        source = self._media.source
        if source is not None:
            if not self._built:
                self._built = True
                self.build()
            self.description.setText(
                f"{self._media.path.name}  ·  {source.description}"
                if self._media.path
                else source.description[:1].upper() + source.description[1:]
            )
            self.show_source()
        self.setCurrentIndex(int(source is not None))

    def _changed(self) -> None:
        if self._media.source is not None:
            self.show_preview()
        self._show_state()

    def _follow_design(self) -> None:
        if self._media.source is not None:  # or only the invitation shows
            self._show_state()

    def _show_state(self) -> None:
        media = self._media
        notes = self.notes_on_the_preview()
        if self._designer.is_stale:
            notes.insert(0, staleness(self._designer, "this shows"))
        show_text(self.notes, for_window(media.error) if media.error else for_window(*notes))
        restyle(self.notes, "role", "error" if media.error else "warning")
        self.save_button.setEnabled(media.can_save)

"""The verdict in one line, and the progress of long work."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QStatusBar, QToolButton, QWidget

from filterstudio.controller.judge import Verdict
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.design import summary
from filterstudio.ui.widgets.controls import ElidedLabel, label, restyle
from filterstudio.ui.widgets.theme import Theme
from filterstudio.ui.widgets.wording import for_window

_NEWS_MS = 6000
_PATIENCE_MS = 200  # work that ends sooner shows no progress bar


class StatusBar(QStatusBar):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self._designer, self._jobs = workbench.designer, workbench.long_jobs
        self._judge, self._document = workbench.judge, workbench.document
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 1, 4, 1)
        self.verdict, self.headline = label(), ElidedLabel(theme, "text")
        self.addPermanentWidget(self.verdict)
        self.addPermanentWidget(self.headline, 1)

        self.news, self.sound = label(), label(role="muted")
        self.addPermanentWidget(self.news)
        self.addPermanentWidget(self.sound)
        self._news_timer = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._news_timer.timeout.connect(self.news.clear)
        self.messageChanged.connect(self._show_news)

        self.activity, self._bar = label(role="muted"), QProgressBar(textVisible=False)
        self._bar.setFixedWidth(140)
        self.cancel_button = QToolButton()
        self.cancel_button.setText("Cancel")
        self.cancel_button.clicked.connect(workbench.cancel)
        self.progress = QWidget()
        row = QHBoxLayout(self.progress)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.activity, self._bar, self.cancel_button):
            row.addWidget(widget)
        self.addPermanentWidget(self.progress)
        self.setMinimumHeight(self.sizeHint().height())
        self.progress.hide()

        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._show_progress)
        for worker in self._jobs:
            worker.busy_changed.connect(self._busy_changed)
            worker.progressed.connect(self._progressed)
        self._judge.changed.connect(self._show_verdict)
        workbench.document.changed.connect(self._show_verdict)
        self._show_verdict()

    def _show_verdict(self) -> None:
        """Quick work leaves the last verdict up, or it would flicker at each key."""
        verdict = self._judge.verdict
        is_designing = self._designer.worker.busy and not self._designer.is_stale
        design = self._designer.design
        if is_designing and self._designer.is_interim and design and design.spec == self._document.whole:
            verdict = Verdict("Improving", "plain", f"Best so far: {summary.headline(design)}")
        elif is_designing and self.progress.isVisible() and self._designer.design is not None:
            verdict = Verdict(
                "Designing", "plain", f"Still showing: {summary.headline(self._designer.design)}"
            )
        elif verdict is None and self.progress.isVisible():
            verdict = Verdict("Checking", "plain", "Measuring the filter as it is used")
        if verdict is not None:
            self.verdict.setText(verdict.text)
            restyle(self.verdict, "tone", verdict.tone)
            self.headline.setText(for_window(verdict.headline))

    def _show_news(self, text: str) -> None:
        if text:
            self.clearMessage()
            self.news.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, 320))
            self._news_timer.start()

    def show_sound(self, text: str) -> None:
        self.sound.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 420))

    def _busy_changed(self) -> None:
        if not any(worker.busy for worker in self._jobs):
            self._patience.stop()
            self.progress.hide()
        elif not self.progress.isVisible() and not self._patience.isActive():
            self._progressed(None, "Working")
            self._patience.start()

    def _show_progress(self) -> None:
        self.progress.show()
        self._show_verdict()

    def _progressed(self, fraction: float | None, text: str) -> None:
        self.activity.setText(f"{text}…")
        self._bar.setRange(0, 0 if fraction is None else 100)
        self._bar.setValue(round(100 * (fraction or 0)))

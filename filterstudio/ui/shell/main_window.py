"""The main window: the sidebar, the tabs and the status bar."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon, QResizeEvent
from PySide6.QtWidgets import QFrame, QMainWindow, QScrollArea, QSplitter, QTabWidget, QVBoxLayout, QWidget

from filterstudio.bundled import resource
from filterstudio.controller.work.worker import UnexpectedError
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import FilterStudioError, NoStableInverseError
from filterstudio.engine.design.editing.jobs import JOBS, Job
from filterstudio.engine.design.operations.registry import OPERATIONS
from filterstudio.formats.kinds import FileKind
from filterstudio.ui.editor.spec_editor import SpecEditor
from filterstudio.ui.plotting.pane import Plot
from filterstudio.ui.shell.banner import Banner
from filterstudio.ui.shell.crash_log import log_path
from filterstudio.ui.shell.file_commands import FileCommands
from filterstudio.ui.shell.filter_list import FilterList
from filterstudio.ui.shell.menus import STAGE_COMMANDS, Shell, build_menus
from filterstudio.ui.shell.stage_list import StageList
from filterstudio.ui.shell.status_bar import StatusBar
from filterstudio.ui.shell.tab_order import move_focus
from filterstudio.ui.tabs.compare import CompareTab
from filterstudio.ui.tabs.image.tab import ImageTab
from filterstudio.ui.tabs.method import MethodTab
from filterstudio.ui.tabs.realization.tab import RealizationTab
from filterstudio.ui.tabs.response import ResponseTab
from filterstudio.ui.tabs.signal.tab import SignalTab
from filterstudio.ui.widgets.controls import rule
from filterstudio.ui.widgets.habits import Habits, remember_sizes, settings
from filterstudio.ui.widgets.theme import Theme
from filterstudio.ui.widgets.wording import for_window

_SIDEBAR_DIGITS = 42
_FILTER_LIST_SHARE = 0.36  # of the window's height, at most
_PREFERRED_SIZE = QSize(1440, 900)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.theme = Theme(str(settings().value("theme", "system")), self)
        self.workbench = workbench = Workbench(self)
        self.files = FileCommands(self, workbench)
        self.filter_list = FilterList(self.theme, workbench)
        self.stage_list = StageList(self.theme, workbench)
        self.editor = SpecEditor(self.theme, workbench)
        self.response = ResponseTab(self.theme, workbench)
        self.method_tab = MethodTab(self.theme, workbench, self.response.axis)
        self.signal_tab = SignalTab(self.theme, workbench)
        self.image_tab = ImageTab(self.theme, workbench, self.response.axis)
        self.realization_tab = RealizationTab(self.theme, workbench, self.response.axis)
        self.compare_tab = CompareTab(self.theme, workbench, self.response.axis)
        self.banner = Banner(self.theme)
        self.status = StatusBar(self.theme, workbench)
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Views")
        for tab, title in (
            (self.response, "Response"),
            (self.method_tab, "Method"),
            (self.signal_tab, "Signal"),
            (self.image_tab, "Image"),
            (self.realization_tab, "Realization"),
            (self.compare_tab, "Compare"),
        ):
            self.tabs.addTab(tab, title)
        self._lay_out()
        self.habits = Habits(self)
        self.commands = build_menus(
            Shell(
                self,
                workbench,
                self.files,
                self.filter_list,
                self.stage_list,
                self.tabs,
                self.signal_tab,
                self.response.panes,
                self.theme,
                self.habits,
                self.operate,
                self.export,
                self.paste_filter,
                self.generate_signal,
                self.reset_zoom,
                self.choose_theme,
            )
        )
        self._connect()
        self._show_title()
        self._enable_history_commands()
        self._enable_filter_commands()
        self._enable_output_commands()
        self.setWindowIcon(QIcon(str(resource("icons/filterstudio.svg"))))
        self.setAcceptDrops(True)
        self.theme.style_the_application()
        self.resize(_PREFERRED_SIZE)
        self.tabs.setFocus()

    def show_to_fit(self) -> None:
        room = self.screen().availableSize()
        if self.habits.restore_layout() or (
            room.width() > _PREFERRED_SIZE.width() and room.height() > _PREFERRED_SIZE.height() + 40
        ):
            self.show()
        else:
            self.resize(room.boundedTo(_PREFERRED_SIZE))
            self.showMaximized()

    def _lay_out(self) -> None:
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(self.editor)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        sidebar = QFrame()
        sidebar.setObjectName("sidebar")
        width = self.fontMetrics().horizontalAdvance("0" * _SIDEBAR_DIGITS)
        sidebar.setMinimumWidth(width)
        column = QVBoxLayout(sidebar)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.filter_list, self.stage_list, rule()):
            column.addWidget(widget)
        column.addWidget(scroll, 1)

        work_area = QWidget()
        column = QVBoxLayout(work_area)
        column.setContentsMargins(0, 2, 6, 6)
        column.addWidget(self.tabs, 1)
        column.addWidget(self.banner)  # below, so that no control moves when it comes and goes
        halves = QSplitter(childrenCollapsible=False, handleWidth=6)
        halves.addWidget(sidebar)
        halves.addWidget(work_area)
        halves.setStretchFactor(1, 1)
        halves.setSizes([width, 1000])
        halves.setProperty("first_sizes", [width, 1000])
        remember_sizes(halves, "sidebar")
        self.setCentralWidget(halves)
        self.setStatusBar(self.status)

    def _connect(self) -> None:
        workbench, document = self.workbench, self.workbench.document
        workbench.problem.connect(self.show_problem)
        workbench.files.wants_tab.connect(self._show_tab)
        self.response.fit_button.clicked.connect(lambda: self.tabs.setCurrentWidget(self.method_tab))
        self.files.announced.connect(self.banner.announce)
        self.files.saved.connect(self.banner.mention)
        self.filter_list.job_chosen.connect(self.start_job)
        document.edited.connect(self._drop_old_news)
        for media in (workbench.signal, workbench.image):
            media.adjusted.connect(self._drop_old_news)
        workbench.spec_drag.ended.connect(self._drop_old_news)
        self.files.about_to_act.connect(self.editor.finish_typing)
        self.files.about_to_act.connect(self._drop_old_news)
        self.files.about_to_open.connect(self.banner.hide)
        workbench.player.changed.connect(self._show_player)
        self.editor.load_requested.connect(self.files.load_parameter)
        workbench.operations.noted.connect(self._show_note)
        workbench.operations.failed.connect(self._show_refusal)
        self.signal_tab.open_requested.connect(self.files.open_signal)
        self.signal_tab.save_requested.connect(self.files.save_signal)
        self.image_tab.open_requested.connect(self.files.open_image)
        self.image_tab.save_requested.connect(self.files.save_image)
        self.realization_tab.export_requested.connect(self.export)
        workbench.files.used.connect(self.habits.note)
        workbench.files.importer.imported.connect(self._show_import)
        document.file_changed.connect(self._show_title)
        document.history.indexChanged.connect(self._enable_history_commands)
        for signal in (document.changed, document.units_changed):
            signal.connect(self._enable_filter_commands)
        for signal in (
            workbench.designer.state_changed,
            *(media.changed for media in (workbench.signal, workbench.image)),
            *(media.writer.busy_changed for media in (workbench.signal, workbench.image)),
        ):
            signal.connect(self._enable_output_commands)

    def show_problem(self, error: FilterStudioError) -> None:
        from filterstudio.formats.tables.timing import UnevenError

        if isinstance(error, UnevenError):
            offer = {"Resample it evenly": partial(self.workbench.signal.resample, error.path)}
            self.banner.mention(f"{error.path.name}: {for_window(error.problem)}", "warn", offer)
            return
        where = f" The details are in {log_path()}." if isinstance(error, UnexpectedError) else ""
        self.banner.add_problem(f"{for_window(error)}{where}")

    def _drop_old_news(self) -> None:
        if not self.workbench.is_dragging:  # the plot would move under the cursor
            self.banner.drop_mention()

    def reset_zoom(self) -> None:
        for plot in self.tabs.currentWidget().findChildren(Plot):
            if plot.isVisible():
                plot.double_clicked.emit()

    def start_job(self, job: Job) -> None:
        from filterstudio.ui.tabs.signal.convert import ask_for_a_rate

        self.editor.finish_typing()
        if job is JOBS["convert"] and self.workbench.signal_rate:  # the dialog fits the bands to both rates
            self.tabs.setCurrentWidget(self.signal_tab)
            ask_for_a_rate(self, self.workbench)
            return
        self.workbench.job_starter.start(job, self.workbench.signal_rate)
        if self.workbench.document.whole.is_2d:
            self.tabs.setCurrentWidget(self.image_tab)
        elif self.workbench.signal.source is None or job is JOBS["equalise"]:  # which is done by dragging
            self.tabs.setCurrentWidget(self.response)
        else:
            self.tabs.setCurrentWidget(self.signal_tab)
        self.banner.mention(job.advice, "plain")

    def generate_signal(self) -> None:
        self.banner.drop_mention()
        self.workbench.generate_signal()
        self.tabs.setCurrentWidget(self.signal_tab)

    def operate(self, name: str, reason: str = "") -> None:
        from filterstudio.ui.shell.operation_dialog import OperationDialog

        self.editor.finish_typing()
        self.banner.hide()
        operation = OPERATIONS[name]
        if operation.parameters or operation.needs_other:
            OperationDialog(self, self.workbench, operation, reason).open()
        else:
            self.workbench.operations.run(name)

    def export(self) -> None:
        self.editor.finish_typing()
        from filterstudio.ui.shell.export_dialog import ExportDialog  # it loads every back end

        ExportDialog(self, self.workbench, self.files).open()

    def paste_filter(self) -> None:
        self.workbench.files.paste(QGuiApplication.clipboard().text())

    def _show_import(self) -> None:
        from filterstudio.ui.shell.import_dialog import ImportDialog

        importer = self.workbench.files.importer
        offers = {"Change the reading…": lambda: ImportDialog(self, importer).open()}
        if importer.could_be_signal:
            offers["Open as a signal"] = self._open_import_as_signal
        self.banner.mention(importer.words, "plain" if importer.is_sure else "warn", offers)

    def _open_import_as_signal(self) -> None:
        assert isinstance(self.workbench.files.importer.source, Path)
        self.workbench.signal.open(self.workbench.files.importer.source)
        self.tabs.setCurrentWidget(self.signal_tab)

    def _show_player(self) -> None:
        player = self.workbench.player
        self.commands["bypass"].setChecked(player.bypassed)
        self.commands["play"].setText("&Pause" if player.is_playing else "&Play")
        playing = "Playing, bypassed" if player.bypassed else "Playing"
        self.status.show_sound(player.problem or (playing if player.is_playing else ""))

    def _show_note(self, note: str) -> None:
        self.banner.mention(note, "plain")

    def _show_refusal(self, error: FilterStudioError) -> None:
        if isinstance(error, NoStableInverseError):
            self.operate("fir-inverse", for_window(error))
        else:
            self.show_problem(error)

    def choose_theme(self, choice: str) -> None:
        self.theme.choose(choice)
        settings().setValue("theme", choice)

    def _show_tab(self, kind: FileKind) -> None:
        tabs = {FileKind.JSON: self.response, FileKind.IMAGE: self.image_tab}
        self.tabs.setCurrentWidget(tabs.get(kind, self.signal_tab))

    def _show_title(self) -> None:
        document = self.workbench.document
        name = document.known_as.stem.replace("[*]", "[*][*]") if document.known_as else "Untitled"
        self.setWindowTitle(f"{name}[*] - Filter Studio")
        self.setWindowModified(document.is_modified)

    def _enable_history_commands(self) -> None:
        history = self.workbench.document.history
        self.commands["undo"].setText(f"&Undo {history.undoText()}".strip())
        self.commands["redo"].setText(f"&Redo {history.redoText()}".strip())
        self._enable(undo=history.canUndo(), redo=history.canRedo())

    def _enable_filter_commands(self) -> None:
        document, stages = self.workbench.document, self.workbench.stage_editor
        for flag in ("bypass", "solo"):
            self.commands[f"{flag}_stage"].setChecked(getattr(stages.selected, flag, False))
        self.commands["logarithmic"].setChecked(document.project.logarithmic)
        self._enable(
            **dict.fromkeys(STAGE_COMMANDS, stages.selected is not None),
            remove_stage=stages.can_remove,
            remove=len(document.project.entries) > 1,
            stages=document.spec.definition.compose is not None,
        )

    def _enable_output_commands(self) -> None:
        workbench = self.workbench
        self._enable(
            **dict.fromkeys(("play", "bypass", "convert"), workbench.signal.source is not None),
            export=not workbench.designer.is_stale,
            save_signal=workbench.signal.can_save,
            save_image=workbench.image.can_save,
        )

    def _enable(self, **commands: bool) -> None:
        for name, enabled in commands.items():
            self.commands[name].setEnabled(enabled)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.filter_list.set_room(round(_FILTER_LIST_SHARE * self.height()))

    def focusNextPrevChild(self, next: bool) -> bool:
        return move_focus(self, forward=next) or super().focusNextPrevChild(next)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        data = event.mimeData()
        if any(url.isLocalFile() for url in data.urls()) or (data.hasText() and not data.hasUrls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        if not event.mimeData().hasUrls():
            self.workbench.files.paste(event.mimeData().text())
            return
        self.files.open_paths(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.files.may_discard():
            self.habits.save_layout()
            self.workbench.shut_down()
            event.accept()
        else:
            event.ignore()

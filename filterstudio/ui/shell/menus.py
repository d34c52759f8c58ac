"""One table of commands, from which the menus, their shortcuts and the toolbar are made."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMainWindow, QMenu, QMessageBox, QTabWidget, QWidget

from filterstudio.bundled import resource
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.design.operations.registry import OPERATIONS
from filterstudio.ui.shell.file_commands import FileCommands
from filterstudio.ui.shell.filter_list import FilterList
from filterstudio.ui.shell.stage_list import AddStageMenu, StageList
from filterstudio.ui.widgets import theme as themes
from filterstudio.ui.widgets.controls import icon_button
from filterstudio.ui.widgets.habits import Habits, settings, texts
from filterstudio.ui.widgets.pane_group import PaneGroup
from filterstudio.version import __version__

STAGE_COMMANDS = (
    "duplicate_stage",
    "rename_stage",
    "bypass_stage",
    "solo_stage",
    "stage_earlier",
    "stage_later",
)
_HIDDEN_PANES = "layout/hidden"
_CONTROLS = """<table cellspacing="6">
<tr><td><b>Drag a pole or zero</b></td><td>Edit the filter; Esc lets go without a change</td></tr>
<tr><td><b>Drag a box, Ctrl + click</b></td><td>Select several roots; Ctrl+A takes all</td></tr>
<tr><td><b>Arrow keys, Delete</b></td><td>Nudge or remove the selected roots</td></tr>
<tr><td><b>Right button on the roots</b></td><td>Drag to pan; click for a menu</td></tr>
<tr><td><b>Drag a handle</b></td><td>Set a peak's, shelf's, notch's or cutoff's frequency and gain</td></tr>
<tr><td><b>Wheel over a handle</b></td><td>Change its Q, its width or its order</td></tr>
<tr><td><b>Double-click the magnitude</b></td><td>Add a peak there</td></tr>
<tr><td><b>Wheel, drag</b></td><td>Zoom and pan the other plots sideways</td></tr>
<tr><td><b>Ctrl + wheel</b></td><td>Zoom the vertical axis</td></tr>
<tr><td><b>Double-click a zoomed plot, Ctrl+0</b></td><td>Show all of it again</td></tr>
<tr><td><b>Up, Down in a field</b></td><td>Step its number; Shift takes ten steps</td></tr>
<tr><td><b>4.8k, 4,8 kHz, 0.4pi</b></td><td>Any of these is a frequency, whatever the unit shown</td></tr>
</table>"""


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    run: Callable[[], Any]
    keys: tuple[str, ...] = ()
    icon: str = ""  # with one, the command is on the toolbar too


@dataclass(frozen=True)
class Shell:
    """What the commands act on: the window's parts, and the few things that the window does itself."""

    window: QMainWindow
    workbench: Workbench
    files: FileCommands
    filter_list: FilterList
    stage_list: StageList
    tabs: QTabWidget
    signal_tab: QWidget
    panes: PaneGroup
    theme: themes.Theme
    habits: Habits
    operate: Callable[[str], None]
    export: Callable[[], None]
    paste_filter: Callable[[], None]
    generate_signal: Callable[[], None]
    reset_zoom: Callable[[], None]
    choose_theme: Callable[[str], None]


def _operations(shell: Shell, *names: str) -> list[Command]:
    chosen = [OPERATIONS[name] for name in names]
    return [
        Command(
            o.name,
            f"{o.label}…" if o.parameters or o.needs_other else o.label,
            partial(shell.operate, o.name),
        )
        for o in chosen
    ]


def _commands(shell: Shell) -> dict[str, list[Command | None]]:
    files, workbench, filters = shell.files, shell.workbench, shell.filter_list
    document, history, stages = workbench.document, workbench.document.history, workbench.stage_editor
    return {
        "&File": [
            Command("new", "&New project", files.new_project, ("Ctrl+N",)),
            Command("open", "&Open…", files.open_any, ("Ctrl+O",), "open"),
            Command("open_signal", "Open si&gnal…", files.open_signal),
            Command("open_image", "Open &image…", files.open_image),
            Command("import", "Im&port filter…", files.import_filter, ("Ctrl+I",)),
            None,
            Command("save", "&Save project", files.save_project, ("Ctrl+S",), "save"),
            Command("save_as", "Save project &as…", files.save_project_as, ("Ctrl+Shift+S",)),
            Command("export", "&Export…", shell.export, ("Ctrl+E",), "export"),
            Command("save_signal", "Save filtered signa&l…", files.save_signal),
            Command("save_image", "Save filtered i&mage…", files.save_image),
            None,
            Command("quit", "&Quit", shell.window.close, ("Ctrl+Q",)),
        ],
        "&Edit": [
            Command("undo", "&Undo", history.undo, ("Ctrl+Z",), "undo"),
            Command("redo", "&Redo", history.redo, ("Ctrl+Shift+Z", "Ctrl+Y"), "redo"),
            None,
            Command("paste", "&Paste as a filter", shell.paste_filter, ("Ctrl+V", "Ctrl+Shift+V")),
        ],
        "Fil&ter": [
            Command("add", "&New filter", workbench.add_filter, ("Ctrl+T",)),
            Command("duplicate", "&Duplicate", filters.duplicate, ("Ctrl+D",)),
            Command("rename", "Re&name", filters.rename, ("F2",)),
            Command("remove", "&Remove", workbench.document.remove),
            None,
            *_operations(shell, "minimum-phase", "maximum-phase"),
            Command("split", "Split into minimum phase and all-pass", workbench.operations.split),
            *_operations(shell, "stabilise", "inverse", "fir-inverse"),
            None,
            *_operations(shell, "chain", "cascade", "mirror", "shift", "normalise", "to-2d"),
            *_operations(shell, "even-transitions"),
            None,
            Command("redesign", "Design &again", workbench.designer.design_again, ("F5",)),
            Command("cancel", "&Cancel running work", workbench.cancel, ("Ctrl+.",)),
        ],
        "St&age": [
            Command("duplicate_stage", "&Duplicate", stages.duplicate, ("Ctrl+Shift+D",)),
            Command("rename_stage", "Re&name", shell.stage_list.rename, ("Shift+F2",)),
            Command("remove_stage", "&Remove", stages.remove, ("Ctrl+Shift+Del",)),
            None,
            Command("bypass_stage", "&Bypass", partial(stages.toggle, "bypass"), ("Ctrl+B",)),
            Command("solo_stage", "&Solo", partial(stages.toggle, "solo"), ("Ctrl+Shift+B",)),
            Command("stage_earlier", "Move &earlier", partial(stages.step, -1), ("Ctrl+Up",)),
            Command("stage_later", "Move &later", partial(stages.step, 1), ("Ctrl+Down",)),
            None,
            *_operations(shell, "trim"),
            Command("stages", OPERATIONS["stages"].label, partial(stages.adopt, 0)),
        ],
        "&Signal": [
            Command("play", "&Play", workbench.player.toggle, ("F9",), "play"),
            Command(
                "bypass",
                "&Bypass the filter",
                lambda: workbench.player.set_bypassed(not workbench.player.bypassed),
                ("F10",),
            ),
            None,
            Command("generate", "&Generate a signal", shell.generate_signal),
            Command("convert", "&Convert to rate…", partial(_convert, shell)),
        ],
        "&View": [
            *(
                Command(
                    f"tab{n}",
                    shell.tabs.tabText(n),
                    partial(shell.tabs.setCurrentIndex, n),
                    (f"Ctrl+{n + 1}",),
                )
                for n in range(shell.tabs.count())
            ),
            None,
            Command(
                "logarithmic",
                "Logarithmic &frequency",
                lambda: document.set_units(logarithmic=not document.project.logarithmic),
                ("Ctrl+L",),
            ),
            Command("reset_zoom", "Reset &zoom", shell.reset_zoom, ("Ctrl+0",)),
        ],
        "&Help": [
            Command("manual", "Ma&nual", partial(_show_manual, shell), ("Shift+F1",)),
            Command(
                "controls",
                "&Mouse and keys",
                partial(QMessageBox.about, shell.window, "Mouse and keys", _CONTROLS),
                ("F1",),
            ),
            Command("about", "&About Filter Studio", partial(_about, shell.window)),
        ],
    }


def _convert(shell: Shell) -> None:
    from filterstudio.ui.tabs.signal.convert import ask_for_a_rate

    shell.tabs.setCurrentWidget(shell.signal_tab)
    ask_for_a_rate(shell.window, shell.workbench)


def _show_manual(shell: Shell) -> None:
    from filterstudio.ui.manual.window import show_manual  # here, so that starting does not wait for it

    show_manual(shell.window, shell.theme)


def _about(window: QWidget) -> None:
    text = f"<h3>Filter Studio {__version__}</h3>Design digital filters, and try them on your own files."
    QMessageBox.about(window, "About Filter Studio", text)


def build_menus(shell: Shell) -> dict[str, QAction]:
    actions, menus = {}, {}
    toolbar = QWidget()
    buttons = QHBoxLayout(toolbar)
    buttons.setContentsMargins(0, 0, 0, 2)
    buttons.setSpacing(4)
    for title, commands in _commands(shell).items():
        menu = menus[title] = shell.window.menuBar().addMenu(title)
        for command in commands:
            if command is None:
                menu.addSeparator()
                continue
            action = actions[command.name] = _add(menu, command.text, command.run)
            action.setShortcuts([QKeySequence(keys) for keys in command.keys])
            if command.icon:
                keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
                button = icon_button(shell.theme, command.icon, f"{action.iconText().rstrip('…')} ({keys})")
                button.clicked.connect(action.trigger)
                action.enabledChanged.connect(button.setEnabled)
                buttons.addWidget(button)
    shell.tabs.setCornerWidget(toolbar)
    for name in ("bypass", "bypass_stage", "solo_stage", "logarithmic"):
        actions[name].setCheckable(True)
    menus["St&age"].insertMenu(actions["duplicate_stage"], AddStageMenu(shell.workbench, menus["St&age"]))
    menus["Fil&ter"].insertMenu(actions["duplicate"], shell.filter_list.job_button.menu())
    _add_view_choices(shell, menus["&View"])
    recent = QMenu("Open &recent", menus["&File"])
    recent.aboutToShow.connect(partial(shell.habits.fill, recent, shell.files.open_paths))
    menus["&File"].insertMenu(actions["open_signal"], recent)
    examples = QMenu("&Examples", menus["&Help"])
    menus["&Help"].insertMenu(actions["controls"], examples)
    for folder in sorted(resource("examples").iterdir()):
        group = examples.addMenu(folder.name)
        for path in sorted(folder.iterdir()):
            _add(group, path.stem, partial(shell.files.open_example, path))
    return actions


def _add(menu: QMenu, text: str, run: Callable[[], Any]) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: run())
    return action


def _note_hidden(panes: QMenu, _: QAction) -> None:
    settings().setValue(
        _HIDDEN_PANES, [action.text() for action in panes.actions() if not action.isChecked()]
    )


def _reset_layout(shell: Shell, panes: QMenu) -> None:
    for action in panes.actions():
        action.setChecked(True)
    shell.habits.reset_layout()


def _add_view_choices(shell: Shell, menu: QMenu) -> None:
    panes = menu.addMenu("&Panes")
    group, hidden = shell.panes, texts(_HIDDEN_PANES)
    for pane in group.members:
        action = panes.addAction(pane.name)
        action.setCheckable(True)
        action.setChecked(True)
        action.toggled.connect(partial(group.set_shown, pane))
        action.setChecked(pane.name not in hidden)
    panes.triggered.connect(partial(_note_hidden, panes))
    _add(menu, "Reset &layout", partial(_reset_layout, shell, panes))
    looks = menu.addMenu("&Theme")
    one_of = QActionGroup(looks)
    for choice in themes.CHOICES:
        action = one_of.addAction(_add(looks, f"&{choice.capitalize()}", partial(shell.choose_theme, choice)))
        action.setCheckable(True)
        action.setChecked(choice == shell.theme.choice)

"""A seeded walk through the window. FILTERSTUDIO_WALK sets its length."""

import gc
import os
import random
from pathlib import Path

import pytest
import soundfile
from PIL import Image
from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QToolButton

from filterstudio import Design, images, signals
from filterstudio.controller.design.frame import Frame
from filterstudio.engine.design.editing.new_stages import new_stages_for
from filterstudio.ui.plotting.pane import Plot
from tests.ui.user import is_offered

STEPS = int(os.environ.get("FILTERSTUDIO_WALK", "250"))
SPARE_WIDGETS = 200  # a list's pop-up is made when it is first opened
SPARE_DESIGNS, MOST_FRAMES = 12, 8  # the comparison's rows; the overlays
WORDS = ["0", "1", "2", "7", "31", "0.1", "0.45", "60", "900", "3k", "7.5k", "", "-1", "x", "1e400"]
COMMANDS = [
    "undo",
    "undo",
    "redo",
    "add",
    "duplicate",
    "remove",
    "minimum-phase",
    "mirror",
    "stabilise",
    "cancel",
    "redesign",
    "logarithmic",
]
STAGE_COMMANDS = ["remove_stage", "duplicate_stage", "bypass_stage", "solo_stage", "stage_earlier", "trim"]


def alive(kind):
    gc.collect()
    return sum(type(thing) is kind for thing in gc.get_objects())


def designs_in(design):
    unpacked = {design.composed, vars(design).get("unpacked")} - {None, design}
    return 1 + sum(map(designs_in, design.parts)) + sum(map(designs_in, unpacked))


def live_widgets():
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    return len(QApplication.allWidgets())


def resident_mib():
    gc.collect()
    status = Path("/proc/self/statm")
    return int(status.read_text().split()[1]) / 256 if status.exists() else 0


@pytest.mark.slow
def test_no_walk_breaks_the_window_and_undo_leads_back(user, tmp_path, caplog):
    dice, window = random.Random(int(os.environ.get("FILTERSTUDIO_SEED", "0"))), user.window
    files = [tmp_path / name for name in ("a.wav", "a.png", "a.coe", "bad.json")]
    soundfile.write(files[0], signals.generate("chirp", seconds=0.2), 48000)
    Image.fromarray(images.generate("scene")[::4, ::4]).save(files[1])
    files[2].write_text("radix=10;\ncoefdata=1,2,1;")
    files[3].write_text("{")
    start, other_designs, other_frames = user.document.project.entries, alive(Design), alive(Frame)
    user.document.rename("Edited")  # or the first file would take the starting filter's place

    def one_of(kind, parent):
        usable = [own for own in parent.findChildren(kind) if own.isVisible() and own.isEnabled()]
        return dice.choice(usable) if usable else None

    def is_at_rest():
        return not user.workbench.busy and not any(
            timer.isActive() for timer in window.editor.findChildren(QTimer)
        )

    def edit():
        if field := one_of(QLineEdit, window.editor):
            user.type(field, dice.choice(WORDS), settle=False)

    def choose():
        box = one_of(QComboBox, dice.choice([window.editor, window.tabs]))
        if box and box.count() and is_offered(box, row := dice.randrange(box.count())):
            box.showPopup()
            box.view().setCurrentIndex(box.model().index(row, 0))
            QTest.keyClick(box.view(), Qt.Key.Key_Return)

    def anywhere_on(plot):
        return QPoint(dice.randrange(plot.width()), dice.randrange(plot.height()))

    def swipe(view, points):
        QTest.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=points[0])
        for point in points[1:]:
            QTest.mouseMove(view.viewport(), point)
            QApplication.processEvents()
        QTest.mouseRelease(view.viewport(), Qt.MouseButton.LeftButton, pos=points[-1])

    def drag():
        if plot := one_of(Plot, window.tabs):
            points = [anywhere_on(plot) for _ in range(3)]
            if plot is user.response.pole_zero.plot and len(plot.roots.poles):
                points[0] = user.pixel(dice.choice(list(plot.roots.poles)))
            swipe(plot, points)

    def toggle():
        if (button := one_of(QToolButton, window.tabs)) and button.isCheckable() and not button.menu():
            QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    def edit_stages():
        tree, rows = window.stage_list.tree, list(window.stage_list.items)
        kind = dice.choice(["add", "select", "command", "move", "handle"]) if tree.isVisible() else "add"
        if kind == "add":
            user.workbench.stage_editor.add(dice.choice(list(new_stages_for(user.document.whole).values())))
        elif kind == "command":
            window.commands[dice.choice(STAGE_COMMANDS)].trigger()
        elif kind == "handle":
            drag_a_handle()
        else:
            start = user.stage_row(*dice.choice(rows)).center()
            end = start if kind == "select" else QPoint(start.x(), dice.randrange(tree.viewport().height()))
            swipe(tree, [start, end, end])

    def drag_a_handle():
        plot, knobs = user.response.magnitude.plot, user.response.mask_editing.handles.item.knobs
        if knobs and plot.isVisible():
            at = dice.choice(knobs).at
            swipe(plot, [user.pixel(complex(at.x(), at.y()), plot), anywhere_on(plot), anywhere_on(plot)])

    actions = {
        edit_stages: 6,
        edit: 5,
        choose: 5,
        drag: 3,
        toggle: 2,
        lambda: window.commands[dice.choice(COMMANDS)].trigger(): 4,
        lambda: window.tabs.setCurrentIndex(dice.randrange(window.tabs.count())): 2,
        lambda: window.files.open_paths([dice.choice(files)]): 0.5,
    }
    # What is built once, on first use, is no leak.
    user.drop(*files[:2])
    for method in ("least-squares-2d", "window", "equiripple", "elliptic"):
        user.workbench.set_method(method)
        for index in range(window.tabs.count()):
            window.tabs.setCurrentIndex(index)
            user.settle()
    widgets, memory = live_widgets(), []
    for step in range(STEPS):
        dice.choices(list(actions), list(actions.values()))[0]()
        for _ in range(dice.choice([1, 1, 8])):
            for worker in user.workbench.workers:
                worker.join(0.002)
            QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if step % 10 == 9 and is_at_rest():
            stale = user.stale_pixels()
            assert stale == 0 or not is_at_rest(), step
        if step % 250 == 249:
            memory.append(resident_mib())
    print("MiB:", [round(size) for size in memory])
    window.editor.finish_typing()
    user.document.history.setIndex(0)
    user.settle()
    assert user.document.project.entries == start
    assert user.verdict == "Meets spec" or window.status.headline.text().startswith("On the signal, with")
    assert not caplog.records, caplog.text
    assert live_widgets() < widgets + SPARE_WIDGETS
    assert alive(Frame) - other_frames <= MOST_FRAMES
    assert (
        alive(Design) - other_designs
        <= sum(map(designs_in, user.designer.remembered.values())) + SPARE_DESIGNS
    )
    settled = memory[len(memory) // 2 :]
    if len(settled) > 1:  # only a long walk can tell growth from warming up
        assert settled[-1] < settled[0] + 150
    # The window is closed in the middle of this.
    user.document.edit_spec(
        "long", lambda spec: spec.from_dict(spec.to_dict() | {"method": "equiripple", "taps": 4001})
    )

"""Help shows the manual, with its pictures, links and tables."""

import shutil
import subprocess
import sys
import tomllib

import pytest
from PySide6.QtCore import QPoint, QUrl
from PySide6.QtGui import QTextCharFormat, QTextCursor, QTextDocument, QTextTable
from PySide6.QtTest import QTest

from filterstudio import bundled
from filterstudio.ui.manual.typesetting import blocks_of
from filterstudio.ui.manual.window import ManualWindow
from tests.support import ROOT
from tests.ui.user import LEFT

PAGES = sorted(path.name for path in (ROOT / "docs").glob("*.md"))


def open_manual(user):
    user.command("manual")
    (manual,) = user.window.findChildren(ManualWindow)
    assert manual.isVisible()
    return manual


def styles(page):
    return [
        QTextCharFormat(span.format) for block in blocks_of(page.document()) for span in block.textFormats()
    ]


def picture_width(page, name):
    picture = page.document().resource(QTextDocument.ResourceType.ImageResource, QUrl(name))
    return picture.width() / picture.devicePixelRatio()


def click_link(page, words):
    cursor = QTextCursor(page.document())
    while not cursor.charFormat().anchorHref():
        cursor = page.document().find(words, cursor)
        assert not cursor.isNull()
    cursor.setPosition(cursor.selectionStart() + 1)
    page.setTextCursor(cursor)
    page.ensureCursorVisible()
    QTest.mouseClick(page.viewport(), LEFT, pos=page.cursorRect(cursor).center() + QPoint(2, 0))


def test_an_installed_manual_is_read_searched_and_resized(user, tmp_path, monkeypatch):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packed_as = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]["docs"]
    shutil.copytree(ROOT / "docs", tmp_path / "a b#c" / packed_as)
    monkeypatch.setattr(bundled, "_PACKAGE", tmp_path / "a b#c" / "filterstudio")
    monkeypatch.chdir(tmp_path)
    manual = open_manual(user)
    page = manual.page
    assert any(isinstance(frame, QTextTable) for frame in page.document().rootFrame().childFrames())
    assert not manual.back.isEnabled()

    click_link(page, "Saved files")
    user.click(manual.back)
    assert page.verticalScrollBar().value() > page.height()
    click_link(page, "Tune an equaliser")
    assert manual.contents.currentItem().text() == "Tune an equaliser"
    click_link(page, "find the bands for you")
    assert page.cursorForPosition(QPoint(40, 12)).block().text() == "Fitting an equaliser"
    user.click(manual.back)
    assert page.toPlainText().startswith("Tune an equaliser")

    wide = picture_width(page, "job-equaliser.png")
    manual.resize(manual.width() - 150, manual.height())
    user.wait_until(lambda: picture_width(page, "job-equaliser.png") == wide - 150)
    assert page.horizontalScrollBar().maximum() == 0

    user.type(manual.search, "no such words")
    assert manual.nothing.isVisible()
    user.type(manual.search, "hogenauer")
    assert page.textCursor().selectedText() == "Hogenauer"
    manual.close()
    assert open_manual(user) is manual


@pytest.mark.slow
def test_every_page_is_listed_and_every_picture_and_link_works(user):
    manual = open_manual(user)
    page, listed, places, links = manual.page, [], set(), set()
    for row in range(manual.contents.count()):
        manual.contents.setCurrentRow(row)
        listed.append(name := page.source().fileName())
        places.add((name, ""))
        for style in styles(page):
            places.update((name, anchor) for anchor in style.anchorNames())
            if style.isImageFormat():
                assert 0 < picture_width(page, style.toImageFormat().name()) < page.viewport().width()
            elif style.anchorHref() and (link := QUrl(style.anchorHref())).isRelative():
                links.add((link.path() or name, link.fragment()))
    assert sorted(listed) == PAGES
    assert not links - places


@pytest.mark.slow
def test_starting_does_not_load_the_viewer():
    code = "import sys, filterstudio.ui.shell.main_window; sys.exit('filterstudio.ui.manual' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)

"""Qt reads Markdown, but gives it no anchors, spacing or colours. This adds them."""

import re
from collections.abc import Iterator

from PySide6.QtGui import (
    QFont,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)

from filterstudio.ui.widgets.theme import Theme

_LINE_PERCENT = 122
_PROPORTIONAL = QTextBlockFormat.LineHeightTypes.ProportionalHeight.value
_PICTURE = "\N{OBJECT REPLACEMENT CHARACTER}"


def anchor_of(heading: str) -> str:
    """As GitHub forms it, so that one link works both there and here."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def blocks_of(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def typeset(document: QTextDocument, theme: Theme) -> None:
    whole = QTextCursor(document)
    whole.beginEditBlock()  # lay the page out once, at the end
    for block in blocks_of(document):
        _space(block, theme)
        _mark_links(block, theme)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _rule(frame, theme)
    whole.endEditBlock()


def _language(block: QTextBlock) -> str | None:
    """Of a line of code, or None for anything else. It tells an example from the output below it."""
    if block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeFence):
        return block.blockFormat().stringProperty(QTextFormat.Property.BlockCodeLanguage)
    return None


def _space(block: QTextBlock, theme: Theme) -> None:
    cursor, style = QTextCursor(block), block.blockFormat()
    if cursor.currentTable():
        return
    if style.headingLevel():
        above, below = (22 if block.position() else 0), 8
        name = QTextCharFormat()
        name.setAnchor(True)
        name.setAnchorNames([anchor_of(block.text())])
        _merge(block, 0, block.length() - 1, name)
    elif _language(block) is not None:
        above, below = 0, (0 if _language(block.next()) == _language(block) else 12)
        style.setBackground(theme.colour("window"))
        style.setNonBreakableLines(False)
    else:
        above, below = 0, (6 if block.textList() else 12)
        if _PICTURE not in block.text():
            style.setLineHeight(_LINE_PERCENT, _PROPORTIONAL)
    style.setTopMargin(above)
    style.setBottomMargin(below)
    cursor.setBlockFormat(style)


def _mark_links(block: QTextBlock, theme: Theme) -> None:
    link = QTextCharFormat()
    link.setForeground(theme.colour("accent"))
    spans = [(span.start, span.length) for span in block.textFormats() if span.format.anchorHref()]
    for start, length in spans:
        _merge(block, start, length, link)


def _merge(block: QTextBlock, start: int, length: int, style: QTextCharFormat) -> None:
    cursor = QTextCursor(block)
    cursor.setPosition(block.position() + start)
    cursor.setPosition(block.position() + start + length, QTextCursor.MoveMode.KeepAnchor)
    cursor.mergeCharFormat(style)


def _rule(table: QTextTable, theme: Theme) -> None:
    style = table.format()
    style.setBorder(1)
    style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    style.setBorderBrush(theme.colour("border"))
    style.setBorderCollapse(True)
    style.setCellSpacing(0)
    style.setCellPadding(6)
    style.setTopMargin(10)
    style.setBottomMargin(10)
    table.setFormat(style)
    for column in range(table.columns()):
        cell = table.cellAt(0, column)
        title = cell.format()
        title.setBackground(theme.colour("window"))
        title.setFontWeight(QFont.Weight.Bold)
        cell.setFormat(title)

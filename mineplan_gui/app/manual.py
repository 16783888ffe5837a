"""The manual's window, which shows the pages under docs/ as they are written."""

import math
import re
from collections.abc import Iterator
from functools import cached_property
from statistics import fmean

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QFontDatabase,
    QIcon,
    QImage,
    QKeySequence,
    QResizeEvent,
    QShortcut,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QWidget

from mineplan_gui.app.widgets.controls import Choice, column, plain_label, push_button, row
from mineplan_gui.bundled import MANUAL, RESOURCES

PAGES = {
    "guide.md": "Guide",
    "input-files.md": "Input files",
    "methods.md": "Methods and their limits",
    "results.md": "Results and exports",
    "command-line.md": "Command line and Python",
    "settings.md": "Settings",
    "glossary.md": "Glossary",
    "measurements.md": "Measurements",
    "developers.md": "For developers",
}
_MARGIN, _ABOVE_THE_TOP = 20, 8  # pixels
_Key = QKeySequence.StandardKey


def anchor_of(heading: str) -> str:
    """A heading's name in a link, as GitHub makes it.

    >>> anchor_of("Cut-offs, feed and summary.json")
    'cut-offs-feed-and-summaryjson'
    """
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class PageView(QTextBrowser):
    """One page. Qt reads its Markdown, but gives it no anchors, spacing or fitted pictures."""

    page = ""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page")
        # A scroll bar that came and went would change the pictures' width, and so the need for it.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() + 1)
        self.setFont(font)
        self.headings: dict[str, int] = {}
        self._pictures: dict[int, QImage] = {}  # by their positions in the text

    @property
    def top(self) -> int:
        """The position of the first text in sight. Unlike a pixel, it outlasts a resize."""
        corner = QPoint(_MARGIN, _ABOVE_THE_TOP + 2)
        is_scrolled = self.verticalScrollBar().value() > 0
        return self.cursorForPosition(corner).position() if is_scrolled else 0

    def scroll_to(self, position: int) -> None:
        bar, document = self.verticalScrollBar(), self.document()
        document.size()  # lays all of it out, so that the bar has its range
        below = self.cursorRect(_span(document, position, 0)).top() - _ABOVE_THE_TOP
        bar.setValue(bar.value() + below if position else 0)

    def go_to(self, position: int) -> None:
        """A search then starts there too."""
        self.setTextCursor(_span(self.document(), position, 0))
        self.scroll_to(position)

    def load(self, page: str) -> None:
        self.page, self.headings, self._pictures = page, {}, {}
        self.setMarkdown((MANUAL / page).read_text(encoding="utf-8"))
        document = self.document()
        editing = QTextCursor(document)
        editing.beginEditBlock()  # one layout for all the changes
        document.setDocumentMargin(_MARGIN)
        for block in _blocks(document):
            self._style_block(block)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                self._style_table(frame)
        self._fit_pictures()
        editing.endEditBlock()

    def resizeEvent(self, event: QResizeEvent) -> None:
        top = self.top
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()
            self.scroll_to(top)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.page:
            top = self.top
            self.load(self.page)
            self.scroll_to(top)

    def _style_block(self, block: QTextBlock) -> None:
        cursor, form = QTextCursor(block), block.blockFormat()
        if form.headingLevel():
            self.headings[anchor_of(block.text())] = block.position()
            form.setTopMargin(22)
            form.setBottomMargin(8)
        elif form.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            form.setBackground(self.palette().alternateBase())
            form.setNonBreakableLines(False)
        cursor.setBlockFormat(form)
        code = QTextCharFormat()
        code.setFontFamilies(
            [QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()]
        )
        code.setFontPointSize(self.font().pointSizeF() - 1)
        for run in block.textFormats():
            start = block.position() + run.start
            if run.format.isImageFormat():
                self._pictures[start] = QImage(MANUAL / run.format.toImageFormat().name())
            elif run.format.fontFixedPitch() and not form.headingLevel():
                _span(self.document(), start, run.length).mergeCharFormat(code)

    def _style_table(self, table: QTextTable) -> None:
        form = table.format()
        form.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
        form.setColumnWidthConstraints(_column_widths(table))
        form.setBorder(1)
        form.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        rule = self.palette().placeholderText().color()
        rule.setAlpha(110)
        form.setBorderBrush(rule)
        form.setBorderCollapse(True)
        form.setCellPadding(5)
        form.setTopMargin(6)
        form.setBottomMargin(10)
        table.setFormat(form)
        for number in range(table.columns()):
            cell = table.cellAt(0, number)
            shaded = cell.format()
            shaded.setBackground(self.palette().alternateBase())
            cell.setFormat(shaded)
            # Qt aligns a column's cells, but not its heading.
            _cell(table, 0, number).setBlockFormat(_cell(table, 1, number).blockFormat())

    def _fit_pictures(self) -> None:
        """Scaled here, as Qt's own scaling leaves a screenshot's text jagged."""
        document, ratio = self.document(), self.devicePixelRatioF()
        for position, picture in self._pictures.items():
            width = max(1, min(picture.width(), self.viewport().width() - 2 * _MARGIN - 2))
            smooth = Qt.TransformationMode.SmoothTransformation
            scaled = picture.scaledToWidth(round(width * ratio), smooth)
            cursor = _span(document, position, 1)
            form = cursor.charFormat().toImageFormat()
            document.addResource(QTextDocument.ResourceType.ImageResource, form.name(), scaled)
            form.setWidth(width)
            form.setHeight(scaled.height() / ratio)
            cursor.setCharFormat(form)
        # Laid out only from the picture on, the text between a table and a picture is lost.
        document.markContentsDirty(0, document.characterCount())


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    return map(document.findBlockByNumber, range(document.blockCount()))


def _column_widths(table: QTextTable) -> list[QTextLength]:
    """More room for more text, and enough for the longest word. Qt would share it evenly."""

    def weight(number: int) -> float:
        texts = [_cell(table, line, number).block().text() for line in range(table.rows())]
        longest = max(len(word) for text in texts for word in text.split(" "))
        return max(longest + 3, 1.5 * math.pow(fmean(map(len, texts)), 0.8))

    weights = list(map(weight, range(table.columns())))
    percent = QTextLength.Type.PercentageLength
    return [QTextLength(percent, 100 * each / sum(weights)) for each in weights]


def _cell(table: QTextTable, line: int, number: int) -> QTextCursor:
    return table.cellAt(line, number).firstCursorPosition()


def _span(document: QTextDocument, start: int, length: int) -> QTextCursor:
    cursor = QTextCursor(document)
    cursor.setPosition(start)
    cursor.setPosition(start + length, QTextCursor.MoveMode.KeepAnchor)
    return cursor


class ManualWindow(QWidget):
    """It has no parent, so that it can be read beside the import dialog, which blocks its own."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Mineplan manual")
        self.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self._trail: list[tuple[str, int]] = []
        self.view = PageView()
        self.view.anchorClicked.connect(self.follow)
        self.back = push_button("Back", self.go_back, "Back to where you were (Alt+Left)")
        self.pages = Choice(
            "Page of the manual", PAGES, chosen=lambda page: self.follow(QUrl(page))
        )
        self.search = QLineEdit(placeholderText="Find in this page", clearButtonEnabled=True)
        self.search.setAccessibleName("Find in this page")
        self.search.textEdited.connect(lambda: self._find(may_stay=True))
        self.search.returnPressed.connect(self._find)
        self.verdict = plain_label(faint=True)
        previous = push_button("Previous", lambda: self._find(backward=True))
        finding = (self.verdict, self.search, previous, push_button("Next", self._find))
        column(self, row(self.back, self.pages, None, *finding), self.view, spacing=0)
        for keys, action in (
            (_Key.Back, self.go_back),
            (_Key.Find, self._start_finding),
            (_Key.FindNext, self._find),
            (_Key.FindPrevious, previous.click),
            (_Key.Cancel, self.close),
        ):
            QShortcut(keys, self).activated.connect(action)
        self.resize(900, 680)
        self._turn_to("guide.md")
        self.view.setFocus()

    def follow(self, link: QUrl) -> None:
        if link.scheme():
            QDesktopServices.openUrl(link)
            return
        self._trail.append((self.view.page, self.view.top))
        self._turn_to(link.path() or self.view.page)
        self.view.go_to(self.view.headings.get(link.fragment(), 0))

    def go_back(self) -> None:
        if self._trail:
            page, top = self._trail.pop()
            self._turn_to(page)
            self.view.go_to(top)

    def _turn_to(self, page: str) -> None:
        if page != self.view.page:
            self.view.load(page)
        self.pages.show_value(page)
        self.back.setEnabled(bool(self._trail))
        self.verdict.clear()

    def _start_finding(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _find(self, *, may_stay: bool = False, backward: bool = False) -> None:
        """Select the next match, going round the page's end."""
        document, text, start = self.view.document(), self.search.text(), self.view.textCursor()
        if may_stay:  # a match grows as its word is typed
            start.setPosition(start.selectionStart())
        way = QTextDocument.FindFlag.FindBackward if backward else QTextDocument.FindFlag(0)
        found = document.find(text, start, way)
        if found.isNull():
            found = document.find(text, document.characterCount() - 1 if backward else 0, way)
        self.view.setTextCursor(start if found.isNull() else found)
        self.verdict.setText("Not on this page" if text and found.isNull() else "")


class Manual(QObject):
    """What F1 calls: one window, made at its first use, which goes when its owner does."""

    @cached_property
    def window(self) -> ManualWindow:
        window = ManualWindow()
        self.destroyed.connect(window.deleteLater)
        return window

    def show(self) -> None:
        window = self.window
        window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
        window.show()
        window.raise_()
        window.activateWindow()

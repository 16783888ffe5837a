"""The report's A4 pages: measures (in PDF points), type, running head, bookmarks and contents."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO

from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate, Paragraph, Table

from mineplan_gui import __version__
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.progress import Progress
from mineplan_gui.reports.pdf.lettering import (
    BOLD,
    MONO,
    REGULAR,
    draw_text,
    fitted,
    markup,
    printable,
)

MARGIN = 20 * mm
WIDTH, HEIGHT = A4[0] - 2 * MARGIN, A4[1] - 2 * MARGIN - 6
INK, RULE = HexColor(LIGHT.text), HexColor(LIGHT.grid)
FAINT, NAVY, WASH = HexColor("#59626B"), HexColor("#16395B"), HexColor("#F1F4F8")
AMBER, AMBER_WASH = HexColor("#B86E00"), HexColor("#FDF5E4")
rl_config.useA85 = 0  # it makes pictures a quarter larger, and slowly
_SMALL, _ENTRY = 7.5, 8


def _style(size: float, font: str = REGULAR, **more: Any) -> ParagraphStyle:
    usual: dict[str, Any] = {"leading": 1.4 * size, "textColor": INK, "allowWidows": 0}
    usual["bulletFontName"] = font
    return ParagraphStyle("", fontName=font, fontSize=size, bulletFontSize=size, **usual | more)


TITLE = _style(21, BOLD, textColor=NAVY, leading=25, spaceAfter=4)
SUBTITLE = _style(9, textColor=FAINT, spaceAfter=6)
CHAPTER = _style(16, BOLD, textColor=NAVY, leading=20, spaceBefore=20, spaceAfter=8, keepWithNext=1)
HEADING = _style(12.5, BOLD, textColor=NAVY, spaceBefore=12, spaceAfter=4, keepWithNext=1)
LEAD = _style(12, BOLD, spaceAfter=6)
BODY = _style(9, spaceAfter=6)
BULLET = _style(9, spaceAfter=3, leftIndent=12)
CAPTION = _style(7.5, textColor=FAINT, spaceBefore=4, spaceAfter=10)
TABLE_TITLE = _style(8.5, BOLD, textColor=NAVY, spaceBefore=8, spaceAfter=4)
TERM = _style(9, spaceAfter=4)
SMALL_TERM = _style(8, spaceAfter=4)
CELL = _style(7.5, leading=9.5)
CELL_RIGHT = _style(7.5, leading=9.5, alignment=TA_RIGHT)
COLUMN = _style(7.5, BOLD, leading=9.5, textColor=HexColor("#FFFFFF"))
COLUMN_RIGHT = ParagraphStyle("", COLUMN, alignment=TA_RIGHT)
TILE_FIGURE = _style(14, BOLD, leading=19)
TILE_LABEL = _style(7.5, textColor=FAINT)
TILE_DETAIL = _style(7.5)
NOTICE = _style(8.5)
CODE = _style(7, MONO, leading=9.5)


def font_rule(style: ParagraphStyle) -> tuple[Any, ...]:
    """The table rule that sets plain cells in a style's type."""
    return "FONT", (0, 0), (-1, -1), style.fontName, style.fontSize, style.leading


def paragraph(text: str, style: ParagraphStyle = BODY, bullet: str | None = None) -> Paragraph:
    """ReportLab reads markup in a paragraph, so all text goes through here. Lines are kept."""
    return Paragraph(_lines(text), style, bullet)


def led_paragraph(lead: str, text: str, style: ParagraphStyle) -> Paragraph:
    """Its first words are in bold."""
    bold = f'<font name="{BOLD}">{markup(printable(lead))}.</font>'
    return Paragraph(f"{bold} {_lines(text)}", style)


def _lines(text: str) -> str:
    """An amount stays on one line with its unit."""
    lines = (markup(printable(line)) for line in text.split("\n"))
    return re.sub(r"(?<=\d) (?=(%|[kM]?t|k|M)([^\w/]|$))", "\u00a0", "<br/>".join(lines))


@dataclass(frozen=True, eq=False)
class ContentsEntry:
    """A heading, as the contents and the bookmarks list it. `level` is 0 or 1."""

    key: str
    number: str
    title: str
    level: int

    def heading(self, style: ParagraphStyle) -> Flowable:
        heading: Any = paragraph(f"{self.number}\u00a0\u00a0{self.title}", style)
        heading.entry = self
        return heading  # type: ignore[no-any-return]


class ContentsLine(Flowable):
    """The flowable of one line of the contents: a linked heading and its page number."""

    def __init__(self, entry: ContentsEntry, width: float) -> None:
        super().__init__()
        self._entry = entry
        self.width, self.height = width, 13

    def draw(self) -> None:
        canvas, entry = self.canv, self._entry
        indent = 16 * entry.level
        start = indent + 16 + 12 * entry.level
        canvas.setFillColor(INK)
        draw_text(canvas, indent, 4, entry.number, REGULAR, _ENTRY)
        title = fitted(entry.title, REGULAR, _ENTRY, self.width - start - 24)
        draw_text(canvas, start, 4, title, REGULAR, _ENTRY)
        canvas.setStrokeColor(RULE)
        canvas.setLineWidth(0.4)
        canvas.line(indent, 0, self.width, 0)
        canvas.linkRect("", entry.key, (0, 0, self.width, self.height), relative=1)
        canvas.translate(self.width, 4)
        canvas.doForm(entry.key)


class Document(BaseDocTemplate):
    """The PDF document: A4 pages with a running head, page numbers and bookmarks."""

    def __init__(self, stream: BinaryIO, title: str, progress: Progress) -> None:
        frame = Frame(MARGIN, MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)
        super().__init__(
            stream,
            pagesize=A4,
            pageTemplates=[PageTemplate("page", [frame], onPageEnd=self._decorate)],
            title=title,
            author="",
            subject="Pit and phase design",
            creator=f"Mineplan {__version__}",
            initialFontName=REGULAR,
            lang="en",
        )
        self._progress = progress
        self._running_head = title
        self._heads: dict[int, str] = {}  # by page: that of its first line
        self._pages: dict[str, int] = {}
        self._doSave = 0  # the forms come first

    def write(self, flowables: Sequence[Flowable]) -> None:
        self._waiting, self._count = list(flowables), len(flowables)
        self.build(self._waiting)
        canvas = self.canv
        for key, page in self._pages.items():
            canvas.beginForm(key, -40, -5, 0, 15)
            canvas.setFont(REGULAR, _ENTRY)
            canvas.setFillColor(INK)
            canvas.drawRightString(0, 0, str(page))
            canvas.endForm()
        for page in range(1, self.page + 1):
            canvas.beginForm(f"footer{page}", 0, 0, *A4)
            canvas.setFont(REGULAR, _SMALL)
            canvas.setFillColor(FAINT)
            canvas.drawString(MARGIN, MARGIN - 24, f"Mineplan {__version__}")
            canvas.drawRightString(MARGIN + WIDTH, MARGIN - 24, f"Page {page} of {self.page}")
            canvas.endForm()
        canvas.showOutline()
        canvas.save()

    def afterFlowable(self, flowable: Flowable) -> None:
        self._progress.report("Laying out the report", max(1 - len(self._waiting) / self._count, 0))
        if entry := getattr(flowable, "entry", None):
            self._pages[entry.key] = self.page
            top = self.frame._y + flowable.height + 20  # type: ignore[attr-defined]
            self.canv.bookmarkPage(entry.key, fit="XYZ", top=top)
            self.canv.addOutlineEntry(f"{entry.number} {entry.title}", entry.key, entry.level)
        self._running_head = getattr(flowable, "running_head", self._running_head)
        if isinstance(flowable, Paragraph | Table):
            self._heads.setdefault(self.page, self._running_head)

    def _decorate(self, canvas: Canvas, _document: BaseDocTemplate) -> None:
        top = A4[1] - MARGIN + 12
        canvas.saveState()
        canvas.setStrokeColor(RULE)
        canvas.setLineWidth(0.6)
        canvas.line(MARGIN, MARGIN - 12, MARGIN + WIDTH, MARGIN - 12)
        if self.page == 1:
            canvas.setFillColor(NAVY)
            canvas.rect(0, A4[1] - 26, A4[0], 26, stroke=0, fill=1)
        else:
            canvas.line(MARGIN, top, MARGIN + WIDTH, top)
            canvas.setFillColor(FAINT)
            head = self._heads.get(self.page, self._running_head)
            head = fitted(head, REGULAR, _SMALL, WIDTH - 110)
            draw_text(canvas, MARGIN, top + 6, head, REGULAR, _SMALL)
            canvas.setFont(REGULAR, _SMALL)
            canvas.drawRightString(MARGIN + WIDTH, top + 6, "Pit and phase design")
        canvas.doForm(f"footer{self.page}")
        canvas.restoreState()

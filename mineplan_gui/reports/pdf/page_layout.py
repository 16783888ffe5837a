"""A4 pages with a running head, page numbers, bookmarks and contents.

Page numbers that are not known yet are drawn as references to small forms, which are filled in
at the end. So the pictures are laid out and compressed only once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO

from reportlab import rl_config
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from mineplan_gui import __version__
from mineplan_gui.progress import Progress
from mineplan_gui.reports.pdf import styles
from mineplan_gui.reports.pdf.styles import MARGIN, WIDTH, paragraph, printable

rl_config.useA85 = 0  # it makes pictures a quarter larger, and slowly
_SMALL, _ENTRY = 7.5, 9


@dataclass(frozen=True, eq=False)
class ContentsEntry:
    """A heading, as the contents and the bookmarks list it. `level` is 0 or 1."""

    key: str
    number: str
    title: str
    level: int

    def heading(self, style: ParagraphStyle) -> Flowable:
        heading: Any = paragraph(f"{self.number}\u00a0\u00a0{self.title}", style)
        heading.place = self
        return heading  # type: ignore[no-any-return]


class ContentsLine(Flowable):
    def __init__(self, place: ContentsEntry) -> None:
        super().__init__()
        self._place = place
        self.width, self.height = WIDTH, 15

    def draw(self) -> None:
        canvas, place = self.canv, self._place
        indent = 22 * place.level
        title = _fitted(place.title, _ENTRY, WIDTH - indent - 70)
        canvas.setFont(styles.REGULAR, _ENTRY)
        canvas.setFillColor(styles.INK)
        canvas.drawString(indent, 4, place.number)
        canvas.drawString(indent + 22 + 10 * place.level, 4, title)
        canvas.setStrokeColor(styles.RULE)
        canvas.setLineWidth(0.4)
        canvas.line(indent, 0, WIDTH, 0)
        canvas.linkRect("", place.key, (0, 0, WIDTH, self.height), relative=1)
        canvas.translate(WIDTH, 4)
        canvas.doForm(place.key)


class Document(BaseDocTemplate):
    def __init__(self, stream: BinaryIO, title: str, progress: Progress) -> None:
        frame = Frame(MARGIN, MARGIN, WIDTH, A4[1] - 2 * MARGIN - 6, 0, 0, 0, 0)
        super().__init__(
            stream,
            pagesize=A4,
            pageTemplates=[PageTemplate("page", [frame], onPageEnd=self._decorate)],
            title=title,
            author="",
            subject="Pit and phase design",
            creator=f"Mineplan {__version__}",
            initialFontName=styles.REGULAR,
            lang="en",
        )
        self._progress = progress
        self._running_head = title
        self._pages: dict[str, int] = {}
        self._doSave = 0  # the forms come first

    def write(self, flowables: Sequence[Flowable]) -> None:
        self._waiting, self._count = list(flowables), len(flowables)
        self.build(self._waiting)
        canvas = self.canv
        for key, page in self._pages.items():
            canvas.beginForm(key, -40, -5, 0, 15)
            canvas.setFont(styles.REGULAR, _ENTRY)
            canvas.setFillColor(styles.INK)
            canvas.drawRightString(0, 0, str(page))
            canvas.endForm()
        for page in range(1, self.page + 1):
            canvas.beginForm(f"footer{page}", 0, 0, *A4)
            canvas.setFont(styles.REGULAR, _SMALL)
            canvas.setFillColor(styles.FAINT)
            canvas.drawString(MARGIN, MARGIN - 24, f"Mineplan {__version__}")
            canvas.drawRightString(MARGIN + WIDTH, MARGIN - 24, f"Page {page} of {self.page}")
            canvas.endForm()
        canvas.showOutline()
        canvas.save()

    def afterFlowable(self, flowable: Flowable) -> None:
        self._progress.report("Laying out the report", max(1 - len(self._waiting) / self._count, 0))
        if place := getattr(flowable, "place", None):
            self._pages[place.key] = self.page
            top = self.frame._y + flowable.height + 20  # type: ignore[attr-defined]
            self.canv.bookmarkPage(place.key, fit="XYZ", top=top)
            self.canv.addOutlineEntry(f"{place.number} {place.title}", place.key, place.level)
        self._running_head = getattr(flowable, "running_head", self._running_head)

    def _decorate(self, canvas: Canvas, _document: BaseDocTemplate) -> None:
        top = A4[1] - MARGIN + 12
        canvas.saveState()
        canvas.setStrokeColor(styles.RULE)
        canvas.setLineWidth(0.6)
        canvas.line(MARGIN, MARGIN - 12, MARGIN + WIDTH, MARGIN - 12)
        if self.page == 1:
            canvas.setFillColor(styles.NAVY)
            canvas.rect(0, A4[1] - 26, A4[0], 26, stroke=0, fill=1)
        else:
            canvas.line(MARGIN, top, MARGIN + WIDTH, top)
            canvas.setFont(styles.REGULAR, _SMALL)
            canvas.setFillColor(styles.FAINT)
            canvas.drawString(MARGIN, top + 6, _fitted(self._running_head, _SMALL, WIDTH - 110))
            canvas.drawRightString(MARGIN + WIDTH, top + 6, "Pit and phase design")
        canvas.doForm(f"footer{self.page}")
        canvas.restoreState()


def _fitted(text: str, size: float, room: float) -> str:
    shortened = (printable(text, most) for most in range(160, 0, -4))
    return next(each for each in shortened if stringWidth(each, styles.REGULAR, size) <= room)

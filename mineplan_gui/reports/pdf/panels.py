"""What the report sets beside its paragraphs and tables: pictures, tiles, notices and sheets."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.utils import ImageReader
from reportlab.platypus import Flowable, Table

from mineplan_gui.figures.summary import KeyFigure
from mineplan_gui.reports.pdf import page_layout
from mineplan_gui.reports.pdf.lettering import BOLD, MONO, REGULAR, draw_text, text_width
from mineplan_gui.reports.pdf.page_layout import CODE, HEIGHT, WIDTH, ContentsEntry, paragraph

_LEAST_SCALE = 0.8
_GUTTER = 24
_TILE_PADDING = 8
_CODE_ROOM = WIDTH - 12


class Picture(Flowable):
    """A figure over its caption. It shrinks a little to avoid leaving a gap."""

    def __init__(self, png: bytes, aspect: float, caption: str) -> None:
        super().__init__()
        self._png, self._aspect = png, aspect
        self._caption = paragraph(caption, page_layout.CAPTION)
        self._foot = self._caption.wrap(WIDTH, 0)[1] + page_layout.CAPTION.spaceBefore
        self.spaceAfter = page_layout.CAPTION.spaceAfter

    def wrap(self, _width: float, room: float) -> tuple[float, float]:
        full = WIDTH * self._aspect
        self.width = WIDTH
        self.height = min(max(room, _LEAST_SCALE * full + self._foot), full + self._foot)
        return self.width, self.height

    def draw(self) -> None:
        height = self.height - self._foot
        width = height / self._aspect
        picture = ImageReader(io.BytesIO(self._png))
        self.canv.drawImage(picture, (WIDTH - width) / 2, self._foot, width, height)
        self._caption.drawOn(self.canv, 0, 0)


class Sheet(Flowable):
    """Flowables that take one page, and are scaled down if their `length` is more than that."""

    def __init__(self, parts: Sequence[Flowable]) -> None:
        super().__init__()
        self.width, self.height = WIDTH, HEIGHT
        self.length, gap = 0.0, 0.0
        self._feet = []
        for place, part in enumerate(parts):
            self.length += max(gap, part.getSpaceBefore()) * bool(place)
            self.length += part.wrap(WIDTH, HEIGHT)[1]
            self._feet.append((part, self.length))
            gap = part.getSpaceAfter()

    def draw(self) -> None:
        scale = HEIGHT / max(self.length, HEIGHT)
        self.canv.translate(WIDTH * (1 - scale) / 2, HEIGHT)
        self.canv.scale(scale, scale)
        for part, foot in self._feet:
            part.drawOn(self.canv, 0, -foot)


def notice(text: str) -> Flowable:
    rules: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, -1), page_layout.AMBER_WASH),
        ("LINEBEFORE", (0, 0), (0, 0), 3, page_layout.AMBER, "butt"),
        ("LEFTPADDING", (0, 0), (-1, -1), 10),
    ]
    cells = [[paragraph(text, page_layout.NOTICE)]]
    return Table(cells, [WIDTH], style=rules, spaceBefore=4, spaceAfter=6)


def tiles(figures: Sequence[KeyFigure], colour: str) -> Flowable:
    """In a row, each as wide as its figure needs."""
    cells = [
        [
            paragraph(each.label, page_layout.TILE_LABEL),
            paragraph(each.value, page_layout.TILE_FIGURE),
            paragraph(each.detail, page_layout.TILE_DETAIL),
        ]
        for each in figures
    ]
    rules: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, -1), page_layout.WASH),
        ("LINEBEFORE", (0, 0), (-1, -1), 3, HexColor(colour), "butt"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), _TILE_PADDING),
        ("RIGHTPADDING", (0, 0), (-1, -1), 2),
        ("TOPPADDING", (0, 0), (-1, -1), 6),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 6),
    ]
    needs = [_tile_width(each) for each in figures]
    widths = [WIDTH * need / sum(needs) for need in needs]
    return Table([cells], widths, style=rules, spaceBefore=6, spaceAfter=8)


def _tile_width(figure: KeyFigure) -> float:
    """A long label or detail wraps."""
    value = text_width(figure.value, BOLD, page_layout.TILE_FIGURE.fontSize)
    small = text_width(
        max(figure.label, figure.detail, key=len), REGULAR, page_layout.TILE_DETAIL.fontSize
    )
    return max(value, min(small, WIDTH / 5)) + _TILE_PADDING + 4


def contents(entries: Sequence[ContentsEntry]) -> Flowable:
    """In two columns."""
    width, half = (WIDTH - _GUTTER) / 2, (len(entries) + 1) // 2
    lines = [page_layout.ContentsLine(entry, width) for entry in entries]
    rows = [[left, "", right or ""] for left, right in zip_longest(lines[:half], lines[half:])]
    rules: list[Any] = [
        (f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")
    ]
    rules.append(page_layout.font_rule(page_layout.CELL))
    return Table(rows, [width, _GUTTER, width], style=rules, spaceAfter=8)


class _CodeLine(Flowable):
    """A line whose spaces are kept, as a paragraph's are not."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text
        self.width, self.height = _CODE_ROOM, CODE.leading

    def draw(self) -> None:
        draw_text(self.canv, 0, 2, self._text, MONO, CODE.fontSize)


def code(lines: Iterable[str]) -> Flowable:
    rules: list[Any] = [
        page_layout.font_rule(CODE),
        ("BACKGROUND", (0, 0), (-1, -1), page_layout.WASH),
        ("TOPPADDING", (0, 1), (-1, -1), 0),
        ("BOTTOMPADDING", (0, 0), (-1, -2), 0),
    ]
    rows = [[_CodeLine(piece)] for line in lines for piece in _pieces(line)]
    return Table(rows, [WIDTH], style=rules, spaceAfter=6)


def fits_as_code(line: str) -> bool:
    return text_width(line, MONO, CODE.fontSize) <= _CODE_ROOM


def _pieces(line: str) -> Iterator[str]:
    while line:
        most = min(len(line), int(_CODE_ROOM / text_width("x", MONO, CODE.fontSize)))
        end = next(end for end in range(most, 0, -1) if fits_as_code(line[:end]))
        yield line[:end]
        line = line[end:]

"""What a report says, in order. Sections write to a `Story`, and need not know ReportLab."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import count
from typing import Any

from PIL import Image
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Spacer

from mineplan_gui.arrays import AnyArray
from mineplan_gui.figures.charts.canvas import Chart, render
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.scene.meshes import Scene
from mineplan_gui.figures.tables.line_table import LineTable
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.reports.offscreen_3d import NoOpenGL, Shot, render_shots
from mineplan_gui.reports.pdf import page_layout
from mineplan_gui.reports.pdf.page_layout import WIDTH, ContentsEntry, paragraph, printable
from mineplan_gui.reports.pdf.tables import table_parts

CODE_LETTERS = 110  # to a line
_SCREEN_WIDTH = 760  # figures are drawn as in a window of this many points
_PIXELS_PER_POINT = 2.25  # about 250 to the inch on paper
_LEAST_SCALE = 0.8
_LONGEST_TITLE = 120
_MOST_ROWS_UNSPLIT, _MOST_LINES_UNSPLIT = 20, 46
_MOST_CONTENTS_LINES = 26  # past this, only chapters are listed
_CONTENTS = object()


@dataclass
class _Figure:
    """A chart or 3D view of the report, with its caption."""

    caption: str
    aspect: float
    png: bytes = b""  # empty until a 3D view is drawn
    shot: Callable[[], Shot] | None = None


class _Picture(Flowable):
    """The flowable of a figure over its caption. It shrinks a little to avoid leaving a gap."""

    def __init__(self, figure: _Figure, number: int) -> None:
        super().__init__()
        self._figure = figure
        self._caption = paragraph(f"Figure {number}. {figure.caption}", page_layout.CAPTION)
        self._foot = self._caption.wrap(WIDTH, 0)[1] + page_layout.CAPTION.spaceBefore
        self.spaceAfter = page_layout.CAPTION.spaceAfter

    def wrap(self, _width: float, room: float) -> tuple[float, float]:
        full = WIDTH * self._figure.aspect
        self.width = WIDTH
        self.height = min(max(room, _LEAST_SCALE * full + self._foot), full + self._foot)
        return self.width, self.height

    def draw(self) -> None:
        height = self.height - self._foot
        width = height / self._figure.aspect
        picture = ImageReader(io.BytesIO(self._figure.png))
        self.canv.drawImage(picture, (WIDTH - width) / 2, self._foot, width, height)
        self._caption.drawOn(self.canv, 0, 0)


class Story:
    """The report's content, built up in reading order.

    All text is taken as it stands, never as markup. An `aspect` is height over width.
    """

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._items: list[Any] = []
        self._entries: list[ContentsEntry] = []
        self._numbers = [0, 0]
        self._level = 0
        self._tables = count(1)

    def title(self, title: str, subtitle: str) -> None:
        self.text(printable(title, _LONGEST_TITLE), page_layout.TITLE)
        self.text(subtitle, page_layout.SUBTITLE)

    def chapter(self, title: str) -> None:
        """A new page. The headings that follow are numbered under this one."""
        self.new_page()
        self._level = 0
        self._add_heading(title, page_layout.CHAPTER)
        self._items[-1].running_head = title
        self._level = 1

    def heading(self, title: str) -> None:
        self._add_heading(title, page_layout.HEADING)

    def contents(self) -> None:
        self.text("Contents", page_layout.HEADING)
        self._items.append(_CONTENTS)

    def new_page(self) -> None:
        self._items.append(platypus.PageBreakIfNotEmpty())

    def text(self, text: str, style: ParagraphStyle = page_layout.BODY) -> None:
        self._items.append(paragraph(text, style))

    def bullets(self, sentences: Iterable[str]) -> None:
        self._items += [paragraph(sentence, page_layout.BULLET, "•") for sentence in sentences]
        self._items.append(Spacer(0, 3))

    def term(self, term: str, text: str) -> None:
        """A paragraph under a small heading that the contents do not list."""
        self._items.append([paragraph(term, page_layout.TERM), paragraph(text)])

    def notice(self, text: str) -> None:
        """Something that the reader must not miss."""
        self._items.append(_notice(text))

    def code(self, lead: str, lines: Iterable[str]) -> None:
        most = CODE_LETTERS
        rows = [[line[at : at + most]] for line in lines for at in range(0, len(line), most)]
        rules: list[Any] = [
            page_layout.font_rule(page_layout.CODE),
            ("BACKGROUND", (0, 0), (-1, -1), page_layout.WASH),
            ("TOPPADDING", (0, 1), (-1, -1), 0),
            ("BOTTOMPADDING", (0, 0), (-1, -2), 0),
        ]
        block = platypus.Table(rows, [WIDTH], style=rules, spaceAfter=6)
        self._items.append([paragraph(lead), block])

    def tiles(self, tiles: Sequence[tuple[str, str, str]]) -> None:
        """Key figures in a row, each a label, the figure and a colour."""
        cells = [
            [paragraph(figure, page_layout.TILE_FIGURE), paragraph(label, page_layout.TILE_LABEL)]
            for label, figure, _ in tiles
        ]
        rules: list[Any] = [
            ("BACKGROUND", (0, 0), (-1, -1), page_layout.WASH),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LEFTPADDING", (0, 0), (-1, -1), 10),
            ("TOPPADDING", (0, 0), (-1, -1), 6),
            ("BOTTOMPADDING", (0, 0), (-1, -1), 6),
        ]
        for place, (_, _, colour) in enumerate(tiles):
            rules.append(("LINEBEFORE", (place, 0), (place, 0), 3, HexColor(colour), "butt"))
        widths = [WIDTH / len(tiles)] * len(tiles)
        self._items.append(platypus.Table([cells], widths, style=rules, spaceAfter=8))

    def table(self, table: Table, note: str = "") -> None:
        self._progress.check()
        if not table.row_count:
            return
        title = f"Table {next(self._tables)}. {printable(table.title, _LONGEST_TITLE)}"
        parts = list(table_parts(table))
        most = _MOST_LINES_UNSPLIT if isinstance(table, LineTable) else _MOST_ROWS_UNSPLIT
        for place, part in enumerate(parts, 1):
            more = f", part {place} of {len(parts)}" * (len(parts) > 1)
            words = f"{table.note} {note}".strip() if place == len(parts) else ""
            after = paragraph(words, page_layout.CAPTION) if words else Spacer(0, 6)
            whole = [paragraph(title + more, page_layout.TABLE_TITLE), part, after]
            if table.row_count <= most:
                self._items.append(whole)
            else:
                self._items += [CondPageBreak(110), *whole]

    def chart(self, chart: Chart, aspect: float, caption: str) -> None:
        self._progress.check()
        picture = render(chart, LIGHT, (_SCREEN_WIDTH, _SCREEN_WIDTH * aspect), _PIXELS_PER_POINT)
        self._items.append(_Figure(caption, aspect, _png(picture.pixels[..., :3])))

    def view(
        self,
        scenes: Callable[[], Sequence[Scene]],
        aspect: float,
        caption: str,
        camera: Camera | None = None,
        framed: bool = True,
    ) -> None:
        """A 3D view. Its scenes are made when it is drawn, so that only one is held at a time."""
        width = _SCREEN_WIDTH * _PIXELS_PER_POINT
        size = round(width), round(width * aspect)

        def shot() -> Shot:
            return Shot(scenes(), camera, size, pixels_per_point=_PIXELS_PER_POINT, framed=framed)

        self._items.append(_Figure(caption, aspect, shot=shot))

    def draw_views(self, progress: Progress) -> list[str]:
        """Where 3D fails, a notice takes the first missing view's place. Gives what it says."""
        views = [item for item in self._items if isinstance(item, _Figure) and item.shot]
        if not views:
            return []
        shots = (view.shot() for view in views if view.shot)
        try:
            with closing(render_shots(shots, progress)) as pictures:
                for done, view in enumerate(views):
                    progress.report("Drawing the 3D views", done / len(views))
                    view.png = _png(next(pictures))
        except NoOpenGL as error:
            missing = [view for view in views if not view.png]
            which = "The 3D views" if len(missing) == len(views) else "Some 3D views"
            words = f"{which} are left out of this report. {error.advice}"
            self._items = [_notice(words) if item is missing[0] else item for item in self._items]
            return [words]
        return []

    def flowables(self) -> Iterator[Flowable]:
        """A heading, and the sentence after it, stay on the page of what they bring in."""
        opening: list[Flowable] = []
        for item in self._resolved():
            if isinstance(item, list):
                yield KeepTogether([*opening, *item])
            elif opening and isinstance(item, _Picture):
                yield KeepTogether([*opening, item])
            elif hasattr(item, "entry") and not opening:
                opening = [item]
                continue
            elif len(opening) == 1 and getattr(item, "style", None) is page_layout.BODY:
                opening.append(item)
                continue
            elif opening and isinstance(item, CondPageBreak):
                yield from (CondPageBreak(210), *opening)
            else:
                yield from (*opening, item)
            opening = []
        yield from opening

    def _resolved(self) -> Iterator[Flowable | list[Flowable]]:
        """A list is kept together."""
        figures = count(1)
        for item in self._items:
            if item is _CONTENTS:
                is_long = len(self._entries) > _MOST_CONTENTS_LINES
                listed = (each for each in self._entries if not (is_long and each.level))
                yield from map(page_layout.ContentsLine, listed)
            elif not isinstance(item, _Figure):
                yield item
            elif item.png:
                yield _Picture(item, next(figures))

    def _add_heading(self, title: str, style: ParagraphStyle) -> None:
        level = self._level
        self._numbers[level:] = [self._numbers[level] + 1, 0][: 2 - level]
        number = ".".join(map(str, self._numbers[: level + 1]))
        key = f"place{len(self._entries)}"
        entry = ContentsEntry(key, number, printable(title, _LONGEST_TITLE), level)
        self._entries.append(entry)
        self._items.append(entry.heading(style))


def _notice(text: str) -> Flowable:
    rules: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, -1), page_layout.AMBER_WASH),
        ("LINEBEFORE", (0, 0), (0, 0), 3, page_layout.AMBER, "butt"),
        ("LEFTPADDING", (0, 0), (-1, -1), 10),
    ]
    cells = [[paragraph(text, page_layout.NOTICE)]]
    return platypus.Table(cells, [WIDTH], style=rules, spaceBefore=4, spaceAfter=8)


def _png(pixels: AnyArray) -> bytes:
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "PNG", compress_level=1)
    return stream.getvalue()

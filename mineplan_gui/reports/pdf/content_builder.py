"""What a report says, in order. Sections write to a `Story`, and need not know ReportLab."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import count
from string import ascii_uppercase
from typing import Any

from PIL import Image
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, PageBreakIfNotEmpty, Spacer

from mineplan_gui.arrays import AnyArray
from mineplan_gui.figures.charts.canvas import Chart, render
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.scene.meshes import Scene
from mineplan_gui.figures.summary import KeyFigure
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.reports.offscreen_3d import NoOpenGL, Shot, render_shots
from mineplan_gui.reports.pdf import page_layout, panels
from mineplan_gui.reports.pdf.lettering import fitted, printable
from mineplan_gui.reports.pdf.page_layout import HEIGHT, WIDTH, ContentsEntry, paragraph
from mineplan_gui.reports.pdf.tables import table_parts

_SCREEN_WIDTH = 760  # figures are drawn as in a window of this many points
_PIXELS_PER_POINT = 2.25  # about 250 to the inch on paper
_LONGEST_TITLE = 120
_MOST_ROWS_UNSPLIT = 14
_HEADING_SPACE = 20
_MOST_CONTENTS_LINES = 60  # past this, only chapters are listed
_LEAST_ASPECT, _MOST_ASPECT = 0.55, 0.9  # of a view that fills a page
_CONTENTS = object()


@dataclass
class _Figure:
    """A chart or 3D view of the report, with its caption."""

    caption: str
    aspect: float
    png: bytes = b""  # empty until a 3D view is drawn
    shot: Callable[[tuple[int, int]], Shot] | None = None
    stand_in: Callable[[], tuple[Chart, str]] | None = None


@dataclass
class _Page:
    """The items of a page that stands alone."""

    items: list[Any]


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
        self._is_numbered = True
        self._tables = count(1)
        self._letters = iter(ascii_uppercase)

    def title(self, title: str, subtitle: str) -> None:
        style = page_layout.TITLE
        self.text(fitted(title, style.fontName, style.fontSize, 1.8 * WIDTH), style)
        self.text(subtitle, page_layout.SUBTITLE)

    @contextmanager
    def page(self) -> Iterator[None]:
        """What is written within takes exactly one page, and is not numbered.

        A 3D view on it takes the room that the rest leaves, and must have a stand-in.
        """
        before, self._items, self._is_numbered = self._items, [], False
        yield
        page = _Page(self._items)
        self._items, self._is_numbered = [*before, page, PageBreakIfNotEmpty()], True
        for view in (each for each in page.items if isinstance(each, _Figure) and each.shot):
            room = HEIGHT - panels.Sheet(list(_flat(page.items))).length
            view.aspect = min(max(view.aspect + room / WIDTH, _LEAST_ASPECT), _MOST_ASPECT)

    def chapter(self, title: str) -> None:
        """The headings that follow are numbered under this one."""
        self._items.append(CondPageBreak(HEIGHT / 3))
        self._level = 0
        self._add_heading(title, page_layout.CHAPTER)
        self._items[-1].running_head = title
        self._level = 1

    def appendix(self, title: str) -> None:
        self._level = 0
        self._add_heading(f"Appendix: {title}", page_layout.HEADING, next(self._letters))
        self._items[-1].running_head = "Appendices"

    def heading(self, title: str) -> None:
        if self._is_numbered:
            self._add_heading(title, page_layout.HEADING)
        else:
            self.text(title, page_layout.HEADING)

    def contents(self) -> None:
        self.text("Technical report", page_layout.CHAPTER)
        self._items.append(_CONTENTS)

    def text(self, text: str, style: ParagraphStyle = page_layout.BODY) -> None:
        if text:
            self._items.append(paragraph(text, style))

    def bullets(self, sentences: Iterable[str]) -> None:
        self._items += [paragraph(sentence, page_layout.BULLET, "•") for sentence in sentences]
        self._items.append(Spacer(0, 3))

    def term(self, term: str, text: str, style: ParagraphStyle = page_layout.TERM) -> None:
        """A paragraph that its subject leads, in bold."""
        self._items.append(page_layout.led_paragraph(term, text, style))

    def notice(self, text: str) -> None:
        """Something that the reader must not miss."""
        self._items.append(panels.notice(text))

    def code(self, lead: str, lines: Iterable[str]) -> None:
        self._items.append([paragraph(lead), panels.code(lines)])

    def tiles(self, figures: Sequence[KeyFigure], colour: str) -> None:
        self._items.append(panels.tiles(figures, colour))

    def table(self, table: Table, note: str = "") -> None:
        self._progress.check()
        if not table.row_count:
            return
        title = printable(table.title, _LONGEST_TITLE)
        title = f"Table {next(self._tables)}. {title}" if self._is_numbered else title
        parts = list(table_parts(table))
        for place, part in enumerate(parts, 1):
            more = f", part {place} of {len(parts)}" * (len(parts) > 1)
            words = f"{table.note} {note}".strip() if place == len(parts) else ""
            after = paragraph(words, page_layout.CAPTION) if words else Spacer(0, 6)
            whole = [paragraph(title + more, page_layout.TABLE_TITLE), part, after]
            if table.row_count <= _MOST_ROWS_UNSPLIT:
                self._items.append(whole)
            else:
                self._items += [CondPageBreak(110), *whole]

    def chart(self, chart: Chart, aspect: float, caption: str) -> None:
        self._progress.check()
        self._items.append(_Figure(caption, aspect, _drawn(chart, aspect)))

    def view(
        self,
        scenes: Callable[[], Sequence[Scene]],
        aspect: float,
        caption: str,
        camera: Camera | None = None,
        framed: bool = True,
        stand_in: Callable[[], tuple[Chart, str]] | None = None,
    ) -> None:
        """A 3D view. Its scenes are made when it is drawn, so that only one is held at a time.

        `stand_in` gives a chart and its caption, for a computer that cannot draw in 3D.
        """

        def shot(size: tuple[int, int]) -> Shot:
            return Shot(scenes(), camera, size, pixels_per_point=_PIXELS_PER_POINT, framed=framed)

        self._items.append(_Figure(caption, aspect, shot=shot, stand_in=stand_in))

    def draw_views(self, progress: Progress) -> list[str]:
        """Where 3D fails, a notice takes the first missing view's place. Gives that, and why."""
        pages = (item.items if isinstance(item, _Page) else [item] for item in self._items)
        views = [each for page in pages for each in page if isinstance(each, _Figure) and each.shot]
        if not views:
            return []
        width = _SCREEN_WIDTH * _PIXELS_PER_POINT
        shots = (v.shot((round(width), round(width * v.aspect))) for v in views if v.shot)
        try:
            with closing(render_shots(shots, progress)) as pictures:
                for done, view in enumerate(views):
                    progress.report("Drawing the 3D views", done / len(views))
                    view.png = _png(next(pictures))
        except NoOpenGL as error:
            which = "Some 3D views" if views[0].png else "The 3D views"
            words = f"{which} are left out of this report."
            for view in views:
                if view.stand_in and not view.png:
                    chart, view.caption = view.stand_in()
                    view.png = _drawn(chart, view.aspect)
            missing = next((view for view in views if not view.png), None)
            self._items = [panels.notice(words) if e is missing else e for e in self._items]
            return [f"{words} {error.advice}"]
        return []

    def flowables(self) -> Iterator[Flowable]:
        """A heading, and the sentence after it, stay on the page of what they bring in."""
        opening: list[Flowable] = []
        for item in self._resolved():
            if isinstance(item, list):
                yield KeepTogether([*opening, *item])
            elif opening and isinstance(item, panels.Picture):
                least = panels.Sheet(opening).length + item.wrap(WIDTH, 0)[1] + _HEADING_SPACE
                opening[0].keepWithNext = False  # or the picture could not shrink
                yield from (CondPageBreak(least), *opening, item)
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
                yield panels.contents(list(listed))
            elif isinstance(item, _Page):
                yield panels.Sheet(list(_flat(item.items)))
            elif not isinstance(item, _Figure):
                yield item
            elif item.png:
                caption = f"Figure {next(figures)}. {item.caption}"
                yield panels.Picture(item.png, item.aspect, caption)

    def _add_heading(self, title: str, style: ParagraphStyle, letter: str = "") -> None:
        level = self._level
        self._numbers[level:] = [self._numbers[level] + 1, 0][: 2 - level]
        number = letter or ".".join(map(str, self._numbers[: level + 1]))
        key = f"place{len(self._entries)}"
        entry = ContentsEntry(key, number, printable(title, _LONGEST_TITLE), level)
        self._entries.append(entry)
        self._items.append(entry.heading(style))


def _flat(items: Iterable[Any]) -> Iterator[Flowable]:
    for item in items:
        if isinstance(item, _Figure):
            yield panels.Picture(item.png, item.aspect, item.caption)
        else:
            yield from item if isinstance(item, list) else [item]


def _drawn(chart: Chart, aspect: float) -> bytes:
    picture = render(chart, LIGHT, (_SCREEN_WIDTH, _SCREEN_WIDTH * aspect), _PIXELS_PER_POINT)
    return _png(picture.pixels[..., :3])


def _png(pixels: AnyArray) -> bytes:
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "PNG", compress_level=1)
    return stream.getvalue()

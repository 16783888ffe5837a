"""The report's fonts, and text set in whichever of them has its letters."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, partial
from hashlib import sha256
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import cast
from xml.sax.saxutils import escape

from fontTools.ttLib import TTLibError
from reportlab.pdfbase.pdfmetrics import getFont, registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.pdfgen.canvas import Canvas

from mineplan_gui.figures import fonts
from mineplan_gui.reports.pdf.truetype_copy import truetype_copy

# PDF's own fonts have no Cyrillic.
_FILES = fonts.REGULAR_FILE, fonts.BOLD_FILE, fonts.MONO_FILE
REGULAR, BOLD, MONO = (file.stem for file in _FILES)
for _file in _FILES:
    registerFont(TTFont(_file.stem, _file))


def printable(text: str, most: int | None = None) -> str:
    """One line, with accents joined to their letters, and cut in the middle if it is too long.

    >>> printable("Tajo\\tNorte\\x00 2"), printable("abcdefghij", 7)
    ('Tajo Norte 2', 'abc…hij')
    """
    text = re.sub(r"[\x00-\x20\x7f-\x9f\ud800-\udfff]+", " ", unicodedata.normalize("NFC", text))
    if most is None or len(text) <= most:
        return text.strip()
    return f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def markup(text: str) -> str:
    """The text as a ReportLab paragraph must be given it."""
    return "".join(
        f'<font name="{font}">{escape(run)}</font>' if font else escape(run)
        for run, font in _runs(text)
    )


def text_width(text: str, font: str, size: float) -> float:
    return sum(stringWidth(run, other or font, size) for run, other in _runs(text))


def fitted(text: str, font: str, size: float, room: float) -> str:
    shortened = (printable(text, most) for most in range(160, 0, -4))
    return next(each for each in shortened if text_width(each, font, size) <= room)


def draw_text(canvas: Canvas, x: float, y: float, text: str, font: str, size: float) -> None:
    line = canvas.beginText(x, y)
    for run, other in _runs(text):
        line.setFont(other or font, size)
        line.textOut(run)
    canvas.drawText(line)


def _runs(text: str) -> list[tuple[str, str]]:
    """Its stretches, each with the name of the system's font that it needs, or else with none."""
    if not (wanted := fonts.lacking(text)):
        return [(text, "")]
    font_of: dict[str, str] = {}
    for font in fonts.fallbacks(text):
        if (own := font.letters & wanted) and (embedded := _embedded(font) or _copied(font, own)):
            found = {letter for letter in wanted if ord(letter) in embedded.face.charToGlyph}
            font_of |= dict.fromkeys(found, embedded.fontName)
            wanted -= found
    return [("".join(run), name) for name, run in groupby(text, lambda each: font_of.get(each, ""))]


@cache
def _embedded(font: fonts.Font) -> TTFont | None:
    """None if it has PostScript outlines, as Noto has, or its licence forbids embedding."""
    return _registered(re.sub(r"\W", "-", font.path.name), lambda _: font.path)


@cache
def _copied(font: fonts.Font, letters: frozenset[str]) -> TTFont | None:
    """Each copy needs a name of its own, or ReportLab would take an earlier one for it."""
    text = "".join(sorted(letters))
    name = f"{re.sub(r'\W', '', font.path.stem)}-{sha256(text.encode()).hexdigest()[:12]}"
    return _registered(name, partial(truetype_copy, font.path, text))


def _registered(name: str, file_named: Callable[[str], Path | BytesIO]) -> TTFont | None:
    try:
        registerFont(TTFont(name, file_named(name)))
    except TTFError, TTLibError, OSError:
        return None
    return cast(TTFont, getFont(name))

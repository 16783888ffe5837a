"""The report's measures, colours and type. Lengths are in PDF points."""

import re
import unicodedata
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from mineplan_gui.figures.palette import LIGHT

MARGIN = 20 * mm
WIDTH = A4[0] - 2 * MARGIN
INK, RULE = HexColor(LIGHT.text), HexColor(LIGHT.grid)
FAINT, NAVY, WASH = HexColor("#59626B"), HexColor("#16395B"), HexColor("#F1F4F8")
AMBER, AMBER_WASH = HexColor("#B86E00"), HexColor("#FDF5E4")

# PDF's own fonts have no Cyrillic.
REGULAR, BOLD, MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"
for _name in (REGULAR, BOLD, MONO):
    registerFont(TTFont(_name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{_name}.ttf")))


def _style(size: float, font: str = REGULAR, **more: Any) -> ParagraphStyle:
    usual: dict[str, Any] = {"leading": 1.4 * size, "textColor": INK, "allowWidows": 0}
    usual["bulletFontName"] = font
    return ParagraphStyle("", fontName=font, fontSize=size, bulletFontSize=size, **usual | more)


TITLE = _style(21, BOLD, textColor=NAVY, leading=25, spaceAfter=4)
SUBTITLE = _style(9, textColor=FAINT, spaceAfter=6)
CHAPTER = _style(16, BOLD, textColor=NAVY, leading=20, spaceAfter=8, keepWithNext=1)
HEADING = _style(12.5, BOLD, textColor=NAVY, spaceBefore=16, spaceAfter=5, keepWithNext=1)
LEAD = _style(11, BOLD, spaceBefore=14, spaceAfter=9)
BODY = _style(9, spaceAfter=6)
BULLET = _style(9, spaceAfter=3, leftIndent=12)
CAPTION = _style(7.5, textColor=FAINT, spaceBefore=4, spaceAfter=10)
TABLE_TITLE = _style(8.5, BOLD, textColor=NAVY, spaceBefore=8, spaceAfter=4)
TERM = _style(9, BOLD, spaceBefore=2)
CELL = _style(7.5, leading=9.5)
CELL_RIGHT = _style(7.5, leading=9.5, alignment=TA_RIGHT)
COLUMN = _style(7.5, BOLD, leading=9.5, textColor=HexColor("#FFFFFF"))
COLUMN_RIGHT = ParagraphStyle("", COLUMN, alignment=TA_RIGHT)
TILE_FIGURE = _style(16, BOLD, leading=21)
TILE_LABEL = _style(7.5, textColor=FAINT)
NOTICE = _style(8.5)
CODE = _style(7, MONO, leading=9.5)


def printable(text: str, most: int | None = None) -> str:
    """One line, with accents joined to their letters, and cut in the middle if it is too long.

    >>> printable("Tajo\\tNorte\\x00 2"), printable("abcdefghij", 7)
    ('Tajo Norte 2', 'abc…hij')
    """
    text = re.sub(r"[\x00-\x20\x7f-\x9f\ud800-\udfff]+", " ", unicodedata.normalize("NFC", text))
    if most is None or len(text) <= most:
        return text.strip()
    return f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def paragraph(text: str, style: ParagraphStyle = BODY, bullet: str | None = None) -> Paragraph:
    """ReportLab reads markup in a paragraph, so all text goes through here. Lines are kept."""
    lines = (escape(printable(line)) for line in text.split("\n"))
    unbroken = re.sub(r"(?<=\d) (?=(%|[kM]?t|k|M)(\W|$))", "\u00a0", "<br/>".join(lines))
    return Paragraph(unbroken, style, bullet)

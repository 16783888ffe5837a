"""TrueType copies of letters from fonts with PostScript outlines, which ReportLab cannot embed.

Noto CJK, the usual font for Chinese, Japanese and Korean on Linux, is one.
"""

from collections.abc import Iterable
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

_TOLERANCE = 0.001  # of an em


def truetype_copy(path: Path, letters: Iterable[str], name: str) -> BytesIO:
    """A font file that holds these letters alone, on the same terms of embedding."""
    source = _opened(path)
    glyph_of, shapes, em = source.getBestCmap(), source.getGlyphSet(), source["head"].unitsPerEm
    wanted = {code: glyph_of[code] for code in map(ord, letters) if code in glyph_of}
    glyphs = {}
    for glyph in (".notdef", *wanted.values()):
        pen = TTGlyphPen(None)
        shapes[glyph].draw(Cu2QuPen(pen, _TOLERANCE * em, reverse_direction=True))
        glyphs[glyph] = pen.glyph()
    builder, file = FontBuilder(em), BytesIO()
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(wanted)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({glyph: source["hmtx"][glyph] for glyph in glyphs})
    builder.setupHorizontalHeader(ascent=source["hhea"].ascent, descent=source["hhea"].descent)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupOS2(fsType=source["OS/2"].fsType)
    builder.setupPost()
    builder.save(file)
    file.seek(0)
    return file


@cache
def _opened(path: Path) -> Any:
    return TTFont(BytesIO(path.read_bytes()), fontNumber=0)

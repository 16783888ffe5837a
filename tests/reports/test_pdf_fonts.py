"""Chinese, Japanese and Korean names, in fonts that are made here under the system's names."""

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection

from mineplan_gui.figures import fonts
from mineplan_gui.figures.charts.canvas import render
from mineplan_gui.figures.palette import LIGHT
from tests.figures.subjects import result_of
from tests.reports.test_pdf import project_of, quick, reported, words  # noqa: F401

NAME = "金山 상동 <b>"


def font_with(letters, family, is_truetype=True):
    """Each letter is a black square."""
    pen = TTGlyphPen(None) if is_truetype else T2CharStringPen(1000, None)
    builder = FontBuilder(1000, isTTF=is_truetype)
    pen.moveTo((0, 0))
    for corner in ((0, 900), (900, 900), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "square"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "square"))
    if is_truetype:
        builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    else:
        builder.setupCFF(family, {}, dict.fromkeys((".notdef", "square"), pen.getCharString()), {})
    builder.setupHorizontalMetrics(dict.fromkeys((".notdef", "square"), (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": family})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    return builder.font


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The system's fonts: none as yet."""
    monkeypatch.setattr(fonts, "_folders", lambda: [tmp_path])
    fonts._installed.cache_clear()
    yield tmp_path
    fonts._installed.cache_clear()


@pytest.fixture
def installed(folder):
    collection = TTCollection()
    collection.fonts = [font_with("金山の A", "MadeChinese")]
    collection.save(folder / "MSYH.TTC")
    font_with("金山の", "MadeJapanese").save(folder / "ipag.ttf")
    font_with("상동", "MadeKorean").save(folder / "malgun.ttf")
    (folder / "meiryo.ttc").write_text("damaged")


@pytest.mark.usefixtures("installed", "quick")
def test_names_print_in_the_system_s_fonts(tmp_path):
    reader = reported(project_of(result_of("one block"), [NAME, "Other"]), tmp_path)
    assert words(reader.pages[0]).startswith(NAME)
    assert words(reader.pages[1]).count(NAME) >= 2  # in the table and the running head
    assert f'name = "{NAME}"' in words(*reader.pages[-2:])
    used = str([font.get_object() for font in reader.pages[0]["/Resources"]["/Font"].values()])
    assert "MadeChinese" in used
    assert "MadeKorean" in used


@pytest.mark.usefixtures("installed")
def test_charts_and_3d_titles_take_the_font_that_fits():
    def title(figure, _):
        figure.text(0.1, 0.3, "金상", size=40, weight="bold")

    is_black = render(title, LIGHT, (200, 100)).pixels[..., 0] < 60
    assert np.count_nonzero(is_black) == pytest.approx(2 * 48**2, rel=0.1)
    assert [fonts.fallbacks(text)[0].family for text in ("金山", "金の山")] == [
        "MadeChinese",
        "MadeJapanese",
    ]
    assert fonts.one_file_for("A 金の山", bold=True).name == "MSYH.TTC"
    assert fonts.one_file_for("Карьер", bold=True) == fonts.BOLD_FILE


@pytest.mark.usefixtures("quick")
def test_a_font_with_postscript_outlines_serves_too(folder):
    collection = TTCollection()
    collection.fonts = [font_with("金山상동", "MadeNoto", is_truetype=False)]
    collection.save(folder / "NotoSansCJK-Regular.ttc")
    reader = reported(project_of(result_of("one block"), [NAME, "山 alone"]), folder)
    assert words(reader.pages[0]).startswith(NAME)
    assert "山 alone" in words(reader.pages[1])


@pytest.mark.usefixtures("quick")
def test_with_no_such_font_the_report_is_still_written(folder):
    reader = reported(project_of(result_of("one block"), [f"Pit {NAME}"]), folder)
    assert words(reader.pages[0]).startswith("Pit ")
    assert fonts.one_file_for(NAME, bold=False) == fonts.REGULAR_FILE

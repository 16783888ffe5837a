"""What leaves the window, read back by other libraries."""

import csv
from xml.etree import ElementTree

import ezdxf
import numpy as np
import openpyxl
import pytest
from PIL import Image
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from mineplan_gui.reports import workbook
from tests.app.driving import PRICE, press_in


def sized(width, height, button="Save…"):
    def answer(dialog):
        for side, pixels in zip(dialog.sides, (width, height), strict=True):
            side.setValue(pixels)
        press_in(dialog, button)

    return answer


def test_a_chart_is_white_at_the_size_asked_even_in_the_dark_theme(solved, tmp_path):
    solved.press("theme.dark")
    solved.context.workspace.rename_scenario(1, "=1+1 <b>Año")
    solved.turn_to(solved.window.pit_by_pit)
    solved.answer(sized(1001, 777), tmp_path / "a", "Save…", tmp_path / "a.svg")
    solved.press("screenshot")
    solved.press("screenshot")
    picture = Image.open(tmp_path / "a.png")
    assert (picture.size, picture.getpixel((1000, 0))) == ((1001, 777), (255, 255, 255))
    assert "=1+1 <b>Año: Pit by pit" in "".join(
        ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    )

    solved.press("copy_picture")
    assert QGuiApplication.clipboard().image().size().toTuple() == (1001, 777)
    solved.press("theme.light")


def test_3d_pictures_viewpoints_and_the_dig(solved_in_3d, tmp_path):
    driver = solved_in_3d
    (folder := tmp_path / "views").mkdir()
    for command, name in (("look.Plan", "From above"), ("look.Looking north", "S/N")):
        driver.press(command)
        driver.answer(name)
        driver.press("save_viewpoint")
    driver.answer(sized(640, 360), folder, sized(480, 320), tmp_path / "dig")
    driver.press("save_viewpoints")
    driver.press("save_dig")

    above, level = (np.asarray(Image.open(path)) for path in sorted(folder.iterdir()))
    assert above.shape == level.shape == (360, 640, 3)
    assert (above != level).any(axis=2).mean() > 0.05
    assert Image.open(tmp_path / "dig.gif").n_frames == len(driver.result.stochastic.phases) + 1


def test_data_has_the_windows_totals(solved, tmp_path):
    solved.answer(tmp_path / "blocks", tmp_path / "pit", tmp_path / "pit.obj")
    for command in ("export_blocks", "export_stochastic", "export_conventional"):
        solved.press(command)
    with (tmp_path / "blocks.csv").open(encoding="utf-8-sig") as stream:
        mined = [row for row in csv.DictReader(stream) if row["stochastic_phase"] != "0"]
    shown = next(c for c in solved.table("Phases").columns if c.title == "Rock").cells[-1]
    assert sum(float(row["tonnes"]) for row in mined) == pytest.approx(shown)
    assert len(ezdxf.readfile(tmp_path / "pit.dxf").modelspace()) > 0
    assert "\nv " in (tmp_path / "pit.obj").read_text()

    (points := tmp_path / "Base_pit.str").write_text("old")
    for answer, rows in (("Cancel", "old"), ("Replace", "Base_pit,")):
        solved.answer(tmp_path / "Base, pit.dtm", answer)
        solved.press("export_stochastic")
        assert points.read_text().startswith(rows)
    assert (tmp_path / "Base_pit.dtm").read_text().startswith("Base_pit.str,")


def test_the_scenarios_of_a_report_are_chosen(solved, tmp_path):
    solved.press("duplicate")
    solved.rename("High price")
    solved.type(PRICE, "13")
    solved.press("run")

    def only_the_second(dialog):
        dialog.list.item(0).setCheckState(Qt.CheckState.Unchecked)
        dialog.accept()

    solved.answer(only_the_second, tmp_path / "report", "OK", tmp_path / "book")
    solved.press("report")
    solved.press("export_workbook")
    assert "High price" in PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    cells = {
        c
        for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx")
        for row in sheet.values
        for c in row
    }
    assert all(any(name in str(cell) for cell in cells) for name in solved.names)


def test_an_export_can_be_cancelled_and_never_replaces_the_model(solved, study, hold, tmp_path):
    gate, model = hold(workbook, "write_workbook"), study.with_name("model.csv").read_bytes()
    solved.answer(tmp_path / "book", study.with_name("model.csv"))
    solved.press("export_workbook", wait=False)
    gate.wait_for()
    solved.press("cancel")
    assert not (tmp_path / "book.xlsx").exists()

    solved.press("export_blocks")
    assert "A scenario reads this file" in solved.window.banner.text
    assert study.with_name("model.csv").read_bytes() == model

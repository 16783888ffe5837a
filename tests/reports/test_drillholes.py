from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

from mineplan_gui.cli import main
from mineplan_gui.figures.drillholes.verdict import verdict
from mineplan_gui.reports.pdf import content_builder
from tests.figures.drilled import OXIDE, drilled_study, read
from tests.reports.reading_workbooks import rows_of
from tests.reports.test_pdf import ON_SCREEN


@pytest.fixture
def path(tmp_path):
    return drilled_study(tmp_path)


def test_simulate_prints_the_remarks_the_populations_and_the_verdict(path, capsys):
    assert main(["simulate", str(path), "--out", str(path.parent / "out")]) == 0
    lines, model = capsys.readouterr().out.splitlines(), read(path)[1]
    assert {*model.simulation.remarks, *verdict(model).sentences} <= set(lines)
    first = model.simulation.populations[0]
    assert ["Au", "fresh", str(first.composites)] in [line.split()[:3] for line in lines]


def test_a_run_its_report_and_its_workbook_give_the_verdict(path, capsys, monkeypatch):
    monkeypatch.setenv("MINEPLAN_NO_3D", "1")
    blank = SimpleNamespace(pixels=np.zeros((2, 2, 4), np.uint8))
    monkeypatch.setattr(content_builder, "render", lambda *_: blank)
    out = path.parent / "out"
    assert main(["run", str(path), "--out", str(out), "--report"]) == 0
    found = verdict(read(path)[1], {"au": "g/t", "cu": "%"})
    assert found.headline in capsys.readouterr().out

    pages = [" ".join(page.extract_text().split()) for page in PdfReader(out / "report.pdf").pages]
    assert f"simulated the realizations from drillholes. {found.headline}" in pages[1]
    start = next(n for n, page in enumerate(pages) if found.sentences[1] in page)
    section = " ".join(pages[start - 1 : start + 2])
    for said in (*found.sentences, "Ore far from data", OXIDE, "70 / 70", "clockwise from north"):
        assert said in section
    whole = " ".join(pages)
    assert "1 interval overlaps" in whole
    assert "DH0" not in whole
    assert not ON_SCREEN.findall(whole.partition("Appendix: reproducing the results This")[0])
    assert "Assay column (Cu) cu" in whole

    book = openpyxl.load_workbook(out / "report.xlsx")
    assert rows_of(book, "Notes", About="Drillhole findings", Hole="DH0", Line=11)
    assert rows_of(book, "Notes", About="The simulation", Note=found.headline)

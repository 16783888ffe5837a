"""Conceptual designs in the report and the workbook."""

from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

from mineplan_gui.figures.tables.pit_design import CAVEAT, design_findings
from mineplan_gui.progress import Progress
from mineplan_gui.reports.pdf import content_builder
from mineplan_gui.reports.report_files import report_files, write_deliverables
from tests.figures.designed import designed_result
from tests.project.making import project_of
from tests.reports.reading_workbooks import amounts, rows_of


def test_the_deliverables_have_the_designs(tmp_path, monkeypatch):
    monkeypatch.setenv("MINEPLAN_NO_3D", "1")
    blank = SimpleNamespace(pixels=np.zeros((2, 2, 4), np.uint8))
    monkeypatch.setattr(content_builder, "render", lambda *_: blank)
    result = designed_result()
    write_deliverables(project_of(result), tmp_path, Progress())
    assert {path.name for path in tmp_path.iterdir()} == set(report_files(result.study))
    assert (tmp_path / "conventional-design.dxf").exists()

    pages = PdfReader(tmp_path / "report.pdf").pages
    words = " ".join(" ".join(page.extract_text().split()) for page in pages)
    for said in (CAVEAT, *design_findings(result), "Inter-ramp", "Exit", "P10 to P90"):
        assert said in words
    assert "Benches are 10 m high, with berms of 3 m. Ramps are 8 m wide, at 15 %." in words
    first = " ".join(pages[0].extract_text().split())
    assert "conceptual design with benches and ramps" in first
    assert "M with benches and ramps)" in first

    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    rows = rows_of(book, "Designs by realization", Design="Conventional")
    expected = result.table("reconciliation").query("design == 'conventional'")
    assert amounts(rows, "Value, lost") == pytest.approx(expected.value_lost.to_numpy())
    assert [row["Realization"] for row in rows[:3]] == ["E-type", 1, 2]
    ramps = result.table("ramps").groupby(["design", "phase", "ramp"])
    assert len(rows_of(book, "Ramps")) == ramps.ngroups

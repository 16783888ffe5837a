"""From a planner's own file to a pit, through the import dialog."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from mineplan_gui.app.importing import dialog as dialog_module
from tests.app.driving import rows_of
from tests.formats.reading import as_csv, box
from tests.shared_data import shared_file


@pytest.fixture
def importing(launch, tmp_path):
    driver = launch()
    driver.window.pages.setCurrentWidget(driver.window.scene)

    def start(path, content=None):
        if content is not None:
            (path := tmp_path / path).write_text(content)
        driver.open(path)
        return driver, driver.importer

    return start


def enter(driver, key, *texts):
    boxes = driver.importer.options.rows[key].editor.inputs
    for line, text in zip(boxes, texts, strict=True):
        line.setText(text)
    QTest.keyClick(boxes[-1], Qt.Key.Key_Return)
    driver.settle()


def roles(dialog):
    listing = dialog.columns
    return {
        listing.item(n, 0).text(): listing.role(n).currentText() for n in range(listing.rowCount())
    }


def test_guesses_totals_and_a_pit(importing):
    rows = [[*row[:3], 2.5, "oxide", row[3], -99 if row[3] == 0 else 10] for row in box()]
    driver, dialog = importing("my model.csv", as_csv("XC,YC,ZC,SG,Rock,AU1,AU2", rows))
    assert roles(dialog) == {
        **{f"{axis.upper()}C": f"Centre {axis}" for axis in "xyz"},
        "SG": "Density",
        "Rock": "Other",
        "AU1 … AU2 (2)": "Grade",
    }
    assert "4 × 3 × 2 blocks of 10 × 10 × 10 m" in dialog.findings.facts.text()
    assert "24 blocks, 60,000 t, 2 realizations" in dialog.findings.facts.text()
    totals = rows_of(dialog.findings.totals.table)["Au (g/t)"]
    assert totals == pytest.approx([0, (276 + 230) / 47, 23, 47, 1])
    assert "1 missing Au grade" in dialog.findings.banner.text
    assert dialog.rows.table.columns[5].cells[0] == "oxide"
    assert driver.project is None

    driver.finish_import()
    assert driver.names == ["my model"]
    assert not driver.window.isWindowModified()
    driver.press("run")
    assert driver.result.stochastic.phase_blocks.sum() == 23  # all but the barren one


def test_roles_and_units_can_be_changed(importing):
    rows = [[*row[:3], 9000, 0.5, 0.7] for row in box()]
    driver, dialog = importing("a.csv", as_csv("along,across,up,wt,m1,m2", rows))
    assert not dialog.import_button.isEnabled()
    for place, title in enumerate(("Centre x", "Centre y", "Centre z", "Tonnage")):
        driver.choose(dialog.columns.role(place), title)
    dialog.one_by_one.setChecked(True)
    driver.choose(dialog.columns.role(5), "Other")
    element = dialog.columns.cellWidget(4, 2)
    driver.type(element.lineEdit(), "cu")
    driver.choose(dialog.columns.cellWidget(4, 3), "ppm")
    assert "far below that of any mine" in dialog.findings.banner.text
    driver.choose(dialog.columns.cellWidget(4, 3), "%")
    driver.finish_import()

    study = driver.project.current.study
    assert (study.model.centres, study.model.grades) == (("along", "across", "up"), {"cu": "m1"})
    assert study.economics.elements["cu"].grade_unit == "%"
    assert driver.context.model.tonnes.sum() == 24 * 9000
    assert driver.window.isWindowModified()


def test_a_block_size_is_asked_for(importing):
    rows = [[*((n + 5) // 10 for n in row[:3]), 1.5] for row in box()]
    driver, dialog = importing("a.csv", as_csv("IX,IY,IZ,Au", rows))
    assert dialog.findings.banner.is_error
    assert dialog.options.rows["grid.size"].editor.control.property("flagged")
    enter(driver, "grid.size", "20", "twenty", "5")
    assert dialog.options.rows["grid.size"].problem.text()
    enter(driver, "grid.size", "20", "20", "5")
    driver.finish_import()
    grid = driver.context.model.grid
    assert (grid.size, grid.count) == ((20, 20, 5), (4, 3, 2))


def test_several_files_are_realizations(importing, tmp_path):
    for number in (1, 2, 10):
        rows = [[*row[:3], number] for row in box()]
        (tmp_path / f"sim{number}.csv").write_text(as_csv("x,y,z,au", rows))
    driver, dialog = importing(tmp_path / "sim2.csv")
    assert "1 realization." in dialog.findings.facts.text()
    driver.click(dialog.all_files)
    driver.finish_import()
    assert driver.context.model.grades["au"][:, 0].tolist() == [1, 2, 10]
    assert driver.names == ["sim"]


def test_a_sheet_is_chosen(importing, tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    for name, grade in (("North", 1), ("South", 2)):
        sheet = book.create_sheet(name)
        for row in (["x", "y", "z", "au"], *([*row[:3], grade] for row in box())):
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    driver, dialog = importing(tmp_path / "a.xlsx")
    driver.choose(dialog.part, "South")
    driver.finish_import()
    assert set(driver.context.model.grades["au"][0]) == {2}


def test_cancelling_while_it_reads_keeps_what_was_open(solved, hold, study):
    project, gate = solved.project, hold(dialog_module, "preview")
    solved.window.documents.open(study.with_name("model.csv"))
    gate.wait_for()
    solved.importer.reject()
    solved.settle()
    assert solved.project is project
    assert gate.passed == 0


def test_mistyped_rows_are_named_and_dropped(importing):
    driver, dialog = importing(shared_file("files/copper-semicolons.csv"))
    assert all(line in dialog.findings.banner.text for line in ("12", "16"))
    driver.click(dialog.findings.drop)
    driver.finish_import()
    assert driver.context.model.grid.size == (16, 16, 16)
    assert len(driver.context.model.listed) == 70_930


def test_headerless_files_of_metal(importing):
    driver, dialog = importing(shared_file("files/alto-los-andes/Scenario00.txt"))
    driver.click(dialog.all_files)
    enter(driver, "grid.size", "20", "20", "15")
    assert "each block's metal" in dialog.findings.banner.text
    holds = dialog.options.rows["grades_as"].editor.control
    holds.setCurrentText("Metal")
    driver.finish_import()
    model = driver.context.model
    assert (model.realizations, len(model.listed)) == (10, 1531)
    assert model.grades["au"].max() < 1

    # In %, the same columns are tonnes of metal: the model is read again.
    driver.choose(driver.window.settings.editor("economics.elements.au.grade_unit"), "%")
    driver.window.settings.commit()
    driver.settle()
    assert driver.context.model.grades["au"] == pytest.approx(100 * model.grades["au"])

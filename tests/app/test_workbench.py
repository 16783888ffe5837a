"""Scenarios, selection, the camera, tables and menus."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from mineplan_gui import run_study
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.settings.phases import Phases
from tests.app.driving import LEFT, NO_3D, PRICE, SETTINGS
from tests.planning.building import deposit
from tests.planning.on_disk import saved


def test_a_planners_day(solved_in_3d, launch, tmp_path):
    driver = solved_in_3d
    driver.press("duplicate")
    driver.rename("High price")
    driver.type(PRICE, "14")
    driver.press("run")
    compared = {column.title: column.cells for column in driver.table("Scenarios").columns}
    assert compared["Settings that differ"] == ["Price of Au: 10 $/g", "Price of Au: 14 $/g"]
    (base, high), (_, change) = compared["Mean NPV"], compared["Change"]
    assert high > base
    assert change == pytest.approx(high / base - 1)

    driver.press("mode.single")
    driver.press("preset.pit")
    driver.press("look.Plan")
    view, grid = driver.window.scene.view, driver.result.model.grid
    mined = np.flatnonzero(driver.result.stochastic.phase)
    cell = int(mined[mined >= 2 * grid.count[0] * grid.count[1]][0])  # on the pit's floor
    view.grabFramebuffer()
    ((right, up),) = view.viewpoint.project(grid.centres(np.array([cell])) - (0, 0, 5))
    span = min(view.width(), view.height())
    driver.click(view, view.rect().center() + QPoint(round(right * span), round(-up * span)))
    assert driver.context.viewing.view.block == cell
    facts = driver.window.block.facts
    assert facts["Stochastic"].startswith(f"phase {driver.result.stochastic.phase[cell]}")
    assert driver.window.block.histogram.picture

    driver.save_as(tmp_path / "day.mineplan")
    assert driver.window.close()
    for name in ("model.csv", "study.toml"):
        (tmp_path / name).unlink()
    again = launch()
    again.open(tmp_path / "day.mineplan")
    assert (again.names, again.price) == (["Synthetic", "High price"], 14)
    assert {c.title: c.cells for c in again.table("Scenarios").columns} == compared
    again.context.viewing.change(block=cell)
    again.settle()
    assert again.window.block.facts == facts
    again.type(PRICE, "15")
    again.press("run")
    assert again.project.status(again.project.current) == "current"


def test_every_kind_of_edit_is_undone_and_redone(solved_in_3d):
    driver, window = solved_in_3d, solved_in_3d.window

    def pick_final_pit():
        driver.turn_to(window.pit_by_pit)
        driver.click_chart(window.pit_by_pit, 30)
        driver.click(window.pit_by_pit.make_final)

    def state():
        project = driver.project
        shown = window.settings.editor(PRICE).text(), len(driver.marks)
        return project.scenarios, project.viewpoints, shown

    driver.answer("Ramp")
    states = [state()]
    for edit in (
        lambda: driver.type(PRICE, "12"),
        lambda: driver.press("duplicate"),
        lambda: driver.rename("R&D <b>"),
        lambda: driver.type("phases.count", "2"),
        lambda: driver.press("save_viewpoint"),
        lambda: driver.submenu("Delete viewpoint")["Ramp"].trigger(),
        pick_final_pit,
        lambda: driver.press("new"),
        lambda: driver.press("delete"),
    ):
        edit()
        driver.settle()
        assert state() != states[-1]
        states.append(state())
    for command, expected in (("undo", states[-2::-1]), ("redo", states[1:])):
        for each in expected:
            driver.press(command)
            assert state() == each
        assert not window.commands[command].isEnabled()
        assert window.isWindowModified() == (command == "redo")


def test_picking_the_final_pit_and_phases_on_the_graph(solved):
    page, shell = solved.window.pit_by_pit, solved.result.shells.shell
    automatic = solved.result.phase_shells
    solved.choose(solved.window.comparison_picker.sides[0], "Conventional")
    solved.turn_to(page)
    solved.click_chart(page, 10)
    solved.click(page.make_final)
    assert solved.result.study.phases == Phases(count=3, conventional_pit=10)
    assert np.array_equal(solved.result.conventional.phase > 0, (shell > 0) & (shell <= 10))

    grouped = solved.result.phase_shells
    assert 5 not in grouped
    solved.click_chart(page, 5)
    solved.click(page.end_phase)
    assert solved.result.study.phases == Phases(count=3, shells=tuple(sorted({*grouped, 5})))
    solved.click(page.end_phase)
    assert solved.result.phase_shells == grouped
    solved.click_chart(page, 12)
    solved.click(page.make_final)
    assert solved.result.study.phases == Phases(count=3, shells=(*grouped[:-1], 12))
    solved.click(page.automatic)
    assert solved.result.phase_shells == automatic


def test_a_selection_is_shared_everywhere(solved_in_3d):
    driver, window = solved_in_3d, solved_in_3d.window

    def selected():
        rows = window.tables.view.selectionModel().selectedRows()
        return [index.row() + 1 for index in rows], window.dig_bar.slider.value()

    driver.table("Phases")
    driver.click_row(1)
    assert selected() == ([2], 2)
    assert any("phase 2 of 3" in text for text in driver.scene_texts())
    driver.press("dig.back")
    assert selected() == ([1], 1)

    driver.table("Shells")
    driver.turn_to(window.pit_by_pit)
    driver.choose(window.pit_by_pit.design, "Conventional")
    driver.click_chart(window.pit_by_pit, 6)
    driver.turn_to(window.scene)
    assert driver.look.dig == Dig("shell", 6)
    assert selected() == ([6], 6)
    assert any("shell 6 of 12" in text for text in driver.scene_texts())


def test_the_camera_stays_put_and_viewpoints_are_saved(solved_in_3d, tmp_path):
    driver, view = solved_in_3d, solved_in_3d.window.scene.view

    def camera():
        view.grabFramebuffer()
        return view.viewpoint, view.renderers[0].GetActiveCamera().GetPosition()

    driver.press("duplicate")
    driver.type(PRICE, "14")
    framed = camera()
    QTest.mousePress(view, LEFT, pos=QPoint(100, 100))
    QTest.mouseMove(view, QPoint(160, 120))
    QTest.mouseRelease(view, LEFT, pos=QPoint(160, 120))
    QTest.keyClick(view, Qt.Key.Key_Plus)
    chosen = camera()
    assert chosen[0].bearing != framed[0].bearing
    driver.press("run")
    high = driver.scene_texts()
    driver.click_scenario(0)
    assert driver.scene_texts() != high
    assert camera() == chosen

    driver.answer("North wall")
    driver.press("save_viewpoint")
    driver.save_as(tmp_path / "a.mineplan")
    driver.open(tmp_path / "a.mineplan")
    assert camera() != chosen
    driver.submenu("Go to viewpoint")["North wall"].trigger()
    assert camera() == chosen


def test_sections_work_without_opengl(launch, study):
    solved = launch()
    solved.open(study)
    solved.press("run")
    window, page = solved.window, solved.window.sections
    assert window.pages.currentWidget() is page
    position, pixels = page.position.value(), page.view.picture.pixels
    QTest.keyClick(page.view, Qt.Key.Key_Up)
    solved.settle()
    assert page.position.value() == position + 1
    assert not np.array_equal(page.view.picture.pixels, pixels)

    solved.click_chart(page, *page.slice.corners.mean(axis=0) + 5)
    facts = window.block.facts
    assert (facts["Easting"], facts["Elevation"]) == ("615,925.00 m", "785.00 m")
    solved.turn_to(window.scene)
    assert NO_3D in window.scene.notice.text()
    assert not window.commands["fit"].isEnabled()


def test_ctrl_c_copies_rows_for_a_spreadsheet(solved):
    def copied(*keys):
        QApplication.clipboard().clear()
        QTest.keyClick(view, Qt.Key.Key_C, *keys)
        return [line.split("\t") for line in QApplication.clipboard().text().splitlines()]

    table, view, held = solved.table("Phases"), solved.window.tables.view, Qt.KeyboardModifier
    solved.click_row(1)
    headings, row = copied(held.ControlModifier)
    assert headings == [column.heading for column in table.columns]
    tonnes = solved.result.stochastic.phases.tonnes[1]
    place = next(n for n, column in enumerate(table.columns) if column.cells[1] == tonnes)
    assert float(row[place].replace(",", ".")) * table.columns[place].unit.divisor == (
        pytest.approx(tonnes)
    )
    assert len(copied(held.ControlModifier | held.ShiftModifier)) == 1 + 3 + 1


def test_exports(solved, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    solved.type(PRICE, "13")
    solved.press("run")
    solved.turn_to(solved.window.sections)
    solved.answer(out / "high", out, "Save…", out / "section")
    for command in ("export_study", "export_results", "screenshot"):
        solved.press(command)
    assert run_study(out / "high.toml").summary() == solved.result.summary()
    assert (out / "summary.json").exists()
    assert (out / "section.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["summary.json", "blocks.csv"])
def test_result_files_replace_nothing_unasked(solved, tmp_path, name):
    (tmp_path / name).write_text("the planner's own")
    solved.answer(tmp_path, "Cancel")
    solved.press("export_results")
    assert name in solved.dialogs.asked[-1]
    assert (tmp_path / name).read_text() == "the planner's own"


def test_result_files_never_replace_the_model(opened, tmp_path):
    opened.open(saved(tmp_path, deposit(), "blocks.csv", **SETTINGS))
    model = (tmp_path / "blocks.csv").read_bytes()
    opened.press("run")
    opened.answer(tmp_path)
    opened.press("export_results")
    assert "blocks.csv" in opened.window.banner.text
    assert (tmp_path / "blocks.csv").read_bytes() == model


def _in_menus(menu):
    for action in menu.actions():
        yield from _in_menus(action.menu()) if action.menu() else [action]


@pytest.mark.parametrize("stage", ["empty", "opened", "solved_in_3d"])
def test_every_command_can_be_chosen(request, launch, stage):
    driver = launch() if stage == "empty" else request.getfixturevalue(stage)
    window, used = driver.window, set()
    assert set(window.commands.values()) <= set(_in_menus(window.menuBar()))
    shortcuts = [key.toString() for a in window.commands.values() for key in a.shortcuts()]
    assert len(shortcuts) == len(set(shortcuts))

    # Those that have tests of their own, and would change the stage.
    elsewhere = {"example", "quit", "cancel", "save_viewpoints", "copy_picture", "edit_holes"}
    elsewhere |= {"export_stochastic_design", "export_conventional_design"}
    elsewhere |= {"run", "run_all"} if stage == "opened" else set()
    for _ in range(2):  # some commands are enabled by later ones
        for name, action in window.commands.items():
            if action.isEnabled() and name not in used | elsewhere:
                used.add(name)
                driver.answer(None)
                driver.press(name)
                driver.dialogs.answers.clear()
                for dialog in window.findChildren(QDialog):
                    dialog.close()
    assert not (window.banner.text and window.banner.is_error)
    if stage == "solved_in_3d":
        assert used | elsewhere == set(window.commands)
    else:
        assert "open" in used
        assert not used & {"check", "export_results"}
    driver.answer(*["Don't save"] * window.isWindowModified())
    driver.press("quit", wait=False)
    assert not window.isVisible()


def test_theme_and_layout_are_remembered(launch):
    first = launch()
    for command in ("theme.dark", "dock.tables", "rerun"):
        first.press(command)
    first.window.close()
    window = launch().window
    assert window.palette().window().color().lightness() < 100
    assert window.docks["tables"].isHidden()
    assert window.commands["rerun"].isChecked()

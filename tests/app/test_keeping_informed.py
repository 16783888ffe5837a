"""What the window says stays true, and stays in sight for as long as it matters."""

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from mineplan_gui.app import window as window_module
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.settings.widgets import HelpArea
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.settings.editing import with_values
from tests.app.driving import NO_3D, PRICE, wait_until
from tests.planning.building import deposit, study_of


@pytest.mark.parametrize("spare", [0, 200])
def test_the_first_start_is_maximized_on_a_small_screen(qapp, tmp_path, monkeypatch, spare):
    room = QGuiApplication.primaryScreen().availableSize()
    monkeypatch.setattr(window_module, "_FIRST_SIZE", room - QSize(spare, spare))
    window = window_module.Window(Preferences(tmp_path), NO_3D)
    is_maximized, height = window.isMaximized(), window.height()
    window.shut_down()
    window.deleteLater()
    assert is_maximized == (not spare)
    assert height < room.height()


def test_a_bad_model_path_stays_in_sight_until_it_is_mended(opened, tmp_path):
    window, path = opened.window, opened.window.settings.editor("model.path").text()

    def told():
        return ["no such file" in text for text in (window.banner.text, flag.text())]

    flag = window.settings.row("model.path").problem
    opened.type("model.path", "gone.csv")
    opened.save_as(tmp_path / "a.mineplan")
    assert told() == [True, True]
    opened.open(tmp_path / "a.mineplan")
    assert told() == [True, True]
    assert window.settings.findChild(HelpArea).title.text() == ""
    opened.type("model.path", path)
    assert told() == [False, False]
    assert opened.context.model is not None


def test_run_is_not_asked_for_while_it_runs(solved, hold):
    warning, gate = solved.window.comparison_picker.warning, hold()
    solved.type(PRICE, "12")
    solved.press("run", wait=False)
    gate.wait_for()
    wait_until(lambda: warning.text() == "Updating…", 5)
    solved.press("cancel")
    assert warning.text() == "Out of date: press Run"


def test_a_name_being_typed_outlasts_a_refresh(solved):
    tree = solved.window.scenarios.tree
    solved.press("rename")
    editor = tree.findChildren(QLineEdit)[-1]
    for step, letter in enumerate("Low"):
        QTest.keyClicks(editor, letter)
        solved.context.viewing.select(Dig("phase", step))
        solved.settle()
    QTest.keyClick(editor, Qt.Key.Key_Return)
    solved.settle()
    assert solved.names == ["Low"]
    assert tree.headerItem().text(1) == "Stochastic NPV"


def test_the_view_panel_is_seen_only_beside_what_it_governs(solved_in_3d):
    driver, window = solved_in_3d, solved_in_3d.window
    panel, narrow = window.view_settings, window.scene.width()
    assert not panel.isVisible()  # on a small screen the pictures have the room
    driver.press("dock.view")
    assert (panel.colouring.currentText(), panel.layers.isVisible()) == ("Phase", True)
    assert window.scene.width() < narrow - 200
    driver.turn_to(window.sections)
    assert (panel.colouring.currentText(), panel.layers.isVisible()) == ("Au grade, e-type", False)
    driver.turn_to(window.risk)
    assert not panel.isVisible()
    assert not window.commands["dock.view"].isEnabled()
    driver.turn_to(window.scene)
    driver.press("dock.view")
    driver.context.viewing.change(block=int(driver.result.model.listed[0]))
    driver.settle()
    assert window.block.isVisible()


def test_an_unticked_box_shows_in_the_dark(opened):
    opened.press("theme.dark")
    opened.turn_to(opened.window.risk)
    box = opened.window.risk.cumulative
    box.setChecked(False)
    image = opened.window.grab().toImage()
    left = box.mapTo(opened.window, box.rect().topLeft())
    across = [image.pixelColor(left.x() + x, left.y() + box.height() // 2) for x in range(15)]
    behind = QApplication.palette().window().color()
    assert max(colour.lightness() for colour in across) > behind.lightness() + 60


def test_picked_shells_keep_their_factors():
    study = study_of(
        deposit(), shells={"factors": [0.4, 0.5, 0.8, 1.2]}, phases={"shells": [1, 2, 5]}
    )
    finer = with_values(study, {("shells", "factors"): {"start": 0.1, "stop": 2, "step": 0.1}})
    assert finer.phases.shells == (4, 5, 12)
    assert with_values(study, {("shells", "factors"): [0.45]}).phases.shells == (1, 2)


def test_a_new_price_unit_keeps_the_prices_worth():
    study = study_of(deposit(), economics={"elements": {"au": {"selling_cost": 0.5}}})
    unit = ("economics", "elements", "au", "price_unit")
    in_ounces = with_values(study, {unit: "oz"})
    gold = in_ounces.economics.elements["au"]
    assert (gold.price, gold.selling_cost) == (311.034768, 15.5517384)
    assert with_values(in_ounces, {unit: "g"}) == study

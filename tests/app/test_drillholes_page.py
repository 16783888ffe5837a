import numpy as np
from PIL import Image

from mineplan_gui.figures.view_settings import SEE_THROUGH, Layer
from tests.app.driving import rows_of
from tests.figures.drilled import OXIDE, drilled_study


def test_the_page_shows_the_checks_and_goes_with_the_holes(launch, study, tmp_path):
    driver = launch()
    window, checks = driver.window, driver.window.drillholes.checks
    tab = window.pages.indexOf(window.drillholes)
    assert not window.pages.isTabVisible(tab)
    (tmp_path / "holes").mkdir()
    driver.open(drilled_study(tmp_path / "holes"))
    driver.turn_to(window.drillholes)
    assert checks.headline.isVisible()
    assert checks.headline.text() == checks.verdict.headline
    assert not window.commands["copy_picture"].isEnabled()

    driver.choose(checks.check, "Histogram")
    driver.choose(checks.element, "Cu")
    driver.choose(checks.domain, OXIDE)
    assert checks.view.picture.figure.axes[0].get_xlabel() == f"Cu in {OXIDE} (%)"
    assert f"Cu in {OXIDE} average" in checks.finding.text()
    assert window.commands["copy_picture"].isEnabled()

    driver.choose(checks.check, "Findings in the holes")
    assert rows_of(checks.table_view.table)["DH0"][0] == "11"
    assert not checks.element.isVisible()
    notes = " ".join(rows_of(driver.table("Notes")))
    assert "1 interval overlaps" in notes
    assert "DH0" not in notes

    driver.click(window.drillholes.change)
    driver.holes.reject()
    driver.open(study)
    assert not window.pages.isTabVisible(tab)
    assert window.pages.currentWidget() is window.sections
    assert not window.view_settings.holes.isVisible()


def test_holes_are_seen_before_a_run_and_after_it_only_when_asked_for(launch, tmp_path):
    driver = launch(with_3d=True)
    switch, view = driver.window.view_settings.holes, driver.window.scene.view

    def pixels():
        return np.asarray(Image.fromqimage(view.grabFramebuffer()).convert("RGB"), int)

    driver.open(drilled_study(tmp_path))
    driver.press("dock.view")
    assert switch.isChecked()
    with_holes = pixels()
    driver.click(switch)
    middle = np.abs(with_holes - pixels())[:, view.width() // 3 :]  # clear of the legends
    assert (middle.max(axis=2) > 30).sum() > 1000

    driver.press("run")
    assert not any("oles" in text for text in driver.scene_texts())
    driver.click(switch)
    assert "Au in holes (g/t)" in driver.scene_texts()
    assert driver.look.ground == SEE_THROUGH
    driver.click(switch)
    assert driver.look.ground == Layer()

"""Follow guide.md in the real window, and save its pictures.

A picture is saved only if it shows what its page says that it does.
On Linux without a display: xvfb-run -s "-screen 0 1920x1080x24" python docs/make_pictures.py
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.colors import rgb_to_hsv, to_rgb
from PIL import ImageQt
from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).parents[1]))
from mineplan_gui.app.opengl_probe import ask_for_modern_opengl
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.window import Window
from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.figures.palette import DESIGN_COLOURS, phase_colour
from mineplan_gui.formats.example_files import write_example
from mineplan_gui.settings.editing import with_values
from tests.app.driving import PRICE, Driver, rows_of, wait_until

PICTURES = Path(__file__).with_name("pictures")
ECONOMICS = {
    "economics.mining_cost": "1",
    PRICE: "10",
    "economics.elements.au.selling_cost": "0.05",
    "economics.processes.mill.cost": "9",
    "economics.processes.mill.recovery.au": "95",
    "economics.processes.mill.capacity": "2M",
    "schedule.mining_capacity": "16M",
}


def pixels_of(widget):
    return ImageQt.fromqpixmap(widget.grab()).convert("RGB")


def share_in(colour, pixels):
    """The share of the pixels that have the colour's hue, however they are lit."""
    hue, saturation, _ = rgb_to_hsv(np.asarray(pixels) / 255).T
    wanted = rgb_to_hsv(to_rgb(colour))
    return np.mean((abs(hue - wanted[0]) < 0.008) & (abs(saturation - wanted[1]) < 0.15))


def check_both_pits(driver, phases):
    """Each half of the 3D view is titled, and has far more of each phase than its legend does."""
    assert {"Stochastic", "Conventional"} <= {text.split(" · ")[0] for text in driver.scene_texts()}
    for half in np.array_split(np.asarray(pixels_of(driver.window.scene.view)), 2, axis=1):
        for phase in phases:
            assert share_in(phase_colour(phase), half) > 0.003, f"Phase {phase} is not in sight."


def check_chart(page, colours):
    assert page.view.picture, page.view.message
    pixels = pixels_of(page.view)
    for colour in colours:
        assert share_in(colour, pixels) > 0.0002, f"The chart has nothing in {colour}."


def save(widget, name):
    if isinstance(window := widget.window(), Window):
        wait_until(lambda: window.scene.view.is_still)  # its edges are smoothed then
    pixels_of(widget).save(PICTURES / f"{name}.png", optimize=True)


def photograph(driver, name, page, rows):
    """Save the window, which must have `page` in front and `rows` in its table."""
    assert page.isVisible(), f"{name} would show another page."
    assert set(rows) <= set(rows_of(driver.window.tables.view.table)), f"{name} lacks {rows}."
    save(driver.window, name)


def first_study(driver, folder):
    window = driver.window
    write_example(folder)
    driver.open(folder / "gold-synthetic.csv")
    driver.type(driver.importer.options.rows["density"].editor.control, "2.94")
    assert driver.importer.import_button.isEnabled()
    assert "20 realizations" in driver.importer.findings.facts.text()
    save(driver.importer, "import")
    driver.finish_import()

    driver.choose(window.settings.editor("economics.elements.au.price_unit"), "g")
    window.settings.commit()
    driver.click(driver.window.settings.row("slopes.angle").confirm)
    for key, text in ECONOMICS.items():
        driver.type(key, text)
    driver.press("run")
    check_both_pits(driver, range(1, 6))
    photograph(driver, "designs", window.scene, ["NPV (M$)"])

    driver.turn_to(window.sections)
    driver.table("Phases")
    check_chart(window.sections, map(phase_colour, range(1, 6)))
    photograph(driver, "sections", window.sections, ["1", "5", "Total"])

    driver.press("duplicate")
    driver.rename("High price")
    driver.type(PRICE, "12")
    driver.press("run")
    driver.turn_to(window.pit_by_pit)
    driver.table("Scenarios")
    check_chart(window.pit_by_pit, map(phase_colour, range(1, 6)))
    photograph(driver, "scenarios", window.pit_by_pit, ["High price"])

    driver.turn_to(window.analysis)
    driver.choose(window.analysis.question, "Does the gain hold?")
    window.analysis.ways[0].click()
    wait_until(lambda: "cross_validation" in driver.result.analyses, 900)
    driver.settle()
    check_chart(window.analysis, [DESIGN_COLOURS["stochastic"]])
    photograph(driver, "risk", window.analysis, ["NPV", "Undiscounted value"])

    driver.save_as(folder / "first")
    driver.answer("OK", folder / "first.pdf")
    driver.press("report")
    assert (folder / "first.pdf").exists()


def variograms(driver):
    driver.press("new_from_holes")
    dialog = driver.holes
    for button in (dialog.holes.example, dialog.next, dialog.next):
        driver.click(button)
    driver.choose(dialog.variograms.factor, "Au in lens")
    assert share_in(DESIGN_COLOURS["stochastic"], pixels_of(dialog.variograms)) > 0.001
    save(dialog, "variograms")
    dialog.reject()


def example(driver):
    driver.open(EXAMPLE_STUDY)
    driver.press("run")
    driver.turn_to(scene := driver.window.scene)
    driver.table("Summary")
    check_both_pits(driver, range(1, 6))
    photograph(driver, "window", scene, ["Undiscounted value (M$)", "NPV (M$)"])

    study = driver.project.current.study
    driver.context.workspace.edit(with_values(study, {("pit_design",): True}), "Design")
    driver.press("run", wait=False)
    wait_until(lambda: driver.result.study.pit_design, 600)
    driver.press("mode.single")
    assert any(text.startswith("Conceptual design") for text in driver.scene_texts())
    save(scene, "design-3d")
    driver.context.workspace.mark_saved(driver.project, EXAMPLE_STUDY)  # so that nothing is asked


if __name__ == "__main__":
    ask_for_modern_opengl()
    application = QApplication([])
    with tempfile.TemporaryDirectory() as name:
        window = Window(Preferences(Path(name) / "home"))
        window.showNormal()
        window.resize(1440, 860)
        window.docks.reset()
        driver = Driver(window)
        driver.activate()
        first_study(driver, Path(name))
        example(driver)
        variograms(driver)
        window.shut_down()

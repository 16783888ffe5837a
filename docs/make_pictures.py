"""Follow first-study.md in the real window, and save its pictures and the README's.

On Linux without a display: xvfb-run -s "-screen 0 1920x1080x24" python docs/make_pictures.py
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).parents[1]))
from mineplan_gui.app.opengl_probe import ask_for_modern_opengl
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.window import Window
from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.formats.study_file import write_example
from tests.app.driving import PRICE, Driver

PICTURES = Path(__file__).with_name("pictures")
ECONOMICS = {
    "economics.mining_cost": "1",
    PRICE: "10",
    "economics.elements.au.selling_cost": "0.05",
    "economics.processes.mill.cost": "9",
    "economics.processes.mill.recovery.au": "95",
    "economics.processes.mill.capacity": "8M",
    "schedule.mining_capacity": "16M",
}


def photograph(widget, name):
    path = PICTURES / f"{name}.png"
    widget.grab().save(str(path))
    Image.open(path).convert("RGB").save(path, optimize=True)


def first_study(driver, folder):
    window = driver.window
    write_example(folder)
    driver.open(folder / "gold-synthetic.csv")
    driver.type(driver.importer.options.rows["density"].editor.control, "2.94")
    photograph(driver.importer, "import")
    driver.finish_import()

    driver.choose(window.settings.editor("economics.elements.au.price_unit"), "g")
    window.settings.commit()
    for key, text in ECONOMICS.items():
        driver.type(key, text)
    driver.press("run")
    photograph(window, "designs")

    driver.turn_to(window.sections)
    driver.table("Phases")
    photograph(window, "sections")

    driver.press("duplicate")
    driver.rename("High price")
    driver.type(PRICE, "12")
    driver.press("run")
    driver.turn_to(window.pit_by_pit)
    driver.table("Scenarios")
    photograph(window, "scenarios")

    driver.turn_to(window.analysis)
    driver.choose(window.analysis.question, "Does the gain hold?")
    driver.click(window.analysis.ways[0])
    photograph(window, "risk")

    driver.save_as(folder / "first")
    driver.answer("OK", folder / "first.pdf")
    driver.press("report")
    assert (folder / "first.pdf").exists()


def example(driver):
    driver.open(EXAMPLE_STUDY)
    driver.press("run")
    driver.table("Comparison")
    photograph(driver.window, "window")


if __name__ == "__main__":
    ask_for_modern_opengl()
    application = QApplication([])
    with tempfile.TemporaryDirectory() as name:
        window = Window(Preferences(Path(name) / "home"))
        window.showNormal()
        window.resize(1440, 860)
        window.reset_layout()
        driver = Driver(window)
        driver.activate()
        first_study(driver, Path(name))
        example(driver)
        window.shut_down()

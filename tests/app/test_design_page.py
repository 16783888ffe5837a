"""Conceptual designs in the window."""

import ezdxf

from mineplan_gui.app.panels.tables import TABS
from mineplan_gui.figures.view_settings import Dig
from tests.figures.designed import BENCHES, SETTINGS, designed_model
from tests.planning.on_disk import saved


def test_designs_have_a_page_tables_and_exports_only_when_there_are_some(launch, tmp_path):
    driver = launch()
    window, page = driver.window, driver.window.pit_design

    def offered():
        return {
            window.pages.isTabVisible(window.pages.indexOf(page)),
            window.tables.tabs.isTabVisible(TABS.index("Design")),
            window.commands["export_stochastic_design"].isEnabled(),
        }

    window.pages.setCurrentWidget(window.scene)
    driver.open(saved(tmp_path, designed_model(), pit_design=BENCHES, **SETTINGS))
    assert offered() == {False}
    driver.press("run")
    assert offered() == {True}

    driver.turn_to(page)
    driver.choose(page.phase, "Phase 1")
    assert driver.look.dig == Dig("phase", 1)
    assert page.view.picture.figure.axes[0].get_title("left") == "Stochastic, phase 1"
    driver.choose(window.tables.design_table, "Walls")
    assert driver.table("Design").title == "Walls of the stochastic pit at phase 1"

    driver.answer(tmp_path / "a.dxf")
    driver.press("export_conventional_design")
    assert "CONVENTIONAL_DESIGN_PHASE_02_RAMP_CENTRES" in ezdxf.readfile(tmp_path / "a.dxf").layers

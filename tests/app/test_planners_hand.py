"""Picking the stochastic final pit, the start of mining and a width in the window."""

import pytest

from mineplan_gui.app.pages import pit_by_pit
from tests.app.driving import PRICE, wait_until


def test_the_stochastic_graph_is_found_on_demand_and_gives_the_final_pit(opened, hold):
    gate, page = hold(pit_by_pit, "stochastic_graph"), opened.window.pit_by_pit
    opened.press("run")
    assert gate.entered == 0
    whole = opened.result.stochastic.phases.tonnes.sum()
    opened.window.pages.setCurrentWidget(page)
    wait_until(lambda: "Held" in opened.window.status.label.text())
    opened.press("cancel")
    assert (gate.passed, page.view.picture) == (0, None)

    gate.is_open = True
    opened.click(page.resume)
    assert page.view.picture.figure.axes[0].get_title("left").startswith("Stochastic")
    opened.choose(page.design, "Conventional")
    assert page.view.picture.figure.axes[0].get_title("left").startswith("Conventional")
    opened.choose(page.design, "Stochastic")
    assert gate.passed == 1

    opened.click_chart(page, 12)
    said = page.hint.text()
    opened.click(page.make_final)
    tonnes = opened.result.stochastic.phases.tonnes.sum()
    assert opened.result.study.phases.stochastic_pit == 12
    assert float(said.split()[2]) == tonnes / 1000 < whole / 1000
    opened.click(page.automatic)
    assert opened.result.stochastic.phases.tonnes.sum() == whole
    opened.press("undo")
    assert opened.project.current.study.phases.stochastic_pit == 12

    opened.press("duplicate")
    opened.type(PRICE, "12")
    opened.choose(opened.window.comparison_picker.sides[0], "Synthetic: stochastic")
    opened.window.scenarios.tree.setFocus()
    opened.press("run")
    assert not page.automatic.isEnabled()  # it would change a scenario other than the one shown


def test_a_block_on_a_plan_becomes_the_start(launch, study):
    driver = launch(with_3d=True)
    window = driver.window
    driver.open(study)
    driver.type("phases.direction", "90")
    assert "Advance" in driver.scene_texts()
    driver.turn_to(window.sections)
    driver.choose(window.sections.direction, "Plan")
    driver.click_chart(window.sections, 615_884, 5_846_981)
    driver.click(window.block.start_here)
    phases = driver.project.current.study.phases
    assert (phases.start, phases.direction) == ((615_885, 5_846_980), None)
    (label,) = window.sections.view.picture.figure.axes[0].texts
    assert (label.get_text(), label.xy) == ("Start", pytest.approx(phases.start))
    driver.press("undo")
    assert driver.project.current.study.phases.direction == 90

"""Net smelter return in the window: on sections, in a block's details and on the curves."""

from tests.app.driving import SETTINGS
from tests.planning.building import deposit, merged
from tests.planning.on_disk import saved


def test_a_planner_colours_clicks_and_cuts_by_nsr(launch, tmp_path):
    driver, model = launch(), deposit()
    window = driver.window
    driver.open(saved(tmp_path, model, **merged(SETTINGS, {"economics": {"currency": "€"}})))
    driver.turn_to(window.sections)
    driver.press("dock.view")
    driver.choose(window.view_settings.colouring, "NSR, one realization")
    assert window.view_settings.realization.isVisible()
    assert window.view_settings.low.text() == "9"
    colour_bar = window.sections.view.picture.figure.axes[-1]
    assert colour_bar.get_ylabel() == "NSR, realization 1 (€/t)"

    driver.context.viewing.change(block=int(model.listed[0]))
    driver.settle()
    assert window.block.facts["NSR cut-off"] == "€9.00/t"
    assert window.block.histogram.picture is not None

    driver.turn_to(window.grade_tonnage)
    driver.choose(window.grade_tonnage.basis, "Cut-off in NSR")
    assert window.grade_tonnage.view.picture.figure.axes[0].get_xlabel() == "Cut-off, NSR (€/t)"

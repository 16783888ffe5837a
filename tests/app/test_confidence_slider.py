import numpy as np

from mineplan_gui.figures.view_settings import Colouring, Dig, subjects_to_show
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit


def test_a_planner_asks_how_sure_the_wall_is_and_digs_by_it(solved):
    window, bar = solved.window, solved.window.dig_bar
    assert bar.by.findText("Confidence") < 0
    solved.turn_to(window.analysis)
    solved.choose(window.analysis.question, "How sure is this wall?")
    solved.click(window.analysis.ways[0])
    assert "Perfect information is worth" in window.tables.note.text()

    solved.turn_to(window.sections)
    solved.choose(bar.by, "Confidence")
    assert bar.label.text() == "At least 50 % (2 of 4 pits)"
    assert solved.look.colouring == Colouring("confidence")
    solved.press("dig.back")
    pit = subjects_to_show(solved.look.dig, solved.context.viewing.subjects())[1]
    counts = solved.result.analysis(ProbabilityPit).counts
    assert np.array_equal(pit.dug(solved.look.dig), counts >= 3)
    (key,) = window.sections.view.picture.figure.legends
    assert key.get_texts()[-1].get_text().split() == ["75", "%", "confidence"]

    solved.press("undo")
    solved.press("run")
    assert (solved.look.dig, solved.look.colouring) == (Dig(), Colouring("phase"))


def test_a_question_that_changes_the_design_leaves_the_scenario_as_it_was(solved):
    page, before = solved.window.analysis, solved.result
    solved.turn_to(page)
    solved.choose(page.question, "What if the price moves?")
    solved.click(page.ways[0])
    assert solved.project.results[1] is before
    assert solved.project.status(solved.project.scenarios[0]) == "current"
    assert solved.result.study.economics.price_factors

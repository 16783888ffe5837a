from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from mineplan_gui.figures.block_colouring import attribute_of
from mineplan_gui.figures.block_details import block_facts
from mineplan_gui.figures.charts.canvas import render
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.risk.cross_validation import CROSS_VALIDATION
from mineplan_gui.figures.risk.probability_pit import PROBABILITY_PIT
from mineplan_gui.figures.scene.meshes import build_scenes
from mineplan_gui.figures.view_settings import Colouring, Dig, Look, Subject, subjects_to_show
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.risk.cross_validation import CrossValidation
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from tests.figures.subjects import result_of

SAYS = {
    "usual": ("Perfect information is worth", "4 realizations are too few"),
    "no ore": ("No pit pays", "No pit pays"),
    "one realization": ("one realization", "one realization"),
    "one block": ("is worth $0.00", "the same NPV"),
    "values only": ("own pits", "the same undiscounted value"),
    "no capacity": ("own pits", "undiscounted value"),
}


@cache
def analysed(case):
    result = result_of(case)
    risk = result.study.risk.model_copy(update={"probability_pit": True, "cross_validation": True})
    study = result.study.model_copy(update={"risk": risk})
    return run_scenario(result.model, study, Progress(), result)


def subjects_of(result):
    return [Subject(name.title(), result.model, result.study, result, name) for name in DESIGNS]


@pytest.mark.parametrize("case", SAYS)
def test_odd_models_get_plain_words(case):
    for topic, words in zip((PROBABILITY_PIT, CROSS_VALIDATION), SAYS[case], strict=True):
        assert topic.answer(result_of(case)) is None
        answer = topic.answer(analysed(case))
        assert words in " ".join(answer.sentences)
        assert "nan" not in " ".join(table.as_text() for table in answer.tables).split()
        if answer.chart and case in ("usual", "one block"):
            assert render(answer.chart, LIGHT, (600, 260)).pixels.std() > 0


@pytest.mark.parametrize(
    ("shift", "words"),
    [
        (5, "The gain in undiscounted value holds: the stochastic design adds $5.00"),
        (-5, "The conventional design has the better undiscounted value"),
        (0.5, "cannot be told from zero"),
    ],
)
def test_the_verdict_comes_first(shift, words):
    outcomes = np.array([[100 + shift + np.linspace(-3, 3, 12), np.full(12, 100.0)]])
    test = CrossValidation(np.arange(12) % 3, np.array([8]), outcomes[None], outcomes)
    result = replace(result_of("no capacity"), analyses={"cross_validation": test})
    assert words in CROSS_VALIDATION.answer(result).sentences[0]


def test_each_designs_rock_is_parted_by_confidence():
    result = analysed("usual")
    counts, tonnes = result.analysis(ProbabilityPit).counts, result.model.tonnes
    row = [column.cells[0] for column in PROBABILITY_PIT.answer(result).tables[1].columns]
    mined = result.stochastic.phase > 0
    kinds = counts >= 0, counts == 4, (counts == 2) | (counts == 3), counts < 2
    assert row[1:5] == [tonnes[mined & kind].sum() for kind in kinds]
    assert row[6] == tonnes[~mined & (counts >= 2)].sum()


def test_the_probability_pit_is_dug_beside_a_whole_design():
    result, look = analysed("usual"), Look(Dig("confidence", 2), Colouring("confidence"))
    counts, subjects = result.analysis(ProbabilityPit).counts, subjects_of(result)
    design, pit = subjects_to_show(look.dig, subjects)
    assert np.array_equal(design.dug(look.dig), result.stochastic.phase > 0)
    assert np.array_equal(pit.dug(look.dig), counts >= 3)
    scene = build_scenes(subjects, look, False, PictureCache(), Progress())[1]
    assert (scene.title, scene.caption.split(":")[0]) == ("Probability pit", "At 75 % confidence")
    (difference,) = build_scenes(subjects, look, True, PictureCache(), Progress())
    assert difference.legends[0].swatches[1][0].startswith("Only in the probability pit")
    shares = attribute_of(design, look, PictureCache(), Progress()).per_cell
    assert np.array_equal(np.nan_to_num(shares), 25 * counts)
    facts = block_facts(design, int(np.argmax(counts == 3)), PictureCache(), Progress())
    assert facts["Confidence"] == "75 % (3 of 4 pits)"

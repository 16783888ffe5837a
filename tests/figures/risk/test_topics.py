import pytest

from mineplan_gui.figures.charts.canvas import render
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.risk.npv_distribution import NPV_DISTRIBUTION
from mineplan_gui.figures.risk.waterfall import WATERFALL
from tests.figures.subjects import EDGE_CASES, result_of


@pytest.mark.parametrize("case", ["usual", *EDGE_CASES])
@pytest.mark.parametrize(
    "topic", [WATERFALL, NPV_DISTRIBUTION], ids=["waterfall", "npv_distribution"]
)
def test_odd_models_get_an_answer(topic, case):
    answer = topic.answer(result_of(case))
    assert "nan" not in " ".join([*answer.sentences, *(t.as_text() for t in answer.tables)]).split()
    if answer.chart:
        assert render(answer.chart, LIGHT, (600, 260)).pixels.std() > 0


def test_the_outcomes_are_those_of_the_realizations():
    result = result_of("usual")
    whole = {c.title: c.cells[-1] for c in NPV_DISTRIBUTION.answer(result).tables[0].columns}
    npvs = result.stochastic.npv.realizations[:, 0]
    assert whole["CVaR"] == pytest.approx(npvs.min())  # a fifth of four realizations
    assert whole["Mean NPV"] == pytest.approx(npvs.mean())
    assert whole["Chance of loss"] == (npvs < 0).mean()

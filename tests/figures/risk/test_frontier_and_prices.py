from functools import cache

import numpy as np
import pytest

from mineplan_gui.figures.charts.canvas import render
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.risk.mean_cvar_frontier import MEAN_CVAR_FRONTIER
from mineplan_gui.figures.risk.price_paths import PRICE_PATHS
from mineplan_gui.figures.risk.price_scenarios import PRICE_SCENARIOS
from mineplan_gui.figures.tables.findings import findings, money_unit
from mineplan_gui.planning.risk.mean_cvar_frontier import MeanCvarFrontier
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, model_of, planned
from tests.project.making import project_of, reopened

TOPICS = MEAN_CVAR_FRONTIER, PRICE_SCENARIOS, PRICE_PATHS
RISK = {"frontier": True, "cvar_weight": 0.35, "price_paths": {"simulate": True, "count": 9}}
SMALL = {"shape": (4, 7, 8)}


@cache
def everything():
    return planned(
        deposit(**SMALL),
        economics={"price_factors": [0.8, 1.3]},
        schedule={"mining_capacity": 4e4},
        phases={"final_pit": "npv"},
        risk=RISK,
    )


def test_a_click_on_a_point_gives_exactly_that_pit():
    result = everything()
    frontier, divisor = result.analysis(MeanCvarFrontier), money_unit(result).divisor
    pits = result.summary()["risk"]["frontier"]["pits"]
    assert pits[0]["blocks"] != pits[-1]["blocks"]
    for place in (0, 5, 10):
        pit = pits[place]
        _, study = MEAN_CVAR_FRONTIER.adopt(
            result, "frontier", pit["cvar"] / divisor, pit["mean"] / divisor
        )
        adopted = run_scenario(deposit(**SMALL), study, Progress())
        assert adopted.stochastic.phase_blocks.sum() == pit["blocks"]
        outcomes = adopted.analyses["price_scenarios"].values[0].ravel()
        assert outcomes == pytest.approx(frontier.outcomes[place])
    assert MEAN_CVAR_FRONTIER.adopt(result, "frontier", -1e9, 0.0) is None


def test_the_findings_say_what_the_pit_was_chosen_for():
    words = " ".join(findings(everything()))
    assert "chosen for risk: 35 % on CVaR (the worst 20 % of the 4 realizations under 2" in words
    assert "at the study's own prices" in words
    assert "chosen for risk" not in " ".join(findings(planned(deposit(**SMALL))))


def test_the_answers_survive_saving(tmp_path):
    result = everything()
    (again,) = reopened(project_of(result), tmp_path / "risk.mineplan").results.values()
    assert again.summary() == result.summary()
    for topic in TOPICS:
        assert topic.answer(again).sentences == topic.answer(result).sentences
        assert render(topic.answer(again).chart, LIGHT, (700, 260)).pixels.std() > 0


@pytest.mark.parametrize(
    ("model", "topic", "words"),
    [
        (deposit(realizations=1, **SMALL), MEAN_CVAR_FRONTIER, "one realization"),
        (deposit(**SMALL), PRICE_PATHS, "need a schedule"),
        (model_of(values=np.ones((2, 1, 1, 2))), PRICE_PATHS, "already hold their prices"),
        (
            model_of(values=np.ones((2, 1, 1, 2))),
            MEAN_CVAR_FRONTIER,
            "No pit was found that does better",
        ),
        *((model_of({"au": np.zeros((2, 1, 1, 2))}), topic, "No pit pays") for topic in TOPICS),
    ],
)
def test_odd_models_get_a_plain_sentence(model, topic, words, tmp_path):
    prices = {"price_factors": [0.8, 1.2]} if topic is PRICE_SCENARIOS else {}
    result = planned(model, risk=RISK, economics=prices)
    assert words in topic.answer(result).sentences[0]
    (again,) = reopened(project_of(result), tmp_path / "odd.mineplan").results.values()
    assert again.summary() == result.summary()

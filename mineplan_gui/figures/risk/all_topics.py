"""Every topic, in the order in which the window and the reports list them."""

import textwrap
from collections.abc import Iterator

from mineplan_gui.figures.risk.cross_validation import CROSS_VALIDATION
from mineplan_gui.figures.risk.mean_cvar_frontier import MEAN_CVAR_FRONTIER
from mineplan_gui.figures.risk.npv_distribution import NPV_DISTRIBUTION
from mineplan_gui.figures.risk.price_paths import PRICE_PATHS
from mineplan_gui.figures.risk.price_scenarios import PRICE_SCENARIOS
from mineplan_gui.figures.risk.probability_pit import PROBABILITY_PIT
from mineplan_gui.figures.risk.sensitivity import SENSITIVITY
from mineplan_gui.figures.risk.topic import Answer, Topic
from mineplan_gui.figures.risk.waterfall import WATERFALL
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.planning.result import Result

TOPICS: list[Topic] = [
    WATERFALL,
    NPV_DISTRIBUTION,
    PROBABILITY_PIT,
    CROSS_VALIDATION,
    MEAN_CVAR_FRONTIER,
    PRICE_SCENARIOS,
    PRICE_PATHS,
    SENSITIVITY,
]


def topics_to_offer(result: Result | None) -> list[Topic]:
    """With one plan, only the questions that need no realizations."""
    return [SENSITIVITY, PRICE_PATHS, PRICE_SCENARIOS] if result and one_plan(result) else TOPICS


def answers(result: Result) -> Iterator[tuple[Topic, Answer]]:
    """The topics that need no asking compare two designs, so one plan goes without them."""
    for topic in TOPICS:
        if (topic.ways or not one_plan(result)) and (answer := topic.answer(result)):
            yield topic, answer


def answers_text(result: Result) -> str:
    said = (f"{topic.title} {' '.join(answer.sentences)}" for topic, answer in answers(result))
    return "\n".join(f"\n{textwrap.fill(words, 100)}" for words in said)

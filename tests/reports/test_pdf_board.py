"""The two opening pages: what they put forward, and that they stay two."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from mineplan_gui.figures.summary import both_readings, key_figures
from mineplan_gui.formats.blocks.model_assembly import GROUND_IN_DOUBT
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario, Source, with_name
from mineplan_gui.reports.pdf import outline
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.main_risks import AS_PUBLISHED
from mineplan_gui.reports.pdf.recommendation import Recommendation
from tests.figures.designed import designed_result
from tests.figures.subjects import SCHEDULED
from tests.planning.building import deposit, merged, planned
from tests.reports.test_pdf import quick, reported, words  # noqa: F401

pytestmark = pytest.mark.usefixtures("quick")
MODEL = deposit()
CHANGES = {
    "Base": {},
    "One phase": {"phases": {"count": 1}},
    "Dearer": {"economics": {"elements": {"au": {"price": 14.0}}}},
    "Free fleet": {"schedule": {"mining_capacity": 2e5}},
    "Bought fleet": {"schedule": {"mining_capacity": 2e5}, "economics": {"initial_capital": 1e3}},
    "Costly": {"economics": {"initial_capital": 1e8}},
    "In rand": {"economics": {"currency": "ZAR"}},
    "Alike": {"phases": {"sizing": "npv"}},
}


@cache
def run(name):
    return planned(MODEL, name=name, **merged(SCHEDULED, CHANGES[name]))


def project_of(*results):
    study = results[0].study
    source = Source(study.model, study.economics.mining_cost, "", results[0].model)
    scenarios = tuple(Scenario(n, each.study) for n, each in enumerate(results))
    return Project(Path(), scenarios, 0, (source,), dict(enumerate(results)))


def recommended(*names):
    project = project_of(*map(run, names))
    chapters = [Chapter(project, s, project.results[s.id], Progress()) for s in project.scenarios]
    return Recommendation.among(chapters)


@pytest.fixture
def opening(tmp_path, monkeypatch):
    """The words of the first three pages, without the technical sections."""
    monkeypatch.setattr(outline, "SECTIONS", [])
    return lambda project: [words(page) for page in reported(project, tmp_path).pages[:3]]


def test_the_board_is_told_what_is_assumed_and_what_another_price_gave(opening):
    first, second, _ = opening(project_of(run("Bought fleet"), run("Dearer")))
    assert "The NPV is before tax. It assumes Au at 10 $/g." in first
    assert "the initial capital of $1.0 k is paid back in" in first
    assert f"with Au at 14 $/g, the mean NPV is ${best(run('Dearer')) / 1e6:.2f} M" in second
    assert "Price of Au (not ranked)" in second


def test_nothing_is_recommended_on_ground_that_looks_wrong():
    model = replace(MODEL, warnings=(f"{GROUND_IN_DOUBT}, but it is a cliff.",))
    result = replace(run("Base"), model=model)
    project = project_of(result)
    found = Recommendation.among([Chapter(project, project.current, result, Progress())])
    assert found.advice.startswith("Do not decide")


def best(result):
    return max(design.worth for design in result.designs.values())


def test_a_plan_that_often_loses_money_is_called_marginal():
    capital = {"economics": {"initial_capital": best(run("Base")) - 1e3}}
    result = planned(MODEL, **merged(SCHEDULED, capital))
    project = project_of(result)
    found = Recommendation.among([Chapter(project, project.current, result, Progress())])
    losses = (found.chosen.design.npv.realizations < 0).sum()
    assert found.advice.endswith(f"but it loses money in {losses} of 4 realizations.")
    assert "%" not in both_readings(result)


def test_a_plan_that_a_small_fall_in_price_would_sink_is_called_marginal(opening):
    model = deposit(realizations=1)
    sales = planned(model, **SCHEDULED)
    capital = {"economics": {"initial_capital": 0.95 * best(sales)}}
    first, second, _ = opening(project_of(planned(model, **merged(SCHEDULED, capital))))
    assert "The case for the plan is marginal" in first
    assert "would take the whole NPV" in second


def test_a_designed_pit_is_judged_as_designed(opening):
    result = designed_result()
    designs = result.analyses["pit_design"]

    def pages(*npvs):
        schedule = replace(designs.schedules[0], npvs=np.array(npvs), break_even=0.99)
        changed = replace(designs, schedules=(schedule, schedule))
        return opening(project_of(result.with_analyses({"pit_design": changed})))

    first, second, _ = pages(-1e4, 2e4, 3e4, 4e4)
    assert "but as designed it loses money in 1 of 4 realizations" in first
    assert "as designed, breaks even with Au at 9.9 $/g" in first
    assert "a chance of loss of 25 %" in second
    assert "Do not mine" in pages(-4e4, -2e4, 1e4, 1e4)[0]


def test_guessed_ground_and_waste_are_told(opening):
    listed = np.ones((6, 12, 14), bool)
    listed[-1] = False
    result = planned(deposit(hills=False, listed=listed), **SCHEDULED)
    first, second, _ = opening(project_of(result))
    assert "the ground is taken as level" in first
    assert "of the pit, taken as waste" in second


@pytest.mark.parametrize(
    ("names", "chosen", "apart"),
    [
        (("One phase", "Base"), "Base", []),
        (("Base", "Dearer"), "Base", ["Price of Au"]),
        (("Base", "Free fleet"), "Base", ["Mining capacity"]),
        (("Base", "Bought fleet"), "Bought fleet", []),
        (("Base", "In rand"), "Base", ["Currency"]),
        (("One phase", "Dearer", "Base"), "Base", ["Price of Au"]),
    ],
)
def test_scenarios_are_ranked_only_on_the_same_assumptions(names, chosen, apart):
    found = recommended(*names)
    assert found.chosen.name == chosen
    assert (f"of “{chosen}” forward" if found.rivals else f"of “{chosen}”, take") in found.advice
    assert [label for _, labels in found.unranked for label in labels] == apart
    said = " ".join(found.reasons())
    assert ("has the highest mean NPV" in said) == bool(found.rivals)
    assert ("need not be the best" in said) == (not found.rivals)


def test_the_first_page_has_the_figures_and_the_second_both_readings(opening):
    first, second, _ = opening(project_of(run("Base"), run("In rand")))
    for figure in key_figures(run("Base"), recommended("Base").chosen.leader):
        assert f"{figure.label} {figure.value} {figure.detail}".strip() in first
    assert both_readings(run("Base"), AS_PUBLISHED) in second
    assert "breaks even with Au at" in first
    assert "not treated alike" in first.partition(" design is ahead")[0]
    assert "None of the 4 realizations makes a loss" in second
    assert "leaves out initial capital, closure and tax" in second
    assert "ZAR" in second.partition("In rand")[2]


def test_a_small_lead_is_called_small():
    said = " ".join(recommended("Alike").reasons())
    assert "That lead is small" in said
    assert "not treated alike" not in said


def test_a_loss_is_not_put_forward(opening):
    first, second, _ = opening(project_of(run("Costly")))
    assert "Do not mine on these assumptions: the mean NPV is -$" in first
    assert "a chance of loss of 100 %" in second


def test_placeholders_and_a_stale_result_are_on_the_first_page(opening):
    marked = Scenario(0, run("Dearer").study, frozenset({("economics", "mining_cost")}))
    first, *_ = opening(replace(project_of(run("Base")), scenarios=(marked,)))
    assert "Do not decide on these figures yet" in first
    assert "not this mine's own figure: Mining cost." in first
    assert "out of date" in first


def test_they_stay_two_with_long_names_and_many_of_everything(opening):
    result = planned(deposit(elements=[f"{'element' * 9}{n}" for n in range(9)]), **SCHEDULED)
    result = replace(result, warnings=tuple(f"Warning {n}." for n in range(99)))
    named = (replace(result, study=with_name(result.study, f"WW {n} " * 90)) for n in range(12))
    first, second, third = opening(project_of(*named))
    assert "ties with" in first
    assert "99 warnings" in second
    assert "The technical report has 6 more." in second
    assert "Technical report" in third

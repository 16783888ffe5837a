"""Where two pages show different figures for what looks like one NPV, they say what differs."""

import tomllib

import openpyxl
import pytest

import mineplan_gui
from mineplan_gui.bundled import PAPER_STUDY
from mineplan_gui.figures.risk.price_scenarios import PRICE_SCENARIOS
from mineplan_gui.figures.risk.sensitivity import SENSITIVITY
from mineplan_gui.figures.tables.results import period_table, phase_table
from mineplan_gui.progress import Progress
from mineplan_gui.reports.workbook import write_workbook
from tests.planning.building import merged
from tests.project.making import project_of
from tests.reports.reading_workbooks import amounts, rows_of


def example(**changes):
    study = tomllib.loads(PAPER_STUDY.read_text(encoding="utf-8"))
    study["model"]["path"] = str(PAPER_STUDY.with_name(study["model"]["path"]))
    return mineplan_gui.run_study(merged(study, changes))


@pytest.fixture(scope="module")
def with_capital():
    return example(economics={"initial_capital": 50e6, "fixed_cost": 2e6})


@pytest.mark.parametrize(
    ("make", "total", "left_out"),
    [
        (phase_table, 139.3, "initial capital and fixed costs"),
        (period_table, 128.7, "initial capital"),
    ],
)
def test_a_discounted_total_says_what_it_leaves_out(with_capital, make, total, left_out):
    table = make(with_capital, "stochastic", "mean")
    (column,) = (each for each in table.columns if each.title == "Discounted")
    assert column.cells[-1] / 1e6 == pytest.approx(total, abs=0.05)
    assert column.help.endswith(f"The total is before {left_out}.")
    assert f"The discounted total is before {left_out}: the NPV is $78.7 M." in table.note


def test_the_workbook_s_realizations_bear_capital_and_fixed_costs(with_capital, tmp_path):
    project = project_of(with_capital)
    write_workbook(project, project.scenarios, tmp_path / "book.xlsx", Progress())
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    npvs = amounts(rows_of(book, "Realizations", Design="Stochastic"), "NPV")
    assert npvs.mean() / 1e6 == pytest.approx(78.7, abs=0.05)


def test_sensitivity_and_price_scenarios_say_why_they_differ():
    result = example(economics={"price_factors": [1.0, 1.2]}, risk={"sensitivity": "fixed"})
    rescheduled, kept = SENSITIVITY.answer(result), PRICE_SCENARIOS.answer(result)
    assert rescheduled.sentences[0].endswith("the conventional one's from $73.0 M to $216.4 M.")
    npvs = {column.title: column.cells for column in kept.tables[0].columns}
    assert npvs["Conventional"][1] / 1e6 == pytest.approx(216.8, abs=0.05)
    assert any("Price scenarios keep the schedule" in each for each in rescheduled.sentences)
    assert any("Sensitivity schedules again" in each for each in kept.sentences)

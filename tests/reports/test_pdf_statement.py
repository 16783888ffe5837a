import re

import pytest

from mineplan_gui.figures.shown_designs import leading_design
from mineplan_gui.figures.tables.statement import statement_table
from tests.figures.statements import studied
from tests.reports.test_pdf import project_of, quick, reported, words  # noqa: F401

pytestmark = pytest.mark.usefixtures("quick")


def text_of(project, folder):
    """Up to the study file, which has names as they were typed."""
    return words(*reported(project, folder).pages).rpartition("Appendix: reproducing the results")[
        0
    ]


@pytest.mark.parametrize(
    ("study", "currency"), [("in full", "A$"), ("tax alone", "€"), ("product", "ZAR")]
)
def test_money_is_in_the_study_s_currency(tmp_path, study, currency):
    text = text_of(project_of(studied(study)), tmp_path)
    assert currency in text
    assert not re.findall(r".{0,30}\$.{0,10}", text.replace(currency, ""))


@pytest.mark.parametrize("study", ["simple", "in full"])
def test_only_the_rules_that_a_study_uses_are_told(tmp_path, study):
    text = text_of(project_of(studied(study)), tmp_path)
    assert "not an Ore Reserve or Mineral Reserve" in text
    assert " pit by phase" in text
    assert "g/t Au" in text or "g/t Cu" in text
    for phrase in (
        "in mean NPV after tax",
        "Depreciation is a straight",
        "pit by class",
        "payable share",
    ):
        assert (phrase in text) == (study == "in full")


def test_a_long_life_continues_and_loses_no_period(tmp_path):
    result = studied("stripping first")
    text = text_of(project_of(result), tmp_path)
    statement = text.partition("ash flow, part 1 of")[2]
    periods = [
        each.title for each in statement_table(result, leading_design(result), "mean").columns[2:]
    ]
    assert len(periods) > 40
    assert list(dict.fromkeys(re.findall(r"Period \d+", statement))) == periods

import numpy as np
import pytest

from mineplan_gui.figures.tables.statement import cases, statement_table
from mineplan_gui.figures.tables.statement_lines import Layout
from tests.figures.statements import STUDIES, studied
from tests.figures.subjects import result_of


def lines_of(study, case="mean"):
    """Each line's total and periods, by its title without the unit."""
    titles, *columns = statement_table(studied(study), "stochastic", case).columns
    return {
        title.partition(" (")[0]: [column.cells[row] for column in columns]
        for row, title in enumerate(titles.cells)
    }


def test_a_simple_study_has_a_short_statement():
    table = statement_table(studied("simple"), "stochastic", "mean")
    assert [column.title for column in table.columns[:3]] == ["Line", "Total", "Period 1"]
    assert list(lines_of("simple")) == [
        *("Production", "Rock mined", "Ore mined and fed", "Waste", "Strip ratio"),
        *("Au head grade", "Au recovered", "Cash flow", "Revenue from Au", "Mining", "Processing"),
        *("Operating costs", "Cumulative cash flow", "Discount factor", "Discounted cash flow"),
        *("Cumulative discounted", "Key figures", "NPV", "Cash cost of Au"),
    ]
    assert "tax" not in table.note


def test_the_lines_of_a_simple_study_by_hand():
    total = {title: cells[0] for title, cells in lines_of("simple").items()}
    ore, grams = total["Ore mined and fed"], total["Au recovered"]
    assert grams == pytest.approx(0.9 * ore * total["Au head grade"])
    assert total["Revenue from Au"] == pytest.approx(10 * grams)
    assert total["Operating costs"] == pytest.approx(-total["Rock mined"] - 9 * ore)
    assert total["Cash cost of Au"] == pytest.approx(-total["Operating costs"] / grams)
    assert total["Strip ratio"] == pytest.approx(total["Waste"] / ore)


@pytest.mark.parametrize("study", STUDIES)
def test_the_lines_that_are_shown_add_up_to_the_npv_in_every_case(study):
    result = studied(study)
    layout = Layout.of(result)
    for design in result.designs.values():
        npvs = {"mean": design.npv.mean[0], "etype": design.npv.etype[0]}
        npvs |= dict(enumerate(design.npv.realizations[:, 0], 1))
        for case in cases(result):
            statement = design.statement(result.study, case)
            for line in layout.lines:
                assert all(part in layout.lines for part in line.parts)
                if line.rule == "sum":
                    parts = sum(part.read(statement) for part in line.parts)
                    assert parts == pytest.approx(line.read(statement), abs=1e-5), line.title
            assert layout.lines[-1].read(statement)[-1] == pytest.approx(npvs[case])
            assert layout.figures[0].cell(statement) == pytest.approx(npvs[case])


def test_a_full_study_has_period_0_and_both_sides_of_the_tax():
    lines = lines_of("in full")
    assert lines["Initial capital"][:3] == [-4e5, -4e5, 0.0]
    assert lines["Rock mined"][1] is None
    assert lines["NPV before tax"][0] > lines["NPV after tax"][0]
    assert {"As head grade", "Fed to leach", "Au paid for", "Cu product", "Penalties"} < set(lines)
    assert "Cu paid for" not in lines
    costs = -lines["Operating costs"][0] - lines["Revenue from Cu"][0]
    assert lines["Cash cost of Au"][0] == pytest.approx(costs / lines["Au paid for"][0])
    costs -= lines["Sustaining capital"][0] + lines["Closure"][0]
    assert lines["All-in cost of Au"][0] == pytest.approx(costs / lines["Au paid for"][0])


@pytest.mark.parametrize("case", ["mean", 2])
def test_the_taxable_income_follows_from_the_lines_above_it(case):
    lines = {
        title: np.array(cells[2:], float) for title, cells in lines_of("in full", case).items()
    }
    profit = lines["Operating cash flow"] + lines["Closure"] - lines["Depreciation"]
    profit += np.diff(lines["Losses carried forward"], prepend=0.0)
    assert lines["Taxable income"] == pytest.approx(profit, abs=1e-6)


def test_only_the_mean_is_explained():
    notes = {
        case: statement_table(studied("in full"), "stochastic", case).note for case in (1, "mean")
    }
    assert "mean of the realizations' taxes" in notes["mean"]
    assert "those of the mean cash flow" in notes["mean"]
    assert "mean" not in notes[1]
    assert "mean" not in statement_table(studied("one realization"), "stochastic", "mean").note


@pytest.mark.parametrize(("study", "paid"), [("product", 0.99 / 0.62), ("dmtu", 100)])
def test_iron_is_recovered_as_metal_and_paid_for_in_the_price_s_unit(study, paid):
    total = {title: cells[0] for title, cells in lines_of(study).items()}
    iron, feed = total["Fe recovered"], total["Ore mined and fed"]
    assert iron == pytest.approx(0.9 * feed * total["Fe head grade"] / 100)
    assert total["Mass yield of Fe product"] == pytest.approx(iron / 0.62 / feed)
    assert total.get("Fe paid for", total.get("Fe product paid for")) == pytest.approx(iron * paid)


@pytest.mark.parametrize("study", ["values", "values and a cost"])
def test_a_model_of_values_claims_no_revenue(study):
    assert not [title for title in lines_of(study) if title.startswith(("Revenue", "Cash cost"))]


def test_an_outlay_that_is_never_repaid():
    table = statement_table(studied("values"), "stochastic", "mean")
    assert "IRR none, payback never" in table.note


@pytest.mark.parametrize("case", ["no capacity", "no ore"])
def test_without_a_schedule_it_says_why(case):
    table = statement_table(result_of(case), "stochastic", "mean")
    assert table.note
    assert not table.columns

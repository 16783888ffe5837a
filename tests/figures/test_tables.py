import csv
import io
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mineplan_gui.figures.tables.findings import comparison_table, comparison_text, findings
from mineplan_gui.figures.tables.results import (
    STATISTICS,
    bench_table,
    period_table,
    phase_table,
    shell_table,
)
from mineplan_gui.figures.tables.scenarios import scenario_table
from mineplan_gui.figures.tables.table import PLAIN, RATIO, Column, Table, Unit, readable, unit_for
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.schedule.accounts import RiskProfile
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario
from tests.figures.subjects import EDGE_CASES, SCHEDULED, grades_of, result_of, values_of
from tests.planning.building import merged, planned, study_of

OVER_REALIZATIONS = {
    "mean": np.mean,
    "p10": lambda figures: np.percentile(figures, 10),
    "p50": np.median,
    "p90": lambda figures: np.percentile(figures, 90),
}


def cells_of(table):
    return {column.title: list(column.cells) for column in table.columns}


def by_hand(model, inside, statistic):
    tonnes, grades = model.tonnes[inside], grades_of(model)[:, inside]
    if statistic == "etype":
        grades = grades.mean(axis=0, keepdims=True)
    ore, read = tonnes * (grades > 1), OVER_REALIZATIONS.get(statistic, np.mean)
    return {
        "Blocks": inside.sum(),
        "Rock": tonnes.sum(),
        "Ore": read(ore.sum(axis=1)),
        "Waste": read((tonnes - ore).sum(axis=1)),
        "Recovered Au": read(0.9 * (ore * grades).sum(axis=1)),
        "Value": read(values_of(tonnes, grades).sum(axis=1)),
    }


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("name", DESIGNS)
def test_phases_are_the_sums_of_their_blocks(name, statistic):
    result = result_of("usual")
    phase, cells = result.designs[name].phase, cells_of(phase_table(result, name, statistic))
    numbers = range(1, phase.max() + 1)
    assert cells["Phase"] == [*numbers, "Total"]
    for row, inside in enumerate([*(phase == number for number in numbers), phase > 0]):
        expected = by_hand(result.model, inside, statistic)
        assert {title: cells[title][row] for title in expected} == pytest.approx(expected)


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("dig", [Dig(), Dig("phase", 2), Dig("shell", 4)])
def test_benches_are_the_sums_of_their_blocks_from_the_top(dig, statistic):
    result = result_of("rotated")
    phase, shell = result.stochastic.phase, result.shells.shell
    mined = {None: phase > 0, 2: phase == 2, 4: (shell > 0) & (shell <= 4)}[dig.step]
    floors = 300 + 8 * (np.arange(len(phase)) // (12 * 14))
    cells = cells_of(bench_table(result, "stochastic", statistic, dig, Progress()))
    assert cells["Bench"] == [*sorted(set(floors[mined]), reverse=True), "Total"]
    for row, floor in enumerate(cells["Bench"]):
        inside = mined if floor == "Total" else mined & (floors == floor)
        expected = by_hand(result.model, inside, statistic)
        metal = expected.pop("Recovered Au")
        assert {title: cells[title][row] for title in expected} == pytest.approx(expected)
        if statistic in ("mean", "etype") and expected["Ore"]:
            assert cells["Au grade"][row] == pytest.approx(metal / 0.9 / expected["Ore"])
            assert cells["Strip ratio"][row] == pytest.approx(expected["Waste"] / expected["Ore"])


def test_shells_are_whole_pits_under_short_headings():
    result = result_of("usual")
    table, shell = shell_table(result), result.shells.shell
    cells = cells_of(table)
    for row in range(6):
        inside = (shell > 0) & (shell <= row + 1)
        etype, mean = (by_hand(result.model, inside, each) for each in ("etype", "mean"))
        shown = [cells[title][row] for title in ("Rock", "Ore", "Value", "Mean")]
        assert shown == pytest.approx([etype["Rock"], etype["Ore"], etype["Value"], mean["Value"]])
        assert set(result.conventional.phase[shell == row + 1]) <= {cells["Phase"][row] or 0}
    assert cells["Specified"][4] == pytest.approx(result.conventional.npv.etype[0])
    assert sum(len(column.heading) for column in table.columns) <= 104


def test_periods_discount_their_cash_and_add_up_to_the_pit():
    result = result_of("usual")
    cells = cells_of(period_table(result, "stochastic", "mean"))
    *cash, total = cells["Cash flow"]
    discounted = [flow / 1.1**period for period, flow in enumerate(cash, 1)]
    assert cells["Discounted"] == pytest.approx([*discounted, sum(discounted)])
    assert total == pytest.approx(
        by_hand(result.model, result.stochastic.phase > 0, "mean")["Value"]
    )
    assert cells["Rock"][:-2] == pytest.approx([5e4] * (len(cash) - 1))


def test_the_comparison_gives_both_readings():
    result = result_of("usual")
    cells = cells_of(comparison_table(result))
    ours = by_hand(result.model, result.stochastic.phase > 0, "mean")["Value"]
    row = cells["Figure"].index("Undiscounted value (k$)")
    for statistic, figure, gain in (
        ("mean", "Conventional", "Difference"),
        ("etype", "Conventional forecast", "Paper's reading"),
    ):
        theirs = by_hand(result.model, result.conventional.phase > 0, statistic)["Value"]
        shown = [cells[title][row] for title in (figure, "Stochastic", gain)]
        assert shown == pytest.approx([theirs, ours, ours / theirs - 1])


def test_one_realization_has_one_reading():
    cells = cells_of(comparison_table(result_of("one realization")))
    assert "Reading" not in cells
    assert len(set(cells["Figure"])) == len(cells["Figure"]) == 5


@cache
def in_two_phases():
    return planned(result_of("usual").model, **merged(SCHEDULED, {"phases": {"count": 2}}))


def with_npvs(conventional, stochastic, **settings):
    def worth(design, npv):
        cases = np.zeros_like(design.periods.cash.rows)
        cases[:, 0] = npv
        return replace(design, periods=replace(design.periods, discounted=RiskProfile(cases)))

    result = in_two_phases()
    return replace(
        result,
        study=study_of(result.model, **merged(SCHEDULED, settings)),
        conventional=worth(result.conventional, conventional),
        stochastic=worth(result.stochastic, stochastic),
    )


@pytest.mark.parametrize(
    ("conventional", "settings", "sized"),
    [
        (3e5, {}, "of equal tonnage."),
        (1e5, {}, "of equal tonnage."),
        (3e5, {"phases": {"count": None, "tonnes": 9e4}}, "filled to their limits."),
        (3e5, {"phases": {"sizing": "npv"}}, None),
        (3e5, {"phases": {"min_width": 30}}, None),
        (3e5, {"economics": {"discount_rate": 0.0}}, None),
    ],
)
def test_unequal_sizing_is_said_first_whoever_wins(conventional, settings, sized):
    first, second, *_ = findings(with_npvs(conventional, 2e5, **settings))
    assert first.partition("the stochastic ones are ")[2] == (sized or "")
    assert ("set Phase sizes to Best NPV" in second) == bool(sized)


@pytest.mark.parametrize(
    ("conventional", "final_pit", "reason"),
    [(3e5, "value", "undiscounted value"), (3e5, "npv", "e-type tonnes"), (1e5, "npv", None)],
)
def test_a_conventional_win_is_explained_only_where_that_holds(conventional, final_pit, reason):
    result = with_npvs(conventional, 2e5, phases={"sizing": "npv", "final_pit": final_pit})
    reasons = [each for each in findings(result) if "can win" in each]
    assert [reason in each for each in reasons] == [True] * bool(reason)


def test_the_verdict_names_the_winner_and_never_a_lead_of_nothing():
    assert "the conventional design is worth $" in " ".join(findings(with_npvs(3e5, 2e5)))
    assert "higher in 4 of 4 realizations" in " ".join(findings(with_npvs(1e5, 2e5)))
    assert "the stochastic one $3.00 more" in " ".join(findings(with_npvs(2e5, 2e5 + 3)))


@pytest.mark.parametrize("case", EDGE_CASES)
def test_every_table_of_an_edge_model_is_whole_and_readable(case):
    result = result_of(case)
    project = Project(Path(), (Scenario(1, result.study),), 1, results={1: result})
    tables = [comparison_table(result), shell_table(result)]
    tables.append(scenario_table(project, project.scenarios))
    for name in DESIGNS:
        for statistic in STATISTICS:
            tables += [each(result, name, statistic) for each in (phase_table, period_table)]
            for dig in (Dig(), Dig("phase", 9), Dig("shell", 1)):
                tables.append(bench_table(result, name, statistic, dig, Progress()))
    texts = [comparison_text(result)]
    for table in tables:
        assert table.columns or table.note
        assert all(len(column.cells) == table.row_count for column in table.columns)
        assert {len(table.keys), len(table.colours)} <= {0, table.row_count}
        everything = range(table.row_count), range(len(table.columns))
        texts += [table.as_text(), table.for_spreadsheet(*everything, ".")]
    assert not {"nan", "inf", "-inf", "None", "-0", "-0.00"} & set(" ".join(texts).split())


def test_scenarios_show_their_designs_and_only_the_settings_that_differ():
    result, other = result_of("usual"), result_of("one realization")
    steep = study_of(result.model, **SCHEDULED, name="=1+1", slopes={"angle": 50})
    scenarios = Scenario(1, result.study), Scenario(2, steep), Scenario(3, steep)
    project = Project(Path(), scenarios, 1, (), {1: result, 2: other})
    table = scenario_table(project, scenarios)
    cells, plan = cells_of(table), max(design.worth for design in other.designs.values())
    assert cells["Design"] == ["Stochastic", "Conventional", "Plan", None]
    assert cells["Mean NPV"] == [result.stochastic.worth, result.conventional.worth, plan, None]
    assert cells["Change"][2] == pytest.approx(plan / result.stochastic.worth - 1)
    assert cells["Rock"][0] == pytest.approx(1000 * np.count_nonzero(result.stochastic.phase))
    assert cells["Result"][2:] == ["out of date", "not run"]
    first, _, second, _ = cells["Settings that differ"]
    assert "45" in first
    assert second == first.replace("45", "50")
    assert table.for_spreadsheet([2], [0], ".") == "Scenario\n'=1+1\n"

    cells = cells_of(scenario_table(project, scenarios, "conventional", as_run=True))
    assert cells["Mean NPV"] == [result.conventional.worth, plan, None]
    assert cells["Settings that differ"] == [first, "", second]
    assert cells["Result"][1] == "out of date"


def test_the_clipboard_has_unrounded_numbers_in_the_headings_unit():
    columns = [
        Column.of("Name", PLAIN, ["=1+1", "a\tb\nc", " @x"]),
        Column.of("Value", Unit.fitting("$", 5e6), [-1_234_567, np.inf, None]),
    ]
    pasted = Table("", columns).for_spreadsheet([2, 0, 1], [0, 1], ",")
    assert pasted == "Name\tValue (M$)\n'@x\t\n'=1+1\t-1,234567\na b c\t\n"


@given(st.text('=+-@"\t\r\n 1a', max_size=6))
def test_any_text_pastes_as_one_cell_and_no_formula(text):
    table = Table("", [Column.of(text, PLAIN, [text]), Column.of("n", PLAIN, [1])])
    rows = list(csv.reader(io.StringIO(table.for_spreadsheet([0], [0, 1], ".")), "excel-tab"))
    assert [row[1:] for row in rows] == [["n"], ["1"]]
    assert not any(row[0].strip().startswith(("=", "+", "-", "@")) for row in rows)


@given(st.floats(1, 1e13), st.sampled_from([-1, 1]))
def test_a_shown_number_reads_back_to_three_digits(size, sign):
    unit = unit_for("t", sign * size)
    scale = {"t": 1, "kt": 1e3, "Mt": 1e6}[unit.name]
    assert float(unit.text(sign * size).replace(",", "")) * scale == pytest.approx(
        sign * size, rel=5e-3
    )


def test_readable_numbers_have_no_exponent():
    assert [readable(n) for n in (0.00001234, 999.99, -0.0)] == ["0.00001234", "1,000", "0"]


def test_the_findings_say_that_the_pit_was_picked_by_hand():
    assert "by hand" not in " ".join(findings(result_of("usual")))
    said = findings(with_npvs(3e5, 2e5, phases={"shells": [2, 4]}))[0]
    assert "by hand: it is shell 4, at revenue factor 0.8" in said


def test_the_overflow_that_parts_phases_from_periods_is_readable_and_explained():
    mill = {"economics": {"processes": {"mill": {"capacity": 15e3}}}}
    result = planned(result_of("usual").model, **merged(SCHEDULED, mill))
    phases, periods = (each(result, "stochastic", "mean") for each in (phase_table, period_table))
    lost, column = cells_of(phases)["Ore"][-1] - cells_of(periods)["Ore"][-1], periods.columns[-1]
    shown = float(column.text(-1).replace(",", "")) * column.unit.divisor
    assert 0 < shown == pytest.approx(lost, rel=5e-3)
    assert phases.note == periods.note
    assert column.unit.with_name(lost) in phases.note
    assert not phase_table(result_of("usual"), "stochastic", "mean").note


def test_a_strip_ratio_of_next_to_no_ore_has_no_digits():
    assert [RATIO.text(ratio) for ratio in (18.579, 18_579.0)] == ["18.58", "> 100"]

"""Figures of studies with another currency, tax, products, penalties and never-ore blocks."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.text import Text

from mineplan_gui.figures import break_even
from mineplan_gui.figures.block_colouring import attribute_of, attributes_of
from mineplan_gui.figures.block_details import BlockHistogram
from mineplan_gui.figures.charts import feed
from mineplan_gui.figures.charts.canvas import drawn
from mineplan_gui.figures.charts.grade_tonnage import GradeTonnage
from mineplan_gui.figures.charts.risk_profiles import RiskProfileChart
from mineplan_gui.figures.charts.section import Sections
from mineplan_gui.figures.charts.slices import Slice
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.plant import PlantFigures
from mineplan_gui.figures.risk.all_topics import TOPICS, answers
from mineplan_gui.figures.tables import results
from mineplan_gui.figures.tables.feed import about_cut_off, feed_table
from mineplan_gui.figures.tables.findings import comparison_table
from mineplan_gui.figures.tables.scenarios import scenario_table
from mineplan_gui.figures.tables.schedule import gap_sentence
from mineplan_gui.figures.tables.sweep import sweep_table
from mineplan_gui.figures.view_settings import Colouring, Dig, Look, Subject, design_subjects
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Scenario
from mineplan_gui.project.sweeps.batches import CaseResult, SweepRow
from mineplan_gui.project.sweeps.variations import read_variation
from tests.figures.subjects import SCHEDULED, STOCKED, grades_of, result_of
from tests.figures.words import all_words, facts_of, words_in
from tests.planning.building import deposit, merged, model_of, planned, study_of
from tests.project.making import project_of

CHARGES = {
    "initial_capital": 2e5,
    "sustaining_capital": 1e4,
    "closure_cost": 3e4,
    "tax": {"rate": 0.3},
}
EVERY_ANALYSIS = {
    "probability_pit": True,
    "cross_validation": True,
    "frontier": True,
    "sensitivity": "fixed",
    "price_paths": {"simulate": True},
}
IRON = {"grade_unit": "%", "price": 100.0, "price_unit": "t product", "product_grade": 62.0}
PENALTY = {"penalties": {"as": {"above": 1.0, "cost": 2.0}}}
INFERRED = {"as_waste": {"column": "class", "values": ["inferred"]}}
IN_EUROS = {
    "analysed": {
        "economics": {"price_factors": [0.8, 1.2], **CHARGES},
        "risk": EVERY_ANALYSIS,
    },
    "stocked": STOCKED | {"phases": {"min_width": 20.0}},
    "values": {"economics": {"stockpiles": {"low": {}}}},
}


@cache
def in_euros(case):
    model = result_of("values only").model if case == "values" else deposit()
    return planned(
        model, **merged(merged(SCHEDULED, IN_EUROS[case]), {"economics": {"currency": "€"}})
    )


def iron_ore(sold=IRON, mill=None, **settings):
    model = deposit(elements=("fe",))
    model = replace(model, grades={"fe": np.minimum(20 * model.grades["fe"], 60.0)})
    economics = {"elements": {"fe": sold}, "processes": {"mill": mill or {}}}
    return planned(model, **SCHEDULED | {"economics": economics} | settings)


def classed(grades, classes, **economics):
    """Blocks of 1,000 t in a row, with grades as [realization, block]."""
    model = model_of({"au": np.reshape(grades, (len(grades), 1, 1, -1))})
    model = replace(model, columns={"class": np.array(classes)})
    return Subject("Model", model, study_of(model, economics=economics))


def columns_of(table):
    return {column.heading: column for column in table.columns}


@cache
def words_in_euros(case):
    return all_words(in_euros(case))


@pytest.mark.parametrize("case", IN_EUROS)
def test_a_study_in_another_currency_shows_no_dollar_sign(case):
    assert len(list(answers(in_euros("analysed")))) == len(TOPICS)
    lines = words_in_euros(case).splitlines()
    assert [line for line in lines if "$" in line or "au" in line.split()] == []
    assert sum("€" in line for line in lines) > 20


def test_two_dollar_signs_are_not_mathematics():
    subjects = [subject_in("A$"), subject_in("US$")]
    with drawn(RiskProfileChart(subjects, Dig(), "au"), LIGHT, (700, 300)) as figure:
        figure.canvas.draw()
        texts = {text.get_text(): text.get_parse_math() for text in figure.findobj(Text)}
    assert {"Cash flow (k A$, k US$)", "Stochastic, in US$"} <= set(texts)
    assert not any(texts.values())


def subject_in(currency):
    result = result_of("usual")
    economics = result.study.economics.model_copy(update={"currency": currency})
    study = result.study.model_copy(update={"economics": economics})
    return design_subjects(replace(result, study=study))[0]


def test_sections_in_two_currencies_have_a_colour_bar_each():
    subjects, look = [subject_in("$"), subject_in("ZAR")], Look(colouring=Colouring("value"))
    panels = zip(subjects, attributes_of(subjects, look, PictureCache(), Progress()), strict=True)
    words = words_in(Sections(list(panels), Slice(subjects[0].model.grid, 2, 2)))
    assert {"Expected value ($)", "Expected value (ZAR)"} <= set(words)


def test_scenarios_in_two_currencies_are_not_set_against_each_other():
    project, euros = project_of(result_of("usual")), subject_in("€").result
    scenarios = (*project.scenarios, Scenario(2, euros.study))
    project = replace(project, scenarios=scenarios, results={**project.results, 2: euros})
    columns = columns_of(scenario_table(project, project.scenarios, "stochastic"))
    npv = result_of("usual").stochastic.worth
    assert columns["Mean NPV (k$)"].cells == [npv, None]
    assert columns["Mean NPV (k€)"].cells == [None, npv]
    assert "Change (%)" not in columns


def test_a_sweep_of_currencies_names_none_of_them_in_its_headings():
    result = result_of("usual")
    varied = read_variation("economics.currency=A$,ZAR", result.study)
    rows = [
        SweepRow(case, {varied.spec.key: currency}, CaseResult.of(result))
        for case, currency in enumerate(varied.values, 1)
    ]
    table = sweep_table([varied], rows, result.study, result.model.realizations)
    assert "NPV, stochastic (k own currency)" in columns_of(table)


def test_tax_is_named_only_where_there_is_some():
    words = words_in_euros("analysed")
    for expected in (
        "IRR after tax (%)",
        "Payback after tax (periods)",
        "In mean NPV after tax, ",
        "Cash flow is after sustaining capital, closure and tax.",
        "before initial capital, sustaining capital, closure and tax: the NPV after tax is ",
        "The discounted total is before initial capital: ",
        "Best, specified and worst are NPVs after tax.",
        "with overflow, fixed costs, sustaining capital, closure and tax",
    ):
        assert expected in words
    assert "tax" not in words_in_euros("stocked")


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("npv", "The mean NPV before tax is within 2 % of the best possible for these phases."),
        (
            "balanced",
            "No schedule of these phases, level or not, has over 2 % more mean NPV before tax.",
        ),
    ],
)
def test_a_gap_is_of_the_npv_before_tax(method, expected):
    result = result_of("usual")
    schedule = replace(result.stochastic.schedule, gap=0.02, gap_of="NPV before tax")
    study = study_of(result.model, **merged(SCHEDULED, {"schedule": {"method": method}}))
    result = replace(result, study=study, stochastic=replace(result.stochastic, schedule=schedule))
    assert gap_sentence(result, "stochastic") == expected


def test_each_table_has_the_head_grade_of_its_ore():
    result = result_of("usual")
    grades, design = grades_of(result.model), result.stochastic

    def head_grade(grades):
        return grades[grades > 1].mean()  # all blocks weigh the same

    def column(table):
        return columns_of(table)["Au grade (g/t)"]

    phases = column(results.phase_table(result, "stochastic", "mean"))
    assert phases.cells[0] == pytest.approx(head_grade(grades[:, design.phase == 1]))
    whole = head_grade(grades[:, design.phase > 0])
    periods = column(results.period_table(result, "stochastic", "mean"))
    benches = column(results.bench_table(result, "stochastic", "mean", Dig(), Progress()))
    assert [each.text(-1) for each in (phases, periods, benches)] == [f"{whole:.2f}"] * 3
    shells = column(results.shell_table(result))
    assert shells.cells[-1] == pytest.approx(head_grade(grades.mean(0)[result.shells.shell > 0]))


@pytest.mark.parametrize(
    ("sold", "heading", "price"),
    [
        (IRON, "Fe product (kt)", "Price of Fe product"),
        (IRON | {"price": 1.6, "price_unit": "dmtu"}, "Recovered Fe (M dmtu)", "Price of Fe"),
    ],
)
def test_a_product_and_a_dmtu_read_well(sold, heading, price):
    result = iron_ore(sold, risk={"sensitivity": "fixed", "price_paths": {"simulate": True}})
    assert heading in columns_of(results.phase_table(result, "stochastic", "mean"))
    assert heading in comparison_table(result).columns[0].cells
    paths, sensitivity = (topic.answer(result) for topic in TOPICS[-2:])
    assert paths.tables[1].title == f"{price} by period"
    assert paths.tables[1].columns[1].heading == f"Mean ($/{sold['price_unit']})"
    assert price in sensitivity.tables[0].columns[0].cells


def test_a_cut_off_by_hand_stands_where_a_mass_yield_earns_no_more():
    mill = {"recovery": {"fe": None}, "mass_yield": {"fe": 0.3}, "cut_off": {"fe": 40.0}}
    result = iron_ore(mill=mill)
    cut_offs = columns_of(feed_table(result, "stochastic", "mean"))["Cut-off (% Fe)"].cells
    assert np.nanmin(cut_offs) == np.nanmax(cut_offs) == 40.0


def test_a_cut_off_that_no_grade_earns_is_told_as_a_margin():
    model = deposit(elements=("au", "cu"))
    sold = {"au": {"product_grade": 10.0}}
    mill = {"capacity": 5e3, "recovery": {"au": None}, "mass_yield": {"au": 0.01}}
    economics = {"elements": sold, "processes": {"mill": mill}, "stockpiles": {"low": {}}}
    result = planned(model, **SCHEDULED | {"economics": economics})
    assert PlantFigures.of(result, "stochastic").scale("mill", "cu").unit == "g/t Cu eq."
    assert "Cut-off ($/t of margin)" in words_in(
        feed.Feed(design_subjects(result), Dig(), "mill", "au")
    )


@pytest.mark.parametrize(
    ("economics", "caveat"),
    [
        ({}, ""),
        (PENALTY, ", before penalties"),
        ({"processes": {"mill": {"recovery": {"au": [[0, 0.5], [3, 0.9]]}}}}, ""),
        (
            {"processes": {"mill": {"recovery": {"au": [[2, 0.9], [3, 0.1]]}}}},
            ", though some richer rock does not pay",
        ),
        (
            {"rock_column": "rock", "rocks": {"oxide": {"processes": {"mill": {"cost": 4.0}}}}},
            ", in the usual rock",
        ),
    ],
)
def test_a_cut_off_says_why_it_does_not_part_ore_from_waste(economics, caveat):
    study = study_of(deposit(), model={"grades": {"as": "as_*"}}, economics=economics)
    assert break_even.in_grade(study.economics, "au").caveat == caveat


def test_the_feed_s_cut_off_is_said_to_be_before_penalties():
    model = deposit(elements=("au", "as"))
    economics = {"elements": {"as": None}, "processes": {"mill": {"recovery": {"as": None}}}}
    result = planned(model, **SCHEDULED | {"economics": economics | PENALTY})
    plant = PlantFigures.of(result, "stochastic")
    assert about_cut_off(plant, plant.scale()).endswith("a penalty may need a higher grade.")


def test_blocks_are_coloured_by_nsr_from_its_cut_off():
    subject = classed([[0.5, 2, 4], [0.7, 6, 4]], ["measured", "measured", "Inferred"], **INFERRED)

    def nsr(kind):
        look = Look(colouring=Colouring(kind, of_nsr=True), realization=1)
        return attribute_of(subject, look, PictureCache(), Progress())

    assert nsr("etype").per_cell == pytest.approx([5.4, 36, 0])
    assert nsr("mean").per_cell == pytest.approx([5.4, 36, 0])
    assert nsr("std_dev").per_cell == pytest.approx([0.9, 18, 0])
    second = nsr("realization")
    assert second.per_cell == pytest.approx([6.3, 54, 0])
    assert (second.title, second.usual_limits) == ("NSR, realization 2 ($/t)", (9.0, None))


def test_a_never_ore_block_says_so_and_has_no_cut_off_line():
    subject = classed([[2, 4], [6, 4]], ["measured", "Inferred"], **INFERRED)
    assert "Never ore" not in facts_of(subject, 0)
    facts = facts_of(subject, 1)
    assert (facts["Never ore"], facts["E-type NSR"]) == ("class is Inferred", "$0.00/t")
    assert "Cut-off" in words_in(BlockHistogram(subject, 0, "au"))
    assert "Cut-off" not in words_in(BlockHistogram(subject, 1, "au", is_never_ore=True))


@pytest.mark.parametrize(("by_nsr", "cut_off"), [(False, 1.0), (True, 9.0)])
def test_grade_tonnage_curves_leave_out_what_is_never_ore(by_nsr, cut_off):
    subject = classed([[0, 0.5, 2, 4, 9]], [*["measured"] * 4, "Inferred"], **INFERRED)
    curves = GradeTonnage.of(subject, "au", False, Progress(), by_nsr)
    assert curves.break_even == (pytest.approx(cut_off), "")
    above = np.searchsorted(curves.cut_offs, cut_off)
    assert curves.tonnes.mean[[0, above]].tolist() == [3000, 2000]
    assert curves.grades.mean[above] == pytest.approx(3.0)
    assert curves.left_out.startswith(
        "Leaves out 1,000.0 t of rock that is never ore and 1,000.0 t"
    )

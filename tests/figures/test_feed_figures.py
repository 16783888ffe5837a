from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.figures.charts.canvas import drawn, render
from mineplan_gui.figures.charts.feed import Chances, Feed, FeedBySource, StockpileLevels
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.plant import PlantFigures
from mineplan_gui.figures.tables.feed import feed_table, stockpile_table
from mineplan_gui.figures.view_settings import Dig, design_subjects
from tests.figures.subjects import SCHEDULED, result_of, subject_of
from tests.planning.building import deposit, merged, planned

SIZE = (760, 320)


def plots_of(chart):
    with drawn(chart, LIGHT, SIZE) as figure:
        return figure.axes


def lines_of(axes, gid):
    return [line.get_ydata() for line in axes.lines if line.get_gid() == gid]


def cells_of(table):
    return {column.title: np.array(column.cells) for column in table.columns}


def delivered(result, which, element=None):
    """[realization, period], from the table of flows: the tonnes, or tonnes times grade."""
    rows = result.table("flows").query(f"design == 'stochastic' and realization > 0 and {which}")
    amounts = np.zeros((result.model.realizations, len(result.stochastic.periods)))
    weights = rows[f"grade_{element}"] if element else 1
    np.add.at(amounts, (rows["realization"] - 1, rows["period"] - 1), rows["tonnes"] * weights)
    return amounts


def with_margins(result, cut_off, stock):
    design = result.stochastic
    flows, policy = design.periods.flows, design.schedule.policy
    flows = replace(flows, cut_off_margins=0 * flows.cut_off_margins + cut_off)
    schedule = replace(design.schedule, policy=replace(policy, stock_margins=np.array(stock)))
    design = replace(design, periods=replace(design.periods, flows=flows), schedule=schedule)
    return replace(result, stochastic=design)


def test_a_plain_study_shows_its_feed_and_grade_and_no_more():
    subject = subject_of("usual")
    (feed,), (grade,) = (
        lines_of(a, "mean") for a in plots_of(Feed([subject], Dig(), "mill", "au"))
    )
    periods = subject.design.periods
    ore, grams = periods.ore.realizations, periods.metal["au"].realizations / 0.9
    assert 1000 * feed == pytest.approx(ore.mean(axis=0))
    assert grade == pytest.approx(grams.sum(axis=0) / ore.sum(axis=0))
    cells = cells_of(feed_table(subject.result, "stochastic", "mean"))
    assert list(cells) == ["Period", "Feed to mill", "Au grade"]
    assert cells["Au grade"] == pytest.approx(grams.sum(axis=0) / ore.sum(axis=0))
    assert not stockpile_table(subject.result).columns


def test_the_tables_agree_with_the_flows():
    result = result_of("stockpiles")
    cells = cells_of(feed_table(result, "stochastic", "p90"))
    feed = delivered(result, "destination == 'mill'")
    grades = delivered(result, "destination == 'mill'", "au") / np.where(feed, feed, np.nan)
    stocked, reclaimed = (delivered(result, f"{end} == 'low'") for end in ("destination", "source"))
    level = (stocked - reclaimed).cumsum(axis=1)
    for title, amounts in {
        "Feed to mill": feed,
        "From the mine": delivered(result, "source == 'mine' and destination == 'mill'"),
        "From stockpile low": reclaimed,
        "In stockpile low": level,
    }.items():
        assert amounts.any()
        assert cells[title] == pytest.approx(np.percentile(amounts, 90, axis=0), abs=1e-5)
    is_fed = feed.any(axis=0)
    wanted = np.nanpercentile(grades[:, is_fed], 90, axis=0)
    assert cells["Au grade"][is_fed] == pytest.approx(wanted)
    assert cells["Short of feed at mill"] == pytest.approx((feed < 15_998).mean(axis=0))
    is_off = (grades < 1.8998) | (grades > 2.4003)
    assert cells["Off the Au limits at mill"] == pytest.approx(is_off.mean(axis=0))

    low = {title: each[1] for title, each in cells_of(stockpile_table(result)).items()}
    assert (low["Design"], low["Stockpile"]) == ("Stochastic", "low")
    assert low["Stocked"] == pytest.approx(stocked.sum(axis=1).mean())
    assert low["Most held"] == pytest.approx(level.max(axis=1).mean())
    assert low["Left"] == pytest.approx(low["Stocked"] - low["Reclaimed"], abs=1e-5)


def test_a_margin_is_told_as_the_grade_that_earns_it_or_as_the_grade_by_hand():
    """A gram earns $9, and a tonne costs $9 to mill."""
    result = with_margins(result_of("stockpiles"), cut_off=7.2, stock=[0.0, 1.8])
    cut_offs = cells_of(feed_table(result, "stochastic", "mean"))["Cut-off"]
    assert cut_offs[:3] == pytest.approx([2.0, 1.8, 1.8])
    assert cells_of(stockpile_table(result))["Takes ore from"][:2] == pytest.approx([1.4, 1.2])


def test_a_period_that_lives_on_stock_has_a_head_grade_and_no_cut_off():
    cells = cells_of(feed_table(result_of("a last period on stock"), "stochastic", "mean"))
    assert cells["Au grade"] == pytest.approx([np.nan, 3.0], nan_ok=True)
    assert np.isnan(cells["Cut-off"][-1])


def test_a_cut_off_is_in_the_ground_and_an_equivalent_where_two_elements_earn():
    heap = {"cost": 2.0, "recovery": {"cu": 0.4}}
    economics = {"dilution": 0.25, "processes": {"heap": heap}, "stockpiles": {"low": {}}}
    result = planned(deposit(elements=("au", "cu")), **merged(SCHEDULED, {"economics": economics}))
    plant = PlantFigures.of(with_margins(result, cut_off=0.0, stock=[0.0]), "stochastic")
    assert plant.scale("mill", "au").unit == "g/t Au eq."
    assert (scale := plant.scale("heap", "au")).unit == "g/t Cu"
    break_even = result.study.economics.cut_off("heap", "cu")
    assert np.nanmax(plant.cut_off("heap", scale).mean) == pytest.approx(break_even)
    assert plant.stocked_from("low", plant.scale(element="cu")) == pytest.approx(break_even)
    assert {"Cu grade at heap", "Cut-off at mill", "To heap from the mine"} < set(
        cells_of(feed_table(result, "stochastic", "mean"))
    )


def test_a_model_of_values_has_its_cut_off_in_dollars():
    result = with_margins(result_of("stocked values"), cut_off=0.5, stock=[0.25])
    *_, cut_off, _ = feed_table(result, "stochastic", "mean").columns
    assert (cut_off.heading, cut_off.cells[0]) == ("Cut-off ($/t of margin)", 0.5)
    assert cells_of(stockpile_table(result))["Takes ore from"][0] == 0.25


def test_a_contaminant_is_shown_with_its_limit():
    mill = {"recovery": {"as": None}, "grade_limits": {"as": [0.0, 1.0]}}
    economics = {"elements": {"as": None}, "processes": {"mill": mill}}
    result = planned(deposit(elements=("au", "as")), **SCHEDULED | {"economics": economics})
    _, grade, cut_off = plots_of(Feed(design_subjects(result)[:1], Dig(), "mill", "as"))
    assert [set(line) for line in lines_of(grade, "limit")] == [{1.0}]
    assert cut_off.get_title("left") == "Cut-off (g/t Au)"
    assert "As grade" in cells_of(feed_table(result, "stochastic", "mean"))


def test_the_charts_draw_the_tables_and_the_limits():
    subjects = [subject_of("stockpiles")]
    cells = cells_of(feed_table(subjects[0].result, "stochastic", "mean"))
    feed, grade, cut_off = plots_of(Feed(subjects, Dig(), "mill", "au"))
    assert [set(line) for line in lines_of(feed, "limit")] == [{20}, {16}]
    assert [set(line) for line in lines_of(grade, "limit")] == [{1.9}, {2.4}]
    assert lines_of(cut_off, "mean")[0] == pytest.approx(cells["Cut-off"], nan_ok=True)
    _, low = plots_of(StockpileLevels(subjects, Dig()))
    assert 1000 * lines_of(low, "mean")[0] == pytest.approx(cells["In stockpile low"])
    short, _ = plots_of(Chances(subjects, Dig()))
    heights = [bar.get_height() / 100 for bar in short.patches]
    assert heights == pytest.approx(cells["Short of feed at mill"])
    (sources,) = plots_of(FeedBySource(subjects, Dig(), "mill"))
    tops = [1000 * (bar.get_y() + bar.get_height()) for bar in sources.containers[-1]]
    assert tops == pytest.approx(subjects[0].design.periods.ore.mean)


@pytest.mark.parametrize("case", ["one block", "values only", "stocked values", "two elements"])
def test_scenarios_with_different_plants_are_drawn_together(case):
    pair = [subject_of(case), subject_of("stockpiles")]
    for subjects in (pair, pair[::-1]):
        charts = [Feed(subjects, Dig(), "mill", "au"), FeedBySource(subjects, Dig(), "mill")]
        for chart in (*charts, StockpileLevels(subjects, Dig()), Chances(subjects, Dig())):
            assert render(chart, LIGHT, SIZE).locate(0.2, 0.4)[0] == "period"

import numpy as np
import pytest
from matplotlib.text import Text

from mineplan_gui.figures.block_colouring import attribute_of, grade_colouring
from mineplan_gui.figures.block_details import BlockHistogram
from mineplan_gui.figures.charts.canvas import drawn, render
from mineplan_gui.figures.charts.grade_tonnage import GradeTonnage
from mineplan_gui.figures.charts.pit_by_pit import PitByPit
from mineplan_gui.figures.charts.risk_profiles import RiskProfileChart
from mineplan_gui.figures.charts.section import Sections
from mineplan_gui.figures.charts.slices import Slice
from mineplan_gui.figures.palette import DARK, LIGHT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.view_settings import Dig, Look, Subject
from mineplan_gui.planning import DESIGNS
from mineplan_gui.progress import Progress
from tests.figures.subjects import AWKWARD_NAME, EDGE_CASES, grades_of, subject_of, values_of
from tests.planning.building import model_of, study_of

SIZE = (700, 360)


def sections(subjects, axis):
    model = subjects[0].model
    look = Look(colouring=grade_colouring(model))
    panels = [(each, attribute_of(each, look, PictureCache(), Progress())) for each in subjects]
    return Sections(panels, Slice(model.grid, axis, subjects[0].middle[axis]))


def every_chart(case, scenario=""):
    subjects = [subject_of(case, name, scenario) for name in DESIGNS]
    first = subjects[0]
    element = next(iter(first.model.grades), "")
    return [
        RiskProfileChart(subjects, Dig("period", 1), element),
        GradeTonnage.of(first, element, True, Progress()),
        sections(subjects, 1),
        BlockHistogram(first, 0, element),
        PitByPit(first.result, Dig("shell", 2), first.result.phase_shells),
    ]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("case", EDGE_CASES)
def test_every_chart_of_an_edge_model_draws(case):
    for chart in every_chart(case):
        with drawn(chart, DARK, SIZE) as figure:
            figure.set_layout_engine("none")  # laying out takes most of a chart's time
            figure.canvas.draw()
            assert np.isfinite([axes.viewLim.bounds for axes in figure.axes]).all()
            assert not {"nan", "inf"} & {text.get_text() for text in figure.findobj(Text)}


def test_names_stay_text():
    for chart in every_chart("awkward name", AWKWARD_NAME)[:-1]:
        texts = render(chart, LIGHT, SIZE).figure.findobj(Text)
        named = [text for text in texts if AWKWARD_NAME in text.get_text()]
        assert named
        assert not any(text.get_parse_math() for text in named)


def assert_curves_are_brute_force(curves, tonnes, grades):
    for case, row in enumerate([grades.mean(axis=0), *grades]):
        for step, cut_off in enumerate(curves.cut_offs):
            above = (row >= cut_off) & (row > 0)
            mean = np.average(row[above], weights=tonnes[above]) if above.any() else np.nan
            found = curves.tonnes.rows[case, step], curves.grades.rows[case, step]
            assert found == pytest.approx((tonnes[above].sum(), mean), nan_ok=True)


@pytest.mark.parametrize("in_pit", [False, True])
def test_grade_tonnage_is_brute_force(in_pit):
    subject = subject_of("usual", "conventional")
    model, curves = subject.model, GradeTonnage.of(subject, "au", in_pit, Progress())
    inside = subject.design.phase > 0 if in_pit else model.rock
    assert_curves_are_brute_force(curves, model.tonnes[inside], grades_of(model)[:, inside])
    assert curves.break_even.level == pytest.approx(1.0)


def test_a_grade_right_on_a_cut_off_counts_as_above_it():
    grades, tonnes = np.array([[*np.linspace(0, 0.7, 61), *[0.7] * 9]]), np.arange(1.0, 71)
    model = model_of({"au": grades[:, None, None]}, tonnes=tonnes)
    curves = GradeTonnage.of(Subject("", model, study_of(model)), "au", True, Progress())
    assert_curves_are_brute_force(curves, tonnes, grades)


def test_one_elements_cut_off_among_several_says_so():
    with drawn(every_chart("two elements")[1], LIGHT, SIZE) as figure:
        assert figure.legends[0].texts[-1].get_text() == "Break-even cut-off, on Au alone"


@pytest.mark.parametrize("cumulative", [False, True])
def test_risk_profiles_plot_the_median_of_sums_by_hand(cumulative):
    subject = subject_of("usual")
    grades, phase = grades_of(subject.model), subject.design.phase
    parts = [grades[:, np.isin(phase, range(1 if cumulative else n, n + 1))] for n in (1, 2, 3)]
    cash = [np.median(values_of(1000, part).sum(axis=1)) for part in parts]
    strip = [np.median((part <= 1).sum(axis=1) / (part > 1).sum(axis=1)) for part in parts]
    with drawn(RiskProfileChart([subject], Dig(), "au", True, cumulative), LIGHT, SIZE) as figure:
        shown = [next(n for n in axes.lines if n.get_gid()).get_ydata() for axes in figure.axes]
        scale = {"Value (k$)": 1e3, "Value (M$)": 1e6}[figure.axes[0].get_title("left")]
    assert shown[0] * scale == pytest.approx(cash)
    assert shown[2] == pytest.approx(strip)


def test_pit_by_pit_has_one_zero_and_a_click_finds_its_shell():
    picture = render(every_chart("usual")[-1], LIGHT, SIZE)
    bars, lines = picture.figure.axes
    x, y = bars.transData.transform((4, 0))
    assert lines.transData.transform((4, 0)) == pytest.approx([x, y])
    assert picture.locate(x / SIZE[0], 0.5)[:2] == ("shell", pytest.approx(4))


@pytest.mark.parametrize("axis", [1, 2])
def test_a_rotated_section_paints_each_block_where_a_click_finds_it(axis):
    chart = sections([subject_of("rotated")], axis)
    attribute, picture = chart.panels[0][1], render(chart, LIGHT, SIZE)
    graded = np.argwhere(attribute.passing(None)[chart.cut.cells])
    assert len(graded) > 5
    for row, column in graded:
        cell, on_page = (
            chart.cut.cells[row, column],
            chart.cut.placed(np.array([[column, row], [column + 1, row + 1]])).mean(axis=0),
        )
        x, y = picture.figure.axes[0].transData.transform(on_page)
        colour = attribute.colours(np.array([cell]), None, "#000000")[0]
        assert picture.pixels[int(SIZE[1] - y), int(x), :3].tolist() == colour.tolist()
        assert chart.cut.cell_at(*picture.locate(x / SIZE[0], 1 - y / SIZE[1])[1:]) == cell


@pytest.mark.parametrize("axis", [1, 2])
def test_sections_hold_the_whole_pits_under_titles_that_fit(axis):
    subjects = [subject_of("rotated", name, "High price and steep walls " * 4) for name in DESIGNS]
    chart = sections(subjects, axis)
    figure = render(chart, LIGHT, (820, 375)).figure
    titles = [t for t in figure.findobj(Text) if chart.cut.position in t.get_text()]
    first, second = (title.get_window_extent() for title in titles)
    assert not first.overlaps(second)
    assert second.x1 < 820
    rows, columns = np.nonzero(subjects[0].design.phase[chart.cut.cells])
    for x, y in chart.cut.placed(np.stack([columns, rows], axis=1)):
        assert figure.axes[0].viewLim.contains(x, y)


def test_grade_tonnage_says_what_it_leaves_out():
    model = model_of({"au": np.array([0, 0, 1.0, 2.0]).reshape(1, 1, 1, 4)})
    curves = GradeTonnage.of(Subject("", model, study_of(model)), "au", False, Progress())
    with drawn(curves, LIGHT, SIZE) as figure:
        said = figure.legends[0].get_title().get_text()
    assert said == "Leaves out 2,000.0 t of rock with zero grade"

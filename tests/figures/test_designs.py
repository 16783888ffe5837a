"""Conceptual designs on sections, in plan and in tables."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.text import Text
from matplotlib.tri import LinearTriInterpolator, Triangulation

from mineplan_gui.figures.block_colouring import attribute_of, grade_colouring
from mineplan_gui.figures.charts.canvas import drawn, render
from mineplan_gui.figures.charts.design_lines import RAMP_COLOUR
from mineplan_gui.figures.charts.design_plan import DesignPlans
from mineplan_gui.figures.charts.section import Sections
from mineplan_gui.figures.charts.slices import LineSlice, Slice
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.tables import pit_design
from mineplan_gui.figures.view_settings import Dig, Look, design_subjects
from mineplan_gui.geometry.pit_design.designed_pit import Strings, Walls
from mineplan_gui.geometry.section_line import SectionLine
from mineplan_gui.progress import Progress
from tests.app.driving import rows_of
from tests.figures.designed import designed_pits, designed_result

SIZE = (820, 375)


def lines_on(cut, dig, with_designs=True):
    """The points of each colour's line."""
    subject = design_subjects(designed_result())[0]
    look = Look(colouring=grade_colouring(subject.model))
    panel = subject, attribute_of(subject, look, PictureCache(), Progress())
    with drawn(
        Sections([panel], cut, selected=dig, with_designs=with_designs), LIGHT, SIZE
    ) as figure:
        points = {line.get_color(): line.get_xydata() for line in figure.axes[0].lines}
    return {colour: each[np.isfinite(each[:, 0])] for colour, each in points.items()}


def with_final_pit(**changes):
    result = designed_result()
    designs = result.analyses["pit_design"]
    *earlier, final = designs.stochastic
    final = replace(final, pit=replace(final.pit, **changes))
    return result.with_analyses({"pit_design": replace(designs, stochastic=(*earlier, final))})


@pytest.mark.parametrize("phase", [1, 2])
def test_a_profile_lies_on_the_selected_phases_surface(phase):
    grid, pit = designed_result().model.grid, designed_pits()[phase - 1]
    ramp = next(iter(designed_pits()[-1].ramps))
    on_ramp, middle = ramp[len(ramp) // 2, :2], pit.points[:, :2].mean(axis=0)
    line = SectionLine((tuple(middle + (middle - on_ramp)), tuple(on_ramp + (on_ramp - middle))))
    surface = Triangulation(*(pit.points[:, :2] - middle).T, pit.triangles)
    for cut in (LineSlice(grid, line), Slice(grid, 0, 8)):
        lines = lines_on(cut, Dig("phase", phase))
        distance, z = lines[LIGHT.text].reshape(-1, 2, 2).mean(axis=1).T
        expected = LinearTriInterpolator(surface, pit.points[:, 2])(
            *(cut.line.at(distance) - middle).T
        )
        assert len(z) > 5
        assert np.abs(z - expected).max() < 1e-3
    assert phase == 1 or len(lines_on(LineSlice(grid, line), Dig())[RAMP_COLOUR])


def test_no_design_is_drawn_for_a_period_or_where_shells_are_asked_for():
    cut = Slice(designed_result().model.grid, 0, 8)
    assert not lines_on(cut, Dig("period", 1))
    assert not lines_on(cut, Dig("phase", 0))
    assert not lines_on(cut, Dig(), with_designs=False)


def test_a_plan_names_its_floor_its_exit_and_what_is_not_reached():
    pit = designed_pits()[-1]
    result = with_final_pit(unreached=np.array([[*pit.points[0, :2], 333.0, 27.0]]))
    figure = render(DesignPlans(design_subjects(result)[:1]), LIGHT, SIZE).figure
    words = {text.get_text() for text in figure.findobj(Text)}
    way_out, floor = next(iter(pit.ramps))[-1, 2], pit.points[:, 2].min()
    assert {f"Exit\n{way_out:.0f}", f"{floor:.0f}", "333", "Floor not reached", "N"} <= words
    assert all(figure.axes[0].viewLim.contains(x, y) for x, y, _ in pit.rim.points)
    assert "no ramp reaches: 333 m" in pit_design.ramps_table(result, "stochastic").note


def test_a_pit_too_small_to_design_is_said_to_be():
    nothing, none = np.empty((0, 3)), Strings.of([])
    result = with_final_pit(
        points=nothing,
        triangles=np.empty((0, 3), int),
        parts=np.empty(0, int),
        walls=Walls(*np.empty((5, 0))),
        **dict.fromkeys(("toes", "crests", "ramp_edges", "rim", "ramps"), none),
    )
    with drawn(DesignPlans(design_subjects(result)[:1]), LIGHT, SIZE) as figure:
        assert "too small" in figure.axes[0].texts[0].get_text()
    assert pit_design.ramps_table(result, "stochastic").note == "This pit has no ramp."
    assert not pit_design.walls_table(result, "stochastic").row_count


def test_the_reconciliation_has_means_and_ranges_of_the_realizations():
    result = designed_result()
    rows = result.table("reconciliation").query("design == 'stochastic' and phase == 2")
    values = rows.query("realization > 0").filter(like="value_").to_numpy()
    table = pit_design.reconciliation_with_ranges(result, "stochastic")
    *means, kept = next(row for title, row in rows_of(table).items() if title.startswith("Value"))
    assert means == pytest.approx(values.mean(axis=0))
    assert kept == pytest.approx(values[:, 3].sum() / values[:, 0].sum())
    low, high = np.percentile(100 * values[:, 3] / values[:, 0], [10, 90])
    assert table.columns[-1].cells[-1] == f"{low:.1f} to {high:.1f}"
    assert (
        f"stochastic final pit's design keeps {100 * kept:.1f} %"
        in pit_design.design_findings(result)[0]
    )


def test_a_ramp_is_measured_in_plan():
    line = np.array([[0.0, 0, 100], [30, 40, 105], [30, 90, 110]])
    result = with_final_pit(ramps=Strings.of([line]), switchbacks=2)
    table = pit_design.ramps_table(result, "stochastic")
    assert rows_of(table) == {"1": [100, 100, 10, 0.1, 30, 90, 110]}
    assert "Switchbacks in the pit: 2." in table.note

"""Sections along a line drawn in plan."""

import numpy as np
import pytest
from matplotlib.text import Text

from mineplan_gui.figures.block_colouring import attribute_of, grade_colouring
from mineplan_gui.figures.charts.canvas import render
from mineplan_gui.figures.charts.section import Sections
from mineplan_gui.figures.charts.slices import LineSlice, Slice
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.view_settings import Look
from mineplan_gui.geometry.section_line import SectionLine
from mineplan_gui.progress import Progress
from tests.figures.subjects import subject_of

SIZE = (1100, 500)


def line_on(grid, *local):
    world = grid.to_world(np.array([(x, y, 0.0) for x, y in local]))
    return SectionLine(tuple((x, y) for x, y, _ in world.tolist()))


def test_a_line_along_a_row_of_blocks_is_that_rows_section():
    grid = subject_of("rotated").model.grid
    row, drawn = Slice(grid, 1, 4), LineSlice(grid, line_on(grid, (0, 54), (140, 54)))
    assert np.array_equal(drawn.cells, row.cells)
    assert drawn.edges[0] == pytest.approx(row.edges[0])
    assert drawn.position == "A–A′, bearing 120°"


def test_a_bent_section_paints_each_block_where_the_line_meets_it():
    subject = subject_of("rotated")
    grid, look = subject.model.grid, Look(colouring=grade_colouring(subject.model))
    grades = attribute_of(subject, look, PictureCache(), Progress())
    line = line_on(grid, (-30, 40), (75, 80), (130, 50))
    cut = LineSlice(grid, line)
    picture = render(Sections([(subject, grades)], cut), LIGHT, SIZE)
    plot, checked = picture.figure.axes[0], 0
    for start, end in zip(cut.edges[0], cut.edges[0][1:], strict=False):
        for z in (320.0, 328.0, 336.0) if end - start > 4 else ():
            distance = (start + end) / 2
            x, y, level = grid.to_local(np.array([*line.at(np.array(distance)), z])) // grid.size
            cell = int(x + 14 * y + 14 * 12 * level) if x >= 0 else None
            assert cut.cell_at(distance, z) == cell
            if cell is not None and grades.passing(None)[cell]:
                across, up = plot.transData.transform((distance, z))
                colour = grades.colours(np.array([cell]), None, "#000000")[0]
                assert picture.pixels[int(SIZE[1] - up), int(across), :3].tolist() == list(colour)
                checked += 1
    assert checked > 5
    words = [text.get_text() for text in picture.figure.findobj(Text)]
    assert {"A", "A′", "499,994 E  7,000,050 N"} <= set(words)


def test_a_hole_beside_a_bend_is_seen_whole_from_one_leg():
    grid = subject_of("usual").model.grid
    cut = LineSlice(grid, SectionLine(((0, 0), (50, 0), (50, 50))))
    ends = np.array([[44.0, 3, 20], [48.0, 5, 10]])
    middle = np.repeat(ends.mean(axis=0, keepdims=True) - [1, 0, 0], 2, axis=0)
    assert cut.on_page(ends, middle).tolist() == [[44, 20], [48, 10]]
    assert cut.is_near(np.array([[20.0, 9, 0], [20, 11, 0], [59, 30, 0]])).tolist() == [1, 0, 1]

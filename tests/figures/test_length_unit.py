from dataclasses import replace

import pytest

from mineplan_gui.figures.charts.slices import Slice
from mineplan_gui.model.grid import Grid

GRID = Grid((1000, 0, 700), (50, 50, 40), (4, 4, 4), unit="ft")


@pytest.mark.parametrize("rotation", [0, 30])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_sections_are_labelled_in_the_grid_s_unit(axis, rotation):
    section = Slice(replace(GRID, rotation=rotation), axis, 1)
    assert all(title.endswith(" (ft)") for title in section.axis_titles)
    assert section.position.endswith((" ft", " E", " N"))

"""What a table says besides its columns."""

from pathlib import Path

import numpy as np
import pytest

from mineplan_gui.arrays import freeze
from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import GridSettings, ModelSettings


def model_of(columns, settings, **stated):
    arrays = tuple(np.asarray(column, float) for column in columns.values())
    freeze(*arrays)
    table = RawTable(
        Path(__file__), tuple(columns), arrays, np.arange(len(arrays[0])) + 2, **stated
    )
    model_settings = ModelSettings(path=__file__, density=2.0, **settings)
    return read_model(model_settings, Path(), Progress(), read=lambda *_: table)


@pytest.mark.parametrize(("own", "origin"), [({}, (1, 2, 3)), ({"origin": (0, 0, 0)}, (0, 0, 0))])
def test_the_study_overrides_the_files_grid(own, origin):
    stated = GridSettings(origin=(1, 2, 3), size=(5, 5, 5), count=(2, 1, 1), rotation=10)
    settings = {"grades": {"au": "au"}, "grid": own}
    model = model_of({"au": [1, -99, -2, 4]}, settings, grid=stated, warnings=("Assumed.",))
    assert model.grid == Grid(origin, (5, 5, 5), (2, 1, 1), 10)
    assert model.grades["au"].tolist() == [[1, 0], [0, 4]]
    assert model.warnings[0] == "Assumed."


def test_arcs_between_rows_become_arcs_between_cells():
    columns = {"ix": [1, 0, 1], "iy": [0, 0, 0], "iz": [2, 2, 0], "value": [0, -1, 5]}
    stated = {"grid": GridSettings(size=(1, 1, 1)), "arcs": np.array([[2, 0], [2, 1]])}
    model = model_of(columns, {"value": "value"}, **stated)
    assert np.flatnonzero(model.rock).tolist() == [1, 4, 5]
    assert model.values.tolist() == [[5, -1, 0]]
    assert model.arcs.tolist() == [[1, 5], [1, 4]]


@pytest.mark.parametrize("first", [0, -99, -1])
@pytest.mark.parametrize("names", [["a", "b", "c"], ["a", "c"], ["c", "a"], ["a", "b", "d"]])
def test_a_tables_memory_is_used_where_it_needs_no_mending(names, first):
    numbers = np.arange(20.0).reshape(4, 5)
    numbers[0, 0] = first
    columns = dict(zip("abcd", numbers[:, :4], strict=True))
    grid = GridSettings(size=(5, 5, 5), count=(4, 1, 1))
    grades = model_of(columns, {"grades": {"au": names}}, grid=grid).grades["au"]
    assert grades.tolist() == [columns[name].clip(0).tolist() for name in names]
    assert np.shares_memory(grades, numbers) == (first == 0 and names[-1] == "c")

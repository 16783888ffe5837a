import numpy as np
import pytest

from mineplan_gui.model.grid import Grid
from tests.formats.reading import as_csv, box, read, refusal

SIZE = {"size": [10, 10, 5]}


def indexed(first=1, **counts):
    return [[*(c // 10 + first for c in row[:3]), row[3]] for row in box(**counts)]


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("header", ["IX,IY,IZ,au", "i,j,k,au", "x,y,z,au", ""])
def test_indices_need_only_the_block_size(tmp_path, header, first):
    text = as_csv(header, indexed(first)[::-1])
    assert refusal(tmp_path, text, grades={"au": 4}).setting == "model.grid.size"
    model = read(tmp_path, grades={"au": 4}, grid=SIZE)
    assert model.grid == Grid((0, 0, 0), (10, 10, 5), (4, 3, 2))
    assert model.grades["au"].tolist() == [list(range(24))]


def test_a_first_index_that_no_row_has(tmp_path):
    model = read(tmp_path, as_csv("ix,iy,iz,au", indexed()), grid=SIZE | {"first_index": 0})
    assert model.grid.count == (5, 4, 3)
    assert model.grid.centres(model.listed[:1]).tolist() == [[15, 15, 7.5]]


def test_centres_go_before_indices(tmp_path):
    rows = [[*index[:3], *row] for index, row in zip(indexed(), box(), strict=True)]
    model = read(tmp_path, as_csv("i,j,k,x,y,z,au", rows))
    assert (model.grid.size, model.columns) == ((10, 10, 10), {})
    assert read(tmp_path, indices=["j", "i", "k"], grid=SIZE).grid.count == (3, 4, 2)


@pytest.mark.parametrize("typed", [2.5, -1, 900_000, ""])
def test_a_mistyped_index(tmp_path, typed):
    rows = indexed()
    rows[5][0] = typed
    error = refusal(tmp_path, as_csv("ix,iy,iz,au", rows), grid=SIZE)
    assert (error.line, error.setting) == (7, "model.reading.stray_rows")
    model = read(tmp_path, grid=SIZE, reading={"stray_rows": "drop"})
    assert model.listed.tolist() == [cell for cell in range(24) if cell != 5]


@pytest.mark.parametrize(
    ("text", "grid", "floor"),
    [
        (as_csv("x,y,z,au", box()), {}, -20),
        (as_csv("ix,iy,iz,au", indexed()), SIZE, 0),
        (as_csv("au", [[cell] for cell in range(24)]), SIZE | {"count": [4, 3, 2]}, 0),
    ],
    ids=["depths", "indices", "flat"],
)
def test_z_counting_down(tmp_path, text, grid, floor):
    model = read(tmp_path, text, grid=grid | {"z_down": True})
    assert model.grades["au"].tolist() == [[*range(12, 24), *range(12)]]
    assert model.grid.origin[2] == floor


def test_a_model_that_looks_upside_down(tmp_path):
    hill = [row for row in indexed(nx=5, ny=5, nz=4) if row[0] >= 6 - row[2] or row[2] == 4]
    text = as_csv("ix,iy,iz,au", hill)
    assert "z_down" in read(tmp_path, text, grid=SIZE).warnings[0]
    assert read(tmp_path, grid=SIZE | {"z_down": True}).warnings == ()
    assert "z_down" in read(tmp_path, as_csv("x,y,depth,au", box())).warnings[0]


def test_an_unnamed_column_of_tonnes(tmp_path):
    text = as_csv("", [[*row[:3], 100 + row[3], 1.5] for row in indexed()])
    model = read(tmp_path, text, grades={"au": 5}, tonnage="column 4", grid=SIZE)
    np.testing.assert_array_equal(model.tonnes, 100 + np.arange(24))

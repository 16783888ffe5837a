import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mineplan_gui.model.grid import Grid
from tests.formats.reading import as_csv, box, read, refusal
from tests.shared_data import shared_file


def listing(grid, cells=None, decimals=6):
    cells = np.arange(grid.cell_count) if cells is None else cells
    return as_csv("x,y,z,au", np.column_stack([grid.centres(cells).round(decimals), cells]))


@pytest.mark.parametrize("decimals", [1, 2, 6])
@pytest.mark.parametrize("size", [(7.62, 7.62, 6.096), (12.5, 6.25, 2.5), (10 / 3, 5, 5)])
def test_rounded_centres(tmp_path, size, decimals):
    grid = Grid((615850, 5846925, -100), size, (60, 7, 9))
    model = read(tmp_path, listing(grid, decimals=decimals))
    assert model.grid.count == grid.count
    assert model.grid.size == pytest.approx(size, abs=10**-decimals / 4)
    assert model.grid.origin == pytest.approx(grid.origin, abs=10**-decimals)
    assert model.grades["au"][0].tolist() == model.listed.tolist()


def test_noise_on_every_centre(tmp_path):
    rows = np.array(box(8, 8, 4), float)
    rows[:, :3] += np.random.default_rng(1).uniform(-0.02, 0.02, (len(rows), 3))
    assert read(tmp_path, as_csv("x,y,z,au", rows)).grid == Grid((0, 0, 0), (10, 10, 10), (8, 8, 4))


@given(
    size=st.tuples(*[st.sampled_from([0.5, 2.5, 5, 7.62, 12.5, 25])] * 3),
    rotation=st.sampled_from([0, 30, -17.5, 90, 200]),
    given_parts=st.sets(st.sampled_from(["origin", "size", "count"])),
    seed=st.integers(0, 1000),
)
def test_sparse_and_rotated_models(tmp_path_factory, size, rotation, given_parts, seed):
    grid = Grid((615850, 5846925, 750), size, (9, 8, 6), rotation)
    some = np.random.default_rng(seed).choice(grid.cell_count, 60)
    cells = np.unique([0, grid.cell_count - 1, *some])
    settings = {part: getattr(grid, part) for part in given_parts} | {"rotation": rotation}
    model = read(tmp_path_factory.getbasetemp(), listing(grid, cells, 3), grid=settings)
    assert model.grid == grid
    assert model.listed.tolist() == cells.tolist()


def test_planes_that_are_never_neighbours(tmp_path):
    rows = [row for row in box(6, 3, 2) if row[0] in (5, 25, 55)]
    assert read(tmp_path, as_csv("x,y,z,au", rows)).grid.count == (6, 3, 2)


def test_a_single_bench(tmp_path):
    text = as_csv("x,y,z,au", [[x, y, 3, au] for x, y, _, au in box(nz=1)])
    model = read(tmp_path, text)
    assert (model.grid.size, model.grid.count) == ((10, 10, 10), (4, 3, 1))
    assert "10 m was assumed" in model.warnings[0]
    assert read(tmp_path, text, grid={"origin": [0, 0, 0]}).grid.size == (10, 10, 6)
    assert read(tmp_path, text, grid={"size": [10, 10, 4]}).grid.origin == (0, 0, 1)


def test_a_single_block_needs_its_size(tmp_path):
    assert refusal(tmp_path, "x,y,z,au\n5,5,5,1\n").setting == "model.grid.size"
    assert read(tmp_path, "x,y,z,xinc,yinc,zinc,au\n5,5,2,10,10,4,1\n").grid.size == (10, 10, 4)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("typed", [16, 20, 15.5, -3, 155, 1500, 15_000_005])
def test_a_mistyped_coordinate_is_named(tmp_path, axis, typed):
    rows = box(4, 3, 3)
    rows[17][axis] = typed
    assert refusal(tmp_path, as_csv("x,y,z,au", rows)).line == 19


def test_both_mistyped_rows_of_a_real_file():
    path = shared_file("files/copper-semicolons.csv")
    error = refusal(path.parent, path=path.name, grades={"cu": "cut"})
    assert error.line == 12
    assert "See also line 16." in error.cause


def test_a_duplicate_names_both_lines(tmp_path):
    error = refusal(tmp_path, as_csv("x,y,z,au", [*box(), box()[2]]))
    assert error.line == 26
    assert "(25, 5, 5) is already on line 4" in error.cause


@pytest.mark.parametrize(
    ("grid", "says"),
    [
        ({"origin": [5, 5, 5]}, "low corner"),
        ({"size": [7, 10, 10]}, "off the grid"),
        ({"count": [3, 3, 2]}, "outside the grid"),
        ({"origin": [10, 0, 0]}, "outside the grid"),
        ({"count": [100_000, 100_000, 1000]}, "500,000,000 cells"),
    ],
)
def test_a_grid_that_does_not_fit(tmp_path, grid, says):
    error = refusal(tmp_path, as_csv("x,y,z,au", box()), grid=grid)
    assert error.setting == "model.grid"
    assert says in error.advice


def test_a_column_of_centres_lacks(tmp_path):
    uneven = [[x, y, z + 0.4 * n, n] for x, y, z, n in box()]
    error = refusal(tmp_path, as_csv("x,y,height,au", uneven))
    assert ("none for z" in error.cause, error.setting) == (True, "model.centres")
    even = as_csv("x,y,height,au", box())
    assert read(tmp_path, even, centres=["x", "y", "height"]).grid.count == (4, 3, 2)


def test_centres_without_a_header(tmp_path):
    model = read(tmp_path, as_csv("", box()[::-1]), grades={"au": 4})
    assert model.grades["au"].tolist() == [list(range(24))]
    assert "first three columns" in model.warnings[0]

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.model.grid import Grid
from tests.formats.reading import as_csv, read, refusal

HEADER = "XC,YC,ZC,XINC,YINC,ZINC,au,sg"
PARENTS = {"origin": [0, 0, 0], "size": [10, 10, 10]}


def split_up(grid, rng, splits, share=0.4):
    """Rows under HEADER, and the parent of each."""
    rows, parents = [], []
    for cell in range(grid.cell_count):
        parts = np.array(splits if cell and rng.random() < share else (1, 1, 1))
        size = grid.size / parts
        for part in product(*map(range, parts)):
            local = grid.indices(cell) * grid.size + (np.array(part) + 0.5) * size
            rows.append([*grid.to_world(local).round(3), *size.round(4), *rng.uniform(1, 3, 2)])
            parents.append(cell)
    order = rng.permutation(len(rows))
    return np.array(rows)[order], np.array(parents)[order]


@settings(max_examples=25)
@given(
    splits=st.sampled_from([(2, 2, 2), (3, 3, 1), (1, 1, 5), (4, 2, 1)]),
    rotation=st.sampled_from([0, 30]),
    seed=st.integers(0, 1000),
)
def test_tonnes_and_metal_are_kept_in_each_parent(tmp_path_factory, splits, rotation, seed):
    grid = Grid((615853, 5846921, 752), (20, 10, 10), (6, 5, 3), rotation)
    rows, parents = split_up(grid, np.random.default_rng(seed), splits)
    model = read(tmp_path_factory.getbasetemp(), as_csv(HEADER, rows), density="sg")
    tonnes = rows[:, 3:6].prod(axis=1) * rows[:, 7]
    assert model.grid == grid
    np.testing.assert_allclose(model.tonnes, np.bincount(parents, tonnes))
    metal = model.grades["au"][0] * model.tonnes
    np.testing.assert_allclose(metal, np.bincount(parents, tonnes * rows[:, 6]))


def test_a_block_across_two_parents(tmp_path):
    text = (
        "x,y,z,dim_x,dim_y,dim_z,au,v,rock\n"
        "2,5,5,4,10,10,1,40,oxide\n8,5,5,8,10,10,2,80,fresh\n16,5,5,8,10,10,4,-8,dyke\n"
    )
    model = read(tmp_path, text, grid=PARENTS)
    assert model.tonnes == pytest.approx([2000, 2000])
    assert model.grades["au"][0] == pytest.approx([0.4 * 1 + 0.6 * 2, 0.2 * 2 + 0.8 * 4])
    assert model.columns["rock"].tolist() == ["fresh", "dyke"]
    assert read(tmp_path, value="v", grid=PARENTS).values[0] == pytest.approx([100, 12])
    as_metal = read(tmp_path, grades_as="metal", grade_units={"au": "g/t"}, grid=PARENTS)
    assert as_metal.grades["au"][0] * as_metal.tonnes == pytest.approx([2.5, 4.5])


@pytest.mark.parametrize(
    ("absent", "tonnes"), [("auto", [2000, 500]), ("air", [1000, 500]), ("waste", [2000, 2000])]
)
def test_parents_partly_covered(tmp_path, absent, tonnes):
    text = f"{HEADER}\n5,5,2.5,10,10,5,3,2\n5,5,11.25,10,10,2.5,4,2\n"
    model = read(tmp_path, text, absent=absent, grid=PARENTS)
    assert model.tonnes == pytest.approx(tonnes)
    assert model.grades["au"][0] * model.tonnes == pytest.approx([3000, 2000])
    valued = read(tmp_path, None, 0.5, value="au", absent=absent, grid=PARENTS)
    assert valued.values[0] == pytest.approx([3, 4] - 0.5 * (model.tonnes - [1000, 500]))


def test_air_and_missing_grades_among_sub_blocks(tmp_path):
    rows = ["5,5,2.5,10,10,5,-99,2", "5,5,7.5,10,10,5,4,2", "5,5,15,10,10,10,0,0"]
    model = read(tmp_path, "\n".join([HEADER, *rows]), density="sg", absent="waste")
    assert (model.tonnes.tolist(), model.grades["au"].tolist()) == ([2000, 0], [[2]])
    assert model.tallies[0].missing == 1


def test_overlapping_and_repeated_sub_blocks(tmp_path):
    rows = ["5,5,5,10,10,10,1,2", "15,5,2.5,10,10,5,1,2", "15,5,7.5,10,10,5,1,2"]
    error = refusal(tmp_path, "\n".join([HEADER, *rows, "5,5,2.5,10,10,5,1,2"]))
    assert "lines 2, 5 fill 150%" in error.cause
    error = refusal(tmp_path, "\n".join([HEADER, *rows, rows[1]]))
    assert (error.line, error.setting) == (5, "model.reading.stray_rows")


@pytest.mark.parametrize("splits", [(2, 2, 2), (3, 3, 3), (1, 1, 2), (4, 4, 2)])
@pytest.mark.parametrize("share", [0.02, 0.3, 0.6])
def test_sub_blocks_without_their_sizes(tmp_path, splits, share):
    grid = Grid((0, 0, 0), (12, 12, 12), (9, 8, 6))
    rows, _ = split_up(grid, np.random.default_rng(1), splits, share)
    assert "sub-blocks" in refusal(tmp_path, as_csv("x,y,z,au", rows[:, [0, 1, 2, 6]])).remedy


@pytest.mark.parametrize("share", [0.01, 0.05, 0.2, 0.5])
def test_a_sparse_model_is_not_taken_for_sub_blocks(tmp_path, share):
    grid = Grid((0, 0, 0), (12, 12, 12), (50, 40, 20))
    cells = np.flatnonzero(np.random.default_rng(2).random(grid.cell_count) < share)
    rows = np.column_stack([grid.centres(cells), cells])
    assert read(tmp_path, as_csv("x,y,z,au", rows)).grid == grid

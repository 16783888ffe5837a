import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.model.grid import Grid
from tests.formats.reading import as_csv, read, refusal


def listing(grid, cells, decimals):
    return as_csv("x,y,z,au", np.column_stack([grid.centres(cells).round(decimals), cells]))


@settings(max_examples=60)
@given(
    rotation=st.sampled_from([0, 0.5, 12.345, 30, 36.8699, 45, -17.5, 70, 200]),
    size=st.sampled_from([(10, 10, 10), (25, 12.5, 5), (5, 20, 5), (7.62, 7.62, 6)]),
    decimals=st.sampled_from([1, 2, 3, 6]),
    share=st.sampled_from([0.15, 1]),
    seed=st.integers(0, 1000),
)
def test_every_block_stays_where_it_is(tmp_path_factory, rotation, size, decimals, share, seed):
    grid = Grid((615850, 5846925, 750), size, (23, 14, 3), rotation)
    cells = np.flatnonzero(np.random.default_rng(seed).random(grid.cell_count) < share)
    model = read(tmp_path_factory.getbasetemp(), listing(grid, cells, decimals))
    true_centres = grid.centres(model.grades["au"][0].astype(int))
    assert len(true_centres) == len(cells)
    assert np.abs(model.grid.centres(model.listed) - true_centres).max() < 2 * 10**-decimals + 1e-4
    assert model.grid.cell_volume == pytest.approx(grid.cell_volume, rel=2e-3)
    assert abs((model.grid.rotation - rotation + 45) % 90 - 45) < 0.03


@pytest.mark.parametrize("decimals", [0, 2])
def test_round_numbers_come_back(tmp_path, decimals):
    grid = Grid((1000, 2000, 0), (20, 20, 10), (40, 30, 2), 25)
    model = read(tmp_path, listing(grid, np.arange(2400), decimals))
    assert model.grid == grid
    assert "bear 25°" in model.warnings[0]


@pytest.mark.parametrize(("rotation", "part"), [(70, "size"), (115, "origin"), (-160, "origin")])
def test_what_is_given_settles_the_quarter(tmp_path, rotation, part):
    grid = Grid((1000, 2000, 0), (20, 10, 10), (9, 7, 2), rotation)
    text = listing(grid, np.arange(126), 3)
    assert read(tmp_path, text, grid={part: getattr(grid, part)}).grid == grid


@pytest.mark.parametrize("slip", [3, 40_000])
def test_a_mistyped_row_does_not_hide_the_rotation(tmp_path, slip):
    grid = Grid((1000, 2000, 0), (10, 10, 10), (12, 12, 3), 25)
    rows = np.column_stack([grid.centres(np.arange(432)).round(2), np.ones(432)])
    rows[200, 0] += slip
    assert refusal(tmp_path, as_csv("x,y,z,au", rows)).line == 202
    assert read(tmp_path, reading={"stray_rows": "drop"}).grid == grid

"""A model gives the same blocks and the same pit in whatever form it is written."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from mineplan_gui import ultimate_pit
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.units import METRES
from tests.formats.forms import FORMS, XYZ, Deposit
from tests.formats.reading import read
from tests.shared_data import shared_file

pytestmark = pytest.mark.filterwarnings("ignore:__array_wrap__")  # omf, with NumPy 2

# With the same arrays on the same grid, a pit cannot differ; these change the grid or the sums.
SOLVED = ("feet_and_short_tons", "rotated", "datamine_sub_cells")


@cache
def synthetic():
    grid = Grid((615850, 5846925, 750), (15, 15, 10), (14, 12, 6))
    cells = np.arange(grid.cell_count)
    cells = cells[(np.abs(grid.indices(cells) - [7, 6, 3]) <= [3, 3, 1]).all(axis=1)]
    grades = np.random.default_rng(1).lognormal(0, 0.8, (3, len(cells))).round(3)
    frame = pd.DataFrame(grid.centres(cells), columns=XYZ)
    return Deposit(frame.assign(**{f"au_{n + 1}": au for n, au in enumerate(grades)}), grid, 2.94)


@cache
def gold():
    grid = Grid((615850, 5846925, 750), (15, 15, 10), (78, 62, 26))
    return Deposit(pd.read_csv(shared_file("cases/gold/gold.csv")), grid, 2.94)


def expected_values(grades, tonnes):
    """By the gold case's economics."""
    return tonnes * (np.maximum((10 - 0.05) * 0.95 * grades - 9, 0).mean(axis=0) - 1)


@cache
def right_pit(deposit):
    d = deposit()
    return ultimate_pit(expected_values(d.whole(), d.density * d.grid.cell_volume), d.grid.size, 45)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("deposit", [synthetic, gold])
def test_same_model_and_pit(tmp_path, deposit, form):
    d = deposit()
    usual = {"density": d.density, "absent": "waste", "grid": d.grid_settings()}
    model = read(tmp_path, **usual | FORMS[form](d, tmp_path))
    grid = model.grid
    assert (grid.count, grid.rotation) == (d.grid.count, 32.5 if form == "rotated" else 0)
    in_metres = np.array([grid.origin, grid.size]) * METRES[grid.unit]
    np.testing.assert_allclose(in_metres, [d.grid.origin, d.grid.size], rtol=1e-12)
    assert model.rock.all()
    np.testing.assert_allclose(model.tonnes, d.density * d.grid.cell_volume, rtol=1e-12)
    grades = np.stack([model.on_grid(au).reshape(grid.shape) for au in model.grades["au"]])
    assert grades.shape == (len(d.au), *d.grid.shape)
    assert np.abs(grades - d.whole()).max() < 1e-9
    if deposit is synthetic or form in SOLVED:
        values = expected_values(grades, model.tonnes.reshape(grid.shape))
        pit = ultimate_pit(values, grid.size, 45)
        np.testing.assert_array_equal(pit, right_pit(deposit))
        assert pit.sum() == 19_384 if deposit is gold else 0 < pit.sum() < pit.size

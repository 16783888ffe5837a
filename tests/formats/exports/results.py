"""Synthetic results far from the origin, each solved once."""

from dataclasses import replace
from functools import cache

import numpy as np

from tests.figures.subjects import SCHEDULED
from tests.planning.building import deposit, planned

NORTHING = 5_846_925.0
TEXTS = ["=1+1", "<b>", 'óxido, "rojo"', "свежая", ""]


@cache
def far_result(rotation=0.0, unit="m"):
    """Unless it is rotated, the first row of blocks has its centres on `NORTHING`."""
    listed = np.ones((6, 12, 14), bool)
    listed[0, :2] = False
    origin = (512_340.125, NORTHING - 6, 301.5)
    model = deposit(origin=origin, size=(10.0, 12.0, 8.0), rotation=rotation, listed=listed)
    rows = np.arange(len(model.listed))
    columns = {
        "=rock <b>": np.array(TEXTS)[rows % len(TEXTS)],
        "hardness": np.where(rows % 7, rows / 4, np.nan),
        "Shell": rows * 1.0,
        "XC": rows * 2.0,
    }
    model = replace(model, columns=columns, grid=replace(model.grid, unit=unit))
    return planned(model, name="=1+1 <b>", **SCHEDULED)


def centres_by_hand(grid, cells):
    z, y, x = np.unravel_index(cells, grid.shape)
    along = (x + 0.5) * grid.size[0] + 1j * (y + 0.5) * grid.size[1]
    plan = along * np.exp(-1j * np.radians(grid.rotation)) + complex(*grid.origin[:2])
    return np.stack([plan.real, plan.imag, grid.origin[2] + (z + 0.5) * grid.size[2]], axis=1)

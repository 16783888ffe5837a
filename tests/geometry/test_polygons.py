import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from mineplan_gui.geometry.polygons import covered_columns
from mineplan_gui.model.grid import Grid

GRID = Grid((500.0, 5846925.0, 0.0), (10.0, 20.0, 5.0), (7, 5, 1), 30.0)


def in_world(local):
    plan = np.column_stack([np.array(local) * GRID.size[:2], np.zeros(len(local))])
    return (tuple(map(tuple, GRID.to_world(plan)[:, :2].tolist())),)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_any_overlap_counts_as_matplotlib_finds_it(seed):
    random = np.random.default_rng(seed)
    turns = np.sort(random.uniform(0, 2 * np.pi, random.integers(3, 9)))
    radii = random.uniform(0.2, 5, len(turns))
    local = random.uniform(0, 6, 2) + radii[:, None] * np.c_[np.cos(turns), np.sin(turns)]
    outline, covered = Path([*local, local[0]]), covered_columns(GRID, in_world(local))
    for y, x in np.ndindex(covered.shape):
        meets = [
            outline.intersects_bbox(Bbox.from_bounds(x, y, 1, 1).padded(p)) for p in (-1e-3, 1e-3)
        ]
        assert meets[0] <= covered[y, x] <= meets[1]


def test_an_outline_along_block_sides_covers_only_what_is_within():
    covered = covered_columns(GRID, in_world([(1, 1), (4, 1), (4, 3), (1, 3)]))
    assert covered.sum() == covered[1:3, 1:4].sum() == 6

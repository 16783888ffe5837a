"""What a designed pit holds, against its shell."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.ground import column_tops
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit, Part
from mineplan_gui.geometry.topography import shares_below
from mineplan_gui.geometry.triangle_heights import lay_triangles
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.economics.block_values import EconomicModel
from mineplan_gui.progress import Progress

SHELL, GAINED, LOST, DESIGN = range(4)
_SAMPLES, _SAMPLES_A_SIDE = 1_000_000, (4, 16)


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """A cumulative phase by part blocks, undiscounted, with ore at the break-even cut-off.

    The last axis is `SHELL`, `GAINED` (outside the shell), `LOST` (left in it) and `DESIGN`, which
    is shell + gained − lost. All but `tonnes` have a row for the e-type model and then one for
    each realization, as a `RiskProfile` does. `metal` is recovered, in its price's unit.
    """

    tonnes: Floats
    ore: Floats
    metal: Mapping[str, Floats]
    value: Floats

    @classmethod
    def of(
        cls, orebody: EconomicModel, shell: Mask, pit: DesignedPit, progress: Progress
    ) -> Reconciliation:
        """`shell` has a flag per cell."""
        dug_cells, shares = dug_shares(orebody.model, pit, progress)
        cells = np.union1d(dug_cells, np.flatnonzero(shell))
        dug, inside = np.zeros(len(cells)), shell[cells]
        dug[np.searchsorted(cells, dug_cells)] = shares
        weights = np.column_stack([inside, dug * ~inside, (1 - dug) * inside, dug])
        blocks = orebody.blocks(cells)
        ore, value = [], []
        metal: dict[str, list[Floats]] = {name: [] for name in orebody.economics.elements}
        for appraisal in blocks.appraisals(progress):
            feed = appraisal.ore(blocks.tonnes)
            ore.append(feed.sum(axis=0) @ weights)
            value.append(appraisal.values @ weights)
            for name, recovered in blocks.metal(appraisal, feed).items():
                metal[name].append(recovered @ weights)
        metals = {name: np.array(rows) for name, rows in metal.items()}
        return cls(blocks.tonnes @ weights, np.array(ore), metals, np.array(value))

    def summary(self) -> dict[str, float]:
        """The design's rock, and its ore and value as means over the realizations."""
        return {
            "tonnes": float(self.tonnes[DESIGN]),
            "ore_tonnes": float(self.ore[1:, DESIGN].mean()),
            "expected_value": float(self.value[1:, DESIGN].mean()),
        }

    @property
    def value_kept(self) -> float | None:
        """The design's share of the shell's expected value; None unless the shell pays."""
        mean = self.value[1:].mean(axis=0)
        return float(mean[DESIGN] / mean[SHELL]) if mean[SHELL] > 0 else None


def dug_phases(model: BlockModel, pits: Sequence[DesignedPit], progress: Progress) -> Ints:
    """Each cell's phase: the first pit that takes half of it. Those that add no block drop out."""
    phase, count = np.zeros(model.grid.cell_count, np.uint8), 0
    for pit in pits:
        cells, shares = dug_shares(model, pit, progress)
        if len(added := cells[(shares >= 0.5) & (phase[cells] == 0)]):
            count += 1
            phase[added] = count
    return phase


def dug_shares(model: BlockModel, pit: DesignedPit, progress: Progress) -> tuple[Ints, Floats]:
    """The blocks that a pit digs into, and the share of each one's rock that it takes."""
    grid = model.grid
    corners = (grid.to_local(pit.points) / grid.size)[pit.triangles[pit.parts != Part.GROUND]]
    if not len(corners):
        return np.zeros(0, int), np.zeros(0)
    west, south = np.floor(corners.min(axis=(0, 1))[:2]).clip(0, grid.count[:2]).astype(int)
    east, north = np.ceil(corners.max(axis=(0, 1))[:2]).clip(0, grid.count[:2]).astype(int)
    rows, columns = north - south, east - west
    a_side = int(np.clip(math.isqrt(_SAMPLES // max(rows * columns, 1)), *_SAMPLES_A_SIDE))
    heights = np.full((rows * a_side, columns * a_side), np.nan)
    lay_triangles((corners - (west, south, 0)) * (a_side, a_side, 1) - (0.5, 0.5, 0), heights, True)
    heights = heights.reshape(rows, a_side, columns, a_side)
    tops = (column_tops(model) / grid.size[2])[south:north, None, west:east, None]
    left = shares_below(np.fmin(heights, tops), grid.count[2], progress.silent())
    whole = (tops[:, 0, :, 0] - np.arange(grid.count[2])[:, None, None]).clip(0, 1)
    # Rock above a column's mean ground goes with as much of the column as is dug.
    covered = 1 - np.isnan(heights).mean(axis=(1, 3))
    shares = np.where(whole > 1e-9, 1 - left / np.maximum(whole, 1e-9), covered).clip(0, 1)
    z, y, x = np.nonzero(
        (shares > 1e-9) & model.rock.reshape(grid.shape)[:, south:north, west:east]
    )
    return np.ravel_multi_index((z, y + south, x + west), grid.shape), shares[z, y, x]

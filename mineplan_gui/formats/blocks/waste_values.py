"""The rock that a file leaves out: what it weighs and, in a model of block values, costs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.formats.blocks.data_columns import VALUE
from mineplan_gui.formats.blocks.sub_blocks import BlockArrays
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.phrases import count_of

_SAMPLE_BLOCKS = 100_000
_LIGHTEST_ROCK = 1.5  # t/m³
_LIGHTEST_OF_HEAVIEST = 0.55
_MANY = 0.05
_ALIKE = 1.05


@dataclass
class WasteValuer:
    """A valuer of waste: at `mining_cost` ($/t), or else by the file's `values` and `tonnes`."""

    mining_cost: float | None
    values: Floats
    tonnes: Floats
    warnings: list[str]
    is_used: bool = False

    def value(self, tonnes: Floats, what: str) -> Floats:
        cost, basis = self._cost
        self.warnings.append(f"{what} as waste, at {basis}.")
        self.is_used = True
        return -cost * tonnes

    def fill_missing(self) -> None:
        missing = np.isnan(self.values)
        if count := np.count_nonzero(missing):
            waste = self.value(self.tonnes, f"{count_of(count, 'missing block value')} counted")
            np.copyto(self.values, waste, where=missing)

    def with_absent(
        self, blocks: BlockArrays, cells: Ints, tonnes: Floats, noun: str = "absent block"
    ) -> BlockArrays:
        """Over all of `cells`, which weigh `tonnes`."""
        positions = np.searchsorted(cells, blocks.cells)
        waste = self.value(tonnes, f"{count_of(len(cells) - len(positions), noun)} valued")
        values = np.tile(waste, (len(self.values), 1))
        values[:, positions] = blocks.data[VALUE]
        columns = {name: _spread(c, positions, len(cells)) for name, c in blocks.columns.items()}
        return BlockArrays(cells, tonnes, {VALUE: values}, columns)

    @cached_property
    def _cost(self) -> tuple[float, str]:
        if self.mining_cost is not None:
            return self.mining_cost, f"the mining cost of {self.mining_cost:g} a tonne"
        weights = np.broadcast_to(self.tonnes, self.values.shape)
        losing = (self.values < 0) & (weights > 1e-9)
        remedy = "give economics.mining_cost to set it"
        if not losing.any():
            return 0.0, f"no cost, as the file has no negative value to go by; {remedy}"
        value = float(np.median(self.values[losing] / weights[losing]))
        return -value, f"the file's median negative value, {value:.4g} a tonne; {remedy}"


def _spread(column: AnyArray, positions: Ints, count: int) -> AnyArray:
    whole = np.full(count, np.nan if column.dtype.kind == "f" else "", column.dtype)
    whole[positions] = column
    return whole


def waste_block_tonnes(model: BlockModel) -> float:
    """What the reader makes a whole absent block weigh."""
    barren = model.rock & ~model.on_grid(np.ones(len(model.listed), bool), False)
    weights = model.tonnes[barren if barren.any() else model.listed]
    return whole_block_tonnes(weights, model.grid.cell_volume) if weights.any() else 0.0


def whole_block_tonnes(tonnes: Floats, volume: float) -> float:
    """The median; but where many of the blocks are part blocks, the commonest of the whole ones.

    >>> whole_block_tonnes(np.array([800.0, 800, 800, 2700, 2700]), 1000)
    2700.0
    """
    tonnes = tonnes[tonnes > 0]
    median = float(np.median(tonnes))
    sample = np.sort(tonnes[:: len(tonnes) // _SAMPLE_BLOCKS + 1])
    heaviest = float(np.quantile(sample, 0.99, method="lower"))
    whole = sample[sample >= min(_LIGHTEST_ROCK * volume, _LIGHTEST_OF_HEAVIEST * heaviest)]
    if len(whole) > (1 - _MANY) * len(sample):
        return median
    ends = np.searchsorted(whole, whole * _ALIKE, side="right")
    start = int(np.argmax(ends - np.arange(len(whole))))
    commonest = float(np.median(whole[start : ends[start]]))
    return commonest if commonest > _ALIKE * median else median


def with_waste_valued(
    model: BlockModel, as_read: BlockModel, mining_cost: float | None
) -> BlockModel:
    """In a model of values, every rock block has one."""
    cells, warnings = np.flatnonzero(model.rock), list(model.warnings)
    if model.values is None or as_read.values is None or len(cells) == len(model.listed):
        return model
    waste = WasteValuer(mining_cost, as_read.values, as_read.tonnes[as_read.listed], warnings)
    own = BlockArrays(
        model.listed, model.tonnes[model.listed], {VALUE: model.values}, dict(model.columns)
    )
    whole = waste.with_absent(own, cells, model.tonnes[cells], "added block")
    model = replace(model, listed=cells, values=whole.data[VALUE], columns=whole.columns)
    return replace(model, warnings=tuple(warnings), has_filled_values=True)

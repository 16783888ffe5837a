"""Each block's own costs and recoveries, where depth, a column or its rock type changes them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import column_named, holds_code
from mineplan_gui.settings.economics import Economics, Treatment

PerBlock = float | Floats  # one for all blocks, or one for each


@dataclass(frozen=True, eq=False)
class BlockCosts:
    """The costs and recoveries of some cells. `rows` are their rows in the model's data, or -1."""

    model: BlockModel
    economics: Economics
    cells: Ints
    rows: Ints
    rock_types: Ints | None  # of all listed blocks

    @cached_property
    def mining_cost(self) -> PerBlock:
        economics, usual = self.economics, self.economics.mining_cost or 0.0
        cost = self._by_rock([rock.mining_cost for rock in economics.rocks.values()], usual)
        if economics.mining_cost_column:
            given = np.where(self.rows < 0, np.nan, _cost_column(self.model, economics)[self.rows])
            if (given < 0).any():
                raise InputError(
                    f"A block's mining cost is {np.nanmin(given):g} $/t.",
                    "Give costs as positive numbers.",
                    setting="economics.mining_cost_column",
                )
            cost = np.where(np.isnan(given), cost, given)
        if economics.depth_cost:
            cost = cost + economics.depth_cost * self._benches_below(economics.depth_from)
        return cost

    @cached_property
    def process_costs(self) -> list[PerBlock]:
        return [
            self._by_rock([each.cost for each in self._treatments(name)], process.cost or 0.0)
            for name, process in self.economics.processes.items()
        ]

    @cached_property
    def recoveries(self) -> list[dict[str, PerBlock]]:
        """For each process, of the elements that it recovers from any rock."""
        recoveries = []
        for name, process in self.economics.processes.items():
            treatments = self._treatments(name)
            recoveries.append(
                {
                    element: self._by_rock(
                        [each.recovery.get(element) for each in treatments],
                        process.recovery.get(element, 0.0),
                    )
                    for given in (process.recovery, *(each.recovery for each in treatments))
                    for element in given
                }
            )
        return recoveries

    @cached_property
    def bench_weights(self) -> PerBlock:
        """What a dollar in each block counts for in designing the pit."""
        rate = self.economics.bench_discount
        return (1 + rate) ** -self._benches_below(None) if rate else 1.0

    def _treatments(self, process: str) -> list[Treatment]:
        return [rock.processes.get(process, Treatment()) for rock in self.economics.rocks.values()]

    def _by_rock(self, given: list[float | None], usual: float) -> PerBlock:
        if all(each is None for each in given):
            return usual
        return np.array([usual, *(usual if each is None else each for each in given)])[self._types]

    @cached_property
    def _types(self) -> Ints:
        assert self.rock_types is not None
        return np.where(self.rows < 0, 0, self.rock_types[self.rows])

    def _benches_below(self, elevation: float | None) -> Floats:
        """From an elevation, or else the highest ground, down to each block's top."""
        grid = self.model.grid
        if elevation is None:
            elevation = grid.elevation(self.model.top_level + 1)
        benches = (elevation - grid.origin[2]) / grid.size[2] - 1 - grid.levels(self.cells)
        return np.asarray(np.maximum(benches, 0.0))


def rock_type_warnings(economics: Economics, rock_types: Ints | None) -> Iterator[str]:
    if rock_types is not None:
        counts = np.bincount(rock_types, minlength=len(economics.rocks) + 1)
        for name, count in zip(economics.rocks, counts[1:], strict=True):
            if not count:
                yield f'No block is "{name}" in the rock type column "{economics.rock_column}".'


def rock_types_of(model: BlockModel, economics: Economics) -> Ints | None:
    """Each listed block's rock type, from 1; 0 where the usual costs hold. None without types."""
    if not economics.rocks:
        return None
    column = column_named(model, str(economics.rock_column), "economics.rock_column")
    codes, code_of_block = np.unique(column, return_inverse=True)
    types = np.zeros(len(codes), np.int32)
    for number, name in enumerate(economics.rocks, 1):
        types[holds_code(codes, name)] = number
    return types[code_of_block]


def _cost_column(model: BlockModel, economics: Economics) -> Floats:
    key = "economics.mining_cost_column"
    column = column_named(model, str(economics.mining_cost_column), key)
    if column.dtype.kind == "U":
        raise InputError("The column holds text.", "Name a column of costs in $/t.", setting=key)
    return column

"""Each block's own costs and recoveries, where depth, a column or its rock type changes them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import code_text, column_named, holds_code, is_text
from mineplan_gui.planning.economics.margins import PerBlock, Recoveries
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.processes import Treatment
from mineplan_gui.settings.recovery import Recovery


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
                    f"A block's mining cost is {np.nanmin(given):g} {economics.currency}/t.",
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

    def recoveries(self, feed_grades: Mapping[str, Floats]) -> list[Recoveries]:
        """For each process, of the elements that it recovers from any rock."""
        return [
            {name: self._recovery(by_rock, feed_grades[name]) for name, by_rock in each.items()}
            for each in self._recoveries
        ]

    @cached_property
    def bench_weights(self) -> PerBlock:
        """What a dollar in each block counts for in designing the pit."""
        rate = self.economics.bench_discount
        return (1 + rate) ** -self._benches_below(None) if rate else 1.0

    @cached_property
    def types(self) -> Ints:
        """Each block's rock type, from 1; 0 where the usual costs hold."""
        assert self.rock_types is not None
        return np.where(self.rows < 0, 0, self.rock_types[self.rows])

    @cached_property
    def _recoveries(self) -> list[dict[str, list[Recovery]]]:
        return recoveries_by_rock(self.economics)

    def _recovery(self, by_rock: list[Recovery], grades: Floats) -> PerBlock:
        fixed = [each.fixed for each in by_rock]
        if len(set(by_rock)) == 1:
            return by_rock[0].at(grades) if fixed[0] is None else fixed[0]
        shares = np.array([each or 0.0 for each in fixed])[self.types]
        for number, recovery in enumerate(by_rock):
            if recovery.fixed is None:
                own = self.types == number
                shares[own] = recovery.at(grades[own])
        return shares

    def _treatments(self, process: str) -> list[Treatment]:
        return [rock.processes.get(process, Treatment()) for rock in self.economics.rocks.values()]

    def _by_rock(self, given: list[float | None], usual: float) -> PerBlock:
        if all(each is None for each in given):
            return usual
        return np.array([usual, *(usual if each is None else each for each in given)])[self.types]

    def _benches_below(self, elevation: float | None) -> Floats:
        """From an elevation, or else the highest ground, down to each block's top."""
        grid = self.model.grid
        if elevation is None:
            elevation = grid.elevation(self.model.top_level + 1)
        benches = (elevation - grid.origin[2]) / grid.size[2] - 1 - grid.levels(self.cells)
        return np.asarray(np.maximum(benches, 0.0))


def recoveries_by_rock(economics: Economics) -> list[dict[str, list[Recovery]]]:
    """By process and element: from the usual rock, and then from each rock type."""
    found = []
    for process in economics.processes:
        tables = [economics.recoveries(process, rock) for rock in (None, *economics.rocks)]
        elements = [name for table in tables for name in table]
        found.append({name: [t.get(name, Recovery(0.0)) for t in tables] for name in elements})
    return found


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


def never_ore(model: BlockModel, economics: Economics) -> Mask | None:
    """Whether each listed block is kept out of the ore. None where the study keeps none out."""
    rule = economics.as_waste
    if not rule.codes:
        return None
    column = column_named(model, str(rule.column), "economics.as_waste.column")
    codes, code_of_block = np.unique(column, return_inverse=True)
    return np.asarray(np.any([holds_code(codes, each) for each in rule.codes], 0)[code_of_block])


def never_ore_warnings(model: BlockModel, economics: Economics) -> Iterator[str]:
    """A mistyped name would let the blocks that it was meant for count as ore."""
    rule = economics.as_waste
    if rule.column and not rule.codes:
        yield f'No block is kept out of the ore until values of "{rule.column}" are chosen.'
    elif rule.column:
        held = np.unique(column_named(model, rule.column, "economics.as_waste.column"))
        for code in rule.codes:
            if not holds_code(held, code).any():
                yield (
                    f'No block is "{code}" in the column "{rule.column}", so that keeps none out '
                    f"of the ore. {suggest(str(code), filter(None, map(code_text, held[:1000])))}"
                ).strip()


def _cost_column(model: BlockModel, economics: Economics) -> Floats:
    key = "economics.mining_cost_column"
    column = column_named(model, str(economics.mining_cost_column), key)
    if is_text(column):
        raise InputError("The column holds text.", "Name a column of costs per tonne.", setting=key)
    return column

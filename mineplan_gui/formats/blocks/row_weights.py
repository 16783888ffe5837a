"""What each row of a model's files weighs, and how much of it is ore."""

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.data_columns import weight_setting
from mineplan_gui.formats.blocks.listed_blocks import ListedBlocks
from mineplan_gui.formats.blocks.waste_values import whole_block_tonnes
from mineplan_gui.formats.tables.heading_units import VOLUME_UNITS, unit_in
from mineplan_gui.model.phrases import count_of
from mineplan_gui.model.units import METRES, TONNES, DensityUnit
from mineplan_gui.settings.block_model import DEFAULT_DENSITY, ModelSettings, UnitSettings

_DENSEST = 25.0
_ROUNDED_UP = 1.01
_SHORT_TON_PER_FT3 = TONNES["short ton"] / METRES["ft"] ** 3
_TONNES_PER_M3: dict[DensityUnit, float] = {
    "t/m3": 1.0,
    "kg/m3": 1e-3,
    "short ton/ft3": _SHORT_TON_PER_FT3,
    "lb/ft3": _SHORT_TON_PER_FT3 / 2000,
}


def row_tonnes(
    listed: ListedBlocks, settings: ModelSettings, warnings: list[str]
) -> tuple[Floats, float]:
    """Each whole row's tonnes (NaN where missing), and those of a cell that is not weighed."""
    key, given = weight_setting(settings)
    volume, is_column = listed.grid.cell_volume, key in listed.amounts
    numbers = listed.amounts[key] if is_column else np.array([given or 0.0], float)
    per_cell = cell_tonnes(numbers, settings, listed.units, volume, warnings)
    if listed.sub_blocks and is_column and settings.tonnage is not None:
        per_cell = per_cell / listed.sub_blocks.volumes
    if not (per_cell > 0).any():
        cause = f'No block weighs anything by "{given}".'
        raise InputError(cause, "Give another column or a number.", file=listed.file, setting=key)
    usual = whole_block_tonnes(per_cell, volume)
    if not usual / volume < 1e9:
        raise InputError("No rock is as heavy.", "Check the number.", file=listed.file, setting=key)
    if usual / volume > _DENSEST:
        warnings.append(
            f"The blocks weigh {usual / volume:,.0f} t/m³, more than any rock. Check {key}, its "
            "unit and the block size."
        )
    if listed.sub_blocks:
        return per_cell * listed.sub_blocks.volumes, usual
    return np.broadcast_to(per_cell, len(listed.cells)), usual


def cell_tonnes(
    numbers: Floats, settings: ModelSettings, units: UnitSettings, m3: float, warnings: list[str]
) -> Floats:
    """What a cell of this volume weighs, for each of these densities or tonnages."""
    if settings.tonnage is not None:
        return numbers * TONNES[units.tonnage]
    if settings.density is not None:
        return _density(numbers, units.density) * m3
    warnings.append(
        f"Neither model.density nor model.tonnage is given: {DEFAULT_DENSITY} t/m³ was assumed."
    )
    return np.array([DEFAULT_DENSITY * m3])


def row_volumes(listed: ListedBlocks) -> Floats | float:
    """Of whole rows, in the file's own unit of length."""
    cell = float(np.prod(listed.grid.size))
    return cell * listed.sub_blocks.volumes if listed.sub_blocks else cell


def rock_shares(
    listed: ListedBlocks, settings: ModelSettings, warnings: list[str]
) -> Floats | None:
    """How much of each row is rock; None if the settings do not say."""
    shares = _shares(listed, "model.rock_share", settings.rock_share, warnings)
    if shares is not None and settings.topography:
        warnings.append(
            "Both model.rock_share and model.topography take tonnes off. If the share already "
            "allows for the ground, clear one of them."
        )
    if settings.volume is None:
        return shares
    filled = _amounts(listed, "model.volume", settings.volume) / row_volumes(listed)
    for tally in listed.tallies:
        if tally.name == "volume" and (unit := unit_in(tally.unit, VOLUME_UNITS)):
            filled = filled * (METRES[unit] / METRES[listed.grid.unit]) ** 3
    if overfull := np.count_nonzero(filled > _ROUNDED_UP):
        warnings.append(
            f"model.volume is more than the whole block in {count_of(overfull, 'row')}. Check the "
            "block size and model.units.length."
        )
    return _or_whole(filled, "model.volume", warnings) * (1.0 if shares is None else shares)


def ore_shares(
    listed: ListedBlocks, rock: Floats | None, settings: ModelSettings, warnings: list[str]
) -> Floats | None:
    """How much of each row's rock has its grades."""
    shares = _shares(listed, "model.ore_share", settings.ore_share, warnings)
    if shares is None:
        return None
    warnings.append(
        "Grades were diluted over each whole block by model.ore_share. The metal is kept, but the "
        "ore is not mined apart from the block's waste."
    )
    return shares if rock is None else np.minimum(shares / np.maximum(rock, 1e-12), 1.0)


def whole_of(shares: Floats) -> float:
    """What stands for a whole block among these shares."""
    return 100.0 if np.nanmax(shares, initial=0) > _ROUNDED_UP else 1.0


def _shares(
    listed: ListedBlocks, key: str, given: float | str | None, warnings: list[str]
) -> Floats | None:
    if given is None:
        return None
    numbers = _amounts(listed, key, given)
    shares = numbers / whole_of(numbers)
    if (shares > _ROUNDED_UP).any():
        cause = f"The share reaches {np.nanmax(numbers):g}, which is more than 100 %."
        raise InputError(cause, "Give fractions or percentages.", file=listed.file, setting=key)
    return _or_whole(np.minimum(shares, 1.0), key, warnings)


def _amounts(listed: ListedBlocks, key: str, given: float | str) -> Floats:
    return listed.amounts[key] if isinstance(given, str) else np.full(len(listed.cells), given)


def _or_whole(shares: Floats, key: str, warnings: list[str]) -> Floats:
    if count := np.count_nonzero(np.isnan(shares)):
        warnings.append(f"{key} is missing for {count_of(count, 'block')}, which counted whole.")
    return np.nan_to_num(shares, nan=1.0)


def _density(numbers: Floats, unit: DensityUnit) -> Floats:
    """In t/m³."""
    if unit in _TONNES_PER_M3:
        return numbers * _TONNES_PER_M3[unit]
    # A tonnage factor is a volume for each ton; files give air a factor of 0.
    return _SHORT_TON_PER_FT3 / np.where(numbers < 1e-9, np.inf, numbers)

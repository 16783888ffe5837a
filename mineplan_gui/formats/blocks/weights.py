"""What the listed blocks weigh, in tonnes."""

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.columns import weight_setting
from mineplan_gui.formats.blocks.rows import Rows
from mineplan_gui.model.source import DEFAULT_DENSITY, ModelSettings
from mineplan_gui.model.units import METRES, TONNES, DensityUnit

_DENSEST = 25.0
_SHORT_TON_PER_FT3 = TONNES["short ton"] / METRES["ft"] ** 3
_TONNES_PER_M3: dict[DensityUnit, float] = {
    "t/m3": 1.0,
    "kg/m3": 1e-3,
    "short ton/ft3": _SHORT_TON_PER_FT3,
    "lb/ft3": _SHORT_TON_PER_FT3 / 2000,
}


def row_tonnes(rows: Rows, settings: ModelSettings, warnings: list[str]) -> tuple[Floats, float]:
    """Each row's tonnes (NaN where missing), and those of a cell that the file does not weigh."""
    key, given = weight_setting(settings)
    volume = rows.grid.cell_volume
    numbers = np.array([given or 0.0], float) if rows.weights is None else rows.weights
    if given is None:
        per_cell = np.array([DEFAULT_DENSITY * volume])
        warnings.append(
            f"Neither model.density nor model.tonnage is given: {DEFAULT_DENSITY} t/m³ was assumed."
        )
    elif settings.tonnage is None:
        per_cell = _density(numbers, settings.units.density) * volume
    else:
        per_cell = numbers * TONNES[settings.units.tonnage]
        if rows.sub_blocks and rows.weights is not None:
            per_cell = per_cell / rows.sub_blocks.volumes
    if not (per_cell > 0).any():
        cause = f'No block weighs anything by "{given}".'
        raise InputError(cause, "Give another column or a number.", file=rows.file, setting=key)
    usual = float(np.median(per_cell[per_cell > 0]))
    if not usual / volume < 1e9:
        raise InputError("No rock is as heavy.", "Check the number.", file=rows.file, setting=key)
    if usual / volume > _DENSEST:
        warnings.append(
            f"The blocks weigh {usual / volume:,.0f} t/m³, more than any rock. Check {key}, its "
            "unit and the block size."
        )
    if rows.sub_blocks:
        return per_cell * rows.sub_blocks.volumes, usual
    return np.broadcast_to(per_cell, len(rows.cells)), usual


def _density(numbers: Floats, unit: DensityUnit) -> Floats:
    """In t/m³."""
    if unit in _TONNES_PER_M3:
        return numbers * _TONNES_PER_M3[unit]
    # A tonnage factor is a volume for each ton; files give air a factor of 0.
    return _SHORT_TON_PER_FT3 / np.where(numbers < 1e-9, np.inf, numbers)

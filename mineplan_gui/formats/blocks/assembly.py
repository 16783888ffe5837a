"""From the blocks that the files list to a whole model: air, waste, tonnes and missing data."""

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.ground import at_or_below, below_ground
from mineplan_gui.formats.blocks.rows import VALUE, Rows, grade_setting
from mineplan_gui.formats.memory import require_memory
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.source import DEFAULT_DENSITY, ModelSettings

_DENSEST = 25.0


def assemble(
    rows: Rows, settings: ModelSettings, mining_cost: float | None, warnings: list[str]
) -> BlockModel:
    row_tonnes, usual_tonnes = _tonnes(rows, settings, warnings)
    solid, rock = _rock(rows, row_tonnes, settings)
    cells = rows.cells[solid]
    tonnes = np.where(rock, usual_tonnes, 0.0)
    if unweighed := np.count_nonzero(np.isnan(row_tonnes[solid])):
        warnings.append(
            f"The density or tonnage is missing for {_counted(unweighed, 'block')}; the median "
            f"of {usual_tonnes:,.0f} t a block was used."
        )
    tonnes[cells] = np.nan_to_num(row_tonnes[solid], nan=usual_tonnes)

    data = {
        key: array if solid.all() else array.compress(solid, axis=1)
        for key, array in rows.data.items()
    }
    grades = {
        element: _priceable(data[grade_setting(element)], element, warnings)
        for element in settings.grades
    }
    columns = {name: column[solid] for name, column in rows.columns.items()}
    listed, values, filled = cells, data.get(VALUE), False
    if values is not None:
        listed = np.flatnonzero(rock)
        if filled := len(listed) > len(cells) or bool(np.isnan(values).any()):
            require_memory(
                10 * len(listed) * (len(values) + len(columns)),
                f"The values of {len(listed):,} blocks",
                'Use a smaller grid, or absent = "air" if the absent cells are not rock.',
                file=rows.file,
            )
            places = np.searchsorted(listed, cells)
            values = _with_waste(values, places, tonnes[listed], mining_cost, warnings)
            columns = {name: _spread(c, places, len(listed)) for name, c in columns.items()}
    said = tuple(dict.fromkeys(warnings))
    return BlockModel(rows.grid, rock, tonnes, listed, grades, values, columns, said, filled)


def _counted(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"


def _tonnes(rows: Rows, settings: ModelSettings, warnings: list[str]) -> tuple[Floats, float]:
    """Each row's tonnes (NaN where missing), and those of a block that the file does not weigh."""
    key, given, scale = "model.density", settings.density, rows.grid.cell_volume
    if settings.tonnage is not None:
        key, given, scale = "model.tonnage", settings.tonnage, 1.0
    if given is None:
        given = DEFAULT_DENSITY
        warnings.append(
            f"Neither model.density nor model.tonnage is given: {given} t/m³ was assumed."
        )
    if rows.weights is None:
        usual = float(given) * scale
        tonnes = np.full(len(rows.cells), usual)
    else:
        tonnes = _one_weight(rows.weights, key, warnings) * scale
        if not (tonnes > 0).any():
            cause = f'No block weighs anything by column "{given}".'
            raise InputError(cause, "Give another column or a number.", file=rows.file, setting=key)
        usual = float(np.median(tonnes[tonnes > 0]))
    density = usual / rows.grid.cell_volume
    if density > 1e9:
        raise InputError("No rock is as heavy.", "Check the number.", file=rows.file, setting=key)
    if density > _DENSEST:
        warnings.append(
            f"The blocks weigh {density:,.0f} t/m³, more than any rock. Check {key} and the "
            "block size."
        )
    return tonnes, usual


def _one_weight(weights: Floats, key: str, warnings: list[str]) -> Floats:
    highest: Floats = np.fmax.reduce(weights)
    if np.array_equal(highest, np.fmin.reduce(weights), equal_nan=True):
        return highest
    warnings.append(f"{key} differs between realizations: each block's mean was used.")
    known = np.maximum(np.isfinite(weights).sum(axis=0), 1)
    return np.where(np.isnan(highest), np.nan, np.nansum(weights, axis=0) / known)


def _rock(rows: Rows, tonnes: Floats, settings: ModelSettings) -> tuple[Mask, Mask]:
    """Which rows are rock, and which cells."""
    has_data = np.zeros(len(rows.cells), bool)
    for array in rows.data.values():
        has_data |= ((array > 0) | (array < 0) if VALUE in rows.data else array == array).any(0)
    air = (tonnes == 0) & ~(has_data & (VALUE in rows.data))
    if not rows.has_coordinates and (VALUE in rows.data or settings.absent != "waste"):
        air |= ~at_or_below(has_data, rows.grid)
    # A row with neither weight nor data says no more than an absent one.
    solid = ~air & (has_data | ~np.isnan(tonnes))
    if not solid.any():
        raise InputError(
            "The model has no rock: every block is empty or weighs nothing.",
            "Check that the right columns are given.",
            file=rows.file,
            setting=next(iter(rows.data)),
        )
    rock, known_air = np.zeros((2, rows.grid.cell_count), bool)
    rock[rows.cells], known_air[rows.cells] = solid, air
    if settings.absent == "waste":
        return solid, ~known_air
    if settings.absent == "air" or (rock | known_air).all():
        return solid, rock.copy()
    return solid, below_ground(rock, known_air, rows.grid) & ~known_air


def _priceable(grades: Floats, element: str, warnings: list[str]) -> Floats:
    if grades.min() >= 0:
        return grades
    for kind, mask in (("missing", np.isnan(grades)), ("negative", grades < 0)):
        if count := np.count_nonzero(mask):
            warnings.append(
                f"{_counted(count, f'{kind} {element} grade')}, in "
                f"{_counted(np.count_nonzero(mask.any(axis=0)), 'block')}, counted as zero."
            )
            grades[mask] = 0.0
    return grades


def _with_waste(
    values: Floats, places: Ints, tonnes: Floats, mining_cost: float | None, warnings: list[str]
) -> Floats:
    """Values for all rock, where the absent and the missing cost what waste does."""
    if mining_cost is not None:
        basis = f"the mining cost of {mining_cost:g} $/t"
    else:
        weights = np.broadcast_to(tonnes[places], values.shape)
        losing = (values < 0) & (weights > 1e-9)
        mining_cost = -float(np.median(values[losing] / weights[losing])) if losing.any() else 0.0
        basis = (
            f"the file's median negative value, {-mining_cost:.4g} $/t"
            if losing.any()
            else "no cost, as the file has no negative value to go by"
        )
        basis += "; give economics.mining_cost to set it"
    if absent := len(tonnes) - len(places):
        warnings.append(f"{_counted(absent, 'absent block')} valued as waste, at {basis}.")
    waste = -mining_cost * tonnes
    missing = np.isnan(values)
    if count := np.count_nonzero(missing):
        warnings.append(f"{_counted(count, 'missing block value')} counted as waste, at {basis}.")
    whole = np.tile(waste, (len(values), 1))
    whole[:, places] = np.where(missing, waste[places], values)
    return whole


def _spread(column: AnyArray, places: Ints, count: int) -> AnyArray:
    whole = np.full(count, "" if column.dtype.kind == "U" else np.nan, column.dtype)
    whole[places] = column
    return whole

"""From the blocks that the files list to a whole model: air, waste, tonnes and missing data."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.data_columns import VALUE, grade_setting
from mineplan_gui.formats.blocks.listed_blocks import ListedBlocks
from mineplan_gui.formats.blocks.row_weights import ore_shares, rock_shares, row_tonnes
from mineplan_gui.formats.blocks.sub_blocks import BlockArrays, per_tonne, regularise
from mineplan_gui.formats.blocks.unused_columns import unused_column_warnings
from mineplan_gui.formats.blocks.waste_values import WasteValuer
from mineplan_gui.geometry.air_and_rock import (
    at_or_below,
    below_ground,
    ground_doubts,
    seems_upside_down,
)
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.phrases import count_of
from mineplan_gui.model.units import TONNES, GradeUnit, element_label
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.settings.block_model import ModelSettings

# The grade of a tonne that holds one unit of metal, where that is not 1.
_GRADE_OF_UNIT_METAL: dict[GradeUnit, float] = {
    "%": 100.0,
    "ppb": 1e3,
    "oz/ton": TONNES["short ton"],
    "lb/ton": TONNES["short ton"],
}
_WHOLE_PARENT = 0.99  # Thirds written as 3.33 leave a little uncovered.
COUNTED_AS_ZERO = "counted as zero."  # ends the warning of missing or negative grades
_NORMAL_SCORES_SHARE = 0.2
GROUND_IN_DOUBT = "The ground was inferred from the highest blocks"


def assemble(
    listed: ListedBlocks,
    settings: ModelSettings,
    mining_cost: float | None,
    grade_units: Mapping[str, GradeUnit],
    warnings: list[str],
) -> BlockModel:
    weighed, usual_tonnes = row_tonnes(listed, settings, warnings)
    shares = rock_shares(listed, settings, warnings)
    if shares is not None:
        weighed = np.where(shares > 0, weighed * shares, 0.0)
    warnings += unused_column_warnings(listed, weighed, settings)
    solid, air = _solid_and_air(listed, weighed, settings, warnings)
    data = listed.data
    if (ore := ore_shares(listed, shares, settings, warnings)) is not None:
        data = {key: grades * ore for key, grades in data.items()}
    blocks = BlockArrays(listed.cells, weighed, data, listed.columns).only(solid)
    if (unweighed := np.isnan(blocks.tonnes)).any():
        warnings.append(
            f"The density or tonnage is missing for {count_of(unweighed.sum(), 'block')}; the "
            f"usual {usual_tonnes:,.0f} t a block was used."
        )
        usual = usual_tonnes * (listed.sub_blocks.volumes[solid] if listed.sub_blocks else 1.0)
        usual = usual * (1.0 if shares is None else shares[solid])
        blocks = replace(blocks, tonnes=np.where(unweighed, usual, blocks.tonnes))
    waste = None
    if VALUE in blocks.data:
        waste = WasteValuer(mining_cost, blocks.data[VALUE], blocks.tonnes, warnings)
        waste.fill_missing()
    for element, tally in zip(settings.grades, listed.tallies, strict=False):
        if tally.missing or tally.low < 0:
            _make_priceable(blocks.data[grade_setting(element)], element, warnings)

    is_metal = settings.grades_as == "metal" and waste is None
    if listed.sub_blocks:
        blocks = regularise(blocks, listed.sub_blocks, solid, summed=is_metal or waste is not None)
        with_air = listed.sub_blocks.parents[listed.sub_blocks.shares @ air.astype(float) > 0]
        air_cells = np.setdiff1d(with_air, blocks.cells, assume_unique=True)
    else:
        air_cells = listed.cells[air]
    if is_metal:
        _turn_into_grades(blocks, settings, grade_units, warnings)
    rock = _rock(listed, blocks.cells, air_cells, settings, warnings)
    if listed.sub_blocks:
        blocks = _with_parents_filled(blocks, listed, rock, usual_tonnes, settings, waste, warnings)
    tonnes = np.where(rock, usual_tonnes, 0.0)
    tonnes[blocks.cells] = blocks.tonnes
    is_filled = np.count_nonzero(rock) > len(blocks.cells)
    if is_filled and not listed.sub_blocks and np.median(blocks.tonnes) < 0.95 * usual_tonnes:
        warnings.append(
            "Most of the file's blocks are lighter than a whole one. The absent blocks that count "
            f"as waste weigh {usual_tonnes:,.0f} t each, as its commonest whole block does."
        )

    if waste and (count := int(np.count_nonzero(rock))) > len(blocks.cells):
        require_memory(
            10 * count * (len(waste.values) + len(blocks.columns)),
            f"The values of {count:,} blocks",
            'Use a smaller grid, or set model.absent = "air" if the absent cells are not rock.',
            file=listed.file,
        )
        blocks = waste.with_absent(blocks, np.flatnonzero(rock), tonnes[rock])
    return BlockModel(
        listed.grid,
        rock,
        tonnes,
        blocks.cells,
        {element: blocks.data[grade_setting(element)] for element in settings.grades},
        blocks.data.get(VALUE),
        blocks.columns,
        tuple(dict.fromkeys(warnings)),
        has_filled_values=waste is not None and waste.is_used,
        tallies=listed.tallies,
        arcs=listed.arcs,
    )


def _has_data(listed: ListedBlocks) -> Mask:
    """Per row: a grade that is known, or a value other than zero, in some realization."""
    found = np.zeros(len(listed.cells), bool)
    for array in listed.data.values():
        for numbers in array:
            found |= np.abs(numbers) > 0 if VALUE in listed.data else numbers == numbers
            if found.all():
                return found
    return found


def _solid_and_air(
    listed: ListedBlocks, tonnes: Floats, settings: ModelSettings, warnings: list[str]
) -> tuple[Mask, Mask]:
    """Which rows are rock, and which are air; the others say no more than an absent row."""
    if listed.arcs is not None:
        return np.ones(len(tonnes), bool), np.zeros(len(tonnes), bool)
    grid = listed.grid
    has_data, has_values = _has_data(listed), VALUE in listed.data
    air = (tonnes == 0) & ~(has_data & has_values)
    # Elevations speak for themselves, unless they start from zero as depths do.
    may_count_down = not listed.coordinates.centres or abs(grid.origin[2]) <= grid.size[2]
    is_in_doubt = may_count_down and not (listed.z_down or listed.sub_blocks)
    if is_in_doubt and seems_upside_down(listed.cells[has_data & ~air], grid):
        warnings.append(
            "The model is flat on top and ragged underneath, as if upside down. If its z counts "
            "down from the top, set model.grid.z_down."
        )
    if listed.is_flat and (has_values or settings.absent != "waste"):
        air |= ~at_or_below(has_data, grid)
    solid = ~air & (has_data | ~np.isnan(tonnes))
    if not solid.any():
        raise InputError(
            "The model has no rock: every block is empty or weighs nothing.",
            "Check that the right columns are given.",
            file=listed.file,
            setting=next(iter(listed.data)),
        )
    return solid, air


def _rock(
    listed: ListedBlocks,
    solid_cells: Ints,
    air_cells: Ints,
    settings: ModelSettings,
    warnings: list[str],
) -> Mask:
    rock, air = np.zeros(listed.grid.cell_count, bool), np.zeros(listed.grid.cell_count, bool)
    rock[solid_cells], air[air_cells] = True, True
    is_all_told = len(solid_cells) + len(air_cells) == listed.grid.cell_count
    if settings.absent == "air" or is_all_told or listed.arcs is not None:
        return rock
    if settings.absent == "waste":
        return ~air
    if not settings.topography and (doubt := ground_doubts(rock, air, listed.grid)):
        warnings.append(
            f"{GROUND_IN_DOUBT}, but {doubt}. If the file lists only "
            "the orebody, the waste above it is left out and the pit is too rich: give "
            "model.topography, or set model.absent."
        )
    return below_ground(rock, air, listed.grid) & ~air


def _make_priceable(grades: Floats, element: str, warnings: list[str]) -> None:
    for kind in ("missing", "negative"):
        count, blocks = 0, np.zeros(grades.shape[1], bool)
        for numbers in grades:
            faulty = np.isnan(numbers) if kind == "missing" else numbers < 0
            numbers[faulty] = 0.0
            count += int(np.count_nonzero(faulty))
            blocks |= faulty
        if not count:
            continue
        warnings.append(
            f"{count_of(count, f'{kind} {element_label(element)} grade')}, in "
            f"{count_of(blocks.sum(), 'block')}, {COUNTED_AS_ZERO}"
        )
        if kind == "negative" and count > _NORMAL_SCORES_SHARE * grades.size:
            warnings[-1] += (
                " So many suggest normal scores, which must be turned back into grades, or a code "
                "to add to model.reading.missing."
            )


def _turn_into_grades(
    blocks: BlockArrays,
    settings: ModelSettings,
    grade_units: Mapping[str, GradeUnit],
    warnings: list[str],
) -> None:
    for element in settings.grades:
        unit = grade_units.get(element)
        if unit is None:
            warnings.append(f"With no grade unit for {element}, its grades are metal per tonne.")
        scale = _GRADE_OF_UNIT_METAL.get(unit or "g/t", 1.0)
        blocks.data[grade_setting(element)] *= per_tonne(np.array(scale), blocks.tonnes)


def _with_parents_filled(
    blocks: BlockArrays,
    listed: ListedBlocks,
    rock: Mask,
    usual_tonnes: float,
    settings: ModelSettings,
    waste: WasteValuer | None,
    warnings: list[str],
) -> BlockArrays:
    """What sub-blocks leave of a parent is like an absent cell: air on top, waste below ground."""
    assert listed.sub_blocks
    covered = listed.sub_blocks.shares @ listed.sub_blocks.volumes
    covered = covered[np.searchsorted(listed.sub_blocks.parents, blocks.cells)]
    partial = covered < _WHOLE_PARENT
    filled = partial & (settings.absent == "waste")
    if settings.absent == "auto":
        above = blocks.cells + listed.grid.count[0] * listed.grid.count[1]
        filled = partial & (above < len(rock)) & rock.take(above, mode="clip")
    if settings.topography and (partial & ~filled).any():
        warnings.append(
            "Sub-blocks already cut some parents at the surface, and the topography cuts them "
            "again. Leave model.topography out if the sub-blocks follow the ground."
        )
    if not filled.any():
        return blocks
    added = np.where(filled, (1 - covered) * usual_tonnes, 0.0)
    what = (
        f"Sub-blocks leave {added.sum():,.0f} t of {count_of(filled.sum(), 'parent block')} "
        "unlisted: that was counted"
    )
    if waste:
        blocks.data[VALUE] += waste.value(added, what)
    else:
        warnings.append(f"{what} as waste.")
        for grades in blocks.data.values():
            grades *= per_tonne(blocks.tonnes, blocks.tonnes + added)
    return replace(blocks, tonnes=blocks.tonnes + added)

"""A model as its settings shape it: cut by the topography, padded, then reblocked."""

from dataclasses import replace
from pathlib import Path

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.waste_values import waste_block_tonnes, with_waste_valued
from mineplan_gui.formats.topography_file import read_survey, topography_file
from mineplan_gui.geometry.air_and_rock import cut_at_ground
from mineplan_gui.geometry.padding import pad, padded_grid, within
from mineplan_gui.geometry.reblocking import reblock
from mineplan_gui.geometry.topography import ground_heights, shares_below
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings

_BYTES_PER_CELL = 50


def cut_pad_reblock(
    model: BlockModel,
    settings: ModelSettings,
    folder: Path,
    mining_cost: float | None,
    progress: Progress,
) -> BlockModel:
    """The model as the settings shape it; the same object if they ask for nothing."""
    factors = settings.reblock or (1, 1, 1)
    wishes = {
        "model.topography": settings.topography is not None,
        "model.reblock": max(factors) > 1,
        "model.padding": settings.padding > 0,
    }
    asked = [setting for setting, wish in wishes.items() if wish]
    if not asked:
        return model
    # Padding counts merged blocks, but comes first so that a part-filled one is outermost.
    margin = (settings.padding * factors[0], settings.padding * factors[1])
    grid = padded_grid(model.grid, margin)
    _check(model, factors, asked[0])
    _check_memory(model, grid, asked[-1], folder)

    as_read, waste_tonnes, shares = model, waste_block_tonnes(model), None
    if path := topography_file(settings, folder):
        warnings = list(model.warnings)
        shares = _shares(path, settings.topography_part, grid, progress.part(0.0, 0.9), warnings)
        model = replace(model, warnings=tuple(warnings))
        model = cut_at_ground(
            model, shares[within(margin)].ravel(), waste_tonnes, fills=settings.absent == "auto"
        )
        if not len(model.listed):
            raise InputError(
                "Every block of the file is above the topography.",
                "Check that both have the same datum and length unit.",
                file=path,
                setting="model.topography",
            )
    if settings.padding:
        progress.report("Padding the model", 0.9)
        model = pad(model, margin, waste_tonnes, shares)
    model = with_waste_valued(model, as_read, mining_cost)
    return reblock(model, factors, progress.part(0.9, 1.0)) if max(factors) > 1 else model


def _shares(
    path: Path, part: str | None, grid: Grid, progress: Progress, warnings: list[str]
) -> Floats:
    survey = read_survey(path, part, grid, progress.part(0.0, 0.4), warnings)
    heights = ground_heights(survey, grid, progress.part(0.4, 0.95), warnings)
    return shares_below(heights, grid.count[2], progress.part(0.95, 1.0))


def _check(model: BlockModel, factors: tuple[int, int, int], setting: str) -> None:
    if model.arcs is not None:
        raise InputError(
            "This model brings its own precedence, which holds only for its blocks as they are: "
            "it cannot be cut by a topography, reblocked or padded.",
            "Clear this setting.",
            setting=setting,
        )
    for axis, count, factor in zip("xyz", model.grid.count, factors, strict=True):
        if factor > count:
            raise InputError(
                f"{factor:,} blocks cannot be merged along {axis}, where the grid has {count:,}.",
                "Give how many blocks become one, such as [2, 2, 1], not the new block's size.",
                setting="model.reblock",
            )


def _check_memory(model: BlockModel, grid: Grid, setting: str, folder: Path) -> None:
    blocks = len(model.listed) if model.values is None else grid.cell_count
    numbers = model.realizations * max(len(model.grades), 1) + len(model.columns)
    require_memory(
        _BYTES_PER_CELL * grid.cell_count + 8 * blocks * numbers,
        f"Reshaping a grid of {grid.cell_count:,} cells",
        "Use less padding or a smaller grid, or close other programs.",
        file=folder,
        setting=setting,
    )

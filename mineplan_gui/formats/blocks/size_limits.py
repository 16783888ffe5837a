"""How large a model may be. Each check comes before the memory that it guards is asked for."""

from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.phrases import by
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.settings.block_model import GridSettings

MOST_CELLS = 500_000_000
MOST_REALIZATIONS = 10_000
FARTHEST = 1e9
SMALLEST_BLOCK = 1e-3
_BYTES_PER_CELL = 40


def check_given(file: Path | None, given: GridSettings) -> None:
    checks = {
        "origin": all(abs(number) < FARTHEST for number in given.origin or ()),
        "size": all(SMALLEST_BLOCK <= number < FARTHEST for number in given.size or ()),
        "count": all(number < FARTHEST for number in given.count or ()),
    }
    for name, is_sound in checks.items():
        if not is_sound:
            cause = f"The grid's {name} is beyond that of any mine."
            raise InputError(
                cause, "Check the three numbers.", file=file, setting=f"model.grid.{name}"
            )


def check_grid(file: Path | None, grid: Grid, remark: str = "") -> None:
    what = f"A grid of {by(grid.count)} blocks of {by(grid.size)} {grid.unit}"
    remedy = f"Check the grid and the coordinates, or use larger blocks. {remark}".strip()
    if grid.cell_count > MOST_CELLS:
        cause = f"{what} has more than the {MOST_CELLS:,} cells that can be read."
        raise InputError(cause, remedy, file=file, setting="model.grid")
    needed = _BYTES_PER_CELL * grid.cell_count
    require_memory(needed, what, remedy, file=file, setting="model.grid")


def check_realizations(table: RawTable, count: int, setting: str) -> None:
    if count > MOST_REALIZATIONS:
        raise table.error(
            f"That makes {count:,} realizations, and at most {MOST_REALIZATIONS:,} can be read.",
            "Check the setting, or use fewer realizations.",
            setting,
        )

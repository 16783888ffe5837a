"""Mining width and separate pieces, as they are measured on a design."""

import math
from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.units import METRES

MOST_BLOCKS_ACROSS = 30
NO_WIDTH = (1, 1)
USUAL_METRES = 45.0  # room for a shovel, and for a truck to turn
_MOST_SUGGESTED_BLOCKS, _LEAST_WIDTHS_ACROSS = 12, 4


def suggested_width(grid: Grid) -> float | None:
    """A usual mining width in whole blocks, in metres; None if one block has it or none would fit.

    >>> [suggested_width(Grid((0, 0, 0), (s, s, 10), (50, 50, 9))) for s in (15, 20, 50)]
    [45.0, 60.0, None]
    """
    size = min(grid.size[:2]) * METRES[grid.unit]
    blocks = math.ceil(USUAL_METRES / size - 1e-6)
    if not 1 < blocks <= _MOST_SUGGESTED_BLOCKS:
        return None
    metres = float(math.floor(blocks * size + 1e-6))
    fits = min(grid.extent[:2]) * METRES[grid.unit] >= _LEAST_WIDTHS_ACROSS * metres
    return metres if fits else None


def square_of(grid: Grid, metres: float | None) -> tuple[int, int]:
    """The fewest blocks along y and along x that span the width, or else the whole grid.

    >>> square_of(Grid((0, 0, 0), (15, 20, 10), (50, 50, 9)), 45)
    (3, 3)
    """
    along_x, along_y = (
        max(math.ceil(min((metres or 0) / (size * METRES[grid.unit]) - 1e-6, count)), 1)
        for size, count in zip(grid.size[:2], grid.count[:2], strict=True)
    )
    if max(along_x, along_y) > MOST_BLOCKS_ACROSS:
        raise InputError(
            f"A width of {metres:g} m is more than {MOST_BLOCKS_ACROSS} blocks across.",
            "Give a smaller width, in metres, or use larger blocks.",
            setting="phases.min_width",
        )
    return along_y, along_x


def narrow_tonnes(model: BlockModel, phase: Ints, square: tuple[int, int]) -> Floats:
    """Of each phase: what no square on its bench covers. Air in a square is room to work."""
    from scipy import ndimage  # slow to import

    narrow = np.zeros(int(phase.max()))
    if square != NO_WIDTH:
        air, tonnes = ~model.rock.reshape(model.grid.shape), model.tonnes.reshape(model.grid.shape)
        for index, (box, own) in enumerate(_each_phase(model.grid, phase, (0, *square))):
            room = (own | air[box]).view(np.uint8)
            covered = ndimage.grey_opening(room, size=(1, *square), mode="constant")
            narrow[index] = tonnes[box][own & (covered == 0)].sum()
    return narrow


def piece_counts(grid: Grid, phase: Ints) -> Ints:
    return np.array([_pieces(own)[1] for _, own in _each_phase(grid, phase)], np.int64)


def lesser_pieces(grid: Grid, phase: Ints) -> Iterator[Ints]:
    """The cells of every piece but each phase's largest."""
    for box, own in _each_phase(grid, phase):
        numbers = _pieces(own)[0][own]
        places = tuple(axis + span.start for axis, span in zip(own.nonzero(), box, strict=True))
        cells = np.ravel_multi_index(places, grid.shape)[np.argsort(numbers, kind="stable")]
        yield from sorted(np.split(cells, np.bincount(numbers)[1:-1].cumsum()), key=len)[:-1]


def _pieces(own: Mask) -> tuple[Ints, int]:
    """Blocks that touch, if only at a corner, are of one piece: a sloping wall steps that way."""
    from scipy import ndimage

    numbers, count = ndimage.label(own, np.ones((3, 3, 3)))
    return numbers, count


def _each_phase(
    grid: Grid, phase: Ints, border: tuple[int, ...] = (0, 0, 0)
) -> Iterator[tuple[tuple[slice, ...], Mask]]:
    """The box around each phase, and its blocks in that box."""
    from scipy import ndimage

    phase = phase.reshape(grid.shape)
    for number, tight in enumerate(ndimage.find_objects(phase), 1):
        assert tight, "no phase is empty"
        box = tuple(
            slice(max(span.start - more, 0), span.stop + more)
            for span, more in zip(tight, border, strict=True)
        )
        yield box, phase[box] == number

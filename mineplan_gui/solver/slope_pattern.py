"""The fewest offsets whose repeated use gives a slope's whole cone."""

from itertools import product
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, freeze
from mineplan_gui.errors import InputError
from mineplan_gui.model.units import Angles

MOST_OFFSETS = 20_000
MOST_COLUMNS = 1_000_000  # under a quarter of the cone
# A centre on the cone's boundary is inside it, whichever way the tangent was rounded.
_BOUNDARY_TOLERANCE = 1e-9


class Pattern(NamedTuple):
    """The cells that a cell needs directly, as `offsets`: rows of (dz, dy, dx), lowest first.

    `barring` has for each a bit per zone whose cone it is not in.
    """

    offsets: Ints
    barring: Ints


def slope_pattern(
    shape: tuple[int, int, int],
    block_size: tuple[float, float, float],
    zones: tuple[Angles, ...],
    benches: int | None = None,
    rotation: float = 0.0,
) -> Pattern:
    """The pattern for the angles of one zone or of several.

    An offset is dropped only when others reach it without ever stepping away from it along x or
    y, and within every cone that it is in. Such a path stays in the box that its ends span, so
    the pattern is exact across zones, and at the grid's edges, where a detour might leave it.

    >>> slope_pattern((2, 5, 5), (10, 10, 10), (((0, 45),),)).offsets.tolist()
    [[1, 0, 0], [1, -1, 0], [1, 0, -1], [1, 0, 1], [1, 1, 0]]
    """
    height = min(shape[0] - 1, benches or shape[0])
    flattest = min(angle for angles in zones for _, angle in angles)
    radius = height * block_size[2] / np.tan(np.radians(flattest))
    rows, columns = (int(min(shape[2 - i], radius / block_size[i] + 2)) for i in (1, 0))
    if rows * columns > MOST_COLUMNS:
        raise _too_large(f"reaches {columns:,} by {rows:,} blocks from its apex", MOST_COLUMNS)
    barring = {(1, 0, 0): 0} if height else {}
    known: dict[bytes, dict[tuple[int, int, int], int]] = {}  # most cones are symmetric
    for north, east in product((1, -1), repeat=2):
        y = north * block_size[1] / block_size[2] * np.arange(rows)[:, None]
        x = east * block_size[0] / block_size[2] * np.arange(columns)[None, :]
        bearing = np.degrees(np.arctan2(x, y)) + rotation
        rises = np.array([cone_rise(np.hypot(x, y), bearing, angles, height) for angles in zones])
        if (key := rises.tobytes()) not in known:
            known[key] = _quadrant(rises, height)
        barring |= {(dz, dy * north, dx * east): bits for (dz, dy, dx), bits in known[key].items()}
        _check_count(len(barring))
    ordered = sorted(barring, key=lambda step: (step[0], step[1] ** 2 + step[2] ** 2, step))
    offsets = np.array(ordered, np.int64).reshape(-1, 3)
    pattern = Pattern(offsets, np.array([barring[step] for step in ordered], np.int64))
    freeze(*pattern)
    return pattern


def cone_rise(distance: Floats, bearing: Floats, angles: Angles, height: int) -> Ints:
    """The fewest benches up at which each column is in the cone. `distance` is in benches."""
    azimuths, degrees = zip(*angles, strict=True)
    benches_up = distance * np.tan(np.radians(np.interp(bearing, azimuths, degrees, period=360)))
    rise: Ints = np.clip(np.ceil(benches_up - _BOUNDARY_TOLERANCE), 1, height + 1).astype(np.int32)
    return rise


def _quadrant(rises: Ints, height: int) -> dict[tuple[int, int, int], int]:
    """The offsets to keep, and the zones that bar each. `rises` is [zone, |dy|, |dx|]."""
    bits = 1 << np.arange(len(rises))
    groups = {int(barring) for rise in rises for barring in _barring_sets(rises, rise, height)}
    kept = {}
    for barring in groups:
        for dz, dy, dx in _irreducible(rises[bits & barring == 0].max(axis=0), height):
            if bits[rises[:, dy, dx] > dz].sum() == barring:
                kept[dz, dy, dx] = barring
        _check_count(len(kept))
    return kept


def _barring_sets(rises: Ints, rise: Ints, height: int) -> Ints:
    """The sets of zones that are steeper than one zone's wall, somewhere along it."""
    steeper = sum((other > rise).astype(np.int64) << zone for zone, other in enumerate(rises))
    return np.unique(np.asarray(steeper)[rise <= height])


def _irreducible(rise: Ints, height: int) -> list[tuple[int, int, int]]:
    """The offsets of a quadrant that no sum of lower ones matches."""
    rows, columns = rise.shape
    reached = np.full_like(rise, height + 1)  # the lowest rise that the kept offsets give
    reached[0, 0] = 0
    kept: list[tuple[int, int, int]] = []
    for dz in range(1, height + 1):
        new = np.argwhere((rise == dz) & (reached > dz))
        _check_count(len(kept) + len(new))
        for dy, dx in new.tolist():
            kept.append((dz, dy, dx))
            # Doubling the step covers every multiple of it.
            up, across, along = dz, dy, dx
            while up <= height and across < rows and along < columns:
                onward = reached[across:, along:]
                np.minimum(onward, reached[: rows - across, : columns - along] + up, out=onward)
                up, across, along = 2 * up, 2 * across, 2 * along
    return kept


def _check_count(offsets: int) -> None:
    if offsets > MOST_OFFSETS:
        raise _too_large(f"takes {offsets:,} arcs or more from each block", MOST_OFFSETS)


def _too_large(what: str, limit: int) -> InputError:
    return InputError(
        f"The slope's cone {what}, and the limit is {limit:,}.",
        "Check the angles and the block size. Or shorten the pattern with slopes.benches, or "
        "use wider blocks.",
        setting="slopes.angle",
    )

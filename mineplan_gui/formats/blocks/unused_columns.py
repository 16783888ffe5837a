"""Naming the columns that look as if they change tonnes, grades or sizes, and were not used."""

from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.data_columns import VALUE
from mineplan_gui.formats.blocks.listed_blocks import ListedBlocks
from mineplan_gui.formats.blocks.row_weights import row_volumes, whole_of
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import AXES, SIZES, headings, plain
from mineplan_gui.model.coded_columns import is_text
from mineplan_gui.model.units import METRES
from mineplan_gui.settings.block_model import ModelSettings

_SAME = 0.01
_LIGHT = 0.85
_SHARES = {
    "rock_share": "the share of each block that is rock. If so, give it as model.rock_share",
    "ore_share": "the share of each block that is ore. If its grades are of that share alone, give "
    "it as model.ore_share",
    "air_share": "the share of each block that is not rock. If so, add a column of the rest, and "
    "give that as model.rock_share",
    "share": "a share of each block. If so, give it as model.rock_share or model.ore_share",
}


def unused_column_warnings(
    listed: ListedBlocks, tonnes: Floats, settings: ModelSettings
) -> Iterator[str]:
    """`tonnes` are each row's, as read."""
    for name, column in listed.columns.items():
        if not is_text(column) and (meaning := _meaning(name, column, listed, tonnes, settings)):
            yield f'The column "{name}" was not used, but looks like {meaning}.'


def share_kind(name: str) -> str | None:
    """Which share of a block the heading names, if any."""
    if name.strip().casefold().startswith(("in (", "in [")) or name.strip() == "In":  # indium
        return None
    keys = {plain(name), plain(name) + "pct" * ("%" in name)}
    return next((kind for kind in _SHARES if not keys.isdisjoint(headings(kind))), None)


def already_weighed(shares: Floats, tonnes: Floats) -> bool:
    """Whether the rows with small shares are light already."""
    is_part = shares < 0.75 * np.nanmax(shares, initial=0)
    part, whole = (tonnes[rows & np.isfinite(tonnes)] for rows in (is_part, ~is_part))
    return bool(len(part) and len(whole) and np.median(part) < _LIGHT * np.median(whole))


def _meaning(
    name: str, column: Floats, listed: ListedBlocks, tonnes: Floats, settings: ModelSettings
) -> str | None:
    key, is_weighed = plain(name), "model.tonnage" in listed.amounts

    def differs(expected: Floats | float) -> bool:
        with np.errstate(all="ignore"):
            return bool(np.mean(np.abs(column / expected - 1) > _SAME) > _SAME)

    if kind := share_kind(name):
        return _SHARES[kind] if _matters(kind, column, listed, tonnes, settings) else None
    if key in headings("volume") and not is_weighed and settings.volume is None:
        is_news = differs(row_volumes(listed)) and not already_weighed(column, tonnes)
        return "each block's volume. If so, give it as model.volume" if is_news else None
    if key in headings("tonnage") and not is_weighed and differs(tonnes):
        return "each block's tonnes. If so, give it as model.tonnage"
    if key in headings("density") and not is_weighed and "model.density" not in listed.amounts:
        density = tonnes / (row_volumes(listed) * METRES[listed.grid.unit] ** 3)
        is_news = differs(density) and (not settings.density or differs(float(settings.density)))
        return "each block's density. If so, give it as model.density" if is_news else None
    for axis, sizes in enumerate([*SIZES[:2], SIZES[2] + headings("height")]):
        is_size = key in sizes and not unit_in(name, GRADE_UNITS) and np.mean(column > 0) > 0.9
        if is_size and not listed.coordinates.sizes and differs(listed.grid.size[axis]):
            return f"each block's size along {AXES[axis]}. If so, give model.sizes"
    return None


def _matters(
    kind: str, column: Floats, listed: ListedBlocks, tonnes: Floats, settings: ModelSettings
) -> bool:
    known = column[np.isfinite(column)]
    if not len(known) or known.min() < 0 or known.max() > 101:
        return False
    shares = column / whole_of(known)
    is_part = (shares > _SAME) & (shares < 1 - _SAME)
    if kind == "ore_share":
        is_priced = VALUE in listed.data or settings.grades_as == "metal"
        # Whole numbers from 0 to 9 are flags or codes.
        is_code = known.max() < 10 and (known % 1 == 0).all()
        return bool(is_part.any()) and not (is_priced or is_code or settings.ore_share)
    rock = 1 - shares if kind == "air_share" else shares
    is_cut = kind == "rock_share" and (settings.topography or settings.rock_share)
    return bool((rock < 1 - _SAME).any()) and not (is_cut or already_weighed(rock, tonnes))

"""Naming the columns that look as if they change tonnes, grades or sizes, and were not used."""

import re
from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.formats.blocks.data_columns import VALUE
from mineplan_gui.formats.blocks.destination_values import names_value, places_in
from mineplan_gui.formats.blocks.listed_blocks import ListedBlocks
from mineplan_gui.formats.blocks.realization_likeness import form_of
from mineplan_gui.formats.blocks.row_weights import row_volumes, whole_of
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import (
    AXES,
    SIZES_OR_HEIGHT,
    headings,
    is_named,
    names_amount,
    plain,
    roles_in,
)
from mineplan_gui.model.coded_columns import is_text
from mineplan_gui.model.units import METRES
from mineplan_gui.settings.block_model import ModelSettings

_SAME = 0.01
_LIGHT = 0.85
_CLEAR_TREND = 0.3
_ORE_VOLUME = (
    "the volume of ore in each block. If its grades are of that ore alone, add a column of its "
    "share, and give that as model.ore_share"
)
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
    """`tonnes` are each row's, as read. Of numbered columns, the first speaks for all."""
    numeric = {name: column for name, column in listed.columns.items() if not is_text(column)}
    named = set()
    for name, column in listed.columns.items():
        numbers = column if name in numeric else _numbers_among_text(name, column)
        if numbers is None or form_of(name) in named:
            continue
        if meaning := _meaning(name, numbers, listed, tonnes, settings):
            named.add(form_of(name))
            first = "" if name in numeric else ", once it holds nothing but plain numbers"
            yield f'The column "{name}" was not used, but looks like {meaning}{first}.'
    if VALUE in listed.data and settings.values_as != "realizations":
        yield from _better_values(numeric, listed.data[VALUE])


def share_kind(name: str) -> str | None:
    """Which share of a block the heading names, if any."""
    if name.strip().casefold().startswith(("in (", "in [")) or name.strip() == "In":  # indium
        return None
    roles = roles_in(name, "part", "rock", "ore", "air", "volume", "qualifier")
    if "air" in roles:
        return "air_share"
    if "part" in roles or (roles and "%" in name):
        return "ore_share" if "ore" in roles else "rock_share" if "rock" in roles else "share"
    return next(
        (k for k in ("rock_share", "ore_share", "share") if plain(name) in headings(k)), None
    )


def rises_upward(shares: Floats, heights: Floats | Ints) -> bool:
    """Whether a share is that of the air, whatever its heading says."""
    known = np.isfinite(shares) & np.isfinite(heights)
    if not known.any() or not (np.ptp(shares[known]) and np.ptp(heights[known])):
        return False
    return bool(np.corrcoef(shares[known], heights[known])[0, 1] > _CLEAR_TREND)


def already_weighed(shares: Floats, tonnes: Floats) -> bool:
    """Whether the rows with small shares are light already."""
    is_part = shares < 0.75 * np.nanmax(shares, initial=0)
    part, whole = (tonnes[rows & np.isfinite(tonnes)] for rows in (is_part, ~is_part))
    return bool(len(part) and len(whole) and np.median(part) < _LIGHT * np.median(whole))


def _numbers_among_text(name: str, texts: AnyArray) -> Floats | None:
    """A per cent sign or a stray word makes text of a whole column of shares or weights."""
    if not share_kind(name) and not names_amount(name):
        return None
    distinct, places = np.unique(texts, return_inverse=True)
    found = (re.match(r"\s*(\d+(?:[.,]\d+)?)(?![\w.,])", text) for text in distinct.tolist())
    numbers = np.array([float(each[1].replace(",", ".")) if each else np.nan for each in found])
    return numbers[places] if np.isfinite(numbers[places]).mean() > 0.5 else None


def _meaning(
    name: str, column: Floats, listed: ListedBlocks, tonnes: Floats, settings: ModelSettings
) -> str | None:
    key, is_weighed = plain(name), "model.tonnage" in listed.amounts

    def differs(expected: Floats | float) -> bool:
        with np.errstate(all="ignore"):
            return bool(np.mean(np.abs(column / expected - 1) > _SAME) > _SAME)

    if kind := _share_held(name, column, listed):
        return _SHARES[kind] if _matters(kind, column, listed, tonnes, settings) else None
    if roles_in(name, "ore", "volume", "qualifier") >= {"ore", "volume"}:
        is_news = VALUE not in listed.data and settings.grades_as != "metal"
        is_part = (column > 0) & (column < (1 - _SAME) * row_volumes(listed))
        return _ORE_VOLUME if is_news and is_part.any() and not settings.ore_share else None
    if is_named(name, "volume") and not is_weighed and settings.volume is None:
        is_news = differs(row_volumes(listed)) and not already_weighed(column, tonnes)
        return "each block's volume. If so, give it as model.volume" if is_news else None
    if is_named(name, "tonnage") and not is_weighed and differs(tonnes):
        return "each block's tonnes. If so, give it as model.tonnage"
    is_dense = is_weighed or "model.density" in listed.amounts
    if is_named(name, "tonnage factor") and not is_dense:
        return 'a tonnage factor. If so, give it as model.density, in "ft3/short ton"'
    if is_named(name, "density") and not is_dense:
        density = tonnes / (row_volumes(listed) * METRES[listed.grid.unit] ** 3)
        is_news = differs(density) and (not settings.density or differs(float(settings.density)))
        return "each block's density. If so, give it as model.density" if is_news else None
    for axis, sizes in enumerate(SIZES_OR_HEIGHT):
        is_size = key in sizes and not unit_in(name, GRADE_UNITS) and np.mean(column > 0) > 0.9
        if is_size and not listed.coordinates.sizes and differs(listed.grid.size[axis]):
            return f"each block's size along {AXES[axis]}. If so, give model.sizes"
    return None


def _share_held(name: str, column: Floats, listed: ListedBlocks) -> str | None:
    """By the heading, and by where the part blocks lie."""
    kind = share_kind(name)
    if listed.sub_blocks:
        return kind
    bench_cells = listed.grid.shape[1] * listed.grid.shape[2]
    if kind == "rock_share" and rises_upward(column, listed.cells // bench_cells):
        return "air_share"
    if kind or (whole := np.nanmax(column, initial=0)) not in (1, 100):
        return kind
    if np.mean(column == whole) < 0.25 or not ((column > 0) & (column < whole)).any():
        return None
    benches, places = np.divmod(listed.cells, bench_cells)
    upward = np.lexsort((benches, places))
    steps = np.diff(column[upward])[np.diff(places[upward]) == 0]
    return "rock_share" if (steps < 0).any() and not (steps > 0).any() else None


def _better_values(columns: dict[str, Floats], used: Floats) -> Iterator[str]:
    """A number without a place marks another realization, not another destination."""
    rivals = [
        name
        for name, column in columns.items()
        if places_in(name) or (names_value(name) and "#" not in form_of(name))
        if (column < 0).any()
    ]
    if not rivals:
        return
    best = used.max(axis=0)
    if better := [name for name in rivals if (columns[name] > best + _SAME * np.abs(best)).any()]:
        more = f" and {len(better) - 1} more" * (len(better) > 1)
        yield (
            f'Some blocks are worth more by the column "{better[0]}"{more}, which the model does '
            "not use. If these are values by destination, list them all in model.value and set "
            'model.values_as = "destinations".'
        )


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

"""Reading price paths from a table that has one in each row or each column."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.headings import plain
from mineplan_gui.formats.tables.numbers import is_missing, is_number
from mineplan_gui.formats.tables.reading import read_table
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.price_paths import DEAREST, MOST_PATHS, MOST_PRICES, PricePaths, Series
from mineplan_gui.model.source import Reading
from mineplan_gui.progress import Progress

_PERIOD = re.compile(
    r"(year|yr|y|fy|cy|period[oe]?|t|time|date|quarter|month|ano|annee|jahr|fecha)s?\d*|\d{4}[aef]"
)
_PATH = re.compile(
    r"(price)?(path|scenario|escenario|cenario|sim|simulation|run|trial|case|realization|"
    r"realisation|low|base|high)(s|no|id|number|name|case|price)?\d*"
)
_CHANCE = re.compile(r"(weight|prob|probability|chance|likelihood)s?")
_AS_OURS = {
    "model.reading.decimal": "risk.price_paths.decimal",
    "model.reading.part": "risk.price_paths.sheet",
}
_SHAPE = "Give a price for each period, with a path in each row or in each column."


def read_price_paths(path: Path, settings: PricePaths, progress: Progress) -> Series:
    try:
        table = read_table(path, Reading(part=settings.sheet, decimal=settings.decimal), progress)
        return _paths(table, settings.layout)
    except InputError as error:  # the reader words its remedies for block models
        remedy = _SHAPE if "block" in error.remedy else error.remedy
        for theirs, ours in _AS_OURS.items():
            remedy = remedy.replace(theirs, ours)
        setting = _AS_OURS.get(error.setting or "")
        raise InputError(error.cause, remedy, file=path, line=error.line, setting=setting) from None


def _paths(table: Table, layout: str) -> Series:
    if table.row_count * len(table.columns) > 2 * MOST_PRICES:
        raise _too_many(table)
    # A heading of years or of path numbers looks like data to the reader of tables.
    top = [_text(column[0]) for column in table.columns] if table.row_count else []
    skipped = int(not any(table.names) and table.row_count > 1 and _is_heading(top))
    names = top if skipped else list(table.names)
    side = [_text(cell) for cell in table.columns[0][skipped:]]
    has_labels = len(names) > 1 and _are_labels(names[0], side)
    columns = range(has_labels, len(names))
    for name in (*names, *side[: has_labels * len(side)]):
        if _CHANCE.fullmatch(plain(name)):
            cause = f'"{name:.40}" cannot be used: all paths count as equally likely.'
            raise table.error(None, cause, "Remove it, and repeat a path to give it more weight.")
    prices = np.column_stack([table.numbers(column)[skipped:] for column in columns])
    rows, places = np.meshgrid(*map(np.arange, prices.shape), indexing="ij")
    if layout == "auto":
        layout = _layout(table, names[has_labels:], [names[0], *side] * has_labels, prices)
    if layout == "columns":
        _check_in_order(table, side * has_labels, skipped)
        prices, rows, places = prices.T, rows.T, places.T
    else:
        _check_in_order(table, names[has_labels:], None)
    is_given = ~np.isnan(prices)
    is_inside = is_given[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    if len(faults := np.argwhere(is_inside & ~((prices > 0) & (prices <= DEAREST)))):
        at = tuple(faults[0])
        what = f"{prices[at]:g} is no price" if is_given[at] else "a price is missing"
        cause = f"In {table.label(columns[places[at]])}, {what}."
        remedy = "Give a number above 0. Only a path's end may be left empty."
        raise table.error(rows[at] + skipped, cause, remedy)
    paths = tuple(tuple(path[path > 0].tolist()) for path in prices[is_given.any(axis=1)])
    if not paths:
        raise table.error(None, "The file has no prices.", _SHAPE)
    if len(paths) > MOST_PATHS or is_given.sum() > MOST_PRICES:
        raise _too_many(table)
    return paths


def _check_in_order(table: Table, periods: list[str], first_row: int | None) -> None:
    """Prices are taken period after period, so a gap or a shuffle would shift them unseen."""
    if all(map(str.isdecimal, periods)):
        for place, (before, period) in enumerate(pairwise(periods), 1):
            if int(period) != int(before) + 1:
                row = None if first_row is None else first_row + place
                remedy = "Give every period once, in order."
                raise table.error(row, f"Period {period} follows {before}.", remedy)


def _too_many(table: Table) -> InputError:
    cause = f"The file has more than {MOST_PATHS:,} paths or {MOST_PRICES:,} prices."
    return table.error(None, cause, "Keep fewer.")


def _text(cell: str | float) -> str:
    return str(cell).strip() if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.15g}"


def _count_start(cells: Sequence[str]) -> int | None:
    """Where the cells count up by one from 0, 1 or a year, if they do."""
    cells = [cell for cell in cells if cell]
    if len(cells) < 2 or not all(cell.isdecimal() for cell in cells):
        return None
    start = int(cells[0])
    counts = [int(cell) for cell in cells] == list(range(start, start + len(cells)))
    return start if counts and (start <= 1 or 1990 <= start <= 2100) else None


def _is_heading(row: list[str]) -> bool:
    if is_number(row[0]):
        return _count_start(row) is not None
    return _count_start(row[1:]) is not None or bool(
        _PERIOD.fullmatch(plain(row[0])) and not re.search(r"\d", row[0])
    )


def _are_labels(heading: str, cells: list[str]) -> bool:
    """Whether the first column names the rows, rather than holding prices."""
    words = sum(not is_number(cell) and not is_missing(cell) for cell in cells)
    if 2 * words > len(cells):
        return True
    if re.search(r"\d", heading):
        return False
    return (
        bool(_PERIOD.fullmatch(plain(heading)))
        or _count_start(cells) is not None
        or (plain(heading) in ("path", "scenario", "simulation"))
    )


def _layout(table: Table, across: list[str], down: list[str], prices: Floats) -> str:
    """`down` is the column of labels with its heading, or empty."""

    corner, down = down[:1], down[1:]

    def leaning(labels: list[str]) -> int:
        """1 where they name periods, -1 where they name paths, and 0 where they do not tell."""
        words = [plain(label) for label in labels]
        periods = any(map(_PERIOD.fullmatch, words)) or (_count_start(labels) or 0) > 1
        return periods - any(map(_PATH.fullmatch, words))

    # The corner may head the row as well as the column, so it has the last word only.
    if votes := leaning(across) - leaning(down) or -leaning(corner):
        return "rows" if votes > 0 else "columns"
    if 1 in prices.shape:
        return "rows" if len(prices) == 1 else "columns"
    raise table.error(
        None,
        "Nothing tells whether the rows or the columns are the paths.",
        'Set risk.price_paths.layout to "rows" or "columns", or head the first column "period" '
        'or "path".',
    )

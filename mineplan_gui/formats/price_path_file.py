"""Reading price paths from a table that has one in each row or each column."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.known_headings import plain
from mineplan_gui.formats.tables.number_parsing import is_missing, is_number
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings
from mineplan_gui.settings.risk import DEAREST, MOST_PATHS, MOST_PRICES, PricePaths, Series

_PERIOD = re.compile(
    r"(year|yr|y|fy|cy|period[oe]?|t|time|date|quarter|month|ano|annee|jahr|fecha)s?\d*|\d{4}[aef]"
)
_PATH = re.compile(
    r"(price)?(path|scenario|escenario|cenario|sim|simulation|run|trial|case|realization|"
    r"realisation|low|base|high)(s|no|id|number|name|case|price)?\d*"
)
_CHANCE = re.compile(r"(weight|prob|probability|chance|likelihood)s?")
_SUM = re.compile(r"(grand)?(total|sum|mean|average|avg)e?s?")
_PATH_SETTINGS = {
    "model.reading.decimal": "risk.price_paths.decimal",
    "model.reading.part": "risk.price_paths.sheet",
}
_SHAPE = "Give a price for each period, with a path in each row or in each column."


def read_price_paths(path: Path, settings: PricePaths, progress: Progress) -> Series:
    try:
        table = read_table(
            path, ReadingSettings(part=settings.sheet, decimal=settings.decimal), progress
        )
        return _paths(table, settings.layout)
    except InputError as error:  # the reader words its remedies for block models
        remedy = _SHAPE if "block" in error.remedy else error.remedy
        for model_key, path_key in _PATH_SETTINGS.items():
            remedy = remedy.replace(model_key, path_key)
        setting = _PATH_SETTINGS.get(error.setting or "")
        raise InputError(error.cause, remedy, file=path, line=error.line, setting=setting) from None


class _Sheet(NamedTuple):
    """The rows and columns of a table that hold prices, and the labels around them."""

    rows: list[int]
    columns: list[int]
    corner: str
    across: list[str]
    down: list[str]


def _paths(table: RawTable, layout: str) -> Series:
    if table.row_count * len(table.columns) > 2 * MOST_PRICES:
        raise _too_many(table)
    sheet = _sheet(table)
    prices = np.column_stack([table.numbers(column)[sheet.rows] for column in sheet.columns])
    rows, columns = np.meshgrid(sheet.rows, sheet.columns, indexing="ij")
    if (_layout(table, sheet) if layout == "auto" else layout) == "columns":
        _check_in_order(table, sheet.down, sheet.rows)
        prices, rows, columns = prices.T, rows.T, columns.T
    else:
        _check_in_order(table, sheet.across, None)
    is_given = ~np.isnan(prices)
    is_inside = is_given[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    if len(faults := np.argwhere(is_inside & ~((prices > 0) & (prices <= DEAREST)))):
        at = tuple(faults[0])
        what = f"{prices[at]:g} is no price" if is_given[at] else "a price is missing"
        remedy = "Give a number above 0. Only a path's end may be left empty."
        raise table.error(f"In {table.label(columns[at])}, {what}.", remedy, row=rows[at])
    paths = tuple(tuple(path[path > 0].tolist()) for path in prices[is_given.any(axis=1)])
    if not paths:
        raise _no_prices(table)
    if len(paths) > MOST_PATHS or is_given.sum() > MOST_PRICES:
        raise _too_many(table)
    return paths


def _sheet(table: RawTable) -> _Sheet:
    if not table.row_count:
        raise _no_prices(table)
    cells = [[_text(cell) for cell in column] for column in table.columns]
    top = [column[0] for column in cells]
    first = int(_is_heading(top, any(table.names)))
    names = top if first else list(table.names)
    labelled = [n for n, each in enumerate(cells) if _are_labels(names[n], each[first:], n == 0)]
    if len(cells) == 1:
        labelled = []
    side = cells[labelled[0]] if labelled else [""] * table.row_count
    for name in (*names, *side):
        if _CHANCE.fullmatch(plain(name)):
            cause = f'"{name:.40}" cannot be used: all paths count as equally likely.'
            raise table.error(cause, "Remove it, and repeat a path to give it more weight.")
    rows = _without_sums(range(first, table.row_count), side)
    columns = _without_sums([n for n in range(len(cells)) if n not in labelled], names)
    if not rows or not columns:
        raise _no_prices(table)
    corner = names[labelled[0]] if labelled else ""
    return _Sheet(rows, columns, corner, [names[n] for n in columns], [side[n] for n in rows])


def _without_sums(places: Sequence[int], labels: list[str]) -> list[int]:
    return [n for n in places if not _SUM.fullmatch(plain(labels[n]))] or list(places)


def _check_in_order(table: RawTable, periods: list[str], rows: list[int] | None) -> None:
    """Prices are taken period after period, so a gap or a shuffle would shift them unseen."""
    if all(map(str.isdecimal, periods)):
        for place, (before, period) in enumerate(pairwise(periods), 1):
            if int(period) != int(before) + 1:
                row, remedy = rows[place] if rows else None, "Give every period once, in order."
                raise table.error(f"Period {period} follows {before}.", remedy, row=row)


def _no_prices(table: RawTable) -> InputError:
    return table.error("The file has no prices.", _SHAPE)


def _too_many(table: RawTable) -> InputError:
    cause = f"The file has more than {MOST_PATHS:,} paths or {MOST_PRICES:,} prices."
    return table.error(cause, "Keep fewer.")


def _text(cell: str | float) -> str:
    return str(cell).strip() if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.15g}"


def _count_start(cells: Sequence[str]) -> int | None:
    """Where the cells count up by one from 0, 1 or a year, if they do."""
    cells = [cell for cell in cells if cell]
    if len(cells) < 2 or not all(cell.isdecimal() for cell in cells):
        return None
    numbers = [int(cell) for cell in cells]
    start = min(numbers)
    # Years out of order are still years, and are refused later.
    counts = (sorted(numbers) if start > 1 else numbers) == list(range(start, start + len(cells)))
    return start if counts and (start <= 1 or 1990 <= start <= 2100) else None


def _is_heading(row: list[str], is_under_names: bool) -> bool:
    """A heading of years or of path numbers looks like data to the reader of tables."""
    start = _count_start([cell for cell in row if is_number(cell)])
    if is_under_names:
        return (start or 0) > 1
    return start is not None or _names_labels(row[0])


def _names_labels(heading: str) -> bool:
    word = plain(heading)
    is_period = word.isalpha() and _PERIOD.fullmatch(word)
    return bool(is_period) or word in ("path", "scenario", "simulation")


def _are_labels(heading: str, cells: list[str], is_first: bool) -> bool:
    """Whether a column names the rows or remarks on them, rather than holding prices."""
    words = [cell for cell in cells if not is_number(cell) and not is_missing(cell)]
    if _names_labels(heading):
        return True
    if not is_first:
        return bool(words) and not any(re.search(r"\d", cell) for cell in cells)
    if 2 * sum(word[0].isalnum() for word in words) > len(cells):  # "$10" is a faulty price
        return True
    return not re.search(r"\d", heading) and _count_start(cells) is not None


def _layout(table: RawTable, sheet: _Sheet) -> str:
    def leaning(labels: list[str]) -> int:
        """1 where they name periods, -1 where they name paths, and 0 where they do not tell."""
        words = [plain(label) for label in labels]
        periods = any(map(_PERIOD.fullmatch, words)) or (_count_start(labels) or 0) > 1
        return periods - any(map(_PATH.fullmatch, words))

    # The corner may head the row as well as the column, so it has the last word only.
    if votes := leaning(sheet.across) - leaning(sheet.down) or -leaning([sheet.corner]):
        return "rows" if votes > 0 else "columns"
    if 1 in (len(sheet.rows), len(sheet.columns)):
        return "rows" if len(sheet.rows) == 1 else "columns"
    raise table.error(
        "Nothing tells whether the rows or the columns are the paths.",
        'Set risk.price_paths.layout to "rows" or "columns", or head the first column "period" '
        'or "path".',
    )

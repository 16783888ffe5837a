"""Numbers in the cells of drillhole tables, among which laboratories write words and limits."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.formats.blocks.missing_values import BEYOND_REAL, MISSING_CODES, is_missing_code
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, LENGTH_UNITS, unit_in
from mineplan_gui.formats.tables.number_parsing import MARKS, is_missing, is_number, parse_numbers
from mineplan_gui.formats.tables.raw_table import MARK_IN_DOUBT, SET_DECIMAL, RawTable
from mineplan_gui.settings.block_model import ReadingSettings

_LIMIT = re.compile(r"(?i)(<=?|≤|lt ?(?=[\d.,])|>=?|≥|gt ?(?=[\d.,]))\s*(.*)")
_BELOW = re.compile(
    r"(?i)b\.?d\.?l?\.?|n\.?d\.?|l\.?o?d\.?|dl|bld|lld|nil|tr\.?|traces?|trazas?|traços?"
    r"|below.*|not detected|следы|未检出"
)
_WITH_UNIT = re.compile(r"(.*\d) ?(%|[^\W\d]{1,4}(/t)?)")
_NINES = re.compile(r"9+(\.(0|9+|25))?")


@dataclass(frozen=True, eq=False)
class Cells:
    """A column's numbers, NaN where there is none, and the rows that are not plain numbers.

    Those `below` or `above` a limit have the limit as their number, if they state it.
    """

    numbers: Floats
    below: Mask
    above: Mask
    worded: Mask


@dataclass(frozen=True, eq=False)
class Assays:
    """A column's grades, and the rows whose grade is not what is written there."""

    grades: Floats
    below_detection: Mask
    above_limit: Mask
    coded: Mask
    impossible: Mask


def read_cells(table: RawTable, column: int, reading: ReadingSettings, setting: str) -> Cells:
    """A word is no number, but text with digits in it is a mistake that only its owner can mend."""
    if column not in table.faults:
        none = np.zeros(table.row_count, bool)
        return Cells(np.array(table.columns[column], float), none, none, none)
    texts, first_rows, places = np.unique(
        table.columns[column], return_index=True, return_inverse=True
    )
    unit = _unit_of(table.headings[column])
    signs, fields = zip(
        *(_sign_and_number(_bare(t, unit), table.names[column]) for t in texts), strict=True
    )
    mark = MARKS[reading.decimal]
    numbers = parse_numbers(
        pa.chunked_array([fields], pa.string()), mark or table.decimal_mark, bool(mark)
    )
    if isinstance(numbers, tuple):
        place, why = numbers
        in_doubt = why == MARK_IN_DOUBT
        raise table.error(
            f'In {table.label(column)}, "{texts[place]:.40}" {why}.',
            SET_DECIMAL if in_doubt else "Write a plain number, or leave the field empty.",
            "model.reading.decimal" if in_doubt else setting,
            row=int(first_rows[place]),
        )
    below, above, worded = (np.equal(signs, sign)[places] for sign in ("<", ">", "word"))
    return Cells(numbers[places], below, above, worded)


def _unit_of(text: str) -> str | None:
    return unit_in(text, GRADE_UNITS) or unit_in(text, LENGTH_UNITS)


def _bare(text: str, unit: str | None) -> str:
    """A cell in plain characters, without a unit that only repeats that of its heading."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    parts = _WITH_UNIT.fullmatch(text) if unit and not text[-1:].isdigit() else None
    return parts[1] if parts and _unit_of(parts[2]) == unit else text


def _sign_and_number(text: str, heading: str) -> tuple[str, str]:
    if is_number(text) or is_missing(text):
        return "", str(text)
    sign, number = "word", text.removesuffix("°").strip()
    if limit := _LIMIT.fullmatch(text):
        sign, number = "<" if limit[1][0] in "<≤lL" else ">", limit[2]
        # A laboratory's decimal mark need not be the file's, so the limit goes without one.
        if decimals := re.fullmatch(r"0?[.,](\d+)", number):
            return sign, f"{decimals[1]}e-{len(decimals[1])}"
    elif _BELOW.fullmatch(text):
        return "<", ""
    elif is_number(number):
        return "", number
    # A spreadsheet's #DIV/0! and a heading that is repeated further down have digits too.
    is_word = not re.search(r"\d", number) or text.startswith("#") or text == heading
    return ("word" if is_word and sign == ">" else sign), "" if is_word else number


def read_assays(table: RawTable, column: int, reading: ReadingSettings, setting: str) -> Assays:
    """Below detection is half the limit, or zero without one. Above a limit is the limit."""
    cells = read_cells(table, column, reading, setting)
    values = cells.numbers
    codes = MISSING_CODES if reading.missing is None else reading.missing
    coded = cells.worded | is_missing_code(values, codes) | (np.abs(values) >= BEYOND_REAL)
    is_percent = unit_in(table.headings[column], GRADE_UNITS) == "%"
    coded |= np.isin(values, (999, 9999, 99999)) & is_percent
    coded |= _are_no_limits(np.where(coded, np.nan, values), reading.missing is None)
    below = (cells.below | (values < 0)) & ~coded
    grades = np.where(below, np.nan_to_num(np.abs(values)) / 2, values + 0.0)
    impossible = (grades > 100) & ~coded & is_percent
    grades = np.where(coded | impossible, np.nan, grades)
    return Assays(grades, below, cells.above & ~coded & ~impossible, coded, impossible)


def _are_no_limits(values: Floats, nines_are_codes: bool) -> Mask:
    """The negative numbers that are too large to be limits of detection, as −1 is beside 0.3 %."""
    positive = values[values > 0]
    typical = float(np.median(positive)) if len(positive) else 0.0
    codes = [
        -size
        for size in np.unique(-values[values <= -1]).tolist()
        if size > typical or (nines_are_codes and _NINES.fullmatch(f"{size:g}"))
    ]
    return np.isin(values, codes)

"""Whether columns look like realizations of one thing, in their names and their numbers."""

import re
from collections.abc import Sequence

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.data_columns import VALUE
from mineplan_gui.formats.blocks.missing_values import without_missing_codes
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import headings, words
from mineplan_gui.formats.tables.raw_table import RawTable

COMPOUND = re.compile(r"(?i)(?<![a-z])[a-z]{1,2}(\d[a-z]?o\d?|[cs]?o[2-9])(?![a-z\d])")
_PERCENTILE = re.compile(r"(?<![a-z])(p|q|pc|perc|pctl|percentile|quantile)[ _]?#")
_VARIANT = re.compile(r"(?<![a-z])(cap|dom|domain|zone|pass|ver|version|rev)[ _]?#")
_METHOD = re.compile(r"(?<![a-z])(id|idw|ipd|ok|sk|nn)[ _]?#")
_MOST_METHODS = 4
_FEWEST_ROWS = 20
_SAMPLE_ROWS = 2000
_MANY_ROWS = 100
_YEARS = range(1980, 2100)


def says_realization(name: str) -> bool:
    return "{" in name or any(word in headings("realization") for word in words(name))


def form_of(name: str) -> str:
    """The heading with # for each of its numbers."""
    return re.sub(r"\d+", "#", name.casefold())


def are_percentiles(names: Sequence[str]) -> bool:
    """By name. P1, P2 and so on may as well be a count."""
    numbers = [int(n[:9]) for name in names for n in re.findall(r"\d+", name)[-1:]]
    return all(_PERCENTILE.search(form_of(name)) for name in names) and min(numbers) > 1


def why_unalike(table: RawTable, columns: Sequence[int]) -> str | None:
    """What speaks against these columns being realizations, as a clause."""
    names = [table.names[column] for column in columns]
    if len(columns) < 2:
        return None
    if are_percentiles(names):
        return "they are named as percentiles"
    if not all(map(says_realization, names)) and (why := _by_names(table, columns, names)):
        return why
    numeric = [column for column in columns if column not in table.faults]
    if table.row_count < _FEWEST_ROWS or len(numeric) < 2:
        return None
    widest = 3.0 if table.row_count >= _MANY_ROWS else 5.0
    # A small orebody may slip through the sample.
    steps = {table.row_count // _SAMPLE_ROWS + 1, 1}
    if all(spread_of_means(table, numeric, step) > widest for step in sorted(steps)[::-1]):
        return "their means are far apart"
    has_number = np.array([np.abs(_sample(table, column, max(steps))) > 0 for column in numeric])
    counts = has_number.sum(axis=0)
    if counts.max() == 1 and counts.sum() >= max(_FEWEST_ROWS, len(counts) / 2):
        return "no block has a number in more than one of them"
    return None


def likeness_warning(table: RawTable, columns: Sequence[int], setting: str) -> str | None:
    """For columns that the `setting` gives as realizations."""
    odd = [c for c in columns if table.names[c] and not re.search(r"\d", table.names[c])]
    if 0 < len(odd) < len(columns) - 1:
        return (
            f"The {table.label(odd[0])} counts as a realization beside numbered ones. "
            f"If it is not one, narrow {setting}."
        )
    why = why_unalike(table, columns)
    return why and (
        f"The {table.labels(columns)} count as realizations, but {why}. If they are none, narrow "
        f"{setting}: the risk shown would mean nothing."
        + ' If they are values by destination, set model.values_as = "destinations".'
        * (setting == VALUE)
    )


def spread_of_means(table: RawTable, columns: Sequence[int], step: int) -> float:
    """The largest of the columns' mean sizes over the smallest, in every nth row."""
    means = [float(np.nansum(np.abs(_sample(table, column, step)))) for column in columns]
    return max(means) / max(min(means), 1e-300)


def _sample(table: RawTable, column: int, step: int) -> Floats:
    return without_missing_codes(table.columns[column][::step])


def _by_names(table: RawTable, columns: Sequence[int], names: list[str]) -> str | None:
    forms = set(map(form_of, names))
    own = [set(words(name)) for name in names]
    methods = {*headings("estimate"), *headings("other estimate")}
    if len(forms) > 1:
        telling = set.union(*own) - set.intersection(*own)
        if telling & set(headings("no grade")):
            return "some are named as variances, counts or the like"
        if telling & methods:
            return "they are named as different estimates"
        is_lettered = all(len(word) == 1 or says_realization(word) for word in telling)
        return None if is_lettered else "they are not named alike"
    numbers = zip(*(re.findall(r"\d+", name) for name in names), strict=False)
    varying = [{int(number[:9]) for number in each} for each in numbers if len(set(each)) > 1]
    if not varying:
        return None
    counts_from_one = len(varying) == 1 and min(varying[0]) <= 1
    if not counts_from_one and all(map(COMPOUND.search, names)):
        return "they are named as different compounds"
    form = forms.pop()
    if _VARIANT.search(form) or (_METHOD.search(form) and len(names) <= _MOST_METHODS):
        return "they are named as different estimates"
    if all(number in _YEARS for number in varying[-1]):
        return "they are named by year"
    is_a_run = counts_from_one and min(varying[0]) + 1 in varying[0]
    telling = own[0] - {*headings("grade"), *headings("value")}
    says_more = len(telling) > 1 and not unit_in(names[0], GRADE_UNITS)
    if (not is_a_run or says_more or _PERCENTILE.search(form)) and _are_ordered(table, columns):
        return "they rise or fall together in every block, as percentiles and cut-offs do"
    return None


def _are_ordered(table: RawTable, columns: Sequence[int]) -> bool:
    if set(columns) & set(table.faults):
        return False
    step = table.row_count // _SAMPLE_ROWS + 1
    rises = np.diff([_sample(table, column, step) for column in columns], axis=0)
    up, down = np.count_nonzero(rises > 0), np.count_nonzero(rises < 0)
    return bool(up + down >= _FEWEST_ROWS and min(up, down) <= 0.01 * (up + down))

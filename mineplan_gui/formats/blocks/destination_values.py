"""Block values that a file gives for each destination, of which a block takes the best."""

import re
from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.data_columns import VALUE
from mineplan_gui.formats.blocks.missing_values import MISSING_CODES, is_missing_code
from mineplan_gui.formats.blocks.realization_likeness import form_of, says_realization
from mineplan_gui.formats.file_patterns import natural_key
from mineplan_gui.formats.tables.known_headings import headings, spelling, words
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.settings.block_model import ModelSettings

_MOST_NUMBERED_PROCESSES = 4
_FEWEST_ROWS = 20
_SAMPLE_ROWS = 20_000
_PLACES = ("route", "process", "waste")


def destinations(table: RawTable, chosen: list[int], values_as: str) -> list[list[int]]:
    """Each destination's columns, one for each realization. Empty unless there are several."""
    if values_as == "auto" and all(places_in(table.names[column]) for column in chosen):
        stems = {_stem(table.names[column]) for column in chosen}
        places = {places_in(table.names[column]) for column in chosen}
        columns = chosen + [
            column
            for column, name in enumerate(table.names)
            if places_in(name) and _stem(name) in stems and column not in chosen
            if places_in(name) not in places or _is_one_of_few(table, column)
            if _holds_values(table, column)
        ]
    elif values_as == "destinations":
        columns = chosen
    else:
        return []
    by_form = defaultdict(list)
    for column in columns:
        name = table.names[column]
        is_apart = values_as == "auto" and _is_one_of_few(table, column)
        by_form[name if is_apart else form_of(name)].append(column)
    found = [sorted(c, key=lambda each: natural_key(table.names[each])) for c in by_form.values()]
    if values_as == "destinations" and len(found) == 1:
        found = [[column] for column in chosen]
    width = max(len(group) for group in found if set(group) & set(chosen))
    if values_as == "auto":
        # Of another destination's realizations, those that go with the chosen ones.
        numbers = {_numbers(table.names[column]) for column in chosen}
        found = [
            group
            if len(group) in (1, width)
            else [c for c in group if _numbers(table.names[c]) in numbers]
            for group in found
        ]
        found = [group for group in found if group]
    return found if len(found) > 1 else []


def with_best_values(
    table: RawTable, chosen: list[int], settings: ModelSettings, warnings: list[str]
) -> tuple[RawTable, list[int]]:
    """The table with a new column for each realization, if there is a choice; and those columns."""
    groups = destinations(table, chosen, settings.values_as)
    if not groups:
        return table, chosen
    width = max(map(len, groups))
    if any(len(group) not in (1, width) for group in groups):
        raise table.error(
            "The destinations have different numbers of columns.",
            "Give each a column for each realization, or one column for all of them.",
            VALUE,
        )
    named = ", ".join(table.label(group[0]) + " and so on" * (len(group) > 1) for group in groups)
    warnings.append(
        f"Each block takes the best of its values by destination: {named}."
        + ' If they are not that, set model.values_as = "realizations".'
        * (settings.values_as == "auto")
    )
    first, codes = len(table.columns), settings.reading.missing or ()
    for realization in range(width):
        offers = np.stack(
            [table.numbers(group[realization % len(group)], VALUE) for group in groups]
        )
        offers[is_missing_code(offers, codes)] = np.nan
        table = table.with_column(first + realization, _best(offers), f"value {realization + 1}")
    return table, list(range(first, first + width))


def _best(offers: Floats) -> Floats:
    """A zero stands for "cannot go there" in a column without losses, or where a block has only
    ever one value. Otherwise barren rock would be milled for nothing. So does a code such as -99
    that is the only loss in a column of gains.
    """
    for offer in offers:
        losses = offer[offer < 0]
        is_code = len(losses) > 1 and losses[0] in MISSING_CODES and (losses == losses[0]).all()
        if is_code and (offer > 0).any():
            offer[offer < 0] = np.nan
    has_value = np.abs(offers) > 0
    are_exclusive = has_value.sum(axis=0).max() <= 1
    may_be_closed = ~(offers < 0).any(axis=1, keepdims=True) | are_exclusive
    offers[may_be_closed & ~has_value & has_value.any(axis=0)] = np.nan
    return np.asarray(np.fmax.reduce(offers))


def places_in(name: str) -> tuple[str, ...]:
    """The heading's words for where a block may go."""
    return tuple(w for w in _words(name) if any(w in headings(role) for role in _PLACES))


def names_value(name: str) -> bool:
    return any(word in headings("value") for word in _words(name))


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    """With those that are run together, as in OREVAL, apart."""
    return tuple(part for w in words(name) for part in spelling(w, "value", *_PLACES) or [w])


def _stem(name: str) -> frozenset[str]:
    places = places_in(name)
    return frozenset(w for w in _words(name) if w not in places and not says_realization(w))


def _numbers(name: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,9}", name)))


def _is_one_of_few(table: RawTable, column: int) -> bool:
    """Process 1 and Process 2 are destinations, unless the waste is numbered alike."""
    name = table.names[column]
    if not re.search(r"[^\W\d_] ?\d", name) or says_realization(name):
        return False
    counts = Counter(form_of(each) for each in table.names if places_in(each))
    own = counts[form_of(name)]
    if own > _MOST_NUMBERED_PROCESSES or list(counts.values()).count(own) > 1:
        return False
    places = set(places_in(name))
    if own == 1 or places & set(headings("route")):
        return True
    alike = [n for n, each in enumerate(table.names) if form_of(each) == form_of(name)]
    return not places & {"ore", "mineral"} and _rank_blocks_alike(table, *alike[:2])


def _rank_blocks_alike(table: RawTable, *pair: int) -> bool:
    """Two mills put the blocks in much the same order. Two realizations shuffle them."""
    if table.row_count < _FEWEST_ROWS or set(pair) & set(table.faults):
        return False
    step = table.row_count // _SAMPLE_ROWS + 1
    both = np.nan_to_num([table.columns[column][::step] for column in pair])
    in_order, in_place = (np.abs(np.diff(each, axis=0)).sum() for each in (np.sort(both), both))
    return bool(in_order > 0.8 * in_place)


def _holds_values(table: RawTable, column: int) -> bool:
    """Beside MILL, a column WASTE may as well hold tonnes. Waste always costs."""
    name = table.names[column]
    if column in table.faults:
        return bool(_stem(name))
    is_waste = bool(set(places_in(name)) & set(headings("waste")))
    return bool((table.columns[column] < 0).any() or (_stem(name) and not is_waste))

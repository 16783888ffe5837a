"""Which settings still hold a placeholder after an edit."""

import math
from collections.abc import Collection
from typing import Any

from mineplan_gui.model.units import GRAMS_PER_TONNE
from mineplan_gui.settings.editing import AMOUNTS
from mineplan_gui.settings.fields import as_data
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study


def placeholders_left(keys: frozenset[Key], before: Study, after: Study) -> frozenset[Key]:
    """Those of the keys whose figure has not changed, though its unit or its owner's name has."""
    if not keys or before == after:
        return keys
    elements = _renamed(before.model.elements, after.model.elements)
    processes = _renamed(before.economics.processes, after.economics.processes)
    old, new, left = as_data(before), as_data(after), set()
    for key in keys:
        match key:
            case ("economics", "elements", name, setting):
                moved: Key = (*key[:2], elements.get(name, name), setting)
            case ("economics", "processes", name, setting, *element):
                owners = (elements.get(each, each) for each in element)
                moved = (*key[:2], processes.get(name, name), setting, *owners)
            case _:
                moved = key
        was, now = _figure(old, key), _figure(new, moved)
        if was is None or now is None:
            continue
        if math.isclose(was * _unit_ratio(before, key, after, moved), now, rel_tol=1e-7):
            left.add(moved)
    return frozenset(left)


def _renamed(before: Collection[str], after: Collection[str]) -> dict[str, str]:
    if len(before) != len(after):
        return {}
    return {old: new for old, new in zip(before, after, strict=True) if old not in after}


def _figure(data: Any, key: Key) -> float | None:
    """A setting's one number. A table that has it in every row is no more than that number."""
    for part in key:
        data = data.get(part) if isinstance(data, dict) else None
    if isinstance(data, list) and all(isinstance(row, list) for row in data):
        numbers = {row[-1] for row in data}
        data = numbers.pop() if len(numbers) == 1 else None
    return data if isinstance(data, int | float) else None


def _unit_ratio(before: Study, key: Key, after: Study, moved: Key) -> float:
    if key[:2] != ("economics", "elements"):
        return 1.0
    old, new = before.economics.elements[key[2]], after.economics.elements[moved[2]]
    if key[-1] == "product_grade":
        return GRAMS_PER_TONNE[old.grade_unit] / GRAMS_PER_TONNE[new.grade_unit]
    is_converted = key[-1] in AMOUNTS and old.price_unit != new.price_unit
    return new.grams_priced / old.grams_priced if is_converted else 1.0

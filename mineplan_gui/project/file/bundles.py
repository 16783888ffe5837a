"""Storing a flat dataclass of arrays, numbers and texts without a record of its own."""

from collections.abc import Callable
from dataclasses import fields
from types import NoneType
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.project.file.schema import Bundle, Fault

T = TypeVar("T")
_ARRAY_KINDS = {Floats: "f", Ints: "iu"}


def bundled(thing: Any, member: Callable[[AnyArray], str]) -> Bundle | None:
    if thing is None:
        return None
    values = {field.name: getattr(thing, field.name) for field in fields(thing)}
    return {
        name: member(value)
        if isinstance(value, np.ndarray)
        else value.item()
        if isinstance(value, np.generic)
        else value
        for name, value in values.items()
    }


def unbundled(kind: type[T], bundle: Bundle | None, array: Callable[[str], AnyArray]) -> T | None:
    """Each value is checked against its field's type; how arrays fit is left to the caller."""
    if bundle is None:
        return None
    hints, fault = get_type_hints(kind), Fault(f"there is a fault in the {kind.__name__.lower()}")
    if set(bundle) != set(hints):
        raise fault
    values: dict[str, Any] = dict(bundle)
    for name, hint in hints.items():
        value = values[name]
        if hint in _ARRAY_KINDS and isinstance(value, str):
            values[name] = array(value)
            fits = values[name].dtype.kind in _ARRAY_KINDS[hint]
        elif hint == tuple[str, ...]:
            fits = isinstance(value, tuple)
        else:
            allowed = {hint, *get_args(hint)} & {float, int, NoneType}
            fits = type(value) in allowed or (type(value) is int and float in allowed)
        if not fits:
            raise fault
    return kind(**values)

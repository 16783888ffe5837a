"""Remembering what was computed for recent pictures."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any


class PictureCache:
    """A cache of the few most recently used values. It belongs to one thread at a time."""

    def __init__(self, size: int = 24) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, Any] = OrderedDict()

    def get[T](self, key: Hashable, compute: Callable[[], T]) -> T:
        value: T = self._values.pop(key) if key in self._values else compute()
        self._values[key] = value
        while len(self._values) > self._size:
            self._values.popitem(last=False)
        return value

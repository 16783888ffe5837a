"""Numbers in messages."""

from collections.abc import Iterable

import numpy as np

from mineplan_gui.arrays import Ints

_LINES_NAMED = 12


def by(numbers: Iterable[float]) -> str:
    return " × ".join(f"{number:,.10g}" for number in numbers)


def number_list(numbers: Iterable[float]) -> str:
    return ", ".join(f"{number:.12g}" for number in numbers)


def count_of(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"


def named_lines(lines: Ints) -> str:
    """Up to a dozen of them.

    >>> named_lines(np.array([12, 16]))
    'lines 12, 16'
    """
    text = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_LINES_NAMED]))}"
    return text + (f" and {len(lines) - _LINES_NAMED:,} more" if len(lines) > _LINES_NAMED else "")

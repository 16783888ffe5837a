"""Lists, counts and numbers in messages."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from mineplan_gui.arrays import Ints

_LINES_NAMED = 12


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """All of them, as a sentence lists them.

    >>> listed(["tax"]), listed(["capital", "closure", "tax"]), listed("xy", "or")
    ('tax', 'capital, closure and tax', 'x or y')
    """
    *first, last = list(words) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def first_few(words: Sequence[str], most: int) -> str:
    """The start of a list that may be long.

    >>> first_few("abc", 2), first_few("ab", 2)
    ('a, b, …', 'a, b')
    """
    return ", ".join(words[:most]) + ", …" * (len(words) > most)


def first_of(count: int, words: Iterable[str], most: int) -> str:
    """The start of a list of `count` words, and how many it leaves out.

    >>> first_of(5, "abcde", 2)
    'a, b and 3 more'
    """
    return ", ".join(islice(words, most)) + f" and {count - most:,} more" * (count > most)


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
    return f"line{'s' * (len(lines) > 1)} {first_of(len(lines), map(str, lines), _LINES_NAMED)}"

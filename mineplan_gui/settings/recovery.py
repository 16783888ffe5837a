"""What a process recovers of an element: one share, a curve of grade, or a product's mass yield."""

from itertools import pairwise
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import PlainValidator

from mineplan_gui.arrays import Floats
from mineplan_gui.settings.fields import AS_GIVEN, is_list, is_number

Curve = tuple[tuple[float, float], ...]  # pairs of feed grade and share, by rising grade
MOST_POINTS = 100
_STEPS_IN_A_SPAN, _HALVINGS = 32, 60


def _fraction(value: Any) -> float:
    if not is_number(value):
        raise ValueError(
            f"{value!r:.60} cannot be used. Give a number, without quotes or a unit, or pairs of "
            "grade and share such as [[0.3, 0.70], [1.5, 0.92]]."
        )
    if not 0 <= value <= 1:
        limit = "at least 0." if value < 0 else "at most 1. It is a fraction: write 10 % as 0.10."
        raise ValueError(f"{value!r:.60} cannot be used. Give a number of {limit}")
    return float(value)


def _share(value: Any) -> float | Curve:
    if not is_list(value) or not all(is_list(pair) and len(pair) == 2 for pair in value):
        return _fraction(value)
    if len(value) > MOST_POINTS:
        raise ValueError(f"The curve has {len(value):,} points. Give at most {MOST_POINTS}.")
    if not all(is_number(grade) and 0 <= grade <= 1e9 for grade, _ in value):
        raise ValueError("Begin each pair with a grade of at least 0, without quotes or a unit.")
    curve = tuple(sorted((float(grade), _fraction(share)) for grade, share in value))
    for (grade, _), (following, _) in pairwise(curve):
        if grade == following:
            raise ValueError(f"The grade {grade:g} is given twice. Give each grade once.")
    return curve


Share = Annotated[float | Curve, PlainValidator(_share), AS_GIVEN]


class Recovery(NamedTuple):
    """A process's recovery of one element. With a `product_grade`, `share` is a mass yield.

    >>> float(Recovery(((1.0, 0.5), (3.0, 0.9))).at(np.array(2.0)))
    0.7
    >>> Recovery(0.5, product_grade=60.0).at(np.array([20.0, 40.0])).tolist()
    [1.0, 0.75]
    """

    share: float | Curve
    product_grade: float | None = None

    @property
    def fixed(self) -> float | None:
        """The recovery, where it is the same at every grade."""
        return None if isinstance(self.share, tuple) or self.product_grade else self.share

    @property
    def curve(self) -> Curve:
        return self.share if isinstance(self.share, tuple) else ((0.0, self.share),)

    def at(self, grades: Floats) -> Floats:
        """The share of the metal that is recovered from feed of these grades."""
        knots, shares = zip(*self.curve, strict=True)
        found = np.interp(grades, knots, shares)
        if self.product_grade is None:
            return np.asarray(found)
        wanted = found * self.product_grade
        return np.asarray(wanted / np.maximum(np.maximum(grades, wanted), 1e-300))

    def grade_giving(self, recovered: Floats) -> Floats:
        """The lowest feed grade at which grade × recovery is this much; infinite if none."""
        (last, share), product = self.curve[-1], self.product_grade
        most = product or max(last, float(np.max(recovered, initial=0.0)) / share if share else 0.0)
        knots = np.unique([0.0, *(grade for grade, _ in self.curve), most * (1 + 1e-9)])
        steps = np.arange((len(knots) - 1) * _STEPS_IN_A_SPAN + 1) / _STEPS_IN_A_SPAN
        grades = np.interp(steps, np.arange(len(knots)), knots)
        place = np.searchsorted(np.maximum.accumulate(grades * self.at(grades)), recovered)
        low, high = grades[np.maximum(place - 1, 0)], grades[np.minimum(place, len(grades) - 1)]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_enough = middle * self.at(middle) >= recovered
            low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
        return np.where(place < len(grades), high, np.inf)

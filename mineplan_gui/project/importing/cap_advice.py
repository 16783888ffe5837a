"""What a cap on high grades takes from the metal, and one to suggest where there are outliers."""

import math
from typing import NamedTuple

import numpy as np

from mineplan_gui.model.drillholes import Simulation

_PERCENTILE = 99.9
_FEWEST_ABOVE = 3  # of few composites, the percentile is the outlier itself
_OUTLYING = 1.3  # times the cap


class CapEffect(NamedTuple):
    """A cap, how many composites are above it, and the share of the metal that it takes."""

    cap: float
    composites: int
    metal_lost: float


def cut_made(record: Simulation, element: str, cap: float) -> CapEffect:
    """By the cap that the composites have, over all domains."""
    own = [each for each in record.populations if each.element == element]
    kept = np.array([each.blocks * each.declustered_mean for each in own])
    whole = (kept / [1 - each.metal_lost for each in own]).sum()
    return CapEffect(
        cap, sum(each.capped for each in own), float(1 - kept.sum() / whole) if whole else 0
    )


def suggested_cut(record: Simulation, element: str) -> CapEffect | None:
    """For composites without a cap: near their 99.9th percentile, if any lies far above that."""
    used = record.weights[element] > 0
    grades, weights = record.composites.grades[element][used], record.weights[element][used]
    if len(grades) <= 10 * _FEWEST_ABOVE:
        return None
    high = min(np.percentile(grades, _PERCENTILE), np.sort(grades)[-_FEWEST_ABOVE - 1])
    if high <= 0:
        return None
    step = 10.0 ** math.floor(math.log10(high)) / 2
    cap = float(f"{math.ceil(high / step) * step:.3g}")
    if grades.max() < _OUTLYING * cap:
        return None
    lost = (grades - cap).clip(0) @ weights / (grades @ weights)
    return CapEffect(cap, int(np.count_nonzero(grades > cap)), float(lost))

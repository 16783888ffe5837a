"""The regular spacing that block centres keep along one axis, in spite of gaps and mistakes."""

import math
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask

# Centres closer than this are one plane of blocks, told apart only by rounding.
SAME_PLANE = 0.15
_TOLERANCE = 0.03
_WIDEST_TOLERANCE = 0.15
# A finer spacing has to explain a row for every nine or so that it spreads over twice the cells.
_STRAY_ROW_COST = 6.0
_MOST_STRAY_SHARE = 0.25
_USUAL_PARTS = (1.0, 0.5, 0.25)


@dataclass(frozen=True)
class Planes:
    """The distinct positions of centres along an axis, ascending, and the rows on each."""

    positions: Floats
    rows: Ints
    rounding_m: float
    least_gap: float = 0.0  # between neighbours, where the planes are no guide to that

    @classmethod
    def of(
        cls, coordinates: Floats, rounding_m: float, size: float | None, *, slanted: bool = False
    ) -> Planes:
        values, counts = np.unique(coordinates, return_counts=True)
        # On a slant, rounding scatters the centres of one plane.
        same = max(SAME_PLANE, rounding_m) if slanted else SAME_PLANE
        same = min(same, size / 10) if size else same
        starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > same)
        rows = np.add.reduceat(counts, starts)
        middles = np.searchsorted(np.cumsum(counts), np.cumsum(rows) - rows / 2)
        return cls(values[middles], rows, rounding_m)

    def tolerance(self, size: float) -> float:
        return tolerance_m(size, self.rounding_m)

    def fitting(self, size: float, centre: float) -> Mask:
        return np.abs(self._misfits(size, centre)) <= self.tolerance(size)

    def centre(self, size: float) -> float:
        """A block centre of the spacing that most rows keep."""
        anchors = self.positions[np.argsort(-self.rows, kind="stable")[:5]]
        near = [np.abs(self._misfits(size, a)) <= 2 * self.tolerance(size) for a in anchors]
        best = int(np.argmax([self.rows[mask].sum() for mask in near]))
        misfits, rows = self._misfits(size, anchors[best])[near[best]], self.rows[near[best]]
        # Where most rows agree exactly the others are mistakes; otherwise all are rounded.
        if rows[np.abs(misfits) < 1e-7].sum() > 0.75 * rows.sum():
            return float(anchors[best])
        return float(anchors[best] + np.average(misfits, weights=rows))

    def size(self) -> float | None:
        """The coarsest spacing that nearly all rows keep; None for a single plane."""
        if len(self.positions) < 2:
            return None
        total = int(self.rows.sum())

        def cost(size: float) -> tuple[int, float]:
            stray = total - int(self.rows[self.fitting(size, self.centre(size))].sum())
            excess = stray if stray > _MOST_STRAY_SHARE * total else 0
            return excess, _STRAY_ROW_COST * stray - total * math.log(size)

        return min(map(self._refined, self._likely_sizes()), key=cost)

    def is_rounded_from(self, size: float) -> bool:
        """Whether rounding alone explains the planes as neighbours at this spacing."""
        steps = np.arange(len(self.positions))
        is_uneven = np.ptp(np.diff(self.positions)) > 1e-6
        return bool(is_uneven and np.ptp(self.positions - steps * size) <= self.rounding_m + 1e-6)

    def far_off(self) -> tuple[float, float] | None:
        """The range that holds the model, if a few rows lie further from it than it is long."""
        total = int(self.rows.sum())
        few = max(1, min(total // 100, 20))
        below = np.cumsum(self.rows)
        low = int(np.searchsorted(below, few, side="right"))
        high = int(np.searchsorted(below, total - few))
        if total < 6 or high <= low:
            return None
        gaps = np.diff(self.positions)
        usual_gap = max(float(np.median(gaps[low:high])), self.least_gap)
        reach = max(self.positions[high] - self.positions[low], 10 * usual_gap)
        breaks = np.flatnonzero(gaps > reach)
        if not len(breaks):
            return None
        first = max(breaks[breaks < low] + 1, default=0)
        last = min(breaks[breaks >= high], default=len(gaps))
        return float(self.positions[first] - reach / 2), float(self.positions[last] + reach / 2)

    def _misfits(self, size: float, centre: float) -> Floats:
        offsets = self.positions - centre
        return offsets - np.round(offsets / size) * size

    def _likely_sizes(self) -> list[float]:
        gaps, which = np.unique(np.diff(self.positions).round(3), return_inverse=True)
        support = np.bincount(which, np.minimum(self.rows[:-1], self.rows[1:]))
        usual = gaps[np.argsort(-support, kind="stable")[:8]]
        # In a sparse model no two planes need be neighbours: 20 and 30 apart mean blocks of 10.
        differences = np.diff(np.sort(usual))
        return [*usual.tolist(), *differences[differences > 0.2 * usual.min()].tolist()]

    def _refined(self, size: float) -> float:
        """One gap is only as good as the rounding; the whole length of the model is far better."""
        gaps = np.diff(self.positions)
        steps = np.round(gaps / size)
        # This gap and the one that gave the size each have two rounded ends.
        reach = max(2 * self.tolerance(size), min(2.1 * self.rounding_m, 0.3 * size))
        whole = (steps > 0) & (np.abs(gaps - steps * size) <= reach)
        if not whole.any():
            return size
        size = float(gaps[whole].sum() / steps[whole].sum())
        centre = self.centre(size)
        kept = np.abs(self._misfits(size, centre)) <= 2 * self.tolerance(size)
        offsets, rows = self.positions[kept] - centre, self.rows[kept]
        steps = np.round(offsets / size)
        if np.ptp(steps) == 0:
            return size
        steps -= np.average(steps, weights=rows)
        offsets -= np.average(offsets, weights=rows)
        size = float((rows * steps * offsets).sum() / (rows * steps**2).sum())
        noise = np.abs(offsets - steps * size).max()
        leeway = max(3 * noise, self.rounding_m) if noise > 1e-6 else 0.0
        # Blocks of 6.25 are commoner than those of 6.3, and 6 may be near yet not fit.
        for part in _USUAL_PARTS:
            usual = round(size / part) * part
            if usual and np.ptp(offsets - steps * usual) <= min(leeway, self.rounding_m) + 1e-6:
                return usual
        return roundest(size, float(leeway / np.ptp(steps))) or size


def tolerance_m(size: float, rounding_m: float) -> float:
    """How far a centre may lie from its place on the grid."""
    return max(_TOLERANCE * size, min(0.75 * rounding_m, _WIDEST_TOLERANCE * size))


def roundest(value: float, leeway: float) -> float:
    """The number with the fewest decimals within the leeway.

    >>> roundest(7.6203, 0.001)
    7.62
    """
    near = (round(value, decimals) + 0.0 for decimals in range(7))
    return next((number for number in near if abs(number - value) <= leeway + 1e-7), value)


def rounding_of(coordinates: Floats) -> float:
    """The unit of the last decimal that the coordinates were written with; or, if it is more, the
    step of the single precision in which they were kept.

    >>> rounding_of(np.array([7000003.0, 7000009.5])), rounding_of(np.array([3.0, 9.5]))
    (0.5, 0.1)
    """
    sample = coordinates[:: len(coordinates) // 1000 + 1]
    fitting = (n for n in range(4) if np.abs(sample - sample.round(n)).max() < 1e-7)
    written = next((10.0**-decimals for decimals in fitting), 0.0)
    singles = sample.astype(np.float32)
    step = float(np.spacing(np.abs(singles).max()))
    is_single = np.abs(sample - singles).max() <= written / 2 + 1e-9
    return step if is_single and max(written, 0.01) < step <= 1 else written

"""The tables of drillholes, once they have been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.model.drillholes import Finding
from mineplan_gui.model.units import LengthUnit

if TYPE_CHECKING:
    from pandas import DataFrame

GRADE = "grade_"


@dataclass(frozen=True, eq=False)
class HoleTables:
    """Collars, surveys and intervals, with what was found in them and what was understood.

    `collars` has `hole`, `x`, `y`, `z` and the stated `depth`, which is NaN or left out where there
    is none. `surveys` has `hole`, `depth`, `azimuth` and `dip`, which is positive downward; a hole
    without any is vertical. `intervals` has `hole`, `depth_from`, `depth_to`, `domain` and
    `grade_<element>`, which is NaN where it was not assayed. Intervals do not overlap, and each
    has a collar.

    From a table of samples there are no collars or surveys. The intervals then have `x`, `y`, `z`
    and `length`, and their depths may be NaN. Samples that have no z of their own are `is_flat`,
    at z = 0. All lengths are in `length_unit`.
    """

    collars: DataFrame
    surveys: DataFrame
    intervals: DataFrame
    findings: tuple[Finding, ...] = ()
    remarks: tuple[str, ...] = ()
    length_unit: LengthUnit = "m"
    is_flat: bool = False
    warnings: tuple[str, ...] = ()  # the findings, in sentences

    @property
    def are_samples(self) -> bool:
        return "x" in self.intervals

    @property
    def grades(self) -> dict[str, Floats]:
        """The intervals' grades, by element."""
        return {
            name.removeprefix(GRADE): self.intervals[name].to_numpy(float)
            for name in self.intervals.columns
            if name.startswith(GRADE)
        }

    @property
    def names(self) -> AnyArray:
        """The collars' holes."""
        return self.collars["hole"].to_numpy(str)

    def hole_numbers(self, table: DataFrame) -> Ints:
        """For each row of the surveys or the intervals, its hole's row among the collars."""
        return self.collars.set_index("hole").index.get_indexer(table.set_index("hole").index)


def has_assay(grades: Mapping[str, Floats]) -> Mask:
    """Where any element is assayed."""
    return np.asarray(np.isfinite(list(grades.values())).any(axis=0))


def down_holes(hole: Ints, depth: Floats) -> AnyArray:
    """Keys that sort hole after hole and down each, as complex numbers do, without rounding."""
    return hole + 1j * depth

"""Drillholes in memory, and the record of how a block model was simulated from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.model.phrases import first_of

Triple = tuple[float, float, float]
# The block model's column of each simulated block's distance to a composite; NaN for the others.
DISTANCE_COLUMN = "distance to data"
# Its column of the share of each block that has the simulated grades, if some are diluted.
SHARE_COLUMN = "share of ore"
DOWN_THE_HOLE = "down the hole"
AXES = ("major", "semi-major", "minor")
PLACES_NAMED = 8  # in a warning of a finding


def estimate_column(element: str) -> str:
    """The block model's column of the planner's own estimate, which is NaN where it has none."""
    return f"{element} estimate"


@dataclass(frozen=True, eq=False)
class Samples:
    """Lengths of core in space, hole after hole and down each: assayed intervals, or composites.

    `hole` is each one's place in `names`. `starts`, `centres` and `ends` are rows of world x, y
    and z; a point sample has all three alike. `lengths` are what the grades were measured over,
    and weigh them. `domains` is text, empty where there is none. A grade is NaN where it was not
    assayed, and never negative.
    """

    names: AnyArray
    hole: Ints
    starts: Floats
    centres: Floats
    ends: Floats
    lengths: Floats
    domains: AnyArray
    grades: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(self.hole)

    def only(self, rows: Ints | Mask) -> Self:
        return replace(
            self,
            hole=self.hole[rows],
            starts=self.starts[rows],
            centres=self.centres[rows],
            ends=self.ends[rows],
            lengths=self.lengths[rows],
            domains=self.domains[rows],
            grades={element: grades[rows] for element, grades in self.grades.items()},
        )


@dataclass(frozen=True, eq=False)
class Finding:
    """One kind of fault in a table of holes, what was done about it, and every place that has it.

    `what` and `action` are sentences. `holes` (text) and `lines` have an entry for each place.
    """

    what: str
    action: str
    file: str
    holes: AnyArray
    lines: Ints

    def sentence(self, most: int = PLACES_NAMED) -> str:
        """With the first so many of its places."""
        places = (
            f"{hole} (line {line})" if hole else f"line {line}"
            for hole, line in zip(self.holes, self.lines, strict=True)
        )
        where = first_of(len(self.lines), places, most)
        return f"{self.what} {self.action} In {self.file}: {where}."


@dataclass(frozen=True)
class Variogram:
    """A variogram model, as `VariogramSettings` describes it, whose parts add up to the sill."""

    nugget: float
    sill: float
    ranges: Triple
    second_sill: float
    second_ranges: Triple
    azimuth: float = 0.0
    plunge: float = 0.0
    roll: float = 0.0
    shape: Literal["spherical", "exponential"] = "spherical"

    @property
    def axes(self) -> Floats:
        """The major, semi-major and minor axes, as rows of (east, north, up).

        >>> Variogram(0, 1, (9, 9, 9), 0, (9, 9, 9), azimuth=90, plunge=30).axes.round(2) + 0
        array([[ 0.87,  0.  , -0.5 ],
               [ 0.  , -1.  ,  0.  ],
               [ 0.5 ,  0.  ,  0.87]])
        """
        angles = np.radians([self.azimuth, self.plunge, self.roll])
        (sin_a, sin_p, sin_r), (cos_a, cos_p, cos_r) = np.sin(angles), np.cos(angles)
        major = np.array([sin_a * cos_p, cos_a * cos_p, -sin_p])
        right = np.array([cos_a, -sin_a, 0.0])
        up = np.array([sin_a * sin_p, cos_a * sin_p, cos_p])
        return np.array([major, right * cos_r - up * sin_r, up * cos_r + right * sin_r])

    def gamma(self, offsets: Floats) -> Floats:
        """The semivariance at rows of world (x, y, z). At no offset it is the nugget."""
        squares = (offsets @ self.axes.T) ** 2
        total = np.full(squares.shape[:-1], self.nugget, float)
        for sill, ranges in ((self.sill, self.ranges), (self.second_sill, self.second_ranges)):
            lag = np.sqrt(squares @ (1 / np.square(ranges)))
            if self.shape == "exponential":
                total += sill * (1 - np.exp(-3 * lag))
            else:
                lag = np.minimum(lag, 1.0)
                total += sill * lag * (1.5 - 0.5 * lag * lag)
        return total


@dataclass(frozen=True, eq=False)
class Measured:
    """An experimental variogram: for each lag with pairs, their mean distance and semivariance.

    `direction` is the unit vector along which to draw a model beside it.
    """

    direction: Floats
    lags: Floats
    gammas: Floats
    pairs: Ints


@dataclass(frozen=True, eq=False)
class Reproduction:
    """A variogram along one axis of the grid, in the data and in the simulated blocks.

    At each of `lags`, `expected` is the model's semivariance between whole blocks, and `simulated`
    is [realization, lag].
    """

    data: Measured
    lags: Floats
    expected: Floats
    simulated: Floats


@dataclass(frozen=True, eq=False)
class Factor:
    """What is simulated with one variogram: an element's normal scores in a domain.

    With several elements it `is_mixed`: it is one of as many uncorrelated mixtures of their scores,
    named after the element that it follows most. `measured` is by `DOWN_THE_HOLE` and the `AXES`
    of the model, where there are pairs. `reproduced` is by the grid's "x", "y" and "z".
    """

    element: str
    domain: str
    is_mixed: bool
    variogram: Variogram
    is_fitted: bool
    measured: Mapping[str, Measured]
    reproduced: Mapping[str, Reproduction]

    @property
    def name(self) -> str:
        """Its key in `model.simulation.variogram`."""
        return f"{self.element} in {self.domain}" if self.domain else self.element


@dataclass(frozen=True)
class Population:
    """The composites of one element in one domain, as they were prepared.

    `mean` and `highest` are before capping, and `metal_lost` is the share that the cap takes.
    `declustered_mean` is after it, with cells of `cell_size`.
    """

    element: str
    domain: str
    composites: int
    blocks: int
    mean: float
    highest: float
    capped: int
    metal_lost: float
    cell_size: float
    declustered_mean: float


@dataclass(frozen=True, eq=False)
class Simulation:
    """The holes that a model's realizations came from, how they were used, and how they check.

    `intervals` are as assayed, and `composites` as capped. By element, each composite has a weight
    in `weights`: the blocks that it stands for, or 0 where it was not used. `held_out` is [3,
    composite]: the P10, mean and P90 of its grade as the other holes predict it, and `ranks` the
    probability that they give to a lower grade; both are NaN where it was not tried. `kriged` is
    an ordinary kriging of the listed blocks `kriged_rows`. Before simulating, these are empty.
    """

    intervals: Samples
    composites: Samples
    findings: tuple[Finding, ...]
    remarks: tuple[str, ...]
    composite_length: float
    max_distance: float
    populations: tuple[Population, ...] = ()
    factors: tuple[Factor, ...] = ()
    weights: Mapping[str, Floats] = field(default_factory=dict)
    held_out: Mapping[str, Floats] = field(default_factory=dict)
    ranks: Mapping[str, Floats] = field(default_factory=dict)
    kriged: Mapping[str, Floats] = field(default_factory=dict)
    kriged_rows: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    domain_column: str | None = None  # the block model's

    @property
    def far_distance(self) -> float:
        """Beyond this from every composite, a block counts as far from data."""
        return self.max_distance / 2

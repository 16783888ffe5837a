"""Write the synthetic drillholes of the example: `python make_holes.py [FOLDER]`.

The holes are invented, and so is the gold that they cut. It has the lens, the shoots and the
ground of make_deposit.py, but a draw of grades of its own, so the two studies give pits that are
alike and not the same. The assays have a few ordinary flaws, to show how such are reported.

Points are rows of (x, y, z) in metres from the low corner of that deposit's grid.
"""

import sys
from pathlib import Path

import make_deposit as deposit
import numpy as np
from make_deposit import BLOCK_M, LENS, ORIGIN_M, SHAPE, Floats
from numpy.random import RandomState
from numpy.typing import NDArray
from scipy import ndimage

SEED = 3
HOLES = 150
ASSAY_M = 3
SURVEY_M = 60
# Holes are laid out to this many of the lens's radii, so that barren ones close it off.
DRILLED_RADII = 1.3
# Of the log of grade: the spread of the field, and that of a nugget on top of it.
FIELD_SD = 0.75
NUGGET_SD = 0.4
BARREN_G_T = 0.04

Table = list[list[str]]


class Ground:
    """The surface, and the true grades below it."""

    def __init__(self, rng: RandomState) -> None:
        shape = RandomState(deposit.SEED)
        self._heights = ndimage.gaussian_filter((deposit.make_ground(shape) + 1) * BLOCK_M[2], 2)
        self._roughness = 0.1 * deposit.smooth_noise(shape, SHAPE, 3.0)
        cells = np.moveaxis(np.indices(SHAPE), 0, -1).reshape(-1, 3)
        field = deposit.draw_fields(rng, deposit.spherical_covariance(), cells, 1)
        self._field = FIELD_SD * field.reshape(SHAPE)
        self._rng = rng

    def height(self, plan: Floats) -> float:
        return float(_between_centres(self._heights, plan[None])[0])

    def in_lens(self, points: Floats) -> NDArray[np.bool_]:
        return LENS.distance(points) + _between_centres(self._roughness, points) < 1

    def assay(self, points: Floats) -> Floats:
        log = _between_centres(self._field, points) + self._rng.normal(0, NUGGET_SD, len(points))
        rich = deposit.MEAN_GRADE_G_T * np.exp(deposit.trend(points) - 0.4)
        return np.where(self.in_lens(points), rich, BARREN_G_T) * np.exp(log)


def _between_centres(values: Floats, points: Floats) -> Floats:
    cells = points / BLOCK_M[: values.ndim] - 0.5
    return ndimage.map_coordinates(values, cells.T[::-1], order=1, mode="nearest")


def targets(rng: RandomState) -> Floats:
    """Points in the plane of the lens, west to east, closest around the discovery in the west."""
    found = np.empty((0, 3))
    slope = np.tan(np.radians(LENS.plunge_deg))
    while len(found) < HOLES:
        east, north = rng.uniform(0, BLOCK_M[:2] * SHAPE[:0:-1])
        point = np.array([east, north, LENS.centre_m[2] - slope * (east - LENS.centre_m[0])])
        apart = 48 - 25 * np.exp(-(((east - 410) / 200) ** 2) - ((north - 440) / 150) ** 2)
        is_clear = np.linalg.norm(found - point, axis=1).min(initial=np.inf) > apart
        if is_clear and LENS.distance(point) < DRILLED_RADII:
            found = np.vstack([found, point])
    return found[np.argsort(found[:, 0])]


def drill(rng: RandomState, ground: Ground, target: Floats) -> tuple[Floats, Floats, Floats]:
    """A hole's point, azimuth and dip at every metre. It lifts and turns right, as rods do."""
    azimuth, dip = rng.choice([166, 166, 346]) + rng.normal(0, 3), rng.choice([65, 70, 80])
    drop = ground.height(target[:2]) - target[2]
    bearing = np.radians(azimuth)
    plan = target[:2] - drop / np.tan(np.radians(dip)) * np.array(
        [np.sin(bearing), np.cos(bearing)]
    )
    below = 25 + LENS.radii_m[2] * np.sqrt(max(1 - LENS.distance(target) ** 2, 0.1))
    assays = round((drop + below) / np.sin(np.radians(dip)) / ASSAY_M)
    depths = np.arange(assays * ASSAY_M + 1)
    azimuths = azimuth + rng.normal(0.015, 0.01) * depths
    dips = dip - rng.normal(0.012, 0.006) * depths
    bearings, falls = np.radians(azimuths), np.radians(dips)
    steps = np.column_stack(
        [np.sin(bearings) * np.cos(falls), np.cos(bearings) * np.cos(falls), -np.sin(falls)]
    )
    walked = np.cumsum(steps, axis=0) - (steps + steps[0]) / 2
    return np.append(plan, ground.height(plan)) + walked, azimuths % 360, dips


def make_holes() -> dict[str, Table]:
    rng = RandomState(SEED)
    ground = Ground(rng)
    collars = [["hole", "x", "y", "z", "depth"]]
    surveys = [["hole", "depth", "azimuth", "dip"]]
    assays = [["hole", "from", "to", "au_gpt", "zone"]]
    for number, target in enumerate(targets(rng), 1):
        name = f"SYN{number:03}"
        points, azimuths, dips = drill(rng, ground, target)
        end = len(points) - 1
        collars.append([name, *(f"{value:.1f}" for value in ORIGIN_M + points[0]), str(end)])
        for depth in [*range(0, end, SURVEY_M), end]:
            surveys.append([name, str(depth), f"{azimuths[depth]:.1f}", f"{-dips[depth]:.1f}"])
        tops = np.arange(0, end, ASSAY_M)
        middles = (points[tops] + points[tops + ASSAY_M]) / 2
        zones = np.where(ground.in_lens(middles), "lens", "host")
        for top, grade, zone in zip(tops, ground.assay(middles), zones, strict=True):
            written = f"{grade:.2f}" if grade >= 0.005 else "<0.01"
            assays.append([name, str(top), str(top + ASSAY_M), written, zone])
    del assays[1500]  # lost core
    assays[4020][1] = str(int(assays[4020][1]) - 1)  # a mistyped depth
    return {"collars": collars, "surveys": surveys, "assays": assays}


def write_holes(folder: Path) -> None:
    for kind, table in make_holes().items():
        text = "".join(",".join(row) + "\n" for row in table)
        (folder / f"holes-{kind}.csv").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write_holes(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)

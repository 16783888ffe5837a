"""Write the synthetic gold deposit of the example study: `python make_deposit.py [FILE]`.

The deposit is invented. Only its dimensions follow Asad and Dimitrakopoulos (2012), whose own
data are not public. It is a lens that plunges east, with two rich shoots, drilled closely in the
west and sparsely in the east. The log of grade is a fixed trend plus a Gaussian field: one draw of
the field plays the true ground, the drillholes sample it, and each realization is another draw,
conditioned on those samples by simple kriging.

Arrays over the grid are [z, y, x]; points are rows of (x, y, z) in metres from the low corner.
"""

import gzip
import io
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import RandomState  # unlike Generator, its stream is the same in every NumPy
from numpy.typing import NDArray
from scipy import fft, linalg, ndimage

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

# Picked from a dozen for a single bowl with evenly spaced shells: a showcase, not a typical case.
SEED = 12
ORIGIN_M = np.array([482_400.0, 6_731_200.0, 180.0])
BLOCK_M = np.array([15.0, 15.0, 10.0])
SHAPE = (32, 62, 78)
MINERALISED_BLOCKS = 10_988
MEAN_GRADE_G_T = 1.13
DRILLHOLES = 421
REALIZATIONS = 20

# Of the Gaussian field: its spherical variogram's ranges along x, y, z, and its spread.
RANGES_M = np.array([100.0, 75.0, 50.0])
LOG_GRADE_SD = 0.9
# A core is a sliver of its block, so even a drilled block is a little uncertain.
SAMPLE_ERROR_SD = 0.2


@dataclass(frozen=True)
class Ellipsoid:
    centre_m: tuple[float, float, float]
    radii_m: tuple[float, float, float]
    bearing_deg: float
    plunge_deg: float

    def distance(self, points: Floats) -> Floats:
        """0 at the centre and 1 on the surface."""
        bearing, plunge = np.radians([self.bearing_deg, self.plunge_deg])
        level = np.array([np.sin(bearing), np.cos(bearing), 0.0])
        along = level * np.cos(plunge) - np.array([0.0, 0.0, np.sin(plunge)])
        across = np.array([-level[1], level[0], 0.0])
        axes = np.array([along, across, np.cross(along, across)])
        return np.linalg.norm((points - self.centre_m) @ axes.T / self.radii_m, axis=-1)


LENS = Ellipsoid((570, 465, 180), (370, 200, 82), bearing_deg=76, plunge_deg=10)
# Each shoot, with what it adds to the log of grade at its centre.
SHOOTS = (
    (Ellipsoid((360, 420, 235), (110, 65, 45), bearing_deg=70, plunge_deg=25), 1.1),
    (Ellipsoid((590, 490, 170), (140, 75, 50), bearing_deg=90, plunge_deg=20), 0.55),
)


@dataclass(frozen=True)
class Deposit:
    ground: Ints  # [y, x]: the level of each column's top block
    cells: Ints  # rows of (iz, iy, ix): the mineralised blocks
    drilled: Ints  # the rows of `cells` that a drillhole passes through
    grades_g_t: Floats  # [block, realization]


def centres(cells: Ints) -> Floats:
    return (cells[..., ::-1] + 0.5) * BLOCK_M


def smooth_noise(rng: RandomState, shape: tuple[int, ...], sigma_cells: float) -> Floats:
    noise = ndimage.gaussian_filter(rng.standard_normal(shape), sigma_cells, mode="wrap")
    return (noise - noise.mean()) / noise.std()


def make_ground(rng: RandomState) -> Ints:
    """Rolling hills, higher to the north, over the grid's top seven benches."""
    north, east = np.indices(SHAPE[1:])
    height = smooth_noise(rng, SHAPE[1:], 7.0) + 0.05 * north - 0.025 * east
    share = (height - height.min()) / np.ptp(height)
    return np.rint(SHAPE[0] - 1 - 6.4 * (1 - share)).astype(np.intp)


def make_body(rng: RandomState, ground: Ints) -> Ints:
    """The blocks nearest the middle of a roughened lens, under at least a bench of cover."""
    cells = np.moveaxis(np.indices(SHAPE), 0, -1)
    distance = LENS.distance(centres(cells)) + 0.1 * smooth_noise(rng, SHAPE, 3.0)
    distance[cells[..., 0] >= ground] = np.inf
    nearest = np.argsort(distance, axis=None, kind="stable")[:MINERALISED_BLOCKS]
    return cells.reshape(-1, 3)[np.sort(nearest)]


def drill(rng: RandomState, cells: Ints) -> Ints:
    """The rows of `cells` cut by vertical holes, which crowd around the discovery in the west."""
    north, east = (np.indices(SHAPE[1:]) + 0.5) * BLOCK_M[1::-1, None, None]
    interest = 0.07 + np.exp(-(((east - 410) / 170) ** 2) - ((north - 440) / 150) ** 2)
    holes = rng.choice(east.size, DRILLHOLES, replace=False, p=interest.ravel() / interest.sum())
    return np.flatnonzero(np.isin(cells[:, 1] * SHAPE[2] + cells[:, 2], holes))


def trend(points: Floats) -> Floats:
    """The log of grade, but for a constant: rich in the shoots and fading to the lens's edge."""
    shoots = sum(boost * np.exp(-(shoot.distance(points) ** 2)) for shoot, boost in SHOOTS)
    return shoots - 0.05 * LENS.distance(points) ** 2


def spherical_covariance() -> Floats:
    """Covariance by offset in cells, on a grid padded so that its wrapping joins no two blocks."""
    reach = np.ceil(RANGES_M / BLOCK_M)[::-1].astype(int)
    sizes = [fft.next_fast_len(int(size), real=True) for size in SHAPE + reach]
    offsets = np.meshgrid(*(fft.fftfreq(size, 1 / size) for size in sizes), indexing="ij")
    lag = np.linalg.norm(np.stack(offsets[::-1], axis=-1) * BLOCK_M / RANGES_M, axis=-1)
    return np.where(lag < 1, 1 - 1.5 * lag + 0.5 * lag**3, 0.0)


def draw_fields(rng: RandomState, covariance: Floats, cells: Ints, count: int) -> Floats:
    """Unconditional Gaussian fields, [block, draw], by filtering white noise."""
    amplitude = np.sqrt(fft.rfftn(covariance).real.clip(min=0))
    noises = (rng.standard_normal(covariance.shape) for _ in range(count))
    fields = (fft.irfftn(amplitude * fft.rfftn(noise), covariance.shape) for noise in noises)
    return np.column_stack([field[tuple(cells.T)] for field in fields])


def simulate(rng: RandomState, cells: Ints, drilled: Ints) -> Floats:
    """Gaussian fields that honour the drillholes, [block, realization]."""
    covariance = spherical_covariance()
    fields = draw_fields(rng, covariance, cells, 1 + REALIZATIONS)
    samples = fields[drilled] + SAMPLE_ERROR_SD * rng.standard_normal(fields[drilled].shape)
    # The first draw is the true ground. Kriging each other draw's misfit to it conditions that one.
    misfits = samples[:, :1] - samples[:, 1:]
    to_samples = np.array([covariance[tuple((cells - cell).T)] for cell in cells[drilled]])
    among_samples = to_samples[:, drilled] + SAMPLE_ERROR_SD**2 * np.eye(len(drilled))
    return fields[:, 1:] + to_samples.T @ linalg.solve(among_samples, misfits, assume_a="pos")


def make_deposit(seed: int = SEED) -> Deposit:
    rng = RandomState(seed)
    ground = make_ground(rng)
    cells = make_body(rng, ground)
    drilled = drill(rng, cells)
    grades = np.exp(trend(centres(cells))[:, None] + LOG_GRADE_SD * simulate(rng, cells, drilled))
    return Deposit(ground, cells, drilled, grades * MEAN_GRADE_G_T / grades.mean())


def as_table(deposit: Deposit) -> Floats:
    """Rows of world x, y, z and grades: the mineralised blocks, then the barren top blocks."""
    tops = np.stack([deposit.ground, *np.indices(SHAPE[1:])], axis=-1).reshape(-1, 3)
    points = ORIGIN_M + centres(np.vstack([deposit.cells, tops]))
    return np.hstack([points, np.vstack([deposit.grades_g_t, np.zeros((len(tops), REALIZATIONS))])])


def write_table(table: Floats, path: Path) -> None:
    names = ["x", "y", "z", *(f"au_{number}" for number in range(1, REALIZATIONS + 1))]
    formats = ["%.1f"] * 3 + ["%.3f"] * REALIZATIONS
    text = io.BytesIO()
    np.savetxt(text, table, fmt=formats, delimiter=",", header=",".join(names), comments="")
    # Without a time stamp, the same deposit gives the same bytes.
    path.write_bytes(gzip.compress(text.getvalue(), mtime=0))


if __name__ == "__main__":
    shipped = Path(__file__).with_name("gold-synthetic.csv.gz")
    write_table(as_table(make_deposit()), Path(sys.argv[1]) if sys.argv[1:] else shipped)

"""A surveyor's check of a designed pit, from its triangles alone. It uses none of our geometry."""

import numpy as np
import shapely
from scipy import ndimage


class Survey:
    def __init__(self, points, triangles):
        self.origin = np.r_[points[:, :2].min(axis=0).round(), 0]
        self.triangles, self.corners = triangles, (points - self.origin)[triangles]
        self.plan = shapely.polygons(self.corners[..., :2])
        self.tree = shapely.STRtree(self.plan)
        a, b, c = self.corners.transpose(1, 0, 2)
        self.normals = np.cross(b - a, c - a)

    @classmethod
    def of_obj(cls, path):
        rows = [line.split() for line in path.read_text().splitlines()]
        points = np.array([row[1:] for row in rows if row[:1] == ["v"]], float)
        return cls(points, np.array([row[1:] for row in rows if row[:1] == ["f"]], int) - 1)

    def heights(self, places):
        """NaN beyond the pit."""
        places = places[:, :2] - self.origin[:2]
        found, under = self.tree.query(shapely.points(places), "dwithin", 1e-5)
        normals, first = self.normals[under], self.corners[under, 0]
        drop = ((places[found] - first[:, :2]) * normals[:, :2]).sum(axis=1) / normals[:, 2]
        heights = np.full(len(places), np.nan)
        heights[found] = first[:, 2] - drop
        return heights

    @property
    def angles(self):
        return np.degrees(np.arctan2(np.hypot(*self.normals[:, :2].T), self.normals[:, 2]))

    def check_whole(self):
        """It faces up, never overlaps itself, and has no hole or crack."""
        assert (self.normals[:, 2] > 0).all(), "a triangle faces down"
        sides = np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], -1).reshape(-1, 2)
        assert len(np.unique(sides, axis=0)) == len(sides), "an edge is used twice one way"
        _, first, counts = np.unique(np.sort(sides), axis=0, return_index=True, return_counts=True)
        ends = np.stack([self.corners, np.roll(self.corners, -1, axis=1)], -2).reshape(-1, 2, 3)
        rim = shapely.linestrings(ends[first[counts == 1], :, :2])
        enclosed = shapely.area(shapely.get_parts(shapely.polygonize(rim))).sum()
        assert abs(enclosed - self.normals[:, 2].sum() / 2) < 0.01, "a hole or an overlap"

    def check_ramp(self, line, width, gradient, ground, tolerance=0.05):
        """`ground` gives the lowest and highest that the ground may be at a place."""
        steps = np.diff(line, axis=0)
        runs = np.hypot(*steps[:, :2].T)
        assert (steps[:, 2] >= -1e-6).all(), "the ramp falls"
        assert (steps[:, 2] <= gradient * runs + 1e-5).all(), "the ramp is too steep"
        counts = np.ceil(runs / 2).astype(int)
        own = np.repeat(np.arange(len(steps)), counts)
        shares = (np.concatenate([np.arange(n) for n in counts]) + 0.5) / counts[own]
        centre = line[own] + steps[own] * shares[:, None]
        across = steps[own, 1::-1] * (1, -1) / runs[own, None]
        # Its end is square to its heading there, rather than to the last chord.
        is_clear = np.hypot(*(centre - line[-1])[:, :2].T) > width / 15
        centre, across = centre[is_clear], across[is_clear]
        for side in np.linspace(-0.5, 0.5, 7):
            off = np.abs(self.heights(centre[:, :2] + side * width * across) - centre[:, 2])
            # Across a bend the road is level along its radius, which is not square to a chord.
            allowed = tolerance + abs(side) * width * gradient / 3
            assert (off <= allowed).all(), f"no road at {centre[~(off <= allowed)][0]}, {side:.2f}"
        low, high = ground(*line[-1, :2])
        assert low - tolerance <= line[-1, 2] <= high + tolerance, "it does not reach the ground"

    def floors_without_ramp(self, ramps, bench_height, spacing=2.5):
        """The lowest points of the hollows that hold over two benches of water and no ramp."""
        low, high = self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1))
        x, y = (np.arange(low[n] - spacing, high[n] + 2 * spacing, spacing) for n in (0, 1))
        places = np.stack(np.broadcast_arrays(x, y[:, None]), -1) + self.origin[:2]
        heights = self.heights(places.reshape(-1, 2)).reshape(len(y), -1)
        is_outside = ndimage.binary_dilation(np.isnan(heights))
        on_ramps = np.concatenate([np.empty((0, 3)), *ramps]) - self.origin
        columns, rows = ((on_ramps[:, :2] - (x[0], y[0])) / spacing).round().astype(int).T
        found = {}
        for level in np.arange(low[2] + 2.9 * bench_height, high[2], bench_height):
            hollows, count = ndimage.label(heights < level, np.ones((3, 3)))
            served = {*hollows[is_outside], *hollows[rows, columns][on_ramps[:, 2] < level]}
            for number in set(range(1, count + 1)) - served:
                own = np.where(hollows == number, heights, np.inf)
                if level - own.min() > 2.8 * bench_height:
                    found[own.argmin()] = (*places.reshape(-1, 2)[own.argmin()], own.min())
        return list(found.values())

    def dug_shares(self, grid, a_side=6):
        """Of each whole block, by sampling."""
        x, y = ((np.arange(n * a_side) + 0.5) / a_side for n in grid.count[:2])
        local = np.stack(np.broadcast_arrays(x, y[:, None], 0), -1).reshape(-1, 3) * grid.size
        floors = (self.heights(grid.to_world(local)) - grid.origin[2]) / grid.size[2]
        floors = np.nan_to_num(floors, nan=1e9).reshape(grid.count[1], a_side, -1, a_side)
        shares = [(n + 1 - floors).clip(0, 1).mean(axis=(1, 3)) for n in range(grid.count[2])]
        return np.ravel(shares)


def stepped_ground(model):
    """The lowest and the highest top among the columns whose centres surround a place."""
    grid, rock = model.grid, model.rock.reshape(model.grid.shape)
    tops = rock.sum(axis=0) * grid.size[2] if model.ground is None else model.ground

    def around(x, y):
        at = np.floor(grid.to_local(np.array([x, y, 0]))[:2] / grid.size[:2] - 0.5).astype(int)
        columns, rows = (
            np.clip([n, n + 1], 0, most - 1) for n, most in zip(at, grid.count, strict=False)
        )
        near = tops[np.ix_(rows, columns)] + grid.origin[2]
        return near.min(), near.max()

    return around


def crossing_strings(pit):
    """How many pairs of segments cross in plan, among all the strings on the surface."""
    lines = [line for each in (pit.toes, pit.crests, pit.ramp_edges, pit.rim) for line in each]
    ends = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    segments = shapely.linestrings((ends - ends[0, 0])[..., :2])
    return shapely.STRtree(segments).query(segments, "crosses").shape[1] // 2

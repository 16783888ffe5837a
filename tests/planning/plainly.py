"""The method done slowly, a block at a time, sharing no code with the planning or the solver."""

import math
from collections import defaultdict
from itertools import product

import networkx as nx
import numpy as np

GRAMS = {"g": 1, "oz": 31.1034768, "lb": 453.59237, "kg": 1000, "t": 1_000_000}
GRAMS_IN_A_TONNE = {"g/t": 1, "ppm": 1, "%": 10_000, "oz/t": 31.1034768}


class Blocks:
    """Each cell's value and margins, in a realization or (for None) on its mean grades."""

    def __init__(self, model, study):
        self.model, self.study = model, study
        self.row = {int(cell): row for row, cell in enumerate(model.listed)}
        self.realizations = range(model.realizations)
        self.processes = list(study.economics.processes.values())
        self.capacities = [process.capacity or math.inf for process in self.processes] or [math.inf]

    def _given(self, array, cell, realization):
        if cell not in self.row:
            return 0.0
        column = array[:, self.row[cell]].tolist()
        return sum(column) / len(column) if realization is None else column[realization]

    def recovered(self, cell, realization, process, name):
        """Metal from a tonne."""
        element = self.study.economics.elements[name]
        grade = self._given(self.model.grades[name], cell, realization)
        grams = grade * GRAMS_IN_A_TONNE[element.grade_unit]
        return grams / GRAMS[element.price_unit] * self.processes[process].recovery.get(name, 0)

    def margins(self, cell, realization, factor=1.0):
        economics = self.study.economics
        if self.model.values is not None:
            value, tonnes = self.value(cell, realization), self.model.tonnes[cell]
            return [value / tonnes + (economics.mining_cost or 0) if value > 0 < tonnes else 0.0]
        return [
            sum(
                (factor * element.price - element.selling_cost)
                * self.recovered(cell, realization, index, name)
                for name, element in economics.elements.items()
            )
            - process.cost
            for index, process in enumerate(self.processes)
        ]

    def value(self, cell, realization, factor=1.0):
        if self.model.values is not None:
            value = self._given(self.model.values, cell, realization)
            return value * factor if value > 0 else value
        margin = max(0, *self.margins(cell, realization, factor))
        return self.model.tonnes[cell] * (margin - self.study.economics.mining_cost)

    def expected_value(self, cell):
        return sum(self.value(cell, r) for r in self.realizations) / len(self.realizations)

    def ore(self, cell, realizations):
        """Tonnes for each process, as a mean over some realizations."""
        ore = [0.0] * len(self.capacities)
        for realization in realizations:
            margins = self.margins(cell, realization)
            if max(margins) > 0:
                ore[margins.index(max(margins))] += self.model.tonnes[cell] / len(realizations)
        return ore

    def schedule(self, phase, believed):
        """For each period, the (cell, share) that it mines."""
        benches = defaultdict(list)
        for cell in np.flatnonzero(phase).tolist():
            level = cell // (self.model.grid.count[0] * self.model.grid.count[1])
            benches[int(phase[cell]), -level].append(cell)
        limits = np.array([self.study.schedule.mining_capacity or math.inf, *self.capacities])
        periods, used = [[]], np.zeros(len(limits))
        for _, cells in sorted(benches.items()):
            load = np.sum([[self.model.tonnes[c], *self.ore(c, believed)] for c in cells], axis=0)
            left = 1.0
            while left > 1e-9:
                if load[0] and (used / limits).max() > 1 - 1e-9:
                    periods.append([])
                    used[:] = 0
                share = min([left, *((limits - used)[load > 0] / load[load > 0])])
                periods[-1] += [(cell, share) for cell in cells]
                used += share * load
                left -= share
        return periods

    def period(self, mined, realization):
        """Cash, ore, overflow and metal: the best offers are taken first, while there is room."""
        left = {cell: share * self.model.tonnes[cell] for cell, share in mined}
        margins = {cell: self.margins(cell, realization) for cell in left}
        totals = defaultdict(float)
        for cell, share in mined:
            gain = left[cell] * max(0, *margins[cell])
            totals["cash"] += share * self.value(cell, realization) - gain
            totals["overflow"] += left[cell] if gain else 0
        offers = [(m, cell, p) for cell in left for p, m in enumerate(margins[cell]) if m > 0]
        room = list(self.capacities)
        for margin, cell, process in sorted(offers, reverse=True):
            taken = min(left[cell], room[process])
            left[cell] -= taken
            room[process] -= taken
            totals["cash"] += taken * margin
            totals["ore"] += taken
            totals["overflow"] -= taken if margin == max(margins[cell]) else 0
            for name in self.study.economics.elements:
                totals[name] += taken * self.recovered(cell, realization, process, name)
        return totals

    def npv(self, periods, realization):
        first = {"end": 1, "middle": 0.5, "start": 0}[self.study.schedule.discounting]
        growth = 1 + self.study.economics.discount_rate
        return sum(
            self.period(mined, realization)["cash"] / growth ** (first + index)
            for index, mined in enumerate(periods)
        )


def cone(grid, slopes):
    """Every (dz, dy, dx) whose centre lies in a cell's upward cone."""
    (nx_, ny, nz), (sx, sy, sz) = grid.count, grid.size
    azimuths, angles = zip(*slopes.by_azimuth, strict=True)
    offsets = []
    for dy, dx in product(range(1 - ny, ny), range(1 - nx_, nx_)):
        bearing = math.degrees(math.atan2(dx * sx, dy * sy)) + grid.rotation
        angle = np.interp(bearing % 360, azimuths, angles, period=360)
        rise = math.hypot(dx * sx, dy * sy) * math.tan(math.radians(angle))
        heights = range(1, min(nz, (slopes.benches or nz) + 1))
        offsets += [(dz, dy, dx) for dz in heights if dz * sz >= rise - 1e-7]
    return offsets


def needs(grid, slopes):
    """Rows of (cell, a cell in its cone)."""
    cells = np.indices(grid.shape).reshape(3, -1).T
    pairs = [np.empty((0, 2), int)]
    for offset in cone(grid, slopes):
        inside = ((cells + offset >= 0) & (cells + offset < grid.shape)).all(axis=1)
        above = np.ravel_multi_index(tuple((cells[inside] + offset).T), grid.shape)
        pairs.append(np.column_stack([np.flatnonzero(inside), above]))
    return np.concatenate(pairs)


def breaches(model, slopes, phase):
    """How often a block is mined before rock in its cone."""
    lower, upper = needs(model.grid, slopes).T
    late = (phase[upper] == 0) | (phase[upper] > phase[lower])
    return int(np.count_nonzero((phase[lower] > 0) & model.rock[upper] & late))


def best_pit(model, slopes, value_of):
    """The rock in the smallest closure of greatest value."""
    graph = nx.DiGraph()
    graph.add_nodes_from(["gain", "loss"])
    # Arcs are reversed, since NetworkX makes the sink's side of a cut the smallest.
    graph.add_edges_from(needs(model.grid, slopes)[:, ::-1].tolist())
    for cell in np.flatnonzero(model.rock).tolist():
        weight = round(value_of(cell) * 1e6)
        graph.add_edge(*((cell, "gain") if weight > 0 else ("loss", cell)), capacity=abs(weight))
    pit = nx.minimum_cut(graph, "loss", "gain")[1][1] - {"gain"}
    return sorted(cell for cell in pit if model.rock[cell])

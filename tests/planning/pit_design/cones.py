"""Synthetic shells for designs: cones dug into hilly ground, with ore at their tips."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.formats.study_file import study_from
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit_design.phase_designs import design_phases
from mineplan_gui.planning.pit_design.site_of_mine import MineSite
from mineplan_gui.progress import Progress
from tests.planning.pit_design.survey import Survey, crossing_strings, stepped_ground

BENCHES = {"bench_height": 10, "face_angle": 70, "berm_width": 4.5, "ramp_width": 20}


@dataclass
class Case:
    mine: Mine
    phase: np.ndarray

    @property
    def place(self):
        return MineSite(self.mine, self.mine.study.pit_design)

    def designed(self):
        return design_phases(self.place, self.phase, "stochastic", Progress())


def case_of(cones, grid=None, tops=None, slopes=None, columns=None, **benches):
    """A cone is (phase, x, y, z, the radius of its floor), in the grid's own coordinates."""
    grid = grid or Grid((500_000.0, 7_000_000.0, 200.0), (10.0, 10.0, 10.0), (50, 44, 9))
    x, y, z = grid.local_centres(cells := np.arange(grid.cell_count)).T
    rock = np.ones(len(cells), bool) if tops is None else z < tops(x, y)
    phase, values = np.zeros(len(cells), np.uint8), np.full(len(cells), -1.0)
    for number, east, north, up, radius in sorted(cones, reverse=True):
        is_inside = (z > up) & (np.hypot(x - east, y - north) < radius + z - up) & rock
        phase[is_inside] = number
        values[is_inside & (z < up + 40)] = 30.0
    marks = {name: np.asarray(mark(x, y, z), float)[rock] for name, mark in (columns or {}).items()}
    model = BlockModel(
        grid, rock, 1.0 * rock, cells[rock], values=values[None, rock], columns=marks
    )
    settings = {"model": {"path": "m.csv", "value": "v"}, "slopes": slopes or {}}
    mine = Mine.of(model, study_from(settings | {"pit_design": BENCHES | benches}))
    if mine.constraints.forbidden is not None:
        allowed = mine.constraints.candidates(phase > 0)
        phase *= np.isin(cells, allowed)
    return Case(mine, np.unique(np.r_[0, phase], return_inverse=True)[1][1:])


def random_case(seed):
    """With any of rotation, feet, hills, a zone, protected ground and an exit."""
    random = np.random.default_rng(seed)
    pick, between = lambda *among: among[random.integers(len(among))], random.uniform
    size = (pick(10.0, 15.0, 20.0), pick(10.0, 15.0), pick(5.0, 10.0, 15.0))
    extent = np.array([520, 480, pick(60, 90, 120)])
    count = tuple((extent // size).astype(int).tolist())
    unit = pick("m", "m", "m", "ft")
    grid = Grid((5e5, 7e6, 103.0), size, count, pick(0.0, 0.0, 33.0), unit)
    relief, tilt, wave = pick(0, 10, 30), pick(0, 0, 0.1), between(40, 120, 2)

    def tops(x, y):
        return extent[2] - relief * (1 + np.sin(x / wave[0]) * np.cos(y / wave[1])) / 2 - tilt * x

    cones = [
        (pick(1, 2, 3), *between(130, 370, 2), between(0, extent[2] / 2), between(0, 60))
        for _ in range(random.integers(1, 6))
    ]
    scale = 0.3048 if unit == "ft" else 1.0
    benches = {
        "bench_height": pick(7.5, 10, 10, 15) * scale,
        "face_angle": pick(55, 65, 70, 80, 89),
        "berm_width": pick(0, 3, 4.5, 8) * scale,
        "ramp_width": max(pick(12, 20, 30) * scale, 4),
        "ramp_gradient": pick(0.08, 0.1, 0.14),
    }
    slopes, columns, (east, north) = {}, {}, between(100, 420, 2)
    if pick(0, 0, 1):
        slopes["zones"] = {"weak": {"column": "weak", "angle": 38}}
        columns["weak"] = lambda x, y, z: x + 0.3 * y - z > east
        benches["zones"] = {"weak": {"face_angle": 50, "berm_width": 6 * scale}}
    if pick(0, 0, 1):
        slopes["no_mining"] = {"column": "kept"}
        columns["kept"] = lambda x, y, z: (abs(y - north) < 25) & (x > 380)
    if pick(0, 0, 1):
        benches["exit"] = grid.to_world(np.r_[between(0, 500, 2), 0])[:2].tolist()
    return case_of(cones, grid, tops, slopes, columns, **benches)


def check(case, pits):
    """All that a design promises, of each phase."""
    model, settings, place = case.mine.model, case.mine.study.pit_design, case.place
    grid, before = model.grid, np.zeros(model.grid.cell_count)
    for pit in pits:
        assert pit.is_whole()
        if not len(pit.triangles):
            assert not before.any()
            continue
        survey = Survey(pit.points, pit.triangles)
        survey.check_whole()
        steepest = max(zone.face_angle for zone in place.zones)
        assert survey.angles[pit.parts != 4].max() < steepest + 0.1, "a face is too steep"
        assert not crossing_strings(pit), "strings cross"
        for line in pit.ramps:
            width = settings.ramp_width * place.metre
            survey.check_ramp(line, width, settings.ramp_gradient, stepped_ground(model))
        cut = Survey(pit.points, pit.triangles[pit.parts != 4])
        for floor in survey.floors_without_ramp(pit.ramps, place.bench_height):
            is_natural = np.isnan(cut.heights(np.array([floor]))[0])
            is_named = np.isclose(pit.unreached[:, 2], floor[2]).any()
            assert is_natural or is_named, "a floor is neither reached nor named"
        dug = cut.dug_shares(grid, 3) * model.rock
        assert (before - dug).clip(0).sum() <= 0.002 * before.sum() + 0.3, "not nested"
        if case.mine.constraints.forbidden is not None:
            assert dug[case.mine.constraints.forbidden].max(initial=0) < 1e-3, "protected rock"
        before = dug

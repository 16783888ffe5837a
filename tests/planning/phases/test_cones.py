from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.planning.phases import cone_ground
from mineplan_gui.planning.phases.aim import Aim
from mineplan_gui.planning.phases.cone_ground import ConeGround
from mineplan_gui.planning.phases.cone_kernels import NARROW, NPV, PHASE, POD
from mineplan_gui.planning.phases.cone_moves import anneal_cones
from mineplan_gui.planning.phases.cones import ConeSearch, _with_larger_in_turn
from mineplan_gui.planning.phases.design import sequential_npv
from mineplan_gui.planning.phases.mining_width import narrow_tonnes
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.phases.score import ROCK, VALUE
from mineplan_gui.planning.phases.tonnage_targets import divide_pit
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_stochastic_pit
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, model_of, planned, study_of
from tests.planning.plainly import breaches
from tests.planning.strategies import ANGLES

FOR_NPV = {"count": 3, "sizing": "npv", "final_pit": "npv"}


def shaken(model, square, **sections):
    """A layout after some thousands of moves, so hot that most are kept."""
    mine = Mine.of(model, study_of(model, schedule={"mining_capacity": 6e4}, **sections))
    pit = PitBlocks.of(mine, "stochastic", solve_stochastic_pit(mine, Progress()), Progress())
    shells = np.unique(pit.shells(Progress()), return_inverse=True)[1] + 1
    box = ConeGround(Aim("stochastic", pit, 3, Progress()), shells, square)
    search = ConeSearch(box, pit.labels(divide_pit(pit, Progress(), "stochastic")))
    candidate = search._first(1)
    if len(box.ground.pod_shells) > 1:
        search._split(candidate)
    anneal_cones(box.ground, *candidate, 4e6, (0.3, 1.0), 0.0, 3e4)
    return box, candidate.layout


@settings(max_examples=15)
@given(
    st.integers(0, 50),
    st.sampled_from(ANGLES),
    st.sampled_from([(1, 1), (2, 2), (3, 2), (4, 5)]),
    st.sampled_from(["value", "npv"]),
    st.booleans(),
)
def test_a_layouts_running_figures_are_those_of_its_blocks(seed, angle, square, final_pit, hills):
    model = deposit(seed, (7, 18, 20), hills=hills, rotation=25.0, size=(10.0, 12.0, 8.0))
    phases = FOR_NPV | {"final_pit": final_pit}
    box, layout = shaken(model, square, slopes={"angle": angle}, phases=phases)
    pit, labels = box.aim.pit, box.labels(layout.cones)
    assert np.count_nonzero(layout.cones[:, PHASE]) > 3
    phase = pit.phase(labels, 3)
    if np.ndim(angle) == 0:  # a cone of uneven slopes need not hold the cones of its own blocks
        assert not breaches(model, pit.mine.study.slopes, phase)
    for amount, of_cells in ((VALUE, pit.values), (ROCK, pit.tonnes)):
        totals = np.bincount(labels, of_cells, 5)
        assert layout.totals[:, amount] == pytest.approx(totals, rel=1e-5, abs=1.0)
    npv = pit.estimate_npv(box.aim.calendar, labels, 3)
    assert layout.figures[NPV] == pytest.approx(npv, rel=1e-4)
    if not hills:
        narrow = narrow_tonnes(model, phase, square).sum()
        # A column with narrow blocks between wide ones counts as wide.
        assert 0.9 * narrow <= layout.figures[NARROW] <= narrow + 1


def three_pods(seed=0):
    """A rich lens in the west, and poorer ones in the middle and the east."""
    lenses = [deposit(seed + n, (7, 18, 18), 2, hills=False).grades["au"] for n in range(3)]
    grades = [
        lens.reshape(2, 7, 18, 18) * scale for lens, scale in zip(lenses, (3, 1.2, 2), strict=True)
    ]
    return model_of({"au": np.concatenate(grades, axis=-1)})


@pytest.mark.parametrize("final_pit", ["value", "npv"])
@pytest.mark.parametrize("seed", range(3))
def test_cones_of_single_pods_keep_the_slope_and_the_running_figures(seed, final_pit):
    model = three_pods(seed)
    box, layout = shaken(model, (2, 2), phases=FOR_NPV | {"final_pit": final_pit})
    assert len(box.ground.pod_shells) == 4
    assert layout.cones[layout.cones[:, PHASE] > 0, POD].any()
    pit, labels = box.aim.pit, box.labels(layout.cones)
    assert not breaches(model, pit.mine.study.slopes, pit.phase(labels, 3))
    assert layout.totals[:, ROCK] == pytest.approx(np.bincount(labels, pit.tonnes, 5))
    assert layout.figures[NPV] == pytest.approx(pit.estimate_npv(box.aim.calendar, labels, 3), 1e-4)


def test_pits_much_larger_than_the_best_get_every_second_place():
    ranked = [SimpleNamespace(ends=[tonnes]) for tonnes in (60, 61, 30, 70, 110, 59, 200)]
    assert [each.ends[0] for each in _with_larger_in_turn(ranked)] == [60, 110, 61, 200, 30, 70, 59]


def test_merged_blocks_keep_the_pits_tonnes_and_shapes(monkeypatch):
    monkeypatch.setattr(cone_ground, "_MOST_LEVELS", 8)
    model = deposit(2, (15, 44, 48), realizations=1)
    box, layout = shaken(model, (6, 6), phases=FOR_NPV)
    assert (box.ground.levels <= 8, box.ground.square) == (True, (3, 3))
    tonnes = np.bincount(box.labels(layout.cones), box.aim.pit.tonnes, 5)
    assert layout.totals[:, ROCK].sum() == pytest.approx(tonnes.sum(), rel=0.05)
    assert layout.totals[:, ROCK] == pytest.approx(tonnes, abs=0.1 * tonnes.sum())


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_best_of_all_phases_of_a_small_section(seed):
    values = np.random.default_rng(seed).uniform(-900, 1500, (1, 2, 1, 5)).round()
    model, sections = model_of(values=values), {"schedule": {"mining_capacity": 2000}}
    result = planned(model, phases=FOR_NPV | {"count": 2}, **sections)
    mine = Mine.of(model, result.study)
    floors = [
        np.array([np.array(depths) > 1, np.array(depths) > 0]).ravel()
        for depths in product(range(3), repeat=5)
        if any(depths) and np.abs(np.diff(depths)).max() <= 1
    ]

    def npv(first, final):
        """Two blocks a period, a bench shared out evenly."""
        benches = [
            (part & (np.arange(10) // 5 == z)) for part in (first, final & ~first) for z in (1, 0)
        ]
        cash = np.concatenate([[values.ravel()[b].mean()] * b.sum() for b in benches if b.any()])
        return cash @ 1.1 ** -(np.arange(len(cash)) // 2 + 1)

    best = max(npv(a, b) for a, b in product(floors, floors) if (a <= b).all() and (a < b).any())
    found = sequential_npv(mine, result.stochastic.phase, "stochastic", Progress())
    assert found == pytest.approx(best)

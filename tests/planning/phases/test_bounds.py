import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from mineplan_gui import run_study
from mineplan_gui.figures.tables.results import quality_table
from tests.planning.building import merged, model_of, planned
from tests.planning.plainly import Blocks, needs
from tests.planning.strategies import studies
from tests.shared_data import case_study


def relaxed_optimum(model, study, tonnes):
    """The linear programme whose value the Lagrangian bound is."""
    blocks, count = Blocks(model, study), model.grid.cell_count
    values = [blocks.expected_value(cell) if model.rock[cell] else 0 for cell in range(count)]
    lower, upper = needs(model.grid, study.slopes).T
    unit = sparse.identity(count, format="csr")
    rows = sparse.vstack([unit[lower] - unit[upper], sparse.csr_matrix(model.tonnes)])
    return -linprog(-np.array(values), rows, [0] * len(lower) + [tonnes], bounds=(0, 1)).fun


@settings(max_examples=15)
@given(studies(), st.sampled_from([0.0, 0.2]))
def test_the_bound_is_the_linear_programmes(case, bench_discount):
    model, sections = case
    result = planned(model, **merged(sections, {"economics": {"bench_discount": bench_discount}}))
    whole = relaxed_optimum(model, result.study, model.tonnes.sum())
    for design in result.designs.values():
        for tonnes, bound in zip(design.phases.tonnes.cumsum(), design.quality.bound, strict=True):
            exact = relaxed_optimum(model, result.study, tonnes)
            assert exact - 1e-3 <= bound <= exact + 1.001e-3 * whole + 1e-3
        assert (design.phases.cash.mean.cumsum() <= design.quality.bound + 1e-3).all()


def test_a_shortfall_by_hand():
    # The only ore lies under one block of waste, so half of the pit's tonnes earn nothing.
    model = model_of(values=np.reshape([900.0, -100.0], (1, 2, 1, 1)))
    table = quality_table(planned(model, phases={"count": 2}), "stochastic")
    assert {column.title: column.cells for column in table.columns[1:]} == {
        "Value so far": [-100, 800, None],
        "Bound": [400, 800, None],
        "Shortfall": [500, 0, None],
        "Reached": [-0.25, 1, None],
        "Pieces": [1, 1, 2],
    }


def test_gold_phases_meet_their_targets_floors_and_bounds():
    design = run_study(case_study("gold")).stochastic
    tonnes, values = design.phases.tonnes, design.phases.cash.mean.cumsum()
    assert tonnes == pytest.approx(np.full(5, tonnes.mean()), rel=0.02)
    floors = np.array([110_615_382, 151_750_684, 164_436_798, 166_414_246])
    assert (values[:4] >= 0.995 * floors).all()
    # These are for exact fifths, and a phase ends on a whole block.
    bounds = [110_872_216, 152_582_711, 165_757_351, 177_366_838, 186_895_542]
    fifths = tonnes.mean() * np.arange(1, 6)
    frontier = design.quality.bound_tonnes, design.quality.bound_values
    assert np.interp(fifths, *frontier) == pytest.approx(bounds, rel=1e-6)
    assert design.quality.bound == pytest.approx(bounds, rel=1e-4)

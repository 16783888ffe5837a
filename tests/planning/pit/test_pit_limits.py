import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from tests.planning.building import deposit, model_of, planned
from tests.planning.plainly import Blocks, best_pit, breaches
from tests.planning.strategies import studies


def cells(mask):
    return np.flatnonzero(mask).tolist()


@settings(max_examples=30)
@given(studies(), st.integers(1, 17), st.sampled_from([None, None, 1, 2]))
def test_both_pits_and_the_shells_match_networkx(case, shell, benches):
    model, sections = case
    result = planned(model, **sections | {"slopes": sections["slopes"] | {"benches": benches}})
    blocks, slopes = Blocks(model, result.study), result.study.slopes
    assert cells(result.stochastic.phase) == best_pit(model, slopes, blocks.expected_value)
    assert cells(result.conventional.phase) == best_pit(
        model, slopes, lambda cell: blocks.value(cell, None)
    )
    shells, factor = result.shells, result.shells.factors[shell - 1]
    pit = best_pit(model, slopes, lambda cell: blocks.value(cell, None, factor))
    assert cells((shells.shell > 0) & (shells.shell <= shell)) == pit
    assert shells.blocks[shell - 1] == len(pit)
    assert shells.tonnes[shell - 1] == pytest.approx(model.tonnes[pit].sum())
    assert shells.etype_value[shell - 1] == pytest.approx(sum(blocks.value(c, None) for c in pit))
    assert shells.expected_value[shell - 1] == pytest.approx(sum(map(blocks.expected_value, pit)))


def test_a_pit_that_only_breaks_even_is_left():
    assert not planned(model_of(values=[[[[5.0]], [[-5.0]]]])).stochastic.phase.any()


LIMITS = [
    {"tonnes": 9e3},
    {"ore_tonnes": 4e3},
    {"tonnes": 8e3, "ore_tonnes": 3e3},
    {"tonnes": [2e3, 2e4, 5e3]},
    {"tonnes": [2e4, 4e3], "ore_tonnes": [2e3, 6e3]},
]


@settings(max_examples=35)
@given(studies(), st.sampled_from(LIMITS))
def test_phases_keep_their_limits_and_the_slope(case, limits):
    model, sections = case
    result = planned(model, **sections | {"phases": limits})
    phases = result.stochastic.phases
    for index in range(len(phases)):
        rock, ore = result.study.phases.limits(index)
        assert phases.tonnes[index] <= rock + 1e-6
        assert phases.ore.mean[index] <= ore + 1e-6
    for design in result.designs.values():
        assert not breaches(model, result.study.slopes, design.phase)
    assert cells(result.stochastic.phase) == cells(planned(model, **sections).stochastic.phase)


@settings(max_examples=60)
@given(studies())
def test_equal_phases_end_within_a_block_of_their_targets_and_keep_the_slope(case):
    model, sections = case
    result = planned(model, **sections)
    for design in result.designs.values():
        assert not breaches(model, result.study.slopes, design.phase)
    tonnes, count = result.stochastic.phases.tonnes, result.study.phases.count
    if result.stochastic.phase_blocks.sum() > 3 * count:
        targets = tonnes.sum() * np.arange(1, count + 1) / count
        assert tonnes.cumsum() == pytest.approx(targets, abs=model.tonnes.max())


@pytest.mark.parametrize("phases", [{"count": 7}, {"tonnes": 1.5e5, "ore_tonnes": 4e4}])
def test_large_jumps_are_split_on_the_slope(phases):
    model = deposit(3, (9, 20, 22), rotation=40.0)
    result = planned(model, phases=phases, slopes={"angle": [[0, 40], [180, 55]]})
    assert len(result.stochastic.phases) > 3
    assert not breaches(model, result.study.slopes, result.stochastic.phase)


def test_the_richest_rock_comes_first():
    result = planned(model_of(values=[[[[1.0, 9.0, 3.0, 7.0, 5.0, 2.0]]]]), phases={"count": 3})
    assert result.stochastic.phase.tolist() == [3, 1, 2, 1, 2, 3]


def test_an_ore_limit_does_not_strip_for_the_next_phase():
    values = np.full((1, 2, 1, 9), -1.0)
    values[0, 0, 0, [2, 6]] = 20, 10
    result = planned(model_of(values=values), phases={"ore_tonnes": 1000.0})
    assert result.stochastic.phases.cash.mean.tolist() == [17, 7]


@pytest.mark.parametrize("key", ["tonnes", "ore_tonnes"])
@pytest.mark.parametrize("limit", [20.0, [20.0, 1e9]])
def test_a_limit_too_small_to_use_is_named(key, limit):
    with pytest.raises(InputError, match="20e6") as caught:
        planned(deposit(), phases={key: limit})
    assert caught.value.setting == f"phases.{key}"


@pytest.mark.parametrize(
    ("cell", "edges"), [((2, 2, 2), None), ((2, 0, 2), "side"), ((1, 2, 3), "side")]
)
def test_touching_the_grid_is_reported(cell, edges):
    values = np.full((3, 5, 5), -1.0)
    values[cell] = 100
    warnings = " ".join(planned(model_of(values=[values])).warnings)
    assert (f"touches the grid's {edges}." in warnings) if edges else ("touches" not in warnings)


def test_touching_the_floor_is_reported():
    values = np.full((2, 5, 5), -1.0)
    values[0, 2, 2] = 100
    assert "touches the grid's floor." in planned(model_of(values=[values])).warnings[0]

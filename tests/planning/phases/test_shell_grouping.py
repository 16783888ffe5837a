from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

from mineplan_gui.planning.phases.shell_grouping import TINY_SHARE
from tests.planning.building import deposit, model_of, planned
from tests.planning.plainly import Blocks
from tests.planning.strategies import studies


def plain_npv(result, ends):
    shell, blocks = result.shells.shell, Blocks(result.model, result.study)
    phase = np.where((shell > 0) & (shell <= ends[-1]), np.searchsorted(ends, shell) + 1, 0)
    return blocks.npv(blocks.schedule(phase, [None]), None)


@settings(max_examples=30)
@given(studies())
def test_no_grouping_without_a_tiny_phase_has_a_better_npv(case):
    model, sections = case
    result = planned(model, **sections)
    shells, ultimate = result.shells, result.shells.factors.tolist().index(1) + 1
    if not shells.blocks[ultimate - 1]:
        return
    grown = np.flatnonzero(np.diff(shells.blocks[:ultimate], prepend=0))[:-1] + 1
    for count in range(result.study.phases.count, 0, -1):
        least = TINY_SHARE * shells.tonnes[ultimate - 1] / count
        groupings = [
            ends
            for earlier in combinations(grown, count - 1)
            for ends in [np.array([*earlier, ultimate])]
            if np.diff(shells.tonnes[ends - 1], prepend=0).min() >= least
        ]
        if groupings:
            break
    assert len(result.phase_shells) == count
    best = max(plain_npv(result, ends) for ends in groupings)
    assert result.conventional.npv.etype[0] == pytest.approx(best)
    assert shells.npvs["specified"][ultimate - 1] == pytest.approx(best)
    assert shells.npvs["worst"][-1] == pytest.approx(plain_npv(result, [len(shells)]))
    every = np.arange(1, len(shells) + 1)
    assert shells.npvs["best"][-1] == pytest.approx(plain_npv(result, every))


def in_shells(*sizes, **phases):
    """One bench whose shells add these numbers of blocks, each of 1,000 t."""
    factors = np.arange(1, len(sizes) + 1) / len(sizes)
    grades = np.repeat(10 / 9 / factors * 1.001, sizes).reshape(1, 1, 1, -1)
    return planned(model_of({"au": grades}), shells={"factors": factors.tolist()}, phases=phases)


def test_without_a_schedule_the_phases_are_as_even_as_can_be():
    assert in_shells(3, 3, 1, 4, 1, 6, count=3).conventional.phase_blocks.tolist() == [6, 6, 6]


def test_fewer_phases_are_better_than_a_tiny_one():
    result = in_shells(1, 20, 20, count=3)
    assert result.conventional.phase_blocks.tolist() == [21, 20]
    assert "has 2 of the 3 phases" in result.warnings[-1]


@pytest.mark.parametrize(
    ("sizes", "limits", "expected", "over"),
    [
        ((2, 2, 2, 2), {"tonnes": 4e3}, [4, 4], False),
        ((2, 2, 2, 2), {"ore_tonnes": [2e3, 6e3]}, [2, 6], False),
        ((1, 1, 9), {"tonnes": [2e3, 2e3, 9e3]}, [1, 1, 9], False),
        ((1, 1, 9, 2), {"tonnes": 3e3}, [2, 9, 2], True),
        ((5, 1), {"tonnes": [2e3, 9e3]}, [5, 1], True),
    ],
)
def test_limits_are_passed_only_where_a_shell_forces_it(sizes, limits, expected, over):
    result = in_shells(*sizes, **limits)
    assert result.conventional.phase_blocks.tolist() == expected
    assert any("limit per phase is passed" in warning for warning in result.warnings) == over


def test_shells_picked_by_hand_end_the_phases_and_may_pass_factor_one():
    result = planned(deposit(), shells={"factors": [0.6, 0.8, 1.5]}, phases={"shells": [2, 4]})
    assert result.phase_shells == (2, 4)
    expected = np.array([0, 1, 1, 2, 2])[result.shells.shell]
    assert np.array_equal(result.conventional.phase, expected)


def test_a_picked_shell_that_adds_nothing_makes_no_phase():
    result = in_shells(2, 0, 3, shells=[1, 2, 3])
    assert result.phase_shells == (1, 3)
    assert "add no rock" in result.warnings[-1]
    assert any("by hand hold no rock" in w for w in in_shells(0, 3, shells=[1]).warnings)

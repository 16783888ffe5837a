import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.planning.schedule.destinations import (
    CASH,
    FIRST_FEED,
    OVERFLOW,
    MinedOre,
    route_ore,
)
from mineplan_gui.progress import Progress


def routed(factors, base, rise, feed, capacities):
    """[block, path, column]. Margins are `base + factor * rise`, as [process, block]."""
    count, nothing = len(feed), np.zeros(base.shape)
    no_metal = np.zeros((0, *base.shape)), np.zeros((0, count))
    ore = MinedOre(np.arange(count + 1), feed, base + rise, base, rise, nothing, *no_metal)
    return route_ore(ore, capacities, factors, Progress())


def plainly_earned(feed, margins, capacities):
    left, room, earned = list(feed), list(capacities), 0.0
    for (process, block), margin in sorted(np.ndenumerate(margins), key=lambda offer: -offer[1]):
        taken = min(left[block], room[process]) if margin > 0 else 0.0
        left[block] -= taken
        room[process] -= taken
        earned += taken * margin
    return earned


def test_ore_that_is_turned_away_goes_to_its_next_best_process():
    margins, feed = np.array([[5.0, 9.0], [1.0, 2.0]]), np.array([10.0, 10.0])
    found = routed(np.ones(1), margins, 0 * margins, feed, np.array([14.0, 3.0]))[:, 0]
    assert found[:, FIRST_FEED:].T.tolist() == [[4, 10], [3, 0]]
    assert found[:, OVERFLOW].tolist() == [6, 0]


@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(1, 3), st.sampled_from([1, 7, 300]))
def test_many_prices_at_once_are_routed_as_each_alone(seed, processes, blocks):
    random = np.random.default_rng(seed)
    base = random.normal(-5, 5, (processes, blocks))
    rise, feed = random.uniform(0, 9, base.shape), random.uniform(0, 2, blocks)
    capacities = random.choice([0.0, blocks / 5, blocks / 2, np.inf], processes)
    factors = random.lognormal(0, 0.7, 8).round(1)
    wanted = [plainly_earned(feed, base + factor * rise, capacities) for factor in factors]
    found = routed(factors, base, rise, feed, capacities)[..., CASH].sum(axis=0)
    assert found == pytest.approx(wanted)

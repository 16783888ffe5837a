"""One period's routing, against sums by hand and against SciPy's linear programming."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from mineplan_gui.planning.schedule.destinations import (
    Parcels,
    Plant,
    Queue,
    Routing,
    dispatch,
    room_to_blend,
)


def routed(margins, tonnes, capacities, grades=(), limits=(), piles=(), stock=None, **by_process):
    """What is earned, the tonnes [destination, parcel], and the stock that is left.

    A limit is (process, element, sign, bound), and a pile (rehandling, capacity, lowest margin).
    """
    margins, count = np.array(margins, float), len(tonnes) + len(piles)
    traits = np.pad(np.vstack([margins, *grades]), ((0, 0), (0, len(piles)))).copy(order="C")
    process, element, sign, bound = np.array(limits, float).reshape(-1, 4).T.copy()
    rehandling, room, lowest = np.array(piles, float).reshape(-1, 3).T.copy()
    rows = {"capacities": capacities, "min_feeds": 0.0, "feed_targets": np.inf} | by_process
    plant = Plant(
        *(np.zeros((1, len(margins))) + each for each in rows.values()),
        *(process.astype(np.intp), len(margins) + element.astype(np.intp), sign, bound),
        *(rehandling, room, lowest, lowest),
    )
    ore = Parcels(
        np.append(tonnes, np.zeros(len(piles))), traits, np.ones((len(piles), count), bool)
    )
    stock = np.zeros((len(piles), len(traits) + 1)) if stock is None else np.array(stock, float)
    routing, allowed = Routing.empty(plant, count), np.ones((len(margins), count), bool)
    queue, blend = Queue.of(margins, margins > 0), room_to_blend(plant, count)
    return dispatch(ore, allowed, queue, plant, 0, stock, routing, blend), routing.sent, stock


def plainly_earned(feed, margins, capacities):
    left, room, earned = list(feed), list(capacities), 0.0
    for (process, block), margin in sorted(np.ndenumerate(margins), key=lambda offer: -offer[1]):
        taken = min(left[block], room[process]) if margin > 0 else 0.0
        left[block] -= taken
        room[process] -= taken
        earned += taken * margin
    return earned


def test_ore_that_is_turned_away_goes_to_its_next_best_process():
    _, sent, _ = routed([[5, 9], [1, 2]], [10, 10], [14, 3])
    assert sent.tolist() == [[4, 10], [3, 0]]


@settings(max_examples=40)
@given(st.integers(0, 999), st.integers(1, 3), st.sampled_from([1, 7, 300]), st.integers(0, 3))
def test_the_mine_and_the_stockpiles_are_served_by_margin_alike(seed, processes, blocks, piles):
    random = np.random.default_rng(seed)
    margins, tonnes = (
        random.normal(2, 5, (processes, blocks + piles)),
        random.uniform(0, 2, blocks + piles),
    )
    capacities = random.choice([0.0, blocks / 5, blocks / 2, np.inf], processes)
    stock = np.vstack([margins[:, blocks:] + 0.5, np.ones(piles)]).T * tonnes[blocks:, None]
    earned, _, _ = routed(
        margins[:, :blocks],
        tonnes[:blocks],
        capacities,
        piles=[(0.5, np.inf, 0)] * piles,
        stock=stock.copy(),
    )
    assert earned == pytest.approx(plainly_earned(tonnes, margins, capacities))


def test_a_stockpile_takes_its_range_and_a_full_one_passes_ore_down():
    piles = [(0, np.inf, 1.5), (0, 15, 4)]
    earned, sent, stock = routed([[9, 6, 5, 2, 1, -1]], [10] * 6, [10], piles=piles)
    assert earned == 90
    assert sent[1:, :6].tolist() == [[0, 0, 5, 10, 0, 0], [0, 10, 5, 0, 0, 0]]
    assert stock.tolist() == [[45, 15], [85, 15]]


def test_stock_comes_back_at_its_mean_and_makes_room_for_more():
    earned, sent, stock = routed([[9, 2]], [4, 20], [10], piles=[(1, 10, 0)], stock=[[50, 10]])
    assert earned == 4 * 9 + 6 * (5 - 1)
    assert sent.tolist() == [[4, 0, 6], [0, 6, 0]]
    assert stock[0] == pytest.approx([4 * 5 + 6 * 2, 10])


def test_beyond_its_target_a_process_gets_only_ore_that_would_be_dumped():
    _, sent, _ = routed(
        [[9, 4, 1]], [3, 5, 8], [10], piles=[(0, 99, 2)], stock=[[150, 50]], feed_targets=6
    )
    assert sent.tolist() == [[3, 3, 4, 0], [0, 2, 0, 0]]


def test_a_short_process_gets_the_ore_that_loses_least_by_it():
    margins = [[9, 5, 4, 1], [3, 4, 1, -1]]
    _, sent, _ = routed(margins, [10] * 4, [25, 50], min_feeds=[0, 12])
    assert sent.tolist() == [[10, 3, 5, 7], [0, 7, 5, 0]]


@settings(max_examples=150)
@given(st.integers(0, 9999), st.sampled_from([2, 5, 40, 400]), st.integers(1, 3), st.booleans())
def test_a_blend_is_the_best_that_a_linear_programme_finds(seed, blocks, elements, has_ties):
    random = np.random.default_rng(seed)
    grades, tonnes = random.lognormal(0, 0.6, (elements, blocks)), random.uniform(0, 2, blocks)
    grades = grades.round(0) if has_ties else grades
    margins, capacity = 3 * grades[0] - 1 - grades[-1] / 2, random.choice([0.3, 0.7, 5]) * blocks
    limits = [(0, e, -1, low) for e in range(elements) if (low := random.choice([0, 0.9, 1.2]))]
    limits += [(0, e, 1, random.uniform(1.2, 1.8)) for e in range(elements)]
    rows = [sign * (grades[e] - bound) for _, e, sign, bound in limits]
    bounds = np.column_stack([0 * tonnes, tonnes * (margins > 0)])
    best = linprog(-margins, [np.ones(blocks), *rows], [capacity, *[0] * len(rows)], bounds=bounds)
    earned, (sent,), _ = routed([margins], tonnes, [capacity], grades, limits)
    assert earned == pytest.approx(-best.fun, rel=1e-6, abs=1e-6)
    assert (np.array(rows) @ sent <= 1e-6).all()
    assert ((sent >= 0) & (sent <= tonnes)).all()


@pytest.mark.parametrize(("min_feed", "wanted"), [(0, [2, 4]), (10, [6, 4]), (99, [20, 4])])
def test_a_limit_on_grade_gives_way_only_to_the_minimum_feed(min_feed, wanted):
    dirty = {"grades": [[4.0, 1.0]], "limits": [(0, 0, 1, 2.0)]}
    _, (sent,), _ = routed([[9, 1]], [20, 4], [99], min_feeds=min_feed, **dirty)
    assert sent == pytest.approx(wanted)

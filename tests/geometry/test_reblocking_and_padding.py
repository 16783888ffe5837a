import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from tests.geometry.shaping import box, plane, said, shaped, tonnes_of, write_points
from tests.planning.building import model_of, planned

HERE = Path()


def test_nothing_asked_changes_nothing():
    model = box()
    assert shaped(model, HERE) is shaped(model, HERE, reblock=[1, 1, 1]) is model


@pytest.mark.parametrize("asked", [{"topography": "a"}, {"reblock": [2, 1, 1]}, {"padding": 1}])
def test_a_model_with_its_own_precedence_refuses(asked):
    with pytest.raises(InputError, match="own precedence") as caught:
        shaped(replace(box(), arcs=np.array([[0, 15]])), HERE, **asked)
    assert caught.value.setting == f"model.{next(iter(asked))}"


def test_a_size_in_place_of_a_count_and_padding_past_the_memory():
    with pytest.raises(InputError, match="not the new block's size"):
        shaped(box(), HERE, reblock=[20, 20, 10])
    with pytest.raises(InputError, match="GB of memory"):
        shaped(box((10, 100, 100)), HERE, reblock=[100, 100, 1], padding=1000)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.tuples(*[st.integers(1, 4)] * 3), st.booleans())
def test_each_merged_block_holds_what_its_parts_did(seed, factors, of_values):
    assume(max(factors) > 1)  # or the model comes back untouched, with its waste not yet valued
    random, shape = np.random.default_rng(seed), (4, 5, 7)
    data, tonnes = random.uniform(0, 3, (3, *shape)), random.uniform(1, 9, shape)
    rock, listed = random.random((2, *shape)) < 0.7
    given = {"values": data} if of_values else {"grades": {"au": data}}
    model = model_of(**given, tonnes=tonnes, rock=rock, listed=listed)
    found = shaped(model, HERE, 2.0, reblock=factors)
    held = np.where(listed, data, -2 * tonnes) if of_values else data * tonnes * listed
    wanted = np.zeros((4, *found.grid.shape))
    for z, y, x in np.argwhere(rock):
        parent = (z // factors[2], y // factors[1], x // factors[0])
        wanted[:, *parent] += [tonnes[z, y, x], *held[:, z, y, x]]
    merged = found.values if of_values else found.grades["au"] * found.tonnes[found.listed]
    totals = [found.tonnes, *map(found.on_grid, merged)]
    np.testing.assert_allclose(totals, wanted.reshape(4, -1), atol=1e-9)
    np.testing.assert_array_equal(found.rock, found.tonnes > 0)
    assert found.grid.size == tuple(10 * factor for factor in factors)


def test_other_columns_go_by_tonnage():
    columns = {
        "hardness": np.array([0.5, 2.5, np.nan, 4, np.nan]),
        "rock": np.array(["ox", "ox", "", "fresh", ""]),
    }
    model = replace(box((1, 1, 5), tonnes=np.array([1.0, 1, 9, 3, 1])), columns=columns)
    found = shaped(model, HERE, reblock=[4, 1, 1])
    np.testing.assert_array_equal(found.columns["hardness"], [3, np.nan])
    assert found.columns["rock"].tolist() == ["fresh", ""]
    assert "1 of 4 along x" in said(found)


def test_padding_leaves_the_blocks_where_they_were():
    rock = np.arange(3)[:, None, None] < np.array([[1, 2, 3], [2, 2, 2]])
    model = box((3, 2, 3), rock=rock, origin=(431000, 5846925, 9), size=(10, 20, 5), rotation=30)
    found = shaped(model, HERE, padding=2)
    assert found.grid.count == (7, 6, 3)
    centres = found.grid.centres(found.listed)
    np.testing.assert_allclose(centres, model.grid.centres(model.listed), rtol=0, atol=1e-6)
    benches = tonnes_of(found).sum(axis=0) / 1000
    assert benches.tolist() == [[1, 1, 1, 2, 3, 3, 3]] * 3 + [[2] * 7] * 3


@pytest.mark.parametrize(("mining_cost", "value"), [(2.0, -2000), (None, -1500)])
def test_padding_in_a_model_of_values(mining_cost, value):
    model = replace(model_of(values=[[[[9000, -1500]]]]), columns={"rock": np.array(["a", "b"])})
    found = shaped(model, HERE, mining_cost, padding=1)
    assert found.values.tolist() == [[value] * 5 + [9000, -1500] + [value] * 5]
    assert found.columns["rock"].tolist() == [""] * 5 + ["a", "b"] + [""] * 5
    assert found.has_filled_values


def test_padding_follows_the_topography_and_counts_merged_blocks(tmp_path):
    ground = write_points(tmp_path, plane(lambda x, y: 15 + x / 4))
    found = shaped(box((4, 1, 3)), tmp_path, topography=ground, padding=1, reblock=[2, 1, 4])
    assert (found.grid.origin, found.grid.count) == ((-20, -10, 0), (4, 3, 1))
    assert tonnes_of(found)[0] == pytest.approx(np.array([[2500, 3500, 4500, 2625]] * 3))


@pytest.mark.parametrize("angle", [30, 45, [[0, 60], [90, 35]]])
def test_the_padding_that_the_edge_warning_names_is_enough(angle):
    values = np.full((1, 5, 6, 7), -1.0)
    values[0, 1, 2, 1] = 1e6
    model, slopes = model_of(values=values, size=(10, 15, 10)), {"angle": angle}
    blocks = int(re.search(r"model.padding = (\d+)", planned(model, slopes=slopes).warnings[0])[1])

    def touches(padding):
        return "touches" in said(planned(shaped(model, HERE, padding=padding), slopes=slopes))

    assert not touches(blocks)
    assert isinstance(angle, list) or touches(blocks - 1)

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.planning.pit.constraints import slope_zones
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, model_of, planned, study_of


def with_columns(model, **per_cell):
    shape = model.grid.shape
    columns = {n: np.broadcast_to(c, shape).ravel()[model.listed] for n, c in per_cell.items()}
    return replace(model, columns=columns)


def section():
    """Five benches from elevation 100, with one rich block at the bottom; clay lies east of it."""
    values = np.full((1, 5, 1, 21), -1.0)
    values[0, 0, 0, 10] = 1000
    east = np.arange(21) >= 10
    model = model_of(values=values, origin=(0.0, 0.0, 100.0))
    return with_columns(model, Rock=np.where(east, "Clay", "granite"), code=east * 2.5)


def walls(**zones):
    mined = planned(section(), slopes={"zones": zones}).stochastic.phase.reshape(5, 21) > 0
    return mined[:, :10].sum(axis=1).tolist(), mined[:, 11:].sum(axis=1).tolist()


@pytest.mark.parametrize(
    "where",
    [
        {"column": "rock", "values": ["CLAY "]},
        {"column": "code", "values": 2.5},
        {"column": "code"},
    ],
)
def test_each_wall_takes_the_angle_of_its_own_rock(where):
    assert walls(clay={"angle": 26.5, **where}) == ([0, 1, 2, 3, 4], [0, 2, 4, 6, 8])


def test_elevations_pick_benches_by_their_centres():
    assert walls(top={"angle": 26.5, "above": 125}) == ([0, 1, 2, 4, 6],) * 2
    assert walls(deep={"angle": 26.5, "below": 125}) == ([0, 2, 3, 4, 5],) * 2


def test_a_block_in_two_zones_takes_the_flatter_whatever_their_order():
    flat, steep = {"angle": 26.5, "above": 125}, {"angle": 90, "above": 0}
    assert walls(a=flat, b=steep) == walls(a=steep, b=flat) == ([0, 0, 0, 2, 4],) * 2


def test_air_goes_with_the_rock_under_it():
    rock = np.array([[[1, 1]], [[0, 1]], [[0, 0]]], bool)
    model = with_columns(model_of(values=np.ones((1, 3, 1, 2)), rock=rock), weak=[1.0, 0.0])
    study = study_of(model, slopes={"zones": {"weak": {"angle": 30, "column": "weak"}}})
    zone_of_cell, angles = slope_zones(model, study.slopes)
    assert [angles[zone][0][1] for zone in zone_of_cell.ravel()] == [30, 45] * 3


def test_zones_and_forbidden_ground_pass_every_check():
    z, _, x = np.indices((4, 6, 7))
    model = deposit(shape=z.shape, realizations=2, hills=False, size=(10.0, 10.0, 6.0))
    model = with_columns(model, rock=(x + z) // 4 * 1.0, road=np.where(x == 5, "Yes", "no"))
    slopes = {
        "angle": 55,
        "zones": {
            "weak": {"angle": [[0, 25], [180, 40]], "column": "rock", "values": [0, 2]},
            "top": {"angle": 30, "above": 12},
        },
    }
    free = planned(model, slopes=slopes)
    slopes["no_mining"] = {"column": "road"}
    result = planned(model, slopes=slopes)
    assert 0 < result.stochastic.phase.astype(bool).sum() < free.stochastic.phase.astype(bool).sum()
    assert [check.outcome for check in check_result(result, Progress())] == ["passed"] * 6
    trespassing = check_result(replace(free, study=result.study), Progress())
    assert trespassing[2].outcome == "failed"
    too_steep = replace(planned(model, slopes={"angle": 55}), study=free.study)
    assert check_result(too_steep, Progress())[0].outcome == "failed"


def test_ore_under_the_slope_of_forbidden_ground_stays():
    for column, blocks in ((14, 0), (15, 25)):
        model = with_columns(section(), lease=(np.arange(21) == column) * 1.0)
        study = study_of(model, slopes={"no_mining": {"column": "lease"}})
        assert Mine.of(model, study).constraints.forbidden.sum() == 5
        result = planned(model, slopes={"no_mining": {"column": "lease"}})
        assert np.count_nonzero(result.stochastic.phase) == blocks
        assert np.count_nonzero(result.shells.shell) == blocks


def test_zones_too_large_for_the_memory_are_refused(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=1000))
    with pytest.raises(InputError, match=r"slopes\.zones: The slope zones would need"):
        walls(top={"angle": 26.5, "above": 125})


def test_a_zone_that_finds_no_block_is_warned_of():
    zones = {"clay": {"angle": 30, "column": "rock", "values": "caly"}}
    warnings = " ".join(planned(section(), slopes={"zones": zones}).warnings)
    assert 'No block has "caly"' in warnings
    assert 'zone "clay" has no block' in warnings


@pytest.mark.parametrize(
    ("zone", "message"),
    [
        ({"column": "rok"}, r'zones\.a\.column: .* Did you mean "Rock"'),
        ({"column": "rock"}, r"zones\.a\.values: .* Clay, granite"),
        ({"values": 1}, "no column"),
        ({}, "Say where the zone is"),
        ({"above": 200, "below": 100}, "Swap the two"),
    ],
)
def test_a_zone_that_cannot_be_placed_is_refused(zone, message):
    with pytest.raises(InputError, match=message):
        walls(a={"angle": 30, **zone})


def test_a_column_zone_warns_of_the_waste_that_it_cannot_hold():
    grades = np.zeros((1, 3, 5, 5))
    grades[0, 0, 2, 2] = 9.0
    model = replace(model_of({"au": grades}, listed=grades[0] > 0), columns={"soft": np.ones(1)})
    result = planned(model, slopes={"zones": {"soft": {"column": "soft", "angle": 30.0}}})
    assert any("95 % of the pits' blocks are waste" in warning for warning in result.warnings)

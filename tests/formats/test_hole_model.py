"""From the files of holes to a block model: grids, ground, domains, caps, limits and odd data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.model.drillholes import DISTANCE_COLUMN, estimate_column
from tests.geostats import truths
from tests.geostats.layered import GRID, VARIOGRAM, drilled


def own_model(folder, **columns):
    z, y, x = np.indices((4, 10, 10)).reshape(3, -1)
    blocks = {"x": 20 * x + 10, "y": 20 * y + 10, "z": 10 * z + 55, "sg": 2 + z / 10}
    blocks |= {"lith": np.where(z < 2, "FRESH", "Oxide"), "cu_ok": np.where(x, 1.5, -99)}
    pd.DataFrame(blocks | columns).to_csv(folder / "blocks.csv", index=False)
    return {"path": "blocks.csv", "density": "sg"}


def test_rock_lies_below_a_ground_through_the_collars(tmp_path):
    model = truths.simulated(drilled(tmp_path) | {"grid": GRID}, tmp_path)
    heights = 40 + model.tonnes.reshape(model.grid.shape).sum(axis=0) / (2.5 * 400)
    assert heights[1:-1, 1:-1] == pytest.approx(np.tile(93 + 2 * np.arange(8), (8, 1)))
    assert model.simulation.factors[0].variogram.nugget == pytest.approx(0.2)


def test_a_collar_underground_does_not_dent_the_ground(tmp_path):
    data = drilled(tmp_path) | {"grid": GRID}
    before = truths.simulated(data, tmp_path).tonnes
    with (tmp_path / "collars.csv").open("a") as collars:
        collars.write("UG1,105,105,50\n")
    assert truths.simulated(data, tmp_path).tonnes == pytest.approx(before)


def test_a_new_grid_has_room_for_a_wall_and_reaches_up_to_the_topography(tmp_path):
    corners = "x,y,z\n-900,-900,150\n900,-900,150\n-900,900,150\n900,900,150\n"
    (tmp_path / "ground.csv").write_text(corners)
    model = truths.simulated(drilled(tmp_path) | {"topography": "ground.csv"}, tmp_path)
    low, high = np.array(model.grid.origin), model.grid.origin + model.grid.extent
    assert (low[:2] < 20 - 45).all()
    assert (high[:2] > 180 + 45).all()
    assert (low[2] < 40, high[2]) == (True, 150)
    assert model.rock.all()


def test_rock_far_from_any_hole_is_waste(tmp_path):
    grid = GRID | {"rotation": 30}
    model = truths.simulated(drilled(tmp_path) | {"grid": grid}, tmp_path, max_distance=25.0)
    cells = np.flatnonzero(model.rock)
    offsets = model.grid.centres(cells)[:, None] - model.simulation.composites.centres
    distances = np.linalg.norm(offsets, axis=2).min(axis=1)
    assert model.listed.tolist() == cells[distances <= 25].tolist() != cells.tolist()
    assert model.columns[DISTANCE_COLUMN] == pytest.approx(distances[distances <= 25], abs=0.051)


def test_domains_of_the_planners_model_are_simulated_apart(tmp_path):
    found = []
    for rich in (5.0, 8.0):
        data = drilled(tmp_path, rich) | own_model(tmp_path) | {"grades": {"cu": "cu_ok"}}
        found.append(model := truths.simulated(data, tmp_path, domain="rock"))
        is_fresh = model.columns["lith"] == "FRESH"
        assert model.grades["cu"][:, is_fresh] == pytest.approx(rich, rel=0.2)
        assert model.grades["cu"][:, ~is_fresh] == pytest.approx(0.5, rel=0.2)
    assert np.array_equal(*(each.grades["cu"][:, ~is_fresh] for each in found))
    assert model.tonnes.sum() == pytest.approx(100 * 4000 * (2 + 2.1 + 2.2 + 2.3))
    assert np.isnan(model.columns[estimate_column("cu")]).sum() == 40
    assert not model.warnings


def test_blocks_of_a_domain_without_holes_are_named_and_waste(tmp_path):
    lith = np.repeat(["fresh", "fresh", "oxide", "dump"], 100)
    model = truths.simulated(
        drilled(tmp_path) | own_model(tmp_path, lith=lith), tmp_path, domain="rock"
    )
    assert (model.etype_grades["cu"] == 0).tolist() == (lith == "dump").tolist()
    assert "dump (100)" in model.warnings[-1]


def test_a_new_grid_takes_the_domain_of_the_nearest_composite(tmp_path):
    model = truths.simulated(drilled(tmp_path) | {"grid": GRID}, tmp_path, domain="rock")
    is_fresh = model.columns["rock"] == "Fresh"
    assert (is_fresh == (model.etype_grades["cu"] > 2)).all()
    assert model.grid.centres(model.listed[is_fresh])[:, 2].max() <= 75


def test_a_share_of_ore_dilutes_the_simulated_grades(tmp_path):
    data = drilled(tmp_path) | own_model(tmp_path, ore=np.full(400, 25))
    whole, part = (truths.simulated(data | more, tmp_path) for more in ({}, {"ore_share": "ore"}))
    assert part.grades["cu"] == pytest.approx(whole.grades["cu"] / 4, abs=1e-4)


def test_a_cap_bounds_the_grades_and_tells_the_metal_lost(tmp_path):
    data = drilled(tmp_path) | {"grid": GRID}
    free, model = truths.simulated(data, tmp_path), truths.simulated(data, tmp_path, cap=2)
    before, after = free.simulation.populations[0], model.simulation.populations[0]
    assert model.grades["cu"].max() <= 2 < free.grades["cu"].max()
    assert (after.capped, before.metal_lost) == (50, 0)
    assert after.metal_lost == pytest.approx(1 - after.declustered_mean / before.declustered_mean)


@pytest.mark.parametrize(
    ("changes", "setting", "words"),
    [
        ({"grid": GRID | {"origin": [5000, 0, 40]}}, "simulation.max_distance", "x 20 to 180"),
        ({"grid": GRID | {"origin": [0, 0, 400]}}, "grid.origin", "below the grid's floor"),
        ({"grid": {"size": [0.05, 0.05, 0.05]}}, "grid", "500,000,000 cells"),
        ({"simulation": {"realizations": 1001}}, "simulation.realizations", "at most 1000"),
        ({"simulation": {"cap": {"zn": 1}}}, "simulation.cap.zn", "no grades"),
        ({"simulation": {"sead": 1}}, "simulation.sead", '"seed"'),
        ({"simulation": {"variogram": {"cv": VARIOGRAM}}}, "simulation.variogram.cv", "cu"),
        (
            {"simulation": {"variogram": VARIOGRAM | {"second_sill": 1}}},
            "simulation.variogram.cu",
            "second_ranges",
        ),
        ({"density": "sg"}, "density", "no block model"),
        ({"drillholes": None, "simulation": {}}, "drillholes", "no holes"),
    ],
)
def test_what_cannot_be_simulated_is_refused(changes, setting, words, tmp_path):
    with pytest.raises(InputError, match=words) as raised:
        truths.simulated(drilled(tmp_path) | {"grid": GRID} | changes, tmp_path)
    assert raised.value.setting.removeprefix("model.") == setting


def test_too_many_blocks_or_too_little_memory_is_refused_first(tmp_path, monkeypatch):
    data = drilled(tmp_path) | {"grid": GRID}
    monkeypatch.setattr("mineplan_gui.parallel.memory.free_bytes", lambda: 5_000_000)
    with pytest.raises(InputError, match=r"1,000 realizations of \d+ blocks would need"):
        truths.simulated(
            data
            | own_model(tmp_path)
            | {"grid": {}, "drillholes": data["drillholes"] | {"grades": {"cu": "cu", "b": "cu"}}},
            tmp_path,
            realizations=1000,
        )
    monkeypatch.setattr("mineplan_gui.geostats.realizations.MOST_BLOCKS", 100)
    with pytest.raises(InputError, match="at most 100 can be simulated"):
        truths.simulated(data, tmp_path)


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_odd_data_gives_grades_within_its_own_range(seed, tmp_path_factory):
    """A lone hole, twins, constant or barren grades, and an element that was hardly assayed."""
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("odd")
    holes, each = rng.choice([1, 2, 3, 12]), rng.choice([1, 2, 50 if seed % 4 == 0 else 4])
    plan = rng.integers(0, rng.choice([1, 3, 60], 2), (holes, 2)) * 3.0
    collars = pd.DataFrame({"hole": range(holes), "x": plan[:, 0], "y": plan[:, 1], "z": 100.0})
    tops, count = np.tile(np.arange(each) * 5.0, holes), holes * each
    cu = rng.lognormal(0, rng.choice([0, 2]), count) * (rng.random(count) < rng.choice([0, 0.3, 1]))
    mo = np.where(
        rng.random(count) < rng.choice([0.05, 1]), cu if seed % 2 else rng.random(count), np.nan
    )
    mo[0] = cu[0]
    assays = {
        "hole": np.repeat(range(holes), each),
        "from": tops,
        "to": tops + 5,
        "cu": cu,
        "mo": mo,
    }
    collars.to_csv(folder / "c.csv", index=False)
    pd.DataFrame(assays | {"zone": rng.choice(["a", "b"], count)}).to_csv(
        folder / "a.csv", index=False
    )
    tables = {"collars": "c.csv", "assays": "a.csv", "grades": {"cu": "cu", "mo": "mo"}}
    data = {"drillholes": tables | {"composite": 5}, "grid": {"size": [30, 30, 20]}}
    model = truths.simulated(data, folder, realizations=2, domain=[None, "zone"][seed % 3 == 0])
    for name, grades in (("cu", cu), ("mo", mo)):
        assert (
            0 <= model.grades[name].min() <= model.grades[name].max() <= np.nanmax(grades) * 1.001
        )
    assert (model.grades["cu"].max() > 0) == (cu.max() > 0)

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.reading import as_csv, box, read, refusal

GRID = {"size": [10, 10, 10], "count": [4, 3, 2]}
NUMBERS = [list(range(24))]


def shuffled(rows, seed=0):
    return [rows[n] for n in np.random.default_rng(seed).permutation(len(rows))]


@pytest.mark.parametrize(
    "header",
    [
        "Local X (mine),Local Y (mine),Local Z (mine)",
        "mine_easting,mine_northing,korkeus",
        "X,Y,Höjd",
    ],
)
def test_headings_that_hint_at_their_axes(tmp_path, header):
    model = read(tmp_path, as_csv(f"{header},au", shuffled(box())), grid=GRID)
    assert model.grades["au"].tolist() == NUMBERS
    assert "were taken as x, y, z" in model.warnings[0]


@settings(max_examples=25)
@given(order=st.permutations(range(6)), seed=st.integers(0, 99), share=st.floats(0.4, 1))
def test_coordinates_are_told_from_codes_in_any_order(tmp_path_factory, order, seed, share):
    random = np.random.default_rng(seed)
    rows = [[*row, random.integers(1, 5), random.integers(0, 2)] for row in box(9, 7, 5)]
    rows = shuffled(rows, seed)[: int(share * len(rows))]
    names = ["grid x pos", "grid y pos", "korkeus", "au", "litho", "oxide"]
    text = as_csv(",".join(names[n] for n in order), [[row[n] for n in order] for row in rows])
    model = read(tmp_path_factory.mktemp("model"), text, absent="air")
    assert model.grades["au"][0].tolist() == model.listed.tolist() == sorted(r[3] for r in rows)


@pytest.mark.parametrize("grid", [{}, GRID])
def test_unclear_columns_are_asked_about_and_never_placed_by_order(tmp_path, grid):
    error = refusal(tmp_path, as_csv("itä,pohjoinen,korkeus,au", shuffled(box())), grid=grid)
    assert (error.setting, '"itä", "pohjoinen" and "korkeus"' in error.cause) == (
        "model.centres",
        True,
    )
    assert read(tmp_path, centres=[1, 2, 3]).grades["au"].tolist() == NUMBERS


def test_unclear_columns_that_confirm_the_order_of_a_given_grid(tmp_path):
    model = read(tmp_path, as_csv("a,b,c,au", box()), grid=GRID)
    assert model.grades["au"].tolist() == NUMBERS
    assert "placed by their order" in model.warnings[0]


def test_a_rotated_grid_with_unknown_headings(tmp_path):
    cos, sin = np.cos(0.4), np.sin(0.4)
    rows = [[cos * x + sin * y, cos * y - sin * x, z, n] for x, y, z, n in shuffled(box())]
    assert refusal(tmp_path, as_csv("a,b,c,au", rows)).setting == "model.centres"
    assert '"a", "b" and "c" are coordinates' in read(tmp_path, grid=GRID).warnings[0]
    model = read(tmp_path, as_csv("mine x,mine y,mine z,au", rows))
    assert model.grades["au"].tolist() == NUMBERS


def test_a_row_number_before_the_coordinates_of_a_file_without_a_header(tmp_path):
    rows = [[n, *row] for n, row in enumerate(shuffled(box()))]
    model = read(tmp_path, as_csv("", rows), grades={"au": 5})
    assert model.grades["au"].tolist() == NUMBERS
    assert "columns 2, 3 and 4" in model.warnings[0]


@pytest.mark.parametrize(
    "header", ["Y (ppm),X,Y,Z,au", "Y,EAST,NORTH,RL,au", "Y,X,Y,Z,au\nppm,m,m,m,g/t"]
)
def test_yttrium_is_no_coordinate(tmp_path, header):
    model = read(tmp_path, as_csv(header, [[30 + row[3] % 7, *row] for row in box()]))
    assert model.grades["au"].tolist() == NUMBERS


@pytest.mark.parametrize(
    ("heading", "z_down"), list(itertools.product(["BENCH", "Level", "IZ"], [False, True]))
)
def test_bench_numbers(tmp_path, heading, z_down):
    rows = [[x, y, 2 - z // 10 if z_down else 1 + z // 10, n] for x, y, z, n in box()]
    assert refusal(tmp_path, as_csv(f"x,y,{heading},au", rows)).setting == "model.grid.size"
    model = read(tmp_path, grid={"size": [10, 10, 6], "origin": [0, 0, 300], "z_down": z_down})
    assert (model.grid.count, model.grades["au"].tolist()) == ((4, 3, 2), NUMBERS)


def test_elevations_in_ones_are_doubted(tmp_path):
    model = read(tmp_path, as_csv("x,y,z,au", [[x, y, z // 10, n] for x, y, z, n in box()]))
    assert model.grid.size[2] == 1
    assert "numbers the benches" in model.warnings[0]


def test_a_level_that_is_an_elevation(tmp_path):
    model = read(tmp_path, as_csv("x,y,level,au", box()))
    assert (model.grid.size, model.warnings) == ((10, 10, 10), ())


@pytest.mark.parametrize("size", [2.5, 3.125, 6.25, 7.5, 12.5, 7.62])
@pytest.mark.parametrize("north", [4_000_000, 7_000_000.3, 9_000_000])
def test_single_precision(tmp_path, size, north):
    size *= 2 if size < 5 and north > 8e6 else 1
    rows = [
        [500_000 + size * x / 10, f"{np.float32(north + size * y / 10):.3f}", z, n]
        for x, y, z, n in box(3, 14, 2)
    ]
    model = read(tmp_path, as_csv("x,y,z,au", rows))
    assert model.grid.size == pytest.approx((size, size, 10))
    assert model.grades["au"].tolist() == [list(range(84))]

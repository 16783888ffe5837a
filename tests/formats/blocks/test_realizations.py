import numpy as np
import pytest

from tests.formats.reading import as_csv, box, read, refusal

NUMBERS = (1, 2, 10)
GRADES = [list(range(100 * number, 100 * number + 24)) for number in NUMBERS]
DROP = {"stray_rows": "drop"}


def numbered():
    return [[*row[:3], 100 * number + row[3], number] for number in NUMBERS for row in box()]


@pytest.mark.parametrize("label", ["{}", "sim_{}"])
@pytest.mark.parametrize("seed", [None, 1])
def test_rows_with_a_realization_number(tmp_path, label, seed):
    rows = [[*row[:4], label.format(row[4]), f"r{row[3] % 100}"] for row in numbered()]
    if seed:
        np.random.default_rng(seed).shuffle(rows)
    model = read(tmp_path, as_csv("x,y,z,au,Realization,rock", rows))
    assert model.grades["au"].tolist() == GRADES
    assert model.columns["rock"].tolist() == [f"r{cell}" for cell in range(24)]
    assert model.warnings == ()


def test_a_number_under_another_heading(tmp_path):
    text = as_csv("x,y,z,au,draw", sorted(numbered()))
    assert refusal(tmp_path, text).setting == "model.realization"
    assert read(tmp_path, realization="draw").grades["au"].tolist() == GRADES


def test_a_domain_named_like_a_realization(tmp_path):
    model = read(tmp_path, as_csv("x,y,z,au,scenario", [[*row, row[3] % 2] for row in box()]))
    assert (model.realizations, list(model.columns)) == (1, ["scenario"])


@pytest.mark.parametrize("header", ["x,y,z,au", ""])
def test_the_same_centres_stacked(tmp_path, header):
    rows = [row[:4] for row in numbered()]
    rows[24:48] = rows[24:48][::-1]
    model = read(tmp_path, as_csv(header, rows), grades={"au": 4})
    assert model.grades["au"].tolist() == GRADES
    assert "3 times over" in model.warnings[-1]


@pytest.mark.parametrize("header", ["x,y,z,au,real", "x,y,z,au,other"])
@pytest.mark.parametrize("reading", [{}, DROP])
def test_a_last_realization_cut_short(tmp_path, header, reading):
    error = refusal(tmp_path, as_csv(header, numbered()[:-2]), reading=reading)
    assert error.line == 71
    assert "lacks 2 blocks that realization 1 has on lines 24, 25" in error.cause


def test_a_row_dropped_from_one_realization_is_missing_there(tmp_path):
    rows = numbered()
    rows[30][0] += 3
    assert refusal(tmp_path, as_csv("x,y,z,au,real", rows)).line == 32
    model = read(tmp_path, reading=DROP)
    assert model.grades["au"][:, 6].tolist() == [106, 0, 1006]
    assert model.tallies[0].missing == 1


def test_files_with_unlike_numbers_of_realizations(tmp_path):
    (tmp_path / "a.csv").write_text(as_csv("x,y,z,au,t", [[*r[:4], 10] for r in numbered()[:24]]))
    (tmp_path / "b.csv").write_text(as_csv("x,y,z,au,t", [[*r[:4], 40] for r in numbered()[24:]]))
    model = read(tmp_path, path="*.csv", tonnage="t")
    assert model.grades["au"].tolist() == GRADES
    assert model.tonnes.tolist() == [30] * 24


@pytest.mark.parametrize("count", [1000, 10_001])
def test_the_most_realizations(tmp_path, count):
    text, grid = "au\n" + "1\n2\n" * count, {"size": [5, 5, 5], "count": [2, 1, 1]}
    if count == 1000:
        assert read(tmp_path, text, grid=grid).realizations == 1000
    else:
        assert "at most 10,000" in refusal(tmp_path, text, grid=grid).cause

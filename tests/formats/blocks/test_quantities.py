"""Units, metal, missing codes and tallies, against sums by hand."""

import pytest

from mineplan_gui.model.block_model import Tally
from tests.formats.reading import as_csv, box, read, refusal

TWO_BLOCKS = "x,y,z,au,w\n5,5,5,{},{}\n15,5,5,{},{}\n"


@pytest.mark.parametrize(
    ("setting", "number", "unit", "tonnes"),
    [
        ("density", 2.5, "t/m3", 2.5 * 28.316847),
        ("density", 2500, "kg/m3", 2.5 * 28.316847),
        ("density", 0.08, "short ton/ft3", 80 * 0.90718474),
        ("density", 160, "lb/ft3", 80 * 0.90718474),
        ("density", 12.5, "ft3/short ton", 80 * 0.90718474),
        ("tonnage", 80, "short ton", 80 * 0.90718474),
    ],
)
def test_blocks_of_a_thousand_cubic_feet(tmp_path, setting, number, unit, tonnes):
    text = as_csv("x,y,z,au,w", [[*row, number] for row in box()])
    for given in (number, "w"):
        model = read(tmp_path, text, units={"length": "ft", setting: unit}, **{setting: given})
        assert model.tonnes == pytest.approx([tonnes] * 24)
    assert (model.grid.unit, model.grid.size) == ("ft", (10, 10, 10))
    assert model.tallies[1].mean == pytest.approx(number)


@pytest.mark.parametrize(("unit", "grade"), [("g/t", 0.02), ("%", 2), ("oz/ton", 0.0181436948)])
def test_metal_quantities(tmp_path, unit, grade):
    text = TWO_BLOCKS.format(20, 1000, 20, 500)
    model = read(tmp_path, text, tonnage="w", grades_as="metal", grade_units={"au": unit})
    assert model.grades["au"][0] == pytest.approx([grade, 2 * grade])


def test_missing_codes_of_ones_own(tmp_path):
    text = TWO_BLOCKS.format(9999, 9999, 3, 2)
    model = read(tmp_path, text, reading={"missing": [9999]})
    assert model.grades["au"].tolist() == [[0, 3]]
    assert str(model.columns["w"].tolist()) == "[nan, 2.0]"
    valued = read(tmp_path, None, 1.0, value="au", reading={"missing": [9999]})
    assert valued.values.tolist() == [[-2000, 3]]


def test_tallies_are_of_the_file(tmp_path):
    text = "x,y,z,au_1,au_2,cu,sg\n5,5,5,-99,4,1,2\n15,5,5,-1,3,2,\n"
    model = read(tmp_path, text, grades={"au": "au_*", "cu": "cu"}, density="sg")
    assert model.tallies == (
        Tally("au", known=3, missing=1, low=-1, mean=2, high=4),
        Tally("cu", known=2, missing=0, low=1, mean=1.5, high=2),
        Tally("density", known=1, missing=1, low=2, mean=2, high=2, unit="t/m3"),
    )
    assert model.grades["cu"].tolist() == [[1, 2], [1, 2]]


def test_an_impossible_number_names_its_line(tmp_path):
    rows = box()[::-1]
    rows[3][3] = 1e30
    assert refusal(tmp_path, as_csv("x,y,z,au", rows)).line == 5
    assert read(tmp_path, reading={"missing": [1e30]}).tallies[0].missing == 1


def test_a_vanishing_weight_gives_no_infinite_grade(tmp_path):
    text = TWO_BLOCKS.format(20, 1e-320, 20, 500)
    assert read(tmp_path, text, tonnage="w", grades_as="metal").grades["au"].tolist() == [[0, 0.04]]
    model = read(tmp_path, density="w", units={"density": "ft3/short ton"}, absent="air")
    assert model.rock.tolist() == [False, True]

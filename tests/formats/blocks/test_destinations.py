import numpy as np
import pytest

from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing.column_guesses import guess_roles
from mineplan_gui.project.importing.draft_settings import Role, first_draft
from tests.formats.reading import as_csv, box, read
from tests.shared_data import shared_file


def values(folder, header, *rows, **settings):
    text = as_csv(
        f"x,y,z,{header}", [[*at[:3], *row] for at, row in zip(box(), rows, strict=False)]
    )
    grid = {"size": [10, 10, 10]}
    return read(folder, text, grid=grid, **settings).values.tolist()


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("value_mill,value_leach,value_waste", "value_mill"),
        ("MillValue,LeachValue,WasteValue", "*Value"),
        ("Economic Value Process 1,Economic Value Process 2,Economic Value Waste", "*Process 1"),
    ],
)
def test_the_best_destination_is_kept(tmp_path, header, value):
    rows = [(90, 40, -5), (-9, 12, -5), (-30, -8, -5), ("", "", -5)]
    assert values(tmp_path, header, *rows, value=value) == [[90, 12, -5, -5]]


def test_destinations_by_the_setting(tmp_path):
    rows = [(90, -5), (-9, -5)]
    assert values(tmp_path, "a,b", *rows, value=["a", "b"], values_as="destinations") == [[90, -5]]
    given = {"value": "v_mill", "values_as": "realizations"}
    assert values(tmp_path, "v_mill,v_waste", *rows, **given) == [[90, -9]]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("v_mill {1},v_mill {2},v_waste", [(90, -7, -5), (-9, 3, -5)]),
        ("v_mill_1,v_mill_2,v_waste_1,v_waste_2", [(90, -7, -5, -5), (-9, 3, -5, -5)]),
    ],
)
def test_each_realization_has_its_own_best(tmp_path, header, rows):
    assert values(tmp_path, header, *rows, value="v_mill*") == [[90, -5], [-5, 3]]


def test_a_zero_for_cannot_be_milled_is_no_free_waste(tmp_path):
    assert values(tmp_path, "v_ore,v_waste", (90, -5), (0, -5), value="v_ore") == [[90, -5]]
    rows = [(90, 0), (-2, 0), (0, -5)]
    assert values(tmp_path, "v_ore,v_waste", *rows, value="v_ore") == [[90, -2, -5]]


def test_tonnes_of_waste_are_no_value(tmp_path):
    assert values(tmp_path, "mill,waste", (90, 0), (-9, 2000), value="mill") == [[90, -9]]


def test_a_destination_taken_out_in_the_dialog_stays_out(tmp_path):
    values(tmp_path, "value_mill,value_waste", (90, -5), (-9, -5), value="value_mill")
    _, draft = first_draft([tmp_path / "model.csv"])
    table = read_table(tmp_path / "model.csv", draft.options.reading, Progress())
    draft = guess_roles(draft, table)
    assert (draft.columns("value"), draft.study(table).model.values_as) == ([3, 4], "auto")
    assert draft.with_role([4], Role()).study(table).model.values_as == "realizations"


def test_marvin(tmp_path):
    path = shared_file("files/marvin-indices.csv")
    model = read(tmp_path, path=str(path), value="economic value process", grid={"size": [30] * 3})
    both = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(6, 7))
    assert model.values.sum() == pytest.approx(both.max(axis=1).sum())


def two_columns(header, *, are_simulated):
    rng = np.random.default_rng(0)
    one = rng.lognormal(4, 1, 24)
    other = rng.lognormal(4, 1, 24) if are_simulated else 0.6 * one + 20
    return header, *zip(one - 60, other - 60, [-15] * 24, strict=True)


@pytest.mark.parametrize("place", ["ORE", "MILL"])
def test_numbered_values_that_are_shuffled_are_realizations(tmp_path, place):
    table = two_columns(f"VAL_{place}1,VAL_{place}2,VAL_WASTE", are_simulated=True)
    expected = np.maximum(np.array(table[1:])[:, :2].T, -15)
    assert values(tmp_path, *table, value=f"VAL_{place}*") == pytest.approx(expected)


def test_two_mills_are_destinations(tmp_path):
    table = two_columns("VAL_MILL1,VAL_MILL2,VAL_WASTE", are_simulated=False)
    expected = np.max(table[1:], axis=1)[np.newaxis]
    assert values(tmp_path, *table, value="VAL_MILL*") == pytest.approx(expected)


@pytest.mark.parametrize(
    "header", ["OREVAL,WSTVAL", "cash_sulphide,cash_dump", "margin_CIP,margin_waste"]
)
def test_other_words_for_values_and_places(tmp_path, header):
    assert values(tmp_path, header, (90, -5), (-9, -5), value=header.split(",")[0]) == [[90, -5]]


def test_a_code_closes_a_destination(tmp_path):
    rows = [(90, -500), (-99, -500), (-99, -500)]
    assert values(tmp_path, "v_mill,v_waste", *rows, value="v_mill") == [[90, -500, -500]]


@pytest.mark.parametrize("value", ["value_north", ["value_north", "value_tolling"]])
def test_values_by_unknown_places_name_the_setting(tmp_path, value):
    text = as_csv("x,y,z,value_north,value_tolling", [[*r[:3], r[3] - 9, 9 - r[3]] for r in box()])
    (warning,) = read(tmp_path, text, value=value).warnings
    assert "value_tolling" in warning
    assert 'model.values_as = "destinations"' in warning

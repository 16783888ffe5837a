from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables import fast_csv, text_file
from tests.formats.reading import as_csv
from tests.formats.tables.writing import CSV, NAMES, ROWS, refused, rows_in, table_of
from tests.formats.test_damaged_files import damaged

HEADER, BODY = CSV.split("\n", 1)
LEAPFROG = """# model.csv
#   azimuth: 30 degrees (rotate clockwise around the Z axis when looking down)
#   dip: {} degrees (then rotate around the X' axis down from the horizontal plane)
#   parent block size: 25 25 12.5
#   size in parent blocks: 2 1 1 = 2
#   minimum corner: 11535 99020 -700
"""


def outcome(folder, content):
    try:
        table = table_of(folder, content)
    except InputError as error:
        return str(error)
    return table.names, repr(rows_in(table)), table.lines.tolist(), table.faults


@settings(max_examples=150)
@given(
    damaged(
        CSV.encode(),
        f"Title\n{CSV}".replace("\n", "\r\n").encode("utf-8-sig"),
        as_csv("rock;au", [[f'"{row[4]}";{row[0]},5'] for row in ROWS]).encode(),
        b"1.5\n-2\n" * 20,
    )
)
def test_the_quick_reader_agrees_with_the_careful_one(tmp_path_factory, content):
    folder = tmp_path_factory.getbasetemp()
    with patch.object(fast_csv, "_CHUNK_BYTES", 150):
        quick = outcome(folder, content)
    with patch.object(text_file, "read_clean", return_value=None):
        assert quick == outcome(folder, content)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_clean_files_take_the_quick_way(tmp_path, monkeypatch, end):
    monkeypatch.setattr(text_file, "decode_text", None)
    monkeypatch.setattr(fast_csv, "_CHUNK_BYTES", 400)
    # Rows that shorten outgrow the room first made for them.
    rows = [[*row[:4], row[4] * 9] for row in ROWS] + ROWS * 9
    text = f"\ufeff# note\n{as_csv(HEADER, rows)}\n".replace("\n", end)
    table = table_of(tmp_path, text)
    assert (rows_in(table), table.lines.tolist()) == (rows, list(range(3, 243)))


@pytest.mark.parametrize(
    ("field", "decimal", "value"),
    [
        ("1,500", "comma", 1.5),
        ("1,500", "point", 1500),
        ("1.500", "comma", 1500),
        ("1.500", "point", 1.5),
    ],
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_the_decimal_setting(tmp_path, delimiter, field, decimal, value):
    text = f'x;au\n1;"{field}"\n2;"{field}"\n'.replace(";", delimiter)
    assert rows_in(table_of(tmp_path, text, decimal=decimal)) == [[1, value], [2, value]]


def test_doubt_names_the_decimal_setting(tmp_path):
    with pytest.raises(InputError, match=r"model\.reading\.decimal"):
        table_of(tmp_path, 'x,au\n1,"1,500"\n').numbers(1)
    assert refused(tmp_path, "1,5\n2,5\n").setting == "model.reading.decimal"
    assert rows_in(table_of(tmp_path, "1,5\n2,5\n", decimal="comma")) == [[1.5], [2.5]]
    assert rows_in(table_of(tmp_path, "1,5\n2,5\n", decimal="point")) == [[1, 5], [2, 5]]


def test_the_encoding_setting(tmp_path):
    content = CSV.replace("oxide", "złoże").encode("cp1250")
    assert "model.reading.encoding" in table_of(tmp_path, content).warnings[0]
    table = table_of(tmp_path, content, encoding="cp1250")
    assert (table.columns[4][1], table.warnings) == ("złoże", ())
    assert refused(tmp_path, content, encoding="utf-8").line == 3
    for unknown in ("cp125", "hex", "a\0"):
        assert refused(tmp_path, content, encoding=unknown).setting == "model.reading.encoding"


@pytest.mark.parametrize("lost", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(
    "text", [CSV, as_csv("x,y,z,au", [row[:4] for row in ROWS])], ids=["text", "number"]
)
def test_a_file_cut_inside_its_last_field(tmp_path, text, lost):
    warnings = table_of(tmp_path, text[:-lost]).warnings
    assert ["line 25 has no line end" in warning for warning in warnings] == [True] * (lost > 1)


def test_leapfrog(tmp_path):
    grid = table_of(tmp_path, LEAPFROG.format(0) + CSV).grid
    assert (grid.origin, grid.size) == ((11535, 99020, -700), (25, 25, 12.5))
    assert (grid.count, grid.rotation) == ((2, 1, 1), 30)
    error = refused(tmp_path, LEAPFROG.format(15) + CSV)
    assert ("tilted" in error.cause, error.line) == (True, 3)
    assert table_of(tmp_path, f"# dip: 60\n{CSV}").row_count == 24


def test_datamine(tmp_path):
    header = "XC,YC,ZC,XMORIG,YMORIG,ZMORIG,NX,NY,NZ"
    rows = [[*row[:3], 0, 0, 0, 6, 5, 4] for row in ROWS]
    grid = table_of(tmp_path, as_csv(header, rows)).grid
    assert (grid.origin, grid.count, grid.size) == ((0, 0, 0), (6, 5, 4), None)

    header += ",X0,Y0,Z0,ANGLE1,ROTAXIS1"
    table = table_of(tmp_path, as_csv(header, [[*row, 5000, 8000, 100, 90, 3] for row in rows]))
    assert (table.grid.origin, table.grid.rotation) == ((5000, 8000, 100), 90)
    world = [[5000 + y, 8000 - x, 100 + z] for x, y, z, *_ in ROWS]
    np.testing.assert_allclose(np.transpose(table.columns[:3]), world)
    converted = [[*centre, *rows[0][3:], 5000, 8000, 100, 90, 3] for centre in world]
    assert rows_in(table_of(tmp_path, as_csv(header, converted))) == converted
    assert "tilted" in refused(tmp_path, as_csv(header, [[*r, 0, 0, 0, 20, 1] for r in rows])).cause


@pytest.mark.parametrize(
    "under",
    [
        "Variable descriptions:,,,gold,rock\nVariable types:,,,float,name\n"
        "Variable defaults:,,,-99,air",
        "east,north,up,gold grade,\ndouble,double,double,float,name\n,,,-99,air",
    ],
)
def test_vulcan(tmp_path, under):
    table = table_of(tmp_path, f"{HEADER}\n{under}\n{BODY}")
    assert (table.names, rows_in(table), table.units) == (NAMES, ROWS, {})


@pytest.mark.parametrize(
    ("encoding", "rock"),
    [
        ("cp949", "화강암 석회암 편마암 산화대 풍화토"),
        ("gbk", "花岗岩 石灰岩 氧化带 原生矿"),
        ("cp1251", "окисленная руда"),
    ],
)
def test_guessed_code_pages(tmp_path, encoding, rock):
    assert table_of(tmp_path, CSV.replace("oxide", rock).encode(encoding)).columns[4][1] == rock


def test_a_first_row_that_starts_with_a_small_number_is_not_gslib(tmp_path):
    text = "i au rock zone\n1 2.5 oxide a\n2 3.5 fresh b\n3 4.5 fresh c\n"
    assert table_of(tmp_path, text).columns[1].tolist() == [2.5, 3.5, 4.5]

import gzip
import re

import numpy as np
import pytest

from mineplan_gui.formats.tables import delimited_parser
from tests.formats.reading import SAMPLES, as_csv, box, read, refusal

TEXT = (SAMPLES / "blocks.csv").read_text()
HEADER, *ROWS = TEXT.splitlines()
BODY = "\n".join(ROWS) + "\n"
EUROPEAN = TEXT.replace(",", ";").replace(".", ",")
FLAT = {"value": 1, "grid": {"size": [1, 1, 1], "count": [2, 1, 2]}}

FORMS = {
    "clean": TEXT,
    "gzip": gzip.compress(TEXT.encode()),
    "mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": f"Modèle à 45°\n{TEXT}".encode("cp1252"),
    "old mac": TEXT.replace("\n", "\r"),
    "no last line end": TEXT.rstrip(),
    "decimal commas": EUROPEAN,
    "decimal commas, tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas, spaces": EUROPEAN.replace(";", " "),
    "decimal commas, quoted": re.sub(r"[^;\n]+", r'"\g<0>"', EUROPEAN).replace(";", ","),
    "thousands": re.sub(r"5846([\d.]+)", r'"5,846,\1"', TEXT),
    "thousands, points": EUROPEAN.replace("5846", "5.846.").replace("6150", "615.0"),
    "thousands, spaces": EUROPEAN.replace("5846", "5 846 ").replace("6150", "615 0"),
    "aligned": re.sub(r"([^,\n]+),?", lambda field: field[1].rjust(12), TEXT),
    "stray spaces": TEXT.replace(",", " , "),
    "spaces before quotes": re.sub(r"[^,\n]+", r' "\g<0>"', TEXT),
    "trailing delimiter": TEXT.replace("\n", ",\n"),
    "trailing delimiter, rows only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "title": f"Block model 2024,,,,,,,,\n\nExported 1, 2 and 3 May\n{TEXT}",
    "excel hint": f"sep=;\n{EUROPEAN}",
    "units": f"{HEADER}\nm,m,m,t/m3,,g/t,g/t,g/t,%\n{BODY}",
    "comments": "# size: 10 15 5\n" + TEXT.replace("\n6150", "\n# next\n\n,,,,,,,,\n  \n6150"),
    "commented header": f"# {TEXT}",
    "reversed": "\n".join([HEADER, *ROWS[::-1]]),
    "capitals": f"{HEADER.upper()}\n{BODY}",
    "datamine": TEXT.replace("x,y,z", "XC,YC,ZC"),
    "vulcan": TEXT.replace("x,y,z", "centroid_x,centroid_y,centroid_z"),
    "spanish": TEXT.replace("x,y,z", "Este (m),Norte (m),Cota (m)"),
    "break in a heading": TEXT.replace("x,y,z", '"x\n(m)",y,z'),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_model(tmp_path, form):
    model = read(tmp_path, FORMS[form], grades={"au": "au_*", "cu": "cu"}, density="density")
    numbers = np.arange(1, 34)
    assert model.grid.origin == (615000, 5846000, 700)
    assert (model.grid.size, model.grid.count) == ((10, 15, 5), (4, 3, 3))
    assert model.grades["au"].tolist() == [(numbers / n).tolist() for n in (8, 4, 2)]
    assert model.grades["cu"].tolist() == [(numbers / 100).tolist()] * 3
    assert model.tonnes.sum() == pytest.approx(750 * (12 * 2.5 + 12 * 2.6 + 9 * 2.7))
    assert [column.tolist() for column in model.columns.values()] == [
        ["fresh"] * 24 + ["oxide"] * 9
    ]
    assert model.warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        "-1.5\n2\n3.25\n-99\n",
        "value\n-1.5\n2\n3.25\n-99",
        "Block value ($)\r\n  -1.5\r\n  2\r\n\r\n  0.325D+01\r\n-99\r\n",
        "-1,5\n2\n3,25\n-99\n",
        "value\n-1,5\n2,0\n3,25\n-99,0\n",
        "value,tonnes\n-1.5,1\n2,1\n3.25,1\n-99,1\n",
    ],
)
def test_flat_values(tmp_path, text):
    assert read(tmp_path, text, **FLAT).values.tolist() == [[-1.5, 2, 3.25, -99]]


def test_a_decimal_comma_far_down_the_file(tmp_path):
    grid = {"size": [1, 1, 1], "count": [500, 1, 1]}
    assert read(tmp_path, "-1\n" * 499 + "2,5\n", value=1, grid=grid).values[0, -1] == 2.5


def test_commas_in_doubt_are_not_guessed(tmp_path):
    assert "two columns" in refusal(tmp_path, "1,5\n2,5\n3,5\n4,5\n", **FLAT).cause
    text = as_csv("x,y,z,au", [[*row[:3], '"1,500"'] for row in box()])
    assert "thousands separator" in refusal(tmp_path, text).cause


def test_a_column_that_turns_to_text_far_down(tmp_path):
    rows = [[*row, "2a" if row[3] == 299 else 1] for row in box(10, 10, 3)]
    model = read(tmp_path, as_csv("x,y,z,au,zone", rows))
    assert model.columns["zone"].tolist() == ["1"] * 299 + ["2a"]
    assert model.grades["au"].tolist() == [list(range(300))]


@pytest.mark.parametrize("chunk_bytes", [40, 1 << 20])
@pytest.mark.parametrize("position", [0, 1, 23])
@pytest.mark.parametrize(
    ("ending", "says"),
    [
        (",1.2.3,a", '"1.2.3" is not a number'),
        (",<0.01,a", '"<0.01" is not a number'),
        (",inf,a", "not possible"),
        ("", "3 fields for 5 columns"),
        (",1,5,a", "6 fields for 5 columns"),
        (',"1,a', "quote"),
    ],
)
def test_a_bad_row_is_named_by_line(tmp_path, monkeypatch, chunk_bytes, position, ending, says):
    monkeypatch.setattr(delimited_parser, "_CHUNK_BYTES", chunk_bytes)
    rows = [
        f'{x},{y},{z},{au},"two\nlines"' if au == 5 else f"{x},{y},{z},1,a" for x, y, z, au in box()
    ]
    bad = rows[position] = "{},{},{}".format(*box()[position]) + ending
    text = "Title\n\nx,y,z,au,note\n" + "\n# comment\n\n".join(rows) + "\n"
    error = refusal(tmp_path, text)
    assert says in error.cause
    assert error.line == text.split("\n").index(bad) + 1


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "no rows"),
        (b"x,y,z,au_1\n", "no rows"),
        (FORMS["gzip"][:-30], "cut short"),
        (FORMS["utf-16"][:-1], "cut short"),
        (b"PK\x03\x04\x14\x00", "workbook is damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not text"),
    ],
    ids=["empty", "header only", "cut gzip", "cut utf-16", "workbook", "picture"],
)
def test_files_that_hold_no_model(tmp_path, content, says):
    assert says in refusal(tmp_path, content).cause

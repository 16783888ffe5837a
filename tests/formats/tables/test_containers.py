import gzip
import zipfile
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

from mineplan_gui.errors import Cancelled
from mineplan_gui.formats import compression
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings
from tests.formats.tables.writing import (
    CSV,
    NAMES,
    ROWS,
    members_of,
    parquet,
    refused,
    rows_in,
    table_of,
    workbook,
    zipped,
)

BOOK = workbook(Blocks=[NAMES, *ROWS])
GSLIB = "Title\n5\n" + "\n".join(NAMES) + "\n" + CSV.split("\n", 1)[1].replace(",", "  ")


def open_document():
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string" office:string-value="{value}"/>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in [NAMES, *ROWS]
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<table:table table:name="Blocks">{rows}</table:table>',
        }
    )


FORMATS = {
    "csv": CSV,
    "gslib": GSLIB,
    "zip": zipped(
        {"a/model.csv": CSV, "README.txt": "Hi", "__MACOSX/._model.csv": "", "a.png": ""}
    ),
    "bzip2 zip": zipped({"model": CSV}, zipfile.ZIP_BZIP2),
    "zipped workbook": zipped({"model.xlsx": BOOK}),
    "gzipped parquet": gzip.compress(parquet()),
    "gzipped gslib": gzip.compress(GSLIB.encode()),
    "workbook": BOOK,
    "ods": open_document(),
    "parquet": parquet(),
}


@pytest.mark.parametrize("kind", FORMATS)
def test_every_format_is_known_by_its_content(tmp_path, kind):
    table = table_of(tmp_path, FORMATS[kind], "model.xls")
    assert (table.names, rows_in(table), table.warnings) == (NAMES, ROWS, ())
    assert list(table.faults) == [4]


def test_an_archive_of_several_files(tmp_path):
    content = zipped({"old.csv": "au\n1\n", "new/Model.csv": CSV})
    error = refused(tmp_path, content)
    assert (error.setting, error.parts) == ("model.reading.part", ("old.csv", "new/Model.csv"))
    assert '"old.csv"' in refused(tmp_path, content, part="other").remedy
    table = table_of(tmp_path, content, part="model.csv")
    assert (rows_in(table), table.part, table.parts) == (ROWS, "new/Model.csv", ("old.csv",))


def test_a_sheet_inside_an_archive(tmp_path):
    content = zipped({"b.xlsx": workbook(A=[NAMES, *ROWS[:5]], B=[NAMES, *ROWS])})
    assert refused(tmp_path, content).parts == ("b.xlsx/A", "b.xlsx/B")
    assert rows_in(table_of(tmp_path, content, part="b.xlsx/B")) == ROWS


@pytest.mark.parametrize(
    "content",
    [gzip.compress(CSV.encode()), zipped({"a": CSV}), BOOK],
    ids=["gzip", "zip", "workbook"],
)
def test_the_limit_on_unpacked_size(tmp_path, monkeypatch, content):
    monkeypatch.setattr(compression, "MAX_UNPACKED_BYTES", len(CSV) - 1)
    assert "limit" in refused(tmp_path, content).cause


def test_a_gzip_just_within_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(compression, "MAX_UNPACKED_BYTES", len(CSV))
    assert rows_in(table_of(tmp_path, gzip.compress(CSV.encode()))) == ROWS


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("a.dm", b"MODEL\0\0", "Datamine"),
        ("a.BMF", b"TBMS2.0\0", "Vulcan"),
        ("a.mdl", b"\0\1", "Surpac"),
        ("a.csv", b"7z\xbc\xaf\x27\x1c\0", "7z"),
        ("a.rar", b"Rar!\x1a\x07\0", "RAR"),
        ("a.omf", zipped({"index.json.gz": ""}), "OMF 2"),
        ("a.zip", zipped({"a.upit": "NAME: a"}), "MineLib"),
        ("a.zip", zipped({}), "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_formats_that_are_not_read(tmp_path, name, content, says):
    assert says in refused(tmp_path, content, name).cause


def test_a_sheet_as_people_keep_it(tmp_path):
    rows = [
        [str(x), y, z, str(au).replace(".", ",") if x == 5 else au, rock]
        for x, y, z, au, rock in ROWS
    ]
    sheet = [
        [],
        ["Block model", 2024],
        [],
        NAMES,
        ["m", "m", "m", "(g/t)"],
        *rows[:3],
        [],
        *rows[3:],
    ]
    content = workbook(
        Notes=[["Made in May"]], Prices=[["au", 1800]], Blocks=[[None, *row] for row in sheet]
    )
    table = table_of(tmp_path, content, decimal="comma")
    assert (table.names, rows_in(table)) == (NAMES, ROWS)
    assert table.lines[:5].tolist() == [6, 7, 8, 10, 11]
    assert table.units == {0: "m", 1: "m", 2: "m", 3: "g/t"}
    assert (table.part, table.parts) == ("Blocks", ("Prices",))
    assert "no rows" in refused(tmp_path, content, part="notes").cause


def test_a_cell_in_the_far_corner_does_not_end_the_program(tmp_path):
    members, sheet = members_of(BOOK), "xl/worksheets/sheet1.xml"
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    members[sheet] = members[sheet].replace(b"</sheetData>", far)
    assert "stray cells" in refused(tmp_path, zipped(members)).remedy


@pytest.mark.parametrize("kind", ["csv", "gslib", "zip", "workbook", "parquet"])
def test_reading_can_be_cancelled(tmp_path, kind):
    table_of(tmp_path, FORMATS[kind])
    progress = Progress(lambda stage, fraction: progress.cancel())
    with pytest.raises(Cancelled):
        read_table(tmp_path / "model.bin", ReadingSettings(), progress)


def test_the_types_of_parquet(tmp_path):
    columns = {
        "whole": pa.array([1, None, 3], pa.uint8()),
        "single": pa.array([0.5, None, 2], pa.float32()),
        "decimal": [Decimal("0.1"), None, Decimal("5846925.35")],
        "typed": ["1.5", None, "-"],
        "flag": [True, None, False],
        "rock": pa.array(["a", None, "b"]).dictionary_encode(),
        "list": [[1], [], [2]],
    }
    table = table_of(tmp_path, parquet(columns, row_group_size=2))
    nan = np.nan
    np.testing.assert_array_equal(
        table.columns[:5],
        [[1, nan, 3], [0.5, nan, 2], [0.1, nan, 5846925.35], [1.5, nan, nan], [1, nan, 0]],
    )
    assert table.columns[5].tolist() == ["a", "", "b"]
    assert table.lines.tolist() == [1, 2, 3]
    assert '"list"' in table.warnings[0]

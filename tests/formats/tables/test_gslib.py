import pytest

from tests.formats.tables.writing import refused, rows_in, table_of
from tests.shared_data import shared_file

VALUES = "".join(f"  0.{n}D+01\n" for n in range(1, 9))


@pytest.mark.parametrize(
    ("head", "grid"),
    [
        ("Title\n1", {}),
        ("\n1 0 0 0", {}),
        ("Title\n1 2 1 2", {"count": (2, 1, 2)}),
        ("Title\n1 2 1 2 2", {"count": (2, 1, 2)}),
        ("grid (2x1x2)\n1", {"count": (2, 1, 2)}),
        (
            "Title\n 1 2 1 2 105.0 0.2075E+03 2.5 10 15 5 2",
            {"count": (2, 1, 2), "size": (10, 15, 5), "origin": (100, 200, 0)},
        ),
    ],
)
def test_the_grid_in_the_header(tmp_path, head, grid):
    table = table_of(tmp_path, f"{head}\nau grade   g/t\n{VALUES}")
    assert table.grid.model_dump(exclude_unset=True) == grid
    assert (table.names, table.units, table.warnings) == (("au grade",), {0: "g/t"}, ())
    assert table.columns[0].tolist() == list(range(1, 9))
    assert table.lines[0] == 4


def test_fewer_realizations_than_stated(tmp_path):
    assert "2 of the 3" in table_of(tmp_path, f"T\n1 2 1 2 3\nau\n{VALUES}").warnings[0]


def test_a_grid_that_the_coordinates_contradict_is_ignored(tmp_path):
    text = "T\n4 2 1 1 {} 5 5 10 10 10 1\nx\ny\nz\nau\n5 5 5 1\n15 5 5 2\n"
    assert table_of(tmp_path, text.format(5)).grid.origin == (0, 0, 0)
    assert table_of(tmp_path, text.format(0.5)).grid.origin is None


def test_wrapped_rows(tmp_path):
    text = "T\n3\na\nb\nc\n 1 2\n 3\n\n4 5\n6\n"
    table = table_of(tmp_path, text)
    assert (rows_in(table), table.lines.tolist()) == ([[1, 2, 3], [4, 5, 6]], [6, 9])
    assert refused(tmp_path, text + "7 8\n").line == 11
    assert refused(tmp_path, text + "7 8\n1 2\n3\n").line == 11
    assert rows_in(table_of(tmp_path, "T\n1\na\n1 2 3\n4\n")) == [[1], [2], [3], [4]]


def test_a_short_row_is_named(tmp_path):
    assert refused(tmp_path, "T\n2\na\nb\n1 2\n3\n5\n6 7\n").line == 6


@pytest.mark.parametrize("text", ["value\n1\nNA\n3\n", "value\n2\n5\n3\n", "v\n1\n# note\n2\n3\n"])
def test_flat_values_are_not_taken_for_gslib(tmp_path, text):
    assert table_of(tmp_path, text).lines.tolist()[::2] in ([2, 4], [2, 5])


def test_public_files(tmp_path):
    table = table_of(tmp_path, shared_file("files/sgsim.out").read_bytes())
    assert (table.names, table.row_count, table.columns[0][0]) == (("value",), 237 * 1340, 1.7089)
    table = table_of(tmp_path, shared_file("files/gslib-grid-header.out").read_bytes())
    assert (table.grid.count, table.grid.origin, table.row_count) == ((40,) * 3, (0,) * 3, 64000)


@pytest.mark.parametrize("delimiter", " ,;")
def test_a_title_that_is_a_number_is_not_gslib(tmp_path, delimiter):
    text = "Version\n1\nx y z au\n5 5 5 1\n15 5 5 2\n".replace(" ", delimiter)
    assert rows_in(table_of(tmp_path, text)) == [[5, 5, 5, 1], [15, 5, 5, 2]]

"""Files that are no block model that we read, and those past the limits."""

import bz2
import gzip
import struct

import pytest

from mineplan_gui.formats import file_bytes
from tests.formats.tables.writing import CSV, parquet, refused, table_of

PADDING = bytes(2000)


@pytest.mark.parametrize(
    ("content", "name", "what"),
    [
        (b"TBMS2.0\0" + PADDING, "model.bin", "a Vulcan block model"),
        (b"MODEL   " + PADDING + b"XMORIG  N   ", "model.bin", "a Datamine"),
        (b"MODE    " * 24 + struct.pack("<d", 456789.0) + PADDING, "model.bin", "a Datamine"),
        (b"\1\2" + PADDING, "model.dmx", "a Datamine"),
        (b"\1\2" + PADDING, "model.mdl", "a Surpac block model"),
        (b"\x89HDF\r\n\x1a\n" + PADDING, "model.bin", "an HDF5 file"),
        (b"! a note\r\n 1 1 1 1 1.0 1.0 2500\r\n 1 1 1 OX 2500 50 7.5\r\n", "a.txt", "a Whittle"),
        (b'[\n {"x": 5, "y": 5, "z": 5, "au": 1}]', "a.txt", "a JSON file"),
        (b"# vtk DataFile Version 3.0\nblocks\nASCII\n", "a.txt", "a VTK file"),
    ],
    ids=range(9),
)
def test_a_format_is_named_with_what_to_export(tmp_path, content, name, what):
    for packed, ending in ((content, ""), (gzip.compress(content), ".gz")):
        error = refused(tmp_path, packed, name + ending)
        assert error.cause.startswith(f"This is {what}")
        assert "Export the block model as CSV" in error.remedy


def test_an_archive_is_to_be_unpacked(tmp_path):
    assert refused(tmp_path, bz2.compress(CSV.encode())).is_archive


def test_a_vendors_name_or_mark_does_not_refuse_what_can_be_read(tmp_path):
    assert table_of(tmp_path, CSV, "model.dm").row_count == 24
    assert table_of(tmp_path, parquet({"XMORIG": [456789.0, 1.0]})).row_count == 2


def test_a_surface_is_sent_to_the_topography(tmp_path):
    grid = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 2\n3 4\n"
    assert "give this as its topography" in refused(tmp_path, grid, "ground.txt").remedy


def test_an_endless_line_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(file_bytes, "LONGEST_LINE_BYTES", 10**6)
    monkeypatch.setattr(file_bytes, "_CHUNK_BYTES", 10**5)
    # Were it read to its end, the damage there would be reported instead.
    packed = gzip.compress(b"1," * 10**6) * 1500
    assert "line longer than the limit" in refused(tmp_path, packed[:-20]).cause


@pytest.mark.parametrize(
    ("line", "limit"),
    [("1," * 100_001, "100,000 columns"), ("1" * 4_000_001, "4 MB")],
    ids=range(2),
)
def test_limits_of_a_row(tmp_path, line, limit):
    for text, number in ((f"{line}\n", 1), (CSV + CSV.split("\n", 1)[1] * 20 + f"{line}\n", 506)):
        error = refused(tmp_path, text)
        assert (limit in error.cause, error.line) == (True, number)


def test_minelib_blocks_alone_may_have_colons(tmp_path):
    table = table_of(tmp_path, "0:0:0:0:1.5\n1:1:0:0:2.5\n", "a.blocks")
    assert table.columns[4].tolist() == [1.5, 2.5]

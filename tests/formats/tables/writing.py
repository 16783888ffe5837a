"""One small synthetic table, written in each format by other libraries."""

import io
import zipfile

import numpy as np
import omf
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings
from tests.formats.reading import as_csv, box

NAMES = ("x", "y", "z", "au", "rock")
ROWS = [[x, y, z, 1.125 + n, "oxide" if n % 2 else "fresh"] for x, y, z, n in box()]
CSV = as_csv(",".join(NAMES), ROWS)


def table_of(folder, content, name="model.bin", **reading):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(folder / name, ReadingSettings(**reading), Progress())


def refused(folder, content, name="model.bin", **reading):
    with pytest.raises(InputError) as caught:
        table_of(folder, content, name, **reading)
    assert caught.value.file
    assert caught.value.remedy
    return caught.value


def rows_in(table):
    return [list(row) for row in zip(*(c.tolist() for c in table.columns), strict=True)]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, method)
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def parquet(columns=None, **options):
    columns = columns or dict(zip(NAMES, map(list, zip(*ROWS, strict=True)), strict=True))
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), content, **options)
    return content.getvalue()


def volume(name="blocks", **geometry):
    """Each cell's au is its u + 10 v + 100 w."""
    widths = {"tensor_u": [10.0] * 4, "tensor_v": [15.0] * 3, "tensor_w": [5.0] * 2}
    u, v, w = np.indices((4, 3, 2)).reshape(3, -1)
    rocks = omf.Legend(values=omf.StringArray(array=["fresh", "oxide"]))
    return omf.VolumeElement(
        name=name,
        geometry=omf.VolumeGridGeometry(**{"origin": [100.0, 200.0, 300.0]} | widths | geometry),
        data=[
            omf.ScalarData(name="au", location="cells", array=u + 10.0 * v + 100 * w),
            omf.MappedData(name="rock", location="cells", array=v - 1, legends=[rocks]),
        ],
    )


def omf_file(folder, *volumes, **project):
    omf.OMFWriter(omf.Project(elements=list(volumes), **project), str(folder / "written.omf"))
    return (folder / "written.omf").read_bytes()

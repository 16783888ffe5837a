"""Reading a table from a file of any format, which its content shows better than its name."""

import io
import re
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import ZipFile

from mineplan_gui.errors import InputError
from mineplan_gui.formats import compression, file_bytes, unread_formats
from mineplan_gui.formats.omf_project import OMF_MARK
from mineplan_gui.formats.surfaces.detection import surface_format
from mineplan_gui.formats.tables.minelib import is_minelib, read_minelib
from mineplan_gui.formats.tables.omf import read_omf
from mineplan_gui.formats.tables.raw_table import PartNeeded, RawTable, choose_part, find_part
from mineplan_gui.formats.tables.text_file import read_text_table
from mineplan_gui.formats.tables.vendor_grid_headers import with_datamine_grid
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings

_DATA = (
    *(".csv", ".tsv", ".txt", ".dat", ".out", ".gsl", ".gslib", ".asc", ".prn", ".xyz", ".gz"),
    *(".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".parquet", ".omf"),
)
_NOTES = ("readme", "read me", "read_me", "leeme", "licen", "notes")
_DEEPEST_PACKING = 2


def read_table(path: Path, reading: ReadingSettings, progress: Progress) -> RawTable:
    """The file's table. Where several parts could be meant, raises `PartNeeded` to list them."""
    progress.report(f"Reading {path.name}")
    if is_minelib(path):
        return read_minelib(path, progress)
    with file_bytes.open_input(path) as stream:
        return with_datamine_grid(_read(stream, path.name, path, reading, progress, 0))


def _read(
    stream: IO[bytes],
    name: str,
    path: Path,
    reading: ReadingSettings,
    progress: Progress,
    depth: int,
) -> RawTable:
    """`name` is that of the content, which may be packed `depth` times inside the file."""
    head = file_bytes.first_bytes(stream, 4096)
    is_zip = head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if (is_zip or compression.is_gzip(stream)) and depth > _DEEPEST_PACKING:
        raise InputError("The file is packed several times over.", "Unpack it first.", file=path)
    if compression.is_gzip(stream):
        stream = io.BytesIO(compression.unpack_gzip(stream, path, progress.part(0, 0.4)))
        name = PurePosixPath(name).stem
        return _read(stream, name, path, reading, progress.part(0.4, 1), depth + 1)
    if is_zip:
        with compression.open_zip(stream, path) as archive:
            if not _is_workbook(archive):
                return _read_member(archive, path, reading, progress, depth)
            compression.check_unpacked_size(sum(m.file_size for m in archive.infolist()), path)
    # The libraries for these two are slow to import.
    if is_zip or head.startswith(b"\xd0\xcf\x11\xe0"):
        from mineplan_gui.formats.tables.excel import read_workbook

        content = file_bytes.read_all(stream, path, progress.part(0, 0))
        return read_workbook(content, path, reading, progress)
    if head.startswith(b"PAR1") and not head[4:6].decode("latin-1").isprintable():
        from mineplan_gui.formats.tables.parquet_and_dataframe import read_parquet

        return read_parquet(stream, path, reading, progress)
    if head.startswith(OMF_MARK):
        return read_omf(stream, path, reading, progress)
    _refuse_other_formats(stream, head, name, path)
    if name.lower().endswith(".blocks") and re.search(rb"(?m)^\d+ ?: ?\d+ ?: ?\d", head):
        # MineLib lets a colon part fields as a space does.
        stream = io.BytesIO(
            file_bytes.read_all(stream, path, progress.part(0, 0)).replace(b":", b" ")
        )
    return read_text_table(stream, path, reading, progress)


def _refuse_other_formats(stream: IO[bytes], head: bytes, name: str, path: Path) -> None:
    unread_formats.refuse_unread(head, name, path)
    if found := surface_format(head, file_bytes.size_of(stream), name):
        remedy = "Open the block model first, and then give this as its topography."
        raise InputError(f"This is {found}, not a block model.", remedy, file=path)
    if unread_formats.may_be_whittle(head):
        start = file_bytes.first_bytes(stream, unread_formats.WHITTLE_BYTES)
        unread_formats.refuse_whittle(start, path)
    if PurePosixPath(name).suffix.lower() in (".upit", ".prec", ".cpit", ".pcpsp"):
        cause = "This is a packed MineLib file, which Mineplan does not read."
        raise InputError(cause, "Unpack it, with the files that belong to it.", file=path)


def _is_workbook(archive: ZipFile) -> bool:
    names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin"}) or (
        {"mimetype", "content.xml"} <= names
    )


def _read_member(
    archive: ZipFile, path: Path, reading: ReadingSettings, progress: Progress, depth: int
) -> RawTable:
    unread_formats.refuse_omf_2(archive, path)
    files = [
        name
        for name in dict.fromkeys(archive.namelist())
        if not name.endswith("/") and not PurePosixPath(name).name.startswith((".", "~$"))
    ]
    if not files:
        raise InputError("The archive is empty.", "Pack the block model again.", file=path)
    data = [name for name in files if name.lower().endswith(_DATA)] or files
    likely = [n for n in data if not PurePosixPath(n).name.lower().startswith(_NOTES)] or data
    # "book.xlsx/Blocks" names a part of a member.
    wanted, inner = reading.part, None
    if wanted and not find_part(files, wanted):
        member, _, rest = wanted.rpartition("/")
        if find_part(files, member):
            wanted, inner = member, rest
    name = choose_part(files, likely, wanted, "packed file", path)
    stream = io.BytesIO(compression.unpack_member(archive, name, path, progress.part(0, 0.4)))
    reading = reading.model_copy(update={"part": inner})
    try:
        table = _read(stream, name, path, reading, progress.part(0.4, 1), depth + 1)
    except PartNeeded as error:
        raise PartNeeded(error.cause, [f"{name}/{part}" for part in error.parts], path) from None
    parts = (*(f"{name}/{part}" for part in table.parts), *(n for n in data if n != name))
    return replace(table, part=f"{name}/{table.part}" if table.part else name, parts=parts)

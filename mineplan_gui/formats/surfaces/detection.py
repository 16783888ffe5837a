"""Reading a surface or a drawing of any format, which its content shows better than its name."""

import gzip
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from mineplan_gui.errors import InputError
from mineplan_gui.formats import compression, file_bytes
from mineplan_gui.formats.surfaces import signatures
from mineplan_gui.formats.surfaces.drawing import Drawing
from mineplan_gui.formats.surfaces.esri_grid import read_esri_grid, read_esri_mask
from mineplan_gui.formats.surfaces.obj import read_obj
from mineplan_gui.formats.surfaces.omf_elements import read_omf_element
from mineplan_gui.formats.surfaces.signatures import Start
from mineplan_gui.formats.surfaces.stl import read_binary_stl, read_text_stl
from mineplan_gui.formats.surfaces.surpac_dtm import read_dtm, string_files
from mineplan_gui.formats.surfaces.surpac_strings import read_ground_strings, read_strings
from mineplan_gui.formats.surfaces.up_axis import with_z_up
from mineplan_gui.formats.surfaces.vulcan import read_00t
from mineplan_gui.formats.unread_formats import refuse_unread_surface
from mineplan_gui.progress import Progress

READ_FORMATS = "DXF, Surpac strings or DTM, Vulcan .00t, an ESRI ASCII grid, OBJ, STL or OMF 1"
_HEAD_BYTES, _TAIL_BYTES = 1 << 14, 1 << 10
_TABLES_TOO = (".asc", ".omf")
_TABLES = (".csv", ".tsv", ".xyz", ".xlsx", ".parquet")


class _Format(NamedTuple):
    """A format of surfaces. Those without `read` need more than the file's content.

    `read_in_plan` takes its place for outlines, where they are read differently from ground.
    """

    name: str
    suffixes: tuple[str, ...]
    shows_in: Callable[[Start], bool]
    read: Callable[[bytes, Path, Progress], Drawing] | None = None
    read_in_plan: Callable[[bytes, Path, Progress], Drawing] | None = None


_DXF = _Format("a drawing", (".dxf", ".dwg"), signatures.is_dxf)
_OMF = _Format("an OMF file", (".omf",), signatures.is_omf)
_DTM = _Format("a Surpac DTM", (".dtm",), signatures.is_dtm, read_dtm)
_FORMATS = (
    _DXF,
    _OMF,
    _DTM,
    _Format(
        "a Surpac string file", (".str",), signatures.is_strings, read_ground_strings, read_strings
    ),
    _Format("an STL surface", (".stl",), signatures.is_binary_stl, read_binary_stl),
    _Format("an STL surface", (), signatures.is_text_stl, read_text_stl),
    _Format("a Vulcan triangulation", (".00t",), signatures.is_00t, read_00t),
    _Format(
        "an ESRI grid of elevations",
        (".asc",),
        signatures.is_esri_grid,
        read_esri_grid,
        read_esri_mask,
    ),
    _Format("an OBJ surface", (".obj",), signatures.is_obj, read_obj),
)


def surface_format(head: bytes, size: int, name: str) -> str | None:
    """What a file of `size` bytes that begins so is called, if it holds only surfaces or lines."""
    kind = _format_of(Start(head[:_HEAD_BYTES], size, name))
    return kind.name if kind and kind is not _OMF else None


def read_drawing(
    path: Path, progress: Progress, part: str | None = None, *, in_plan: bool = False
) -> Drawing | None:
    """The file's geometry, or None if it is in no format of surfaces.

    `part` names one element of several. Outlines are read `in_plan`.
    """
    with file_bytes.open_input(path) as stream:
        start = _start(stream, path)
        refuse_unread_surface(start.head, path, f"Export it as {READ_FORMATS}.")
        if (kind := _format_of(start)) is None:
            return None
        is_packed = compression.is_gzip(stream)
        if kind is _DXF and is_packed:
            raise InputError("This is a packed drawing.", "Unpack it first.", file=path)
        unpack = compression.unpack_gzip if is_packed else file_bytes.read_all
        content = b"" if kind is _DXF else unpack(stream, path, progress.part(0.0, 0.1))
    progress.check()
    if kind is _OMF:
        return read_omf_element(content, path, progress.part(0.1, 1.0), part, in_plan=in_plan)
    if read := (in_plan and kind.read_in_plan) or kind.read:
        drawing = read(content, path, progress.part(0.1, 1.0))
    else:
        from mineplan_gui.formats.surfaces.dxf import read_dxf  # Slow to import.

        drawing = read_dxf(path, progress)
    if read in (read_obj, read_binary_stl, read_text_stl):
        drawing = with_z_up(drawing, path)
    whole = f'All of {path.name} was read, not only "{part}": {kind.name} has no parts to choose.'
    return replace(drawing, warnings=(*drawing.warnings, whole)) if part else drawing


def refuse_packed(path: Path) -> None:
    """If the file is a zip of surfaces or drawings, with no table that could be meant."""
    suffixes: set[str] = set()
    with (
        suppress(InputError),
        file_bytes.open_input(path) as stream,
        compression.open_zip(stream, path) as archive,
    ):
        suffixes = {PurePosixPath(name.lower()).suffix for name in archive.namelist()}
    surfaces = {suffix for kind in _FORMATS for suffix in kind.suffixes} - set(_TABLES_TOO)
    if suffixes.isdisjoint(_TABLES) and suffixes & surfaces:
        cause = "The archive holds a surface or a drawing, which is read only unpacked."
        both = ", and give the .dtm with its .str beside it" * (".dtm" in suffixes)
        raise InputError(cause, f"Unpack it first{both}.", file=path)


def with_companions(path: Path) -> list[Path]:
    """The file, and any other that is read with it: a Surpac DTM's strings."""
    with suppress(InputError), file_bytes.open_input(path) as stream:
        if _format_of(start := _start(stream, path)) is _DTM:
            return [path, *string_files(start.head, path)[:1]]
    return [path]


def _start(stream: IO[bytes], path: Path) -> Start:
    tail = file_bytes.last_bytes(stream, _TAIL_BYTES)
    if compression.is_gzip(stream):
        size = int.from_bytes(tail[-4:], "little")
        with suppress(EOFError, OSError, zlib.error), gzip.GzipFile(fileobj=stream) as packed:
            return Start(packed.read(_HEAD_BYTES), size, path.stem)
    head = file_bytes.first_bytes(stream, _HEAD_BYTES)
    return Start(head, file_bytes.size_of(stream), path.name, tail)


def _format_of(start: Start) -> _Format | None:
    if start.head.startswith(b"PK\x03\x04"):  # A zip may store its members' text as it is.
        return None
    if shown := next((kind for kind in _FORMATS if kind.shows_in(start)), None):
        return shown
    # The name counts only for what can be no table, so that its damage is told in the right words.
    if start.suffix in _TABLES_TOO or start.has_rows_of_numbers:
        return None
    return next((kind for kind in _FORMATS if start.suffix in kind.suffixes), None)

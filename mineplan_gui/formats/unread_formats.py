"""Formats that are known by their content and not read, each with what to export instead."""

import re
import struct
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from zipfile import ZipFile

from mineplan_gui.errors import InputError

# A Whittle model shows itself at its first parcel of ore.
WHITTLE_BYTES = 1 << 23

_EXPORT = "Export the block model as CSV, with each block's centre and size."
_UNPACK = "Unpack it, or pack it as zip or gzip."
_NUMBER = rb"[ ,\t]+[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_WHITTLE_BLOCK = rb"(?m)^[ \t]*(\d+)[ ,\t]+(\d+)[ ,\t]+(\d+)[ ,\t]+%b(?:%b){3,4}[ ,\t\r]*\n"
_WHITTLE_PARCEL = rb"[ \t]*\1[ ,\t]+\2[ ,\t]+\3[ ,\t]+\d*[A-Za-z]\w*(?:%b){2}" % _NUMBER
_WHITTLE_START = re.compile(_WHITTLE_BLOCK % (rb"\d{1,3}", _NUMBER))
_WHITTLE_ORE = re.compile(_WHITTLE_BLOCK % (rb"[1-9]\d{0,2}", _NUMBER) + _WHITTLE_PARCEL)
_DATAMINE_MARKS = b"|".join(re.escape(struct.pack(f"{end}d", 456789.0)) for end in "<>")


class UnreadFormat(InputError):
    """The error that names such a format. Its remedy is for a block model, or an archive."""

    is_archive = False


class _Format(NamedTuple):
    """A format, known by a `mark` in its first bytes or else, in a binary file, by `suffixes`."""

    name: str
    remedy: str = _EXPORT
    mark: bytes = rb"(?!)"
    suffixes: tuple[str, ...] = ()

    def error(self, path: Path) -> UnreadFormat:
        cause = f"This is {self.name}, which Mineplan does not read."
        error = UnreadFormat(cause, self.remedy, file=path)
        error.is_archive = self.remedy == _UNPACK
        return error


_OMF_2 = _Format("an OMF 2 file", "Export the block model as OMF 1 or as CSV.")
_WHITTLE = _Format(
    "a Whittle model file, with its blocks' parcels on lines of their own",
    "Export the block model as CSV from the program that made it: a row for each block, with its "
    "centre, tonnes and grades.",
)
_FORMATS = (
    _Format("a 7z archive", _UNPACK, rb"\A7z\xbc\xaf\x27\x1c"),
    _Format("a RAR archive", _UNPACK, rb"\ARar!\x1a\x07"),
    _Format("an xz archive", _UNPACK, rb"\A\xfd7zXZ\x00"),
    _Format("a Zstandard archive", _UNPACK, rb"\A\x28\xb5\x2f\xfd"),
    _Format("a bzip2 archive", _UNPACK, rb"\ABZh\d1AY&SY"),
    _Format("a tar archive", _UNPACK, rb"(?s)\A.{99}\x00.{157}ustar[\x00 ]"),
    _Format("a PDF document", mark=rb"\A%PDF-"),
    _Format("an HDF5 file, such as a geoh5 workspace", mark=rb"\A\x89HDF\r\n"),
    _Format("a JSON file", mark=rb'\A(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"\n]*"\s*:'),
    _Format("a VTK file", mark=rb"\A(# vtk DataFile|(<\?xml[^>]*>)?\s*<VTKFile)"),
    _Format("an SQLite database", mark=rb"\ASQLite format 3\x00"),
    _Format("an SGeMS binary grid", "Save it from SGeMS as GSLIB text.", rb"\A\xb2\x11\x17\x5d"),
    _Format("a Vulcan block model", mark=rb"\ATBMS2\.0", suffixes=(".bmf",)),
    _Format(
        "a Datamine binary file",
        mark=rb"(?s)\A(?=.*\x00)(.*?XMOR {0,4}IG|(.{8}){1,32}(%b))" % _DATAMINE_MARKS,
        suffixes=(".dm", ".dmx"),
    ),
    _Format("a Surpac block model", suffixes=(".mdl",)),
)
# Sought only where a surface is wanted, and from the first byte.
_SURFACE_MARKS = {
    "a TIFF image": rb"II[*+]\0|MM\0[*+]",
    "a shapefile": rb"\0\0\x27\x0a\0{20}",
    "a LAS point cloud": rb"LASF.{0,20}\0",
    "a PLY mesh": rb"ply\s+format ",
    "a Surfer grid": rb"DSAA\s+\d|DS[BR]B.{0,20}\0",
    "a LandXML file": rb".{0,3}<.*<LandXML\b",
    "a GOCAD object": rb"\s*GOCAD +(TSurf|PLine|VSet|TSolid|Model3d|\w+Group)\b",
    "an OFF mesh": rb"(?:#[^\n]*+\n)*+(?:ST)?C?N?OFF\s++(?:#[^\n]*+\s++)*+\d+ +\d",
    "a Micromine file": rb"[^\n]*+\n *\d+ +VARIABLES\b",
}


def refuse_unread(head: bytes, name: str, path: Path) -> None:
    """`head` is the start of the content, which has this `name` and may be packed in the file."""
    suffix = PurePosixPath(name).suffix.lower() if b"\0" in head else None
    for found in (
        *(each for each in _FORMATS if re.search(each.mark, head)),
        *(each for each in _FORMATS if suffix in each.suffixes),
    ):
        raise found.error(path)


def refuse_unread_surface(head: bytes, path: Path, remedy: str) -> None:
    for name, mark in _SURFACE_MARKS.items():
        if re.match(mark, head, re.DOTALL):
            raise _Format(name, remedy).error(path)


def may_be_whittle(head: bytes) -> bool:
    return _WHITTLE_START.search(head) is not None


def refuse_whittle(start: bytes, path: Path) -> None:
    if _WHITTLE_ORE.search(start):
        raise _WHITTLE.error(path)


def refuse_omf_2(archive: ZipFile, path: Path) -> None:
    """The format's two libraries lay their zips out differently."""
    names = archive.namelist()
    has_arrays = any(re.fullmatch(r"[0-9a-f]{8}(-?[0-9a-f]{4}){4}[0-9a-f]{8}", n) for n in names)
    if (
        archive.comment.startswith(b"Open Mining Format")
        or "index.json.gz" in names
        or ("project.json" in names and (has_arrays or len(names) == 1))
    ):
        raise _OMF_2.error(path)

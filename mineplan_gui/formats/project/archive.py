"""The zip around a project: one JSON manifest, and arrays by name."""

import json
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from mineplan_gui.arrays import AnyArray
from mineplan_gui.formats.memory import require_memory
from mineplan_gui.formats.project import npy
from mineplan_gui.formats.project.schema import MANIFEST, Fault
from mineplan_gui.progress import Progress

_LARGEST_MANIFEST = 1 << 26
_MEMORY_PER_MANIFEST_BYTE = 30
_MOST_EXPANSION = {zipfile.ZIP_STORED: 1, zipfile.ZIP_DEFLATED: 1032}
_SAMPLE_ENTRIES = 8192
_ZIP_FAILURES = (
    *(zipfile.BadZipFile, zlib.error, struct.error),
    *(EOFError, OverflowError, RuntimeError, ValueError),
)


class NotAProject(Exception):
    """The file is something else altogether."""


def write_archive(
    stream: BinaryIO, manifest: Any, arrays: Mapping[str, AnyArray], progress: Progress
) -> None:
    # Escaped to ASCII, the only way for JSON to hold a path's lone surrogates.
    text = json.dumps(manifest, indent=1, allow_nan=False).encode()
    if len(text) > _LARGEST_MANIFEST:
        raise Fault("it has too many scenarios")
    done, total = 0, sum(array.nbytes for array in arrays.values())
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(MANIFEST, "w") as member:
            member.write(text)
        for name, array in arrays.items():
            archive.compression = zipfile.ZIP_DEFLATED if _packs_well(array) else zipfile.ZIP_STORED
            with archive.open(name, "w", force_zip64=array.nbytes > 1 << 30) as member:
                member.write(npy.header(array))
                for piece in npy.pieces(array):
                    member.write(piece)
                    done += len(piece)
                    progress.report("Saving the project", done / total)


def _packs_well(array: AnyArray) -> bool:
    """Deflate is slowest where it gains least, as on simulated grades."""
    starts = (array.size * eighth // 8 for eighth in (1, 3, 5, 7))
    sample = b"".join(array.flat[start : start + _SAMPLE_ENTRIES].tobytes() for start in starts)
    return len(zlib.compress(sample, 1)) < 0.3 * len(sample)


class Archive:
    """An open project file. Each array is read once, however often it is asked for."""

    def __init__(self, stream: BinaryIO, path: Path, progress: Progress) -> None:
        self._path, self._progress = path, progress
        self._arrays: dict[str, AnyArray] = {}
        # The manifest's name is in the first bytes, so even a file cut short can be known.
        lead = stream.read(30 + len(MANIFEST))
        begins_as_ours = lead.endswith(MANIFEST.encode())
        self._file_size = stream.seek(0, 2)
        if not lead.strip(b"\0"):
            raise Fault("it is blank")
        try:
            self._zip = zipfile.ZipFile(stream)
        except _ZIP_FAILURES as error:
            if begins_as_ours:
                raise Fault("it is cut short, or its list of contents is spoilt") from error
            raise NotAProject from error
        if MANIFEST not in self._zip.namelist() and not begins_as_ours:
            raise NotAProject
        self._done, self._total = 0, sum(info.file_size for info in self._zip.infolist())

    def manifest(self) -> Any:
        info = self._member(MANIFEST)
        if info.file_size > _LARGEST_MANIFEST:
            raise Fault(f"{MANIFEST} is far too long")
        self._require(_MEMORY_PER_MANIFEST_BYTE * info.file_size)
        self._done += info.file_size
        with _blaming(MANIFEST), self._zip.open(info) as member:
            return json.loads(member.read(info.file_size))

    def check_sizes(self) -> None:
        """Refuse what the file cannot hold or the computer cannot, before any of it is read."""
        if sum(self._member(name).compress_size for name in self._zip.namelist()) > self._file_size:
            raise Fault("it declares more than it holds")
        self._require(self._total)

    def array(self, name: str) -> AnyArray:
        if name not in self._arrays:
            info = self._member(name)
            with _blaming(name), self._zip.open(info) as member:
                self._arrays[name] = npy.read_array(member, name, info.file_size, self._advance)
        return self._arrays[name]

    def _member(self, name: str) -> zipfile.ZipInfo:
        try:
            info = self._zip.getinfo(name)
        except KeyError:
            raise Fault(f"{name!a:.60} is missing") from None
        if info.compress_type not in _MOST_EXPANSION or info.flag_bits & 1:
            raise Fault(f"{name!a:.60} is packed or locked in a way that Mineplan does not use")
        most = info.compress_size * _MOST_EXPANSION[info.compress_type]
        if info.file_size > most or not 0 <= info.header_offset < self._file_size:
            raise Fault(f"{name!a:.60} declares more than the file holds")
        return info

    def _require(self, needed_bytes: int) -> None:
        remedy = "Close other programs, or open it on a computer with more memory."
        require_memory(needed_bytes, "The project", remedy, file=self._path)

    def _advance(self, count: int) -> None:
        self._done += count
        self._progress.report("Opening the project", self._done / self._total)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except _ZIP_FAILURES as error:
        raise Fault(f"{name} is spoilt") from error

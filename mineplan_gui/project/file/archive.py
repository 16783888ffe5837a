"""The zip around a project: one JSON manifest, and arrays by name."""

import json
import math
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from mineplan_gui.arrays import AnyArray
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.schema import MANIFEST, Fault

_LARGEST_MANIFEST = 1 << 26
_MEMORY_PER_MANIFEST_BYTE = 30
_MOST_EXPANSION = {zipfile.ZIP_STORED: 1, zipfile.ZIP_DEFLATED: 1032}
_SAMPLE_ENTRIES = 8192
_ZIP_FAILURES = (
    *(zipfile.BadZipFile, zlib.error, struct.error),
    *(EOFError, OverflowError, RuntimeError, ValueError),
)
_BYTES_AT_ONCE = 1 << 20
_STORABLE = re.compile(r"\|[biu]1|<[iu][248]|<f[48]|<U[1-9]\d{0,5}")
_MOST_DIMENSIONS = 4


class NotAProject(Exception):
    """A file that is something else altogether."""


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
                _write_npy_header(member, array)
                for piece in _npy_pieces(array):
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
                self._arrays[name] = _read_npy(member, name, info.file_size, self._advance)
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


def _is_by_column(array: AnyArray) -> bool:
    # The order is kept because a sum's last digit depends on it.
    return array.flags.f_contiguous and not array.flags.c_contiguous


def _is_storable(kind: np.dtype[Any], shape: tuple[int, ...]) -> bool:
    has_shape = 0 < len(shape) <= _MOST_DIMENSIONS and all(0 <= side < 10**12 for side in shape)
    return has_shape and bool(_STORABLE.fullmatch(kind.str))


def _write_npy_header(stream: IO[bytes], array: AnyArray) -> None:
    kind = array.dtype.newbyteorder("<")
    if not _is_storable(kind, array.shape):
        raise Fault(f"an array of {array.dtype} in {array.ndim} dimensions cannot be stored")
    header = {"descr": kind.str, "fortran_order": _is_by_column(array), "shape": array.shape}
    npy_format.write_array_header_1_0(stream, header)


def _npy_pieces(array: AnyArray) -> Iterator[bytes]:
    ordered = array.T if _is_by_column(array) else array
    step = max(1, _BYTES_AT_ONCE // array.itemsize)
    for row in [ordered.reshape(-1)] if ordered.flags.c_contiguous else np.atleast_2d(ordered):
        for start in range(0, len(row), step):
            piece = row[start : start + step]
            yield piece.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def _read_npy(stream: IO[bytes], name: str, size: int, advance: Callable[[int], None]) -> AnyArray:
    """The array in a stream of `size` bytes. `advance` is told the length of each piece.

    NumPy reads only the header: its reader of the rest allocates whatever that declares.
    """
    fault = Fault(f"{name} is not an array of numbers or text")
    try:
        version = npy_format.read_magic(stream)
        shape, is_by_column, kind = npy_format.read_array_header_1_0(stream)
    except (ValueError, TypeError, SyntaxError, TokenError, MemoryError, IndexError) as error:
        raise fault from error
    if version != (1, 0) or not _is_storable(kind, shape):
        raise fault
    if math.prod(shape) * kind.itemsize != size - stream.tell():
        raise Fault(f"{name} is not of the size that it declares")

    array = np.empty(shape, kind, "F" if is_by_column else "C")
    content = array.ravel("K").view(np.uint8)
    for start in range(0, len(content), _BYTES_AT_ONCE):
        room = content[start : start + _BYTES_AT_ONCE]
        piece = stream.read(len(room))
        if len(piece) < len(room):
            raise Fault(f"{name} is cut short")
        room[:] = np.frombuffer(piece, np.uint8)
        advance(len(piece))
    if kind.kind == "b" and content.max(initial=0) > 1:
        raise Fault(f"{name} holds more than true and false")
    if kind.kind == "U" and content.view("<u4").max(initial=0) > 0x10FFFF:
        raise Fault(f"{name} holds text that is in no alphabet")
    return array

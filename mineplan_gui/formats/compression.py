"""Unpacking gzip and zip, within a limit."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import (
    MEMORY_PER_BYTE,
    chunks_of,
    first_bytes,
    last_bytes,
    read_in_chunks,
    require_memory_to_read,
    size_of,
)
from mineplan_gui.progress import Progress

MAX_UNPACKED_BYTES = 32 * 10**9

# Deflate packs no tighter than this.
_BEST_RATIO = 1032
_UNPACKING_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, OverflowError, ValueError),
)


def is_gzip(stream: IO[bytes]) -> bool:
    return first_bytes(stream, 2) == b"\x1f\x8b"


def unpack_gzip(stream: IO[bytes], path: Path, progress: Progress) -> bytes:
    most = size_of(stream) * _BEST_RATIO
    with _unpacking(path), gzip.GzipFile(fileobj=stream) as packed:
        try:
            check_unpacked_size(most, path)
            size = int.from_bytes(last_bytes(stream, 4), "little")
        except InputError:
            # Gzip's own note of its size wraps at 4 GB, so measure it, keeping nothing.
            size = 0
            for chunk in chunks_of(packed, path):
                progress.report(f"Unpacking {path.name}")
                size += len(chunk)
                check_unpacked_size(size, path)
            packed.seek(0)
        return read_in_chunks(packed, size, path, progress)


def open_zip(stream: IO[bytes], path: Path) -> zipfile.ZipFile:
    with _unpacking(path):
        return zipfile.ZipFile(stream)


def unpack_member(archive: zipfile.ZipFile, name: str, path: Path, progress: Progress) -> bytes:
    member = archive.getinfo(name)
    # The zipfile module never unpacks more than the size that the archive states.
    check_unpacked_size(member.file_size, path)
    if member.flag_bits & 1:
        raise InputError("The archive has a password.", "Unpack it first.", file=path)
    with _unpacking(path), archive.open(member) as packed:
        return read_in_chunks(packed, member.file_size, path, progress)


def check_unpacked_size(size: int, path: Path) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB.",
            "Export fewer columns or blocks, or a file for each realization.",
            file=path,
        )
    require_memory_to_read(MEMORY_PER_BYTE * size, path)


@contextmanager
def _unpacking(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except RuntimeError:
        cause = "The archive is packed by a method that cannot be read."
        raise InputError(cause, "Unpack it first.", file=path) from None
    except _UNPACKING_FAULTS:
        cause = "The packed file or workbook is damaged or cut short."
        raise InputError(cause, "Copy, pack or save it again.", file=path) from None

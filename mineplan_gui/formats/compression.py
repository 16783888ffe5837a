"""A file's bytes: opening and reading it, and unpacking gzip and zip within a limit."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress

MAX_UNPACKED_BYTES = 32 * 10**9
LONGEST_LINE_BYTES = 64 * 10**6

_CHUNK_BYTES = 1 << 24
_MEMORY_PER_BYTE = 3
# Deflate packs no tighter than this.
_BEST_RATIO = 1032
_UNPACKING_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, OverflowError, ValueError),
)


@contextmanager
def open_input(path: Path) -> Iterator[IO[bytes]]:
    """The file as a stream that can seek; a failure to read it becomes a clear error."""
    try:
        try:
            stream = path.open("rb")
        except FileNotFoundError, NotADirectoryError, ValueError:
            raise no_such_file(path) from None
        with stream:
            yield stream if stream.seekable() else io.BytesIO(stream.read())
    except OSError as error:
        remedy = "Give a file that you may read, not a folder, and close it in any other program."
        raise unreadable_file(path, error, remedy) from error


def unreadable_file(path: Path, error: OSError, remedy: str) -> InputError:
    return InputError(f"The file could not be read ({error.strerror or error}).", remedy, file=path)


def no_such_file(path: Path, setting: str | None = None) -> InputError:
    remedy = "Check the name and the folder."
    with suppress(OSError, ValueError):
        near = suggest(path.name, sorted(entry.name for entry in path.parent.iterdir()))
        remedy = near if near.endswith("?") else remedy
    return InputError("There is no such file.", remedy, file=path, setting=setting)


def size_of(stream: IO[bytes]) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return size


def first_bytes(stream: IO[bytes], count: int) -> bytes:
    stream.seek(0)
    head = stream.read(count)
    stream.seek(0)
    return head


def last_bytes(stream: IO[bytes], count: int) -> bytes:
    stream.seek(max(size_of(stream) - count, 0))
    tail = stream.read(count)
    stream.seek(0)
    return tail


def read_all(stream: IO[bytes], path: Path, progress: Progress) -> bytes:
    size = size_of(stream)
    require_memory_to_read(_MEMORY_PER_BYTE * size, path)
    return _read_in_chunks(stream, size, path, progress)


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
            for chunk in _chunks(packed, path):
                progress.report(f"Unpacking {path.name}")
                size += len(chunk)
                check_unpacked_size(size, path)
            packed.seek(0)
        return _read_in_chunks(packed, size, path, progress)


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
        return _read_in_chunks(packed, member.file_size, path, progress)


def check_unpacked_size(size: int, path: Path) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB.",
            "Export fewer columns or blocks, or a file for each realization.",
            file=path,
        )
    require_memory_to_read(_MEMORY_PER_BYTE * size, path)


def require_memory_to_read(needed_bytes: float, path: Path) -> None:
    remedy = "Close other programs, or export fewer columns or blocks."
    require_memory(needed_bytes, "Reading the file", remedy, file=path)


def _read_in_chunks(
    stream: io.BufferedIOBase | IO[bytes], size: int, path: Path, progress: Progress
) -> bytes:
    content = io.BytesIO()
    for chunk in _chunks(stream, path):
        content.write(chunk)
        progress.report(f"Reading {path.name}", content.tell() / max(size, content.tell()))
    return content.getvalue()


def _chunks(stream: io.BufferedIOBase | IO[bytes], path: Path) -> Iterator[bytes]:
    """Any real file, binary or not, has a line end's byte now and then."""
    unended = 0
    while chunk := stream.read(_CHUNK_BYTES):
        end = chunk.rfind(b"\n")
        end = chunk.rfind(b"\r") if end < 0 else end
        unended = unended + len(chunk) if end < 0 else len(chunk) - end
        if unended > LONGEST_LINE_BYTES:
            raise InputError(
                f"The file has a line longer than the limit of {LONGEST_LINE_BYTES / 1e6:g} MB.",
                "Export it again, with a line for each block or point.",
                file=path,
            )
        yield chunk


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

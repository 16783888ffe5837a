"""A file's bytes: opening it, and reading it within the memory that is free."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress

LONGEST_LINE_BYTES = 64 * 10**6
_CHUNK_BYTES = 1 << 24
MEMORY_PER_BYTE = 3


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
    require_memory_to_read(MEMORY_PER_BYTE * size, path)
    return read_in_chunks(stream, size, path, progress)


def require_memory_to_read(needed_bytes: float, path: Path) -> None:
    remedy = "Close other programs, or export fewer columns or blocks."
    require_memory(needed_bytes, "Reading the file", remedy, file=path)


def read_in_chunks(
    stream: io.BufferedIOBase | IO[bytes], size: int, path: Path, progress: Progress
) -> bytes:
    content = io.BytesIO()
    for chunk in chunks_of(stream, path):
        content.write(chunk)
        progress.report(f"Reading {path.name}", content.tell() / max(size, content.tell()))
    return content.getvalue()


def chunks_of(stream: io.BufferedIOBase | IO[bytes], path: Path) -> Iterator[bytes]:
    """The stream in pieces. Any real file, binary or not, has a line end's byte now and then."""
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

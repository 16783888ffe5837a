"""Writing a file so that it is either whole or untouched."""

import os
import re
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mineplan_gui.errors import InputError

# On Windows a virus scanner or an indexer holds a new file for a moment.
_WAITS_SECONDS = (0.05, 0.1, 0.2, 0.4) if sys.platform == "win32" else ()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` only if the block ends well."""
    draft = path.parent / f".{path.name[:100]}.{secrets.token_hex(4)}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        _put_in_place(draft, path)
    except OSError as error:
        raise InputError(
            f"The file could not be written ({error.strerror or error}).",
            "Close it in any other program, check the disk's free space, or choose another folder.",
            file=path,
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _put_in_place(draft: Path, path: Path) -> None:
    for seconds in _WAITS_SECONDS:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    draft.replace(path)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as stream:
        stream.write(content)


@contextmanager
def clearing_drafts(path: Path) -> Iterator[None]:
    """Remove the drafts of `path` that lie still while the block runs: one that grows is in use."""
    before = _drafts(path)
    try:
        yield
    finally:
        for draft, *_ in before & _drafts(path):
            with suppress(OSError):
                draft.unlink()


def _drafts(path: Path) -> set[tuple[Path, int, int]]:
    form = re.compile(rf"\.{re.escape(path.name[:100])}\.[0-9a-f]{{8}}\.part")
    found = set()
    with suppress(OSError):
        for draft in path.parent.iterdir():
            if form.fullmatch(draft.name):
                state = draft.stat()
                found.add((draft, state.st_size, state.st_mtime_ns))
    return found

"""The checksum by which a project knows that its files have changed."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from mineplan_gui.formats.file_bytes import unreadable_file
from mineplan_gui.progress import Progress

_BYTES_AT_ONCE = 1 << 22


def checksum_of(paths: Iterable[Path], remedy: str, progress: Progress) -> str:
    """The SHA-256 of the files, end to end. The `remedy` is for one that cannot be read."""
    digest = hashlib.sha256()
    for path in paths:
        try:
            with path.open("rb") as stream:
                while chunk := stream.read(_BYTES_AT_ONCE):
                    progress.check()
                    digest.update(chunk)
        except OSError as error:
            raise unreadable_file(path, error, remedy) from error
    return digest.hexdigest()

"""Clearing away the drafts of saves that were killed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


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

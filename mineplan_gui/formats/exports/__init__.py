"""A result's blocks, surfaces and outlines, in files for other programs."""

from collections.abc import Collection
from pathlib import Path

from mineplan_gui.errors import InputError


def suffix_among(suffixes: Collection[str], path: Path) -> str:
    """The path's suffix in small letters, which must be one of these.

    >>> suffix_among([".obj", ".stl"], Path("Pit.STL"))
    '.stl'
    """
    if (suffix := path.suffix.lower()) not in suffixes:
        raise InputError(
            "The name does not say which kind of file to write.",
            f"End it with one of: {', '.join(suffixes)}.",
            file=path,
        )
    return suffix

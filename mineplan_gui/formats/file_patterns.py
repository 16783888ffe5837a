"""Finding the files that a setting names: a path, a list or a pattern."""

import os
import re
from collections import Counter
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import no_such_file

_WILDCARD = re.compile(r"[*?\[]")


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts au_2 before au_10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if position % 2 else (0, part)
        for position, part in enumerate(parts)
    ]


def select_files(
    paths: str | tuple[str, ...], folder: Path, setting: str = "model.path"
) -> list[Path]:
    """The files that a setting names: a list in its own order, a pattern's in natural order."""
    entries = (paths,) if isinstance(paths, str) else paths
    files = [file for entry in entries for file in _files(entry, folder, setting)]
    file, times = Counter(files).most_common(1)[0]
    if times > 1:
        raise InputError(
            "The file is given more than once.",
            "Give each realization once.",
            file=file,
            setting=setting,
        )
    return files


def select_file(name: str, folder: Path, setting: str) -> Path:
    """The one file that a setting names, by its path or by a pattern."""
    files = _files(name, folder, setting)
    if len(files) > 1:
        raise InputError(f"{len(files)} files match this pattern.", "Name one.", setting=setting)
    return files[0]


def _files(entry: str, folder: Path, setting: str) -> list[Path]:
    # A study written on Windows should open anywhere.
    portable = Path(os.path.expanduser(entry.strip().replace("\\", "/")))  # noqa: PTH111
    for literal in (folder / entry, folder / portable):
        if os.path.exists(literal):  # noqa: PTH110 (Path.exists raises on an overlong name)
            return [literal]
    if not _WILDCARD.search(entry):
        raise no_such_file(folder / portable, setting)
    root = Path(portable.anchor) if portable.anchor else folder
    try:
        found = root.glob(str(portable.relative_to(portable.anchor)))
        # Hidden files and a spreadsheet's lock files are not realizations.
        matches = [f for f in found if f.is_file() and not f.name.startswith((".", "~$"))]
    except OSError, ValueError:
        matches = []
    if not matches:
        raise InputError(
            "No file matches this pattern.",
            "Check it against the files' names; it is relative to the study's folder.",
            file=folder / portable,
            setting=setting,
        )
    return sorted(matches, key=lambda file: natural_key(str(file)))

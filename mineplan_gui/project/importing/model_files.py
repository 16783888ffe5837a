"""Which files make up the model that a planner has pointed at."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_patterns import natural_key
from mineplan_gui.project.importing.draft_settings import Draft


def first_draft(paths: Sequence[Path]) -> tuple[Path, Draft]:
    """The folder that the draft's paths start from. A folder stands for its numbered files."""
    files = _numbered_files(paths[0]) if os.path.isdir(paths[0]) else _in_order(paths)  # noqa: PTH112
    folder = files[0].parent
    stem = Path(re.sub(r"\.(gz|zip)$", "", files[0].name, flags=re.IGNORECASE)).stem
    name = stem.rstrip("0123456789_- .") if len(files) > 1 else stem
    if len(files) > 1 and re.fullmatch(r"(?i)scenario|real(i[sz]ation)?|simulation", name):
        name = folder.name
    names = [file.name if file.parent == folder else file.as_posix() for file in files]
    return folder, Draft.of(" ".join(name.split()) or folder.name, names)


def namesakes(path: Path) -> list[Path]:
    """The file and those beside it whose names differ only in a number, as realizations do."""
    return _in_order([f for f in _files_in(path.parent) if _form(f) == _form(path)]) or [path]


def _numbered_files(folder: Path) -> list[Path]:
    files = _files_in(folder)
    for form, count in Counter(map(_form, files)).most_common(1):
        if count > 1:
            return _in_order([file for file in files if _form(file) == form])
    raise InputError(
        "This is a folder, and it holds no numbered files that could be realizations.",
        "Choose a file in it.",
        file=folder,
    )


def _files_in(folder: Path) -> list[Path]:
    try:
        return [f for f in folder.iterdir() if f.is_file() and not f.name.startswith((".", "~$"))]
    except OSError:
        return []


def _form(file: Path) -> str:
    return re.sub(r"\d+", "#", file.name.casefold())


def _in_order(files: Sequence[Path]) -> list[Path]:
    return sorted(files, key=lambda file: natural_key(str(file)))

"""Copying the example study out, for a planner to read and change."""

import gzip
from pathlib import Path

from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import write_bytes


def write_example(folder: Path) -> Path:
    """The model is unpacked, so that a spreadsheet opens it. Gives the study's path."""
    packed = next(EXAMPLE_STUDY.parent.glob("*.csv.gz"))
    study = EXAMPLE_STUDY.read_bytes().replace(packed.name.encode(), packed.stem.encode())
    files = {
        folder / packed.stem: gzip.decompress(packed.read_bytes()),
        folder / EXAMPLE_STUDY.name: study,
    }
    for path, content in files.items():
        if path.is_file() and path.read_bytes() != content:
            raise InputError(
                "A different file of this name is there already.",
                "Choose another folder, or move the file away.",
                file=path,
            )
    for path, content in files.items():
        write_bytes(path, content)
    return folder / EXAMPLE_STUDY.name

"""The files of `mineplan example`."""

import gzip
from pathlib import Path

from mineplan_gui.bundled import EXAMPLE_STUDY, HOLES_STUDY, PAPER_STUDY
from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import write_bytes


def write_example(folder: Path) -> Path:
    """Write them, with the model unpacked for a spreadsheet. Gives the first study's path."""
    packed = next(EXAMPLE_STUDY.parent.glob("*.csv.gz"))
    files = {folder / packed.stem: gzip.decompress(packed.read_bytes())} | {
        folder / study.name: study.read_bytes().replace(packed.name.encode(), packed.stem.encode())
        for study in (EXAMPLE_STUDY, PAPER_STUDY, *HOLES_STUDY.parent.glob("holes*"))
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

"""The result files of a run."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.folders import try_writing_in
from mineplan_gui.formats.atomic_write import replacing, write_bytes
from mineplan_gui.formats.csv_writer import for_excel, heading_line, inert, write_rows
from mineplan_gui.formats.earlier_designs import earlier_designs, remove_earlier_designs
from mineplan_gui.formats.exports.pit_designs import FINAL_PITS, write_final_pits
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

_TABLES = ("phases", "periods", "shells", "timetable", "flows", "cash_flow", "reserves")
RESULT_FILES = ("blocks.csv", *(f"{name}.csv" for name in _TABLES), "summary.json")
_DESIGN_TABLES = ("ramps", "reconciliation")
_DESIGN_FILES = (*(f"{name}.csv" for name in _DESIGN_TABLES), *FINAL_PITS.values())
_CELLS_AT_ONCE = 500_000


def result_files(study: Study) -> tuple[str, ...]:
    return RESULT_FILES + (_DESIGN_FILES if study.pit_design else ())


def check_destination(folder: Path, inputs: Iterable[Path], names: Iterable[str]) -> None:
    """Refuse a folder that cannot take the results, or where they would replace an input."""
    at_fault = folder
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError("This is a file.", "Choose a folder for the results.", file=nearest)
        try_writing_in(nearest)
        sources = [path for path in inputs if path.exists()]
        for at_fault in filter(Path.exists, (folder / name for name in names)):
            if any(map(at_fault.samefile, sources)):
                raise InputError(
                    "The results would replace this file, which the study reads.",
                    "Choose another folder for them.",
                    file=at_fault,
                )
            at_fault.open("ab").close()  # on Windows, this fails while a spreadsheet has it open
    except OSError as error:
        raise InputError(
            f"The results cannot be written here ({error.strerror or error}).",
            "Close them in any other program, or choose another folder.",
            file=at_fault,
        ) from error


def replace_results(
    result: Result, folder: Path, inputs: Iterable[Path], progress: Progress
) -> list[str]:
    """Write them, and clear away an earlier run's designs. Gives a sentence on any that stay."""
    if result.analysis(PitDesigns):
        write_results(result, folder, progress)
        return []
    earlier = earlier_designs(folder, inputs)
    write_results(result, folder, progress)
    return remove_earlier_designs(folder, earlier)


def write_results(result: Result, folder: Path, progress: Progress) -> None:
    """The summary comes last, so a new one means that the other files are new too."""
    _write_blocks(result, folder / "blocks.csv", progress)
    has_designs = result.analysis(PitDesigns) is not None
    if has_designs:
        write_final_pits(result, folder, progress)
    for name in _TABLES + (_DESIGN_TABLES if has_designs else ()):
        frame = result.table(name)
        for column in frame.columns.intersection(["source", "destination", "class", "rock"]):
            # These hold the planner's names, which a spreadsheet must not take for formulas.
            frame[column] = frame[column].map(inert)
        digits = None if name == "ramps" else _digits  # its points must lie on the surface
        text = frame.to_csv(index=False, float_format=digits, lineterminator="\n")
        write_bytes(folder / f"{name}.csv", for_excel(text))
    summary = json.dumps(result.summary(), indent=2, allow_nan=False)
    write_bytes(folder / "summary.json", f"{summary}\n".encode())


def _digits(number: Any) -> str:
    return f"{number + 0.0:.12g}"


def _write_blocks(result: Result, path: Path, progress: Progress) -> None:
    """A piece at a time, and by Arrow, which is much the quicker."""
    rock = result.model.rock
    with replacing(path) as stream:
        for start in range(0, len(rock), _CELLS_AT_ONCE):
            progress.report("Writing the results", start / len(rock))
            frame = result.block_frame(start + np.flatnonzero(rock[start : start + _CELLS_AT_ONCE]))
            if start == 0:
                stream.write(heading_line(frame.columns).encode())
            write_rows(stream, [column.to_numpy() for _, column in frame.items()])

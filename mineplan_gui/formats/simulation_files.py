"""The files of `mineplan simulate`: composites, realizations, and the faults found in the holes."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.formats.atomic_write import replacing
from mineplan_gui.formats.csv_writer import for_excel, heading_line, inert, write_rows
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import round_coordinates
from mineplan_gui.progress import Progress

SIMULATION_FILES = ("composites.csv", "findings.csv", "realizations.csv")
_FIELDS_AT_ONCE = 4_000_000


def write_simulation(model: BlockModel, folder: Path, progress: Progress) -> None:
    """The realizations come last, and list only the blocks that were simulated."""
    assert model.simulation
    composites, findings = model.simulation.composites, model.simulation.findings
    columns = [
        composites.names[composites.hole],
        *round_coordinates(composites.centres).T,
        composites.lengths.round(9),
        *(grades.round(12) for grades in composites.grades.values()),
    ]
    names = ["hole", "x", "y", "z", "length", *composites.grades]
    _write(folder / "composites.csv", names, [columns], composites.names)
    places = [
        [
            *(np.full(len(each.lines), text) for text in (each.what, each.action, each.file)),
            each.holes,
            each.lines,
        ]
        for each in findings
    ]
    texts = [*composites.names, *(each.file for each in findings)]
    _write(folder / "findings.csv", ["finding", "action", "file", "hole", "line"], places, texts)

    rows = np.flatnonzero(model.is_simulated)
    names = [f"{name}_{n + 1}" for name in model.grades for n in range(model.realizations)]

    def pieces() -> Iterable[list[AnyArray]]:
        for start in range(0, len(rows), step := _FIELDS_AT_ONCE // len(names)):
            progress.report("Writing the realizations", start / len(rows))
            part = rows[start : start + step]
            centres = round_coordinates(model.grid.centres(model.listed[part]))
            yield [*centres.T, *(row for each in model.grades.values() for row in each[:, part])]

    _write(folder / "realizations.csv", ["x", "y", "z", *names], pieces(), ())


def _write(
    path: Path, names: Sequence[str], pieces: Iterable[list[AnyArray]], texts: Iterable[str]
) -> None:
    with replacing(path) as stream:
        stream.write(for_excel(heading_line(map(inert, names)), all(map(str.isascii, texts))))
        for columns in pieces:
            write_rows(stream, columns, guard=inert)

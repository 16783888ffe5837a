"""Reading the outlines of ground that may not be mined."""

from pathlib import Path

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.selection import select_files
from mineplan_gui.model.slopes import MOST_VERTICES, Outlines
from mineplan_gui.model.study import Study
from mineplan_gui.progress import Progress

_SETTING = "slopes.no_mining.polygons"


def with_outlines(study: Study, folder: Path, progress: Progress) -> Study:
    """A study that names a DXF file gets its outlines instead, so that it needs it no more."""
    area = study.slopes.no_mining
    if not isinstance(area.polygons, str):
        return study
    try:
        outlines = _outlines(select_files(area.polygons, folder)[0], progress)
    except InputError as error:
        error.setting = _SETTING
        raise
    slopes = study.slopes.model_copy(
        update={"no_mining": area.model_copy(update={"polygons": outlines})}
    )
    return study.model_copy(update={"slopes": slopes})


def _outlines(path: Path, progress: Progress) -> Outlines:
    from mineplan_gui.formats.dxf_reading import read_drawing  # ezdxf is slow to import

    lines = [line.vertices[:, :2] for line in read_drawing(path, progress).lines]
    closed = [
        line[:-1] for line in lines if len(line) > 3 and np.allclose(line[0], line[-1], 0, 0.01)
    ]
    if unclosed := len(lines) - len(closed):
        # One that is left out unseen would let the pit into ground that must be spared.
        cause = f"{unclosed:,} of the drawing's {len(lines):,} lines are not closed."
        raise InputError(cause, "Close them, or export only the outlines.", file=path)
    if not closed:
        raise InputError("The drawing has no outline.", "Draw closed polylines.", file=path)
    if sum(map(len, closed)) > MOST_VERTICES:
        cause = f"The outlines have more than {MOST_VERTICES:,} vertices."
        raise InputError(cause, "Simplify them.", file=path)
    return tuple(tuple(map(tuple, line.round(3).tolist())) for line in closed)

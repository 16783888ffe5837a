"""Reading the outlines of ground that may not be mined."""

from pathlib import Path

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.progress import Progress
from mineplan_gui.settings.slopes import MOST_VERTICES, Outlines


def read_outlines(path: Path, progress: Progress) -> Outlines:
    from mineplan_gui.formats.surfaces.dxf import read_dxf  # ezdxf is slow to import

    lines = [line[:, :2] for line in read_dxf(path, progress).lines]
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

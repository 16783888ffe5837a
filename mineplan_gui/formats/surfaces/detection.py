"""Reading a surface or a drawing of any format, which its content shows better than its name."""

import re
from pathlib import Path

from mineplan_gui.formats.surfaces.drawing import Drawing
from mineplan_gui.progress import Progress

_DXF_START = re.compile(rb"AutoCAD Binary DXF|AC10\d\d|(\xef\xbb\xbf)?\s*(999\s.*\s+)*0\s+SECTION")


def surface_format(head: bytes, size: int, name: str) -> str | None:
    """What a file of `size` bytes that begins so is called, if it holds only surfaces or lines."""
    is_drawing = name.lower().endswith((".dxf", ".dwg")) or _DXF_START.match(head)
    return "a drawing" if is_drawing else None


def read_drawing(path: Path, progress: Progress, part: str | None = None) -> Drawing | None:
    """None if the file is in no format of surfaces. `part` names one element of several."""
    from mineplan_gui.formats.surfaces.dxf import read_dxf  # Slow to import.

    return read_dxf(path, progress)

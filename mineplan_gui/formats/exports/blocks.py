"""The block model with its phases, periods and shells."""

from pathlib import Path

from mineplan_gui.formats.atomic import replacing
from mineplan_gui.formats.exports.block_rows import write_csv, write_gslib, write_parquet
from mineplan_gui.formats.exports.kinds import suffix_among
from mineplan_gui.formats.exports.omf_volume import write_omf
from mineplan_gui.formats.exports.vtk_image import write_vtk
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

_WRITERS = {
    ".csv": ("CSV", write_csv),
    ".parquet": ("Parquet", write_parquet),
    ".out": ("GSLIB", write_gslib),
    ".dat": ("GSLIB", write_gslib),
    ".vti": ("VTK image data", write_vtk),
    ".omf": ("Open Mining Format 1", write_omf),
}
KINDS = {suffix: title for suffix, (title, _) in _WRITERS.items()}


def write_blocks(result: Result, path: Path, progress: Progress) -> None:
    """The path's suffix, one of `KINDS`, chooses the kind of file."""
    _, write = _WRITERS[suffix_among(KINDS, path)]
    with replacing(path) as stream:
        write(result, stream, progress)
        progress.check()

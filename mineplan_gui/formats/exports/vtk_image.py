"""A block model as VTK XML image data, whose direction matrix holds the rotation.

It is written without VTK, which may be used only on the window's thread.
"""

import zlib
from base64 import b64encode
from collections.abc import Iterable
from typing import BinaryIO
from xml.sax.saxutils import quoteattr

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.formats.exports.block_columns import grid_columns
from mineplan_gui.model.coded_columns import is_text
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

_CHUNK_BYTES = 1 << 20


def write_vtk(result: Result, stream: BinaryIO, progress: Progress) -> None:
    grid = result.model.grid
    extent = " ".join(f"0 {count}" for count in grid.count)
    stream.write(
        '<?xml version="1.0"?>\n'
        '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64"'
        ' compressor="vtkZLibDataCompressor">\n'
        f'<ImageData WholeExtent="{extent}" Origin="{_listed(grid.origin)}"'
        f' Spacing="{_listed(grid.size)}" Direction="{_listed(grid.axes.T.ravel())}">\n'
        f'<Piece Extent="{extent}">\n<CellData Scalars="stochastic_phase">\n'.encode()
    )
    for name, column in grid_columns(result, progress):
        tag, kind, content = _typed(column)
        stream.write(f'<{tag} type="{kind}" Name={quoteattr(name)} format="binary">\n'.encode())
        stream.write(_packed(content, progress))
        stream.write(f"\n</{tag}>\n".encode())
    stream.write(b"</CellData>\n</Piece>\n</ImageData>\n</VTKFile>\n")


def _listed(numbers: Iterable[float]) -> str:
    return " ".join(repr(float(number) + 0.0) for number in numbers)


def _typed(column: AnyArray) -> tuple[str, str, bytes]:
    if is_text(column):
        ended = "".join(text.replace("\0", "") + "\0" for text in column.tolist())
        return "Array", "String", ended.encode(errors="replace")
    kind, dtype = ("Float64", "<f8") if column.dtype.kind == "f" else ("Int32", "<i4")
    return "DataArray", kind, column.astype(dtype).tobytes()


def _packed(content: bytes, progress: Progress) -> bytes:
    """A header of sizes, then the compressed chunks; each of the two is encoded on its own."""
    chunks = []
    for start in range(0, len(content), _CHUNK_BYTES):
        progress.check()
        chunks.append(zlib.compress(content[start : start + _CHUNK_BYTES], 1))
    sizes = [len(chunks), _CHUNK_BYTES, len(content) % _CHUNK_BYTES, *map(len, chunks)]
    return b64encode(np.array(sizes, "<u8").tobytes()) + b64encode(b"".join(chunks))

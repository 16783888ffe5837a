"""A block model as an Open Mining Format 1 file: a header, compressed arrays, then JSON."""

import json
import uuid
import zlib
from datetime import UTC, datetime
from typing import Any, BinaryIO

from mineplan_gui.arrays import AnyArray
from mineplan_gui.formats.exports.block_columns import grid_columns
from mineplan_gui.formats.omf_project import OMF_HEADER, OMF_MARK
from mineplan_gui.model.coded_columns import encode_texts, is_text
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

_NUMBERS_AT_ONCE = 1 << 18


def write_omf(result: Result, stream: BinaryIO, progress: Progress) -> None:
    grid, name, file = result.model.grid, result.study.name, _OmfWriter(stream, progress)
    data = [
        # The order of the cells is z fastest, then y, then x.
        file.add_column(title, column.reshape(grid.shape).ravel(order="F"))
        for title, column in grid_columns(result, progress)
    ]
    axes: dict[str, Any] = {}
    for letter, axis, size, count in zip("uvw", grid.axes, grid.size, grid.count, strict=True):
        axes |= {f"axis_{letter}": (axis + 0.0).tolist(), f"tensor_{letter}": [float(size)] * count}
    volume = file.add(
        "VolumeElement",
        name=name,
        description="Blocks with their phases, periods and shells",
        subtype="volume",
        color=[185, 189, 196],
        geometry=file.add("VolumeGridGeometry", origin=list(map(float, grid.origin)), **axes),
        data=data,
    )
    blank = dict.fromkeys(("description", "author", "revision"), "")
    file.finish(
        file.add(
            "Project", name=name, units=grid.unit, origin=[0.0] * 3, elements=[volume], **blank
        )
    )


class _OmfWriter:
    """An OMF file being written, whose objects refer to each other by the ids that `add` gives."""

    def __init__(self, stream: BinaryIO, progress: Progress) -> None:
        self._stream, self._progress = stream, progress
        self._objects: dict[str, dict[str, Any]] = {}
        stream.write(bytes(OMF_HEADER.size))

    def add(self, kind: str, **fields: Any) -> str:
        identifier, now = str(uuid.uuid4()), f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
        dates = {"date_created": now, "date_modified": now}
        self._objects[identifier] = {"__class__": kind, **dates, **fields}
        return identifier

    def add_column(self, name: str, column: AnyArray) -> str:
        about = {"name": name, "description": ""}
        if not is_text(column):
            return self.add("ScalarData", location="cells", array=self._array(column), **about)
        labels, places = encode_texts(column)
        legend = self.add("Legend", values=self.add("StringArray", array=labels or [""]), **about)
        array = self._array(places)
        return self.add("MappedData", location="cells", array=array, legends=[legend], **about)

    def finish(self, project: str) -> None:
        start = self._stream.tell()
        self._stream.write(json.dumps(self._objects).encode())
        self._stream.seek(0)
        header = OMF_HEADER.pack(OMF_MARK, b"OMF-v0.9.0", uuid.UUID(project).bytes, start)
        self._stream.write(header)

    def _array(self, numbers: AnyArray) -> str:
        dtype = "<f8" if numbers.dtype.kind == "f" else "<i8"
        start, packer = self._stream.tell(), zlib.compressobj(1)
        for first in range(0, len(numbers), _NUMBERS_AT_ONCE):
            self._progress.check()
            piece = numbers[first : first + _NUMBERS_AT_ONCE].astype(dtype)
            self._stream.write(packer.compress(piece.tobytes()))
        self._stream.write(packer.flush())
        place = {"start": start, "dtype": dtype, "length": self._stream.tell() - start}
        return self.add("ScalarArray", array=place)

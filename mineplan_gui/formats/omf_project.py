"""An OMF 1 file: a header, packed arrays, and a JSON index of objects by id.

The omf package unpacks without a limit and loads every array of an element at once, and the
format is small, so it is read here directly.
"""

import json
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from uuid import UUID

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import size_of

OMF_MARK = b"\x84\x83\x82\x81"
OMF_HEADER = struct.Struct("<4s32s16sQ")

_DAMAGE = (
    *(ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError),
    *(struct.error, zlib.error),
)


@dataclass(frozen=True)
class OmfProject:
    """The index of an open OMF 1 file. `root` is the project's own entry among the `objects`."""

    stream: IO[bytes]
    objects: dict[str, Any]
    root: dict[str, Any]

    @property
    def units(self) -> str:
        """The unit of lengths, in the writer's own words."""
        return re.sub(r"\s+", " ", str(self.root.get("units") or "")).strip()[:40]

    def elements(self) -> dict[str, dict[str, Any]]:
        """By name; one that repeats gets its number."""
        found: dict[str, dict[str, Any]] = {}
        for element in (self.objects[key] for key in self.root["elements"]):
            name = str(element.get("name") or element["__class__"].removesuffix("Element").lower())
            found[f"{name} ({len(found) + 1})" if name in found else name] = element
        return found

    def origin_of(self, geometry: dict[str, Any]) -> Floats:
        origins = [holder.get("origin", (0, 0, 0)) for holder in (self.root, geometry)]
        return np.asarray(np.array(origins, float).reshape(2, 3).sum(axis=0))

    def array(self, stored: dict[str, Any], longest: int) -> AnyArray:
        """Flat, and of at most `longest` numbers."""
        is_within = 0 <= stored["start"] <= size_of(self.stream) - stored["length"]
        if stored["dtype"] not in ("<f8", "<i8") or not is_within:
            raise ValueError("not an array")
        self.stream.seek(stored["start"])
        unpacker = zlib.decompressobj()
        raw = unpacker.decompress(self.stream.read(stored["length"]), 8 * longest + 1)
        if not unpacker.eof:
            raise ValueError("an array of another length")
        return np.frombuffer(raw, stored["dtype"])


@contextmanager
def open_omf(stream: IO[bytes], path: Path) -> Iterator[OmfProject]:
    """Whatever in it makes no sense, while it is open, is reported as damage."""
    try:
        with np.errstate(all="raise", under="ignore"):
            size = size_of(stream)
            _, version, project_id, index_start = OMF_HEADER.unpack(stream.read(OMF_HEADER.size))
            if not version.startswith(b"OMF-v0.9"):
                cause = "This is a version of OMF that Mineplan does not read."
                raise InputError(cause, "Export it as OMF 1 or as CSV.", file=path)
            stream.seek(min(index_start, size))
            objects = json.loads(stream.read())
            yield OmfProject(stream, objects, objects[str(UUID(bytes=project_id))])
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            "The OMF file is damaged or cut short.", "Copy or export it again.", file=path
        ) from None

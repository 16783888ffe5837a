"""Arrays in NumPy's .npy form, a piece at a time, so that none is ever held twice."""

import math
import re
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.formats.project.schema import Fault

_BYTES_AT_ONCE = 1 << 20
_MAGIC = b"\x93NUMPY\x01\x00"
_ALIGNMENT = 64
# NumPy's own reader evaluates the header, and allocates whatever that declares.
_HEADER = re.compile(
    r"\{'descr': '(\|[biu]1|<[iu][248]|<f[48]|<U[1-9]\d{0,5})', 'fortran_order': (True|False), "
    r"'shape': \((\d{1,12},|\d{1,12}(?:, \d{1,12}){1,3})\), \} *\n"
)


def _is_by_column(array: AnyArray) -> bool:
    # The order is kept because a sum's last digit depends on it.
    return array.flags.f_contiguous and not array.flags.c_contiguous


def header(array: AnyArray) -> bytes:
    kind, order = array.dtype.newbyteorder("<").str, _is_by_column(array)
    text = f"{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {array.shape}, }}"
    text += " " * (-(len(_MAGIC) + len(text) + 3) % _ALIGNMENT) + "\n"
    if not _HEADER.fullmatch(text):
        raise Fault(f"an array of {array.dtype} in {array.ndim} dimensions cannot be stored")
    return _MAGIC + len(text).to_bytes(2, "little") + text.encode()


def pieces(array: AnyArray) -> Iterator[bytes]:
    ordered = array.T if _is_by_column(array) else array
    step = max(1, _BYTES_AT_ONCE // array.itemsize)
    for row in [ordered.reshape(-1)] if ordered.flags.c_contiguous else np.atleast_2d(ordered):
        for start in range(0, len(row), step):
            piece = row[start : start + step]
            yield piece.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def read_array(stream: IO[bytes], name: str, size: int, advance: Callable[[int], None]) -> AnyArray:
    """The array in a stream of `size` bytes. `advance` is told the length of each piece."""
    lead = stream.read(len(_MAGIC) + 2)
    text = stream.read(int.from_bytes(lead[-2:], "little"))
    found = _HEADER.fullmatch(text.decode("latin-1"))
    if not lead.startswith(_MAGIC) or not found:
        raise Fault(f"{name} is not an array of numbers or text")
    kind, shape = np.dtype(found[1]), tuple(map(int, re.findall(r"\d+", found[3])))
    if math.prod(shape) * kind.itemsize != size - len(lead) - len(text):
        raise Fault(f"{name} is not of the size that it declares")

    array = np.empty(shape, kind, "F" if found[2] == "True" else "C")
    content = array.ravel("K").view(np.uint8)
    for start in range(0, len(content), _BYTES_AT_ONCE):
        room = content[start : start + _BYTES_AT_ONCE]
        piece = stream.read(len(room))
        if len(piece) < len(room):
            raise Fault(f"{name} is cut short")
        room[:] = np.frombuffer(piece, np.uint8)
        advance(len(piece))
    if kind.kind == "b" and content.max(initial=0) > 1:
        raise Fault(f"{name} holds more than true and false")
    if kind.kind == "U" and content.view("<u4").max(initial=0) > 0x10FFFF:
        raise Fault(f"{name} holds text that is in no alphabet")
    return array

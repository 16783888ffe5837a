"""A Vulcan triangulation (.00t), plain or compressed, as third parties describe it.

The plain file is big-endian: a header with two counts, the points, then the triangles, which count
them from 1. The compressed one is little-endian: the plain file in pages, each packed by FastLZ,
under a tree of their offsets. It may keep older pages too, so only the tree tells which are live.
"""

import struct
from pathlib import Path

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.formats.surfaces import meshes
from mineplan_gui.formats.surfaces.drawing import Drawing
from mineplan_gui.progress import Progress

PACKED_MARK = b"\xea\xfb\xa7\x8avulZ"
_HEADER = struct.Struct(">72xI20xI20x")  # points, triangles
_RECORD = 24
_PACKED_HEADER = struct.Struct("<20xIQQ")  # a page's size, the tree's root, the plain size
_BRANCH, _TREE_DEPTH = struct.Struct("<256Q"), 4
_PAGE_HEADER = struct.Struct("<I4x")
_BEST_RATIO = 88  # 264 bytes from a copy of 3
_REMEDY = "Copy it again, or export the triangulation from Vulcan as DXF or OBJ."


def is_plain_00t(head: bytes, size: int) -> bool:
    """It has no mark, so its counts must fit its size and its first points must be plausible."""
    if len(head) < _HEADER.size + 3 * _RECORD:
        return False
    points, triangles = _HEADER.unpack_from(head)
    first = struct.unpack_from(">9d", head, _HEADER.size)
    fits = points > 2 and triangles > 0 and _HEADER.size + _RECORD * (points + triangles) <= size
    return fits and any(first) and all(not n or 1e-20 < abs(n) < meshes.HUGE for n in first)


def read_00t(content: bytes, path: Path, progress: Progress) -> Drawing:
    if content.startswith(PACKED_MARK):
        try:
            content = _unpacked(content, path, progress)
        except InputError:
            raise
        except IndexError, OverflowError, ValueError, struct.error:
            cause = "The compressed Vulcan file is damaged, or is packed in an unknown way."
            raise InputError(cause, _REMEDY, file=path) from None
    points, triangles = _HEADER.unpack(content[: _HEADER.size].ljust(_HEADER.size, b"\0"))
    if not triangles or _HEADER.size + _RECORD * (points + triangles) > len(content):
        cause = "The Vulcan file is damaged or cut short, or is not a triangulation."
        raise InputError(cause, _REMEDY, file=path)
    xyz = np.frombuffer(content, ">f8", 3 * points, _HEADER.size).reshape(-1, 3).astype(float)
    records = np.frombuffer(content, ">i4", 6 * triangles, _HEADER.size + _RECORD * points)
    corners = meshes.corners_at(xyz, records.reshape(-1, 6)[:, :3].astype(int) - 1, path)
    meshes.check_coordinates(corners, path)
    return Drawing(triangles=corners)


def _unpacked(content: bytes, path: Path, progress: Progress) -> bytes:
    page_size, root, size = _PACKED_HEADER.unpack_from(content)
    if not page_size or size > _BEST_RATIO * len(content):
        raise ValueError("not a size")
    meshes.require_room(size / _RECORD, path)
    count, offsets = -(-size // page_size), [root]
    if count * _PAGE_HEADER.size > len(content):
        raise ValueError("too many pages")
    for below in reversed(range(_TREE_DEPTH)):
        offsets = [child for at in offsets for child in _BRANCH.unpack_from(content, at)]
        offsets = offsets[: -(-count // 256**below)]
        if not all(offsets):
            raise ValueError("a page is missing")
    pages, unread = [], len(content)
    for done, at in enumerate(offsets):
        progress.report(f"Unpacking {path.name}", done / count)
        (length,) = _PAGE_HEADER.unpack_from(content, at)
        if (unread := unread - length) < 0 or at + _PAGE_HEADER.size + length > len(content):
            raise ValueError("pages that overlap or overrun")
        at += _PAGE_HEADER.size
        pages.append(_expanded(content[at : at + length], page_size))
        if len(pages[-1]) not in (page_size, size - done * page_size):
            raise ValueError("a page of another size")
    return b"".join(pages)[:size]


def _expanded(packed: bytes, most: int) -> bytearray:
    """FastLZ's first level: runs of plain bytes, and copies of bytes from a little way back."""
    page, at = bytearray(), 0
    while at < len(packed) and len(page) <= most:
        code = packed[at]
        if code < 32:
            page += packed[at + 1 : at + code + 2]
            at += code + 2
            continue
        length = (code >> 5) + 2
        if length == 9:
            at += 1
            length += packed[at]
        back = ((code & 31) << 8) + packed[at + 1] + 1
        at += 2
        if (start := len(page) - back) < 0:
            raise ValueError("a copy from before the page")
        # A copy that overlaps itself repeats.
        copy = page[start : start + length]
        page += copy if back >= length else (copy * (length // back + 1))[:length]
    return page

"""Writing one small surface in every format."""

import struct
from itertools import groupby

import numpy as np
import omf
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.surfaces.detection import read_drawing
from mineplan_gui.progress import Progress

TITLE = "ground,05-Jan-26,,\r\n0, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000\r\n"


def read(folder, content, name="ground", part=None):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_drawing(folder / name, Progress(), part)


def refusal(folder, content, name="ground", part=None):
    with pytest.raises(InputError) as caught:
        read(folder, content, name, part)
    assert caught.value.file
    assert caught.value.remedy
    return caught.value


def mesh(xs=(-10, 20, 60), ys=(-10, 5, 25, 40), height=lambda x, y: 15 + x / 4 + y / 8):
    """Points with y fastest, and triangles that count them from 0."""
    x, y = np.meshgrid(np.array(xs, float), np.array(ys, float), indexing="ij")
    n = np.arange(x.size).reshape(x.shape)
    a, b, c, d = n[:-1, :-1], n[1:, :-1], n[1:, 1:], n[:-1, 1:]
    points = np.stack([x, y, height(x, y)], axis=-1).reshape(-1, 3)
    return points, np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def obj(points, triangles):
    rows = [f"v {x} {y} {z}\n" for x, y, z in points.tolist()]
    return "".join(rows + [f"f {a} {b} {c}\n" for a, b, c in (triangles + 1).tolist()]).encode()


def text_stl(points, triangles):
    rows = [f"  vertex {x} {y} {z}\n" for x, y, z in points.tolist()]
    facets = (
        f"facet normal 0 0 1\n outer loop\n{rows[a]}{rows[b]}{rows[c]} endloop\nendfacet\n"
        for a, b, c in triangles.tolist()
    )
    return f"solid ground\n{''.join(facets)}endsolid ground\n".encode()


def binary_stl(points, triangles):
    records = np.zeros(len(triangles), "3<f4,(3,3)<f4,<u2")
    records["f1"] = points[triangles]
    return b"solid, though binary".ljust(80) + struct.pack("<I", len(records)) + records.tobytes()


def plain_00t(points, triangles):
    records = np.zeros((len(triangles), 6), ">i4")
    records[:, :3] = triangles + 1
    header = struct.pack(">72xI20xI20x", len(points), len(triangles))
    return header + points.astype(">f8").tobytes() + records.tobytes()


def fastlz(page):
    """Only runs of one byte are copied."""
    packed = b""
    for byte, run in groupby(page):
        packed, left = packed + bytes([0, byte]), len(list(run)) - 1
        while left:
            step = min(left, 264)
            left -= step
            short = bytes([(step - 2) << 5, 0]) if 2 < step < 9 else bytes([0, byte] * step)
            packed += bytes([224, step - 9, 0]) if step > 8 else short
    return packed


def packed_00t(points, triangles, page_size=128):
    """Its pages lie last first, after an old one that is no longer in the tree."""
    plain = plain_00t(points, triangles)
    pages = [
        plain[n : n + page_size].ljust(page_size, b"\0") for n in range(0, len(plain), page_size)
    ]
    leaves = -(-len(pages) // 256)
    body, offsets = b"", []
    for packed in map(fastlz, [b"\1" * page_size, *pages[::-1]]):
        offsets.append(60 + 2048 * (3 + leaves) + len(body))
        body += struct.pack("<II", len(packed), len(packed) + 4) + packed + b"\xfa\xfb\xfc\xfd"
    tree = np.zeros((3 + leaves, 256), "<u8")
    tree[:2, 0], tree[2, :leaves] = (2108, 4156), 6204 + 2048 * np.arange(leaves)
    tree[3:].flat[: len(pages)] = offsets[:0:-1]
    header = struct.pack("<4IQQ20x", 2, 4, 1, page_size, 60, len(plain))
    return b"\xea\xfb\xa7\x8avulZ" + header + tree.tobytes() + body


def _records(segments):
    return [row for s in segments for row in [*((7, y, x, z) for x, y, z in s), (0, 0, 0, 0)]]


def text_strings(segments):
    rows = "".join(f"{n}, {y}, {x}, {z}, crest\r\n" for n, y, x, z in _records(segments))
    return f"{TITLE}{rows}0, 0.000, 0.000, 0.000, END\r\n".encode()


def _binary_records(segments, padding=5):
    rows = b"".join(struct.pack(">i3d", *row) + b"crest,1\0" for row in _records(segments))
    return bytes(padding) + rows + bytes(28) + b"END\0"


def binary_strings(segments, padding=5):
    return TITLE.encode() + _binary_records(segments, padding)


def text_dtm(numbers, strings="ground.str"):
    rows = "".join(f"{n}, {a}, {b}, {c}, 0, 0, 0,\n" for n, (a, b, c) in enumerate(numbers, 1))
    top = f"{strings},\n0, 0.000, 0.000, 0.000, END\nOBJECT, 1,\nTRISOLATION, 1, neighbours=no\n"
    return f"{top}{rows}END\n".encode()


def binary_dtm(numbers):
    rows = [struct.pack(">8ix", 3, n, *corners, 0, 0, 0) for n, corners in enumerate(numbers, 1)]
    top = struct.pack(">2ix2i", 1, 1, 2, 1) + b"neighbours=no\0"
    objects = b"".join([top, *rows[:2], top, *rows[2:], b"\xff" * 8])
    return b"ground.str,08879;fields=x,y\r\n" + _binary_records([]) + objects


def esri(heights, header="xllcorner -10\nyllcorner -10\ncellsize 10\nNODATA_value -9999"):
    rows = "".join(" ".join(map(str, row)) + "\n" for row in np.asarray(heights).tolist())
    return f"ncols {len(heights[0])}\nnrows {len(heights)}\n{header}\n{rows}".encode()


def plane_cells():
    """Of the plane that `mesh` gives, from the north."""
    return 15 + np.arange(-5, 60, 10) / 4 + np.arange(35, -10, -10)[:, None] / 8


def omf_surface(points, triangles, name="ground", **geometry):
    shape = omf.SurfaceGeometry(vertices=points, triangles=triangles, **geometry)
    return omf.SurfaceElement(name=name, geometry=shape)


def omf_grid(u, v, offsets, **geometry):
    widths = {"tensor_u": np.array(u, float), "tensor_v": np.array(v, float)}
    shape = omf.SurfaceGridGeometry(**widths, offset_w=np.array(offsets, float), **geometry)
    return omf.SurfaceElement(name="grid", geometry=shape)


def omf_file(folder, *elements, **project):
    omf.OMFWriter(omf.Project(name="p", elements=list(elements), **project), str(folder / "a.omf"))
    return (folder / "a.omf").read_bytes()


def every_format(folder):
    """By file name. The DTMs' string file is written too."""
    points, triangles = mesh()
    segments = points.reshape(3, 4, 3).tolist()
    numbers = (triangles + triangles // 4 + 1).tolist()
    nodes, _ = mesh((-10, 25, 60), range(-10, 41, 10))
    grid = omf_grid([35] * 2, [10] * 5, nodes[:, 2], origin=(-10, -10, 0))
    (folder / "ground.str").write_bytes(text_strings(segments))
    return {
        "a.obj": obj(points, triangles),
        "text.stl": text_stl(points, triangles),
        "binary.stl": binary_stl(points, triangles),
        "plain.00t": plain_00t(points, triangles),
        "packed.00t": packed_00t(points, triangles),
        "text.str": text_strings(segments),
        "binary.str": binary_strings(segments),
        "text-pit.dtm": text_dtm(numbers),
        "binary-pit.dtm": binary_dtm(numbers),
        "a.asc": esri(plane_cells()),
        "mesh.omf": omf_file(folder, omf_surface(points, triangles)),
        "grid.omf": omf_file(folder, grid),
    }


FORMATS = (
    *("a.obj", "text.stl", "binary.stl", "plain.00t", "packed.00t", "text.str", "binary.str"),
    *("text-pit.dtm", "binary-pit.dtm", "a.asc", "mesh.omf", "grid.omf"),
)


def plan_area(triangles):
    return abs(np.linalg.det(triangles[:, 1:, :2] - triangles[:, :1, :2])).sum() / 2

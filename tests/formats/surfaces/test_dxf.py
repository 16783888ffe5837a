import ezdxf
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.formats.surfaces.dxf import read_dxf
from mineplan_gui.progress import Progress

SQUARE = [(0, 0, 5), (10, 0, 5), (10, 10, 7), (0, 10, 7)]
ELL = [(0, 0, 1), (2, 0, 1), (2, 1, 1), (1, 1, 1), (1, 2, 1), (0, 2, 1)]


def read(document, folder, fmt="asc"):
    document.saveas(folder / "a.dxf", fmt=fmt)
    return read_dxf(folder / "a.dxf", Progress())


def is_closed(line):
    return len(line) > 3 and bool((line[0] == line[-1]).all())


def plan_area(triangles):
    return abs(np.linalg.det(triangles[:, 1:, :2] - triangles[:, :1, :2])).sum() / 2


def everything():
    document = ezdxf.new()
    space = document.modelspace()
    space.add_3dface(SQUARE)
    space.add_3dface([(4, 4, 1), (3, 1, 1), (0, 0, 1), (4, 0, 1)])
    space.add_polyface().append_face(SQUARE)
    net = space.add_polymesh((2, 3))
    for row, column in np.ndindex(2, 3):
        net.set_mesh_vertex((row, column), (row, column, 9))
    with space.add_mesh().edit_data() as mesh:
        mesh.add_face(ELL)
    space.add_polyline3d(SQUARE, close=True)
    space.add_lwpolyline([(1, 2), (3, 4)], dxfattribs={"elevation": 40})
    space.add_polyline2d([(1, 2), (3, 4)], dxfattribs={"elevation": (0, 0, 50)})
    space.add_line((1, 2, 3), (4, 5, 6))
    space.add_spline([(0, 0, 60), (5, 3, 60), (9, 0, 60)])
    space.add_point((7, 8, 9))
    space.add_text("Отметка 40")
    document.blocks.new("PEG").add_point((1, 1, 1))
    space.add_blockref("PEG", (1, 2, 3))
    document.paperspace().add_line((0, 0), (297, 0))
    return document


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_every_kind_of_entity(tmp_path, fmt):
    drawing = read(everything(), tmp_path, fmt)
    assert plan_area(drawing.triangles) == pytest.approx(100 + 4 + 100 + 2 + 3)
    assert drawing.points.tolist() == [[7, 8, 9], [2, 3, 4]]
    ring, light, flat, line, spline = drawing.lines
    assert [is_closed(each) for each in drawing.lines] == [True] + [False] * 4
    np.testing.assert_array_equal(ring, [*SQUARE, SQUARE[0]])
    assert light.tolist() == [[1, 2, 40], [3, 4, 40]]
    assert flat.tolist() == [[1, 2, 50], [3, 4, 50]]
    assert line.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert np.linalg.norm(spline - (5, 3, 60), axis=1).min() < 0.3
    assert drawing.skipped == {"TEXT": 1}


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_the_oldest_version(tmp_path, fmt):
    document = ezdxf.new("R12")
    document.modelspace().add_polyface().append_face(SQUARE)
    assert plan_area(read(document, tmp_path, fmt).triangles) == pytest.approx(100)


def test_arcs_and_a_mirrored_plane(tmp_path):
    document = ezdxf.new()
    mirrored = {"elevation": -30, "extrusion": (0, 0, -1)}
    document.modelspace().add_lwpolyline([(1, 2), (3, 4)], dxfattribs=mirrored)
    document.modelspace().add_lwpolyline(
        [(0, 0, 1), (2, 0, 1)], "xyb", close=True, dxfattribs=mirrored
    )
    straight, circle = read(document, tmp_path).lines
    assert straight.tolist() == [[-1, 2, 30], [-3, 4, 30]]
    assert is_closed(circle)
    assert np.linalg.norm(circle - (-1, 0, 30), axis=1) == pytest.approx(1, abs=1e-3)


def test_nested_and_repeated_inserts(tmp_path):
    document = ezdxf.new()
    document.blocks.new("inner", base_point=(1, 0, 0)).add_point((2, 0, 1))
    placing = {"rotation": 90, "xscale": 3, "yscale": 3, "zscale": 2}
    document.blocks.new("outer").add_blockref("inner", (10, 0, 0), dxfattribs=placing)
    document.modelspace().add_blockref("outer", (100, 200, 300)).grid((1, 2), (0, 50))
    np.testing.assert_allclose(read(document, tmp_path).points, [[110, 203, 302], [160, 203, 302]])
    document.blocks["inner"].add_blockref("outer", (0, 0))
    with pytest.raises(InputError, match="holds itself"):
        read(document, tmp_path)


FACE = "0\nSECTION\n2\nENTITIES\n0\n3DFACE\n"
FACE += "10\n0\n20\n0\n30\n1\n11\n5\n21\n0\n31\n1\n12\n0\n22\n4\n32\n1\n"


@pytest.mark.parametrize(
    ("text", "said", "line"),
    [
        (FACE, "cut short", 5),
        (FACE.replace("\n5\n", "\nfive\n") + "0\nENDSEC\n", "3DFACE of the drawing is damaged", 5),
        (FACE.replace("\n21\n", "\n") + "0\nENDSEC\n", "damaged|cut short", ...),
        (FACE.replace("\n5\n", "\nnan\n") + "0\nENDSEC\n", "not a number", None),
        ("x,y,z\n1,2,3\n", "not a DXF", 1),
        ("", "not a DXF", None),
        ("AC1032\0\0", "DWG", None),
    ],
)
def test_damage_is_named(tmp_path, text, said, line):
    (tmp_path / "a.dxf").write_text(text)
    with pytest.raises(InputError, match=said) as caught:
        read_dxf(tmp_path / "a.dxf", Progress())
    assert line is ... or caught.value.line == line


def test_a_long_drawing_can_be_cancelled(tmp_path):
    (tmp_path / "a.dxf").write_text(FACE + "0\nPOINT\n10\n1\n20\n1\n" * 20_000 + "0\nENDSEC\n")
    progress = Progress(lambda stage, fraction: progress.cancel())
    with pytest.raises(Cancelled):
        read_dxf(tmp_path / "a.dxf", progress)


@pytest.fixture(scope="module", params=["asc", "bin"])
def sound(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("drawing") / "a.dxf"
    everything().saveas(path, fmt=request.param)
    return path, path.read_bytes()


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    st.floats(0, 1), st.integers(0, 12), st.sampled_from([b"", b"\n", b"9e99", b"-1", b"\0\xff"])
)
def test_any_damage_gives_a_drawing_or_an_error(sound, place, length, patch):
    path, content = sound
    start, end = content.index(b"ENTITIES"), content.index(b"OBJECTS")
    at = int(start + place * (end - start))
    path.write_bytes(content[:at] + patch + content[at + length :])
    try:
        is_clear = np.isfinite(read_dxf(path, Progress()).triangles).all()
    except InputError as error:
        is_clear = error.file == path and error.remedy
    assert is_clear

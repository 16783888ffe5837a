import numpy as np
import omf
import pytest
import pyvista
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mineplan_gui.formats.surfaces import text_rows
from mineplan_gui.formats.surfaces.detection import read_drawing
from mineplan_gui.progress import Progress
from tests.formats.surfaces import surface_files as files
from tests.formats.surfaces.surface_files import plan_area, read, refusal
from tests.shared_data import shared_file

TRIANGLE = "v 0 0 1\nv 4 0 2\nv 0 4 3\n"


@pytest.mark.parametrize(("name", "binary"), [("a.stl", True), ("a.stl", False), ("a.obj", False)])
def test_vtk_s_files_give_what_vtk_reads(tmp_path, monkeypatch, name, binary):
    monkeypatch.setattr(text_rows, "LONGEST_LINE", 1000)  # Many chunks, that end inside facets.
    pyvista.Sphere(radius=50, center=(100, -200, 300), theta_resolution=9).save(
        tmp_path / name, binary=binary
    )
    wanted = pyvista.read(tmp_path / name)
    found = read_drawing(tmp_path / name, Progress())
    assert_allclose(found.triangles, wanted.points[wanted.regular_faces], rtol=1e-6)
    assert found.warnings == ()


def test_binary_stl_cannot_hold_a_northing(tmp_path):
    points, triangles = files.mesh()
    content = files.binary_stl(points + np.array([4e5, 6e6, 0]), triangles)
    assert "to the nearest 0.5" in read(tmp_path, content).warnings[0]
    assert (
        "counts 12 triangles, and has room for 10"
        in refusal(tmp_path, content[:-99], "a.stl").cause
    )


def test_a_facet_that_lacks_a_vertex(tmp_path):
    lines = files.text_stl(*files.mesh()).splitlines(keepends=True)
    error = refusal(tmp_path, b"".join(lines[:11] + lines[12:]))
    assert (error.cause, error.line) == ('The line should begin with "vertex".', 13)
    assert "cut short" in refusal(tmp_path, b"".join(lines[:8])).cause


def test_every_way_that_obj_names_vertices(tmp_path):
    found = read(
        tmp_path,
        "# Units: feet\nmtllib a.mtl\no pit\nv 0 0 1 0.5 0.5 0.5\nv 4,0 0 2 # peg\nv 0 \\\n +4 3\n"
        "vt 0 0\nvn 0 0 1\nf 1/1/1 2//1 3/1\nf -3 -2 -1\nv 9 9 9\nl 1 2 -1\np 4\nsurf 0 1 0 1 1\n",
    )
    assert found.triangles.tolist() == [[[0, 0, 1], [4, 0, 2], [0, 4, 3]]] * 2
    assert found.lines[0][:, 2].tolist() == [1, 2, 9]
    assert (found.points.tolist(), found.unit) == ([[9, 9, 9]], "ft")
    assert found.skipped == {"free-form surface": 1}


@pytest.mark.parametrize("first", range(6))
def test_a_hollow_face_is_not_overstepped(tmp_path, first):
    ell = np.roll([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)], first, axis=0)
    rows = "".join(f"v {x + 4e5} {y + 6e6} {x * y}\n" for x, y in ell)
    triangles = read(tmp_path, f"{rows}f 1 2 3 4 5 6\n").triangles - (4e5, 6e6, 0)
    assert plan_area(triangles) == pytest.approx(3)
    assert_array_equal(triangles[..., 2], triangles[..., 0] * triangles[..., 1])


@pytest.mark.parametrize(
    ("row", "cause", "line"),
    [
        ("f 1 2 0", "not a vertex's number", 4),
        ("f 1 2", "too few", 4),
        ("w 1 2 3", "begins no line", 4),
        ("v 1 \\\n2 3\nv 1 2 1e99", "is huge", 6),
        ("f 1 2 4", "not among its 3", None),
        ("f 1 2 -4", "not among its 3", None),
    ],
)
def test_a_bad_line_of_obj(tmp_path, row, cause, line):
    error = refusal(tmp_path, f"{TRIANGLE}{row}\n")
    assert (cause in error.cause, error.line) == (True, line)


def test_text_with_no_mark_at_its_end_may_be_cut_short(tmp_path):
    content = files.esri(np.full((5, 5), 412.5))
    assert read(tmp_path, content[:-1]).warnings == ()
    assert "may be cut short" in read(tmp_path, content[:-3]).warnings[0]
    assert "no faces" in read(tmp_path, TRIANGLE).warnings[0]


@settings(max_examples=40)
@given(
    shape=st.tuples(st.integers(1, 5), st.integers(1, 5)),
    gaps=st.sets(st.integers(1, 24)),
    code=st.sampled_from(["-9999", "nan", "-3.4028234663852886e+38", "0", "9999"]),
    place=st.sampled_from(["xllcorner 100\nyllcorner 200", "XLLCENTER 105\nYLLCENTER 202"]),
    size=st.sampled_from(["dx 10\ndy 4", "cellsize 10 4"]),
    mark=st.sampled_from(".,"),
    wrap=st.integers(1, 30),
)
def test_a_grid_covers_its_cells_that_have_data(
    tmp_path_factory, shape, gaps, code, place, size, mark, wrap
):
    rows, columns = shape
    heights = {
        (105 + 10 * column, 202 + 4 * (rows - 1 - row)): 50.5 + row * column
        for row, column in np.ndindex(shape)
        if row * columns + column not in gaps
    }
    cells = [(105 + 10 * c, 202 + 4 * (rows - 1 - r)) for r, c in np.ndindex(shape)]
    words = [str(heights.get(cell, code)) for cell in cells]
    body = "\n".join(" ".join(words[n : n + wrap]) for n in range(0, len(words), wrap))
    text = f"ncols {columns}\nnrows {rows}\n{place}\n{size}\nNODATA_value {code}\n{body}\n"
    found = read(tmp_path_factory.getbasetemp(), text.replace(".", mark))
    assert plan_area(found.triangles) == pytest.approx(40 * len(heights))
    corners = {(x, y): z for x, y, z in found.triangles.reshape(-1, 3).tolist()}
    assert {cell: corners[cell] for cell in cells if cell in corners} == heights
    assert found.warnings == ()


def test_a_code_that_a_grid_does_not_state(tmp_path):
    found = read(tmp_path, files.esri([[410, -32768, 412], [411, 412, 413]]))
    assert (plan_area(found.triangles), found.triangles[..., 2].min()) == pytest.approx(
        (500, 409.5)
    )
    assert "at elevation -32768, far from the rest (410 to 413)" in found.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"nrows 5", b"nrows 6", "35 values, and its header says 6 rows of 7"),
        (b"nrows 5", b"nrows 1e300", "35 values"),
        (b"nrows 5", b"nrows 2.5", "no nrows"),
        (b"cellsize 10", b"cellsize 0", "no cellsize"),
        (b"xllcorner -10\n", b"", "no xllcorner"),
        (b"18.125", b"1e30", "huge"),
        (b"18.125", b"l8", '"l8" is not a number'),
    ],
)
def test_a_bad_grid(tmp_path, old, new, cause):
    assert cause in refusal(tmp_path, files.esri(files.plane_cells()).replace(old, new)).cause


def test_omf_elements_by_name_with_both_origins(tmp_path):
    points, triangles = files.mesh()
    segments = np.array([(0, 1), (1, 2), (2, 0), (4, 5)])
    content = files.omf_file(
        tmp_path,
        files.omf_surface(points, triangles, origin=(1, 2, 3)),
        omf.LineSetElement(
            name="Roads", geometry=omf.LineSetGeometry(vertices=points, segments=segments)
        ),
        omf.PointSetElement(name="pegs", geometry=omf.PointSetGeometry(vertices=points)),
        origin=(10, 20, 30),
        units="US survey feet",
    )
    surface, moved = read(tmp_path, content), points + np.array([10, 20, 30])
    assert_array_equal(surface.triangles, moved[triangles] + (1, 2, 3))
    assert (surface.unit, list(surface.skipped)) == ("ft", ['line set "Roads"', 'point set "pegs"'])
    lines = read(tmp_path, content, part="roads").lines
    assert [line.tolist() for line in lines] == [moved[n].tolist() for n in ([0, 1, 2, 0], [4, 5])]
    assert_array_equal(read(tmp_path, content, part="pegs").points, moved)
    assert refusal(tmp_path, content, part="pit").parts == ("ground", "Roads", "pegs")


@pytest.mark.parametrize(
    ("across", "order", "warning"),
    [(7, "C", ""), (7, "F", "read u fastest"), (5, "C", "some programs write it u fastest")],
)
def test_a_turned_omf_grid_in_either_order(tmp_path, across, order, warning):
    offsets = 2.0 * np.arange(5)[:, None] + np.arange(across) ** 2 / 9
    axes = {"axis_u": (0.6, 0.8, 0), "axis_v": (-0.8, 0.6, 0), "origin": (5, 5, 100)}
    grid = files.omf_grid([10] * 4, [20] * (across - 1), offsets.ravel(order), **axes)
    found = read(tmp_path, files.omf_file(tmp_path, grid))
    x, y, z = (found.triangles.reshape(-1, 3) - (5, 5, 100)).T
    assert_allclose(z, (0.6 * x + 0.8 * y) / 5 + ((0.6 * y - 0.8 * x) / 20) ** 2 / 9, atol=1e-9)
    assert [warning in each for each in found.warnings] == [True] * bool(warning)


def test_a_real_omf_surface_is_what_the_omf_package_reads():
    path = shared_file("files/omf/tensor.omf")
    project = omf.OMFReader(str(path)).get_project()
    shape = next(each for each in project.elements if each.name == "trisurf").geometry
    wanted = np.array(shape.vertices.array)[shape.triangles.array] + np.array(shape.origin)
    assert_allclose(read_drawing(path, Progress(), "trisurf").triangles, wanted)


def y_up(points):
    return points[:, [0, 2, 1]] * (1, 1, -1)


@pytest.mark.parametrize("write", [files.obj, files.text_stl, files.binary_stl])
@pytest.mark.parametrize("slope", [0, 0.7])
def test_a_sheet_with_y_up_is_refused(tmp_path, write, slope):
    points, triangles = files.mesh(height=lambda x, y: 400 + slope * abs(y - 5))
    assert read(tmp_path, write(points, triangles)).warnings == ()
    error = refusal(tmp_path, write(y_up(points), triangles))
    assert ("y up" in error.cause, "Up Axis Z" in error.remedy) == (True, True)


def test_points_and_solids_with_y_up(tmp_path):
    points, triangles = files.mesh()
    assert "y up" in refusal(tmp_path, files.obj(y_up(points), triangles[:0])).cause
    slab = pyvista.Box((0, 90, 0, 60, 0, 9), quads=False)
    content = files.obj(y_up(np.array(slab.points)), slab.regular_faces)
    assert "y up" in read(tmp_path, content).warnings[0]


@pytest.mark.parametrize(
    "word", ["-1.#INF", "1.#INF00", "-1.#QNAN", "-1.#IND", "-nan(ind)", "-inf", "*", "NA", "null"]
)
@pytest.mark.parametrize("is_stated", [True, False])
def test_words_for_no_data(tmp_path, word, is_stated):
    content = files.esri([[-9999, 411, 412], [411, 412, -9999]]).decode()
    content = content if is_stated else content.replace("NODATA_value -9999\n", "")
    found = read(tmp_path, content.replace("-9999", word))
    assert plan_area(found.triangles) == pytest.approx(400)
    assert ["no data: 2" in each for each in found.warnings] == [True] * (not is_stated)

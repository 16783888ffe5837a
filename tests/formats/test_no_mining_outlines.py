"""Drawings of protected ground, written by ezdxf and checked against areas known by hand."""

import random
from pathlib import Path

import ezdxf
import numpy as np
import omf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path as Polygon

from mineplan_gui import run_study
from mineplan_gui.cli import main
from mineplan_gui.errors import InputError
from mineplan_gui.formats.no_mining_outlines import read_outlines
from mineplan_gui.formats.surfaces.detection import read_drawing
from mineplan_gui.progress import Progress
from tests.formats.surfaces import surface_files as files
from tests.shared_data import shared_file

FAULT = Path(__file__).parents[1] / "faults" / "dxf-hatch"
MIRRORED = {"extrusion": (0, 0, -1)}
DISC = np.pi * 50**2


def square(x, y, side):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]


SQUARE = square(100, 200, 100)


@pytest.fixture
def read(tmp_path):
    """Gives the outlines and the warnings of what a function draws."""

    def read(draw, unit="m", stated=6, form="asc"):
        drawing, warnings = ezdxf.new(units=stated), []
        draw(drawing.modelspace())
        drawing.saveas(tmp_path / "limits.dxf", fmt=form)
        return read_outlines(tmp_path / "limits.dxf", unit, Progress(), warnings), warnings

    return read


def area(outlines):
    rings = [np.subtract(ring, ring[0]).T for ring in outlines]
    return sum(abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 for x, y in rings)


def covers(outlines, *points):
    inside = [Polygon([*ring, ring[0]]).contains_points(points) for ring in outlines]
    return np.any(inside, axis=0).tolist()


def hatch(space, *loops, kind="hatch", **attributes):
    entity = getattr(space, f"add_{kind}")(dxfattribs=attributes)
    for loop in loops:
        entity.paths.add_polyline_path(loop)
    return entity


def edges(space):
    return space.add_hatch().paths.add_edge_path()


def half_disc(space, ccw):
    path = edges(space)
    path.add_line(*[(100, 250), (200, 250)][:: 1 if ccw else -1])
    path.add_arc((150, 250), 50, 0, 180, ccw)


def spline_edged(space):
    """The Bézier curve adds 3/5 of its control points' rectangle."""
    path = edges(space)
    path.add_line((100, 250), (200, 250))
    controls = [(200, 250), (200, 300), (100, 300), (100, 250)]
    path.add_spline(control_points=controls, knot_values=[0] * 4 + [1] * 4, periodic=0)


def chained(space):
    """Out of order, either way round, and with a gap of 5 mm."""
    space.add_line((200, 200), (200, 300))
    space.add_arc((150, 300), 50, 0, 180)
    space.add_lwpolyline([(200, 200.005), (100, 200), (100, 300)])


def wall(space):
    for a, b in zip(SQUARE, [*SQUARE[1:], SQUARE[0]], strict=True):
        space.add_3dface([(*a, 0), (*b, 0), (*b, 30), (*a, 30)])


def mesh(space):
    with space.add_mesh().edit_data() as data:
        for z in (0, 40):
            data.add_face([(x, y, z) for x, y in SQUARE])


def in_blocks(space):
    """Mirrored and doubled, then turned a quarter."""
    hatch(space.doc.blocks.new("plot", base_point=(5, 5)), square(5, 5, 50))
    space.doc.blocks.new("site").add_blockref("plot", (0, 0), {"xscale": -2, "yscale": 2})
    space.add_blockref("site", (200, 300), {"rotation": 90})


CROSSED = [SQUARE[n] for n in (0, 1, 3, 2)]  # the order of a SOLID's corners
AREAS = {
    "hatch": (lambda s: hatch(s, SQUARE), 1e4),
    "bulges": (lambda s: hatch(s, [(100, 250, 1), (200, 250, 1)]), DISC),
    "arc edge": (lambda s: half_disc(s, True), DISC / 2),
    "clockwise arc edge": (lambda s: half_disc(s, False), DISC / 2),
    "circle edge": (lambda s: edges(s).add_arc((150, 250), 50), DISC),
    "ellipse edge": (lambda s: edges(s).add_ellipse((150, 250), (50, 0), 0.5), DISC / 2),
    "spline edge": (spline_edged, 3000),
    "mirrored hatch": (lambda s: hatch(s, square(-200, 200, 100), **MIRRORED), 1e4),
    "hatch in blocks": (in_blocks, 1e4),
    "loop given twice": (lambda s: hatch(s, SQUARE, SQUARE), 1e4),
    "mpolygon": (lambda s: hatch(s, SQUARE, kind="mpolygon"), 1e4),
    "offset mpolygon": (
        lambda s: hatch(s, square(0, 0, 100), kind="mpolygon", offset_vector=(100, 200)),
        1e4,
    ),
    "solid": (lambda s: s.add_solid(CROSSED), 1e4),
    "three-cornered solid": (lambda s: s.add_solid(SQUARE[1:]), 5e3),
    "mirrored trace": (lambda s: s.add_trace([(-x, y) for x, y in CROSSED], MIRRORED), 1e4),
    "wipeout": (lambda s: s.add_wipeout(SQUARE), 1e4),
    "face": (lambda s: s.add_3dface(SQUARE), 1e4),
    "mesh": (mesh, 1e4),
    "wall": (wall, 1e4),
    "mirrored circle": (lambda s: s.add_circle((-150, 250), 50, MIRRORED), DISC),
    "ellipse": (lambda s: s.add_ellipse((150, 250), (50, 0), 0.5), DISC / 2),
    "spline": (lambda s: s.add_spline().apply_construction_tool(round_spline()), DISC),
    "chained lines": (chained, 1e4 + DISC / 2),
    "bow tie": (lambda s: s.add_lwpolyline(CROSSED, close=True), 5e3),
}


def round_spline():
    return ezdxf.math.rational_bspline_from_arc((150, 250), 50)


@pytest.mark.parametrize("kind", AREAS)
def test_whatever_marks_an_area_is_spared(read, kind):
    draw, expected = AREAS[kind]
    outlines, warnings = read(draw, form="bin" if "edge" in kind else "asc")
    assert area(outlines) == pytest.approx(expected, rel=0.003)
    assert covers(outlines, (155, 265), (90, 265), (-155, 265)) == [True, False, False]
    assert not warnings


def test_a_large_circle_is_followed_closely(read):
    (ring,), _ = read(lambda space: space.add_circle((5e5, 7e6), 2000))
    middles = (np.array(ring) + np.roll(ring, 1, axis=0)) / 2
    assert np.linalg.norm(middles - (5e5, 7e6), axis=1).min() > 1999.9


@pytest.mark.parametrize("kind", ["hatch", "mpolygon"])
def test_a_hole_may_be_mined_but_not_an_island_in_it(read, kind):
    loops = square(140, 240, 20), SQUARE, square(120, 220, 60)
    style = {"hatch_style": 0} if kind == "hatch" else {}
    outlines, warnings = read(lambda space: hatch(space, *loops, kind=kind, **style))
    assert (area(outlines), warnings) == (100**2 - 60**2 + 20**2, [])
    assert covers(outlines, (111, 251), (131, 251), (151, 251)) == [True, False, True]


def test_a_hole_that_is_also_drawn_as_an_outline_is_spared_and_told(read):
    def draw(space):
        hatch(space, SQUARE, square(120, 220, 60))
        space.add_lwpolyline(square(120, 220, 60), close=True)

    outlines, (warning,) = read(draw)
    assert area(outlines) == 1e4
    assert "A hole in a hatch of limits.dxf is spared too" in warning


def test_what_is_no_area_is_named(read):
    def draw(space):
        space.add_lwpolyline(SQUARE, close=True, dxfattribs={"const_width": 4})
        space.add_text("Heritage site")
        space.add_text("Keep out")
        space.add_point((0, 0))
        space.add_line((5, 5, 0), (5, 5, 90))
        space.add_line((110, 210), (120, 220))
        space.doc.paperspace().add_circle((0, 0), 9)

    outlines, (inner, left_out) = read(draw)
    assert area(outlines) == 1e4
    assert "not closed were left out" in inner
    for words in ("2 TEXT", "1 POINT", "1 line of no length", "1 CIRCLE on a paper", "1 width"):
        assert words in left_out


def external(space):
    space.doc.add_xref_def("lease.dwg", "lease")
    space.add_blockref("lease", (0, 0))


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda s: s.add_hatch(), "is not read: 1 HATCH"),
        (lambda s: s.add_mline(SQUARE), "is not read: 1 MLINE"),
        (external, "external reference 'lease'"),
        (lambda s: s.add_lwpolyline(square(0, 0, 9)), "not closed .* x = 0.00, y = 0.00"),
    ],
)
def test_what_could_be_an_area_is_refused(read, draw, words):
    with pytest.raises(InputError, match=words):
        read(lambda space: (hatch(space, SQUARE), draw(space)))


@pytest.mark.parametrize("kind", ["REGION", "3DSOLID", "ACAD_PROXY_ENTITY", "AECC_PARCEL"])
def test_an_entity_that_cannot_be_read_is_refused_at_its_line(tmp_path, kind):
    path, start = tmp_path / "limits.dxf", "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n40\n5\n"
    path.write_text(f"{start}0\n{kind}\n8\nlease\n0\nENDSEC\n0\nEOF\n")
    with pytest.raises(InputError, match=f"1 {kind}") as caught:
        read_outlines(path, "m", Progress(), [])
    assert (caught.value.file, caught.value.line) == (path, 9)


def test_a_drawing_of_labels_alone_is_refused(read):
    with pytest.raises(InputError, match="no outline, only 1 TEXT"):
        read(lambda space: space.add_text("Lease"))


@pytest.mark.parametrize(
    ("stated", "unit", "said"),
    [
        (2, "m", "in feet"),
        (6, "ft", "in metres"),
        (4, "m", "millimetres"),
        (2, "ft", ""),
        (0, "m", ""),
    ],
)
def test_another_unit_is_warned_of(read, stated, unit, said):
    outlines, warnings = read(lambda space: hatch(space, SQUARE), unit, stated)
    assert area(outlines) == 1e4
    assert [said in warning for warning in warnings] == [True] * bool(said)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_overlapping_hatches_and_faces_cover_what_matplotlib_finds(tmp_path_factory, seed):
    rng, drawing, corner = np.random.default_rng(seed), ezdxf.new(), np.array([5e5, 7e6])
    points, expected = corner + rng.uniform(0, 300, (300, 2)), np.zeros(300, bool)
    for _ in range(rng.integers(1, 5)):
        turns = (np.arange(6) + rng.uniform(0, 1, 6)) * np.pi / 3
        spokes = rng.uniform(30, 90, (6, 1)) * np.c_[np.cos(turns), np.sin(turns)]
        centre, face = corner + rng.uniform(50, 250, 2), corner + rng.uniform(0, 300, (3, 2))
        outer, hole = centre + spokes, centre + spokes / 2
        hatch(drawing.modelspace(), hole.tolist(), outer.tolist())
        drawing.modelspace().add_3dface(face.tolist())
        within = [np.array(covers([ring], *points)) for ring in (outer, hole, face)]
        expected |= within[0] & ~within[1] | within[2]
    drawing.saveas(path := tmp_path_factory.getbasetemp() / "overlapping.dxf")
    assert covers(read_outlines(path, "m", Progress(), []), *points) == expected.tolist()


def test_a_damaged_drawing_gives_outlines_or_a_clear_error(read, tmp_path):
    read(lambda space: [draw(space) for draw, _ in AREAS.values()])
    text = (path := tmp_path / "limits.dxf").read_text()
    lines = ["0", "SECTION", "2", *text[text.index("BLOCKS\n") :].split("OBJECTS")[0].split("\n")]
    rng, refused = random.Random(1), 0
    for _ in range(25):
        damaged = list(lines)
        for place in rng.sample(range(5, len(lines), 2), 3):
            damaged[place] = rng.choice(["nan", "1e300", "1e8", "-1", "0", "7", "x"])
        path.write_text("\n".join(damaged))
        try:
            assert area(read_outlines(path, "m", Progress(), [])) > 0
        except InputError as error:
            refused += bool(error.remedy)
    assert 0 < refused < 25


ROWS = "".join(f"7, {y}, {x}, 50,\n" for x, y in [*SQUARE, SQUARE[0]])
CORNERS = [f"{x} {y} 50\n" for x, y in SQUARE]
FACETS = [
    f"outer loop\nvertex {'vertex '.join(CORNERS[n] for n in t)}endloop"
    for t in ((0, 1, 2), (0, 2, 3))
]
OTHER_FORMATS = {
    "a.str": f"a,01-Jan-26,,\n0, 0, 0, 0, 0, 0, 0\n{ROWS}0, 0, 0, 0,\n0, 0, 0, 0, END\n",
    "a.obj": f"v {'v '.join(CORNERS)}f 1 2 3 4\n",
    "line.obj": f"v {'v '.join(CORNERS)}l 1 2 3 4 1\n",
    "a.stl": "solid a\n"
    + "".join(f"facet normal 0 0 1\n{f}\nendfacet\n" for f in FACETS)
    + "endsolid a\n",
    "a.asc": "ncols 2\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 50\n1 2\n3 4\n",
}


@pytest.mark.parametrize("name", OTHER_FORMATS)
def test_other_formats(tmp_path, name):
    (tmp_path / name).write_text(OTHER_FORMATS[name])
    outlines = read_outlines(tmp_path / name, "m", Progress(), [])
    assert [set(ring) for ring in outlines] == [set(SQUARE)]


def test_no_element_of_an_omf_file_is_passed_over(tmp_path):
    corners, path, warnings = np.c_[SQUARE, np.zeros(4)], tmp_path / "a.omf", []
    ring = omf.LineSetGeometry(vertices=corners, segments=np.c_[:4, [1, 2, 3, 0]])
    face = omf.SurfaceGeometry(vertices=corners, triangles=np.array([[0, 1, 2]]))
    elements = [
        omf.LineSetElement(name="Lease", geometry=ring),
        omf.PointSetElement(name="Pegs", geometry=omf.PointSetGeometry(vertices=corners)),
        omf.SurfaceElement(name="Dam", geometry=face),
    ]
    omf.OMFWriter(omf.Project(name="Site", elements=elements[1:]), str(path))
    assert area(read_outlines(path, "m", Progress(), warnings)) == 5e3
    assert "Pegs" in warnings[0]
    omf.OMFWriter(omf.Project(name="Site", elements=elements), str(path))
    with pytest.raises(InputError, match='"Lease", "Dam"') as caught:
        read_outlines(path, "m", Progress(), [])
    assert "to a file of its own" in caught.value.remedy


@pytest.mark.parametrize("name", ["surpac/mka_pd_stg4_202406_v1.dtm", "vulcan/sda-converted.00t"])
def test_a_real_surface_gives_its_footprint(name):
    path = shared_file(f"files/{name}")
    triangles = read_drawing(path, Progress()).triangles
    upward = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])[:, 2]
    outlines = read_outlines(path, "m", Progress(), [])
    assert area(outlines) == pytest.approx(np.abs(upward).sum() / 2, rel=1e-4)


def test_the_hatch_of_a_gis_is_not_mined():
    design = run_study(FAULT / "study.toml").summary()["designs"]["stochastic"]
    assert (design["blocks"], design["expected_value"]) == (16, 1600)


def test_what_is_left_out_reaches_the_commands(read, tmp_path, capsys):
    read(lambda space: (hatch(space, square(0, 0, 5)), space.add_text("Lease")))
    for name in ("study.toml", "blocks.csv"):
        (tmp_path / name).write_bytes((FAULT / name).read_bytes())
    study, out = str(tmp_path / "study.toml"), ["--out", str(tmp_path / "out")]
    for command in (["inspect"], ["run", *out], ["sweep", *out, "--vary", "slopes.angle=40"]):
        assert main([*command, study]) == 0
        assert "limits.dxf: 1 TEXT" in "".join(capsys.readouterr())
    assert "1 TEXT" in (tmp_path / "out" / "summary.json").read_text()


def outlines_of(folder, content):
    (folder / "limits").write_bytes(content.encode() if isinstance(content, str) else content)
    warnings = []
    return read_outlines(folder / "limits", "m", Progress(), warnings), " ".join(warnings)


def ring(corners, z=50):
    return [(x, y, z) for x, y in [*corners, corners[0]]]


@pytest.mark.parametrize("strings", [files.text_strings, files.binary_strings])
def test_no_string_of_an_outline_is_taken_for_spot_heights(tmp_path, strings):
    wedge = [(0, 0, 1), (90, 0, 2), (5, 20, 3), (90, 40, 4), (0, 40, 5)]
    for rest in ([[*wedge, (0.005, 0, 1)]], [wedge, [wedge[-1], wedge[0]]]):
        outlines, said = outlines_of(tmp_path, strings([ring(SQUARE), *rest]))
        assert (area(outlines), said) == (pytest.approx(1e4 + 1900, abs=1), "")
    with pytest.raises(InputError, match="not closed"):
        outlines_of(tmp_path, strings([ring(SQUARE), wedge]))


@pytest.mark.parametrize(("unit", "metres"), [("feet", 0.3048), ("mm", 0.001), ("m", 1)])
def test_an_omf_file_s_unit_is_obeyed(tmp_path, unit, metres):
    corners = np.c_[SQUARE, np.zeros(4)] / metres
    line = omf.LineSetGeometry(vertices=corners, segments=np.c_[:4, [1, 2, 3, 0]])
    surface = files.omf_surface(corners, np.array([(0, 1, 2), (0, 2, 3)]))
    for element in (surface, omf.LineSetElement(name="Lease", geometry=line)):
        (outline,), said = outlines_of(tmp_path, files.omf_file(tmp_path, element, units=unit))
        assert (set(outline), "were converted" in said) == (set(SQUARE), unit != "m")


def test_a_drawing_too_large_for_metres_is_told_its_unit(read):
    with pytest.raises(InputError, match="it is in millimetres"):
        read(lambda space: hatch(space, square(5e8, 7e9, 1e5)), stated=4)


def test_an_island_that_the_style_leaves_bare_is_spared_and_told(read):
    loops = SQUARE, square(120, 220, 60), square(140, 240, 20)
    outlines, (warning,) = read(lambda space: hatch(space, *loops, hatch_style=1))
    assert (area(outlines), "Islands" in warning) == (100**2 - 60**2 + 20**2, True)
    assert read(lambda space: hatch(space, *loops[:2], hatch_style=1))[1] == []


@pytest.mark.parametrize("is_chained", [False, True])
def test_a_string_within_another_is_spared_and_told(tmp_path, is_chained):
    rings = [ring(SQUARE[::-1]), ring(square(120, 220, 60))]
    rings = [half for each in rings for half in (each[:3], each[2:])] if is_chained else rings
    outlines, said = outlines_of(tmp_path, files.text_strings(rings))
    assert (area(outlines), "whichever way they run: 1." in said) == (1e4, True)


@pytest.mark.parametrize(
    ("cells", "spared", "words"),
    [
        ([[0, 1, 1], [0, 0, 1]], 300, "cells of 1 are spared"),
        ([[0, 1, 1], [-9999, 0, 1]], 300, "cells of 1 are spared"),
        ([[0, 255, 255], [0, 0, 255]], 300, "cells of 255 are spared"),
        ([[-9999, 1, 1], [-9999, -9999, 1]], 300, ""),
        ([[0, 1, 1], [0, 0, 2]], 600, "whatever its value (0 to 2)"),
        ([[0, 0, 0], [0, 0, 0]], 600, "whatever its value"),
    ],
)
def test_a_raster_mask(tmp_path, cells, spared, words):
    outlines, said = outlines_of(tmp_path, files.esri(cells))
    assert (area(outlines), words in said, bool(said)) == (spared, True, bool(words))
    assert covers(outlines, (5, 5), (5, -5)) == [True, spared == 600]

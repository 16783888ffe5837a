from collections import Counter
from functools import partial

import ezdxf
import numpy as np
import pytest
import pyvista
from hypothesis import given, settings
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import integers
from matplotlib.path import Path as Polygon

from mineplan_gui.figures.palette import PIT_WALL, layer_colour, phase_colour, rgb
from mineplan_gui.formats.exports.pit_surfaces import write_dxf, write_surfaces
from mineplan_gui.geometry.pit_surface import rings, stepped_surface
from mineplan_gui.progress import Progress
from tests.figures.subjects import result_of
from tests.formats.exports.results import NORTHING, centres_by_hand, far_result


def from_dxf(path):
    layers = ezdxf.readfile(path).modelspace().query("3DFACE").groupby("layer")
    return {
        layer.lower(): np.array([[face[n].xyz for n in range(3)] for face in faces])
        for layer, faces in layers.items()
    }


def from_text(path):
    """OBJ or STL, by hand, because VTK reads them in single precision."""
    points, objects = [], {}
    for word, *rest in map(str.split, path.read_text().splitlines()):
        if word in ("o", "solid"):
            triangles = objects[rest[0]] = []
        elif word in ("v", "vertex"):
            points.append([float(number) for number in rest])
        elif word == "f":
            triangles.append([points[int(number) - 1] for number in rest])
        elif word == "endloop":
            triangles.append(points[-3:])
    found = {name: np.array(triangles) for name, triangles in objects.items()}
    assert pyvista.read(path).n_cells > 0
    return found


def area_vectors(triangles):
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def signed_area(ring):
    x, y = (np.array(ring)[:, :2] - ring[0][:2]).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def volume_under_ground(triangles, model, mined):
    """The prisms up to the ground over the mined columns, less those up to the surface."""
    grid = model.grid
    benches = model.rock.reshape(grid.shape).sum(axis=0)[mined.reshape(grid.shape).any(axis=0)]
    heights = triangles[:, :, 2].mean(axis=1) - grid.origin[2]
    return benches.sum() * np.prod(grid.size) - area_vectors(triangles)[:, 2] @ heights


@pytest.mark.parametrize(("design", "rotation"), [("stochastic", 0.0), ("conventional", 30.0)])
@pytest.mark.parametrize("suffix", [".dxf", ".obj", ".stl"])
def test_the_volume_between_surfaces_is_the_phase(tmp_path, suffix, design, rotation):
    result, path = far_result(rotation), tmp_path / f"pit{suffix}"
    (partial(write_dxf, layer_colour) if suffix == ".dxf" else write_surfaces)(
        result, design, path, Progress()
    )
    found = (from_dxf if suffix == ".dxf" else from_text)(path)
    grid, phase = result.model.grid, result.designs[design].phase
    blocks = result.designs[design].phase_blocks
    assert len(found) == len(blocks) + 1 > 2
    volumes = [0.0]
    for number in range(1, len(blocks) + 1):
        surface, mined = found[f"{design}_phase_{number:02}"], (phase > 0) & (phase <= number)
        volumes.append(volume_under_ground(surface, result.model, mined))
    np.testing.assert_allclose(np.diff(volumes), blocks * np.prod(grid.size), rtol=1e-6)
    pit = found[f"{design}_ultimate_pit"]
    np.testing.assert_array_equal(pit, surface)
    columns = np.flatnonzero(mined.reshape(grid.shape).any(axis=0))
    middle = np.average(pit.mean(axis=1), axis=0, weights=area_vectors(pit)[:, 2])
    wanted = centres_by_hand(grid, columns).mean(axis=0)
    np.testing.assert_allclose(middle[:2], wanted[:2], rtol=0, atol=1e-5)
    if not rotation:
        assert set((pit[:, :, 1].ravel() - NORTHING) % 12) == {6.0}
        assert set(pit[:, :, 0].ravel() % 10) == {0.125}


@pytest.mark.parametrize(("unit", "code"), [("m", 6), ("ft", 2)])
def test_the_drawing_has_units_colours_and_bench_outlines(tmp_path, unit, code):
    result = far_result(30.0, unit)
    write_dxf(layer_colour, result, "stochastic", tmp_path / "pit.dxf", Progress())
    drawing, grid = ezdxf.readfile(tmp_path / "pit.dxf"), result.model.grid
    audit = drawing.audit()
    assert not audit.has_errors
    assert not audit.has_fixes
    assert drawing.units == code
    assert drawing.header["$EXTMIN"][1] > 5e6
    lines = [line.strip() for line in (tmp_path / "pit.dxf").read_text().splitlines()]
    seed, *handles = (int(v, 16) for c, v in zip(lines[::2], lines[1::2], strict=True) if c == "5")
    assert len(set(handles)) == len(handles)
    assert max(handles) < seed
    assert {entity.dxftype() for entity in drawing.modelspace()} == {"3DFACE", "POLYLINE"}
    for number in range(1, len(result.stochastic.phases) + 1):
        layer = f"STOCHASTIC_PHASE_{number:02}"
        assert tuple(drawing.layers.get(layer).rgb) == tuple(rgb(phase_colour(number)))
        areas = Counter()
        for line in drawing.modelspace().query(f'POLYLINE[layer=="{layer}_BENCHES"]'):
            assert line.is_closed
            ring = np.array([point.xyz for point in line.points()])
            (elevation,) = set(ring[:, 2])
            areas[elevation] += signed_area(ring) / (10 * 12)
        centres = centres_by_hand(grid, np.flatnonzero(result.stochastic.phase == number))
        assert dict(areas) == pytest.approx(dict(Counter(centres[:, 2] - 4)), rel=1e-6)


def test_layers_have_the_colours_of_the_window():
    assert layer_colour(None) == tuple(rgb(PIT_WALL))
    colours = [layer_colour(number) for number in range(1, 31)]
    assert colours == [tuple(rgb(phase_colour(number))) for number in range(1, 31)]
    assert len(set(colours)) == 30


def test_no_pit_gives_files_with_nothing_in_them(tmp_path):
    write_dxf(layer_colour, result_of("no ore"), "stochastic", tmp_path / "pit.dxf", Progress())
    write_surfaces(result_of("no ore"), "stochastic", tmp_path / "pit.stl", Progress())
    assert from_dxf(tmp_path / "pit.dxf") == {}
    assert (tmp_path / "pit.stl").read_text().split()[::2] == ["solid", "endsolid"]


@settings(max_examples=60)
@given(arrays(int, (5, 6), elements=integers(0, 4)))
def test_a_surface_has_no_crack_and_faces_the_open_side(floor):
    mined = np.arange(4)[:, None, None] >= floor
    corners, triangles = stepped_surface(mined, np.full(floor.shape, 4), Progress())
    areas = area_vectors(corners[triangles])
    assert np.abs(areas).sum(axis=1).all()
    assert (4 - corners[triangles][:, :, 2].mean(axis=1)) @ areas[:, 2] == pytest.approx(
        mined.sum()
    )
    edges = Counter((t[n - 1], t[n]) for t in triangles.tolist() for n in range(3))
    open_edges = [edge for edge, count in edges.items() if edges[edge[::-1]] != count]
    assert all(corners[list(edge), 2].tolist() == [4, 4] for edge in open_edges)


def test_flat_faces_are_merged():
    _, triangles = stepped_surface(np.ones((3, 20, 30), bool), np.full((20, 30), 3), Progress())
    assert len(triangles) == 10


@settings(max_examples=60)
@given(arrays(bool, (5, 6)))
def test_outlines_enclose_exactly_the_blocks(marked):
    centres = np.argwhere(np.ones_like(marked))[:, ::-1] + 0.5
    inside = np.zeros(marked.size)
    for ring in rings(marked):
        inside += np.sign(signed_area(ring)) * Polygon(ring).contains_points(centres)
    np.testing.assert_array_equal(inside, marked.ravel())

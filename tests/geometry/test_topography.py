from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from scipy.interpolate import LinearNDInterpolator

from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.formats.surfaces.detection import read_drawing
from mineplan_gui.geometry import triangulation
from mineplan_gui.geometry.ground import column_tops
from mineplan_gui.progress import Progress
from tests.geometry.shaping import box, plane, said, shaped, tonnes_of, write_points
from tests.planning.building import model_of
from tests.shared_data import shared_file


def cut_by(model, folder, points, **asked):
    return shaped(model, folder, topography=write_points(folder, points), **asked)


def cut_by_drawing(model, folder, document):
    document.saveas(folder / "ground.dxf")
    return shaped(model, folder, topography="ground.dxf")


def test_level_ground(tmp_path):
    model = replace(box(), columns={"cell": np.arange(60.0)})
    found = cut_by(model, tmp_path, plane(lambda x, y: 22.5))
    assert tonnes_of(found)[:, 1, 2].tolist() == [1000, 1000, 250, 0]
    assert found.listed.tolist() == found.columns["cell"].tolist() == list(range(45))
    np.testing.assert_array_equal(found.grades["au"], np.ones((2, 45)))
    assert "takes off 26,250 t. Blocks cut: 15; wholly above the ground, and now air: 15" in said(
        found
    )
    assert len(found.warnings) == 1


def test_ground_on_a_bench_floor_leaves_no_sliver(tmp_path):
    model = box(origin=(0, 0, 0.1), size=(10, 10, 0.7))
    assert cut_by(model, tmp_path, plane(lambda x, y: 2.2)).rock.sum() == 45


@pytest.mark.parametrize("rotation", [0, 33.3, -120])
def test_a_plane_through_a_cube_s_corners_leaves_a_sixth(tmp_path, rotation):
    model = box((2, 1, 1), origin=(431000.1, 5846925.3, 900), rotation=rotation)
    points = model.grid.to_world(np.array(plane(lambda x, y: 20 - x - y), float))
    found = cut_by(model, tmp_path, points)
    assert found.tonnes == pytest.approx([5000 / 6, 1000 / 6], abs=1)


def test_the_ground_runs_along_the_right_axes(tmp_path):
    model = box((1, 2, 3), size=(10, 20, 100))
    found = cut_by(model, tmp_path, plane(lambda x, y: 5 + x + y / 2))
    assert found.tonnes == pytest.approx([150, 250, 350, 250, 350, 450])


def test_values_scale_and_absent_cells_become_waste(tmp_path):
    rock = np.array([1, 0, 1, 0, 0], bool).reshape(5, 1, 1)
    model = model_of(values=np.full((1, 5, 1, 1), 800.0), rock=rock)
    low = cut_by(model, tmp_path, plane(lambda x, y: 22.5))
    assert (low.values.tolist(), low.has_filled_values) == ([[800, 200]], False)
    high = cut_by(model, tmp_path, plane(lambda x, y: 45), mining_cost=2.0)
    assert high.tonnes.tolist() == [1000, 0, 1000, 1000, 500]
    assert (high.values.tolist(), high.has_filled_values) == ([[800, 800, -2000, -1000]], True)
    bare = cut_by(model, tmp_path, plane(lambda x, y: 45), absent="air")
    assert bare.tonnes.tolist() == model.tonnes.tolist()


def test_tonnes_that_were_cut_already_are_noticed(tmp_path):
    once = cut_by(box(), tmp_path, plane(lambda x, y: 22.5))
    assert "cut twice" in said(cut_by(once, tmp_path, plane(lambda x, y: 22.5)))


def test_ground_that_stops_short_or_stands_above(tmp_path):
    found = cut_by(box(), tmp_path, plane(lambda x, y: 35 + x / 2, high=(30, 99)))
    assert "does not cover 40 % of the model's area, and stops up to 20 m short" in said(found)
    assert "above the model's top over 80 % of its area, by up to 9.8 m" in said(found)
    assert tonnes_of(found)[3, 0] == pytest.approx([750, 1000, 1000, 1000, 1000])


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (plane(lambda x, y: 20, (5000, 0), (6000, 9)), "none of the model. It spans x 5,000 to 6"),
        (plane(lambda x, y: -5), "wholly below the model. It spans .* z -5 to -5;"),
        ([(0, 0, 9), (1, 0, 9), (2, 0, 9)], "one line"),
    ],
)
def test_ground_that_misses(tmp_path, points, message):
    with pytest.raises(InputError, match=message) as caught:
        cut_by(box(), tmp_path, points)
    assert "the model spans x 0 to 50, y 0 to 30, z 0 to 40" in caught.value.cause
    assert caught.value.setting == "model.topography"


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("", "{x},{y},{z}"),
        ("NORTE;ESTE;COTA;COD\n", "{y};{x};{z};7"),
        ("P,N,E,Z,D\n", "{n},{y},{x},{z},peg"),
        ("", "{n} {x} {y} {z}"),
        ("east\tnorth\tground\n", "{x}\t{y}\t{z}"),
    ],
)
def test_tables_of_points(tmp_path, heading, row):
    points = [*plane(lambda x, y: 105 + x / 2), (20, 20, -9999)]
    rows = [row.format(n=n, x=x, y=y, z=z) for n, (x, y, z) in enumerate(points)]
    (tmp_path / "ground.txt").write_text(heading + "\n".join(rows) + "\n")
    found = shaped(box(origin=(0, 0, 100)), tmp_path, topography="ground.txt")
    assert tonnes_of(found).sum(axis=0)[0] == pytest.approx([750, 1250, 1750, 2250, 2750])
    assert "1 point at elevation -9999" in said(found)
    assert ("taken by position" in said(found)) == (not heading or "ground" in heading)


def test_unclear_columns_and_a_missing_file(tmp_path):
    (tmp_path / "ground.txt").write_text("5,2,3,4,5\n1,2,3,4,5\n")
    for name, message in (("ground.txt", "cannot be told"), ("gone.dxf", "no such file")):
        with pytest.raises(InputError, match=message) as caught:
            shaped(box(), tmp_path, topography=name)
        assert caught.value.setting == "model.topography"


@pytest.mark.parametrize(("turn", "tonnes"), [(0, 2000 / 3), (1, 1000 / 3)])
def test_a_surface_keeps_its_own_triangles(tmp_path, turn, tonnes):
    corners = [(0, 0, 110), (10, 0, 100), (10, 10, 110), (0, 10, 100)]
    a, b, c, d = corners[turn:] + corners[:turn]
    document = ezdxf.new()
    for face in ((a, b, c), (a, c, d), [(x, y, 90) for x, y, _ in corners]):
        document.modelspace().add_3dface(face)
    document.modelspace().add_point((5, 5, 150))
    found = cut_by_drawing(box((1, 1, 1), origin=(0, 0, 100)), tmp_path, document)
    assert found.tonnes == pytest.approx([tonnes], abs=2)
    assert "lines and points were not used" in said(found)


@pytest.mark.parametrize("floor", [0, 500])
def test_contours_without_their_frame_and_labels(tmp_path, floor):
    document = ezdxf.new()
    space = document.modelspace()
    for x in range(0, 51, 10):
        space.add_lwpolyline([(x, -90), (x, 90)], dxfattribs={"elevation": floor + x / 2})
        space.add_text("label")
    if floor:
        space.add_lwpolyline([(-9, -9), (25, -9), (25, 70), (-9, 70)], close=True)
    found = cut_by_drawing(box(origin=(0, 0, floor)), tmp_path, document)
    assert tonnes_of(found).sum(axis=0)[1] == pytest.approx([250, 750, 1250, 1750, 2250])
    assert "6 TEXT" in said(found)
    assert ("4 segments at elevation 0" in said(found)) == bool(floor)


@pytest.mark.parametrize("layout", ["scattered", "clustered", "lattice", "lattice less a corner"])
def test_tiles_give_the_triangles_of_the_whole(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(triangulation, "_POINTS_PER_TILE", 150)
    random = np.random.default_rng(4)
    plan = random.uniform(-10, 110, (2000, 2))
    if layout == "clustered":
        plan[40:] = random.normal(30, 6, (1960, 2)) + 40 * random.integers(0, 2, (1960, 2))
    plan = np.vstack([plan, [(-20, -21), (-22, 120), (123, -20), (120, 124)]])
    heights = random.uniform(1, 9, len(plan))
    if "lattice" in layout:  # Either diagonal gives a sum of a function of x and one of y.
        plan = (np.array(list(np.ndindex(43, 43)))[int("corner" in layout) :] - 1) * 2.5
        heights = 5 + np.sin(plan[:, 0]) + np.cos(plan[:, 1])
    found = cut_by(box((1, 10, 10)), tmp_path, np.column_stack([plan, heights]))
    at = (np.arange(160) + 0.5) / 1.6
    whole = LinearNDInterpolator(plan, heights)(*np.meshgrid(at, at))
    assert found.tonnes == pytest.approx(100 * whole.reshape(10, 16, 10, 16).mean((1, 3)).ravel())


def test_cancelling(tmp_path, monkeypatch):
    monkeypatch.setattr(triangulation, "_POINTS_PER_TILE", 100)
    progress = Progress(lambda stage, _: stage.startswith("Triangulating") and progress.cancel())
    with pytest.raises(Cancelled):
        cut_by(
            box(), tmp_path, np.random.default_rng(0).uniform(1, 40, (900, 3)), progress=progress
        )


def test_real_contours(tmp_path):
    path = shared_file("files/topography-contours.dxf")
    lines = read_drawing(path, Progress()).lines
    assert len(lines) == 35
    model = box((20, 30, 60), origin=(9500, 9600, 4060), size=(50, 50, 15))
    found = shaped(model, tmp_path, topography=str(path))
    assert "Left out" not in said(found)
    assert "does not cover" not in said(found)
    ground = 4060 + 15 * tonnes_of(found).sum(axis=0) / 1000
    points = np.concatenate(lines)
    x, y = np.meshgrid(9505 + 10 * np.arange(300), 9605 + 10 * np.arange(150))
    wanted = LinearNDInterpolator(points[:, :2], points[:, 2])(x, y)
    assert abs(ground - wanted.reshape(30, 5, 60, 5).mean((1, 3))).mean() < 0.1


def test_the_surveyed_ground_is_kept_through_padding_and_reblocking(tmp_path):
    points = plane(lambda x, y: 15 + x / 10 + y / 20)
    for asked in ({}, {"padding": 1}, {"reblock": (1, 3, 2)}):
        found = cut_by(box(), tmp_path, points, **asked)
        grid = found.grid
        x, y, _ = grid.centres(np.arange(grid.count[0] * grid.count[1])).T
        np.testing.assert_allclose(column_tops(found).ravel(), 15 + x / 10 + y / 20, atol=1e-5)
    assert (column_tops(box()) == 40).all()

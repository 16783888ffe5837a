"""Reading the planner's own phase surfaces."""

from dataclasses import replace
from functools import cache, partial

import ezdxf
import numpy as np
import pytest

from mineplan_gui import run_study
from mineplan_gui.errors import InputError
from mineplan_gui.formats.exports.pit_surfaces import write_dxf, write_surfaces
from mineplan_gui.formats.exports.surpac import write_surpac
from mineplan_gui.formats.surfaces.detection import read_drawing
from mineplan_gui.progress import Progress
from tests.formats.pits_by_hand import above_pyramid, draw, pyramid, read_phases
from tests.formats.surfaces import surface_files as files
from tests.planning.building import deposit, model_of, planned
from tests.planning.on_disk import saved
from tests.shared_data import shared_file

FLAT = model_of(values=np.ones((1, 8, 24, 24)))
MIDDLE = (118.0, 121.0)
WRITERS = {
    "obj": write_surfaces,
    "stl": write_surfaces,
    "dxf": partial(write_dxf, lambda _: (0, 0, 0)),
    "dtm": write_surpac,
}


@cache
def designed():
    model = deposit(3, origin=(615850.0, 5846925.0, 750.0), size=(15.0, 12.0, 10.0), rotation=25.0)
    return planned(model, phases={"count": 3}, shells={"factors": [1.0]})


@pytest.mark.parametrize("suffix", WRITERS)
def test_exported_phases_are_read_back_block_for_block(tmp_path, suffix):
    result = designed()
    WRITERS[suffix](result, "stochastic", tmp_path / f"pits.{suffix}", Progress())
    found = read_phases(result.model, tmp_path, "pits.*")
    assert np.array_equal(found.phase, result.stochastic.phase)
    assert found.part_tonnes == pytest.approx(result.stochastic.phases.tonnes.sum())
    assert len(found.warnings) == 1
    assert "several surfaces" in found.warnings[0]
    second = read_phases(result.model, tmp_path, f"pits.{suffix}#*2")
    assert np.array_equal(second.phase, np.isin(result.stochastic.phase, (1, 2)))


@pytest.mark.parametrize("rotation", [0.0, 12.0])
@pytest.mark.parametrize("skirt", [None, 900.0])
def test_a_pit_drawn_by_hand(tmp_path, rotation, skirt):
    model = replace(FLAT, grid=replace(FLAT.grid, rotation=rotation))
    middle = model.grid.to_world(np.array([*MIDDLE, 0]))[:2]
    for number, (floor, half) in {2: (42.0, 0.0), 10: (0.0, 11.0)}.items():
        draw(tmp_path / f"stage {number}.obj", middle, floor, 80.0, 50.0, half, skirt)
    found = read_phases(model, tmp_path, "stage *.obj")
    first, final = (above_pyramid(model, middle, z, 50.0, half) for z, half in ((42, 0), (0, 11)))
    assert np.array_equal(found.phase, 2 * final - first)
    assert (found.names, found.warnings) == (("stage 2.obj", "stage 10.obj"), ())
    low, high = 22.0, 22 + 160 / np.tan(np.radians(50))
    frustum = 80 * (low**2 + low * high + high**2) / 3
    assert found.part_tonnes == pytest.approx(frustum, rel=0.002)  # a cubic metre weighs a tonne


def test_every_format_gives_the_same_pit(tmp_path):
    points, triangles = pyramid(MIDDLE, 22.5, 80.0, half_floor=20.0)
    contours = np.linspace(points[:4], points[4:], 20).tolist()
    rings = [[*ring, ring[0]] for ring in contours]
    x, y = np.meshgrid(np.arange(5, 240, 10), np.arange(235, 0, -10))
    cells = 22.5 + np.maximum(np.maximum(abs(x - MIDDLE[0]), abs(y - MIDDLE[1])) - 20, 0)
    (tmp_path / "ground.str").write_bytes(files.text_strings([points.tolist()]))
    contents = {
        "a.stl": files.binary_stl(points, triangles),
        "a.00t": files.packed_00t(points, triangles),
        "a.str": files.text_strings(rings),
        "b.dtm": files.text_dtm((triangles + 1).tolist()),
        "a.asc": files.esri(
            np.where(cells < 90, cells, -9999), "xllcorner 0\nyllcorner 0\ncellsize 10"
        ),
        "a.omf": files.omf_file(tmp_path, files.omf_surface(points, triangles)),
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
        found = read_phases(FLAT, tmp_path, name).phase
        assert np.array_equal(found, above_pyramid(FLAT, MIDDLE, 22.5, half_floor=20.0)), name


def test_the_surfaces_of_one_file_are_ordered_by_size_or_else_by_the_planner(tmp_path):
    pits = {"final": (MIDDLE, 12.5), "starter": (MIDDLE, 42.5), "east": ((200.0, 121.0), 52.5)}
    elements = [files.omf_surface(*pyramid(*pit, 80.0), name) for name, pit in pits.items()]
    files.omf_file(tmp_path, *elements[:2])
    assert read_phases(FLAT, tmp_path, "a.omf").names == ("a.omf#starter", "a.omf#final")
    files.omf_file(tmp_path, *elements)
    with pytest.raises(InputError, match=r'cannot be told: east, final, starter.*"a.omf#east"'):
        read_phases(FLAT, tmp_path, "a.omf")
    found = read_phases(FLAT, tmp_path, ["a.omf#EAST", "a.omf#final"])
    east, final = (above_pyramid(FLAT, *pits[name]) for name in ("east", "final"))
    assert np.array_equal(found.phase, np.where(east, 1, 2 * final))
    assert f"leaves out {np.count_nonzero(east & ~final)} blocks" in found.warnings[0]
    with pytest.raises(InputError, match='Did you mean "starter"'):
        read_phases(FLAT, tmp_path, "a.omf#startr")


def test_layers_of_floors_and_walls_make_one_surface_and_a_lid_changes_nothing(tmp_path):
    drawing = ezdxf.new()
    for stage, floor in ((1, 42.5), (2, 22.5)):
        points, triangles = pyramid(MIDDLE, floor, 80.0, half_floor=20.0)
        for number, corners in enumerate(points[triangles].tolist()):
            layer = f"P{stage}_{'floor' if number < 2 else 'wall'}"
            drawing.modelspace().add_3dface(corners, dxfattribs={"layer": layer})
    drawing.saveas(tmp_path / "a.dxf")
    first, final = (above_pyramid(FLAT, MIDDLE, z, half_floor=20.0) for z in (42.5, 22.5))
    assert np.array_equal(read_phases(FLAT, tmp_path, "a.dxf").phase, 2 * final - first)
    assert np.array_equal(read_phases(FLAT, tmp_path, "a.dxf#p1*").phase, first)
    solid = np.concatenate([triangles, [(4, 5, 6), (4, 6, 7)]])
    (tmp_path / "solid.obj").write_bytes(files.obj(points, solid))
    assert np.array_equal(read_phases(FLAT, tmp_path, "solid.obj").phase, final)


def test_the_ground_around_a_pit_is_not_mined(tmp_path):
    def ground(x, y):
        return 95 + 14 * np.sin(x / 60) + y / 20

    def pit(x, y):
        return np.minimum(ground(x, y), 32 + np.hypot(x - 200, y - 200))

    marks = np.arange(-20.0, 421, 4)
    for name, height in (("ground", ground), ("pit", pit)):
        (tmp_path / f"{name}.obj").write_bytes(files.obj(*files.mesh(marks, marks, height)))
    cut = {"topography": "ground.obj"}
    study = saved(tmp_path, model_of(values=-np.ones((1, 14, 40, 40))), model=cut)
    model = run_study(study).model
    x, y, z = model.grid.centres(np.arange(model.grid.cell_count)).T
    in_cone = model.rock & (z > 32 + np.hypot(x - 200, y - 200))
    tonnes = model.tonnes[in_cone].sum()
    assert model.tonnes[model.rock & (z > pit(x, y))].sum() > 1.15 * tonnes
    for each in (model, replace(model, ground=None)):
        found = read_phases(each, tmp_path, "pit.obj")
        assert model.tonnes[(found.phase > 0) != in_cone].sum() < 0.005 * tonnes
        assert not found.warnings or each.ground is None
    whole_blocks = replace(model, ground=None, tonnes=1000.0 * model.rock)
    found = read_phases(whole_blocks, tmp_path, "pit.obj")
    assert np.hypot(x - 200, y - 200)[found.phase > 0].max() < 110  # the rim is at 60 to 90
    assert "It was taken to be the ground there" in found.warnings[0]
    with pytest.raises(InputError, match="No block of the model lies above ground"):
        read_phases(model, tmp_path, "ground.obj")


def test_a_surface_in_feet_on_a_model_in_metres(tmp_path):
    points, triangles = pyramid(MIDDLE, 22.5, 80.0)
    files.omf_file(tmp_path, files.omf_surface(points / 0.3048, triangles), units="feet")
    found = read_phases(FLAT, tmp_path, "a.omf")
    assert np.array_equal(found.phase, above_pyramid(FLAT, MIDDLE, 22.5))
    assert "They were converted" in found.warnings[0]


@pytest.mark.parametrize(
    ("pit", "said"),
    [
        (((5118.0, 121.0), 22.0, 80.0), "over no part of the model. It spans x 5,060 to 5,176"),
        ((MIDDLE, -978.0, -920.0), "wholly below the model.*datum"),
        ((MIDDLE, 1022.0, 1080.0), "No block of the model lies above.*z 1,022 to 1,080"),
        (None, "no such file"),
    ],
)
def test_a_surface_that_is_elsewhere_is_refused(tmp_path, pit, said):
    if pit:
        draw(tmp_path / "pit.obj", *pit)
    with pytest.raises(InputError, match=said) as raised:
        read_phases(FLAT, tmp_path, "pit.obj")
    assert (raised.value.file, raised.value.setting) == (tmp_path / "pit.obj", "phases.surfaces")


def test_surfaces_that_make_no_phase_or_are_buried_are_noted(tmp_path):
    pits = {"deep": (12.0, 50.0), "inner": (32.0, 45.0), "sky": (122.0, 180.0)}
    names = [draw(tmp_path / f"{name}.obj", MIDDLE, *pit) for name, pit in pits.items()]
    found = read_phases(FLAT, tmp_path, names)
    assert found.names == ("deep.obj",)
    said = " ".join(found.warnings)
    assert "deep.obj does not reach the ground: its top lies 30 m" in said
    assert "inner.obj adds no block" in said
    assert "No block lies above sky.obj" in said


def test_a_real_design_holds_the_volume_of_its_triangles():
    path = shared_file("files/surpac/mka_pd_stg4_202406_v1.dtm")
    triangles = read_drawing(path, Progress()).triangles
    low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    size = np.array([10.0, 10.0, 5.0])
    count = np.ceil((high - low) / size).astype(int) + 2
    origin = tuple(np.floor(low) - size)
    model = model_of(values=np.ones((1, *count[::-1])), tonnes=500.0, size=(*size,), origin=origin)
    found = read_phases(model, path.parent, f"{path.stem}.*")
    a, b = (triangles[:, n, :2] - triangles[:, 0, :2] for n in (1, 2))
    areas = np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
    volume = areas @ (model.grid.elevation(count[2]) - triangles[..., 2].mean(axis=1))
    assert found.names == (path.name,)
    assert found.part_tonnes == pytest.approx(volume, rel=0.002)
    assert model.tonnes[found.phase > 0].sum() == pytest.approx(volume, rel=0.01)

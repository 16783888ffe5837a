import zipfile
from pathlib import Path

import ezdxf
import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.model_file import model_of
from mineplan_gui.formats.no_mining_outlines import read_outlines
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress
from tests.formats.surfaces import surface_files as files
from tests.geometry.shaping import box, said, shaped, tonnes_of

FAULTS = Path(__file__).parents[1] / "faults"
# Each column's tonnes under the plane of `files.mesh`.
UNDER_THE_PLANE = 100 * (15 + np.arange(5, 50, 10) / 4 + np.arange(5, 30, 10)[:, None] / 8)
POINTS, TRIANGLES = files.mesh()


def cut(folder, content, name="ground", model=None, **asked):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return shaped(model or box(), folder, topography=name, **asked)


def refusal(folder, content, **asked):
    with pytest.raises(InputError) as caught:
        cut(folder, content, **asked)
    assert "block model" not in caught.value.advice
    return caught.value


def is_the_plane(model):
    return tonnes_of(model).sum(axis=0) == pytest.approx(UNDER_THE_PLANE, abs=0.01)


def table(points, heading="x,y,z"):
    return "\n".join([heading, *(",".join(map(str, row)) for row in points.tolist())]) + "\n"


def zipped(folder, **members):
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return (folder / "a.zip").read_bytes()


@pytest.mark.parametrize(
    "fault", ["ground-surpac-string", "ground-esri-grid", "ground-omf-surface"]
)
def test_ground_as_mines_keep_it(fault):
    model = model_of(read_study(FAULTS / fault / "study.toml"), FAULTS / fault, Progress())
    assert model.tonnes.sum() == pytest.approx(120_000)


def test_every_format_gives_the_same_ground_and_outline(tmp_path):
    for name, content in files.every_format(tmp_path).items():
        found = cut(tmp_path, content, name)
        assert (name, is_the_plane(found), len(found.warnings)) == (name, True, 1)
        if not name.endswith(".str"):
            (ring,) = read_outlines(tmp_path / name, "m", Progress(), [])
            assert set(ring) >= {(-10, -10), (60, -10), (60, 40), (-10, 40)}


@pytest.mark.parametrize(("cell", "share"), [((2, 3), "6.67 %"), ((0, 0), None)])
def test_a_gap_in_a_grid_is_bridged(tmp_path, cell, share):
    cells = files.plane_cells()
    cells[cell] = -9999
    found = cut(tmp_path, files.esri(cells))
    assert is_the_plane(found)
    assert f"no data for {share} of" in said(found) if share else len(found.warnings) == 1


def test_the_part_is_asked_for_and_obeyed(tmp_path):
    surfaces = files.omf_surface(POINTS, TRIANGLES), files.omf_surface(POINTS - 9, TRIANGLES, "pit")
    project = files.omf_file(tmp_path, *surfaces)
    archive = zipped(tmp_path, ground_csv=table(POINTS), pit_csv=table(POINTS - 9))
    for content, part in ((project, "ground"), (archive, "ground.csv")):
        error = refusal(tmp_path, content)
        assert error.setting == "model.topography_part"
        assert f'model.topography_part to one of: "{part}", "pit' in error.remedy
        assert is_the_plane(cut(tmp_path, content, topography_part=part))
    whole = cut(tmp_path, files.obj(POINTS, TRIANGLES), topography_part="ground")
    assert "has no parts to choose" in said(whole)


def test_a_stated_unit_is_obeyed(tmp_path):
    project = files.omf_file(tmp_path, files.omf_surface(POINTS / 0.3048, TRIANGLES), units="feet")
    for content, what in (
        (project, "lengths"),
        (table(POINTS / 0.3048, "X (ft),Y (ft),Z (ft)"), "lengths"),
        (table(POINTS / (1, 1, 0.3048), "East,North,Elev_ft"), "elevations"),
    ):
        found = cut(tmp_path, content)
        assert is_the_plane(found)
        assert f"its {what} in feet, and the model is in metres. They were converted" in said(found)


def test_a_unit_that_would_miss_the_model_or_is_unknown_brings_a_warning(tmp_path):
    origin = np.array([4e5, 6e6, 900])
    for unit, warning in (("ft", "not converted, as it would then miss"), ("rods", "is not known")):
        project = files.omf_file(
            tmp_path, files.omf_surface(POINTS + origin, TRIANGLES), units=unit
        )
        found = cut(tmp_path, project, model=box(origin=tuple(origin)))
        assert (is_the_plane(found), warning in said(found)) == (True, True)


@pytest.mark.parametrize(("east", "scale", "words"), [(0, 1, "not"), (9000, 0.3048, "were")])
def test_a_drawing_s_unit_is_obeyed_only_if_it_must_be(tmp_path, east, scale, words):
    document = ezdxf.new(units=2)
    for corners in (POINTS + np.array([east, 0, 0]))[TRIANGLES] / scale:
        document.modelspace().add_3dface(corners.tolist())
    document.saveas(tmp_path / "a.dxf")
    found = shaped(box(origin=(east, 0, 0)), tmp_path, topography="a.dxf")
    assert (is_the_plane(found), f"{words} converted" in said(found)) == (True, True)


def test_advice_is_for_a_topography(tmp_path):
    for content, advice in (
        (b"%PDF-1.7\n\0", "a PDF document, which Mineplan does not read. Export the ground as DXF"),
        (zipped(tmp_path, project_json="{}"), "an OMF 2 file"),
        (b"Rar!\x1a\x07\0", "Unpack it"),
        (zipped(tmp_path, a_obj=files.obj(POINTS, TRIANGLES)), "Unpack it first"),
        (bytes(range(256)), "Export the ground as DXF"),
    ):
        error = refusal(tmp_path, content)
        assert (advice in error.advice, error.setting) == (True, "model.topography")


@pytest.mark.parametrize("drop", [0, 9])
def test_surfaces_that_overlap_bring_a_warning(tmp_path, drop):
    points = np.vstack([POINTS - (0, 0, drop), POINTS])
    triangles = np.vstack([TRIANGLES, TRIANGLES + len(POINTS)])
    (tmp_path / "ground.str").write_bytes(files.text_strings([points.tolist()]))
    for content in (files.text_dtm((triangles + 1).tolist()), files.obj(points, triangles)):
        found = cut(tmp_path, content)
        assert is_the_plane(found)
        assert ("in 100 % of the model's area, up to 9.0 m apart" in said(found)) == bool(drop)


def test_an_upright_wall_is_no_overlap(tmp_path):
    points, triangles = files.mesh((-10, 20.3125, 20.3125, 60))  # through a row of samples
    points[:, 2] = np.repeat([10, 30], 8)
    assert "one another" not in said(cut(tmp_path, files.obj(points, triangles)))


def faces(folder, points, units):
    document = ezdxf.new(units=units)
    for corners in points[TRIANGLES]:
        document.modelspace().add_3dface(corners.tolist())
    document.saveas(folder / "a.dxf")
    return (folder / "a.dxf").read_bytes()


@pytest.mark.parametrize("origin", [(0, 0, 0), (4e5, 6e6, 900)])
@pytest.mark.parametrize(("scale", "words"), [(1, "not converted"), (1000, "were converted")])
def test_a_drawing_that_says_millimetres(tmp_path, origin, scale, words):
    found = cut(tmp_path, faces(tmp_path, (POINTS + origin) * scale, 4), model=box(origin=origin))
    assert (is_the_plane(found), words in said(found)) == (True, True)


def test_ground_above_the_model_is_not_shrunk_by_a_template(tmp_path):
    found = cut(tmp_path, faces(tmp_path, np.add(POINTS, (0, 0, 90)), 4))
    assert "not converted" in said(found)


def test_advice_fits_ground_and_outlines_alike(tmp_path):
    pair = {"a_dtm": files.text_dtm([(1, 2, 3)]), "a_str": files.text_strings([POINTS.tolist()])}
    for content, cause, remedy in (
        (zipped(tmp_path, **pair), "archive", "Unpack it first, and give the .dtm"),
        (zipped(tmp_path, **pair, readme_txt="Survey"), "archive", "Unpack it first"),
        (b"# vtk DataFile Version 3.0\nground\nASCII\n", "VTK", "as DXF"),
        (b'<?xml version="1.0"?>\n<VTKFile type="PolyData">', "VTK", "as DXF"),
    ):
        as_ground = refusal(tmp_path, content)
        with pytest.raises(InputError) as caught:
            read_outlines(tmp_path / "ground", "m", Progress(), [])
        for error in (as_ground, caught.value):
            assert (cause in error.cause, remedy in error.remedy) == (True, True)


@pytest.mark.parametrize(
    ("more", "scale"), [("", 1), ("null: *\ntype: float\nmultiplier: 0.5\n", 2)]
)
def test_a_grass_grid(tmp_path, more, scale):
    cells = (scale * files.plane_cells()).astype(str)
    cells[0, 0] = "*"
    header = f"north: 40\nsouth: -10\neast: 60\nwest: -10\nrows: 5\ncols: 7\n{more}"
    assert is_the_plane(cut(tmp_path, header + "".join(f"{' '.join(row)}\n" for row in cells)))

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.cli import main
from mineplan_gui.errors import InputError
from mineplan_gui.formats.exports.surpac import SURPAC_FILES, plain_name, write_surpac
from mineplan_gui.formats.no_mining_outlines import read_outlines
from mineplan_gui.formats.result_files import RESULT_FILES
from mineplan_gui.formats.surfaces.detection import read_drawing
from mineplan_gui.geometry.polygons import covered_columns
from mineplan_gui.progress import Progress
from tests.formats.exports.results import far_result
from tests.formats.exports.test_surfaces import signed_area, volume_under_ground
from tests.shared_data import shared_file


def written(path, rotation=0.0):
    write_surpac(far_result(rotation), "stochastic", path, Progress())
    return path


def rows_of(path):
    return [
        [field.strip() for field in row.split(",")] for row in path.read_text("utf-8").splitlines()
    ]


def records_of(path):
    """String number, x, y and z, breaks included."""
    return np.array([row[:4] for row in rows_of(path)[2:]], float)[:, [0, 2, 1, 3]]


def objects_of(path):
    heading, _, *rows, end = rows_of(path)
    points, objects = records_of(path.with_name(heading[0]))[:, 1:], {}
    for row in rows:
        if row[0] == "OBJECT":
            triangles = objects[int(row[1])] = []
        elif row[0] != "TRISOLATION":
            triangles.append([points[int(number) - 1] for number in row[1:4]])
    assert end == ["END"]
    return {number: np.array(triangles) for number, triangles in objects.items()}


@pytest.mark.parametrize("rotation", [0.0, 30.0])
def test_each_object_holds_the_pit_up_to_its_phase(tmp_path, rotation):
    result, objects = far_result(rotation), objects_of(written(tmp_path / "a.dtm", rotation))
    phase, block = result.stochastic.phase, np.prod(result.model.grid.size)
    assert list(objects) == list(range(1, phase.max() + 1))
    for number, triangles in objects.items():
        mined = (phase > 0) & (phase <= number)
        volume = volume_under_ground(triangles, result.model, mined)
        assert volume == pytest.approx(mined.sum() * block)
        assert triangles[..., 0].max() < 6e5 < 5e6 < triangles[..., 1].min()


def test_each_string_goes_clockwise_round_its_phase(tmp_path):
    result, records = far_result(), records_of(written(tmp_path / "a.str"))
    blocks = np.zeros(result.stochastic.phase.max() + 1)
    for segment in np.split(records, np.flatnonzero(records[:, 0] == 0) + 1)[:-2]:
        assert (segment[0] == segment[-2]).all()
        blocks[int(segment[0, 0])] -= signed_area(segment[:-2, 1:]) / (10 * 12)
    assert blocks[1:] == pytest.approx(np.bincount(result.stochastic.phase)[1:])


def test_they_are_read_back_as_surfaces_and_outlines(tmp_path):
    result, dtm = far_result(30.0), written(tmp_path / "a.dtm", 30.0)
    triangles = np.concatenate(list(objects_of(dtm).values()))
    found = read_drawing(dtm, Progress())
    assert (np.array_equal(found.triangles, triangles), found.warnings) == (True, ())
    grid = result.model.grid
    mined = (result.stochastic.phase > 0).reshape(grid.shape).any(axis=0)
    for path in (dtm, written(tmp_path / "b.str", 30.0)):
        assert np.array_equal(
            covered_columns(grid, read_outlines(path, "m", Progress(), [])), mined
        )


def test_the_layout_is_that_of_a_file_from_surpac(tmp_path):
    theirs = rows_of(shared_file("files/surpac/test310text.str"))
    ours = rows_of(written(tmp_path / "a.str"))
    assert [len(row) for row in ours[:2]] == [len(row) for row in theirs[:2]]
    assert [len(part) for part in ours[0][1].split("-")] == [2, 3, 2]
    assert ours[-2:] == theirs[-2:]
    assert all(float(rows[2][1]) > 10 * float(rows[2][2]) for rows in (ours, theirs))


@settings(max_examples=10)
@given(st.text(",; \n\r\u2028'é露a", min_size=1, max_size=6))
def test_no_name_breaks_a_row(tmp_path_factory, name):
    path = written(tmp_path_factory.mktemp("surpac") / plain_name(f"{name}.dtm"))
    assert len(objects_of(path)) == far_result().stochastic.phase.max()
    assert len(rows_of(path.with_suffix(".str"))[0]) == 4


def test_a_name_with_a_comma_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'"Base_45\.dtm"'):
        written(tmp_path / "Base, 45.dtm")


def test_outlines_never_replace_the_points_of_surfaces(tmp_path):
    written(tmp_path / "a.dtm")
    with pytest.raises(InputError, match=r"a_benches\.str"):
        written(tmp_path / "a.str")


@pytest.mark.parametrize("locked", ["a.dtm", "a.str"])
def test_both_files_are_replaced_or_neither(tmp_path, monkeypatch, locked):
    def replace(draft, path, usual=Path.replace):
        if path.name == locked:
            raise PermissionError(13, "Access is denied")
        usual(draft, path)

    for name in ("a.dtm", "a.str"):
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match="Close it") as caught:
        written(tmp_path / "a.dtm")
    assert caught.value.file.name == locked
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old", "old"]


def test_the_command_adds_them_and_spares_its_inputs(tmp_path, capsys):
    study, out = Path(__file__).parents[2] / "faults/dxf-hatch/study.toml", tmp_path / "out"
    assert main(["run", str(study), "--out", str(out), "--surpac"]) == 0
    assert {path.name for path in out.iterdir()} == {*RESULT_FILES, *SURPAC_FILES}
    (out / "stochastic.str").write_bytes(study.with_name("blocks.csv").read_bytes())
    (out / "study.toml").write_text('[model]\npath = "stochastic.str"\nvalue = "value"\n')
    assert main(["run", str(out / "study.toml"), "--out", str(out), "--surpac"]) == 2
    assert "would replace" in capsys.readouterr().err


def test_the_points_of_surfaces_are_read_back_as_points(tmp_path):
    found = read_drawing(written(tmp_path / "a.dtm").with_suffix(".str"), Progress())
    assert (found.lines, "give a.dtm" in found.warnings[0]) == ((), True)

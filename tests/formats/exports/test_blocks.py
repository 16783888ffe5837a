import csv
from xml.etree import ElementTree

import numpy as np
import omf
import pandas as pd
import pytest
import pyvista

from mineplan_gui.formats.exports import block_columns, vtk_image
from mineplan_gui.formats.exports.block_model import write_blocks
from mineplan_gui.formats.result_files import write_results
from mineplan_gui.progress import Progress
from tests.figures.subjects import SCHEDULED, result_of
from tests.formats.exports.results import NORTHING, centres_by_hand, far_result
from tests.formats.reading import read
from tests.planning.building import deposit, planned

TEXT = "=rock <b>"
pytestmark = pytest.mark.filterwarnings("ignore:__array_wrap__:DeprecationWarning")  # from omf


def from_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        names, *rows = csv.reader(stream)
    frame = pd.DataFrame(rows, columns=[name.removeprefix("'") for name in names])
    for name, column in frame.items():
        is_text = name == TEXT
        frame[name] = [c.removeprefix("'") if is_text else float(c or "nan") for c in column]
    return frame


def from_gslib(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    count = int(lines[1])
    numbers = np.loadtxt(lines[2 + count :], ndmin=2)
    names = [line.split()[0] for line in lines[2 : 2 + count]]
    return pd.DataFrame(np.where(numbers == -999, np.nan, numbers), columns=names)


def rock_of_grid(centres, columns):
    frame = pd.DataFrame(dict(zip("xyz", centres.T, strict=True)) | columns)
    assert not frame.tonnes[frame.is_rock == 0].any()
    assert frame.expected_value[frame.is_rock == 0].isna().all()
    return frame[frame.is_rock == 1]


def from_vtk(path):
    ElementTree.parse(path)
    image = pyvista.read(path)
    columns = {name: np.array(image.cell_data[name]) for name in image.cell_data}
    centres = np.empty((image.n_cells, 3))
    for centre, index in zip(
        centres, np.ndindex(*np.array(image.dimensions[::-1]) - 1), strict=True
    ):
        image.TransformContinuousIndexToPhysicalPoint(np.add(index[::-1], 0.5), centre)
    return rock_of_grid(centres, columns)


def from_omf(path):
    project = omf.OMFReader(str(path)).get_project()
    assert project.validate()
    (volume,) = project.elements
    shape = volume.geometry
    steps = [np.cumsum(t) - t / 2 for t in (shape.tensor_u, shape.tensor_v, shape.tensor_w)]
    local = np.stack(np.meshgrid(*steps, indexing="ij"), axis=-1).reshape(-1, 3)
    centres = local @ np.array([shape.axis_u, shape.axis_v, shape.axis_w]) + np.array(shape.origin)
    columns = {}
    for data in volume.data:
        columns[data.name] = np.array(data.array.array)
        if isinstance(data, omf.MappedData):
            columns[data.name] = np.array([*data.legends[0].values.array, ""])[columns[data.name]]
    x_fastest = np.lexsort(local.T)
    return rock_of_grid(centres[x_fastest], {n: c[x_fastest] for n, c in columns.items()})


READERS = {
    ".csv": from_csv,
    ".parquet": pd.read_parquet,
    ".out": from_gslib,
    ".vti": from_vtk,
    ".omf": from_omf,
}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(block_columns, "_CELLS_AT_ONCE", 300)
    monkeypatch.setattr(vtk_image, "_CHUNK_BYTES", 1008)


def exported(result, folder, suffix):
    write_blocks(result, folder / f"blocks{suffix}", Progress())
    return READERS[suffix](folder / f"blocks{suffix}")


def assert_totals_agree(frame, result):
    summary = result.summary()
    assert len(frame) == summary["model"]["blocks"]
    assert frame.tonnes.sum() == pytest.approx(summary["model"]["tonnes"])
    for name, design in summary["designs"].items():
        phase = frame[f"{name}_phase"]
        assert frame.etype_value[phase > 0].sum() == pytest.approx(design["etype_value"])
        for number, wanted in enumerate(design["phases"], 1):
            blocks = frame[phase == number]
            assert len(blocks) == wanted["blocks"]
            assert blocks.tonnes.sum() == pytest.approx(wanted["tonnes"])
            assert blocks.expected_value.sum() == pytest.approx(wanted["expected_value"])
    for number, tonnes in enumerate(result.shells.tonnes, 1):
        assert frame.tonnes[frame.shell.between(1, number)].sum() == pytest.approx(tonnes)


@pytest.mark.parametrize("rotation", [0.0, 30.0])
@pytest.mark.parametrize("suffix", READERS)
def test_another_library_finds_the_blocks_and_their_totals(tmp_path, suffix, rotation):
    result = far_result(rotation)
    model, frame = result.model, exported(result, tmp_path, suffix)
    cells = np.flatnonzero(model.rock)
    assert_totals_agree(frame, result)
    wanted = centres_by_hand(model.grid, cells)
    np.testing.assert_allclose(frame[["x", "y", "z"]], wanted, rtol=0, atol=1e-6)
    assert rotation or frame.y.min() == NORTHING
    np.testing.assert_array_equal(frame.stochastic_period, result.stochastic.period[cells])
    is_listed = np.isin(cells, model.listed)
    np.testing.assert_array_equal(frame.au_etype[is_listed], model.grades["au"].mean(axis=0))
    np.testing.assert_array_equal(frame.hardness[is_listed], model.columns["hardness"])
    np.testing.assert_array_equal(frame.model_Shell[is_listed], model.columns["Shell"])
    assert frame.hardness[~is_listed].isna().all()
    if suffix != ".out":
        assert list(frame[TEXT].fillna("")[is_listed]) == list(model.columns[TEXT])


@pytest.mark.parametrize("case", ["no ore", "one block", "values only", "no capacity"])
@pytest.mark.parametrize("suffix", READERS)
def test_unusual_results(tmp_path, suffix, case):
    frame = exported(result_of(case), tmp_path, suffix)
    assert_totals_agree(frame, result_of(case))
    assert case != "no capacity" or "stochastic_period" not in frame


@pytest.mark.parametrize("rotation", [0.0, 30.0])
@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".dat", ".omf"])
def test_the_importer_reads_it_back(tmp_path, suffix, rotation):
    result, name = far_result(rotation), f"blocks{suffix}"
    write_blocks(result, tmp_path / name, Progress())
    model = read(tmp_path, path=name, grades={"au": "au_etype"}, tonnage="tonnes", absent="air")
    cells, original = np.flatnonzero(model.rock), result.model
    wanted = centres_by_hand(original.grid, np.flatnonzero(original.rock))
    np.testing.assert_allclose(model.grid.centres(cells), wanted, rtol=0, atol=1e-4)
    assert model.tonnes.sum() == original.tonnes.sum()
    assert model.grades["au"].sum() == pytest.approx(original.etype_grades["au"].sum())
    assert (
        np.count_nonzero(model.columns["stochastic_phase"]) == result.stochastic.phase_blocks.sum()
    )


def test_gslib_gives_the_key_to_its_codes(tmp_path):
    result = far_result()
    frame = exported(result, tmp_path, ".out")
    lines = (tmp_path / "blocks.out").read_text(encoding="utf-8").splitlines()
    name, *key = next(line for line in lines if "rock" in line).split()
    assert key == ["1=<b>", "2==1+1", '3=óxido_"rojo"', "4=свежая"]
    assert (frame[name] == 2).sum() == (result.model.columns[TEXT] == "=1+1").sum()


def test_no_csv_field_is_a_formula(tmp_path):
    write_blocks(far_result(), tmp_path / "export.csv", Progress())
    named = planned(deposit(elements=("=1+1",)), name="=2+2", **SCHEDULED)
    write_blocks(named, tmp_path / "named.csv", Progress())
    write_results(named, tmp_path, Progress())
    fields = set()
    for path in tmp_path.glob("*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as stream:
            fields.update(field for row in csv.reader(stream) for field in row)
    assert {"'=1+1", "'=1+1_etype", "<b>", "metal_=1+1"} <= fields
    assert not [field for field in fields if field.startswith(("=", "+", "@"))]
    assert (tmp_path / "export.csv").read_bytes().startswith(b"\xef\xbb\xbf")

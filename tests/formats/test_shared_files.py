"""Public files as they come, against the right readings listed beside them.

The MineLib problem and the DXF surface are tested with their own readers.
"""

import numpy as np
import omf
import pandas as pd
import pytest

from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import inspect_file
from tests.formats.reading import read, refusal
from tests.shared_data import shared_file

SIZE_30 = {"size": [30, 30, 30]}


@pytest.fixture
def files():
    return shared_file("files")


def test_iron(files):
    model = read(files, path="iron.csv", grades={"fe": "fe"}, absent="air")
    source = pd.read_csv(files / "iron.csv").sort_values(["Z", "Y", "X"])
    assert (model.rock.sum(), model.grid.size) == (2594, (50, 50, 25))
    np.testing.assert_array_equal(model.grid.centres(model.listed), source[["X", "Y", "Z"]])
    np.testing.assert_array_equal(model.grades["fe"][0], source.FE.clip(lower=0))
    assert model.columns["LITOTIPO"].tolist() == source.LITOTIPO.tolist()
    assert model.tallies[0].missing == 232
    assert model.tallies[0].mean == pytest.approx(source.FE[source.FE != -99].mean())


def test_copper_with_two_mistyped_rows(files):
    settings = {"path": "copper-semicolons.csv", "grades": {"cu": "cut"}, "density": "density"}
    error = refusal(files, **settings)
    assert (error.line, error.setting) == (12, "model.reading.stray_rows")
    assert "See also line 16." in error.cause
    model = read(files, reading={"stray_rows": "drop"}, **settings)
    assert (len(model.listed), model.grid.size) == (70_930, (16, 16, 16))
    assert "lines 12, 16." in model.warnings[0]


def test_gold_estimates_are_not_realizations(files):
    model = read(files, path="gold-ijk.csv", grades={"au": "Au_OK"}, absent="air")
    assert (model.rock.sum(), model.grid.size) == (5572, (5, 5, 5))
    assert inspect_file(files / "gold-ijk.csv", Progress())["realizations"] == 1


def test_marvin_needs_its_block_size(files):
    settings = {"path": "marvin-indices.csv", "grades": {"cu": "cu"}, "density": "density"}
    assert refusal(files, **settings).setting == "model.grid.size"
    model = read(files, grid=SIZE_30, **settings)
    assert (model.grid.count, model.rock.sum(), model.warnings) == ((61, 60, 17), 53_271, ())
    density = pd.read_csv(files / "marvin-indices.csv").density
    assert model.tonnes.sum() == pytest.approx(27_000 * density.sum())


def test_alto_los_andes(files):
    model = read(
        files,
        path="alto-los-andes/*.txt",
        grades={"cu": 5, "mo": 6},
        grades_as="metal",
        grade_units={"cu": "%", "mo": "%"},
        tonnage="column 4",
        absent="air",
        grid=SIZE_30 | {"z_down": True},
    )
    assert (model.realizations, model.rock.sum()) == (10, 1531)
    for grades, path in zip(model.grades["cu"], sorted(files.glob("alto*/*")), strict=True):
        source = pd.read_csv(path, header=None).sort_values(
            [2, 1, 0], ascending=[False, True, True]
        )
        np.testing.assert_allclose(grades / 100 * model.tonnes[model.listed], source[4])
    np.testing.assert_array_equal(model.grid.indices(model.listed)[:, 2], 11 - source[2])


def test_sgsim_normal_scores(files):
    settings = {"path": "sgsim.out", "grades": {"au": "value"}}
    assert refusal(files, **settings).setting == "model.grid.count"
    model = read(files, grid=SIZE_30 | {"count": [237, 134, 1]}, **settings)
    source = np.loadtxt(files / "sgsim.out", skiprows=3).reshape(10, -1)
    np.testing.assert_array_equal(model.grades["au"], source.clip(0))
    assert "negative Au grades" in model.warnings[-1]
    assert "normal scores" in model.warnings[-1]


def test_gslib_with_its_grid(files):
    model = read(files, path="gslib-grid-header.out", grades={"au": "value"})
    assert (model.grid, model.realizations) == (Grid((0, 0, 0), (1, 1, 1), (40, 40, 40)), 1)


def test_omf_volume(files):
    elements = omf.OMFReader(str(files / "omf/tensor.omf")).get_project().elements
    data = next(e for e in elements if isinstance(e, omf.VolumeElement)).data[0]
    model = read(files, path="omf/tensor.omf", grades={"au": data.name})
    assert model.grid.count == (10, 15, 20)
    assert model.tallies[0].mean == pytest.approx(data.array.array.mean())


def test_omf_tilted(files):
    assert "tilted" in refusal(files, path="omf/rotated.omf").cause

"""Units and no-data codes that a file states."""

import numpy as np
import pytest

from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.model.units import metal_per_tonne
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import inspect_file, project_for
from tests.formats.reading import as_csv, box, read, refusal

CUBIC_FOOT = 0.3048**3
ROWS = [[*row, 150] for row in box()]


@pytest.mark.parametrize(
    "header",
    [
        "x (ft),y (ft),z (ft),au,n",
        "EAST_FT,NORTH_FT,ELEV_FT,au,n",
        "x,y,z,au,n\nfeet,feet,feet,opt,",
        "# Units: US survey feet\nx,y,z,au,n",
        "Pit 4, coordinates in feet\nx,y,z,au,n",
        "# Units = Imperial\nx,y,z,au,n",
        "# Block size: 10 x 10 x 10 ft\nx,y,z,au,n",
        "# Unit of length: feet\nx,y,z,au,n",
        "# Unidades: pies\nx,y,z,au,n",
        "Units,feet\nx,y,z,au,n",
        "# All coordinates are in feet\nx,y,z,au,n",
    ],
)
def test_lengths_in_feet(tmp_path, header):
    model = read(tmp_path, as_csv(header, ROWS))
    assert (model.grid.unit, model.tonnes.sum()) == ("ft", pytest.approx(48_000 * CUBIC_FOOT))
    model = read(tmp_path, units={"length": "m"})
    assert (model.grid.unit, "but was read in m" in model.warnings[0]) == ("m", True)


@pytest.mark.parametrize(
    "note",
    [
        "# density units: lb/ft3",
        "# Units: ft3/ton",
        "# 50 feet down",
        "# Search distances in feet",
        "# Sample lengths in feet",
        "# Variogram (distances in feet)",
        "# Units: imperial tons",
        "# Converted from coordinates in feet",
    ],
)
def test_other_feet(tmp_path, note):
    assert read(tmp_path, as_csv(f"{note}\nx,y,z,au,n", ROWS)).grid.unit == "m"


@pytest.mark.parametrize(
    ("setting", "heading", "tonnes"),
    [
        ("density", "Density (kg/m³)", 150),
        ("density", "dens_lb_ft3", 150 * 0.45359237 / CUBIC_FOOT),
        ("tonnage", "Short tons", 150 * 0.90718474),
        ("tonnage", "Tons", 150),
    ],
)
def test_units_of_weight(tmp_path, setting, heading, tonnes):
    model = read(tmp_path, as_csv(f"x,y,z,au,{heading}", ROWS), **{setting: heading})
    assert model.tonnes[0] == pytest.approx(tonnes)


def test_an_import_keeps_the_units_that_it_found(tmp_path):
    (tmp_path / "a.csv").write_text(as_csv("x_ft,y_ft,z_ft,Au_ppb,density (lb/ft3)", ROWS))
    study = project_for(tmp_path / "a.csv", Progress()).current.study
    assert (study.model.units.length, study.model.units.density) == ("ft", "lb/ft3")
    assert study.economics.elements["au"].grade_unit == "ppb"


def test_a_study_is_warned_of_a_heading_in_another_unit(tmp_path):
    (tmp_path / "a.csv").write_text(as_csv("x (ft),y,z,Au (oz/t),n", ROWS))
    (tmp_path / "a.toml").write_text(
        '[model]\npath="a.csv"\ngrades.au="Au*"\n[economics]\nmining_cost=2\n'
        'elements.au={grade_unit="g/t",price=60,price_unit="g"}\n'
        "processes.mill={cost=15,recovery={au=0.9}}\n"
    )
    warnings = inspect_file(tmp_path / "a.toml", Progress())["warnings"]
    assert any("gives au in oz/t, but it is valued as g/t" in warning for warning in warnings)
    project = project_for(tmp_path / "a.toml", Progress())
    assert project.current.study.model.units.length == "ft"
    assert project.source_for(project.current.study)


def test_metal_in_ppb(tmp_path):
    text = as_csv("x,y,z,au", [[*row[:3], 4000] for row in box()])
    model = read(tmp_path, text, grade_units={"au": "ppb"}, grades_as="metal")
    assert model.grades["au"].max() == pytest.approx(2000)


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("# NODATA_value -1\nx,y,z,au", -1),
        ("# Missing values are 9999\nx,y,z,au", 9999),
        ("Kriged gold, null = -998.5\n4\nx\ny\nz\nau", -998.5),
        ("x,y,z,au\nVariable types:,,,float\nVariable defaults:,,,-9.0", -9),
        ("x,y,z,au", -9966699),
        ("# NODATA = 99\nx,y,z,au", 99),
        ("# missing value = 0\nx,y,z,au", 0),
        ("# 9999 = missing\nx,y,z,au", 9999),
        ("# Unestimated blocks aside, missing grades are coded as 99.\nx,y,z,au", 99),
        ("NoData,9999\nx,y,z,au", 9999),
    ],
)
def test_codes_for_no_data(tmp_path, header, code):
    rows = [[x, y, z, code if n < 3 else 1.5] for x, y, z, n in box()]
    (tally,) = read(tmp_path, as_csv(header, rows)).tallies
    assert (tally.missing, tally.low, tally.high) == (3, 1.5, 1.5)


def test_a_count_of_missing_blocks_is_no_code(tmp_path):
    assert read(tmp_path, as_csv("# missing: 12\nx,y,z,au", box())).tallies[0].missing == 0


@pytest.mark.parametrize(
    "lines",
    [
        "5,10,5,10,5,10,CENTRE,",
        "0,10,0,10,0,10,BOTTOM-LEFT,",
        "0,10,0,10,0,10,BOTTOM-LEFT,\n0,0,0,0,0,0,,",
    ],
)
def test_the_grid_line_of_micromine(tmp_path, lines):
    header = f"EAST,NORTH,RL,_EAST,_NORTH,_RL,au,n\n{'DOUBLE,' * 7}DOUBLE\n{lines}"
    model = read(tmp_path, as_csv(header, [[x, y, z, 10, 10, 10, n, 1] for x, y, z, n in box()]))
    assert model.grid.origin == (0, 0, 0)
    assert np.array_equal(model.grades["au"], [range(24)])
    text = (tmp_path / "model.csv").read_text()
    tilted = text.replace(lines, f"{lines.splitlines()[0]}\n0,20,0,0,0,0,,")
    assert "tilted" in refusal(tmp_path, tilted).cause


def test_a_zone_called_centre_is_no_grid_line(tmp_path):
    rows = [[*row, 1, 2, "north" if row[3] else "centre"] for row in box()]
    assert len(read(tmp_path, as_csv("x,y,z,au,a,b,zone", rows)).listed) == 24


def test_a_code_of_zero_spares_the_indices(tmp_path):
    rows = [[x // 10, y // 10, z // 10, n] for x, y, z, n in box()]
    model = read(tmp_path, as_csv("# NODATA = 0\nix,iy,iz,au", rows), grid={"size": [10] * 3})
    assert (len(model.listed), model.tallies[0].missing) == (24, 1)


def test_notes_that_disagree_on_the_unit(tmp_path):
    model = read(tmp_path, as_csv("# Units: feet\n# Coordinates in metres\nx,y,z,au,n", ROWS))
    assert (model.grid.unit, "both in feet and in metres" in model.warnings[0]) == ("m", True)


def test_short_tons_in_the_notes(tmp_path):
    model = read(tmp_path, as_csv("# Tonnage in short tons\nx,y,z,au,tons", ROWS), tonnage="tons")
    assert model.tonnes[0] == pytest.approx(150 * 0.90718474)


def test_a_volume_in_the_unit_of_its_heading(tmp_path):
    text = as_csv("x,y,z,au,Volume (ft3)", ROWS)
    assert read(tmp_path, text, volume="Volume*").tonnes[0] == pytest.approx(300 * CUBIC_FOOT)


@pytest.mark.parametrize(
    ("note", "slowest"),
    [("z fastest", (0, 1, 2)), ("Z varies fastest, then X", (1, 0, 2)), ("y fastest", (2, 0, 1))],
)
def test_the_order_of_rows_in_the_notes(tmp_path, note, slowest):
    rows = sorted(box(), key=lambda row: [row[axis] for axis in slowest])
    text = as_csv(f"# Order: {note}\nau", [row[3:] for row in rows])
    model = read(tmp_path, text, grid={"size": [10] * 3, "count": [4, 3, 2]})
    assert model.grades["au"].tolist() == [list(range(24))]
    assert "as the file's notes say" in model.warnings[0]


@pytest.mark.parametrize(("heading", "unit"), [("Cu (kg/t)", "kg/t"), ("Cu_lb/ton", "lb/ton")])
def test_base_metals_by_weight(tmp_path, heading, unit):
    (tmp_path / "a.csv").write_text(as_csv(f"x,y,z,{heading},n", ROWS))
    study = project_for(tmp_path / "a.csv", Progress()).current.study
    assert study.economics.elements["cu"].grade_unit == unit
    assert metal_per_tonne(unit, "kg") == pytest.approx(1 if unit == "kg/t" else 0.5)


def test_an_import_says_which_units_it_took(tmp_path):
    (tmp_path / "a.csv").write_text(as_csv("# Units: feet\nx,y,z,au,n", ROWS))
    assert any("in ft" in note for note in project_for(tmp_path / "a.csv", Progress()).notes)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Au (oz/short ton)", "oz/ton"),
        ("Au oz/tons", "oz/ton"),
        ("Au (oz/tonne)", "oz/t"),
        ("U3O8 (lb/short ton)", "lb/ton"),
        ("Cu (µg/g)", "ppm"),
        ("Cu_ug_g", "ppm"),
    ],
)
def test_units_of_grade_in_headings(heading, unit):
    assert unit_in(heading, GRADE_UNITS) == unit

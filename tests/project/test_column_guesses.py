import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.model_file import read_model
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import project_for
from tests.formats.reading import SAMPLES, as_csv, box, read
from tests.shared_data import shared_file


def guess_study(path, progress):
    project = project_for(path, progress)
    return project.current.study, project.notes


def guessed(folder, names, field=1.5):
    path = folder / "model [1].csv"
    fields = [field] * len(names.split(","))
    path.write_text(as_csv(f"x,y,z,{names}", [row[:3] + fields for row in box()]))
    study, _ = guess_study(path, Progress())
    return study, read_model(study.model, folder, Progress())


def units(study):
    return {name: element.grade_unit for name, element in study.economics.elements.items()}


def test_the_sample():
    study, notes = guess_study(SAMPLES / "blocks.csv", Progress())
    assert (study.name, study.model.path, study.model.density) == (
        "blocks",
        "blocks.csv",
        "density",
    )
    assert study.model.grades == {"au": "au_*", "cu": "cu"}
    assert units(study) == {"au": "g/t", "cu": "%"}
    assert any("as 3 realizations" in note for note in notes)
    assert not any("placeholder" in note for note in notes)  # the scenario keeps count of them


@pytest.mark.parametrize(
    ("names", "grades", "realizations"),
    [
        ("AU1,AU2,AU3", "AU*", 3),
        ("AU {1},AU {2}", "AU {*}", 2),
        ("au_mean,au_sim_01,au_sim_02", "au_sim_*", 2),
        ("au_1,au_2,au_var", ("au_1", "au_2"), 2),
        ("Au_KVar,Au_OK,Au_ID2,Au_ID3,value", "Au_OK", 1),
        ("Real_0001,Real_0002", "Real_*", 2),
    ],
)
def test_realization_groups(tmp_path, names, grades, realizations):
    study, model = guessed(tmp_path, names)
    assert study.model.grades == {"au": grades}
    assert model.realizations == realizations


def test_units(tmp_path):
    study, _ = guessed(tmp_path, "Au (oz/t),Ag_gpt,Cu,Mo_ppm")
    assert units(study) == {"au": "oz/t", "ag": "g/t", "cu": "%", "mo": "ppm"}
    assert units(guessed(tmp_path, "cu", field=4500)[0]) == {"cu": "ppm"}


def test_block_values(tmp_path):
    study, model = guessed(tmp_path, "Tonnes,zone,BlockValue")
    assert (study.model.value, study.model.tonnage) == ("BlockValue", "Tonnes")
    assert model.values.shape == (1, 24)


def test_what_cannot_be_guessed(tmp_path):
    guessed(tmp_path, "zone,hardness")
    assert "only a guess" in guess_study(tmp_path / "model [1].csv", Progress())[1][0]
    with pytest.raises(InputError, match="No column is a grade"):
        guessed(tmp_path, "zone,hardness", field="soft")
    (tmp_path / "values.txt").write_text("1\n2\n3\n")
    with pytest.raises(InputError, match=r"model\.grid"):
        guess_study(tmp_path / "values.txt", Progress())


@pytest.mark.parametrize(
    ("file", "grades", "size", "listed"),
    [
        ("cases/marvin/marvin.csv", {"au": "au_ppm", "cu": "cu_pct"}, (30, 30, 30), 53_271),
        ("files/iron.csv", {"fe": "FE"}, (50, 50, 25), 2594),
        ("files/gold-ijk.csv", {"au": "Au_OK"}, (5, 5, 5), 5572),
    ],
)
def test_real_files(file, grades, size, listed):
    path = shared_file(file)
    study, _ = guess_study(path, Progress())
    model = read_model(study.model, path.parent, Progress())
    assert (study.model.grades, model.grid.size, len(model.listed)) == (grades, size, listed)


def test_a_drawing_is_not_taken_for_a_model(tmp_path):
    (tmp_path / "ground.dxf").write_text("0\nSECTION\n2\nENTITIES\n0\nENDSEC\n0\nEOF\n")
    with pytest.raises(InputError, match="give this as its topography"):
        guess_study(tmp_path / "ground.dxf", Progress())


def guessed_from(folder, **columns):
    """Each column is a multiple of one skewed grade, with as much noise as is asked for."""
    random = np.random.default_rng(0)
    rows, grade = box(6, 6, 4), random.lognormal(0, 0.5, 144)
    numbers = [scale * grade * random.lognormal(0, noise, 144) for scale, noise in columns.values()]
    rows = [[*row[:3], *own] for row, *own in zip(rows, *numbers, strict=True)]
    (folder / "model.csv").write_text(as_csv(f"x,y,z,{','.join(columns)}", rows))
    return guess_study(folder / "model.csv", Progress())


@pytest.mark.parametrize(
    ("columns", "wanted"),
    [
        ({"au_p10": (0.6, 0), "au_p50": (1, 0), "au_p90": (1.6, 0)}, "au_p50"),
        ({"au_sim_p10": (0.6, 0), "au_sim_p50": (1, 0), "au_sim_p90": (1.6, 0)}, "au_sim_p50"),
        ({"AU_G1": (1, 0), "AU_G2": (1.2, 0), "AU_G3": (1.5, 0)}, "AU_G1"),
        ({"AU_DOM1": (1, 0.3), "AU_DOM2": (1, 0.3)}, "AU_DOM1"),
        ({"AU_CAP1": (1, 0.3), "AU_CAP2": (1, 0.3)}, "AU_CAP1"),
        ({"au_05": (1, 0), "au_10": (1.2, 0), "au_15": (1.5, 0)}, "au_05"),
        ({"au_2019": (1, 0.2), "au_2023": (1, 0.2)}, "au_2019"),
        ({"au_nn": (1, 0.3), "au_id2": (1, 0.1), "au_ok": (1, 0.1)}, "au_ok"),
        ({"au_ok1": (1, 0.1), "au_ok2": (1, 0.1)}, "au_ok1"),
        ({"au1": (1, 0.2), "au2": (30, 0.2)}, "au1"),
        ({"FE2O3": (20, 0.2), "FE3O4": (20, 0.2)}, "FE2O3"),
    ],
)
def test_what_only_looks_like_realizations(tmp_path, columns, wanted):
    study, notes = guessed_from(tmp_path, **columns)
    assert list(study.model.grades.values()) == [wanted]
    assert "check the choice" in notes[0]
    (warning,) = read(tmp_path, grades={"au": list(columns)}).warnings
    assert "count as realizations, but" in warning


@pytest.mark.parametrize("names", ["au_3 au_17 au_40", "oro1 oro2 oro3", "au_p1 au_p2 au_p3"])
def test_realizations_with_odd_names(tmp_path, names):
    study, _ = guessed_from(tmp_path, **dict.fromkeys(names.split(), (1, 0.4)))
    model = read_model(study.model, tmp_path, Progress())
    assert (model.realizations, model.warnings) == (3, ())


def guessed_rows(folder, header, fields):
    (folder / "a.csv").write_text(as_csv(header, [fields(*row) for row in box()]).lstrip())
    return guess_study(folder / "a.csv", Progress())[0].model


def test_many_simple_kriging_simulations_are_realizations(tmp_path):
    study, _ = guessed_from(tmp_path, **{f"AU_SK_{n}": (1, 0.3) for n in range(1, 11)})
    assert study.model.grades == {"au": "AU_SK_*"}


@pytest.mark.parametrize("name", ["AU_ESTVAR", "AU_KRIGVAR", "AU_AVGDIST"])
def test_words_that_are_run_together_are_no_grade(tmp_path, name):
    study, _ = guessed_from(tmp_path, **{name: (1, 0.3), "AU_MODEL_B": (1, 0.3)})
    assert study.model.grades == {"au": "AU_MODEL_B"}


@pytest.mark.parametrize(
    ("name", "below", "above", "setting"),
    [
        ("VOL%", 100, 25, None),
        ("VOL", 1, 0.25, None),
        ("TOPO", 0, 1, None),
        ("FILLVOL", 1000, 250, "volume"),
        ("PCT_BELOW_SURF", 100, 25, "rock_share"),
        ("SG_FINAL", 2.8, 2.1, "density"),
    ],
)
def test_what_weighs_a_block(tmp_path, name, below, above, setting):
    model = guessed_rows(
        tmp_path, f"x,y,z,au,{name}", lambda x, y, z, n: [x, y, z, n, above if z > 10 else below]
    )
    used = [key for key, given in model if given == name]
    assert used == ([setting] if setting else [])


def test_numbers_of_rows_are_no_grade(tmp_path):
    model = guessed_rows(tmp_path, "", lambda x, y, z, n: [n + 1, x, y, z, n % 5 / 3])
    assert model.grades == {"au": 5}


def test_the_points_of_arcgis(tmp_path):
    guessed_rows(tmp_path, "POINT_Z,POINT_Y,POINT_X,au", lambda x, y, z, n: [z, y, x, n])
    assert read(tmp_path, path="a.csv").grid.count == (4, 3, 2)


def test_grades_of_separate_domains_are_no_realizations(tmp_path):
    text = as_csv("x,y,z,au1,au2", [[x, y, z, n % 2, 1 - n % 2] for x, y, z, n in box()])
    assert "more than one of them" in read(tmp_path, text).warnings[0]

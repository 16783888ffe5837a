import numpy as np
import pytest

from mineplan_gui.errors import Cancelled
from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress
from tests.formats.reading import SAMPLES, as_csv, box, read, refusal
from tests.shared_data import case_study

# A section three benches high: the second column is absent, and the fourth has a hole.
SECTION = "x,y,z,t,v\n5,5,15,100,-300\n25,5,5,200,50\n35,5,25,300,-300\n35,5,5,400,-800\n"
SECTION_GRID = {"origin": [0, 0, 0], "size": [10, 10, 10], "count": [4, 1, 3]}


def flat(*count):
    return {"size": [10, 10, 10], "count": count}


@pytest.mark.parametrize(
    ("case", "blocks", "count", "realizations"),
    [
        ("marvin", 53_271, (61, 60, 17), 1),
        ("gold", 125_736, (78, 62, 26), 20),
        ("bauxite-six", 46_800, (60, 60, 13), 6),
        ("copper", 949_142, (170, 215, 50), 1),
        ("copper-pipe", 2_754_000, (180, 180, 85), 1),
        ("mclaughlin", 2_817_920, (140, 296, 68), 1),
    ],
)
def test_cases(case, blocks, count, realizations):
    path = case_study(case)
    model = read_model(read_study(path).model, path.parent, Progress())
    assert (model.rock.sum(), model.grid.count, model.realizations) == (blocks, count, realizations)
    assert model.warnings == ()


def test_progress_and_cancel():
    settings, seen = read_study(SAMPLES / "study.toml").model, []
    read_model(settings, SAMPLES, Progress(lambda _, fraction: seen.append(fraction)))
    assert (seen[0], seen[-1]) == (0, 1)
    assert seen == pytest.approx(sorted(seen))
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        read_model(settings, SAMPLES, progress)


@pytest.mark.parametrize(
    ("absent", "rock"),
    [
        ("air", [[0, 0, 1, 1], [1, 0, 0, 0], [0, 0, 0, 1]]),
        ("waste", [[1, 1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 1]]),
    ],
)
def test_absent_as_told(tmp_path, absent, rock):
    model = read(tmp_path, SECTION, value="v", absent=absent, grid=SECTION_GRID)
    assert model.rock.reshape(3, 4).tolist() == rock
    assert model.tonnes.tolist() == (model.rock * 2000.0).tolist()


def test_absent_cells_follow_the_nearest_ground(tmp_path):
    text = "x,y,z,au\n5,5,25,1\n35,5,5,2\n"
    model = read(tmp_path, text, grid=SECTION_GRID)
    assert model.rock.reshape(3, 4).sum(axis=0).tolist() == [3, 3, 1, 1]
    assert model.listed.tolist() == [3, 8]
    assert model.grades["au"].tolist() == [[2, 1]]


@pytest.mark.parametrize(("mining_cost", "waste"), [(1.5, -375), (None, -500)])
def test_absent_waste_in_a_model_of_values(tmp_path, mining_cost, waste):
    settings = {"value": "v", "tonnage": "t", "absent": "waste", "grid": SECTION_GRID}
    model = read(tmp_path, SECTION, mining_cost, **settings)
    assert model.listed.tolist() == list(range(12))
    assert model.values[0, :5].tolist() == [waste, waste, 50, -800, -300]
    assert model.tonnes[:5].tolist() == [250, 250, 200, 400, 100]
    assert "8 absent blocks valued as waste" in model.warnings[0]


def test_other_columns_cover_absent_waste(tmp_path):
    text = "x,y,z,v,rock,depth\n5,5,15,-1,oxide,-99\n15,5,5,2,fresh,7\n"
    columns = read(tmp_path, text, value="v").columns
    assert columns["rock"].tolist() == ["", "fresh", "oxide"]
    np.testing.assert_array_equal(columns["depth"], [np.nan, 7, np.nan])


def test_weightless_blocks_without_value_are_air(tmp_path):
    text = "x,y,z,t,v\n5,5,5,9,-1\n5,5,15,0,0\n15,5,5,0,7\n15,5,15,-,-\n25,5,5,-99,3\n"
    model = read(tmp_path, text, value="v", tonnage="t")
    assert model.rock.tolist() == [True, True, True, False, False, False]
    assert model.tonnes.tolist() == [9, 0, 9, 0, 0, 0]
    assert "missing for 1 block;" in model.warnings[-1]


def test_negative_tonnes(tmp_path):
    assert refusal(tmp_path, SECTION.replace("200", "-200"), value="v", tonnage="t").line == 3


def test_default_density(tmp_path):
    model = read(tmp_path, as_csv("x,y,z,au", box()), density=None)
    assert model.tonnes.tolist() == [2700] * 24
    assert "2.7 t/m³ was assumed" in model.warnings[0]


def test_missing_and_negative_grades_are_not_priced(tmp_path):
    rows = box()
    for row, field in zip(rows, ["", "-", "NA", "n/a", -99, "-999.0", -1e30, -0.5], strict=False):
        row[3] = field
    model = read(tmp_path, as_csv("x,y,z,au", rows))
    assert model.grades["au"].tolist() == [[0] * 8 + list(range(8, 24))]
    assert model.rock.all()
    assert model.warnings == (
        "7 missing Au grades, in 7 blocks, counted as zero.",
        "1 negative Au grade, in 1 block, counted as zero.",
    )


def test_minus_99_is_money_in_a_column_of_values(tmp_path):
    model = read(tmp_path, "-99\n-999\nNA\n-1e30\n5\n", 2.0, value=1, grid=flat(1, 1, 5))
    assert model.values.tolist() == [[-99, -999, -4000, -4000, 5]]
    assert "2 missing block values" in model.warnings[0]


def test_stacked_values_and_their_air(tmp_path):
    first, second = [0, 1, 0, 2, 0, 0, 0, 0, 0], [0, 3, 0, 4, 0, 0, 0, 5, 0]
    model = read(tmp_path, "\n".join(map(str, first + second)), value=1, grid=flat(3, 1, 3))
    assert model.listed.tolist() == [0, 1, 3, 4, 7]
    assert model.values.tolist() == [[0, 1, 2, 0, 0], [0, 3, 4, 0, 5]]


def test_flat_files_need_the_right_grid(tmp_path):
    assert refusal(tmp_path, "1\n2\n3\n", value=1).setting == "model.grid.count"
    error = refusal(tmp_path, value=1, grid=flat(2, 1, 1))
    assert "3 rows, but a grid of 2 × 1 × 1 needs 2" in error.cause


@pytest.mark.parametrize(
    ("columns", "first_grades"),
    [("AU_*", [1, 2, 10]), ("au_2", [2]), (4, [10]), (["au_10", 6], [10, 1]), ("cu [%]", [7])],
)
def test_ways_to_name_columns(tmp_path, columns, first_grades):
    text = as_csv("x,y,z,au_10,Au_2,au_1,Cu [%]", [[*row[:3], 10, 2, 1, 7] for row in box()])
    assert read(tmp_path, text, grades={"au": columns}).grades["au"][:, 0].tolist() == first_grades


@pytest.mark.parametrize(
    ("grades", "says"),
    [
        ({"au": "au1"}, 'Did you mean "au_1"?'),
        ({"au": 12}, "from 1 to 9"),
        ({"au": 1}, "is a coordinate"),
        ({"au": "rock"}, '"fresh" is not a number'),
        ({"au": ["au_1", "au_*"]}, "more than once"),
        ({"ag": "au_*", "au": ["au_1", "au_2"]}, "2 columns, but model.grades.ag gives 3"),
    ],
)
def test_wrong_columns(grades, says):
    error = refusal(SAMPLES, path="blocks.csv", grades=grades)
    assert error.setting == "model.grades.au"
    assert says in error.advice


def test_a_mean_caught_among_realizations(tmp_path):
    text = as_csv("x,y,z,au_1,au_2,au_mean", [[*row, 1, 1] for row in box()])
    assert '"au_mean" counts as a realization' in read(tmp_path, text).warnings[0]


@pytest.fixture
def simulations(tmp_path):
    folder = tmp_path / "pit [2024]"
    (folder / "sims").mkdir(parents=True)
    for number in (1, 2, 10):
        rows = [[*row[:3], 100 * number + row[3]] for row in box()]
        text = as_csv("x,y,z,au", rows[::-1] if number == 2 else rows)
        (folder / "sims" / f"sim{number}.csv").write_text(text)
    return folder


@pytest.mark.parametrize(
    "path", ["sims/sim*.csv", "sims\\sim*.csv", ["sims/sim?.csv", "sims/sim10.csv"]]
)
def test_a_file_for_each_realization(simulations, path):
    grades = read(simulations, path=path).grades["au"]
    assert grades.tolist() == [list(range(100 * n, 100 * n + 24)) for n in (1, 2, 10)]


def test_files_that_disagree(simulations):
    (simulations / "sims" / "sim2.csv").write_text(as_csv("x,y,z,au", box()[:-1]))
    error = refusal(simulations, path="sims/*.csv")
    assert error.file.name == "sim2.csv"
    assert error.line == 24
    assert "lacks 1 block that sim1.csv has on line 25" in error.cause
    assert refusal(simulations, path=["sims/sim2.csv", "sims/sim1.csv"]).line == 25


def test_missing_files(simulations):
    assert refusal(simulations, path="sims/Sim10.cvs").remedy == 'Did you mean "sim10.csv"?'
    assert "No file matches" in refusal(simulations, path="sims/*.txt").cause

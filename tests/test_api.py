"""Studies, DataFrames and projects from Python."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mineplan_gui import InputError, open_project, run_study
from mineplan_gui.solver.closures import Solver
from tests.planning.building import deposit
from tests.planning.on_disk import run, saved
from tests.project.making import SAMPLE

SETTINGS = {"schedule": {"mining_capacity": 6e4}, "risk": {"probability_pit": True}}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("api"), deposit(), **SETTINGS)


@pytest.fixture(scope="module")
def result(study):
    return run_study(study)


@pytest.fixture
def blocks(study):
    return pd.DataFrame(np.genfromtxt(study.with_name("model.csv"), delimiter=",", names=True))


@pytest.fixture
def data(study):
    return tomllib.loads(study.read_text(encoding="utf-8"))


def test_each_table_is_its_file(study, result, tmp_path):
    run(study, tmp_path)
    for name in ("blocks", "phases", "periods", "shells", "timetable", "flows"):
        spoilt = result.table(name)
        spoilt.iloc[:, 2] = 0
        written = pd.read_csv(tmp_path / f"{name}.csv")
        pd.testing.assert_frame_equal(result.table(name), written, check_dtype=False, rtol=1e-11)
    with pytest.raises(InputError, match='Did you mean "phases"'):
        result.table("phase")


def test_the_released_keyword_still_names_the_study(study, result):
    assert run_study(path=study).summary() == run_study(study=study).summary() == result.summary()
    with pytest.raises(TypeError):
        run_study()


def test_a_dict_may_hold_paths_tuples_and_numpys_numbers(study, result, data, monkeypatch):
    monkeypatch.chdir(study.parent)
    data["model"]["path"] = Path("model.csv")
    data["model"]["grid"] |= {"count": np.array([14, 12, 6]), "size": (10, 10, np.float32(10))}
    assert run_study(data).summary() == result.summary()
    with pytest.raises(InputError, match=r'slopes\.angel: .* Did you mean "angle"'):
        run_study(data | {"slopes": {"angel": 45}})


FORMS = {
    "plain": lambda frame: frame,
    "shuffled": lambda frame: frame.sample(frac=1, random_state=0),
    "indexed": lambda frame: frame.set_index(["z", "y", "x"]),
    "indexed twice": lambda frame: frame.set_index(["x", "y", "z"], drop=False),
    "blank rows": lambda frame: frame.assign(rock="ox").reindex([-1, *frame.index, -2]),
    "nullable": lambda frame: frame.convert_dtypes(),
    "objects": lambda frame: frame.astype(object),
    "text": lambda frame: frame.map(repr),
    "mixed": lambda frame: frame.assign(
        t=[1000, "1000"] * (len(frame) // 2) + [1e3] * (len(frame) % 2)
    ),
    "categories": lambda frame: frame.astype({"z": "category"}).assign(
        rock=pd.Categorical(["ox"] * len(frame))
    ),
    "others": lambda frame: frame.assign(day=pd.Timestamp(0), seen=True, note=None, what=object()),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_dataframe_gives_what_its_file_gives(form, blocks, data, result):
    frame = FORMS[form](blocks)
    before = frame.copy()
    del data["model"]["path"]
    assert run_study(data, frame).summary() == result.summary()
    pd.testing.assert_frame_equal(frame, before)


def test_blank_rows_are_no_blocks_and_still_count_as_lines(blocks, data, result):
    grades = list(blocks.filter(like="au_"))
    long = blocks.melt(["x", "y", "z", "t"], grades, "realization", "au")
    data["model"]["grades"] = {"au": "au"}
    spaced = long.reindex([-1, *long.index[:9], -2, *long.index[9:], -3])
    assert run_study(data, spaced).table("phases").equals(result.table("phases"))
    spaced["au"] = spaced.au.astype(object).mask(spaced.index == 9, "hi")
    with pytest.raises(InputError, match=r'line 12, .*"hi" is not a number'):
        run_study(data, spaced)


def test_a_dataframe_takes_the_place_of_a_study_files_model(study, blocks, tmp_path):
    alone = shutil.copy(study, tmp_path)
    found = run_study(alone, blocks.assign(t=500.0))
    assert found.summary()["model"]["tonnes"] == 500 * len(blocks)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda frame: frame.iloc[:0], "blocks: The DataFrame is empty"),
        (lambda frame: frame.to_numpy(), "not a pandas DataFrame"),
        (lambda frame: frame.drop(columns="t"), 'no column "t"'),
        (
            lambda frame: frame.assign(au_2=frame.au_2.astype(object).mask(frame.index == 4, "hi")),
            'blocks, line 5, model.grades.au: In column "au_2", "hi" is not a number',
        ),
    ],
)
def test_a_bad_dataframe_is_refused_in_words(spoil, message, blocks, data):
    with pytest.raises(InputError, match=message):
        run_study(data, spoil(blocks))


def test_a_project_opens_without_solving_and_loses_no_scenario(monkeypatch):
    monkeypatch.delattr(Solver, "best")
    results = open_project(str(SAMPLE))
    assert list(results) == ["Base", "Без графика", "Steep", "Base (2)", "Steep (2)"]
    assert results["Steep (2)"] is None
    periods = results["Base"].table("periods").groupby("design")["discounted_cash_flow_mean"]
    assert periods.sum()["stochastic"] == pytest.approx(818926.01, abs=0.01)
    assert results["Без графика"].table("periods").empty
    json.dumps(results["Base"].summary())


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[1] / "docs" / "command-line.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLE, "first.mineplan")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    summary = names["result"].summary()
    assert all("design's schedule" in each or "slivers" in each for each in summary["warnings"])
    npv = (names["cash"]["stochastic"] / 1.1 ** names["cash"].index).sum()
    assert npv == pytest.approx(summary["designs"]["stochastic"]["npv"]["mean"])
    mined = (names["phased"]["stochastic_phase"] > 0).sum()
    assert mined == summary["designs"]["stochastic"]["blocks"] > 0
    assert names["by_scenario"].index.get_level_values("scenario").nunique() == 4

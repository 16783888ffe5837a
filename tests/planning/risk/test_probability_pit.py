import json
import tomllib
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
import tomli_w
from hypothesis import given, settings

from mineplan_gui.errors import Cancelled
from mineplan_gui.formats.exports.block_model import write_blocks
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.file.writing import write_project
from tests.planning import plainly
from tests.planning.building import deposit, merged, model_of, planned, study_of
from tests.planning.on_disk import run
from tests.planning.strategies import studies
from tests.project.making import project_of
from tests.shared_data import case_study

ASKED = {"risk": {"probability_pit": True}, "shells": {"factors": [1.0]}, "phases": {"count": 1}}


def pit_of(model, **sections):
    return planned(model, **merged(ASKED, sections)).analysis(ProbabilityPit)


def run_case(name, folder):
    source = case_study(name)
    data = tomllib.loads(source.read_text()) | {"shells": {}}
    data["model"]["path"] = str(source.parent / data["model"]["path"])
    (folder / "study.toml").write_text(tomli_w.dumps(merged(data, ASKED)))
    return run(folder / "study.toml", folder)["risk"]["probability_pit"]


def test_gold(tmp_path):
    summary = run_case("gold", tmp_path)
    shares = pd.read_csv(tmp_path / "blocks.csv")["probability"]
    listed = {pit["confidence"]: pit["blocks"] for pit in summary["pits"]}
    for share, blocks in {1.0: 9945, 0.9: 16_023, 0.5: 19_704, 0.05: 24_372}.items():
        assert (shares >= share).sum() == listed[share] == blocks
    assert summary["perfect_information"] == pytest.approx(196_737_271, rel=1e-6)
    assert summary["value_of_information"] == pytest.approx(196_737_271 - 186_895_542, abs=2)


def test_bauxite_six(tmp_path):
    values = [865.3, 12_144.9, 21_253.7, 6639.0, 485.7, 2667.5]
    assert run_case("bauxite-six", tmp_path)["own_values"] == pytest.approx(values, abs=0.05)


@settings(max_examples=12)
@given(studies())
def test_the_pits_are_those_of_a_plain_minimum_cut(case):
    model, sections = case
    result = planned(model, **merged(sections, {"risk": ASKED["risk"]}))
    pit, blocks = result.analysis(ProbabilityPit), plainly.Blocks(model, result.study)
    counts, slopes = np.zeros(model.grid.cell_count, int), result.study.slopes
    for realization in blocks.realizations:
        value = partial(blocks.value, realization=realization)
        cells = plainly.best_pit(model, slopes, value)
        counts[cells] += 1
        assert pit.own_values[realization] == pytest.approx(sum(map(value, cells)), abs=1e-5)
    assert pit.counts.tolist() == counts.tolist()
    assert plainly.breaches(model, slopes, pit.steps) == 0
    for place, least in enumerate(range(model.realizations, 0, -1)):
        cells = np.flatnonzero(counts >= least).tolist()
        assert pit.tonnes[place] == pytest.approx(model.tonnes[cells].sum())
        expected = sum(map(blocks.expected_value, cells))
        assert pit.values[:, place].mean() == pytest.approx(expected, abs=1e-5)
    assert pit.single_value == pytest.approx(result.stochastic.phases.cash.mean.sum(), abs=1e-5)
    assert pit.fits(result)


@pytest.mark.parametrize(
    "sections",
    [
        {"economics": {"bench_discount": 0.2, "depth_cost": 0.3, "dilution": 0.1}},
        {"slopes": {"no_mining": {"column": "kept"}}},
    ],
)
def test_each_pit_is_the_design_of_that_realization_alone(sections):
    model = deposit()
    model = replace(model, columns={"kept": 1.0 * (model.listed % 14 == 4)})
    alone = (replace(model, grades={"au": grades[None]}) for grades in model.grades["au"])
    counts = sum(planned(each, **sections).stochastic.phase > 0 for each in alone)
    assert pit_of(model, **sections).counts.tolist() == counts.tolist()
    assert pit_of(model).counts.sum() > counts.sum() > 0


def test_a_models_own_arcs_stand_for_the_slopes():
    values = [[[[5, -3, -1]]], [[[2, -3, -1]]]]
    pit = pit_of(replace(model_of(values=values), arcs=np.array([[0, 1]])))
    assert pit.counts.tolist() == [1, 1, 0]
    assert (pit.single_value, pit.information_value) == (0.5, 0.5)


def test_more_realizations_than_a_byte_counts():
    pit = pit_of(model_of(values=np.arange(-19, 281).reshape(300, 1, 1, 1)))
    assert (pit.counts.tolist(), pit.steps.tolist()) == ([280], [21])


def test_it_is_exported_saved_and_kept(tmp_path):
    model = deposit()
    result = planned(model, **ASKED)
    pit = result.analysis(ProbabilityPit)
    write_blocks(result, tmp_path / "blocks.parquet", Progress())
    exported = pd.read_parquet(tmp_path / "blocks.parquet")["probability"]
    assert exported.tolist() == (pit.counts[model.rock] / 4).tolist()
    write_project(project_of(result), tmp_path / "p.mineplan", Progress())
    reopened = read_project(tmp_path / "p.mineplan", Progress()).results[1]
    assert json.dumps(reopened.summary()["risk"]) == json.dumps(result.summary()["risk"])
    for change, is_kept in (({"phases": {"count": 2}}, True), ({"slopes": {"angle": 60}}, False)):
        later = run_scenario(model, study_of(model, **merged(ASKED, change)), Progress(), result)
        assert (later.analysis(ProbabilityPit) is pit) == is_kept
    assert not replace(pit, counts=pit.counts + 4).fits(result)


def test_it_can_be_cancelled():
    model = deposit(realizations=30)
    progress = Progress(lambda stage, _: "own pit" in stage and progress.cancel())
    with pytest.raises(Cancelled):
        run_scenario(model, study_of(model, **ASKED), progress)

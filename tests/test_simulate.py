"""A study of drillholes from the command line, and in a project."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import tomli_w

from mineplan_gui import open_project, run_study
from mineplan_gui.cli import main
from mineplan_gui.errors import InputError
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.opening import project_for
from mineplan_gui.project.scenario_export import export_scenario
from tests.geostats.layered import GRID, drilled
from tests.project.making import SAMPLE, assert_same, pack, reopened, unpacked

ECONOMICS = {
    "mining_cost": 2.0,
    "elements": {"cu": {"grade_unit": "%", "price": 2000.0, "price_unit": "t"}},
    "processes": {"mill": {"cost": 20.0, "recovery": {"cu": 0.9}}},
}


def study_in(folder, **sections):
    folder.mkdir(exist_ok=True)
    model = drilled(folder) | {"grid": GRID}
    model["simulation"] |= {"domain": "rock", "max_distance": 30}
    for name in ("collars.csv", "assays.csv"):
        (folder / name).write_text((folder / name).read_text().replace("H0,", "=H0,"))
    with (folder / "assays.csv").open("a") as assays:
        assays.write("H99,0,10,1.0,oxide\n")
    (folder / "study.toml").write_text(tomli_w.dumps({"model": model, **sections}))
    return folder / "study.toml"


def solved(study):
    project = project_for(study, Progress())
    result = run_scenario(project.sources[0].model, project.current.study, Progress())
    return replace(project, results={1: result})


def test_simulate_needs_no_economics_and_writes_what_a_run_uses(tmp_path, capsys):
    study, out = study_in(tmp_path), tmp_path / "out"
    assert main(["simulate", str(study), "--out", str(out)]) == 0
    assert "H99 (line 127)" in capsys.readouterr().err
    composites, assays = pd.read_csv(out / "composites.csv"), pd.read_csv(tmp_path / "assays.csv")
    assert list(composites) == ["hole", "x", "y", "z", "length", "cu"]
    assert composites.iloc[0, :5].tolist() == ["'=H0", 20, 20, 87, 10]
    assert composites["length"] @ composites["cu"] == pytest.approx(10 * assays["cu"][:125].sum())
    assert ["H99", 127] in pd.read_csv(out / "findings.csv")[["hole", "line"]].to_numpy().tolist()
    assert main(["inspect", str(study)]) == 0
    assert json.loads(capsys.readouterr().out)["realizations"] == 3

    blocks = pd.read_csv(out / "realizations.csv")
    model = run_study(study_in(tmp_path, economics=ECONOMICS)).model
    assert list(blocks) == ["x", "y", "z", "cu_1", "cu_2", "cu_3"]
    assert blocks.to_numpy() == pytest.approx(
        np.hstack([model.grid.centres(model.listed), model.grades["cu"].T]), abs=1e-12
    )


def test_a_run_says_how_much_ore_is_far_from_data(tmp_path):
    result = run_study(study_in(tmp_path, economics=ECONOMICS))
    model = result.model
    ore = model.tonnes[model.listed] * (result.conventional.phase[model.listed] > 0)
    ore *= model.etype_grades["cu"] * 20 * 0.9 > 20
    offsets = model.grid.centres(model.listed)[:, None] - model.simulation.composites.centres
    is_own = model.columns["rock"][:, None] == model.simulation.composites.domains
    is_far = np.where(is_own, np.linalg.norm(offsets, axis=2), np.inf).min(axis=1).round(1) > 15
    assert 0 < (share := ore[is_far].sum() / ore.sum()) < 1
    assert any(f"{100 * share:.0f} % of the conventional pit's" in w for w in result.warnings)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("realizations = 3", "realizations = 0", "model.simulation.realizations"),
        ('"assays.csv"', '"gone.csv"', "gone.csv"),
        ("[model]", "nmae = 1\n[model]", '"name"'),
    ],
)
def test_bad_input_is_told_and_nothing_is_written(old, new, said, tmp_path, capsys):
    study = study_in(tmp_path)
    study.write_text(study.read_text().replace(old, new))
    assert main(["simulate", str(study), "--out", str(tmp_path / "out")]) == 2
    assert said in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_results_never_replace_a_table_of_holes(tmp_path, capsys):
    study = study_in(tmp_path)
    (tmp_path / "assays.csv").rename(tmp_path / "composites.csv")
    study.write_text(study.read_text().replace("assays.csv", "composites.csv"))
    assert main(["simulate", str(study), "--out", str(tmp_path)]) == 2
    assert "would replace this file" in capsys.readouterr().err


def test_a_project_keeps_the_holes_and_exports_a_study_with_them_or_without(tmp_path):
    project = solved(study_in(tmp_path / "holes", economics=ECONOMICS))
    assert_same(reopened(project, tmp_path / "a.mineplan").sources, project.sources)
    value = project.results[1].summary()["designs"]["stochastic"]["expected_value"]
    for count in (1, 2):
        written = export_scenario(project, project.current, tmp_path / f"{count}.toml", Progress())
        again = run_study(written[0]).summary()["designs"]["stochastic"]["expected_value"]
        assert (len(written), again) == (count, pytest.approx(value))
        shutil.rmtree(tmp_path / "holes", ignore_errors=True)


HOLES_SAMPLE = SAMPLE.parent.with_name("project-2") / "drillholes.mineplan"


def test_the_stored_sample_opens_whole():
    (result,) = open_project(HOLES_SAMPLE).values()
    record = result.model.simulation
    assert (len(record.intervals), len(record.composites), record.max_distance) == (125, 125, 30)
    assert [factor.name for factor in record.factors] == ["cu in oxide", "cu in Fresh"]
    assert record.findings[0].holes.tolist() == ["H99"]
    assert result.study.model.simulation.variogram["cu"].ranges == (80, 80, 40)
    assert result.model.grades["cu"].sum() == pytest.approx(5020.4578)


@pytest.mark.parametrize("key", ["hole", "centres", "lengths", "domains"])
def test_damaged_holes_are_refused(key, tmp_path):
    manifest, members = unpacked(HOLES_SAMPLE)
    record = manifest["models"][0]["simulation"]
    record["composites"][key] = record["kriged_rows"]
    pack(tmp_path / "a.mineplan", manifest, members)
    with pytest.raises(InputError, match="damaged"):
        read_project(tmp_path / "a.mineplan", Progress())

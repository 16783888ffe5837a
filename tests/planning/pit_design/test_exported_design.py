"""The gold deposit's designed final pit, checked from the files that a run writes."""

import json

import numpy as np
import pandas as pd
import pytest

from mineplan_gui.cli import main
from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress
from tests.planning.pit_design.survey import Survey, stepped_ground
from tests.shared_data import case_study


def test_gold_keeps_its_value_under_a_sound_surface(tmp_path):
    source, study = case_study("gold"), tmp_path / "study.toml"
    text = source.read_text().replace("gold.csv", (source.parent / "gold.csv").as_posix())
    benches = "bench_height = 10\nface_angle = 70\nberm_width = 4.5\nramp_width = 25\n"
    study.write_text(text.replace("count = 5", "count = 1") + f"[pit_design]\n{benches}")
    assert main(["run", str(study), "--out", str(tmp_path)]) == 0

    model = read_model(read_study(study).model, tmp_path, Progress())
    margins = np.maximum((10 - 0.05) * 0.95 * model.grades["au"] - 9, 0)
    values = model.tonnes * (model.on_grid(margins.mean(axis=0)) - 1)
    ramps = pd.read_csv(tmp_path / "ramps.csv")
    for name, design in json.loads((tmp_path / "summary.json").read_text())["designs"].items():
        survey = Survey.of_obj(tmp_path / f"{name}-design.obj")
        survey.check_whole()
        assert survey.angles.max() < 70.01
        own = ramps[ramps.design == name].groupby("ramp")
        lines = [each[["x", "y", "z"]].to_numpy() for _, each in own]
        for line in lines:
            survey.check_ramp(line, 25, 0.1, stepped_ground(model))
        assert not survey.floors_without_ramp(lines, 10, spacing=4)
        dug, designed = survey.dug_shares(model.grid, 5), design["pit_design"]
        assert dug @ model.tonnes == pytest.approx(designed["tonnes"], rel=0.001)
        assert dug @ values == pytest.approx(designed["expected_value"], rel=0.002)
        assert designed["expected_value"] >= 0.94 * design["expected_value"]

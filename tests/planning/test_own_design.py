"""The planner's own surfaces as the conventional design, through all that follows."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui import run_study
from mineplan_gui.cli import main
from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.findings import findings
from mineplan_gui.formats.exports.pit_surfaces import write_surfaces
from mineplan_gui.formats.own_phases import own_phases
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import project_for
from mineplan_gui.project.scenario_export import export_scenario
from mineplan_gui.settings.editing import with_values
from mineplan_gui.solver.slope_audit import slope_breaches
from tests.figures.subjects import SCHEDULED
from tests.formats.pits_by_hand import above_pyramid, draw
from tests.planning.building import deposit, merged, study_of
from tests.planning.on_disk import saved
from tests.project.making import assert_same, reopened

MIDDLE = (71.0, 62.0)
MODEL = deposit(hills=False)


def own_study(folder, model=MODEL, angle=45.0, **sections):
    for name, floor in (("first", 32.5), ("final", 17.5)):
        draw(folder / f"{name}.obj", MIDDLE, floor, 60.0, angle, 8.0)
    own = {"phases": {"surfaces": ["first.obj", "final.obj"]}}
    return saved(folder, model, **merged(merged(SCHEDULED, own), sections))


def drawn(model=MODEL, angle=45.0):
    first, final = (above_pyramid(model, MIDDLE, z, angle, 8.0) for z in (32.5, 17.5))
    return 2 * final - first


def test_exported_phases_have_the_same_npv_in_every_realization(tmp_path, monkeypatch):
    study = saved(tmp_path, deposit(2), **SCHEDULED)
    result = run_study(study)
    write_surfaces(result, "conventional", tmp_path / "ours.obj", Progress())
    monkeypatch.chdir(tmp_path)
    settings = tomllib.loads(study.read_text(encoding="utf-8"))
    again = run_study(merged(settings, {"phases": {"surfaces": tmp_path / "ours.obj"}}))
    assert again.summary()["designs"] == result.summary()["designs"]
    assert_same(again.conventional.npv, result.conventional.npv)
    assert again.shells.npvs["specified"] == pytest.approx(result.shells.npvs["specified"])
    assert not [each for each in again.warnings if "steeper" in each]
    assert findings(again)[0].startswith("The conventional design is your own, from 3 phase")


@pytest.mark.parametrize(
    ("realizations", "asked"),
    [
        (1, {"phases": {"sizing": "npv", "min_width": 20}, "schedule": {"method": "npv"}}),
        (4, {"risk": {"cross_validation": True, "folds": 2}, "schedule": {"bound": True}}),
    ],
)
def test_steep_walls_on_protected_ground_are_noted_and_never_moved(tmp_path, realizations, asked):
    model = deposit(hills=False, realizations=realizations)
    road = {"no_mining": {"polygons": [[[51, 0], [59, 0], [59, 120], [51, 120]]]}}
    sections = merged({"slopes": road, "risk": {"sensitivity": "redesign"}}, asked)
    result = run_study(own_study(tmp_path, model, angle=65.0, **sections))
    phase, said = drawn(model, 65.0), " ".join(result.warnings)
    assert np.array_equal(result.conventional.phase, phase)
    mined, rock = (each.reshape(model.grid.shape) for each in (phase > 0, model.rock))
    standing = slope_breaches(mined, rock, model.grid.size, [(0, 45)])
    assert f"To lay back phase 2 would take {standing} more blocks" in said
    assert f"mine {mined[..., 5].sum()} blocks" in said
    checks = check_result(result, Progress())
    assert [each.outcome for each in checks].count("note") == 2
    assert not [each for each in checks if each.outcome == "failed"]
    tornado = result.summary()["risk"]["sensitivity"]["inputs"]
    assert len(set(tornado["Slope angle"]["conventional"])) == 1


@pytest.mark.parametrize(
    "model", [{"padding": 2}, {"reblock": [2, 2, 1]}, {"units": {"length": "ft"}}]
)
def test_the_surfaces_lie_on_the_model_as_it_is_planned(tmp_path, model):
    study = own_study(tmp_path)
    settings = merged(tomllib.loads(study.read_text(encoding="utf-8")), {"model": model})
    settings["model"]["path"] = tmp_path / "model.csv"
    settings["phases"]["surfaces"] = [tmp_path / "first.obj", tmp_path / "final.obj"]
    result = run_study(settings)
    assert np.array_equal(result.conventional.phase, drawn(result.model))


def test_surfaces_take_the_place_of_shells_picked_by_hand():
    with pytest.raises(InputError, match=r"Both phases\.surfaces and phases\.shells"):
        study_of(MODEL, phases={"surfaces": "a.dxf", "shells": [3, 5]})
    picked = study_of(MODEL, phases={"conventional_pit": 5})
    assert with_values(picked, {("phases", "surfaces"): "a.dxf"}).phases.conventional_pit is None


def rerun(project):
    study, model = project.current.study, project.sources[0].model
    surfaces = own_phases(study, model, project.folder, Progress(), project.results.values())
    result = run_scenario(model, study, Progress(), project.results.get(1), surfaces=surfaces)
    return replace(project, results={1: result})


def test_a_project_follows_its_files_and_does_without_them(tmp_path):
    project = rerun(project_for(own_study(tmp_path), Progress()))
    assert rerun(project).results[1].conventional is project.results[1].conventional
    (tmp_path / "out").mkdir()
    export = lambda: export_scenario(project, project.current, tmp_path / "out/a.toml", Progress())  # noqa: E731
    assert np.array_equal(run_study(*export()).conventional.phase, drawn())

    own_study(tmp_path, angle=60.0)
    project = rerun(project)
    assert np.array_equal(project.results[1].conventional.phase, drawn(angle=60.0))

    (tmp_path / "final.obj").unlink()
    opened = reopened(project, tmp_path / "a.mineplan")
    assert_same(opened.results[1], project.results[1])
    dearer = with_values(opened.current.study, {("economics", "mining_cost"): 2.0})
    result = rerun(replace(opened, scenarios=(opened.current.with_study(dearer),))).results[1]
    assert np.array_equal(result.conventional.phase, drawn(angle=60.0))
    assert result.conventional.worth < opened.results[1].conventional.worth
    assert "as they were last read, since final.obj cannot be found" in " ".join(result.warnings)
    study, copy = export()
    assert copy.name == "a-phases.obj"
    assert np.array_equal(run_study(study).conventional.phase, drawn(angle=60.0))


def test_a_sweep_is_not_resumed_from_other_surfaces(tmp_path):
    for angle in (45.0, 60.0):
        study = own_study(tmp_path, angle=angle)
        varied = "economics.mining_cost=1,2"
        assert main(["sweep", str(study), "--vary", varied, "--out", str(tmp_path / "out")]) == 0
        rows = (tmp_path / "out" / "sweep.csv").read_text(encoding="utf-8-sig").splitlines()
        place = rows[0].split(",").index("conventional_tonnes")
        tonnes = MODEL.tonnes[drawn(angle=angle) > 0].sum()
        assert [float(row.split(",")[place]) for row in rows[1:]] == [tonnes] * 2


def test_results_do_not_replace_the_surfaces(tmp_path, capsys):
    study = own_study(tmp_path, phases={"surfaces": "conventional.dxf"})
    (tmp_path / "conventional.dxf").write_text("mine")
    assert main(["run", str(study), "--out", str(tmp_path), "--report"]) == 2
    assert "would replace" in capsys.readouterr().err
    assert (tmp_path / "conventional.dxf").read_text() == "mine"

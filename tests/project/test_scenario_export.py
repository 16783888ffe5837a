import shutil
from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui import run_study
from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.formats.model_file import checksum
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.model_folder import folder_record, found_folder
from mineplan_gui.project.input_files import read_source
from mineplan_gui.project.scenario_export import export_scenario
from mineplan_gui.project.scenarios import Project, Scenario, with_name
from mineplan_gui.settings.block_model import ModelSettings
from tests.planning.building import deposit, model_of, planned, study_of
from tests.project.making import assert_same, project_of, reopened

ORIGIN = (431000.1, 5846925.3, -20.7)
SECTIONS = {"schedule": {"mining_capacity": 50_000.0}, "shells": {"factors": [0.5, 0.8]}}
kinds = pytest.mark.parametrize("kind", ["grades", "values"])


def solved_project(folder, kind, paths="sim_*.csv", **reshaping):
    """A file for each realization, on a rotated grid, with air, absent rock and uneven weights."""
    model = deposit(3, (5, 8, 9), 3, origin=ORIGIN, rotation=33.3, size=(7.62, 10.0, 6.096))
    random = np.random.default_rng(0)
    kept = random.random(len(model.listed)) < 0.9
    centres = model.grid.centres(model.listed[kept]).tolist()
    density = random.uniform(2, 3, len(centres)).tolist()
    folder.mkdir(parents=True)
    for number, grades in zip((1, 2, 10), model.grades["au"][:, kept], strict=True):
        data = grades if kind == "grades" else 9000 * grades - 2000
        rows = [
            f'{x},{y},{z},{sg},{amount},"óxido, ""{row % 3}""",{row if row % 4 else ""}'
            for row, ((x, y, z), sg, amount) in enumerate(zip(centres, density, data, strict=True))
        ]
        text = "\n".join(["x,y,z,sg,au,rock type,Tonnes", *rows])
        (folder / f"sim_{number}.csv").write_text(text, encoding="utf-8")
    grid = {"origin": ORIGIN, "size": model.grid.size, "rotation": 33.3}
    settings = {"path": paths, "density": "sg", "grid": grid, **reshaping}
    if "topography" in reshaping:
        corners = [[-90, -90, 12], [200, -90, 35], [-90, 200, 25], [200, 200, 36]]
        np.savetxt(folder / "ground.xyz", model.grid.to_world(np.array(corners, float)))
    if kind == "grades":
        study = study_of(model, model={**settings, "grades": {"au": "au"}}, **SECTIONS)
    else:
        settings["value"], economics = "au", {"mining_cost": 1.3}
        valued = model_of(values=np.ones((1, 1, 1, 1)))
        study = study_of(valued, model=settings, economics=economics, **SECTIONS)
    source = read_source(study, folder, Progress())
    result = design_both(Mine.of(source.model, study), Progress())
    assert len(result.stochastic.phases) > 1
    return Project(folder, (Scenario(1, study),), 1, (source,), {1: result})


def exported(project, path):
    return export_scenario(project, project.current, path, Progress())


def reproduced(project, path):
    result = run_study(path)
    for name, design in result.designs.items():  # sums may be taken in another order
        wanted = project.results[1].designs[name]
        assert_same((design.phase, design.period), (wanted.phase, wanted.period))
        np.testing.assert_allclose(design.phases.cash.rows, wanted.phases.cash.rows, rtol=1e-9)
    return result.model


def assert_same_model(found, wanted):
    assert_same(found, replace(wanted, warnings=(), has_filled_values=False, tallies=found.tallies))


@kinds
@pytest.mark.parametrize("paths", ["sim_*.csv", ["sim_10.csv", "sim_[12].csv"], "sim_2.csv"])
def test_the_study_points_at_unchanged_files_and_moves_with_them(tmp_path, kind, paths):
    project = solved_project(tmp_path / "mine" / "модель [v2]", kind, paths)
    path = tmp_path / "mine" / "out [1]" / "deep" / "case.toml"
    assert exported(project, path) == (path,)
    shutil.copy(project.folder / "sim_1.csv", project.folder / "sim_3.csv")
    moved = (tmp_path / "mine").rename(tmp_path / "moved")
    reproduced(project, moved / "out [1]" / "deep" / "case.toml")


@kinds
@pytest.mark.parametrize(
    "reshaping",
    [{}, {"units": {"length": "ft"}, "padding": 2}, {"reblock": [2, 1, 1], "padding": 1}],
)
def test_a_reshaped_model_comes_back_with_its_topography_or_without(tmp_path, kind, reshaping):
    project = solved_project(tmp_path / "data", kind, topography="gr*.xyz", **reshaping)
    project = reopened(project, tmp_path / "a.mineplan")
    model, path = project.sources[0].model, tmp_path / "case.toml"
    assert "The topography takes off" in " ".join(model.warnings)
    assert exported(project, path) == (path,)
    assert read_study(path).model.topography == "data/ground.xyz"
    reproduced(project, path)
    with pytest.raises(InputError, match="reads this file"):
        exported(project, project.folder / "ground.xyz")

    with (project.folder / "ground.xyz").open("a") as stream:
        stream.write("431020 5846950 -10\n")
    assert exported(project, path) == (path, tmp_path / "case-model.csv")
    found = reproduced(project, path)
    assert_same((found.grid, found.rock, found.tonnes), (model.grid, model.rock, model.tonnes))


def test_a_moved_project_finds_the_folder_that_has_the_topography_too(tmp_path):
    project = solved_project(tmp_path / "data", "grades", topography="ground.xyz")
    record = folder_record(project.folder, tmp_path / "a.mineplan")
    copy = shutil.copytree(project.folder, tmp_path / "moved" / "data")
    place = (record, tmp_path / "moved" / "a.mineplan", project.current.study.model)
    assert found_folder(*place) == copy
    (copy / "ground.xyz").unlink()
    assert found_folder(*place) == project.folder


@pytest.mark.parametrize("name", ["a.upit", "a.blocks", "a.prec"])
def test_the_checksum_covers_minelib_s_three_files(tmp_path, name):
    for ending in ("upit", "blocks", "prec"):
        (tmp_path / f"a.{ending}").write_text("1")
    settings = ModelSettings(path="a.upit")
    before = checksum(settings, tmp_path, Progress())
    (tmp_path / name).write_text("2")
    assert checksum(settings, tmp_path, Progress()) != before


def test_a_model_s_own_precedence_is_not_lost_in_a_copy(tmp_path):
    project = solved_project(tmp_path / "data", "values")
    source = project.sources[0]
    source = replace(source, model=replace(source.model, arcs=np.array([[0, 72]])))
    shutil.rmtree(project.folder)
    with pytest.raises(InputError, match="precedence"):
        exported(replace(project, sources=(source,)), tmp_path / "case.toml")


def test_a_study_saved_through_a_link(tmp_path):
    project = solved_project(tmp_path / "data", "grades")
    (tmp_path / "a" / "b").mkdir(parents=True)
    try:
        (tmp_path / "link").symlink_to(tmp_path / "a" / "b", target_is_directory=True)
    except OSError:
        pytest.skip("This account cannot make links.")
    reproduced(project, *exported(project, tmp_path / "link" / "case.toml"))


@kinds
@pytest.mark.parametrize("fate", ["gone", "changed"])
def test_the_stored_model_is_written_when_its_files_will_not_do(tmp_path, kind, fate):
    project = reopened(solved_project(tmp_path / "data", kind), tmp_path / "a.mineplan")
    if fate == "gone":
        shutil.rmtree(project.folder)
    else:
        shutil.copy(project.folder / "sim_1.csv", project.folder / "sim_2.csv")
    path, mine = tmp_path / "case [a].toml", tmp_path / "case [a]-model.csv"
    mine.write_text("mine")
    assert exported(project, path) == (path, tmp_path / "case [a]-model-2.csv")
    assert mine.read_text() == "mine"
    assert_same_model(reproduced(project, path), project.sources[0].model)


@pytest.mark.parametrize("shape", ["solid", "buried", "caves", "uneven", "values"])
def test_air_and_barren_rock_come_back(tmp_path, shape):
    random, cells = np.random.default_rng(1), (4, 6, 7)
    layout = {"listed": random.random(cells) < 0.7, "rotation": -110.0, "origin": ORIGIN}
    layout["listed"][-1] = True
    if shape == "solid":
        del layout["listed"]
    elif shape != "buried":
        layout["rock"] = random.random(cells) < 0.8
    if shape == "uneven":
        layout["tonnes"] = random.uniform(500, 1500, cells)
    data = random.lognormal(0, 1, (2, 11, *cells))
    if shape == "values":
        model = model_of(values=1000 * data[0] - 1200, **layout)
    else:
        model = model_of({"au [g/t]": data[0], "Cu*": data[1]}, **layout)
    model = replace(model, grades={name: grades.copy() for name, grades in model.grades.items()})
    if model.values is not None:
        model = replace(model, values=model.values.copy())
    project = project_of(planned(model, economics={"mining_cost": 1.1}, **SECTIONS), tmp_path)
    found = reproduced(project, exported(project, tmp_path / "case.toml")[0])
    assert_same((found.grid, found.rock, found.tonnes), (model.grid, model.rock, model.tonnes))
    if shape not in ("uneven", "values"):
        assert_same_model(found, model)


def test_names_that_a_study_file_cannot_hold(tmp_path):
    try:
        project = solved_project(tmp_path / "caf\udce9", "grades")
    except OSError:
        pytest.skip("This file system has no such names.")
    scenario = Scenario(1, with_name(project.current.study, "Карьер \udce9"))
    path, _ = exported(replace(project, scenarios=(scenario,)), tmp_path / "\udce9.toml")
    assert read_study(path).name == "Карьер ?"
    reproduced(project, path)


def test_a_scenario_whose_model_was_never_read(tmp_path):
    project = replace(solved_project(tmp_path / "data", "values"), sources=())
    reproduced(project, *exported(project, tmp_path / "case.toml"))
    shutil.rmtree(project.folder)
    with pytest.raises(InputError, match="holds no block model"):
        exported(project, tmp_path / "case.toml")


def test_a_failed_export_leaves_nothing_and_spoils_nothing(tmp_path):
    project = solved_project(tmp_path / "data", "grades")
    with pytest.raises(InputError, match="reads this file"):
        exported(project, project.folder / "sim_1.csv")
    shutil.rmtree(project.folder)
    progress = Progress(lambda stage, fraction: progress.cancel())
    with pytest.raises(Cancelled):
        export_scenario(project, project.current, tmp_path / "case.toml", progress)
    (tmp_path / "folder.toml").mkdir()
    with pytest.raises(InputError, match="could not be written"):
        exported(project, tmp_path / "folder.toml")
    assert list(tmp_path.iterdir()) == [tmp_path / "folder.toml"]

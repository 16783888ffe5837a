import dataclasses
import os
import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.scenarios import Scenario, Viewpoint, with_name
from tests.figures.subjects import result_of
from tests.planning.building import deposit, model_of, planned, study_of
from tests.planning.strategies import studies
from tests.project.making import (
    assert_same,
    full_project,
    pack,
    project_of,
    reopened,
    source_of,
    statuses,
    unpacked,
)


def test_a_project_opens_as_it_was_saved(tmp_path):
    project = full_project(tmp_path)
    found = reopened(project, tmp_path / "a.mineplan")
    assert_same(found, project)
    assert statuses(found) == ["current", "current", "stale", "stale", "not run"]
    for key, result in project.results.items():
        assert found.results[key].summary() == result.summary()


@settings(max_examples=25)
@given(studies())
def test_any_result_opens_as_it_was_saved(tmp_path_factory, study):
    folder = tmp_path_factory.getbasetemp()
    project = project_of(planned(study[0], **study[1]), folder)
    assert_same(reopened(project, folder / "any.mineplan"), project)


@pytest.mark.parametrize("case", ["stockpiles", "stocked values"])
def test_stockpiles_open_as_they_were_saved(tmp_path, case):
    project = project_of(result_of(case), tmp_path)
    assert project.results[1].stochastic.schedule.policy
    assert_same(reopened(project, tmp_path / "a.mineplan"), project)


@pytest.mark.parametrize("value", [-5.0, 5.0])
@pytest.mark.parametrize("schedule", [None, {"mining_capacity": 3000.0}])
@pytest.mark.parametrize("phases", [None, {"shells": [1, 60]}])
def test_an_empty_pit_and_a_whole_one(tmp_path, value, schedule, phases):
    result = planned(
        model_of(values=np.full((1, 2, 2, 3), value)), schedule=schedule, phases=phases
    )
    project = project_of(result, tmp_path)
    assert_same(reopened(project, tmp_path / "a.mineplan"), project)


def test_what_was_shared_is_stored_once_and_shared_again(tmp_path):
    found = reopened(full_project(tmp_path), tmp_path / "a.mineplan")
    assert len(unpacked(tmp_path / "a.mineplan")[0]["models"]) == 2
    assert found.results[1].model is found.results[2].model is found.sources[0].model
    assert found.results[1].shells.shell is found.results[2].shells.shell


def test_what_nothing_uses_is_left_out(tmp_path):
    project = full_project(tmp_path)
    study, old_model = project.scenarios[0].study, project.results[5].model
    unused = source_of(deposit(9, elements=("au", "cu")), study)
    project = replace(project, sources=(unused, source_of(old_model, study), *project.sources))
    found = reopened(project, tmp_path / "a.mineplan")
    assert_same(found.sources, project.sources[1:])
    assert statuses(found) == statuses(project)

    found = reopened(replace(project, scenarios=project.scenarios[:1]), tmp_path / "a.mineplan")
    assert (list(found.results), len(found.sources), found.current_id) == ([1], 1, 1)
    assert len(unpacked(tmp_path / "a.mineplan")[0]["models"]) == 1


def test_a_project_that_has_read_no_model(tmp_path):
    project = replace(full_project(tmp_path), sources=(), results={})
    assert_same(reopened(project, tmp_path / "a.mineplan"), project)


@pytest.mark.parametrize(
    "arranged",
    [np.ascontiguousarray, np.asfortranarray, lambda a: a.repeat(2, 1)[:, ::2], np.float32],
)
def test_large_arrays_of_any_layout_come_back_and_numpy_reads_them(tmp_path, arranged):
    model = deposit(shape=(20, 50, 50), realizations=6)
    model = replace(model, grades={"au": arranged(model.grades["au"])})
    study = study_of(model)
    project = dataclasses.replace(
        full_project(tmp_path),
        scenarios=(Scenario(2, study),),
        sources=(source_of(model, study),),
        results={},
    )
    found = reopened(project, tmp_path / "a.mineplan")
    assert_same(found, project)
    assert_same(found.sources[0].model.etype_grades, model.etype_grades)
    member = unpacked(tmp_path / "a.mineplan")[0]["models"][0]["grades"]["au"]
    with zipfile.ZipFile(tmp_path / "a.mineplan") as archive, archive.open(member) as stream:
        assert_same(np.load(stream, allow_pickle=False), model.grades["au"])


@settings(max_examples=10)
@given(st.text(), st.sampled_from(["", "\udce9", "\ud800"]))
def test_any_name_survives(tmp_path_factory, text, surrogate):
    name, folder = text + surrogate, tmp_path_factory.getbasetemp()
    project = full_project(folder / f"模型 é{surrogate}")
    study = with_name(project.scenarios[0].study, name)
    model = study.model.model_copy(update={"path": f"данные{surrogate}.csv"})
    project = replace(
        project,
        scenarios=(Scenario(2, study.model_copy(update={"model": model})),),
        results={},
        sources=(),
        viewpoints=(Viewpoint(name, Camera()),),
        notes=(name,),
    )
    assert_same(reopened(project, folder / "Карьер 北.mineplan"), project)


@pytest.fixture
def mine(tmp_path):
    folder = tmp_path / "mine"
    (folder / "data [1]").mkdir(parents=True)
    (folder / "data [1]" / "blocks.csv").touch()
    reopened(full_project(folder / "data [1]"), folder / "plans" / "a.mineplan")
    return folder


def test_the_model_is_found_when_both_are_copied(mine, tmp_path):
    copy = shutil.copytree(mine, tmp_path / "copy")
    assert read_project(copy / "plans" / "a.mineplan", Progress()).folder == copy / "data [1]"


@pytest.mark.parametrize("is_there", [True, False])
def test_the_folder_stays_when_the_project_alone_moves(mine, tmp_path, is_there):
    moved = (mine / "plans" / "a.mineplan").rename(tmp_path / "a.mineplan")
    if not is_there:
        (mine / "data [1]" / "blocks.csv").unlink()
    assert read_project(moved, Progress()).folder == mine / "data [1]"


def test_the_model_is_found_beside_the_project(mine, tmp_path):
    moved = (mine / "plans" / "a.mineplan").rename(tmp_path / "a.mineplan")
    (mine / "data [1]" / "blocks.csv").rename(tmp_path / "blocks.csv")
    assert read_project(moved, Progress()).folder == tmp_path


def test_a_project_from_another_system(mine):
    path = mine / "plans" / "a.mineplan"
    manifest, members = unpacked(path)
    assert manifest["folder"]["relative"] == "../data [1]"
    manifest["folder"]["absolute"] = "/mine/data" if os.name == "nt" else "D:/mine/data"
    assert read_project(pack(path, manifest, members), Progress()).folder == mine / "data [1]"
    manifest["folder"]["relative"] = None
    assert read_project(pack(path, manifest, members), Progress()).folder == path.parent

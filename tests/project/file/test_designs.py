"""Pit designs and the planner's own phases in a project."""

import copy
import io
from functools import reduce
from operator import getitem

import numpy as np
import pytest

from mineplan_gui import open_project
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import project_for
from mineplan_gui.project.scenario_export import export_scenario
from mineplan_gui.settings.pit_design import PitDesign
from tests.formats.pits_by_hand import above_pyramid
from tests.planning.building import deposit, planned
from tests.planning.on_disk import saved
from tests.project.file.test_damage import ARRAY_CHANGES, refusal, usable_or_refused
from tests.project.making import SAMPLE, as_npy, assert_same, pack, project_of, reopened, unpacked

DESIGNED = SAMPLE.parent.with_name("project-2") / "designed.mineplan"
MANIFEST, MEMBERS = unpacked(DESIGNED)
RESULT = MANIFEST["scenarios"][0]["result"]
FINAL = ("analyses", "pit_design", "conventional", -1)


@pytest.mark.parametrize("mining_cost", [1.0, 1000.0], ids=["a pit", "no pit"])
def test_designs_open_as_they_were_saved_and_are_not_made_again(tmp_path, mining_cost):
    settings = {"phases": {"count": 2}, "economics": {"mining_cost": mining_cost}}
    result = planned(deposit(realizations=1), pit_design={"ramp_width": 6.0}, **settings)
    opened = reopened(project_of(result), tmp_path / "a.mineplan").results[1]
    assert_same(opened, result)
    again = run_scenario(opened.model, opened.study, Progress(), opened)
    assert again.analysis(PitDesigns) is opened.analysis(PitDesigns) is not None


def test_an_empty_table_of_pit_design_survives_a_project_and_its_export(tmp_path):
    study = saved(tmp_path, deposit())
    study.write_text(f"{study.read_text(encoding='utf-8')}\n[pit_design]\n", encoding="utf-8")
    project = reopened(project_for(study, Progress()), tmp_path / "a.mineplan")
    (exported,) = export_scenario(project, project.current, tmp_path / "b.toml", Progress())
    assert project_for(exported, Progress()).current.study.pit_design == PitDesign()


def test_the_sample_opens_whole():
    (result,) = open_project(DESIGNED).values()
    assert result.surfaces.names == ("own.obj",)
    drawn = above_pyramid(result.model, (71.0, 62.0), 32.5, half_floor=18.0)
    assert np.array_equal(result.conventional.phase, drawn)
    # The ground is level at 60 m, and a cubic metre weighs a tonne.
    pit = result.analysis(PitDesigns).conventional[-1].pit
    corners = pit.points[pit.triangles]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    tonnes = result.summary()["designs"]["conventional"]["pit_design"]["tonnes"]
    assert tonnes == pytest.approx(areas @ (60 - corners[..., 2].mean(axis=1)), rel=0.01)
    assert len(result.table("ramps")) > 0


@pytest.mark.parametrize(
    "place",
    [
        (*FINAL, "pit", "points"),
        (*FINAL, "pit", "triangles"),
        (*FINAL, "pit", "ramps", "starts"),
        (*FINAL, "pit", "walls", "azimuth"),
        (*FINAL, "reconciliation", "value"),
        ("surfaces", "phase"),
    ],
    ids=lambda place: place[-1],
)
def test_a_damaged_array_is_refused_or_usable(tmp_path, place):
    name, path = reduce(getitem, place, RESULT), tmp_path / "a.mineplan"
    array = np.load(io.BytesIO(MEMBERS[name]))
    for changed in (array[:-1], np.full(array.shape, np.nan), np.full(array.shape, 10**6)):
        assert "damaged" in refusal(pack(path, MANIFEST, {**MEMBERS, name: as_npy(changed)}))
    for change in ARRAY_CHANGES[::3]:
        damaged = pack(path, MANIFEST, {**MEMBERS, name: as_npy(change(array))})
        if project := usable_or_refused(damaged):
            project.results[1].table("ramps"), project.results[1].table("reconciliation")


@pytest.mark.parametrize(
    ("place", "value", "said"),
    [
        (("surfaces",), None, "the phases' shells"),
        (("surfaces", "names"), [], "own phases"),
        (("study", "phases", "surfaces"), None, "own phases"),
        (FINAL[:-1], [], "pit_design"),
        ((*FINAL, "reconciliation", "metal"), {}, "pit_design"),
        (("study", "pit_design"), None, "pit designs"),
    ],
)
def test_a_record_that_does_not_fit_is_refused(tmp_path, place, value, said):
    manifest = copy.deepcopy(MANIFEST)
    reduce(getitem, place[:-1], manifest["scenarios"][0]["result"])[place[-1]] = value
    assert said in refusal(pack(tmp_path / "a.mineplan", manifest, MEMBERS))

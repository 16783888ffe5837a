import subprocess
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path

import pytest

from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.formats.atomic_write import clearing_drafts
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.file.writing import write_project
from mineplan_gui.project.scenarios import Project, Scenario
from tests.planning.building import deposit, study_of
from tests.project.making import SAMPLE, assert_same, full_project, reopened, source_of

SAVE_AND_STALL = """
import dataclasses, pathlib, sys
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.file.writing import write_project
from mineplan_gui.progress import Progress

def stall(stage, fraction):
    if fraction > 0.7:
        print("saving", flush=True)
        sys.stdin.read()

path = pathlib.Path(sys.argv[1])
write_project(dataclasses.replace(read_project(path, Progress()), notes=()), path, Progress(stall))
"""


def cancelling_at(share):
    progress = Progress(lambda stage, fraction: fraction >= share and progress.cancel())
    return progress


def test_a_killed_save_leaves_the_previous_file_and_the_next_clears_its_draft(tmp_path):
    path, project = tmp_path / "pit [2].mineplan", full_project(tmp_path)
    write_project(project, path, Progress())
    with subprocess.Popen(
        [sys.executable, "-c", SAVE_AND_STALL, path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parents[3],
    ) as process:
        said = process.stdout.readline()
        process.kill()
    assert said.strip() == b"saving"
    [draft] = tmp_path.glob(".*.part")
    assert draft.stat().st_size > 0
    assert_same(read_project(path, Progress()), project)

    other = tmp_path / ".other.mineplan.0123abcd.part"
    other.touch()
    write_project(project, path, Progress())
    assert set(tmp_path.iterdir()) == {path, other}


def test_a_draft_that_is_still_growing_is_left(tmp_path):
    draft = tmp_path / ".a.mineplan.0123abcd.part"
    draft.touch()
    with clearing_drafts(tmp_path / "a.mineplan"):
        draft.write_bytes(b"more")
    assert draft.exists()


@pytest.mark.parametrize("share", [0.0, 0.5])
def test_cancelling(tmp_path, share):
    path = tmp_path / "a.mineplan"
    path.write_bytes(b"previous")
    with pytest.raises(Cancelled):
        write_project(full_project(tmp_path), path, cancelling_at(share))
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"previous")
    with pytest.raises(Cancelled):
        read_project(SAMPLE, cancelling_at(share))


def test_a_place_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="could not be written"):
        write_project(full_project(tmp_path), tmp_path / "file" / "a.mineplan", Progress())


def test_what_would_not_open_replaces_nothing(tmp_path):
    path, project = tmp_path / "a.mineplan", full_project(tmp_path)
    before = reopened(project, path)
    with pytest.raises(InputError, match="was not saved"):
        write_project(replace(project, scenarios=project.scenarios * 2), path, Progress())
    assert_same(read_project(path, Progress()), before)


def test_no_array_is_held_twice(tmp_path):
    model = deposit(shape=(20, 50, 50), realizations=80)
    study, size = study_of(model), model.grades["au"].nbytes
    project = Project(tmp_path, (Scenario(1, study),), 1, (source_of(model, study),))
    tracemalloc.start()
    try:
        write_project(project, tmp_path / "a.mineplan", Progress())
        assert tracemalloc.get_traced_memory()[1] < 0.25 * size
        read_project(tmp_path / "a.mineplan", Progress())
        assert tracemalloc.get_traced_memory()[1] < 1.25 * size
    finally:
        tracemalloc.stop()

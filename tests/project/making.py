"""Small projects, and ways to compare them and to tamper with their files."""

import dataclasses
import io
import json
import zipfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.file.writing import write_project
from mineplan_gui.project.scenarios import Project, Scenario, Source, Viewpoint
from tests.planning.building import deposit, study_of

SAMPLE = Path(__file__).parents[1] / "formats" / "samples" / "project-1" / "synthetic.mineplan"


def source_of(model, study):
    return Source(study.model, study.economics.mining_cost, "0" * 64, model)


def project_of(result, folder=Path()):
    source = source_of(result.model, result.study)
    return Project(folder, (Scenario(1, result.study),), 1, (source,), {1: result})


@cache
def _full():
    shape = (5, 8, 9)
    model = deposit(1, shape, 3, ("au", "cu"), origin=(500.0, 5846925.0, 100.0), rotation=20.0)
    count = len(model.listed)
    columns = {
        "岩石": np.array(["óxido", "свежая", ""])[np.arange(count) % 3],
        "depth": np.where(np.arange(count) % 7, np.arange(count) / 4, np.nan),
    }
    model = dataclasses.replace(model, columns=columns, warnings=("A density was assumed.",))
    common = {"shells": {"factors": [0.4, 0.7, 1.0, 1.2]}, "phases": {"count": 2}}
    base = study_of(model, name="Base", schedule={"mining_capacity": 40_000.0}, **common)
    plain = study_of(model, name="Без графика", **common)
    steep = study_of(model, name="Steep", slopes={"angle": [[0, 50], [180, 55]]}, **common)
    first = design_both(Mine.of(model, base), Progress())
    results = {
        1: first,
        2: design_both(Mine.of(model, plain), Progress(), first),
        4: first,
        5: design_both(Mine.of(deposit(2, shape, 2, ("au", "cu")), base), Progress()),
    }
    studies = {1: base, 2: plain, 4: steep, 5: base, 7: steep}
    return Project(
        Path(),
        tuple(Scenario(*entry) for entry in studies.items()),
        2,
        (source_of(model, base),),
        results,
        (Viewpoint("北の壁", Camera((540.0, 5846960.0, 120.0), 150.0, 200.0, 30.0, True)),),
        ("Prices were guessed.",),
    )


def full_project(folder):
    """Two current scenarios, one stale by its settings, one by its model, and one not run."""
    return dataclasses.replace(_full(), folder=folder)


def reopened(project, path):
    write_project(project, path, Progress())
    return read_project(path, Progress())


def statuses(project):
    return [project.status(scenario) for scenario in project.scenarios]


def assert_same(found, wanted):
    if isinstance(wanted, np.ndarray):
        np.testing.assert_array_equal(found, wanted, strict=True)
    elif dataclasses.is_dataclass(wanted):
        for field in dataclasses.fields(wanted):
            assert_same(getattr(found, field.name), getattr(wanted, field.name))
    elif isinstance(wanted, Mapping):
        assert_same(tuple(found.items()), tuple(wanted.items()))
    elif isinstance(wanted, tuple):
        assert isinstance(found, tuple)
        for pair in zip(found, wanted, strict=True):
            assert_same(*pair)
    else:
        assert found == wanted


def unpacked(path):
    """The manifest, and the other members' bytes."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return json.loads(members.pop("project.json")), members


def pack(path, manifest, members, method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path, "w", method) as archive:
        archive.writestr("project.json", json.dumps(manifest))
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def as_npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()

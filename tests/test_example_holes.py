"""The shipped synthetic holes are their generator's, and are what the example says they are."""

import runpy
import tomllib

import numpy as np
import pytest

from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.formats.drillholes.reading import read_holes
from mineplan_gui.geostats.desurvey import place_intervals
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

FOLDER = EXAMPLE_STUDY.parent


def settings_in(name):
    return tomllib.loads((FOLDER / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def holes():
    return read_holes(Study.model_validate(settings_in("holes.toml")).model, FOLDER, Progress())


def test_shipped_files_are_small_and_what_the_generator_gives(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    for kind, table in runpy.run_path(str(FOLDER / "make_holes.py"))["make_holes"]().items():
        lines = (FOLDER / f"holes-{kind}.csv").read_text(encoding="utf-8").splitlines()
        assert [line.split(",") for line in lines] == table
    assert sum(file.stat().st_size for file in FOLDER.glob("holes*")) < 400_000


def test_the_only_flaws_are_those_that_were_meant(holes):
    assert [finding.what for finding in holes.findings] == [
        "1 interval overlaps the one before.",
        "1 interval starts after a gap.",
        "16 assays of au_gpt are below detection (<0.01).",
    ]


def test_holes_cut_the_lens_and_barren_rock_around_it(holes):
    placed = place_intervals(holes)
    in_lens = placed.domains == "lens"
    assert len(holes.collars) == 150
    assert 10 < 150 - len(np.unique(placed.hole[in_lens])) < 75
    assert placed.grades["au"][in_lens].mean() == pytest.approx(1.2, abs=0.3)
    assert placed.grades["au"][~in_lens].mean() < 0.1


def test_the_plan_is_that_of_the_other_example():
    own, other = settings_in("holes.toml"), settings_in("study.toml")
    for section in ("economics", "slopes", "phases", "schedule"):
        assert own[section] == other[section]

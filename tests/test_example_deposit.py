"""The shipped synthetic deposit is its generator's, and is what the example says it is."""

import gzip
import runpy
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial import KDTree

from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import project_for
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.study import Study

MODEL = EXAMPLE_STUDY.with_name("gold-synthetic.csv.gz")


@pytest.fixture(scope="module")
def generator():
    return SimpleNamespace(**runpy.run_path(str(EXAMPLE_STUDY.with_name("make_deposit.py"))))


@pytest.fixture(scope="module")
def deposit(generator):
    return generator.make_deposit()


@pytest.fixture(scope="module")
def shipped():
    return np.loadtxt(MODEL, delimiter=",", skiprows=1)


def test_shipped_file_is_what_the_generator_gives(generator, deposit, shipped):
    np.testing.assert_allclose(shipped, generator.as_table(deposit), rtol=0, atol=0.00051)


def test_shipped_file_is_small_undated_and_names_its_columns():
    packed = MODEL.read_bytes()
    assert len(packed) < 1_000_000
    assert packed[4:8] == bytes(4)  # gzip's time stamp
    header = gzip.decompress(packed).partition(b"\n")[0].decode()
    assert header.split(",") == ["x", "y", "z", *(f"au_{number}" for number in range(1, 21))]


def test_block_count_and_mean_grade_are_the_papers(shipped):
    grades = shipped[shipped[:, 3:].any(axis=1), 3:]
    assert grades.shape == (10_988, 20)
    assert grades.mean() == pytest.approx(1.13, abs=0.005)


def test_each_column_has_one_barren_block_and_it_is_the_highest(shipped):
    tops = shipped[~shipped[:, 3:].any(axis=1), :3]
    ground = {(x, y): z for x, y, z in tops}
    assert len(ground) == len(tops) == 78 * 62
    assert all(z <= ground[x, y] for x, y, z in shipped[:, :3])
    assert 50 <= np.ptp(tops[:, 2]) <= 80


def test_realizations_agree_near_drillholes_and_differ_away_from_them(generator, deposit):
    points = generator.centres(deposit.cells)
    distance_m, _ = KDTree(points[deposit.drilled]).query(points)
    spread = np.log(deposit.grades_g_t).std(axis=1)
    drilled, beside, far = (
        spread[where].mean() for where in (distance_m == 0, distance_m == 15, distance_m > 50)
    )
    assert drilled < 0.3 * far
    assert drilled < beside < 0.7 * far


def test_study_is_labelled_synthetic_and_has_the_generators_grid(generator):
    study = Study.model_validate(tomllib.loads(EXAMPLE_STUDY.read_text(encoding="utf-8")))
    assert study.name == "Synthetic gold deposit"
    assert study.model.grid.origin == tuple(generator.ORIGIN_M)
    assert study.model.grid.size == tuple(generator.BLOCK_M)
    assert study.model.grid.count == generator.SHAPE[::-1]


def test_the_two_scenarios_differ_only_in_their_phases_and_mill():
    project = project_for(EXAMPLE_STUDY, Progress())
    mineable, paper = (scenario.study for scenario in project.scenarios)
    assert project.current.study is mineable
    assert project.source_for(paper) is project.sources[0]
    changes = {
        ("name",): mineable.name,
        ("economics", "processes", "mill", "capacity"): 2e6,
        ("phases", "sizing"): "npv",
        ("phases", "final_pit"): "npv",
        ("phases", "min_width"): 45,
    }
    assert with_values(paper, changes) == mineable
    assert not paper.phases.depends_on_schedule

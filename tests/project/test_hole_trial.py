"""From tables of holes to a project, without the window."""

from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.geostats import preparation
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing import kept_tables
from mineplan_gui.project.importing.cap_advice import cut_made, suggested_cut
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_trial import HoleTrial, Stage, try_draft
from mineplan_gui.project.importing.variogram_edits import with_setting
from mineplan_gui.project.input_files import read_source
from mineplan_gui.project.opening import inspect_file
from tests.project.drilling import write_blocks, write_holes

DOMAIN, VARIOGRAMS = ("simulation", "domain"), ("simulation", "variogram")


class Bench:
    """A draft that is tried again and again, with a count of the readings and the fits."""

    def __init__(self, folder, monkeypatch):
        self.calls, self.read = [], kept_tables.KeptTables()
        for module, name in ((kept_tables, "read_table"), (preparation, "fit_variogram")):
            monkeypatch.setattr(module, name, self._counted(getattr(module, name)))
        self.trial = HoleTrial(HoleDraft("Test", folder).with_files(write_holes(folder)))
        self.go(self.draft, Stage.READ)

    @property
    def draft(self):
        return self.trial.draft

    def go(self, draft, stage):
        self.calls.clear()
        self.trial = try_draft(draft, stage, self.trial, self.read, Progress())
        return self.trial

    def _counted(self, function):
        def call(*arguments):
            self.calls.append(function.__name__)
            return function(*arguments)

        return call


@pytest.fixture
def bench(tmp_path, monkeypatch):
    return Bench(tmp_path, monkeypatch)


def test_files_are_guessed_and_read_again_only_once_changed(bench, tmp_path):
    assert bench.draft.tables == {"collars": "b.csv", "assays": "a.csv"}
    assert bench.draft.assays == {"cu": "Cu_pct"}
    trial = bench.go(bench.draft.with_value(("drillholes", "composite"), 20.0), Stage.LAID_OUT)
    assert len(trial.prepared.simulation.composites) == 16 * 3
    assert bench.calls == []

    (tmp_path / "a.csv").write_text("hole,from,to,Cu_pct\nH0,0,10,0.5\nH1,0,10,0.7")
    assert bench.go(bench.draft, Stage.READ).holes.grades["cu"].tolist() == [0.5, 0.7]
    assert bench.calls == ["read_table"]


def test_edited_variograms_give_what_the_saved_study_gives(bench, tmp_path):
    fresh, oxide = bench.go(bench.draft.with_value(DOMAIN, "zone"), Stage.FITTED).factors
    assert (fresh.name, fresh.is_fitted, oxide.is_fitted) == ("cu in fresh", True, False)
    turned = replace(with_setting(oxide.variogram, "nugget", 0.4), azimuth=90.0, plunge=0.0)
    trial = bench.go(bench.draft.with_variogram(oxide, turned, (fresh, oxide)), Stage.FITTED)
    assert bench.calls == []
    assert trial.factors[0] is fresh
    assert trial.factors[1].measured["major"].direction == pytest.approx([1, 0, 0])

    project = bench.go(bench.draft, Stage.SIMULATED).project(Progress())
    study, (source,) = project.current.study, project.sources
    assert list(study.model.simulation.variogram) == ["cu in oxide"]
    assert [each.is_fitted for each in source.model.simulation.factors] == [True, False]
    assert source.serves(study)
    again = read_source(study, tmp_path, Progress())
    assert again.checksum == source.checksum
    assert np.array_equal(again.model.grades["cu"], source.model.grades["cu"])
    assert ("schedule", "mining_capacity") in project.current.placeholders
    assert bench.go(bench.draft, Stage.SIMULATED).source.model is source.model
    assert bench.draft.with_value(DOMAIN, None).value(VARIOGRAMS) == {}


def test_the_variogram_of_a_domain_that_is_gone_is_dropped(bench):
    given = {name: {"sill": 1.0, "ranges": [50, 50, 50]} for name in ("cu in skarn", "cu")}
    trial = bench.go(bench.draft.with_value(VARIOGRAMS, given), Stage.FITTED)
    assert trial.error is None
    assert list(trial.draft.value(VARIOGRAMS)) == ["cu"]


def test_a_suggested_cap_takes_the_metal_that_it_said(bench):
    record = bench.go(bench.draft, Stage.LAID_OUT).prepared.simulation
    cut = suggested_cut(record, "cu")
    assert (cut.cap, cut.composites) == (2.0, 1)
    draft = bench.draft.with_value(("simulation", "cap", "cu"), cut.cap)
    record = bench.go(draft, Stage.LAID_OUT).prepared.simulation
    assert cut_made(record, "cu", cut.cap) == pytest.approx(cut)
    assert 0.1 < cut.metal_lost < 0.4
    assert suggested_cut(record, "cu") is None


def test_an_own_block_model_brings_its_density_and_estimate(bench, tmp_path):
    write_blocks(tmp_path / "blocks.csv")
    draft = bench.draft.with_value(("grid", "size"), [5.0, 5.0, 5.0])
    model = bench.go(draft.with_value(("path",), "blocks.csv"), Stage.LAID_OUT).prepared.model
    assert (model.grid.count, model.tonnes.sum()) == ((7, 7, 3), 147 * 8000 * 2.5)
    assert set(model.columns["cu estimate"]) == {0.9}
    settings = bench.draft.with_value(("path",), None).settings()
    assert (settings.density, settings.grades) == (None, {})


def test_inspecting_a_table_of_holes_says_where_it_belongs(tmp_path):
    for file in write_holes(tmp_path):
        with pytest.raises(InputError, match=r"holds drillholes.*New from drillholes"):
            inspect_file(file, Progress())

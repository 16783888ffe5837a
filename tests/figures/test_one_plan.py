"""With one realization, figures show one plan; with two designs, the stochastic comes first."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from mineplan_gui.figures.block_colouring import attributes_of
from mineplan_gui.figures.charts.design_plan import DesignPlans
from mineplan_gui.figures.charts.feed import Chances
from mineplan_gui.figures.charts.section import Sections
from mineplan_gui.figures.charts.slices import Slice
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.risk.all_topics import TOPICS
from mineplan_gui.figures.risk.price_paths import PRICE_PATHS
from mineplan_gui.figures.scene.meshes import build_difference, build_scene
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.figures.tables import pit_design
from mineplan_gui.figures.tables.sweep import sweep_table, sweep_text
from mineplan_gui.figures.view_settings import Colouring, Dig, Look, design_subjects
from mineplan_gui.planning import DESIGNS
from mineplan_gui.progress import Progress
from mineplan_gui.project.sweeps.batches import CaseResult, SweepRow
from mineplan_gui.project.sweeps.variations import read_variation
from mineplan_gui.settings.editing import with_values
from tests.figures.designed import BENCHES, SETTINGS
from tests.figures.subjects import STOCKED, result_of
from tests.figures.words import all_words, words_in, words_of
from tests.planning.building import deposit, merged, planned

TWO_DESIGNS = "stochastic|conventional|e-type|both designs"
# These means are over blocks or metres, and not over realizations.
TRUE_MEANS = r"gradient|of the (ore|feed)|.* above cut-off| Highest"
SPREAD = rf"\bP[159]0\b|expected|\bmeans?\b(?! ({TRUE_MEANS}))"
ANALYSES = {
    "probability_pit": True,
    "cross_validation": True,
    "frontier": True,
    "price_paths": {"simulate": True},
}


@cache
def solved():
    model = deposit(realizations=1, shape=(6, 14, 16), size=(15.0, 15.0, 10.0))
    settings = merged(merged(SETTINGS, STOCKED), {"schedule": {"bound": True}})
    result = planned(model, pit_design=BENCHES, risk=ANALYSES, **settings)
    # With stockpiles, each case of the sensitivity would search for its schedule.
    unstocked = planned(model, risk={"sensitivity": "fixed"}, **SETTINGS)
    result = result.with_analyses({**result.analyses, **unstocked.analyses})
    return replace(result, study=with_values(result.study, {("risk", "sensitivity"): "fixed"}))


def planned_by(name):
    """A final pit that is picked by hand makes its design the plan."""
    return replace(solved(), study=with_values(solved().study, {("phases", f"{name}_pit"): 1}))


def words_of_pits(result):
    (subject,), cache = design_subjects(result), PictureCache()
    name, words = subject.design_name, pit_design.design_findings(result)
    for make in (
        *(pit_design.reconciliation_with_ranges, pit_design.phase_designs_table),
        *(pit_design.realizations_table, pit_design.ramps_table, pit_design.walls_table),
    ):
        words += words_of(make(result, name))
    look = Look(Dig("shell", 2), Colouring("shell"))
    other = replace(subject, title="Plan · Other")
    for scene in (
        build_scene(subject, look, cache, Progress()),
        build_difference(subject, other, look),
    ):
        words += [scene.title, scene.caption, *map(str, scene.legends)]
    panels = [(subject, *attributes_of([subject], look, cache, Progress()))]
    section = Sections(panels, Slice(result.model.grid, 1, 7), selected=look.dig)
    for chart in (section, DesignPlans([subject]), Chances([subject], Dig())):
        words += words_in(chart)
    return words


def lines_with(pattern, words):
    return [line for line in "\n".join(words).splitlines() if re.search(pattern, line, re.I)]


@pytest.mark.parametrize("name", DESIGNS)
def test_no_figure_of_one_plan_speaks_of_designs_or_of_a_spread(name):
    result = planned_by(name)
    assert one_plan(result) == name
    paths = PRICE_PATHS.answer(result)
    words = [*paths.sentences, paths.caption, *words_in(paths.chart), *words_of(paths.tables[0])]
    assert lines_with(TWO_DESIGNS, words) == []
    assert paths.tables[0].row_count == 1

    # Price paths have a true mean and spread, so the rest is searched without them.
    others = {key: each for key, each in result.analyses.items() if key != "price_paths"}
    result = result.with_analyses(others)
    words = [all_words(result), *words_of_pits(result)]
    words += [line for topic in TOPICS[:2] for line in topic.answer(result).sentences]
    assert lines_with(f"{TWO_DESIGNS}|{SPREAD}|click", words) == []


@pytest.mark.parametrize("name", DESIGNS)
def test_one_plan_is_dug_by_shell(name):
    result = planned_by(name)
    (subject,), shell = design_subjects(result), result.shells.shell
    dug = subject.dug(Dig("shell", 3))
    np.testing.assert_array_equal(dug, (shell > 0) & (shell <= 3))
    assert 0 < dug.sum() < subject.dug(Dig()).sum()


def test_the_stochastic_design_comes_first():
    subjects = design_subjects(result_of("usual"))
    assert [subject.title for subject in subjects] == ["Stochastic", "Conventional"]


def test_a_sweep_shows_one_plan_unless_a_case_has_two_designs():
    result = result_of("one realization")
    varied, outcome = read_variation("risk.cvar_weight=0,0.5", result.study), CaseResult.of(result)
    better = outcome.designs["conventional"]._replace(npv_mean=2 * result.stochastic.worth)
    outcome = outcome._replace(designs=outcome.designs | {"conventional": better})
    rows = [SweepRow(n, {varied.spec.key: v}, outcome) for n, v in enumerate(varied.values, 1)]
    swept = result.study, 1
    _, _, npv, rock, *_ = sweep_table([varied], rows[:1], *swept).columns
    assert (npv.title, npv.cells, rock.title) == ("NPV", [better.npv_mean], "Rock")
    assert "Rock" not in sweep_text([varied], rows[:1], *swept)
    titles = [column.title for column in sweep_table([varied], rows, *swept).columns]
    assert titles[2:5] == ["NPV, stochastic", "NPV, conventional", "Gain"]
